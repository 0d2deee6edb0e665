//! Pairs of a page and a language compete, word by word.

use unishift_scalar::legacy::{Layout, Page};

use crate::decoding::decode;
use crate::field::Entrant;
use crate::model::{LANGUAGE_COUNT, Language, Script, either};
use crate::reading::Reading;
use crate::words::{self, Alphabet, Word};

/// A pair that is this many nats behind the best drops out.
const BEAM: f32 = 42.0;
/// The same for a language that is behind another in the same page.
const LANGUAGE_BEAM: f32 = 22.0;
/// No short word puts a pair further behind than this, since it may be damaged or foreign.
const WORST_WORD: f32 = 26.0;
/// The most that the ASCII words can count against a language: they may be boilerplate.
const WORST_PLAIN: f32 = 14.0;
/// The cost of a byte of a cut character, which would otherwise be free.
const CUT_BYTE: f32 = 4.0;
/// The models are surer than they should be, so their costs are scaled by this.
pub const TRUST: f32 = 0.85;

struct Runner {
    page: Page,
    languages: Vec<(Language, f32)>,
}

impl Runner {
    fn least(&self) -> f32 {
        self.languages.iter().map(|&(_, cost)| cost).fold(f32::INFINITY, f32::min)
    }
}

/// The pages that last, each with the cost of it and the sample together. Never empty if `entrants` is not.
pub fn run(
    sample: &[u8],
    whole: bool,
    entrants: &[&Entrant],
    alphabet: &Alphabet,
) -> Vec<(Page, f32)> {
    let telling = words::telling(sample, whole, alphabet);
    let is_entered =
        |language: Language| entrants.iter().any(|entrant| entrant.priors[language.0] > 0.0);
    let handicaps = handicaps(&words::plain(sample, alphabet), sparseness(&telling), is_entered);
    let runner = |entrant: &&Entrant| {
        let languages = Language::all().zip(entrant.priors).filter(|&(_, prior)| prior > 0.0);
        let start = |(language, prior): (Language, f32)| {
            (language, handicaps[language.0] * TRUST - prior.ln())
        };
        Runner { page: entrant.page, languages: languages.map(start).collect() }
    };
    let mut runners: Vec<_> = entrants.iter().map(runner).collect();
    let mut round = Round::default();
    for word in words::with_openers(telling) {
        if runners.len() == 1 {
            break;
        }
        round.play(&word, &mut runners);
        let best = runners.iter().map(Runner::least).fold(f32::INFINITY, f32::min);
        runners.retain_mut(|runner| {
            let limit = (best + BEAM + length_bonus(&word)).min(runner.least() + LANGUAGE_BEAM);
            runner.languages.retain(|&(_, cost)| cost <= limit);
            !runner.languages.is_empty()
        });
    }
    let total = |runner: &Runner| {
        runner.languages.iter().map(|&(_, cost)| cost).fold(f32::INFINITY, either)
    };
    runners.iter().map(|runner| (runner.page, total(runner))).collect()
}

/// A long word is a whole phrase in a script without spaces, so it may count for more. The beam widens by
/// as much, so that no one word puts a pair out.
fn length_bonus(word: &Word) -> f32 {
    /// Each byte beyond this length gives a nat.
    const LONGEST_WORD: usize = 16;
    word.bytes.len().saturating_sub(LONGEST_WORD) as f32
}

/// A cost for the scripts other than Latin, if no word has more than two bytes beyond ASCII. Such bytes are
/// usual as the accents of Latin words, but would be very short words in Cyrillic or Han.
fn sparseness(words: &[Word]) -> f32 {
    /// The cost if all such bytes stand alone. A nat is added for each of the first few words.
    const ONLY_SINGLES: f32 = 2.5;
    const COUNTED_WORDS: usize = 4;
    /// Two bytes can be one Han character, which is a word.
    const ONLY_PAIRS: f32 = 1.5;
    match words.iter().map(|word| word.telling).max() {
        Some(1) => ONLY_SINGLES + words.len().min(COUNTED_WORDS) as f32,
        Some(2) => ONLY_PAIRS,
        _ => 0.0,
    }
}

