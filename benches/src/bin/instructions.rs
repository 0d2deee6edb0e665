//! Runs each kernel once on each file of the corpus, for `scripts/instructions.py` to count
//! under valgrind. It prints a name before each call of [`counted`].

use std::hint::black_box;

use unishift::Encoding;
use unishift_benches::corpus::{self, spell};
use unishift_benches::ours::{decoding, encoding, encoding_page, table};
use unishift_benches::{Aligned, Routine};
use unishift_scalar::Form;
use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::legacy::{Iso2022Jp, MultiByte, SingleByte, TwoSets};
use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::span::{SpanDecoder, SpanEncoder};
use unishift_scalar::utf7::Utf7;
use unishift_simd::{Backend, FastEncoder, convert_form, count_line_feeds, skim_scsu};

#[unsafe(no_mangle)]
#[inline(never)]
fn counted(routine: &Routine, input: &[u8], output: &mut [u8]) {
    black_box(routine(input, output));
}

/// Each kernel's input encoding, what it makes, and the kernel.
fn kernels(backend: Backend) -> Vec<(Encoding, String, Routine)> {
    let forms = [
        Encoding::UTF_8,
        Encoding::UTF_16LE,
        Encoding::UTF_16BE,
        Encoding::UTF_32LE,
        Encoding::UTF_32BE,
    ];
    let forms = || forms.into_iter().zip(Form::ALL);
    let mut kernels = Vec::new();
    let mut add = |from, to: &str, routine: Routine| kernels.push((from, to.to_owned(), routine));
    for ((from, from_form), (to, to_form)) in
        forms().flat_map(|from| forms().map(move |to| (from, to)))
    {
        add(
            from,
            to.name(),
            Box::new(move |input, output| {
                convert_form(backend, from_form, to_form, input, output).written
            }),
        );
    }
    let utf16 = Encoding::UTF_16LE;
    for (scsu, framing) in
        [(Encoding::SCSU, Framing::Whole), (Encoding::SCSU_LINES, Framing::Lines)]
    {
        add(scsu, "utf-16le", decoding(backend, ScsuDecoder::new(framing), Form::Utf16Le));
        add(utf16, scsu.name(), encoding(backend, ScsuEncoder::new(framing)));
    }
    add(
        Encoding::SCSU,
        "its state",
        Box::new(move |input, _| skim_scsu(backend, &mut ScsuDecoder::new(Framing::Whole), input)),
    );
    add(Encoding::BOCU_1, "utf-16le", decoding(backend, Bocu1::default(), Form::Utf16Le));
    add(utf16, "bocu-1", encoding(backend, Bocu1::default()));
    add(
        Encoding::UNICMPRS_LE,
        "utf-16le",
        decoding(backend, SpanDecoder::<false>::default(), Form::Utf16Le),
    );
    add(utf16, "unicmprs-le", encoding(backend, SpanEncoder::<false>));
    for name in ["windows-1252", "windows-1251", "ibm037"] {
        let codec = SingleByte(table(name));
        add(
            Encoding::UTF_8,
            name,
            Box::new(move |input, output| codec.encode_utf8(backend, input, output).written),
        );
    }
    let mut page = |name: &str, reading: Routine, writing: Routine| {
        add(name.parse().expect("a page"), "utf-8", reading);
        add(utf16, name, writing);
    };
    for name in ["windows-1252", "windows-1251", "koi8-r", "ibm037"] {
        let codec = SingleByte(table(name));
        page(name, decoding(backend, codec, Form::Utf8), encoding_page(backend, codec));
    }
    for name in ["shift_jis", "euc-jp", "gbk", "big5", "euc-kr", "gb18030"] {
        let codec = MultiByte(table(name));
        page(name, decoding(backend, codec, Form::Utf8), encoding_page(backend, codec));
    }
    let (jis, mainframe) = (Iso2022Jp::new(table("iso-2022-jp")), TwoSets::new(table("ibm939")));
    page("iso-2022-jp", decoding(backend, jis, Form::Utf8), encoding_page(backend, jis));
    page("ibm939", decoding(backend, mainframe, Form::Utf8), encoding_page(backend, mainframe));
    page(
        "utf-7",
        decoding(backend, Utf7::new(false), Form::Utf8),
        encoding(backend, Utf7::new(false)),
    );
    add(
        utf16,
        "its lines",
        Box::new(move |input, _| count_line_feeds(backend, Form::Utf16Le, input) as usize),
    );
    kernels
}

fn main() {
    let samples = corpus::read(&corpus::folder());
    for backend in Backend::vectors() {
        for (from, to, routine) in kernels(backend) {
            for (sample, text) in &samples {
                // A page gets the part of the text that it has.
                let page = to.parse().ok().filter(|to: &Encoding| to.group() != "Unicode");
                let text = page.map_or(text.clone(), |page| corpus::restrict(text, page));
                let input = Aligned::new(&spell(&corpus::excerpts(&text, 32 << 10), from));
                let mut output = Aligned::zeroed(4 * input.len() + 1024);
                // The first call may set things up.
                routine(&input, &mut output);
                println!("{}: {from} to {to}, {sample}", backend.name());
                counted(&routine, &input, &mut output);
            }
        }
    }
}
