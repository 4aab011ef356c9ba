//! Simulation: four engines behind one interface, and the stream driver on top of it.
//!
//! This crate has no stable interface. Use it through `systole`.

pub mod cache;
mod design;
mod driver;
mod icarus;
mod native;
mod ports;
mod rusthdl;
mod samples;
mod traffic;
mod vcd;
mod verilator;
mod watch;

use std::fmt;
use std::io::{Read, Write};
use std::str::FromStr;

use systole_base::error::unknown;
use systole_base::output::OutputFile;
use systole_base::random::Random;
use systole_base::{Error, Result};
use systole_hdl::bit_string::significant_bits;
use systole_hdl::graph::{NodeId, WORD};

pub use design::Design;
pub use native::{Backend, Tuning};
pub use ports::Port;
use ports::Ports;
pub use samples::Samples;
pub use traffic::Packet;
pub use traffic::{Beat, beats_of};
pub use vcd::Depth;
pub use watch::Report;

/// What runs a simulation. All agree, cycle for cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// In-process: the netlist, compiled to machine code. It needs no tool, and is the fastest.
    #[default]
    Native,
    /// RustHDL's simulator, on the Rust source. Slow, but independent of the lowering.
    RustHdl,
    /// Verilator on the exported Verilog. Builds are cached.
    Verilator,
    /// Icarus on the exported Verilog. It powers up with every register unknown.
    Icarus,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Native, Self::RustHdl, Self::Verilator, Self::Icarus];
    const NAMES: [&str; 4] = ["native", "rusthdl", "verilator", "icarus"];
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(Self::NAMES[*self as usize])
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|engine| name.eq_ignore_ascii_case(&engine.to_string()));
        found.copied().ok_or_else(|| unknown("engine", name, &Self::NAMES))
    }
}

/// An engine running one design. Its inputs and outputs are the words of [`Ports`].
trait Model {
    /// Applies `inputs` while the clock is low. A word with unknown bits is `None`.
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()>;
    /// A rising edge, after `settle`.
    fn clock(&mut self) -> Result<()>;
    /// Makes `inside` right for these inputs, after `settle`.
    fn reveal(&mut self, _inputs: &[u64]) -> Result<()> {
        Ok(())
    }
    /// One lane of a node of the flat graph, if the engine can see it.
    fn inside(&self, _node: NodeId, _lane: usize) -> Option<u64> {
        None
    }
}

/// The software on the other side of a design that is not a stream core.
pub trait Host: Send + Sync {
    fn run(
        &self,
        simulator: &mut Simulator,
        input: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<Report>;
}

/// A running design. Step it clock by clock, or, if it is a stream core, [`push`](Self::push)
/// packets through it.
pub struct Simulator {
    design: Design,
    model: Box<dyn Model>,
    input_ports: Ports,
    output_ports: Ports,
    inputs: Vec<u64>,
    outputs: Vec<Option<u64>>,
    settled: bool,
    cycle: u64,
    vcd: Option<vcd::Vcd>,
    samples: Option<Box<Samples>>,
    #[doc(hidden)]
    pub stalls: Option<Random>,
}

impl Simulator {
    /// Powers up `design` with its inputs low. Registers hold zero; under Icarus, unknowns.
    pub fn new(design: &Design, engine: Engine) -> Result<Self> {
        Self::start(design, engine, None)
    }

    /// Powers up with seeded noise in every register and RAM, under the native engine and
    /// Verilator. The others power up as in [`new`](Self::new).
    pub fn with_noise(design: &Design, engine: Engine, seed: u64) -> Result<Self> {
        Self::start(design, engine, Some(seed))
    }

    fn start(design: &Design, engine: Engine, noise: Option<u64>) -> Result<Self> {
        let model: Box<dyn Model> = match engine {
            Engine::Native => native::start(design, noise),
            Engine::RustHdl => Box::new(rusthdl::RustHdl::new(design)?),
            Engine::Verilator => Box::new(verilator::Verilator::new(design, noise)?),
            Engine::Icarus => Box::new(icarus::Icarus::new(design)?),
        };
        Ok(Self::around(design, model))
    }

    /// The native engine on one back end, whatever the environment says; `None` if that cannot run.
    #[doc(hidden)]
    pub fn on_backend(design: &Design, backend: Backend, tuning: Tuning) -> Option<Self> {
        Some(Self::around(design, native::start_with(design, None, backend, tuning)?))
    }

    fn around(design: &Design, model: Box<dyn Model>) -> Self {
        let (input_ports, output_ports) =
            (Ports::new(design.inputs()), Ports::new(design.outputs()));
        Self {
            design: design.clone(),
            model,
            inputs: vec![0; input_ports.words()],
            outputs: vec![None; output_ports.words()],
            input_ports,
            output_ports,
            settled: false,
            cycle: 0,
            vcd: None,
            samples: None,
            stalls: None,
        }
    }

    /// Holds the input port `name` at `value` from now on.
    pub fn set(&mut self, name: &str, value: u64) -> Result<()> {
        self.set_words(name, &[value])
    }

