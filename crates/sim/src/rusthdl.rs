//! RustHDL's own simulator, which runs the Rust bodies and never sees the netlist.

use std::collections::HashMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe};

use super::Model;
use super::native;
use systole_base::random::Random;
use systole_base::{Error, Result};
use systole_hdl::Inputs;
use systole_hdl::bit_string::{BitString, word_ranges};
use systole_hdl::types::{Field, Type};

use crate::Design;
use crate::ports::Ports;

/// The clock's place in the row of inputs.
const CLOCK: Range<u32> = 0..1;

pub struct RustHdl {
    top: Box<dyn Inputs>,
    name: String,
    /// For each input signal, where its numbers are in a row of the clock and all input ports.
    inputs: HashMap<usize, Vec<Range<u32>>>,
    /// The bits of each word of the input ports, and its value.
    input_widths: Vec<u32>,
    words: Vec<u64>,
    /// For each output signal, the bits of each word of its ports, and its type.
    outputs: Vec<(Vec<Range<u32>>, Type)>,
    /// Each pass carries a change through one block, and no path visits a node twice.
    most_passes: usize,
}

impl RustHdl {
    pub fn new(design: &Design) -> Result<Self> {
        let mut top = (design.make)();
        let (mut inputs, mut outputs) = (HashMap::new(), Vec::new());
        let (mut input_widths, mut first) = (Vec::new(), CLOCK.end);
        visit_ports(&*top, AtomKind::InputParameter, |atom| {
            let kind = Type::new(atom.descriptor());
            if kind == Type::Clock {
                inputs.insert(atom.id(), vec![CLOCK]);
                return;
            }
            let placed = |bits: Range<u32>| first + bits.start..first + bits.end;
            inputs.insert(atom.id(), kind.number_ranges().into_iter().map(placed).collect());
            input_widths.extend(port_words(&kind).iter().map(|bits| bits.len() as u32));
            first += kind.width();
        });
        visit_ports(&*top, AtomKind::OutputParameter, |atom| {
            let kind = Type::new(atom.descriptor());
            outputs.push((port_words(&kind), kind));
        });
        let listed: Vec<usize> = top.inputs().iter().map(|input| input.identity()).collect();
        if inputs.keys().any(|id| !listed.contains(id)) || listed.len() != inputs.len() {
            let reason = "its `inputs!` must list each of its input signals once".into();
            return Err(Error::Lowering { block: design.name().into(), reason });
        }
        let most_passes = 100 + design.flat.graph.len() + design.flat.probes.len();
        let (name, words) = (design.name().into(), vec![0; input_widths.len()]);
        Ok(Self { top, name, inputs, input_widths, words, outputs, most_passes })
    }

    fn apply(&mut self, clock: u64) -> Result<()> {
        let mut bits = BitString::new(&[clock], CLOCK.end);
        self.words
            .iter()
            .zip(&self.input_widths)
            .for_each(|(word, width)| bits.push(*word, *width));
        for input in self.top.inputs() {
            let mut numbers = self.inputs[&input.identity()].iter();
            input.set(&mut || numbers.next().map_or(0, |place| bits.get(place.clone())));
        }
        // The first pass only moves the inputs in.
        for pass in 0..self.most_passes {
            self.top.update_all();
            if pass > 0 && !self.top.has_changed() {
                return Ok(());
            }
        }
        Err(Error::Mismatch(format!("RustHDL's simulation of `{}` does not settle", self.name)))
    }
}

impl Model for RustHdl {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        self.words.copy_from_slice(inputs);
        self.apply(0)?;
        let (mut signals, mut outputs) = (self.outputs.iter(), outputs.iter_mut());
        visit_ports(&*self.top, AtomKind::OutputParameter, |atom| {
            let Some((words, kind)) = signals.next() else { return };
            let value = kind.read(&atom.vcd());
            for (bits, output) in words.iter().zip(&mut outputs) {
                *output = Some(value.get(bits.clone()));
            }
        });
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        self.apply(1)
    }
}

