//! Each kernel that suits any text against its peer on each corpus file, as JSON Lines. Arguments select
//! conversions by a part of their names.

use serde_json::json;
use unishift::Encoding;
use unishift_benches::contests::{self, Contest};
use unishift_benches::corpus::{self, spell};
use unishift_benches::peers::{self, Icu};
use unishift_benches::race::race;
use unishift_simd::Backend;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let files = corpus::read(&corpus::folder());
    peers::missing().for_each(|why| eprintln!("{why}"));
    println!(
        "{}",
        json!({"setup": {"backend": Backend::best().name(), "icu": peers::ICU_VERSION}})
    );
    for Contest { name, peer, languages, sides, .. } in contests::all() {
        if !languages.is_empty()
            || !wanted.is_empty() && !wanted.iter().any(|part| format!("{name}$").contains(part))
        {
            continue;
        }
        for (file, whole) in &files {
            let (ours, Some(theirs)) = sides(&corpus::excerpts(whole, 1 << 20)) else { break };
            let [ours, theirs] = race(&[ours, theirs]);
            let mut row = json!({"conversion": name, "peer": peer, "file": file, "ours": ours, "theirs": theirs});
            if let Some(icu) = Icu::open(c"SCSU").filter(|_| name == "UTF-16 to SCSU") {
                row["sizes"] = json!([spell(whole, Encoding::SCSU).len(), icu.spell(whole).len()]);
            }
            println!("{row}");
        }
    }
}
