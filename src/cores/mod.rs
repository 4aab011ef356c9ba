//! Cores: a circuit from the catalogue, with its options, its frame and its ports.

mod baselines;
mod bounds;
mod builder;
mod bwt;
mod catalogue;
mod ccsds121;
mod codec;
mod deflate;
mod foreign;
mod leon2;
mod list;
mod lz4_snappy;
mod lz77;
mod options;
mod pairs;
pub mod rom;
mod sample;
mod tracing;
mod wide;

use std::fmt;
use std::sync::Arc;

use crate::choice::choices;
use crate::stream::Pipeline;
use crate::stream::frame::{FrameReader, FrameWriter, Header};
use crate::stream::shell::{self, MakeShell};
use crate::{Design, Error, Result, dma};
pub(crate) use baselines::{BASELINES, Compressor};
pub use bounds::{Bounds, Limit};
pub use builder::CoreBuilder;
use catalogue::{Circuit, Coprocessor, Hardware};
pub use catalogue::{CoreInfo, catalogue};
pub(crate) use catalogue::{Facts, Proof};
pub use ccsds121::Predictor;
pub use codec::decompress;
pub(crate) use foreign::Chooser;
pub use leon2::Mode;
pub use list::{Architecture, ListDecoder, ListStart, Words};
pub use options::OptionInfo;
use options::Options;
pub use pairs::{Full, Pipe};
pub(crate) use sample::SampleType;
use systole_base::error::unknown;
pub use wide::{Effort, End};

choices! {
    /// The width of a core's compressed side. It does not change the bytes.
    pub enum Bus {
        /// One byte.
        Bits8 = "8",
        /// Two bytes.
        Bits16 = "16",
        /// Four bytes.
        Bits32 = "32",
        /// Eight bytes, for the cores of standard formats; and so are the next two.
        Bits64 = "64",
        /// Sixteen bytes.
        Bits128 = "128",
        /// Thirty-two bytes.
        Bits256 = "256",
    }
}

choices! {
    /// What surrounds a core's code stream.
    pub enum Frame {
        /// A header that names the core, an end marker, and the original's length and CRC-32.
        Systole = "systole",
        /// Nothing.
        Raw = "raw",
        /// That of the core's own standard, for LZ4 and Snappy.
        Standard = "standard",
    }
}

/// Which half of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The encoder.
    Encode,
    /// The decoder.
    Decode,
}

impl fmt::Display for Direction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(if *self == Self::Encode { "encoder" } else { "decoder" })
    }
}

/// A compressor that can be built: an encoder, a decoder, and software that gives the same bytes.
///
/// Parse one from its text, such as `"mtf:size=128"`, or start from a constructor such as
/// [`Core::mtf`]. It displays as its shortest text.
#[derive(Clone)]
pub struct Core {
    info: &'static CoreInfo,
    options: Options,
    circuit: Arc<dyn Circuit>,
}

impl Core {
    fn new(name: &str, given: Vec<(String, String)>) -> Result<Self> {
        let (info, mut options) = Self::options_of(name, given)?;
        match (info.build)(&mut options) {
            Ok(circuit) => Ok(Self::with_circuit(info, options, circuit)),
            Err(refusal) => Err(Error::Usage(match Self::mended(info, options) {
                Some(nearest) => format!("{refusal}; the nearest that can is `{nearest}`"),
                None => refusal.to_string(),
            })),
        }
    }

