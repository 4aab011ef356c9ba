//! Combinational logic as a graph in which every node has a width and equal nodes are one node.
//!
//! A node's operands come before it, so the order of the nodes is an order of evaluation.

mod simplify;

use std::collections::HashMap;

use crate::bit_string::{BitString, word_ranges};

/// The widest value that a node of a constant holds, and that the native engine computes on.
pub const WORD: u32 = 64;
/// The widest that a wire may be.
pub const MAX_WIDTH: u32 = 8192;
/// The width that stands for the Verilog parameter `WIDTH`.
pub const PAYLOAD_WIDTH: u32 = 1 << 20;

pub type NodeId = usize;

/// The lowest `width` bits set.
pub fn mask(width: u32) -> u64 {
    !u64::MAX.unbounded_shl(width)
}

/// Operands have one width, except a shift's amount. Arithmetic wraps at that width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binary {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Binary {
    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub fn shifts(self) -> bool {
        matches!(self, Self::Shl | Self::Shr)
    }

    /// The result, where `mask` has the bits of the result's width.
    #[inline(always)]
    pub fn apply(self, a: u64, b: u64, mask: u64) -> u64 {
        let amount = b.min(64) as u32;
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b) & mask,
            Self::Sub => a.wrapping_sub(b) & mask,
            Self::Mul => a.wrapping_mul(b) & mask,
            Self::Shl => a.unbounded_shl(amount) & mask,
            Self::Shr => a.unbounded_shr(amount) & mask,
            Self::Eq => u64::from(a == b),
            Self::Ne => u64::from(a != b),
            Self::Lt => u64::from(a < b),
            Self::Le => u64::from(a <= b),
            Self::Gt => u64::from(a > b),
            Self::Ge => u64::from(a >= b),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A value, with zeros above its word; and the number of the name that the source gave it.
    Const(u64, Option<usize>),
    /// A leaf, whose meaning belongs to the graph's owner.
    Signal(usize),
    Not(NodeId),
    Parity(NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Condition, value if true, value if false.
    Mux(NodeId, NodeId, NodeId),
    /// The node's width of bits, from an offset up.
    Slice(NodeId, u32),
    /// High part, low part.
    Concat(NodeId, NodeId),
    /// A table of the netlist, and an address that spans it exactly.
    Lookup(usize, NodeId),
}

