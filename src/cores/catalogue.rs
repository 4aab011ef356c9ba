//! Every core there is. One that is listed here gets every command and the conformance suite.

use std::fmt::Debug;
use std::io::{BufRead, Write};
use std::sync::Arc;

use super::options::{Choice, OptionInfo, Options, Values};
use super::{Bus, Frame, list};
use crate::stream::shell::{Decoder, Encoder};
use crate::{Design, Direction, Result};

const CATALOGUE: &[CoreInfo] = &[list::MTF, list::TRANSPOSE, list::AHEAD, list::HYBRID];

/// The cores, with their options.
pub fn catalogue() -> &'static [CoreInfo] {
    CATALOGUE
}

/// A core's circuit and software codec, between bytes and a raw code stream.
pub trait Circuit: Debug + Send + Sync {
    fn encoder(&self) -> Encoder;
    fn decoder(&self) -> Decoder;
    /// The array alone, with its paper's ports, as the module `name`. Its header explains them.
    fn bare(&self, direction: Direction, name: &str) -> Result<Design>;
    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()>;
    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()>;
    fn facts(&self) -> Facts;
}

/// What the shared code needs to know of a circuit.
pub struct Facts {
    /// The options that a decoder needs, as the frame's header holds them.
    pub header: u32,
    /// It takes the bytes below this.
    pub alphabet: usize,
    /// Its cells, block or window: the packet length around which it is tested.
    pub size: usize,
    /// The most bits that it writes in a cycle, over any stretch.
    pub peak_bits: usize,
    /// For the datasheet: the encoder and the decoder, and their code stream.
    pub circuit: [String; 2],
    pub format: String,
}

/// An entry of the [`catalogue`].
#[derive(Debug)]
#[non_exhaustive]
pub struct CoreInfo {
    /// Its name in a core's text.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Its papers' names for it, each with the options that it stands for.
    pub aliases: &'static [(&'static str, &'static str)],
    /// Cores, as text, that together use each of its circuits. The conformance suite runs them all.
    pub samples: &'static [&'static str],
    pub(crate) own_options: &'static [OptionInfo],
    /// Checks the combination of options, and may settle their defaults.
    pub(crate) build: fn(&mut Options) -> Result<Arc<dyn Circuit>>,
    /// Its number in a frame's header.
    pub(crate) family: u8,
    /// The options, as text, that a header's bits stand for.
    pub(crate) read_header: fn(u32) -> String,
}

const SHARED_OPTIONS: [OptionInfo; 2] = [
    OptionInfo {
        key: "bus",
        default: None,
        help: "bits of the compressed side; by default the fewest that never slow the byte side",
        accepts: Values::Names(Bus::NAMES),
    },
    OptionInfo {
        key: "frame",
        default: Some("systole"),
        help: "a header, end marker, length and CRC-32 (21 to 24 bytes), or the bare code stream",
        accepts: Values::Names(Frame::NAMES),
    },
];

impl CoreInfo {
    /// Its options.
    pub fn options(&self) -> impl Iterator<Item = OptionInfo> {
        self.own_options.iter().copied().chain(SHARED_OPTIONS)
    }
}