/// How much worse than the best each language fits the ASCII words.
fn handicaps(
    words: &[Vec<u16>],
    sparseness: f32,
    is_entered: impl Fn(Language) -> bool,
) -> [f32; LANGUAGE_COUNT] {
    /// A language in the Latin script has this further cost if none of its own words is seen.
    const NO_OWN_WORDS: f32 = 3.0;
    /// The costs of a word's being the language's own, as nine in ten are, and of its being a loan.
    const OWN_WORD: f32 = 0.1;
    const LOAN_WORD: f32 = 2.4;
    /// Each further loan makes it less surprising that there are only loans, so their cost is this
    /// multiple of the logarithm of their number.
    const LOANS: f32 = 2.0;

    let spellings =
        |language: Language| words.iter().map(move |word| language.spelling(word, true));
    let loans: Vec<_> = spellings(Language::POOLED)
        .zip(spellings(Language::ENGLISH))
        .map(|(pooled, english)| either(pooled, english) + 2f32.ln())
        .collect();
    // Costs count from that of loans alone. A text of any language may have only those in ASCII, and one
    // in another script has nothing else.
    let only_loans = LOANS * (words.len() as f32).ln_1p();
    let costs: [f32; LANGUAGE_COUNT] = std::array::from_fn(|at| {
        if Language(at).script() != Script::LATIN {
            return only_loans + sparseness;
        }
        if !is_entered(Language(at)) {
            return only_loans + NO_OWN_WORDS;
        }
        let mut mixed = 0.0;
        for (own, loan) in spellings(Language(at)).zip(&loans) {
            mixed += either(own - loan + OWN_WORD, LOAN_WORD);
            if mixed > WORST_PLAIN {
                break;
            }
        }
        either(mixed, only_loans + NO_OWN_WORDS)
    });
    let best = costs.into_iter().fold(f32::INFINITY, f32::min);
    costs.map(|cost| WORST_PLAIN * ((cost - best) / WORST_PLAIN).tanh())
}

/// Mac Arabic has second codes for ASCII's signs, which belong beside Arabic letters only.
fn alias_cost(page: Page, word: &Word, text: &[char]) -> f32 {
    /// The cost of each such code in a word that has letters beyond ASCII, and in one that has none.
    const AMONG_LETTERS: f32 = 2.0;
    const ELSEWHERE: f32 = 7.0;
    if page.layout() != Layout::SingleByte {
        return 0.0;
    }
    let pairs = word.bytes.iter().zip(text);
    let aliases = pairs.filter(|(byte, read)| !byte.is_ascii() && read.is_ascii()).count();
    let is_letter = |read: &char| !read.is_ascii() && read.is_alphabetic();
    if aliases == 0 || page.is_ebcdic() {
        0.0
    } else {
        aliases as f32 * if text.iter().any(is_letter) { AMONG_LETTERS } else { ELSEWHERE }
    }
}

/// One way to read a word, which many pages may share.
#[derive(Default)]
struct Version {
    text: Vec<char>,
    reading: Reading,
    /// By language, once it is needed.
    costs: Vec<Option<f32>>,
}

/// Buffers that last from word to word.
#[derive(Default)]
struct Round {
    versions: Vec<Version>,
    text: Vec<char>,
    costs: Vec<f32>,
}

impl Round {
    /// Adds the cost of `word` to every pair.
    fn play(&mut self, word: &Word, runners: &mut [Runner]) {
        let mut used = 0;
        let mut best = f32::INFINITY;
        let worst = WORST_WORD + length_bonus(word);
        self.costs.clear();
        // The sooner a good reading is seen, the more of the bad ones can be given up early.
        runners.sort_by_cached_key(|runner| runner.least() as i32);
        for runner in &*runners {
            self.text.clear();
            let left_over = decode(runner.page, word.bytes, word.after.is_some(), &mut self.text);
            self.text.extend(word.after);
            let known = self.versions[..used].iter().position(|known| known.text == self.text);
            let at = known.unwrap_or_else(|| {
                self.prepare(used, word);
                used += 1;
                used - 1
            });
            let Version { reading, costs, .. } = &mut self.versions[at];
            let extra = CUT_BYTE * left_over as f32 + alias_cost(runner.page, word, &self.text);
            for &(language, _) in &runner.languages {
                let price = || reading.cost(language, best + worst);
                let cost = extra + *costs[language.0].get_or_insert_with(price);
                best = best.min(cost);
                self.costs.push(cost);
            }
        }
        let totals = runners.iter_mut().flat_map(|runner| &mut runner.languages);
        for ((_, total), cost) in totals.zip(&self.costs) {
            *total += TRUST * word.weight * (cost - best).min(worst);
        }
    }

    /// Makes the current text the version at `at`.
    fn prepare(&mut self, at: usize, word: &Word) {
        if at == self.versions.len() {
            self.versions.push(Version::default());
        }
        let version = &mut self.versions[at];
        version.text.clone_from(&self.text);
        version.reading.read(word.before, &self.text, word.after.is_none());
        version.costs.clear();
        version.costs.resize(LANGUAGE_COUNT, None);
    }
}
