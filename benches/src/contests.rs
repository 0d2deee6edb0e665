//! Each kernel and its peer.

use unishift::Encoding;
use unishift_scalar::Form;
use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::span::{SpanDecoder, SpanEncoder};
use unishift_simd::Backend;

use crate::corpus::{self, spell};
use crate::ours::{decoding, encoding, replacing, transcoding};
use crate::peers::{self, Icu};
use crate::race::Side;
use crate::{Routine, simdutf};

const SHORT: usize = 32;

const UTF_8: Encoding = Encoding::UTF_8;
const UTF_16: Encoding = Encoding::UTF_16LE;
const UTF_32: Encoding = Encoding::UTF_32LE;

/// Ours, and the peer's if that is installed.
pub type Sides = (Side, Option<Side>);

pub struct Contest {
    pub family: &'static str,
    pub name: String,
    pub peer: &'static str,
    /// The files that suit it; if none, all do.
    pub languages: &'static [&'static str],
    pub sides: Box<dyn Fn(&str) -> Sides>,
}

#[derive(Default)]
struct List {
    all: Vec<Contest>,
    /// Of those to be added.
    family: (&'static str, &'static str),
    languages: &'static [&'static str],
}

impl List {
    fn add(&mut self, name: &str, sides: impl Fn(&str) -> Sides + 'static) {
        let Self { family: (family, peer), languages, .. } = *self;
        self.all.push(Contest {
            family,
            name: name.into(),
            peer,
            languages,
            sides: Box::new(sides),
        });
    }
}

fn same_input(input: Vec<u8>, to: Encoding, ours: Routine, peer: Option<Routine>) -> Sides {
    (Side(ours, input.clone(), to), peer.map(|peer| Side(peer, input, to)))
}

/// In the order of their families.
pub fn all() -> Vec<Contest> {
    let mut list = List::default();
    [utf, compressed, damaged, pages, byte_orders].iter().for_each(|add| add(&mut list));
    list.all
}

fn utf(list: &mut List) {
    type Peer = fn() -> Option<Routine>;
    let pairs: [(&str, Encoding, Encoding, Peer); 6] = [
        ("UTF-8 to UTF-16", UTF_8, UTF_16, || simdutf!(convert_utf8_to_utf16le)),
        ("UTF-16 to UTF-8", UTF_16, UTF_8, || simdutf!(convert_utf16le_to_utf8)),
        ("UTF-8 to UTF-32", UTF_8, UTF_32, || simdutf!(convert_utf8_to_utf32)),
        ("UTF-32 to UTF-8", UTF_32, UTF_8, || simdutf!(convert_utf32_to_utf8)),
        ("UTF-16 to UTF-32", UTF_16, UTF_32, || simdutf!(convert_utf16le_to_utf32)),
        ("UTF-32 to UTF-16", UTF_32, UTF_16, || simdutf!(convert_utf32_to_utf16le)),
    ];
    list.family = ("utf", "simdutf");
    for (name, from, to, peer) in pairs {
        list.add(name, move |text| {
            same_input(spell(text, from), to, transcoding(from, to), peer())
        });
    }
    list.family = ("short strings", "simdutf");
    // With constant encodings, as a program would call it.
    let ours: [fn() -> Routine; 2] = [
        || {
            Box::new(|input, output| {
                unishift::transcode(UTF_8, UTF_16, input, output).expect("valid input")
            })
        },
        || {
            Box::new(|input, output| {
                unishift::transcode(UTF_16, UTF_8, input, output).expect("valid input")
            })
        },
    ];
    for ((name, from, to, peer), ours) in pairs.into_iter().zip(ours) {
        list.add(&format!("{SHORT}-byte strings, {name}"), move |text| {
            let in_pieces = |routine| on_short_strings(routine, text, from);
            same_input(spell(text, from), to, in_pieces(ours()), peer().map(in_pieces))
        });
    }
}

fn compressed(list: &mut List) {
    let (best, scalar) = (Backend::best(), Backend::Scalar);
    let (scsu, bocu) = (Icu::open(c"SCSU"), Icu::open(c"BOCU-1"));
    // The input is ICU's where that is at hand.
    let spell_by = |icu: Option<Icu>, text: &str, encoding| {
        icu.map_or_else(|| spell(text, encoding), |icu| icu.spell(text))
    };
    list.family = ("scsu", "ICU");
    list.add("SCSU to UTF-16", move |text| {
        let ours = decoding(best, ScsuDecoder::new(Framing::Whole), Form::Utf16Le);
        same_input(spell_by(scsu, text, Encoding::SCSU), UTF_16, ours, scsu.map(Icu::decoding))
    });
    list.add("scsu-lines to UTF-16", move |text| {
        // ICU has no such format, so it is told where the lines end.
        let lines: Vec<_> =
            text.split_inclusive('\n').map(|line| spell_by(scsu, line, Encoding::SCSU)).collect();
        let peer = scsu.map(|icu| on_pieces(icu.decoding(), lines.iter().map(Vec::len).collect()));
        same_input(
            lines.concat(),
            UTF_16,
            decoding(best, ScsuDecoder::new(Framing::Lines), Form::Utf16Le),
            peer,
        )
    });
    list.add("UTF-16 to SCSU", move |text| {
        same_input(
            spell(text, UTF_16),
            Encoding::SCSU,
            encoding(best, ScsuEncoder::new(Framing::Whole)),
            scsu.map(Icu::encoding),
        )
    });
    list.family = ("bocu-1", "ICU");
    list.add("BOCU-1 to UTF-16", move |text| {
        let ours = decoding(best, Bocu1::default(), Form::Utf16Le);
        same_input(spell_by(bocu, text, Encoding::BOCU_1), UTF_16, ours, bocu.map(Icu::decoding))
    });
    list.add("UTF-16 to BOCU-1", move |text| {
        same_input(
            spell(text, UTF_16),
            Encoding::BOCU_1,
            encoding(best, Bocu1::default()),
            bocu.map(Icu::encoding),
        )
    });
    list.family = ("unicmprs", "our scalar");
    list.add("unicmprs to UTF-16", move |text| {
        let [ours, peer] = [best, scalar]
            .map(|backend| decoding(backend, SpanDecoder::<false>::default(), Form::Utf16Le));
        same_input(spell(text, Encoding::UNICMPRS_LE), UTF_16, ours, Some(peer))
    });
    list.add("UTF-16 to unicmprs", move |text| {
        let [ours, peer] = [best, scalar].map(|backend| encoding(backend, SpanEncoder::<false>));
        same_input(spell(text, UTF_16), Encoding::UNICMPRS_LE, ours, Some(peer))
    });
}

