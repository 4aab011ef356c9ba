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

impl CoreBuilder {
    /// The symbols that are sorted together, or the bytes that an LZ4 or Snappy encoder holds.
    pub fn block(self, symbols: usize) -> Self {
        self.with("block", symbols)
    }

    /// How far back a match may start.
    pub fn window(self, symbols: usize) -> Self {
        self.with("window", symbols)
    }

    /// The cells of a pipe or a coprocessor.
    pub fn cells(self, cells: usize) -> Self {
        self.with("cells", cells)
    }

    /// Whether the encoder has a `sync` input.
    pub fn sync(self, is_on: bool) -> Self {
        self.with("sync", if is_on { "on" } else { "off" })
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

    pub(super) fn new(name: &'static str) -> Self {
        Self { name, options: Vec::new() }
    }

    pub(super) fn with(mut self, key: &str, value: impl Display) -> Self {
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
        Self::new(name.trim(), pairs(options)?)
    }
}

/// Reads `key=value,key=value`.
pub(super) fn pairs(options: &str) -> Result<Vec<(String, String)>> {
    let pair = |option: &str| match option.split_once('=') {
        Some((key, value)) => Ok((key.trim().into(), value.trim().into())),
        None => Err(Error::Usage(format!(
            "`{}` is not an option; write `name:key=value,key=value`",
            option.trim().escape_debug()
        ))),
    };
    options.split(',').filter(|option| !option.trim().is_empty()).map(pair).collect()
}
