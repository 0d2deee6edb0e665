//! Enums whose values have names: in options, reports and manifests.

use std::fmt;

/// Declares an enum with each value's name beside it, so that no list of names can fall behind.
macro_rules! named_enum {
    (
        $(#[$attribute:meta])*
        pub enum $enum:ident {
            $($(#[$value_attribute:meta])* $value:ident = $name:literal,)+
        }
    ) => {
        $(#[$attribute])*
        pub enum $enum {
            $($(#[$value_attribute])* $value,)+
        }

        impl $enum {
            /// Every value. Later releases may add more.
            pub const ALL: &[Self] = &[$(Self::$value),+];

            /// The name that the command, reports and manifests use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name,)+
                }
            }
        }

        impl std::str::FromStr for $enum {
            type Err = $crate::named::UnknownName;

            /// Letter case does not matter.
            fn from_str(name: &str) -> Result<Self, Self::Err> {
                $crate::named::find(name, &[$($name),+]).map(|at| Self::ALL[at])
            }
        }
    };
}

pub(crate) use named_enum;

/// A name that no value of an option has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    given: String,
    known: &'static [&'static str],
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected one of {}, not {:?}", self.known.join(", "), self.given)
    }
}

impl std::error::Error for UnknownName {}

pub(crate) fn find(given: &str, known: &'static [&'static str]) -> Result<usize, UnknownName> {
    let position = known.iter().position(|name| name.eq_ignore_ascii_case(given));
    position.ok_or_else(|| UnknownName { given: given.into(), known })
}

#[cfg(test)]
mod tests {
    use crate::Bom;

    #[test]
    fn names_lead_back_to_their_values_in_any_case() {
        for &value in Bom::ALL {
            assert_eq!(value.name().to_uppercase().parse(), Ok(value));
        }
        assert_eq!(
            "x\n".parse::<Bom>().unwrap_err().to_string(),
            r#"expected one of auto, add, strip, strip-all, keep, not "x\n""#
        );
    }
}
