//! Single DUDE and LDUDE labels, with case flags, and LDUDE's reordering.
//!
//! A label's letter case does not affect its text. It can carry a flag for each character instead,
//! which says that the character should be shown in upper case. For lines of labels without flags,
//! convert to or from [`Encoding::DUDE`](crate::Encoding::DUDE).
//!
//! ```
//! use unishift::ace::Scheme;
//!
//! let label = Scheme::Ldude.encode("세계의모든사".chars().map(|character| (character, false)));
//! assert_eq!(label, "5szf8pt3bttat3jt6i");
//! assert_eq!(Scheme::Dude.decode(b"Bd")?, [('a', true), ('b', false)]);
//! # Ok::<(), unishift::DataError>(())
//! ```

use unishift_scalar::ace::{self, Dude};
use unishift_scalar::{Item, Output};

use crate::DataError;
use crate::error::Problem;

/// An ASCII-compatible encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Differential Unicode Domain Encoding.
    Dude,
    /// DUDE after [`reorder`].
    Ldude,
}

impl Scheme {
    /// The label for some characters, each with its upper-case flag. A hyphen cannot carry one.
    pub fn encode(self, characters: impl IntoIterator<Item = (char, bool)>) -> String {
        let mut state = Dude::new(self == Self::Ldude);
        let mut label = String::new();
        for (character, upper) in characters {
            let mut digits = [0; 8];
            let mut output = Output::new(&mut digits);
            state.write_char(character.into(), upper, &mut output);
            let len = output.written().expect("a character has at most six digits");
            label.extend(digits[..len].iter().copied().map(char::from));
        }
        label
    }

    /// The characters of one label, each with its upper-case flag.
    ///
    /// # Errors
    ///
    /// Unless the label is, case aside, the one that [`encode`](Self::encode) gives.
    pub fn decode(self, label: &[u8]) -> Result<Vec<(char, bool)>, DataError> {
        let mut state = Dude::new(self == Self::Ldude);
        let mut characters = Vec::new();
        let mut read = 0;
        while let Some(step) = state.read_char(&label[read..], true) {
            if let Item::Bad(fault) = step.item {
                return Err(DataError {
                    offset: read as u64,
                    line: 1,
                    problem: Problem::Fault(fault),
                    foreign_bom: None,
                });
            }
            read += step.consumed;
            if let Item::Char(character) = step.item {
                characters.push((character, label[read - 1].is_ascii_uppercase()));
            }
        }
        Ok(characters)
    }
}

/// LDUDE's permutation of the characters. It brings frequent Latin letters and Hangul syllables
/// close together, which shortens any encoding of differences.
///
/// ```
/// use unishift::ace::{reorder, restore_order};
///
/// assert_eq!(reorder('t'), 'f');
/// assert_eq!(restore_order(reorder('웨')), '웨');
/// ```
pub fn reorder(character: char) -> char {
    char::from_u32(ace::reorder(character.into())).expect("it permutes the characters")
}

/// The inverse of [`reorder`].
pub fn restore_order(character: char) -> char {
    char::from_u32(ace::restore_order(character.into())).expect("it permutes the characters")
}
