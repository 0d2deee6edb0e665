//! The real binary. Ignored tests need more than a fresh clone has, or gigabytes of work; CI runs them.
#![cfg(unix)]

mod cases;
mod convert;
mod faults;
mod icu;
mod migration;
mod reports;
mod scale;
mod stages;
mod support;
