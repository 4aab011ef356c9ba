//! Enums whose variants have names that users type.

use std::fmt;

/// Declares an enum whose variants are the values of an option.
macro_rules! choices {
    (
        $(#[$meta:meta])*
        pub enum $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal),+ $(,)? }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant),+ }

        impl $crate::choice::Choice for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];
            const NAMES: &[&str] = &[$($text),+];
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                let names = <Self as $crate::choice::Choice>::NAMES;
                let found = names.iter().position(|name| name.eq_ignore_ascii_case(text));
                let unknown = || systole_base::error::unknown(&stringify!($name).to_lowercase(), text, names);
                found.map(|at| <Self as $crate::choice::Choice>::ALL[at]).ok_or_else(unknown)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad(<Self as $crate::choice::Choice>::NAMES[*self as usize])
            }
        }
    };
}
pub(crate) use choices;

pub trait Choice: Copy + fmt::Display + 'static {
    const ALL: &[Self];
    const NAMES: &[&str];
}
