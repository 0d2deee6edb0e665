//! Every check here runs on the reference and on each back end that the CPU has.

mod examples;
mod exhaustive;
#[cfg(unix)]
mod guard_pages;
mod helpers;
mod pages;
mod progress;
mod properties;

use unishift_simd::Backend;

/// CI names the back ends that it means to test, so that none is passed over unnoticed.
#[test]
fn the_expected_back_ends_are_present() {
    let available: Vec<_> = Backend::available().map(Backend::name).collect();
    let expected = std::env::var("UNISHIFT_EXPECT_BACKENDS").unwrap_or_default();
    for name in expected.split_whitespace().chain(["scalar"]) {
        assert!(available.contains(&name), "{name} is not among {available:?}");
    }
}
