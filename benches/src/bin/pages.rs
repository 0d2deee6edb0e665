//! A code page to and from UTF-8 against `encoding_rs`, as JSON Lines: `pages PAGE PEER_PAGE FILE...`.
//! The files are UTF-8; what either page cannot write is left out.

use serde_json::json;
use unishift::Encoding;
use unishift_benches::contests::of_page;
use unishift_benches::corpus::excerpts;
use unishift_benches::race::race;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [page, peer_page] = [0, 1].map(|at| arguments[at].parse::<Encoding>().expect("a page"));
    for file in &arguments[2..] {
        let text = excerpts(&std::fs::read_to_string(file).expect("UTF-8"), 1 << 20);
        let [reading, writing] = <[_; 2]>::from(of_page(page, peer_page, &text))
            .map(|(ours, theirs)| theirs.map(|theirs| race(&[ours, theirs])));
        println!("{}", json!({"file": file, "reading": reading, "writing": writing}));
    }
}
