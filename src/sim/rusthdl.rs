//! RustHDL's own simulator, which runs the Rust bodies and never sees the netlist.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_hdl::prelude::{Atom, AtomKind, Block, Probe};

use super::Model;
use super::native;
use crate::hdl::Inputs;
use crate::hdl::graph::mask;
use crate::hdl::types::Type;
use crate::random::Random;
use crate::{Design, Error, Result};

pub struct RustHdl {
    top: Box<dyn Inputs>,
    name: String,
    /// For each input signal, the port of each field; `None` for a field without bits.
    fields: HashMap<usize, Vec<Option<usize>>>,
    /// The ports' values, then the clock's.
    values: Vec<u64>,
    /// Each pass carries a change through one block, and no path visits a node twice.
    most_passes: usize,
}

impl RustHdl {
    pub fn new(design: &Design) -> Result<Self> {
        let mut top = (design.make)();
        let count = design.inputs().len();
        let (mut fields, mut ports) = (HashMap::new(), 0..count);
        visit_ports(&*top, AtomKind::InputParameter, |atom, kind| {
            let port = |field: &crate::hdl::types::Field| match field.kind {
                Type::Clock => Some(count),
                _ if field.kind.width() == 0 => None,
                _ => ports.next(),
            };
            fields.insert(atom.id(), kind.fields().iter().map(port).collect());
        });
        let listed: Vec<usize> = top.inputs().iter().map(|input| input.identity()).collect();
        if fields.keys().any(|id| !listed.contains(id)) || listed.len() != fields.len() {
            let reason = "its `inputs!` must list each of its input signals once".into();
            return Err(Error::Lowering { block: design.name().into(), reason });
        }
        let most_passes = 100 + design.flat.graph.len() + design.flat.probes.len();
        Ok(Self {
            top,
            name: design.name().into(),
            fields,
            values: vec![0; count + 1],
            most_passes,
        })
    }

    fn apply(&mut self, clock: u64) -> Result<()> {
        if let Some(last) = self.values.last_mut() {
            *last = clock;
        }
        for input in self.top.inputs() {
            let mut fields = self.fields[&input.identity()].iter();
            input.set(&mut || fields.next().copied().flatten().map_or(0, |port| self.values[port]));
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
        self.values[..inputs.len()].copy_from_slice(inputs);
        self.apply(0)?;
        let mut outputs = outputs.iter_mut();
        visit_ports(&*self.top, AtomKind::OutputParameter, |atom, kind| {
            let values = kind.fields().into_iter().zip(kind.read(&atom.vcd()));
            for ((_, value), output) in values.filter(|v| v.0.kind.width() > 0).zip(&mut outputs) {
                *output = Some(value);
            }
        });
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        self.apply(1)
    }
}

/// Calls `visit` on each of the top block's own signals of one direction, in order.
fn visit_ports(top: &dyn Block, direction: AtomKind, visit: impl FnMut(&dyn Atom, Type)) {
    struct Ports<F> {
        depth: usize,
        direction: AtomKind,
        visit: F,
    }
    impl<F: FnMut(&dyn Atom, Type)> Probe for Ports<F> {
        fn visit_start_scope(&mut self, _name: &str, _block: &dyn Block) {
            self.depth += 1;
        }
        fn visit_atom(&mut self, _name: &str, atom: &dyn Atom) {
            if self.depth == 1 && atom.kind() == self.direction {
                (self.visit)(atom, Type::new(atom.descriptor()));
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
    let (ports, outputs) = (design.inputs(), design.outputs());
    let (mut expected, mut found) = (vec![None; outputs.len()], vec![None; outputs.len()]);
    let limits = input_limits(&*rust.top);
    let mut random = Random::new(0);
    for cycle in 0..(BUDGET / signals.max(1)).clamp(2, 1000) {
        let inputs = ports.iter().zip(&limits).map(|(port, limit)| {
            let is_reset = matches!(&*port.name, "reset" | "rst");
            let value = match random.below(4) {
                _ if is_reset => u64::from(cycle % 256 == 0),
                0 => [0, u64::MAX][random.below(2)],
                _ => random.word(),
            };
            (value & mask(port.width)).min(*limit)
        });
        let inputs: Vec<u64> = inputs.collect();
        // A body may panic on values that its user never gives it; then there is no more to compare.
        let step = || rust.settle(&inputs, &mut expected).and_then(|()| rust.clock());
        let Ok(stepped) = catch_unwind(AssertUnwindSafe(step)) else { break };
        stepped.and_then(|()| native.settle(&inputs, &mut found)).and_then(|()| native.clock())?;
        if let Some(port) = (0..outputs.len()).find(|port| expected[*port] != found[*port]) {
            let reason = format!(
                "after {cycle} cycles of random input, `{}` is {} in Rust but would be {} in \
                 hardware; look for arithmetic on `.index()`, or a hand-written `hdl`",
                outputs[port].name,
                expected[port].unwrap_or(0),
                found[port].unwrap_or(0)
            );
            return Err(Error::Lowering { block: design.name().into(), reason });
        }
    }
    Ok(())
}

/// The largest value of each input that Rust can hold: an enum has no spare encodings.
fn input_limits(top: &dyn Block) -> Vec<u64> {
    let mut limits = Vec::new();
    visit_ports(top, AtomKind::InputParameter, |_, kind| {
        limits.extend(kind.wires().iter().filter_map(|field| match field.kind {
            Type::Clock => None,
            Type::Enum { variants, .. } => Some(variants.len() as u64 - 1),
            _ => Some(u64::MAX),
        }));
    });
    limits
}
