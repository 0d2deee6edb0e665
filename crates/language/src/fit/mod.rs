//! A quick look at whether bytes are plainly in a page that someone has named, which spares most files of an
//! archive the contest of all pages.
//!
//! It is a rough copy of that contest. For a page of single bytes, every pair of a page and a language is priced at
//! once, by adding up the [`rows`] of a few neighbouring bytes ([`narrow`]). For one of several bytes, the few pages of
//! that kind read a short stretch ([`wide`]). The named page passes if all that read it otherwise are behind it. Pages of single bytes that are close get a
//! small contest of their own.

mod narrow;
mod rows;
mod wide;

use unishift_scalar::legacy::{Layout, Page};

/// Whether `sample` is so plainly in `page` that no guess is needed. If not, the page may still be the best.
pub fn is_plainly_in(page: Page, sample: &[u8]) -> bool {
    page.extends_ascii()
        && match page.layout() {
            Layout::SingleByte => narrow::is_plainly_in(page, sample),
            _ => wide::is_plainly_in(page, sample),
        }
}
