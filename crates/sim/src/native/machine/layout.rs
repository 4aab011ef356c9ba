//! Where the code keeps each value, and what is there at power-up.
//!
//! All of an array's vectors have lanes of one size, in which a single bit is all ones or all zeros.

use std::collections::HashMap;

use crate::Design;
use crate::Model;
use crate::native::Interpreter;
use systole_hdl::flatten::{Flat, Leaf};
use systole_hdl::graph::{NodeId, Op, mask};

/// The bytes of an AVX2 register. Each vector has this many to spare at both ends.
pub const VECTOR: usize = 32;

/// How far past its start a base's register points, so that a signed byte reaches twice the words.
pub const BIAS: i32 = 128;

/// The number is that of the register that points there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Common = 7,
    Now = 6,
    Next = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Base,
    pub offset: i32,
}

impl Address {
    pub fn plus(self, bytes: isize) -> Self {
        Self { offset: self.offset.wrapping_add(bytes as i32), ..self }
    }

    pub fn next(self) -> Self {
        Self { base: Base::Next, ..self }
    }
}

#[derive(Default)]
pub struct Layout {
    pub common: Vec<u8>,
    pub bank: Vec<u8>,
    /// Of inputs and registers.
    pub homes: HashMap<NodeId, Address>,
    pub outputs: Vec<Address>,
    /// Each has a word to spare, which takes the writes that are not enabled.
    pub memories: Vec<Address>,
    pub tables: Vec<Address>,
    /// The state of a generator, if undefined reads are to give noise.
    pub noise: Option<Address>,
    /// Whether each node never changes.
    pub is_fixed: Vec<bool>,
    /// For each node, another that stands for its whole array; and the bytes of its lanes.
    pub arrays: Vec<NodeId>,
    pub sizes: Vec<usize>,
    splats: HashMap<(u64, usize), Address>,
}

/// The lane that holds `value`.
pub fn as_lane(value: u64, width: u32) -> u64 {
    if width == 1 { value.wrapping_neg() } else { value }
}

impl Layout {
    pub fn new(design: &Design, state: &Interpreter, noise: Option<u64>) -> Self {
        let flat = &*design.flat;
        let mut layout = Self::default();
        layout.find_arrays(flat);
        // `Machine` relies on the ports coming first, and in this order.
        for node in &flat.inputs {
            let home = layout.words(Base::Common, [0]);
            layout.homes.insert(*node, home);
        }
        layout.outputs = flat.outputs.iter().map(|_| layout.words(Base::Common, [0])).collect();
        let (vectors, singles): (Vec<_>, Vec<_>) =
            flat.stored().partition(|node| flat.lanes[*node].is_some());
        for node in singles {
            let home = layout.words(Base::Now, state.inside(node, 0));
            layout.homes.insert(node, home);
        }
        for node in vectors {
            let home = layout.copy(Base::Now, flat, state, node, layout.sizes[node]);
            layout.homes.insert(node, home);
        }
        layout.noise = noise.map(|seed| layout.words(Base::Now, [seed]));
        for memory in 0..flat.memories.len() {
            let home = layout.words(Base::Common, state.words(memory).iter().copied().chain([0]));
            layout.memories.push(home);
        }
        let tables = design.netlist.tables.iter();
        layout.tables =
            tables.map(|table| layout.words(Base::Common, table.iter().copied())).collect();
        layout
    }

