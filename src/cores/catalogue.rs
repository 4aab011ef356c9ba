//! Every core there is. One that is listed here gets every command and the conformance suite.

use std::fmt::Debug;
use std::io::{BufRead, Read, Write};
use std::sync::Arc;

use super::bounds::Promises;
use super::options::{OptionInfo, Options};
use super::tracing::Subject;
use super::{Chooser, SampleType, bwt, ccsds121, deflate, leon2, list, lz4_snappy, lz77, pairs};
use crate::stream::shell::{Decoder, Encoder, MakeShell};
use crate::{Core, Design, Direction, Result, TextFile, Trace};

const CATALOGUE: &[CoreInfo] = &[
    list::MTF,
    list::TRANSPOSE,
    list::AHEAD,
    list::HYBRID,
    pairs::PAIRS,
    bwt::BWT,
    lz77::LZ77,
    leon2::LEON2,
    deflate::GZIP,
    deflate::ZLIB,
    deflate::DEFLATE,
    lz4_snappy::LZ4,
    lz4_snappy::SNAPPY,
    ccsds121::CCSDS121,
];

/// The cores, with their options.
pub fn catalogue() -> &'static [CoreInfo] {
    CATALOGUE
}

/// The stages between bytes and a raw code stream.
pub trait Stream: Send + Sync {
    fn encoder(&self) -> Encoder;
    fn decoder(&self) -> Decoder;
}

/// A core that has several bytes in a beat, and so builds its own ports.
pub trait WideStream {
    fn shell(&self, direction: Direction) -> MakeShell;
}

