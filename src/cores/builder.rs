//! Naming a core: as text, or with typed options.

use std::fmt::Display;
use std::str::FromStr;

use super::{
    Architecture, Bus, Core, Effort, End, Frame, Full, ListDecoder, ListStart, Mode, Pipe, Words,
};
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
        CoreBuilder::new("mtf")
    }

    /// A transpose list.
    pub fn transpose() -> CoreBuilder {
        CoreBuilder::new("transpose")
    }

    /// A list in which a symbol moves `k` places towards the front.
    pub fn ahead(k: usize) -> CoreBuilder {
        CoreBuilder::new("ahead").with("k", k)
    }

    /// A list that starts as move-to-front and turns to transpose.
    pub fn hybrid() -> CoreBuilder {
        CoreBuilder::new("hybrid")
    }

    /// Storer and Reif's pipe.
    pub fn pairs() -> CoreBuilder {
        CoreBuilder::new("pairs")
    }

    /// The Burrows–Wheeler transform on a Weavesorter.
    pub fn bwt() -> CoreBuilder {
        CoreBuilder::new("bwt")
    }

    /// LZ77 on a content-addressable memory.
    pub fn lz77() -> CoreBuilder {
        CoreBuilder::new("lz77")
    }

    /// gzip (RFC 1952).
    pub fn gzip() -> CoreBuilder {
        CoreBuilder::new("gzip")
    }

    /// zlib (RFC 1950).
    pub fn zlib() -> CoreBuilder {
        CoreBuilder::new("zlib")
    }

    /// Bare deflate (RFC 1951).
    pub fn deflate() -> CoreBuilder {
        CoreBuilder::new("deflate")
    }

    /// The coprocessor that does both, for LEON2's FPU port.
    pub fn leon2() -> CoreBuilder {
        CoreBuilder::new("leon2")
    }
}

impl CoreBuilder {
    /// The entries of a list.
    pub fn size(self, entries: usize) -> Self {
        self.with("size", entries)
    }

    /// The symbols that are sorted together.
    pub fn block(self, symbols: usize) -> Self {
        self.with("block", symbols)
    }

    /// How far back a match may start.
    pub fn window(self, symbols: usize) -> Self {
        self.with("window", symbols)
    }

    /// The algorithm that the coprocessor is asked for.
    pub fn mode(self, mode: Mode) -> Self {
        self.with("mode", mode)
    }

    /// Whether the coprocessor is built for its `mode` alone.
    pub fn alone(self, is_on: bool) -> Self {
        self.with("alone", if is_on { "on" } else { "off" })
    }

    /// The cells of a pipe or a coprocessor.
    pub fn cells(self, cells: usize) -> Self {
        self.with("cells", cells)
    }

    /// What a pipe does when it is full.
    pub fn full(self, full: Full) -> Self {
        self.with("full", full)
    }

    /// Whether a pipe's cells work one way or both.
    pub fn pipe(self, pipe: Pipe) -> Self {
        self.with("pipe", pipe)
    }

    /// Whether the encoder has a `sync` input.
    pub fn sync(self, is_on: bool) -> Self {
        self.with("sync", if is_on { "on" } else { "off" })
    }

    /// The cells of a pipe that [`Core::bare`] exports.
    pub fn segment(self, cells: usize) -> Self {
        self.with("segment", cells)
    }

    /// How a list's cells are linked.
    pub fn arch(self, architecture: Architecture) -> Self {
        self.with("arch", architecture)
    }

    /// What the cells of a list's decoder hold.
    pub fn decoder(self, decoder: ListDecoder) -> Self {
        self.with("decoder", decoder)
    }

    /// How a list starts.
    pub fn list(self, start: ListStart) -> Self {
        self.with("list", start)
    }

    /// What a list holds.
    pub fn words(self, words: Words) -> Self {
        self.with("words", words)
    }

    /// How hard a deflate compressor tries.
    pub fn effort(self, effort: Effort) -> Self {
        self.with("effort", effort)
    }

    /// Where a deflate decoder's output packet ends.
    pub fn end(self, end: End) -> Self {
        self.with("end", end)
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

    fn new(name: &'static str) -> Self {
        Self { name, options: Vec::new() }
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
