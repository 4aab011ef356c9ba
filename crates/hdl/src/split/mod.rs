//! The netlist with nothing wider than a word, which is what the native engine computes on.
//!
//! A wide signal becomes several of one name, the lowest word first. A memory becomes one for each
//! word and write enable; a LUT RAM becomes registers.

mod words;

use std::ops::Range;

use crate::bit_string::{BitString, word_ranges};
use crate::graph::{Binary, NodeId, Op};
use crate::index::Index;
use crate::netlist::{Instance, Link, Memory, Module, Netlist, Role, Signal, SignalId, Source};
use words::Words;

pub fn split(netlist: &Netlist) -> Netlist {
    let firsts: Vec<Vec<SignalId>> = netlist.modules.iter().map(first_words).collect();
    let module = |module: &Module| match module.is_template {
        true => Module::default(),
        false => Splitter::new(netlist, module, &firsts).run(),
    };
    Netlist {
        modules: netlist.modules.iter().map(module).collect(),
        tables: netlist.tables.clone(),
    }
}

/// For each signal, the number that its lowest word gets.
fn first_words(module: &Module) -> Vec<SignalId> {
    let mut count = 0;
    let first = |signal: &Signal| {
        let words = word_ranges(signal.width).count();
        count += words;
        count - words
    };
    module.signals.iter().map(first).collect()
}

struct Splitter<'a> {
    netlist: &'a Netlist,
    old: &'a Module,
    firsts: &'a [Vec<SignalId>],
    words: Words<'a>,
    signals: Vec<Signal>,
    memories: Vec<Memory>,
}

impl<'a> Splitter<'a> {
    fn new(netlist: &'a Netlist, old: &'a Module, firsts: &'a [Vec<SignalId>]) -> Self {
        let words = Words::new(&old.graph, &first_words(old));
        Self { netlist, old, firsts, words, signals: Vec::new(), memories: Vec::new() }
    }

    fn run(mut self) -> Module {
        let old = self.old;
        for signal in &old.signals {
            for (word, bits) in word_ranges(signal.width).enumerate() {
                let (role, width) = (self.role(&signal.role, word, &bits), bits.len() as u32);
                let leaf = self.words.of(signal.leaf)[word];
                self.signals.push(Signal { name: signal.name.clone(), width, role, word, leaf });
            }
        }
        for (signal, first) in old.signals.iter().zip(first_words(old)) {
            if let Role::ReadData(memory) = signal.role {
                for (word, bits) in word_ranges(signal.width).enumerate() {
                    self.signals[first + word].role =
                        self.memory(&old.memories[memory], bits, first + word);
                }
            }
        }
        Module {
            path: old.path.clone(),
            instances: old.instances.iter().map(|instance| self.instance(instance)).collect(),
            signals: self.signals,
            graph: self.words.graph,
            memories: self.memories,
            ..Module::default()
        }
    }

    /// The first word of a port of one of this module's instances.
    fn port(&self, instance: usize, port: SignalId) -> SignalId {
        self.firsts[self.old.instances[instance].module][port]
    }

    fn role(&self, role: &Role, word: usize, bits: &Range<u32>) -> Role {
        let part = |node: &NodeId| self.words.of(*node)[word];
        match role {
            Role::Output(node) => Role::Output(part(node)),
            Role::Wire(node) => Role::Wire(part(node)),
            Role::Register { next, initial } => {
                let part_of = |value: &BitString| value.slice(bits.clone());
                Role::Register { next: part(next), initial: initial.as_ref().map(part_of) }
            }
            Role::Child { instance, port, cell } => Role::Child {
                instance: *instance,
                port: self.port(*instance, *port) + word,
                cell: *cell,
            },
            Role::Clock | Role::Input | Role::ReadData(_) => role.clone(),
        }
    }

    fn instance(&self, instance: &Instance) -> Instance {
        let mut links = Vec::new();
        for link in &instance.links {
            let width = self.netlist.modules[instance.module].signals[link.port].width;
            for word in 0..word_ranges(width).count() {
                let source = match &link.source {
                    Source::Node(node) => Source::Node(self.words.of(*node)[word]),
                    Source::Number(_) if word > 0 => Source::Number(Index::Number(0)),
                    Source::Number(number) => Source::Number(number.clone()),
                    Source::Cell { instance, port, cell } => {
                        let port = self.port(*instance, *port) + word;
                        Source::Cell { instance: *instance, port, cell: cell.clone() }
                    }
                };
                let port = self.firsts[instance.module][link.port] + word;
                links.push(Link { port, source, ..link.clone() });
            }
        }
        Instance { name: instance.name.clone(), links, ..*instance }
    }

    /// The role of the signal `id`, which is `bits` of what `memory` reads.
    fn memory(&mut self, memory: &Memory, bits: Range<u32>, id: SignalId) -> Role {
        let old = &self.old.graph;
        let enabled = old.width(memory.write_data) / old.width(memory.write);
        let mut parts = Vec::new();
        for enable in bits.start / enabled..bits.end.div_ceil(enabled) {
            let part = bits.start.max(enable * enabled)..bits.end.min((enable + 1) * enabled);
            let narrow = Memory {
                name: format!("{}.bits_{}", memory.name, part.start),
                write: self.words.bits(memory.write, enable..enable + 1),
                write_address: self.words.of(memory.write_address)[0],
                write_data: self.words.bits(memory.write_data, part.clone()),
                read: self.words.of(memory.read)[0],
                read_address: self.words.of(memory.read_address)[0],
                ..*memory
            };
            if memory.is_lut {
                parts.push(self.register_file(&narrow));
                continue;
            }
            let (role, name) = (Role::ReadData(self.memories.len()), narrow.name.clone());
            self.memories.push(narrow);
            if part.len() as u32 == self.signals[id].width {
                return role;
            }
            parts.push(self.add_signal(name, part.len() as u32, role));
        }
        Role::Wire(self.words.graph.join(&parts))
    }

    fn add_signal(&mut self, name: String, width: u32, role: Role) -> NodeId {
        let leaf = self.words.graph.add(Op::Signal(self.signals.len()), width);
        self.signals.push(Signal { name, width, role, word: 0, leaf });
        leaf
    }

    /// A register for each address. Returns the one that is read.
    fn register_file(&mut self, memory: &Memory) -> NodeId {
        let (width, bits) = (self.words.graph.width(memory.write_data), memory.depth.ilog2());
        let mut values = Vec::new();
        for address in 0..memory.depth {
            let stored =
                self.add_signal(format!("{}.word_{address}", memory.name), width, Role::Input);
            let graph = &mut self.words.graph;
            let address = graph.constant(address as u64, bits);
            let is_here = graph.binary(Binary::Eq, memory.write_address, address);
            let writes = graph.binary(Binary::And, memory.write, is_here);
            let (next, id) = (graph.mux(writes, memory.write_data, stored), self.signals.len() - 1);
            self.signals[id].role = Role::Register { next, initial: None };
            values.push(stored);
        }
        self.words.graph.select(memory.read_address, values)
    }
}
