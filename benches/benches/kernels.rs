//! Each family of kernels beside its peer, and the engine on one thread and two.
//!
//! `cargo bench -- scsu` takes one family, and `--save-baseline NAME` and `--baseline NAME` compare runs.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use unishift::{Converter, Encoding, Normalization};
use unishift_benches::contests::{self, Contest};
use unishift_benches::race::Side;
use unishift_benches::{Aligned, corpus, peers};

/// Text of one, two and three bytes a character in UTF-8. If the corpus has none of these, all its files are taken.
const LANGUAGES: [&str; 3] = ["french", "russian", "japanese"];

fn kernels(criterion: &mut Criterion) {
    let files = corpus::read(&corpus::folder());
    eprintln!("The text is from {}.", corpus::folder().display());
    peers::missing().for_each(|why| eprintln!("{why}"));
    let all = contests::all();
    for family in all.chunk_by(|a, b| a.family == b.family) {
        let mut group = criterion.benchmark_group(family[0].family);
        for Contest { name, peer, languages, sides, .. } in family {
            let wanted = if languages.is_empty() { &LANGUAGES } else { *languages };
            let is_wanted = |file: &str| wanted.contains(&file);
            let takes_all = languages.is_empty() && !files.iter().any(|(file, _)| is_wanted(file));
            for (file, text) in files.iter().filter(|(file, _)| takes_all || is_wanted(file)) {
                let (ours, theirs) = sides(&corpus::excerpts(text, 1 << 20));
                for (contender, Side(routine, input, _)) in
                    [("unishift", ours)].into_iter().chain(theirs.map(|side| (*peer, side)))
                {
                    let (input, mut output) = (
                        Aligned::new(&input),
                        Aligned::zeroed(4 * input.len().next_multiple_of(64) + 4096),
                    );
                    group.throughput(Throughput::Bytes(input.len() as u64));
                    group.bench_function(
                        BenchmarkId::new(format!("{name}, {file}"), contender),
                        |bencher| bencher.iter(|| routine(&input, &mut output)),
                    );
                }
            }
        }
    }
}

fn engine(criterion: &mut Criterion) {
    let text: String = corpus::read(&corpus::folder()).into_iter().map(|(_, text)| text).collect();
    let input = corpus::excerpts(&text, 16 << 20);
    let to = |to| Converter::new(Encoding::UTF_8, to);
    let jobs = [
        ("to UTF-16", to(Encoding::UTF_16LE)),
        ("repair", to(Encoding::UTF_8).repair(true)),
        ("NFC", to(Encoding::UTF_8).normalize(Normalization::Nfc)),
        ("transliteration", to(Encoding::ASCII).transliterate(true)),
    ];
    let mut group = criterion.benchmark_group("engine");
    group.throughput(Throughput::Bytes(input.len() as u64)).sample_size(10);
    for ((name, converter), threads) in jobs.iter().flat_map(|job| [(job, 1), (job, 2)]) {
        let converter = converter.clone().threads(threads);
        group.bench_function(BenchmarkId::new(*name, threads), |bencher| {
            bencher.iter(|| {
                converter
                    .session(std::io::sink())
                    .and_then(|mut session| session.append(input.as_bytes()))
                    .expect("valid input")
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(800)).sample_size(20).nresamples(10_000);
    targets = kernels, engine
}
criterion_main!(benches);
