//! Pairs of a page and a language compete, word by word.

use unishift_scalar::legacy::Page;

use crate::decoding::decode;
use crate::field::Entrant;
use crate::model::{LANGUAGE_COUNT, Language, Script, either};
use crate::reading::Reading;
use crate::words::{self, Alphabet, Word};

/// A pair that is this many nats behind the best drops out.
const BEAM: f32 = 42.0;
/// The same for a language that is behind another in the same page.
const LANGUAGE_BEAM: f32 = 28.0;
/// No word puts a pair further behind than this, since it may be damaged or foreign.
const WORST_WORD: f32 = 16.0;
const WORST_BYTE: f32 = 1.0;
/// The most that the ASCII words can count against a language: they may be boilerplate.
const WORST_PLAIN: f32 = 14.0;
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
    let handicaps = handicaps(&words::plain(sample, alphabet));
    let runner = |entrant: &&Entrant| {
        let languages = Language::all().zip(entrant.priors).filter(|&(_, prior)| prior > 0.0);
        let start = |(language, prior): (Language, f32)| {
            (language, handicaps[language.0] * TRUST - prior.ln())
        };
        Runner { page: entrant.page, languages: languages.map(start).collect() }
    };
    let mut runners: Vec<_> = entrants.iter().map(runner).collect();
    let mut round = Round::default();
    for word in words::telling(sample, whole, alphabet) {
        if runners.len() == 1 {
            break;
        }
        round.play(&word, &mut runners);
        let best = runners.iter().map(Runner::least).fold(f32::INFINITY, f32::min);
        runners.retain_mut(|runner| {
            let limit = (best + BEAM).min(runner.least() + LANGUAGE_BEAM);
            runner.languages.retain(|&(_, cost)| cost <= limit);
            !runner.languages.is_empty()
        });
    }
    let total = |runner: &Runner| {
        runner.languages.iter().map(|&(_, cost)| cost).fold(f32::INFINITY, either)
    };
    runners.iter().map(|runner| (runner.page, total(runner))).collect()
}

/// How much worse than the best each language fits the ASCII words.
fn handicaps(words: &[Vec<u16>]) -> [f32; LANGUAGE_COUNT] {
    let spell = |language: Language| words.iter().map(move |word| language.spelling(word, true));
    let loans: Vec<_> = spell(Language::POOLED)
        .zip(spell(Language::ENGLISH))
        .map(|(pooled, english)| either(pooled, english) + 2f32.ln())
        .collect();
    // A text of any language may have only loans in ASCII, and one in another script has nothing else.
    let only_loans = loans.iter().sum::<f32>() + 2.0 * (words.len() as f32).ln_1p();
    let costs: [f32; LANGUAGE_COUNT] = std::array::from_fn(|at| {
        if Language(at).script() != Script::LATIN {
            return only_loans;
        }
        let mixed =
            spell(Language(at)).zip(&loans).map(|(own, loan)| either(own + 0.1, loan + 2.4));
        either(mixed.sum(), only_loans + 3.0)
    });
    let best = costs.into_iter().fold(f32::INFINITY, f32::min);
    costs.map(|cost| WORST_PLAIN * ((cost - best) / WORST_PLAIN).tanh())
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
        self.costs.clear();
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
            // Half a character would be free otherwise.
            let rest = 4.0 * left_over as f32;
            self.costs.extend(runner.languages.iter().map(|&(language, _)| {
                rest + *costs[language.0].get_or_insert_with(|| reading.cost(language))
            }));
        }
        let best = self.costs.iter().copied().fold(f32::INFINITY, f32::min);
        let worst = WORST_WORD + WORST_BYTE * word.bytes.len() as f32;
        let totals = runners.iter_mut().flat_map(|runner| &mut runner.languages);
        for ((_, total), cost) in totals.zip(&self.costs) {
            let behind = cost - best;
            // Beyond the limit a little still counts, to keep the order.
            *total += TRUST * word.weight * behind.min(worst + 0.1 * (behind - worst));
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
