//! The pages that compete, and how likely each is with each language before any byte is seen.

use std::borrow::Cow;
use std::sync::OnceLock;

use unishift_scalar::legacy::Page;

use crate::model::{self, LANGUAGE_COUNT, Language};

/// The share of a named candidate's prior that goes to languages which it is not known for.
const UNUSUAL: f32 = 0.01;

#[derive(Clone)]
pub struct Entrant {
    pub page: Page,
    /// The probability of this page together with each language.
    pub priors: [f32; LANGUAGE_COUNT],
}

fn default_field() -> &'static [Entrant] {
    static FIELD: OnceLock<Vec<Entrant>> = OnceLock::new();
    let entrant = |(name, priors)| Entrant {
        page: Page::named(name).expect("the model file names only known pages"),
        priors,
    };
    FIELD.get_or_init(|| model::pages().map(entrant).collect())
}

/// Never empty.
pub fn entrants(candidates: &[Page]) -> Cow<'static, [Entrant]> {
    if candidates.is_empty() {
        return default_field().into();
    }
    let mut entrants = Vec::<Entrant>::new();
    for &page in candidates {
        if entrants.iter().all(|entrant| entrant.page != page) {
            entrants.push(Entrant { page, priors: languages_of(page) });
        }
    }
    entrants.into()
}

/// The pages of the default field.
pub fn pages() -> impl Iterator<Item = Page> {
    default_field().iter().map(|entrant| entrant.page)
}

/// The languages that are found in `page`, with the probability of both together.
pub fn languages(page: Page) -> impl Iterator<Item = (Language, f32)> {
    let priors = default_field()
        .iter()
        .filter(move |entrant| entrant.page == page)
        .flat_map(|entrant| entrant.priors);
    Language::all().zip(priors).filter(|&(_, prior)| prior > 0.0)
}

/// The probability of each language, given the page.
fn languages_of(page: Page) -> [f32; LANGUAGE_COUNT] {
    let even = 1.0 / LANGUAGE_COUNT as f32;
    let Some(known) = default_field().iter().find(|entrant| entrant.page == page) else {
        return [even; LANGUAGE_COUNT];
    };
    let total: f32 = known.priors.iter().sum();
    known.priors.map(|prior| prior / total * (1.0 - UNUSUAL) + even * UNUSUAL)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_page_of_the_model_file_exists() {
        assert_eq!(super::default_field().len(), crate::model::pages().count());
    }
}
