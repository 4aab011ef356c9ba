//! Random flat netlists with all that the native engine treats specially: arrays, RAMs, tables, delay
//! lines and the idioms. Each back end must run them as the interpreter does.
//!
//! A netlist is spelt by a string of bytes, so that a fuzzer can change it a little at a time.

use std::sync::{Arc, LazyLock};

use systole_base::random::Random;
use systole_hdl::flatten::{Flat, Leaf, Pick, Probe, Register};
use systole_hdl::graph::{Binary, NodeId, Op, mask};
use systole_hdl::netlist::Memory;
use systole_hdl::prelude::*;
use systole_sim::{Backend, Design, Simulator, Tuning};

pub const INPUTS: [(&str, u32); 5] = [("a", 1), ("b", 1), ("c", 3), ("d", 33), ("e", 64)];

/// It lends its ports.
#[derive(LogicBlock, Default)]
struct Shell {
    a: Signal<In, bool>,
    b: Signal<In, bool>,
    c: Signal<In, Bits<3>>,
    d: Signal<In, Bits<33>>,
    e: Signal<In, Bits<64>>,
    x: Signal<Out, Bits<64>>,
    y: Signal<Out, Bits<64>>,
}

inputs!(Shell: a, b, c, d, e);

impl Logic for Shell {
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.e.val();
        self.y.next = self.e.val();
    }
}

/// The lanes of a node, or `None` where it has a single value.
type Shape = Option<usize>;

pub struct Builder<'a> {
    bytes: std::slice::Iter<'a, u8>,
    pub flat: Flat,
    pub tables: Vec<Vec<u64>>,
    /// The nodes that later ones may use.
    nodes: Vec<NodeId>,
    /// Registers that still lack their next values.
    open: Vec<NodeId>,
}