fn damaged(list: &mut List) {
    list.family = ("damaged", "encoding_rs");
    list.add("Damaged UTF-8 to UTF-16", |text| {
        let peer = peers::encoding_rs_to_utf16(encoding_rs::UTF_8);
        same_input(
            corpus::damage(text),
            UTF_16,
            replacing(Backend::best(), Form::Utf16Le),
            Some(peer),
        )
    });
    list.add("Damaged UTF-8 to UTF-8", |text| {
        let peer = peers::encoding_rs_to_utf8(encoding_rs::UTF_8);
        same_input(corpus::damage(text), UTF_8, replacing(Backend::best(), Form::Utf8), Some(peer))
    });
}

fn pages(list: &mut List) {
    let pages: [(&str, &str, &'static [&'static str]); 7] = [
        ("single-byte pages", "windows-1252", &["french"]),
        ("single-byte pages", "windows-1251", &["russian"]),
        ("single-byte pages", "koi8-r", &["russian"]),
        ("double-byte pages", "shift_jis", &["japanese"]),
        ("double-byte pages", "gbk", &["chinese"]),
        ("double-byte pages", "euc-kr", &["korean"]),
        ("shifting pages", "iso-2022-jp", &["japanese"]),
    ];
    for (family, name, languages) in pages {
        (list.family, list.languages) = ((family, "encoding_rs"), languages);
        let page: Encoding = name.parse().expect("a page");
        list.add(&format!("{name} to UTF-8"), move |text| of_page(page, page, text).0);
        list.add(&format!("UTF-8 to {name}"), move |text| of_page(page, page, text).1);
    }
    list.languages = &[];
}

/// Reading and writing the part of `text` that both pages have. The peer converts `peer_page`.
pub fn of_page(page: Encoding, peer_page: Encoding, text: &str) -> (Sides, Sides) {
    let peer =
        encoding_rs::Encoding::for_label(peer_page.name().as_bytes()).expect("a page of WHATWG's");
    let mut text = corpus::restrict(text, page);
    text.retain(|character| {
        character.is_ascii() || !peer.encode(character.encode_utf8(&mut [0; 4])).2
    });
    let reading = (
        Side(transcoding(page, UTF_8), spell(&text, page), UTF_8),
        Some(Side(peers::encoding_rs_to_utf8(peer), spell(&text, peer_page), UTF_8)),
    );
    let writing = (
        Side(transcoding(UTF_8, page), text.clone().into(), page),
        Some(Side(peers::encoding_rs_from_utf8(peer), text.into(), peer_page)),
    );
    (reading, writing)
}

fn byte_orders(list: &mut List) {
    let (utf16, utf32) = ([Encoding::UTF_16BE, UTF_16], [Encoding::UTF_32BE, UTF_32]);
    list.family = ("byte orders", "little-endian");
    for (name, from, to) in [
        ("UTF-8 to UTF-16BE", [UTF_8; 2], utf16),
        ("UTF-8 to UTF-32BE", [UTF_8; 2], utf32),
        ("UTF-16BE to UTF-8", utf16, [UTF_8; 2]),
        ("UTF-32BE to UTF-8", utf32, [UTF_8; 2]),
        ("UTF-16BE to UTF-32BE", utf16, utf32),
        ("UTF-32BE to UTF-16BE", utf32, utf16),
    ] {
        list.add(name, move |text| {
            let side =
                |at: usize| Side(transcoding(from[at], to[at]), spell(text, from[at]), to[at]);
            (side(0), Some(side(1)))
        });
    }
}

/// Runs `routine` on many strings of at most [`SHORT`] bytes, one after another.
fn on_short_strings(routine: Routine, text: &str, from: Encoding) -> Routine {
    let mut lens = vec![0];
    for character in text.chars() {
        let len = [character.len_utf8(), 2 * character.len_utf16()][usize::from(from == UTF_16)];
        match lens.last_mut() {
            Some(last) if *last + len <= SHORT => *last += len,
            _ => lens.push(len),
        }
    }
    on_pieces(routine, lens)
}

fn on_pieces(routine: Routine, lens: Vec<usize>) -> Routine {
    Box::new(move |input, output| {
        let (mut read, mut written) = (0, 0);
        for &len in &lens {
            written += routine(&input[read..read + len], &mut output[written..]);
            read += len;
        }
        written
    })
}