    fn find_arrays(&mut self, flat: &Flat) {
        let count = flat.graph.len();
        let mut parents: Vec<NodeId> = (0..count).collect();
        let root = |parents: &mut [NodeId], mut node: NodeId| {
            while parents[node] != node {
                (parents[node], node) = (parents[parents[node]], parents[node]);
            }
            node
        };
        let mut links: Vec<_> = flat.registers.iter().map(|r| (r.stored, r.next)).collect();
        for node in 0..count {
            let operands = flat.operands(node);
            self.is_fixed.push(match flat.graph.op(node) {
                Op::Const(..) => true,
                Op::Signal(leaf) if !matches!(flat.leaves[leaf], Leaf::Gather(_)) => false,
                _ => {
                    flat.lanes[node].is_some()
                        && operands.iter().all(|operand| self.is_fixed[*operand])
                }
            });
            links.extend(operands.iter().map(|operand| (node, *operand)));
        }
        links.retain(|(node, _)| flat.lanes[*node].is_some() && !self.is_fixed[*node]);
        for (node, other) in
            links.iter().filter(|(a, b)| flat.lanes[*a] == flat.lanes[*b] && !self.is_fixed[*b])
        {
            let joined = root(&mut parents, *node);
            parents[joined] = root(&mut parents, *other);
        }
        self.arrays = (0..count).map(|node| root(&mut parents, node)).collect();
        let (mut widths, is_used) = (vec![8; count], flat.cone(flat.roots().chain(flat.stored())));
        for (node, other) in links.into_iter().filter(|link| is_used[link.0]) {
            let widest = &mut widths[self.arrays[node]];
            // A shift's constant amount may be wide, but it is never in a lane.
            let is_amount = matches!(flat.graph.op(node), Op::Binary(op, _, amount)
                if op.shifts() && amount == other && flat.graph.value(amount).is_some());
            *widest = flat
                .graph
                .width(if is_amount { node } else { other })
                .max(flat.graph.width(node))
                .max(*widest);
        }
        self.sizes = self
            .arrays
            .iter()
            .map(|array| widths[*array].next_power_of_two() as usize / 8)
            .collect();
    }

    fn place(&mut self, base: Base, alignment: usize, bytes: impl Iterator<Item = u8>) -> Address {
        let memory = if base == Base::Common { &mut self.common } else { &mut self.bank };
        memory.resize(memory.len().next_multiple_of(alignment), 0);
        let offset = memory.len() as i32;
        memory.extend(bytes);
        Address { base, offset }
    }

    pub fn words(&mut self, base: Base, words: impl IntoIterator<Item = u64>) -> Address {
        self.place(base, 8, words.into_iter().flat_map(u64::to_le_bytes))
    }

    pub fn vector(&mut self, base: Base, size: usize, lanes: &[u64]) -> Address {
        let mut bytes = vec![0; VECTOR];
        lanes.iter().for_each(|lane| bytes.extend(&lane.to_le_bytes()[..size]));
        bytes.resize(bytes.len().next_multiple_of(VECTOR) + VECTOR, 0);
        self.place(base, VECTOR, bytes.into_iter()).plus(VECTOR as isize)
    }

    /// A vector of the values that `node` has in `state`.
    pub fn copy(
        &mut self,
        base: Base,
        flat: &Flat,
        state: &Interpreter,
        node: NodeId,
        size: usize,
    ) -> Address {
        let lane =
            |lane: usize| as_lane(state.inside(node, lane).unwrap_or(0), flat.graph.width(node));
        self.vector(base, size, &(0..flat.lanes[node].unwrap_or(1)).map(lane).collect::<Vec<_>>())
    }

    /// Room for one AVX2 register.
    pub fn register(&mut self) -> Address {
        self.place(Base::Common, VECTOR, [0; VECTOR].into_iter())
    }

    /// One AVX2 register with `value` in every lane.
    pub fn splat(&mut self, value: u64, size: usize) -> Address {
        let key = (value & mask(8 * size as u32), size);
        let bytes = value.to_le_bytes().into_iter().take(size).cycle().take(VECTOR);
        let home = self
            .splats
            .get(&key)
            .copied()
            .unwrap_or_else(|| self.place(Base::Common, VECTOR, bytes));
        *self.splats.entry(key).or_insert(home)
    }

    /// One lane of `node`, which is at `start`.
    pub fn lane(&self, start: Address, node: NodeId, lane: usize) -> Address {
        start.plus((lane * self.sizes[node]) as isize)
    }
}