    /// As [`set`](Self::set), for a port of any width. The first byte is lowest, and those that are
    /// missing are zero.
    pub fn set_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte));
        self.set_words(name, &bytes.chunks(8).map(word).collect::<Vec<_>>())
    }

    fn set_words(&mut self, name: &str, value: &[u64]) -> Result<()> {
        let (port, words) = self.input_ports.find("input", name)?;
        let needed = significant_bits(value);
        if needed > u64::from(port.width) {
            let value = if let [only] = value {
                only.to_string()
            } else {
                format!("a value of {needed} bits")
            };
            return Err(Error::Usage(format!(
                "{value} does not fit the {} bits of `{name}`",
                port.width
            )));
        }
        for (at, word) in self.inputs[words].iter_mut().enumerate() {
            *word = value.get(at).copied().unwrap_or(0);
        }
        self.settled = false;
        Ok(())
    }

    /// The value now of a port or, under the native engine, of any of the [`signals`](Self::signals).
    /// It must have at most 64 bits.
    pub fn get(&mut self, name: &str) -> Result<u64> {
        let mut lowest = None;
        match self.read(name, &mut |word| lowest = lowest.or(Some(word)))? {
            ..=WORD => Ok(lowest.unwrap_or(0)),
            width => {
                Err(Error::Usage(format!("`{name}` has {width} bits; read it with `get_bytes`")))
            }
        }
    }

    /// As [`get`](Self::get), for a signal of any width. The first byte is lowest.
    pub fn get_bytes(&mut self, name: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let width = self.read(name, &mut |word| bytes.extend(word.to_le_bytes()))?;
        bytes.truncate(width.div_ceil(8) as usize);
        Ok(bytes)
    }

    /// Gives each word of a signal to `take`, and returns its width.
    fn read(&mut self, name: &str, take: &mut dyn FnMut(u64)) -> Result<u32> {
        self.settle()?;
        if let Some((port, words)) = self.input_ports.get(name) {
            self.inputs[words].iter().copied().for_each(take);
            return Ok(port.width);
        }
        if let Some((port, words)) = self.output_ports.get(name) {
            let unknown =
                || Error::Mismatch(format!("`{name}` is unknown (X) in cycle {}", self.cycle));
            for word in &self.outputs[words] {
                take(word.ok_or_else(unknown)?);
            }
            return Ok(port.width);
        }
        let flat = &self.design.flat;
        let Some((probe, lane)) =
            flat.probes.iter().find_map(|probe| Some((probe, probe.lane_named(name)?)))
        else {
            let known = self.signals();
            return Err(unknown(
                "signal",
                name,
                &known.iter().map(|name| &**name).collect::<Vec<_>>(),
            ));
        };
        self.model.reveal(&self.inputs)?;
        let hidden =
            || Error::Usage(format!("`{name}` is not a port; only the native engine sees inside"));
        for node in &probe.words {
            take(self.model.inside(*node, lane).ok_or_else(hidden)?);
        }
        Ok(flat.width_of(probe))
    }

    /// The ports' names, then the Rust path of every signal within, such as `cells[3].entry`.
    pub fn signals(&self) -> Vec<String> {
        let ports = self.input_ports.iter().chain(self.output_ports.iter());
        let mut names: Vec<String> = ports.map(|(port, _)| port.name.clone()).collect();
        let count = names.len();
        for probe in &self.design.flat.probes {
            if !names[..count].contains(&probe.name) {
                let name = |lane: usize| probe.name.replace("[]", &format!("[{lane}]"));
                names.extend((0..probe.cells.unwrap_or(1)).map(name));
            }
        }
        names
    }

    /// One rising edge of the clock.
    #[inline]
    pub fn step(&mut self) -> Result<()> {
        self.settle()?;
        if let Some(vcd) = &mut self.vcd {
            self.model.reveal(&self.inputs)?;
            vcd.sample(&self.inputs, &self.outputs, &*self.model)?;
        }
        if let Some(samples) = &mut self.samples {
            self.model.reveal(&self.inputs)?;
            samples.add_cycle(&*self.model)?;
        }
        (self.cycle, self.settled) = (self.cycle + 1, false);
        self.model.clock()
    }

    /// The edges so far.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// Records every cycle from now until [`finish`](Self::finish) in `file`, as VCD.
    pub fn record(&mut self, file: OutputFile, depth: Depth) -> Result<()> {
        self.finish()?;
        self.vcd = Some(vcd::Vcd::new(file, &self.design, &*self.model, depth)?);
        Ok(())
    }

    /// Keeps every signal of every cycle from now on, under the native engine.
    #[doc(hidden)]
    pub fn keep_samples(&mut self) {
        self.samples = Some(Box::new(Samples::new(&self.design)));
    }

    #[doc(hidden)]
    pub fn take_samples(&mut self) -> Samples {
        *self.samples.take().unwrap_or_default()
    }

    /// Puts the recording, if there is one, in place. Dropping the simulator tries this too.
    pub fn finish(&mut self) -> Result<()> {
        self.vcd.take().map_or(Ok(()), vcd::Vcd::finish)
    }

    #[inline]
    fn settle(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.settled, true) {
            self.model.settle(&self.inputs, &mut self.outputs)?;
        }
        Ok(())
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Simulator");
        fields.field("design", &self.design).field("cycle", &self.cycle).finish_non_exhaustive()
    }
}
