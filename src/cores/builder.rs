//! Naming a core: as text, or with typed options.

use std::fmt::Display;
use std::str::FromStr;

use super::{Bus, Core, Frame};
use crate::{Coder, Error, Result};

/// A core's name and options, not yet checked. The last value given for an option counts.
///
/// ```
/// use systole::{Coder, Core, Frame};
///
/// let core = Core::mtf().size(128).coder(Coder::None).frame(Frame::Raw).build()?;
/// assert_eq!(core, "mtf:size=128,coder=none,frame=raw".parse()?);
/// # Ok::<(), systole::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CoreBuilder {
    name: &'static str,
    options: Vec<(String, String)>,
}

impl Core {
    /// A move-to-front list.
    pub fn mtf() -> CoreBuilder {
        CoreBuilder { name: "mtf", options: Vec::new() }
    }
}

impl CoreBuilder {
    /// The entries of a list.
    pub fn size(self, entries: usize) -> Self {
        self.with("size", entries)
    }

    /// The tail coder.
    pub fn coder(self, coder: Coder) -> Self {
        self.with("coder", coder)
    }

    /// The width of the compressed side.
    pub fn bus(self, bus: Bus) -> Self {
        self.with("bus", bus)
    }

    /// Framed or raw.
    pub fn frame(self, frame: Frame) -> Self {
        self.with("frame", frame)
    }

    /// The core, or why it cannot be built.
    pub fn build(self) -> Result<Core> {
        Core::new(self.name, self.options)
    }

    fn with(mut self, key: &str, value: impl Display) -> Self {
        self.options.retain(|option| option.0 != key);
        self.options.push((key.into(), value.to_string()));
        self
    }
}

/// Reads `name` or `name:key=value,key=value`, in any case and with any spaces between the parts.
impl FromStr for Core {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').to_ascii_lowercase();
        let (name, options) = text.split_once(':').unwrap_or((&text, ""));
        let option = |option: &str| match option.split_once('=') {
            Some((key, value)) => Ok((key.trim().into(), value.trim().into())),
            None => Err(Error::Usage(format!(
                "`{}` is not an option; write `name:key=value,key=value`",
                option.trim().escape_debug()
            ))),
        };
        let options = options.split(',').filter(|option| !option.trim().is_empty());
        Self::new(name.trim(), options.map(option).collect::<Result<_>>()?)
    }
}
