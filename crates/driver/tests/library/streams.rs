//! Readers, writers and files that misbehave, and `inspect`.

use std::io::{self, Read, Seek, SeekFrom, Write};

use unishift::{Converter, Encoding, Error, Meaning, OnError};

use crate::{named, spell};

struct Failing;

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("gone"))
    }
}

struct PanicsAfter(usize);

impl Write for PanicsAfter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(1).expect("the writer's own fault");
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn parallel() -> Converter {
    Converter::new(Encoding::SCSU, Encoding::BOCU_1).threads(4).chunk_size(64)
}

#[test]
fn io_errors_end_a_parallel_run() {
    let input = [b'a'; 10_000];
    assert!(matches!(
        parallel().convert_stream(input.chain(Failing), io::sink()),
        Err(Error::Read(_))
    ));
    assert!(matches!(
        parallel().convert_stream(&input[..], &mut [0; 5000][..]),
        Err(Error::Write(_))
    ));
}

#[test]
#[should_panic = "the writer's own fault"]
fn a_panic_in_the_writer_leaves_no_thread_waiting() {
    drop(parallel().convert_stream(&[b'a'; 10_000][..], PanicsAfter(20)));
}

#[test]
fn a_large_file_is_read_from_its_position_to_its_end() {
    let text = "aé".repeat(1 << 20);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_bytes()).and_then(|()| file.seek(SeekFrom::Start(99_999))).unwrap();
    let mut session =
        Converter::new(Encoding::UTF_8, Encoding::UTF_16LE).session(Vec::new()).unwrap();
    session.append_file(&file).unwrap();
    assert!(session.finish().unwrap() == spell(&text[99_999..], "utf-16le"));
    assert_eq!(file.stream_position().unwrap(), text.len() as u64);
}

#[test]
fn salvage_keeps_its_output_but_never_at_the_inputs_cost() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("in"), folder.path().join("out"));
    std::fs::write(&input, b"kept\xFFlost").unwrap();
    let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_8).on_error(OnError::Salvage);
    assert!(
        converter.convert_file(&input, &output).is_err()
            && converter.convert_file(&input, &input).is_err()
    );
    assert_eq!(std::fs::read(output).unwrap(), b"kept");
    assert_eq!(std::fs::read(input).unwrap(), b"kept\xFFlost");
}

#[test]
fn inspection_accounts_for_every_byte_and_character_from_any_offset() {
    let text = "Größer: «да», 上の🙈\r\n".repeat(400);
    for encoding in Encoding::all().filter(|&encoding| encoding != Encoding::AUTO) {
        let input = spell(&text, encoding.name());
        let rows = |offset| {
            Converter::new(encoding, Encoding::UTF_8)
                .inspect(&input[..], offset)
                .unwrap()
                .map(Result::unwrap)
        };
        let all: Vec<_> = rows(0).collect();
        let mut by_offset = all.clone();
        by_offset.sort_by_key(|row| row.offset);
        assert!(
            by_offset.into_iter().flat_map(|row| row.bytes).eq(input.iter().copied()),
            "{encoding}"
        );
        let characters = all.iter().filter_map(|row| {
            if let Meaning::Character(character) = row.meaning { Some(character) } else { None }
        });
        assert!(spell(&characters.collect::<String>(), encoding.name()) == input, "{encoding}");
        let offset = input.len() as u64 - 77;
        assert!(
            rows(offset)
                .eq(all.into_iter().filter(|row| row.offset + row.bytes.len() as u64 > offset)),
            "{encoding}"
        );
    }
}

#[test]
fn inspection_names_structure_and_faults() {
    let meanings = |name, input: &'static [u8]| -> Vec<_> {
        Converter::new(named(name), Encoding::UTF_8)
            .inspect(input, 0)
            .unwrap()
            .map(|row| row.unwrap().meaning)
            .collect()
    };
    use Meaning::{Character, Invalid, Structure};
    assert_eq!(
        meanings("scsu", b"\x12\x05\x13\x0C"),
        [
            Structure("SC2"),
            Structure("SQ4"),
            Character('–'),
            Invalid("0C is a reserved SCSU tag".into())
        ]
    );
    let span = meanings("unicmprs-le", b"\xFF\xFF\x07\0badcfe\0g");
    assert_eq!(
        (&span[0], &span[1], &span[8]),
        (&Structure("span header"), &Character('a'), &Structure("pad"))
    );
}
