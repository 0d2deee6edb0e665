//! Kinds of file, and what each needs so that its reader gives the same after a conversion.
//!
//! A kind is a row of the [`table`]: how it is recognised, and how it is treated. The tests are in [`signs`],
//! [`mail`] and [`binary`], and see only a file's [`head`]: its name and its first 16 KiB. The first row that fits
//! is the file's kind.
//!
//! A [`survey`] recognises the kind and collects the file's [`declaration`]s. Most lie at the opening or at the very
//! end. Only a kind that has a [`Syntax`](declaration::Syntax) of statements is read through, a line at a time:
//!
//! ```text
//! -- MariaDB dump                     a comment, so the next line decides
//! /*!40101 SET NAMES latin1 */;       the kind is `sql`, and this is its first declaration
//! INSERT INTO t VALUES ('caf E9');    bytes beyond ASCII, so that declaration governs some text
//! SET character_set_client = utf8;    another page, but it governs only ASCII, so the two do not disagree
//! ```
//!
//! A migration surveys a file before it decides. A plain conversion cannot, since its input may be a pipe. There
//! an [`updater`] mends the far declarations in the output as they pass, and the survey runs beside it, for warnings.
//!
//! To add a kind, write its test, give it a row, and add a sample and a twin to `tests/library/kinds.rs`.

pub(crate) mod binary;
pub(crate) mod declaration;
mod even_lines;
mod head;
mod mail;
mod row;
mod settings;
mod signs;
pub(crate) mod survey;
mod table;
pub(crate) mod updater;

pub(crate) use even_lines::EvenLines;
pub(crate) use row::Undeclared;
pub use row::{FileKind, Treatment};
pub use table::UnknownKind;
