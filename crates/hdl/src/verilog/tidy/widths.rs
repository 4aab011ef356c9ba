//! How many of each node's low bits matter: those above are always zero, or are never used.
//!
//! A register's bits that are only ever assigned zero count as zero from power-up.

use crate::bit_string::significant_bits;
use crate::graph::{Binary, NodeId, Op};
use crate::netlist::{Module, Role, Source, Update};

pub struct Widths<'a> {
    module: &'a Module,
    /// The bits that can be other than zero.
    pub possible: Vec<u32>,
    /// Those of them that are used.
    pub kept: Vec<u32>,
    has_grown: bool,
}

impl<'a> Widths<'a> {
    pub fn new(module: &'a Module, updates: &[Update]) -> Self {
        let none = vec![0; module.graph.len()];
        let mut widths = Self { module, possible: none.clone(), kept: none, has_grown: true };
        while std::mem::take(&mut widths.has_grown) {
            for node in 0..module.graph.len() {
                let bound = widths.bound(node).min(module.graph.width(node));
                widths.has_grown |= bound != std::mem::replace(&mut widths.possible[node], bound);
            }
        }
        let links = module.instances.iter().flat_map(|instance| &instance.links);
        for link in links {
            if let Source::Node(node) = link.source {
                widths.use_all(node);
            }
        }
        module
            .outputs()
            .filter_map(|port| port.1.role.node())
            .for_each(|node| widths.use_all(node));
        while std::mem::take(&mut widths.has_grown) {
            (0..module.graph.len()).rev().for_each(|node| widths.use_operands(node));
            widths.use_statements(updates);
        }
        widths
    }

    /// The places of a shift, if they are constant.
    fn fixed(&self, amount: NodeId) -> Option<u32> {
        self.module.graph.value(amount).map(|places| places.min(1 << 24) as u32)
    }

    fn bound(&self, node: NodeId) -> u32 {
        let (graph, of) = (&self.module.graph, |node: NodeId| self.possible[node]);
        match graph.op(node) {
            // The states of one machine keep one width.
            Op::Const(_, Some(label))
                if self.module.labels[label].starts_with(char::is_uppercase) =>
            {
                u32::MAX
            }
            Op::Const(value, _) => u64::BITS - value.leading_zeros(),
            Op::Signal(id) => match &self.module.signals[id].role {
                Role::Wire(value) => of(*value),
                Role::Register { next, initial } => of(*next).max(
                    initial.as_ref().map_or(0, |value| significant_bits(value.words()) as u32),
                ),
                _ => u32::MAX,
            },
            Op::Binary(Binary::And, a, b) => of(a).min(of(b)),
            Op::Binary(Binary::Or | Binary::Xor, a, b) | Op::Mux(_, a, b) => of(a).max(of(b)),
            Op::Binary(Binary::Add, a, b) => of(a).max(of(b)) + 1,
            Op::Binary(Binary::Mul, a, b) => of(a) + of(b),
            Op::Binary(Binary::Shl, a, b) => {
                of(a) + self.fixed(b).unwrap_or((1 << of(b).min(24)) - 1)
            }
            Op::Binary(Binary::Shr, a, b) => of(a).saturating_sub(self.fixed(b).unwrap_or(0)),
            Op::Slice(a, offset) => of(a).saturating_sub(offset),
            Op::Concat(high, low) if of(high) == 0 => of(low),
            Op::Concat(high, low) => of(high) + graph.width(low),
            Op::Not(_) | Op::Parity(_) | Op::Lookup(..) | Op::Binary(..) => u32::MAX,
        }
    }

    fn use_low(&mut self, node: NodeId, bits: u32) {
        let bits = bits.min(self.possible[node]);
        if bits > self.kept[node] {
            (self.kept[node], self.has_grown) = (bits, true);
        }
    }

    fn use_all(&mut self, node: NodeId) {
        self.use_low(node, u32::MAX);
    }

    fn use_operands(&mut self, node: NodeId) {
        let (module, kept) = (self.module, self.kept[node]);
        match module.graph.op(node) {
            _ if kept == 0 => {}
            Op::Signal(id) => match module.signals[id].role {
                Role::Wire(value) => self.use_low(value, kept),
                Role::ReadData(at) => {
                    module.memories[at].nodes().into_iter().for_each(|n| self.use_all(n))
                }
                _ => {}
            },
            Op::Slice(a, offset) => self.use_low(a, offset + kept),
            Op::Concat(high, low) => {
                self.use_low(low, kept);
                self.use_low(high, kept.saturating_sub(module.graph.width(low)));
            }
            Op::Binary(Binary::Shl, a, amount) => {
                self.use_low(a, kept.saturating_sub(self.fixed(amount).unwrap_or(0)));
                self.use_all(amount);
            }
            Op::Binary(Binary::Shr, a, amount) => {
                self.use_low(a, self.fixed(amount).map_or(u32::MAX, |places| places + kept));
                self.use_all(amount);
            }
            op @ (Op::Parity(_) | Op::Lookup(..)) => {
                op.operands().into_iter().for_each(|a| self.use_all(a))
            }
            Op::Binary(op, a, b) if op.compares() => {
                [a, b].into_iter().for_each(|a| self.use_all(a))
            }
            // No bit of these depends on a higher one.
            op => op.operands().into_iter().for_each(|a| self.use_low(a, kept)),
        }
    }

    /// Returns whether any of them assigns a bit that is kept.
    fn use_statements(&mut self, updates: &[Update]) -> bool {
        let mut matters = false;
        for update in updates {
            match update {
                Update::Assign { register, offset, value } => {
                    let bits =
                        self.kept[self.module.signals[*register].leaf].saturating_sub(*offset);
                    self.use_low(*value, bits);
                    matters |= bits > 0;
                }
                Update::If(subject, ..) | Update::Case(subject, _) => {
                    for branch in update.branches() {
                        if self.use_statements(branch) {
                            self.use_all(*subject);
                            matters = true;
                        }
                    }
                }
            }
        }
        matters
    }
}
