//! Text to measure.

use std::path::{Path, PathBuf};

use unishift::{Converter, Encoding, OnError};

/// `UNISHIFT_CORPUS`; else the shared corpus, if that is beside the checkout; else the project's own.
pub fn folder() -> PathBuf {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("it is a member");
    let shared = checkout
        .parent()
        .map(|beside| beside.join("shared/corpus"))
        .filter(|shared| shared.is_dir());
    std::env::var_os("UNISHIFT_CORPUS")
        .map(PathBuf::from)
        .or(shared)
        .unwrap_or_else(|| checkout.join("corpus/text"))
}

/// The name and text of every file under `folder`.
pub fn read(folder: &Path) -> Vec<(String, String)> {
    let entries =
        folder.read_dir().unwrap_or_else(|error| panic!("no corpus at {folder:?}: {error}"));
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    let read_one =
        |path: PathBuf| match path.file_name().and_then(|name| name.to_str()?.split('.').next()) {
            Some(name) if path.is_file() => {
                vec![(name.to_owned(), std::fs::read_to_string(&path).expect("UTF-8"))]
            }
            _ => read(&path),
        };
    paths.into_iter().flat_map(read_one).collect()
}

/// A reproducible sequence of numbers under `bound`.
pub fn random(bound: usize) -> impl FnMut() -> usize {
    let mut state = bound as u64;
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    }
}

/// About `len` bytes of excerpts of `text`, from random places. A file run again and again would
/// teach the branch predictor its every turn.
pub fn excerpts(text: &str, len: usize) -> String {
    const EXCERPT: usize = 1000;
    let characters: Vec<char> = text.chars().collect();
    let mut start = random(characters.len());
    let mut mixed = String::new();
    while mixed.len() < len {
        let (before, from) = characters.split_at(start());
        mixed.extend(from.iter().chain(before).take(EXCERPT));
    }
    mixed
}

/// `text` in `encoding`, without the characters that it lacks.
pub fn spell(text: &str, encoding: Encoding) -> Vec<u8> {
    Converter::new(Encoding::UTF_8, encoding)
        .on_error(OnError::Skip)
        .convert(text.as_bytes())
        .expect("skipping cannot fail")
}

/// `text` with one byte in every thousand made invalid.
pub fn damage(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    let mut place = random(1000);
    for kilobyte in bytes.chunks_exact_mut(1000) {
        kilobyte[place()] = 0xFF;
    }
    bytes
}

/// `text` as it comes back from `encoding`.
pub fn restrict(text: &str, encoding: Encoding) -> String {
    let back = Converter::new(encoding, Encoding::UTF_8).convert(&spell(text, encoding));
    String::from_utf8(back.expect("our own bytes")).expect("UTF-8")
}
