//! Random trees go through random migrations, undos and verifications, with kills and rivals. In the
//! end every original must be had again. `UNISHIFT_SEEDS=100..200` tries other seeds; the moments of
//! the kills vary from run to run even so.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use unishift::{Converter, Encoding, OnError};

use super::{ours, snapshot};
use crate::support::{Sandbox, send};

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

fn content(dice: &mut Dice) -> Vec<u8> {
    let ends: &[&str] = dice.pick(&[&["\n"][..], &["\r\n"], &["\n", "\r\n", "\r\r\n", "\r"]]);
    let mut text = dice.pick(&["", "", "\u{FEFF}", "\u{FEFF}\u{FEFF}"]).to_owned();
    for _ in 0..dice.below(12) {
        text +=
            dice.pick(&["plain words", "déjà prêt", "Привет, мир", "これは本です", "\u{FEFF}mark"]);
        text += dice.pick(ends);
    }
    let name = dice.pick(&[
        "utf-8",
        "utf-8",
        "utf-16",
        "utf-16be",
        "utf-32",
        "cp1252",
        "koi8-r",
        "shift_jis",
        "scsu",
    ]);
    let converter = Converter::new(Encoding::UTF_8, name.parse().unwrap()).on_error(OnError::Skip);
    let mut bytes = converter.convert(text.as_bytes()).unwrap();
    match dice.below(20) {
        0 => bytes = bytes.repeat(1_200_000 / (bytes.len() + 1)),
        1 | 2 => bytes.insert(dice.below(bytes.len() + 1), dice.below(256) as u8),
        3 => bytes = (0..300).map(|_| dice.below(256) as u8).collect(),
        _ => {}
    }
    bytes
}

fn plant(dice: &mut Dice) -> Sandbox {
    let sandbox = Sandbox::with(&[("t/d/e/first", &content(dice))]);
    for number in 0..10 + dice.below(30) {
        let name = format!("{}/{number}", dice.pick(&["t", "t/d", "t/d/e", "t/f"]));
        sandbox.write(&name, &content(dice));
        fs::set_permissions(
            sandbox.path(name),
            Permissions::from_mode(dice.pick(&[0o644, 0o400, 0o750])),
        )
        .unwrap();
    }
    sandbox
}

/// `places` keeps to one manifest for each file, or to one order among several.
fn command(dice: &mut Dice, sandbox: &Sandbox, places: &[&str]) -> String {
    let manifests = ours(sandbox, "t", true);
    let manifest = manifests.get(dice.below(manifests.len() + 1));
    match (dice.below(5), manifest) {
        (0, Some(manifest)) => {
            format!("undo {} {manifest}", dice.pick(&["", "", "--include *1", "--exclude e"]))
        }
        (1, Some(manifest)) => format!("verify {manifest}"),
        _ => {
            let choices: [&[&str]; 6] = [
                &[
                    "",
                    "--accept-guess",
                    "--fallback cp1252",
                    "--fallback koi8-r --mixed",
                    "-f koi8-r",
                    "-f sjis --accept-guess",
                ],
                &["", "", "-t utf-16", "-t cp1251", "-t scsu", "-t shift_jis"],
                &["", "--newline lf", "--newline crlf"],
                &["", "", "--bom strip-all"],
                &["", "-c --allow-lossy", "--on-error replace --allow-lossy"],
                places,
            ];
            format!("migrate --in-place {}", choices.map(|choices| dice.pick(choices)).join(" "))
        }
    }
}

fn start(sandbox: &Sandbox, command: &str) -> Child {
    sandbox.command(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn ordeal(seed: u64) {
    let mut dice = Dice(seed);
    let sandbox = plant(&mut dice);
    let mut files = snapshot(&sandbox, "t");
    files.retain(|_, state| state.content.is_some());
    let places: &[&str] = dice.pick(&[
        &["t"][..],
        &["--shard 0/2 t", "--shard 1/2 t"],
        &["t", "t/d", "t/d/e/first", "--shard 1/3 t"],
    ]);
    let mut story = format!("seed {seed}:");
    for _ in 0..8 {
        let commands: Vec<_> =
            (0..dice.pick(&[1, 1, 2])).map(|_| command(&mut dice, &sandbox, places)).collect();
        let children: Vec<_> = commands.iter().map(|command| start(&sandbox, command)).collect();
        for (mut child, command) in children.into_iter().zip(commands) {
            if dice.below(2) == 0 {
                std::thread::sleep(Duration::from_micros(dice.below(40_000) as u64));
                send(&child, dice.pick(&[libc::SIGKILL, libc::SIGKILL, libc::SIGTERM]));
            }
            let status = child.wait().unwrap();
            story += &format!("\n{command}: {status}");
            assert!(matches!(status.code(), None | Some(0 | 1 | 3)), "{story}");
        }
    }

    // With several manifests for one file, each round gets at least one step further back. Runs that
    // cancel each other out can lead through the original and on, so having met it is what counts.
    for _ in 0..16 {
        let strike_restored = |files: &mut std::collections::BTreeMap<_, _>| {
            let now = snapshot(&sandbox, "t");
            files.retain(|path, state| now.get(path) != Some(state));
        };
        for manifest in ours(&sandbox, "t", true) {
            if places.len() > 2 {
                strike_restored(&mut files);
            }
            let ended = sandbox.run(&format!("undo {manifest}"));
            story += &format!("\nundo {manifest}: {}{}", ended.stderr, ended.text().trim());
            assert!(ended.code == Some(0) || ended.code == Some(1) && places.len() > 2, "{story}");
        }
        strike_restored(&mut files);
        if files.is_empty() || places.len() <= 2 {
            break;
        }
    }
    assert!(files.is_empty(), "lost {:?} with {story}", files.keys());
}

#[test]
fn every_original_can_be_had_again() {
    let seeds = std::env::var("UNISHIFT_SEEDS").unwrap_or("0..20".into());
    let (first, end) = seeds.split_once("..").unwrap();
    (first.parse().unwrap()..end.parse().unwrap()).for_each(ordeal);
}