impl Op {
    pub fn map(self, mut new: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Const(..) | Self::Signal(_) => self,
            Self::Not(a) => Self::Not(new(a)),
            Self::Parity(a) => Self::Parity(new(a)),
            Self::Binary(op, a, b) => Self::Binary(op, new(a), new(b)),
            Self::Mux(condition, a, b) => Self::Mux(new(condition), new(a), new(b)),
            Self::Slice(a, offset) => Self::Slice(new(a), offset),
            Self::Concat(high, low) => Self::Concat(new(high), new(low)),
            Self::Lookup(table, address) => Self::Lookup(table, new(address)),
        }
    }

    pub fn operands(self) -> Vec<NodeId> {
        let mut operands = Vec::new();
        self.map(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<(Op, u32)>,
    known: HashMap<(Op, u32), NodeId>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn op(&self, node: NodeId) -> Op {
        self.nodes[node].0
    }

    /// Makes a node compute something else, from earlier nodes of the right widths.
    pub fn replace(&mut self, node: NodeId, op: Op) {
        self.nodes[node].0 = op;
    }

    pub fn width(&self, node: NodeId) -> u32 {
        self.nodes[node].1
    }

    pub fn value(&self, node: NodeId) -> Option<u64> {
        match self.op(node) {
            Op::Const(value, _) => Some(value),
            _ => None,
        }
    }

    /// The node for `op`, or a simpler one with the same value.
    pub fn add(&mut self, op: Op, width: u32) -> NodeId {
        assert!(self.widths_agree(op, width), "{op:?} cannot have {width} bits");
        if let Some(simpler) = self.simplify(op, width) {
            return simpler;
        }
        *self.known.entry((op, width)).or_insert_with(|| {
            self.nodes.push((op, width));
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: u64, width: u32) -> NodeId {
        self.add(Op::Const(value, None), width)
    }

    pub fn wide_constant(&mut self, value: &BitString) -> NodeId {
        let words = value.words().iter().zip(word_ranges(value.width()));
        let words: Vec<_> =
            words.map(|(word, bits)| self.constant(*word, bits.len() as u32)).collect();
        self.join(&words)
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        self.add(Op::Not(a), self.width(a))
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.add(Op::Binary(op, a, b), if op.compares() { 1 } else { self.width(a) })
    }

    pub fn mux(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> NodeId {
        self.add(Op::Mux(condition, a, b), self.width(a))
    }

    /// The one of `values` that `index` numbers, as a tree of multiplexers. It spans them exactly.
    pub fn select(&mut self, index: NodeId, mut values: Vec<NodeId>) -> NodeId {
        for bit in 0..self.width(index) {
            let is_odd = self.slice(index, bit, 1);
            values = values.chunks(2).map(|pair| self.mux(is_odd, pair[1], pair[0])).collect();
        }
        values[0]
    }

    pub fn concat(&mut self, high: NodeId, low: NodeId) -> NodeId {
        self.add(Op::Concat(high, low), self.width(high) + self.width(low))
    }

    /// What a node is a concatenation of, the lowest first; or the node alone.
    pub fn parts(&self, node: NodeId) -> Vec<NodeId> {
        let (mut parts, mut pending) = (Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            match self.op(node) {
                Op::Concat(high, low) => pending.extend([high, low]),
                _ => parts.push(node),
            }
        }
        parts
    }

    /// The concatenation of `parts`, the lowest first, in which neighbours that can be one are one.
    pub fn join(&mut self, parts: &[NodeId]) -> NodeId {
        let mut merged: Vec<NodeId> = Vec::new();
        for high in parts.iter().flat_map(|part| self.parts(*part)).collect::<Vec<_>>() {
            let both = merged.last().and_then(|low| self.merge(high, *low));
            merged.truncate(merged.len() - usize::from(both.is_some()));
            merged.push(both.unwrap_or(high));
        }
        self.balanced(&merged)
    }

    /// As [`join`](Self::join), but parts that all choose on one condition become one choice.
    pub fn join_choices(&mut self, parts: &[NodeId]) -> NodeId {
        let Op::Mux(test, ..) = self.op(parts[0]) else { return self.join(parts) };
        let sides = parts.iter().map(|part| match self.op(*part) {
            Op::Mux(same, a, b) if same == test => Some((a, b)),
            _ => None,
        });
        let Some((a, b)) = sides.collect::<Option<(Vec<_>, Vec<_>)>>() else {
            return self.join(parts);
        };
        let (a, b) = (self.join_choices(&a), self.join_choices(&b));
        self.mux(test, a, b)
    }

    /// Concatenates as a balanced tree, so that finding one of many parts takes few steps.
    fn balanced(&mut self, parts: &[NodeId]) -> NodeId {
        if let [only] = parts {
            return *only;
        }
        let (low, high) = parts.split_at(parts.len() / 2);
        let (low, high) = (self.balanced(low), self.balanced(high));
        self.concat(high, low)
    }

    /// One node for two neighbours, if they are constants or adjacent bits of one node.
    fn merge(&mut self, high: NodeId, low: NodeId) -> Option<NodeId> {
        let (split, width) = (self.width(low), self.width(high) + self.width(low));
        match (self.op(high), self.op(low)) {
            (Op::Const(high, _), Op::Const(low, _)) if width <= WORD || high == 0 => {
                Some(self.constant(high.unbounded_shl(split) | low, width))
            }
            (Op::Slice(a, above), Op::Slice(b, below)) if a == b && above == below + split => {
                Some(self.slice(a, below, width))
            }
            _ => None,
        }
    }

    /// `width` bits of `a` from `offset` up, with zeros where `a` has none.
    pub fn slice(&mut self, a: NodeId, offset: u32, width: u32) -> NodeId {
        let present = self.width(a).saturating_sub(offset).min(width);
        if present == 0 {
            return self.constant(0, width);
        }
        let low = self.add(Op::Slice(a, offset), present);
        if present == width {
            return low;
        }
        let zeros = self.constant(0, width - present);
        self.concat(zeros, low)
    }

    /// Marks the nodes that `roots` depend on.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        self.cone_through(roots, |node| self.op(node).operands())
    }

    /// Like `cone`, where each node depends on its `operands`, which must come before it.
    pub fn cone_through(
        &self,
        roots: impl IntoIterator<Item = NodeId>,
        operands: impl Fn(NodeId) -> Vec<NodeId>,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        roots.into_iter().for_each(|root| reached[root] = true);
        for node in (0..self.len()).rev() {
            if reached[node] {
                operands(node).into_iter().for_each(|operand| reached[operand] = true);
            }
        }
        reached
    }

    fn widths_agree(&self, op: Op, width: u32) -> bool {
        let of = |node: NodeId| self.width(node);
        width > 0
            && match op {
                Op::Const(value, _) => value <= mask(width),
                Op::Signal(_) | Op::Lookup(..) => true,
                Op::Not(a) => of(a) == width,
                Op::Parity(_) => width == 1,
                Op::Binary(op, a, _) if op.shifts() => of(a) == width,
                Op::Binary(op, a, b) if op.compares() => of(a) == of(b) && width == 1,
                Op::Binary(_, a, b) => of(a) == width && of(b) == width,
                Op::Mux(condition, a, b) => of(condition) == 1 && of(a) == width && of(b) == width,
                Op::Slice(a, offset) => offset + width <= of(a),
                Op::Concat(high, low) => of(high) + of(low) == width,
            }
    }
}