/// The bits of a signal that each word of its ports has.
fn port_words(kind: &Type) -> Vec<Range<u32>> {
    let words = |wire: &Field| {
        let offset = wire.offset;
        word_ranges(wire.kind.width()).map(move |bits| offset + bits.start..offset + bits.end)
    };
    kind.wires().iter().flat_map(words).collect()
}

/// Calls `visit` on each of the top block's own signals of one direction, in order.
fn visit_ports(top: &dyn Block, direction: AtomKind, visit: impl FnMut(&dyn Atom)) {
    struct Ports<F> {
        depth: usize,
        direction: AtomKind,
        visit: F,
    }
    impl<F: FnMut(&dyn Atom)> Probe for Ports<F> {
        fn visit_start_scope(&mut self, _name: &str, _block: &dyn Block) {
            self.depth += 1;
        }
        fn visit_atom(&mut self, _name: &str, atom: &dyn Atom) {
            if self.depth == 1 && atom.kind() == self.direction {
                (self.visit)(atom);
            }
        }
        fn visit_end_scope(&mut self, _name: &str, _block: &dyn Block) {
            self.depth -= 1;
        }
    }
    top.accept("top", &mut Ports { depth: 0, direction, visit });
}

/// Runs the Rust bodies beside the netlist on random inputs, and refuses the design if they differ.
pub fn cross_check(design: &Design) -> Result<()> {
    /// Cycles times signals, which keeps this to a fraction of a second.
    const BUDGET: usize = 400_000;
    let (mut rust, mut native) = (RustHdl::new(design)?, native::start(design, None));
    let signals: usize = design.flat.probes.iter().map(|probe| probe.cells.unwrap_or(1)).sum();
    let outputs = Ports::new(design.outputs());
    let (mut expected, mut found) = (vec![None; outputs.words()], vec![None; outputs.words()]);
    let mut kinds = Vec::new();
    visit_ports(&*rust.top, AtomKind::InputParameter, |atom| {
        let kind = Type::new(atom.descriptor());
        kinds.extend(
            kind.wires().iter().map(|wire| wire.kind.clone()).filter(|k| *k != Type::Clock),
        );
    });
    let ports = design.inputs();
    let mut random = Random::new(0);
    for cycle in 0..(BUDGET / signals.max(1)).clamp(2, 1000) {
        let mut inputs = Vec::new();
        for (port, kind) in ports.iter().zip(&kinds) {
            match &*port.name {
                "reset" | "rst" if port.width == 1 => inputs.push((cycle % 256 == 0).into()),
                _ => inputs.extend(random_value(kind, &mut random).words()),
            }
        }
        // A body may panic on values that its user never gives it; then there is no more to compare.
        let step = || rust.settle(&inputs, &mut expected).and_then(|()| rust.clock());
        let Ok(stepped) = catch_unwind(AssertUnwindSafe(step)) else { break };
        stepped.and_then(|()| native.settle(&inputs, &mut found)).and_then(|()| native.clock())?;
        if let Some(port) = (0..outputs.words()).find(|port| expected[*port] != found[*port]) {
            let reason = format!(
                "after {cycle} cycles of random input, `{}` is {} in Rust but would be {} in \
                 hardware; look for arithmetic on `.index()`, or a hand-written `hdl`",
                outputs.name_at(port),
                expected[port].unwrap_or(0),
                found[port].unwrap_or(0)
            );
            return Err(Error::Lowering { block: design.name().into(), reason });
        }
    }
    Ok(())
}

/// Often all zeros or all ones; and one that Rust can hold, as an enum has no spare encodings.
fn random_value(kind: &Type, random: &mut Random) -> BitString {
    let mut value = BitString::default();
    for (scalar, bits) in kind.scalars() {
        let fill = (random.below(4) == 0).then(|| [0, u64::MAX][random.below(2)]);
        for word in word_ranges(bits.len() as u32) {
            let number = match scalar {
                Type::Enum { variants, .. } => random.below(variants.len()) as u64,
                _ => fill.unwrap_or_else(|| random.word()),
            };
            value.push(number, word.len() as u32);
        }
    }
    value
}