impl<'a> Builder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let (flat, tables, nodes, open) = Default::default();
        let mut builder = Self { bytes: bytes.iter(), flat, tables, nodes, open };
        builder.flat.inputs = INPUTS.map(|input| builder.leaf(Leaf::Input, input.1, None)).into();
        builder.nodes = builder.flat.inputs.clone();
        builder
    }

    fn below(&mut self, limit: usize) -> usize {
        usize::from(self.bytes.next().copied().unwrap_or(0)) % limit
    }

    fn width(&mut self) -> u32 {
        [1, 1, 1, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 48, 63, 64][self.below(20)]
    }

    fn number(&mut self, width: u32) -> u64 {
        let (kind, seed) = (self.below(6), self.below(256) as u64);
        let place = seed as u32 % 64;
        [0, 1, u64::MAX, 1 << place, mask(place), Random::new(seed).word()][kind] & mask(width)
    }

    pub fn leaf(&mut self, leaf: Leaf, width: u32, shape: Shape) -> NodeId {
        self.flat.leaves.push(leaf);
        self.flat.lanes.push(shape);
        self.flat.graph.add(Op::Signal(self.flat.leaves.len() - 1), width)
    }

    /// Gives each node that `make` adds the lanes of its operands.
    pub fn with(&mut self, make: impl FnOnce(&mut systole_hdl::graph::Graph) -> NodeId) -> NodeId {
        let Flat { graph, lanes, .. } = &mut self.flat;
        let node = make(graph);
        for new in lanes.len()..graph.len() {
            lanes.push(graph.op(new).operands().iter().find_map(|operand| lanes[*operand]));
        }
        node
    }

    /// A recent node, more often than not.
    fn any(&mut self, fits: impl Fn(&Flat, NodeId) -> bool) -> NodeId {
        let fitting: Vec<NodeId> =
            self.nodes.iter().rev().copied().filter(|node| fits(&self.flat, *node)).collect();
        let span = [4, 16, 256][self.below(3)].min(fitting.len());
        fitting[self.below(span)]
    }

    /// A value of `width` bits that has the lanes of `shape`, or none.
    fn operand(&mut self, width: u32, shape: Shape) -> NodeId {
        let node = self.any(|flat, node| flat.lanes[node].is_none() || flat.lanes[node] == shape);
        let (kind, whole) = (self.below(8), self.flat.graph.width(node));
        let (number, offset) = (self.number(width), self.below(whole as usize) as u32);
        self.with(|graph| match kind {
            0 => graph.constant(number, width),
            1 | 2 => graph.slice(node, offset, width),
            _ => graph.slice(node, 0, width),
        })
    }

    fn logic(&mut self, width: u32, shape: Shape) -> NodeId {
        use Binary::*;
        let other = self.width();
        let [a, b, c, bit] = [width, width, other, 1].map(|width| self.operand(width, shape));
        let (d, which) = (self.operand(other, shape), self.below(6));
        match self.below(10) {
            0 => self.with(|graph| graph.not(a)),
            1..=3 => self.with(|graph| graph.binary([And, Or, Xor, Add, Sub, Mul][which], a, b)),
            4 => self.with(|graph| graph.binary([Shl, Shr][which % 2], a, c)),
            5 => self.with(|graph| graph.binary([Eq, Ne, Lt, Le, Gt, Ge][which], c, d)),
            6 if width + other <= 64 => self.with(|graph| graph.concat(a, c)),
            7 if which == 0 => self.with(|graph| graph.add(Op::Parity(a), 1)),
            7 if which == 1 && other <= 9 => {
                let mut random = Random::new(self.below(256) as u64);
                self.tables.push((0..1 << other).map(|_| random.word() & mask(width)).collect());
                let table = self.tables.len() - 1;
                self.with(|graph| graph.add(Op::Lookup(table, c), width))
            }
            _ => self.with(|graph| graph.mux(bit, a, b)),
        }
    }

    pub fn register(&mut self, stored: NodeId, next: NodeId) {
        let initial = Some(self.number(self.flat.graph.width(stored)));
        self.flat.registers.push(Register { stored, next, initial });
    }

    /// Each lane takes its neighbour at some distance, or any lane at all.
    fn link(&mut self, lanes: usize) -> NodeId {
        let source =
            self.any(|flat, node| flat.lanes[node].is_some() || flat.inputs.contains(&node));
        let (width, count) = (self.flat.graph.width(source), self.flat.lanes[source].unwrap_or(1));
        let (end, stride, by) = (
            self.operand(width, None),
            [1, 1, 1, 2][self.below(4)],
            [self.below(7), self.below(64)][self.below(2)],
        );
        let pick = |lane: usize| match (stride * lane + by).checked_sub(3) {
            Some(from) if from < count => Pick::Lane(source, from),
            _ if by % 2 == 0 => Pick::Lane(end, 0),
            _ => Pick::Number(lane as u64 & mask(width)),
        };
        self.leaf(Leaf::Gather((0..lanes).map(pick).collect()), width, Some(lanes))
    }

    /// A shift register from the widest input, so that an array's lanes differ.
    fn chain(&mut self, lanes: usize) {
        let (width, input) = (self.width(), self.flat.inputs[4]);
        let first = self.with(|graph| graph.slice(input, 0, width));
        let stored = self.leaf(Leaf::Stored, width, Some(lanes));
        let pick = |lane: usize| {
            lane.checked_sub(1).map_or(Pick::Lane(first, 0), |from| Pick::Lane(stored, from))
        };
        let next = self.leaf(Leaf::Gather((0..lanes).map(pick).collect()), width, Some(lanes));
        self.register(stored, next);
        self.nodes.push(stored);
    }

    fn lanes_joined(&mut self) -> NodeId {
        let source = self.any(|flat, node| flat.lanes[node].is_some() || node == 0);
        let Some(lanes) = self.flat.lanes[source] else { return source };
        let (first, width) = (self.below(lanes), self.flat.graph.width(source));
        let taken = (first..lanes).take((1 + self.below(20)).min(64 / width as usize));
        let parts: Vec<_> =
            taken.map(|at| self.leaf(Leaf::Lane(source, at), width, None)).collect();
        self.with(|graph| graph.join(&parts))
    }

    fn delay_line(&mut self, width: u32) -> NodeId {
        let (mut value, enable) = (self.operand(width, None), self.operand(1, None));
        for _ in 0..=self.below(5) {
            let stored = self.leaf(Leaf::Stored, width, None);
            let next = self.with(|graph| graph.mux(enable, value, stored));
            self.register(stored, next);
            self.nodes.push(stored);
            value = stored;
        }
        value
    }

    pub fn ram(&mut self, depth: usize, ports: [NodeId; 5]) -> NodeId {
        let [write, write_address, write_data, read, read_address] = ports;
        let shown = self.leaf(Leaf::Stored, self.flat.graph.width(write_data), None);
        let (name, words, image, is_lut) = (String::new(), depth, None, false);
        #[rustfmt::skip]
        let memory = Memory {
            name, depth, words, image, is_lut, write, write_address, write_data, read, read_address,
        };
        self.flat.memories.push((memory, shown));
        shown
    }

    /// Several trees of multiplexers over the same values, which may be the words of a LUT RAM.
    fn choices(&mut self, width: u32) -> NodeId {
        let (bits, is_ram) = (1 + self.below(4) as u32, self.below(2) == 0);
        let [write, address, data] = [1, bits, width].map(|width| self.operand(width, None));
        let mut values = Vec::new();
        for place in 0..1 << bits {
            if !is_ram {
                values.push(self.operand(width, None));
                continue;
            }
            let stored = self.leaf(Leaf::Stored, width, None);
            let next = self.with(|graph| {
                let place = graph.constant(place, bits);
                let is_here = graph.binary(Binary::Eq, address, place);
                let writes = graph.binary(Binary::And, write, is_here);
                graph.mux(writes, data, stored)
            });
            self.register(stored, next);
            values.push(stored);
        }
        for _ in 0..=self.below(4) {
            let index = self.operand(bits, None);
            let chosen = self.with(|graph| graph.select(index, values.clone()));
            self.nodes.push(chosen);
        }
        values[self.below(values.len())]
    }

    /// Parities side by side, or steps of a CRC.
    fn linear(&mut self, width: u32, shape: Shape) -> NodeId {
        let (value, is_serial) = (self.operand(width, shape), self.below(2) == 0);
        let taps: Vec<u64> = (0..=self.below(16)).map(|_| self.number(width)).collect();
        self.with(|graph| {
            let (mut state, mut parities) = (value, Vec::new());
            for taps in taps {
                let (taps, one) = (graph.constant(taps, width), graph.constant(1, 1));
                let (tapped, bit) =
                    (graph.binary(Binary::And, value, taps), graph.slice(state, 0, 1));
                let shifted = graph.binary(Binary::Shr, state, one);
                let flipped = graph.binary(Binary::Xor, shifted, taps);
                state = graph.mux(bit, flipped, shifted);
                parities.push(graph.add(Op::Parity(tapped), 1));
            }
            if is_serial { state } else { graph.join(&parities) }
        })
    }

    /// Logic on one value alone, or a record that is assigned field by field.
    fn long_logic(&mut self, width: u32) -> NodeId {
        let (only, others) = (self.operand(width, None), self.nodes.clone());
        if self.below(2) == 0 {
            let (bit, old) = (self.operand(1, None), self.operand(width, None));
            let field = |graph: &mut systole_hdl::graph::Graph, at: u32| {
                let [new, old] = [only, old].map(|whole| graph.slice(whole, at, 3.min(width - at)));
                graph.mux(bit, new, old)
            };
            return self.with(|graph| {
                let fields: Vec<_> = (0..width).step_by(3).map(|at| field(graph, at)).collect();
                graph.join(&fields)
            });
        }
        self.nodes = vec![only];
        for _ in 0..self.below(16) {
            let width = self.width();
            let node = self.logic(width, None);
            self.nodes.push(node);
        }
        std::mem::replace(&mut self.nodes, others).pop().unwrap_or(only)
    }

    fn grow(&mut self, arrays: [usize; 2]) {
        let (width, lanes) = (self.width(), arrays[self.below(2)]);
        let shape = (self.below(4) == 0).then_some(lanes);
        let node = match self.below(24) {
            0..=3 => {
                let stored = self.leaf(Leaf::Stored, width, shape);
                self.open.push(stored);
                stored
            }
            4 | 11 => self.link(lanes),
            12 => return self.chain(lanes),
            5 => self.lanes_joined(),
            6 => self.delay_line(width),
            7 => {
                let bits = 1 + self.below(9) as u32;
                let ports = [1, bits, width, 1, bits].map(|width| self.operand(width, None));
                self.ram(1 << bits, ports)
            }
            8 => self.choices(width),
            9 => self.linear(width, shape),
            10 => self.long_logic(width),
            _ => self.logic(width, shape),
        };
        self.nodes.push(node);
        // Otherwise most logic would reach no register, and never be compiled.
        if self.below(3) == 0 {
            let stored =
                self.leaf(Leaf::Stored, self.flat.graph.width(node), self.flat.lanes[node]);
            self.register(stored, node);
        }
        if !self.open.is_empty() && self.below(6) == 0 {
            self.close();
        }
    }

    fn close(&mut self) {
        let stored = self.open.remove(0);
        let (width, shape) = (self.flat.graph.width(stored), self.flat.lanes[stored]);
        let (value, enable) = (self.operand(width, shape), self.operand(1, shape));
        let next = self.with(|graph| graph.mux(enable, value, stored));
        self.register(stored, next);
    }

    /// The design, in which each register and input has a probe.
    pub fn finish(mut self, outputs: [NodeId; 2]) -> Design {
        static SHELL: LazyLock<Design> =
            LazyLock::new(|| Design::unchecked("random", Shell::default).unwrap());
        let probe = |node: NodeId| {
            let cells = self.flat.lanes[node];
            let name = format!("node_{node}{}", if cells.is_some() { "[]" } else { "" });
            Probe { name, words: vec![node], cells, is_register: false }
        };
        self.flat.probes = self.flat.stored().chain(self.flat.inputs.clone()).map(probe).collect();
        self.flat.outputs = outputs.into();
        let mut design = SHELL.clone();
        design.flat = Arc::new(self.flat);
        Arc::make_mut(&mut design.netlist).tables = self.tables;
        design
    }
}

