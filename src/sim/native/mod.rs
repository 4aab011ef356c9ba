//! The native engine: the flat netlist as a program, with each array's cells in vector lanes.

mod compile;
mod lanes;
mod scalar;
mod schedule;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::Model;
use crate::hdl::flatten::Flat;
use crate::hdl::graph::{Binary, NodeId, mask};
use crate::random::Random;
use crate::{Design, Result};
use lanes::{Arenas, LaneStep, Vector};
use scalar::{Instruction, Slot};

/// What an instruction computes from its operands `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Code {
    /// `c` masks the result. `Gt` and `Ge` have their operands swapped.
    Binary(Binary),
    /// `a ? b : c`.
    Mux,
    /// `a << c | b`.
    Concat,
    /// `a >> b & c`, where `b` is less than 64.
    Slice,
    Parity,
    Copy,
}

#[repr(u8)]
enum Step {
    /// A run of instructions with one code, so that it is decoded once.
    Scalars(Code, Vec<Instruction>),
    #[cfg(target_arch = "x86_64")]
    Machine(x86::Routine),
    Lookup {
        table: usize,
        address: Slot,
        result: Slot,
    },
    Lanes(Vec<LaneStep>),
}

/// Appends a step on lanes to `steps`.
fn append(steps: &mut Vec<Step>, step: LaneStep) {
    match steps.last_mut() {
        Some(Step::Lanes(run)) => run.push(step),
        _ => steps.push(Step::Lanes(vec![step])),
    }
}

#[derive(Clone, Copy)]
enum Place {
    Slot(Slot),
    Lanes(Vector),
}

struct Ram {
    words: Vec<u64>,
    /// In the order of `Memory::nodes`.
    ports: [Slot; 5],
    read_data: Slot,
    mask: u64,
}

#[derive(Default)]
pub struct Native {
    slots: Vec<u64>,
    arenas: Arenas,
    tables: Vec<Vec<u64>>,
    settle: Vec<Step>,
    /// Copies each register's next value, which is never another register, into it.
    updates: Vec<Step>,
    rams: Vec<Ram>,
    inputs: Vec<Slot>,
    outputs: Vec<Slot>,
    places: Vec<Option<Place>>,
    /// Stands in for what hardware leaves undefined; without it that is zero.
    noise: Option<Random>,
}

impl Native {
    pub fn new(design: &Design, power_up: Option<u64>) -> Self {
        let mut native = compile::compile(&design.flat, design.netlist.tables.clone());
        native.noise = power_up.map(Random::new);
        native.power_up(&design.flat);
        native
    }

    fn power_up(&mut self, flat: &Flat) {
        let mut noise = |mask: u64| self.noise.as_mut().map_or(0, Random::word) & mask;
        for register in &flat.registers {
            let bits = mask(flat.graph.width(register.stored));
            let mut value = || register.initial.unwrap_or_else(|| noise(bits));
            match self.places[register.stored] {
                Some(Place::Slot(slot)) => self.slots[slot as usize] = value(),
                Some(Place::Lanes(vector)) => {
                    (0..vector.lanes).for_each(|lane| self.arenas.set(vector, lane, value()));
                }
                None => {}
            }
        }
        for ram in &mut self.rams {
            ram.words.fill_with(|| noise(ram.mask));
            self.slots[ram.read_data as usize] = noise(ram.mask);
        }
    }

    fn run(&mut self, pick: fn(&mut Self) -> &mut Vec<Step>) {
        let steps = std::mem::take(pick(self));
        self.run_steps(&steps);
        *pick(self) = steps;
    }

    fn run_steps(&mut self, steps: &[Step]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: this processor has AVX2.
            return unsafe { self.execute_with_avx2(steps) };
        }
        self.execute(steps);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn execute_with_avx2(&mut self, steps: &[Step]) {
        self.execute(steps);
    }

    #[inline(always)]
    fn execute(&mut self, steps: &[Step]) {
        let slots = &mut self.slots[..];
        for step in steps {
            match step {
                Step::Scalars(code, run) => scalar::execute(*code, run, slots),
                #[cfg(target_arch = "x86_64")]
                Step::Machine(routine) => routine.run(slots),
                Step::Lookup { table, address, result } => {
                    slots[*result as usize] =
                        self.tables[*table][slots[*address as usize] as usize];
                }
                Step::Lanes(run) => {
                    for step in run {
                        self.arenas.execute(step, slots, &self.tables);
                    }
                }
            }
        }
    }
}

impl Model for Native {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        for (slot, value) in self.inputs.iter().zip(inputs) {
            self.slots[*slot as usize] = *value;
        }
        self.run(|native| &mut native.settle);
        for (slot, value) in self.outputs.iter().zip(outputs) {
            *value = Some(self.slots[*slot as usize]);
        }
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        for ram in &mut self.rams {
            let port = |index: usize| self.slots[ram.ports[index] as usize];
            let (write, write_address, data) = (port(0), port(1), port(2));
            let (read, read_address) = (port(3), port(4));
            if read == 1 {
                self.slots[ram.read_data as usize] = match &mut self.noise {
                    Some(noise) if write == 1 && write_address == read_address => {
                        noise.word() & ram.mask
                    }
                    _ => ram.words[read_address as usize],
                };
            }
            if write == 1 {
                ram.words[write_address as usize] = data;
            }
        }
        self.run(|native| &mut native.updates);
        Ok(())
    }

    fn inside(&self, node: NodeId, lane: usize) -> Option<u64> {
        Some(match self.places[node]? {
            Place::Slot(slot) => self.slots[slot as usize],
            Place::Lanes(vector) => self.arenas.get(vector, lane),
        })
    }
}
