//! Large files, whose chunks the threads read for themselves, and files that change meanwhile.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use unishift::{Converter, Encoding, Error, Normalization, OnError, Report};

use crate::{named, spell};

const CHUNK: usize = 256 << 10;
const LINE: &str = "Вчера 東京 😀 cafe\u{301} cafÃ©\r\n";

/// Its time is long past, so that any write changes it.
fn file_with(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    file
}

/// Converts all of `file`, and calls `change` once the first chunk has been written.
fn convert(
    converter: &Converter,
    mut file: &File,
    change: impl FnOnce() + Send,
) -> (Vec<u8>, Result<Report, Error>) {
    file.rewind().unwrap();
    let mut change = Some(change);
    let mut session = converter.session(Vec::new()).unwrap().on_progress(move |_| {
        if let Some(change) = change.take() {
            change();
        }
    });
    let outcome = session.append_file(file);
    (session.finish().unwrap(), outcome)
}

#[test]
fn a_decision_that_waits_across_a_cut_is_that_of_a_slice() {
    let russian = spell(&"Вчера вечером мы долго гуляли по парку.\n".repeat(25_000), "cp1251");
    for before_cut in [1, 10_000, 60_001] {
        let ascii = b"plain text\n".iter().cycle().take(2 * CHUNK - before_cut);
        let input: Vec<u8> = ascii.chain(&russian).copied().collect();
        let file = file_with(&input);
        let expected = Converter::new(named("cp1251"), Encoding::UTF_8).convert(&input).unwrap();
        for (threads, chunk_size) in [(1, CHUNK), (3, CHUNK), (3, 4099)] {
            let converter = Converter::new(Encoding::AUTO, Encoding::UTF_8);
            let (output, outcome) =
                convert(&converter.threads(threads).chunk_size(chunk_size), &file, || {});
            assert_eq!(outcome.unwrap().encoding, named("cp1251"));
            assert!(output == expected, "{before_cut}, {threads}, {chunk_size}");
        }
    }
}

#[test]
fn a_byte_counts_as_it_was_when_its_own_chunk_was_read() {
    // The first cut splits a character: D0 B6 becomes D1 8F, so a half of each is D0 8F.
    let old = format!("a{}", "ж".repeat(1 << 20));
    let new = old.replace('ж', "я");
    let file = file_with(old.as_bytes());
    let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_8).threads(1);
    let (output, outcome) = convert(&converter, &file, || {
        file.write_all_at(new.as_bytes(), 0).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    });
    assert_eq!(outcome.unwrap().error_count, 0);
    assert!(output == [&old.as_bytes()[..CHUNK], &new.as_bytes()[CHUNK..]].concat());
}

#[test]
fn a_file_that_is_rewritten_or_shrinks_is_an_error() {
    let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_8).threads(1);
    for len in [2 * CHUNK, 8 * CHUNK] {
        let message = |change: fn(&File) -> io::Result<()>| {
            let file = file_with(&vec![b'a'; len]);
            match convert(&converter, &file, || change(&file).unwrap()) {
                (_, Err(Error::Read(error))) => error.to_string(),
                (_, other) => panic!("{other:?}"),
            }
        };
        let changed = "the file changed while it was being read";
        assert_eq!(message(|file| file.write_all_at(b"b", 0)), changed);
        assert_eq!(message(|file| file.write_all_at(b"\xFF", CHUNK as u64 + 1)), changed);
        assert_eq!(message(|file| file.set_len(10)), "the file shrank while it was being read");
    }
}

#[test]
fn a_log_that_grows_is_no_error() {
    let log = LINE.repeat(60_000);
    let file = file_with(log.as_bytes());
    let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_8);
    let (output, outcome) =
        convert(&converter, &file, || file.write_all_at(b"more\n", log.len() as u64).unwrap());
    assert_eq!(outcome.unwrap().bytes_read, output.len() as u64);
    assert!(output.starts_with(log.as_bytes()));
}

#[test]
fn whatever_is_written_from_a_file_in_flux_is_valid() {
    let lossy = |from, to| Converter::new(named(from), named(to)).on_error(OnError::Replace);
    let routes = [
        ("utf-8", "utf-8", lossy("utf-8", "utf-8")),
        ("utf-8", "utf-8", lossy("utf-8", "utf-8").repair(true)),
        ("utf-8", "utf-8", lossy("utf-8", "utf-8").normalize(Normalization::Nfd)),
        ("utf-8", "utf-8", lossy("auto", "utf-8")),
        ("utf-8", "utf-8", lossy("auto", "utf-8").mixed(true)),
        ("utf-8", "utf-16le", lossy("utf-8", "utf-16le")),
        ("utf-8", "shift_jis", lossy("utf-8", "shift_jis")),
        ("utf-16le", "utf-8", lossy("utf-16le", "utf-8")),
        ("gb18030", "utf-8", lossy("gb18030", "utf-8")),
        ("scsu", "utf-8", lossy("scsu", "utf-8")),
    ];
    for (from, to, converter) in routes {
        let mut input = spell(&LINE.repeat(60_000), from);
        input.truncate(5 * CHUNK);
        let file = file_with(&input);
        let is_over = AtomicBool::new(false);
        let runs = std::thread::scope(|scope| {
            let reading = scope.spawn(|| {
                let _stop_writing = SetOnDrop(&is_over);
                [1, 2, 3].map(|threads| convert(&converter.clone().threads(threads), &file, || {}))
            });
            while !is_over.load(Ordering::Relaxed) {
                file.write_all_at(&input[..input.len() - 3], 3).unwrap();
                file.write_all_at(&input, 0).unwrap();
            }
            reading.join().unwrap()
        });
        for (output, outcome) in runs {
            assert!(matches!(outcome, Ok(_) | Err(Error::Read(_) | Error::Data(_))));
            let decoded = Converter::new(named(to), Encoding::UTF_8).convert(&output);
            assert!(str::from_utf8(&decoded.unwrap()).is_ok(), "{converter:?}");
        }
    }
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