    fn options_of(
        name: &str,
        given: Vec<(String, String)>,
    ) -> Result<(&'static CoreInfo, Options)> {
        let names = |info: &'static CoreInfo| {
            [(info.name, "")].into_iter().chain(info.aliases.iter().copied())
        };
        let known: Vec<_> =
            catalogue().iter().flat_map(|info| names(info).map(move |name| (info, name))).collect();
        let (info, (_, implied)) =
            known.iter().find(|(_, known)| known.0 == name).ok_or_else(|| {
                unknown("core", name, &known.iter().map(|(_, known)| known.0).collect::<Vec<_>>())
            })?;
        let given = [builder::pairs(implied)?, given].concat();
        Ok((info, Options::new(info.name, info.options(), &given)?))
    }

    /// The nearest core that can be built. Each refusal mends one option, and may so uncover
    /// another.
    fn mended(info: &'static CoreInfo, mut options: Options) -> Option<Self> {
        let circuit = info.options().find_map(|_| (info.build)(&mut options).ok())?;
        Some(Self::with_circuit(info, options, circuit))
    }

    fn with_circuit(
        info: &'static CoreInfo,
        mut options: Options,
        circuit: Arc<dyn Circuit>,
    ) -> Self {
        if let Hardware::Stream(_) = circuit.hardware() {
            options.default_to("bus", circuit.facts().peak_bits.next_power_of_two().clamp(8, 32));
        }
        Self { info, options, circuit }
    }

    /// The same core, but for `changes` to its options.
    pub(crate) fn with_options(&self, changes: &[(&str, &str)]) -> Result<Self> {
        let kept = self.options().filter(|(key, _)| changes.iter().all(|change| change.0 != *key));
        let owned = |(key, value): (&str, &str)| (key.to_owned(), value.to_owned());
        Self::new(
            self.info.name,
            kept.map(owned).chain(changes.iter().copied().map(owned)).collect(),
        )
    }

    /// Its entry in the catalogue.
    pub fn info(&self) -> &'static CoreInfo {
        self.info
    }

    /// Every option with its value, the defaults too.
    pub fn options(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.options.all()
    }

    /// Its hardware, under a name that no other core has, such as `mtf_size128_enc`.
    ///
    /// A coprocessor's encoder only compresses, and its decoder does both.
    pub fn design(&self, direction: Direction) -> Result<Design> {
        let name = self.top(if direction == Direction::Encode { "enc" } else { "dec" });
        if let Some(coprocessor) = self.coprocessor() {
            return Ok(self.with_facts(direction, coprocessor.design(self, direction, &name)?));
        }
        let make = self.shell(direction);
        let mut design =
            self.with_facts(direction, Design::lowered(&name, Arc::new(move || make()))?);
        design.header = format!("The {direction} of `{self}`.\n\n{}", include_str!("ports.txt"));
        if self.facts().syncs && direction == Direction::Encode {
            design.header += "sync      A rising edge pushes out all that has entered, and keeps the dictionary.\n";
        }
        Ok(design)
    }

    /// Its hardware from memory to memory, with an AXI4 manager, AXI4-Lite registers and an interrupt,
    /// under a name such as `gzip_dma_enc`. The manager is as wide as `bus`, and at least 32 bits.
    pub fn dma(&self, direction: Direction) -> Result<Design> {
        if self.coprocessor().is_some() {
            return Err(Error::Usage(format!(
                "DMA needs a stream core; `{}` is driven by its processor",
                self.info.name
            )));
        }
        let is_decoder = direction == Direction::Decode;
        let name = self.top(if is_decoder { "dma_dec" } else { "dma_enc" });
        let identity = dma::Identity { name: self.to_string(), is_decoder };
        // A pause is only the memory's, and must not change a job's bytes.
        let shell = match self.facts().heeds_pauses(direction) {
            true => self.with_options(&[("idle", "0"), ("sync", "on")])?.shell(direction),
            false => self.shell(direction),
        };
        let geometry = dma::Geometry::of_bus(self.bus_bytes());
        let make = Arc::new(move || dma::around(shell(), &identity, geometry));
        let header = format!(
            "The {direction} of `{self}`, from memory to memory.\n\n{}",
            include_str!("dma_ports.txt")
        );
        Ok(self.with_facts(direction, Design::lowered(&name, make)?).explained(&header))
    }

    /// Its array alone, with the ports of its paper, which the top module's header explains.
    pub fn bare(&self, direction: Direction) -> Result<Design> {
        let suffix = if direction == Direction::Encode { "bare_enc" } else { "bare_dec" };
        let mut design = self.circuit.bare(direction, &self.top(suffix))?;
        design.header = format!("The array of the {direction} of `{self}`.\n{}", design.header);
        Ok(design)
    }

    fn with_facts(&self, direction: Direction, mut design: Design) -> Design {
        let facts = self.facts();
        (design.patience, design.burst) = (facts.patience, facts.burst);
        design.least_flip_flops = facts.least_flip_flops[direction as usize];
        design
    }

    /// The stream ports and stages of a core that is no coprocessor.
    fn shell(&self, direction: Direction) -> MakeShell {
        match (self.circuit.hardware(), self.options.choice("bus")) {
            (Hardware::Wide(stream), _) => stream.shell(direction),
            (_, Bus::Bits8) => self.shell_with_bus::<1>(direction),
            (_, Bus::Bits16) => self.shell_with_bus::<2>(direction),
            _ => self.shell_with_bus::<4>(direction),
        }
    }

    fn shell_with_bus<const K: usize>(&self, direction: Direction) -> MakeShell {
        let (core, syncs) = (self.clone(), self.facts().syncs);
        match direction {
            Direction::Encode if syncs => {
                Arc::new(move || Box::new(shell::encoder::<K, 1>(core.encoder())))
            }
            Direction::Encode => Arc::new(move || Box::new(shell::encoder::<K, 0>(core.encoder()))),
            Direction::Decode => {
                Arc::new(move || Box::new(shell::decoder::<K>(core.decoder(), syncs)))
            }
        }
    }

    /// The bytes of a stream core's compressed side.
    pub(crate) fn bus_bytes(&self) -> usize {
        1 << self.options.choice::<Bus>("bus") as u32
    }

    pub(crate) fn encoder(&self) -> shell::Encoder {
        let Hardware::Stream(stream) = self.circuit.hardware() else { return Pipeline::default() };
        match self.is_framed() {
            true => Pipeline::of("frame", FrameWriter::new(self.header(), stream.encoder())),
            false => stream.encoder(),
        }
    }

    pub(crate) fn decoder(&self) -> shell::Decoder {
        let Hardware::Stream(stream) = self.circuit.hardware() else { return Pipeline::default() };
        match self.is_framed() {
            true => Pipeline::of("frame", FrameReader::new(self.header(), stream.decoder())),
            false => stream.decoder(),
        }
    }

    fn top(&self, suffix: &str) -> String {
        let part = |(key, value): (&str, &str)| match value.parse::<usize>() {
            Ok(_) => format!("{key}{value}_"),
            Err(_) if value == "on" => format!("{key}_"),
            Err(_) if value == "off" => format!("no_{key}_"),
            Err(_) => format!("{value}_"),
        };
        format!(
            "{}_{}{suffix}",
            self.info.name,
            self.options.changed().map(part).collect::<String>()
        )
    }

    pub(crate) fn is_framed(&self) -> bool {
        self.options.is("frame", "systole") || self.facts().family.is_some()
    }

    pub(crate) fn coprocessor(&self) -> Option<&dyn Coprocessor> {
        match self.circuit.hardware() {
            Hardware::Coprocessor(coprocessor) => Some(coprocessor),
            Hardware::Stream(_) | Hardware::Wide(_) => None,
        }
    }

    fn header(&self) -> Header {
        let facts = self.facts();
        Header { family: facts.family.unwrap_or(self.info.family), options: facts.header }
    }

    pub(crate) fn facts(&self) -> Facts {
        self.circuit.facts()
    }
}

impl fmt::Display for Core {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.options.fmt(out)
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Core({self})")
    }
}

impl PartialEq for Core {
    fn eq(&self, other: &Self) -> bool {
        self.info.name == other.info.name && self.options().eq(other.options())
    }
}

impl Eq for Core {}
