//! A design as routines of x86-64 code: one for its outputs, and two for its next state.
//!
//! Each array is one AVX2 loop, or a few if cells hear their neighbours within a cycle. Only
//! registers are kept, in two banks that change places at each edge.

mod allocator;
mod encoding;
mod layout;
mod plan;
mod scalar;
mod terms;
mod vector;

use memmap2::{Mmap, MmapMut};

use super::Interpreter;
use crate::Design;
use crate::Model;
use layout::{Address, BIAS, Base, Layout};
use plan::Goal;
use systole_base::Result;
use systole_hdl::graph::{NodeId, mask};

/// Aligned for vectors and cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u64; 8]);

fn words(lines: &mut [Line]) -> &mut [u64] {
    // SAFETY: a line is eight words, with nothing between or after them.
    unsafe { std::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), 8 * lines.len()) }
}

pub struct Machine {
    design: Design,
    layout: Layout,
    /// For each `Goal`.
    routines: [Mmap; 3],
    /// The common part, and then the two banks.
    memory: Vec<Line>,
    /// The lines at which the present bank and the next start.
    banks: [usize; 2],
    /// The bits that each input has. `memory` starts with a word for each, then one for each output.
    input_masks: Vec<u64>,
}

fn executable(code: &[u8]) -> Option<Mmap> {
    let mut map = MmapMut::map_anon(code.len()).ok()?;
    map.copy_from_slice(code);
    map.make_exec().ok()
}

impl Machine {
    /// In the state of `interpreter`. `None` without AVX2, or without executable memory.
    pub fn new(design: &Design, interpreter: &Interpreter, noise: Option<u64>) -> Option<Self> {
        if !(is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt"))
        {
            return None;
        }
        let flat = &*design.flat;
        let mut layout = Layout::new(design, interpreter, noise);
        let [outputs, edge, quiet_edge] =
            [Goal::Outputs, Goal::Edge, Goal::QuietEdge].map(|goal| {
                let program = plan::plan(flat, &mut layout, interpreter, goal);
                executable(&scalar::assemble(&program, &mut layout))
            });
        let (common, bank) = (layout.common.len().div_ceil(64), layout.bank.len().div_ceil(64));
        // Offsets are 32 bits in the code.
        i32::try_from(64 * (common + 2 * bank)).ok()?;
        let mut memory = vec![Line([0; 8]); common + 2 * bank + 1];
        for (start, bytes) in [(0, &mut layout.common), (common, &mut layout.bank)] {
            let bytes = std::mem::take(bytes);
            for (word, bytes) in words(&mut memory[start..]).iter_mut().zip(bytes.as_chunks().0) {
                *word = u64::from_le_bytes(*bytes);
            }
        }
        Some(Self {
            design: design.clone(),
            input_masks: flat.inputs.iter().map(|node| mask(flat.graph.width(*node))).collect(),
            layout,
            routines: [outputs?, edge?, quiet_edge?],
            memory,
            banks: [common, common + bank],
        })
    }

    /// The engine, in which `interpreter` works out the signals that the code does not keep.
    pub fn revealed_by(self, interpreter: Interpreter) -> Revealed {
        Revealed { machine: self, interpreter, is_current: false }
    }

    #[inline]
    fn run(&mut self, goal: Goal) {
        type Entry = unsafe extern "sysv64" fn(*mut Line, *mut Line, *mut Line);
        let code = &self.routines[goal as usize];
        let common = self.memory.as_mut_ptr().wrapping_byte_offset(BIAS as isize);
        let [now, next] = self.banks.map(|line| common.wrapping_add(line));
        // SAFETY: `assemble` made a function of this type. It touches only what `layout` placed in
        // `memory`: its only computed addresses are values masked to the depth of their table.
        unsafe {
            let entry: Entry = std::mem::transmute(code.as_ptr());
            entry(common, now, next);
        }
    }

    fn stored(&self, node: NodeId, lane: usize) -> u64 {
        let Address { base, offset } = self.layout.lane(self.layout.homes[&node], node, lane);
        let at = offset as usize + if base == Base::Common { 0 } else { 64 * self.banks[0] };
        self.memory[at / 64].0[at / 8 % 8] >> (at % 8 * 8)
            & mask(self.design.flat.graph.width(node))
    }
}

pub struct Revealed {
    machine: Machine,
    interpreter: Interpreter,
    is_current: bool,
}

impl Model for Revealed {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        let machine = &mut self.machine;
        let given = inputs.iter().zip(&machine.input_masks);
        for (word, (value, mask)) in words(&mut machine.memory).iter_mut().zip(given) {
            *word = value & mask;
        }
        machine.run(Goal::Outputs);
        let shown = &words(&mut machine.memory)[machine.input_masks.len()..];
        for (value, word) in outputs.iter_mut().zip(shown) {
            *value = Some(*word);
        }
        self.is_current = false;
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        let Machine { input_masks, memory, .. } = &self.machine;
        let is_quiet = input_masks.is_empty() || memory[0].0[0] == 0;
        self.machine.run(if is_quiet { Goal::QuietEdge } else { Goal::Edge });
        self.machine.banks.reverse();
        Ok(())
    }

    fn reveal(&mut self, inputs: &[u64]) -> Result<()> {
        if std::mem::replace(&mut self.is_current, true) {
            return Ok(());
        }
        let flat = &self.machine.design.flat;
        for node in flat.stored() {
            for lane in 0..flat.lanes[node].unwrap_or(1) {
                self.interpreter.set(node, lane, self.machine.stored(node, lane));
            }
        }
        self.interpreter.settle(inputs, &mut [])
    }

    fn inside(&self, node: NodeId, lane: usize) -> Option<u64> {
        self.interpreter.inside(node, lane)
    }
}
