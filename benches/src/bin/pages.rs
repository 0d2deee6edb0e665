//! A code page to and from UTF-8 against `encoding_rs`, as JSON Lines: `pages PAGE PEER_PAGE FILE...`.
//! The files are UTF-8, and hold only what `PAGE` has; what the peer cannot write is left out.

use serde_json::json;
use unishift::Encoding;
use unishift_benches::corpus::{excerpts, spell};
use unishift_benches::ours::transcoding;
use unishift_benches::peers::{encoding_rs_from_utf8, encoding_rs_to_utf8};
use unishift_benches::race::{Side, race};

const UTF_8: Encoding = Encoding::UTF_8;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [page, peer_page] = [0, 1].map(|at| arguments[at].parse::<Encoding>().expect("a page"));
    let peer =
        encoding_rs::Encoding::for_label(peer_page.name().as_bytes()).expect("a page of WHATWG's");
    for file in &arguments[2..] {
        let mut text = std::fs::read_to_string(file).expect("UTF-8");
        text.retain(|character| !peer.encode(character.encode_utf8(&mut [0; 4])).2);
        let text = excerpts(&text, 1 << 20);
        let reading = race(&[
            Side(transcoding(page, UTF_8), spell(&text, page), UTF_8),
            Side(encoding_rs_to_utf8(peer), spell(&text, peer_page), UTF_8),
        ]);
        let writing = race(&[
            Side(transcoding(UTF_8, page), text.clone().into(), page),
            Side(encoding_rs_from_utf8(peer), text.into(), peer_page),
        ]);
        println!("{}", json!({"file": file, "reading": reading, "writing": writing}));
    }
}