/// What a core's ports are.
pub enum Hardware<'a> {
    /// AXI4-Stream, around these stages.
    Stream(&'a dyn Stream),
    /// AXI4-Stream of any width, which the core builds itself.
    Wide(&'a dyn WideStream),
    /// A processor's port.
    Coprocessor(&'a dyn Coprocessor),
}

/// A circuit with ports of its own, and software that drives them.
pub trait Coprocessor {
    /// One direction of `core`, as the module `name`.
    fn design(&self, core: &Core, direction: Direction, name: &str) -> Result<Design>;
    /// Its test bench for `packets`, its drivers, and its datasheet, which is timed on `text`.
    fn files(
        &self,
        core: &Core,
        direction: Direction,
        design: &Design,
        packets: &[Vec<u8>],
        text: &[u8],
    ) -> Result<Vec<TextFile>>;
}

/// A circuit with a paper's array, whose cells `trace` can show.
pub trait Traceable {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace>;
}

/// What is proved of a small core of a family. `core` is its text.
#[derive(Clone, Copy, Debug)]
pub enum Proof {
    /// The module `proof` in `harness` holds the encoder's bare array to `claim`, for `depth` cycles
    /// or for all time.
    Invariant {
        core: &'static str,
        claim: &'static str,
        harness: &'static str,
        depth: Option<usize>,
    },
    /// The decoder undoes the encoder, for `depth` cycles.
    RoundTrip { core: &'static str, depth: usize },
    /// The module `proof` in `harness` holds `subject`, which gets its name, to `claim` for `depth` cycles.
    Own {
        claim: &'static str,
        subject: fn(&str) -> Result<Design>,
        harness: &'static str,
        depth: usize,
    },
    /// The gearbox, the packer, the window and the copier, in place of a core that has too much RAM.
    WideParts,
}

/// A core's circuit and software codec.
pub trait Circuit: Debug + Send + Sync {
    fn hardware(&self) -> Hardware<'_>;
    /// The array alone, with its paper's ports, as the module `name`. Its header explains them.
    fn bare(&self, direction: Direction, name: &str) -> Result<Design>;
    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()>;
    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()>;
    fn facts(&self) -> Facts;
    fn traceable(&self) -> Option<&dyn Traceable> {
        None
    }
    /// For a standard format: a random code stream of about `length` plain bytes, as another encoder
    /// might write it.
    fn foreign_stream(&self, _: &mut Chooser, _length: usize) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }
}

/// What the shared code needs to know of a circuit.
pub struct Facts {
    /// The options that a decoder needs, as the frame's header holds them.
    pub header: u32,
    /// The core takes only the bytes below this.
    pub alphabet: usize,
    /// What its packets are made of.
    pub sample: SampleType,
    /// The code stream has whole blocks of this many samples, so a raw decoder fills its last
    /// block.
    pub block: usize,
    /// The number of its cells, or its block or window. Tests use packets of about this length.
    pub size: usize,
    /// The most bits that the encoder writes in a cycle, over any stretch.
    pub peak_bits: usize,
    /// For the datasheet: descriptions of the encoder and the decoder, and then of their code
    /// stream.
    pub circuit: [String; 2],
    pub format: String,
    /// A packet length that takes it through all its phases, if a few times `size` does not.
    pub period: usize,
    /// Any other packet length at which it starts to work differently.
    pub threshold: usize,
    /// The bytes of text that it takes to use all of its logic, if a few hundred do not.
    pub least_text: usize,
    /// Its encoder flags a packet of more bytes.
    pub longest_packet: usize,
    /// Its encoder has a `sync` input.
    pub syncs: bool,
    /// Its encoder syncs when its input pauses, so that stalls change its bytes.
    pub idles: bool,
    /// The most cycles for which it may work in silence, if they are many.
    pub patience: u64,
    /// The most bytes that it may give without taking any, if they are very many.
    pub burst: u64,
    /// For the encoder and the decoder, the bits that the algorithm makes the cells hold. No
    /// synthesis can use fewer flip-flops.
    pub least_flip_flops: [usize; 2],
    /// The family whose frames it writes, if not its own.
    pub family: Option<u8>,
    pub promises: Promises,
    /// Its code stream is a standard's, with no Systole frame to choose.
    pub is_standard: bool,
}

impl Facts {
    /// Whether a pause in the input may change the output's bytes.
    pub fn heeds_pauses(&self, direction: Direction) -> bool {
        self.idles && direction == Direction::Encode
    }
}

impl Default for Facts {
    fn default() -> Self {
        let (circuit, format) = Default::default();
        Self {
            header: 0,
            alphabet: 256,
            sample: SampleType::BYTE,
            block: 1,
            size: 2,
            peak_bits: 8,
            circuit,
            format,
            period: 0,
            threshold: 0,
            least_text: 0,
            longest_packet: usize::MAX,
            syncs: false,
            idles: false,
            patience: 0,
            burst: 0,
            least_flip_flops: [0; 2],
            family: None,
            promises: Promises::default(),
            is_standard: false,
        }
    }
}

/// Calls its argument on each packet of some data.
pub type Packets<'a> = &'a dyn Fn(&mut dyn FnMut(&mut dyn Read) -> Result<()>) -> Result<()>;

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
    /// Its forms that differ most, as text, which `explore` tries.
    pub(crate) candidates: &'static [&'static str],
    /// Further forms for `explore`, with options that suit its data.
    pub(crate) fit: fn(Packets) -> Result<Vec<String>>,
    pub(crate) proofs: &'static [Proof],
    /// Whether a stream that starts with these bytes, up to four, is of its standard.
    pub(crate) recognizes: fn(&[u8]) -> bool,
    pub(crate) options: &'static [OptionInfo],
    /// Checks the combination of options, and may settle their defaults.
    pub(crate) build: fn(&mut Options) -> Result<Arc<dyn Circuit>>,
    /// Its number in a frame's header; 0 if it has none.
    pub(crate) family: u8,
    /// The options, as text, that a header's bits stand for.
    pub(crate) read_header: fn(u32) -> String,
}

impl CoreInfo {
    /// Its options.
    pub fn options(&self) -> impl Iterator<Item = OptionInfo> {
        self.options.iter().copied()
    }
}
