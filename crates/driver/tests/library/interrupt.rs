//! Stopping work from outside.

use std::{fs, io};

use unishift::migrate::{self, Event, Migration, Outcome, Undo, verify_until};
use unishift::{Converter, Encoding, Error, Interrupt};

fn converter() -> Converter {
    Converter::new(Encoding::ISO_8859_1, Encoding::UTF_8)
}

#[test]
fn an_endless_conversion_stops() {
    let interrupt = Interrupt::default();
    let session = converter().threads(2).interrupt(interrupt.clone()).session(io::sink()).unwrap();
    let outcome = session.on_progress(|_| interrupt.request()).append_reader(io::repeat(0xE9));
    assert!(matches!(outcome, Err(Error::Interrupted)));
}

#[test]
fn a_migration_records_what_it_has_done_and_blames_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["a", "b", "c"].map(|name| folder.path().join(name));
    files.iter().for_each(|file| fs::write(file, b"caf\xE9 au lait").unwrap());
    let (migration, interrupt) =
        (Migration::in_place(converter().threads(1), folder.path()), Interrupt::default());
    let stopped = migration.clone().interrupt(interrupt.clone()).run(|event| match event {
        Event::Progress { files: 1, .. } => interrupt.request(),
        Event::Finished(record) => assert_eq!(record.outcome, Outcome::Converted),
        _ => {}
    });
    assert!(matches!(stopped, Err(migrate::Error::Interrupted)));
    let manifest = migration.manifest_path();
    assert!(matches!(verify_until(&manifest, None, &interrupt), Err(migrate::Error::Interrupted)));
    let undone = Undo::new(&manifest).interrupt(interrupt).run(|_| {});
    assert!(matches!(undone, Err(migrate::Error::Interrupted)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);

    let totals = migration.run(|_| {}).unwrap().totals;
    let counts: Vec<_> = totals.iter().map(|total| (total.outcome, total.files)).collect();
    assert_eq!(counts, [(Outcome::Converted, 2), (Outcome::AlreadyDone, 1)]);
}
