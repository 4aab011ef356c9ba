//! A core's options: what each may be, and the values chosen.

use std::fmt;

use super::{Bus, Frame};
use crate::choice::Choice;
use crate::{Coder, Error, Result};
use systole_base::error::unknown;

#[derive(Clone, Copy, Debug)]
pub enum Values {
    Names(&'static [&'static str]),
    /// The least and the most.
    Numbers(usize, usize),
}

/// An option of a core.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name.
    pub key: &'static str,
    /// Its value when it is not given; `None` if that follows from the other options.
    pub default: Option<&'static str>,
    /// What it chooses.
    pub help: &'static str,
    pub(crate) accepts: Values,
}

type Text = &'static str;

impl OptionInfo {
    pub(crate) const BUS: Self = Self {
        key: "bus",
        default: None,
        help: "bits of the compressed side; by default the fewest that never slow the byte side",
        accepts: Values::Names(Bus::NAMES.split_at(Bus::Bits64 as usize).0),
    };
    pub(crate) const WIDE_BUS: Self = Self { accepts: Values::Names(Bus::NAMES), ..Self::BUS };
    pub(crate) const SYNC: Self = Self::names(
        "sync",
        &["off", "on"],
        "off",
        "an input that flushes in mid-packet and keeps the dictionary",
    );
    pub(crate) const FRAME: Self = Self::names(
        "frame",
        Frame::NAMES.split_at(Frame::Standard as usize).0,
        "systole",
        "a header, end marker, length and CRC-32 (21 to 24 bytes), or the bare code stream",
    );

    pub(crate) const fn names(
        key: Text,
        names: &'static [Text],
        default: Text,
        help: Text,
    ) -> Self {
        Self { key, default: Some(default), help, accepts: Values::Names(names) }
    }

    pub(crate) const fn numbers(
        key: Text,
        default: Text,
        least: usize,
        most: usize,
        help: Text,
    ) -> Self {
        Self { key, default: Some(default), help, accepts: Values::Numbers(least, most) }
    }

    pub(crate) const fn coder(default: Text) -> Self {
        Self::names("coder", Coder::NAMES, default, "the tail coder")
    }

    /// What it may be, such as `8|16|32` or `2..256`, both ends included.
    pub fn values(&self) -> String {
        match self.accepts {
            Values::Names(names) => names.join("|"),
            Values::Numbers(least, most) => format!("{least}..{most}"),
        }
    }

    /// Checks `value`, and gives it in its one normal spelling.
    fn check(&self, value: &str) -> Result<String> {
        let key = self.key;
        match self.accepts {
            Values::Names(names) if names.contains(&value) => Ok(value.into()),
            Values::Names(names) => Err(unknown(key, value, names)),
            Values::Numbers(least, most) => {
                let digits = value.strip_prefix('-').unwrap_or(value);
                if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
                    let given = value.escape_debug();
                    return Err(Error::Usage(format!(
                        "`{key}` must be a whole number from {least} to {most}, not `{given}`"
                    )));
                }
                let overflow = if digits == value { i128::MAX } else { i128::MIN };
                let number = value.parse().unwrap_or(overflow);
                let nearest = number.clamp(least as i128, most as i128);
                if nearest != number {
                    return Err(Error::Usage(format!(
                        "`{key}` must be from {least} to {most}, not {value}; the nearest is `{key}={nearest}`"
                    )));
                }
                Ok(number.to_string())
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Chosen {
    info: OptionInfo,
    given: Option<String>,
    default: String,
}

impl Chosen {
    fn value(&self) -> &str {
        self.given.as_ref().unwrap_or(&self.default)
    }
}

/// A checked value for each option of one core.
#[derive(Clone, Debug)]
pub struct Options {
    pub core: &'static str,
    chosen: Vec<Chosen>,
}

impl Options {
    pub fn new(
        core: &'static str,
        infos: impl Iterator<Item = OptionInfo>,
        given: &[(String, String)],
    ) -> Result<Self> {
        let blank = |info: OptionInfo| Chosen {
            info,
            given: None,
            default: info.default.unwrap_or("").into(),
        };
        let mut chosen: Vec<Chosen> = infos.map(blank).collect();
        let keys: Vec<&str> = chosen.iter().map(|option| option.info.key).collect();
        for (key, value) in given {
            let option = chosen.iter_mut().find(|option| option.info.key == key);
            let option = option.ok_or_else(|| unknown(&format!("`{core}` option"), key, &keys))?;
            let value = option.info.check(value)?;
            if let Some(earlier) = option.given.replace(value.clone()).filter(|e| *e != value) {
                return Err(Error::Usage(format!("`{key}` cannot be both {earlier} and {value}")));
            }
        }
        Ok(Self { core, chosen })
    }

    /// The option's value; empty if this core has no such option.
    fn text(&self, key: &str) -> &str {
        self.chosen.iter().find(|option| option.info.key == key).map_or("", Chosen::value)
    }

    pub fn is(&self, key: &str, value: &str) -> bool {
        self.text(key) == value
    }

    /// The option's value; the first choice if this core has no such option.
    pub fn choice<C: Choice>(&self, key: &str) -> C {
        C::ALL[C::NAMES.iter().position(|name| *name == self.text(key)).unwrap_or(0)]
    }

    /// The option's value; zero if this core has no such option.
    pub fn number(&self, key: &str) -> usize {
        self.text(key).parse().unwrap_or(0)
    }

    /// Gives `key` a default that follows from other options.
    pub fn default_to(&mut self, key: &str, value: impl fmt::Display) {
        for option in self.chosen.iter_mut().filter(|option| option.info.key == key) {
            option.default = value.to_string();
        }
    }

    /// The error for a combination that cannot be built. Sets `key` to `nearest`, which mends that.
    pub fn refuse(&mut self, why: &str, key: &str, nearest: &dyn fmt::Display) -> Error {
        let asked = self.to_string();
        for option in self.chosen.iter_mut().filter(|option| option.info.key == key) {
            option.given = Some(nearest.to_string());
        }
        Error::Usage(format!("`{asked}` cannot be built: {why}"))
    }

    /// Every option and its value.
    pub fn all(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.chosen.iter().map(|option| (option.info.key, option.value()))
    }

    /// The options that differ from their defaults.
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let changed = self.chosen.iter().filter(|option| option.value() != option.default);
        changed.map(|option| (option.info.key, option.value()))
    }
}

impl fmt::Display for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed: Vec<String> =
            self.changed().map(|(key, value)| format!("{key}={value}")).collect();
        let colon = if changed.is_empty() { "" } else { ":" };
        out.pad(&format!("{}{colon}{}", self.core, changed.join(",")))
    }
}
