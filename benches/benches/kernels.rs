//! The headline conversion in criterion: against simdutf on each Wikipedia article, and on one
//! thread against two with the output discarded.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use unishift::{Converter, Encoding};
use unishift_benches::{Aligned, corpus, ours, simdutf};

fn articles() -> Vec<(String, String)> {
    corpus::read(&corpus::folder().join("mars"))
}

fn against_simdutf(criterion: &mut Criterion) {
    let contenders = [
        ("unishift", ours::transcoding(Encoding::UTF_8, Encoding::UTF_16LE)),
        ("simdutf", simdutf!(convert_utf8_to_utf16le)),
    ];
    let mut group = criterion.benchmark_group("utf-8 to utf-16");
    for (name, text) in articles() {
        let input = Aligned::new(corpus::excerpts(&text, 1 << 20).as_bytes());
        let mut output = Aligned::zeroed(4 * input.len());
        group.throughput(Throughput::Bytes(input.len() as u64));
        for (contender, routine) in &contenders {
            group.bench_function(BenchmarkId::new(*contender, &name), |bencher| {
                bencher.iter(|| routine(&input, &mut output))
            });
        }
    }
}

fn threads(criterion: &mut Criterion) {
    let input = articles().into_iter().map(|(_, text)| text).collect::<String>().repeat(20);
    let mut group = criterion.benchmark_group("threads");
    group.throughput(Throughput::Bytes(input.len() as u64)).sample_size(20);
    for threads in [1, 2] {
        let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_16LE).threads(threads);
        group.bench_function(BenchmarkId::from_parameter(threads), |bencher| {
            bencher.iter(|| {
                converter
                    .session(std::io::sink())
                    .and_then(|mut session| session.append(input.as_bytes()))
                    .expect("valid input")
            });
        });
    }
}

criterion_group!(benches, against_simdutf, threads);
criterion_main!(benches);