/// Runs the netlist that `bytes` spell on `backends`, and returns how often its registers changed.
pub fn agree(bytes: &[u8], backends: &[Backend]) -> usize {
    let mut builder = Builder::new(bytes);
    let (mut random, calm) = (Random::new(builder.below(256) as u64), builder.below(7));
    let tolerance = [0.0, 0.02, 0.2][builder.below(3)];
    let cycles = [200, 200, 400, 1300][builder.below(4)];
    let arrays = [(); 2].map(|()| 1 + builder.below(70));
    while builder.bytes.len() > 64 {
        builder.grow(arrays);
    }
    while !builder.open.is_empty() {
        builder.close();
    }
    let outputs = [64, 64].map(|width| builder.operand(width, None));
    let design = builder.finish(outputs);

    // It specialises at once, on assumptions that often fail, and for any phase however short.
    let tuning =
        Tuning { delay: 0, stride: 1, batches: 1, tolerance, least_gain: 0.0, switch_cost: 0 };
    let start = |backend: &Backend| Simulator::on_backend(&design, *backend, tuning).unwrap();
    let mut all: Vec<Simulator> =
        [Backend::Interpreter].iter().chain(backends).map(start).collect();
    let (signals, mut last, mut changes) = (all[0].signals(), Vec::new(), 0);
    for cycle in 0..cycles {
        // The narrow inputs change seldom, as a core's controls do.
        for (port, width) in INPUTS {
            if random.below(if width < 8 { 1 << (2 * calm) } else { 1 + calm }) == 0 {
                let value = random.word() & mask(width);
                all.iter_mut().for_each(|one| one.set(port, value).unwrap());
            }
        }
        let is_thorough = cycle % 67 == 66 || cycle + 1 == cycles;
        let names = if is_thorough { &signals[..] } else { &signals[INPUTS.len()..][..2] };
        let mut shown = all
            .iter_mut()
            .map(|one| names.iter().map(|name| one.get(name).unwrap()).collect::<Vec<u64>>());
        let expected = shown.next().unwrap();
        for (values, backend) in shown.zip(backends) {
            let wrong = values.iter().zip(&expected).position(|(a, b)| a != b);
            assert_eq!(wrong.map(|at| &names[at]), None, "{backend:?}, in cycle {cycle}");
        }
        if is_thorough {
            changes += last.iter().zip(&expected).filter(|(a, b)| a != b).count();
            last = expected;
        }
        all.iter_mut().for_each(|one| one.step().unwrap());
    }
    changes
}
