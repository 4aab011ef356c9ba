//! The flat netlist as a list of steps, with each array's cells in vector lanes. It runs on any
//! processor, and keeps every signal.

mod compile;
mod lanes;
mod scalar;
mod schedule;

use crate::Design;
use crate::Model;
use lanes::{Arenas, LaneStep, Vector};
use scalar::{Instruction, Slot};
use systole_base::Result;
use systole_base::random::Random;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{Binary, NodeId, mask};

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
    /// The slots of its ports, in the order of `Memory::nodes`.
    ports: [Slot; 5],
    read_data: Slot,
    mask: u64,
}

#[derive(Default)]
pub struct Interpreter {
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

impl Interpreter {
    pub fn new(design: &Design, power_up: Option<u64>) -> Self {
        let mut program = compile::compile(&design.flat, design.netlist.tables.clone());
        program.noise = power_up.map(Random::new);
        program.power_up(&design.flat);
        for (ram, (memory, _)) in program.rams.iter_mut().zip(&design.flat.memories) {
            let image = memory.image.map_or(&[][..], |image| &design.images[image]);
            ram.words[..image.len()].copy_from_slice(image);
        }
        program
    }

    /// Sets one lane of an input or a register.
    pub fn set(&mut self, node: NodeId, lane: usize, value: u64) {
        match self.places[node] {
            Some(Place::Slot(slot)) => self.slots[slot as usize] = value,
            Some(Place::Lanes(vector)) => self.arenas.set(vector, lane, value),
            None => {}
        }
    }

    /// The contents of a memory.
    pub fn words(&self, memory: usize) -> &[u64] {
        &self.rams[memory].words
    }

    fn power_up(&mut self, flat: &Flat) {
        let mut random = self.noise.take();
        let mut noise = |mask: u64| random.as_mut().map_or(0, Random::word) & mask;
        for register in &flat.registers {
            let bits = mask(flat.graph.width(register.stored));
            for lane in 0..flat.lanes[register.stored].unwrap_or(1) {
                self.set(register.stored, lane, register.initial.unwrap_or_else(|| noise(bits)));
            }
        }
        for ram in &mut self.rams {
            ram.words.fill_with(|| noise(ram.mask));
            self.slots[ram.read_data as usize] = noise(ram.mask);
        }
        self.noise = random;
    }

    fn run(&mut self, pick: fn(&mut Self) -> &mut Vec<Step>) {
        let steps = std::mem::take(pick(self));
        self.run_steps(&steps);
        *pick(self) = steps;
    }

    fn run_steps(&mut self, steps: &[Step]) {
        let slots = &mut self.slots[..];
        for step in steps {
            match step {
                Step::Scalars(code, run) => scalar::execute(*code, run, slots),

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

impl Model for Interpreter {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        for (slot, value) in self.inputs.iter().zip(inputs) {
            self.slots[*slot as usize] = *value;
        }
        self.run(|program| &mut program.settle);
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
        self.run(|program| &mut program.updates);
        Ok(())
    }

    fn inside(&self, node: NodeId, lane: usize) -> Option<u64> {
        Some(match self.places[node]? {
            Place::Slot(slot) => self.slots[slot as usize],
            Place::Lanes(vector) => self.arenas.get(vector, lane),
        })
    }
}
