//! The real binary. Ignored tests need more than a fresh clone has, or gigabytes of work; CI runs them.

mod cases;
mod convert;
mod explain;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod icu;
mod migration;
mod reports;
#[cfg(unix)]
mod scale;
mod stages;
mod support;
#[cfg(windows)]
mod windows;
