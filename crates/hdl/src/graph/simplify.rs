//! The rules by which a new node is folded into a constant or an earlier node.

use super::{Binary, Graph, NodeId, Op, WORD, mask};

impl Graph {
    /// A simpler node with the value of `op`, if there is one.
    pub(super) fn simplify(&mut self, op: Op, width: u32) -> Option<NodeId> {
        match op {
            Op::Const(..) | Op::Signal(_) | Op::Lookup(..) => None,
            Op::Not(a) => match self.op(a) {
                Op::Const(value, _) if width <= WORD => {
                    Some(self.constant(!value & mask(width), width))
                }
                Op::Not(inner) => Some(inner),
                Op::Binary(Binary::Eq, a, b) => Some(self.binary(Binary::Ne, a, b)),
                Op::Binary(Binary::Ne, a, b) => Some(self.binary(Binary::Eq, a, b)),
                _ => None,
            },
            Op::Parity(a) if self.width(a) == 1 => Some(a),
            Op::Parity(a) => Some(self.constant(u64::from(self.value(a)?.count_ones() & 1), 1)),
            Op::Binary(op, a, b) => self.simplify_binary(op, a, b, width),
            Op::Mux(condition, a, b) => self.simplify_mux(condition, a, b),
            Op::Slice(a, offset) => self.simplify_slice(a, offset, width),
            Op::Concat(high, low) => self.merge(high, low),
        }
    }

    /// Simplifies a binary operation. It also folds every comparison that cannot vary, which
    /// Verilator would warn of.
    fn simplify_binary(&mut self, op: Binary, a: NodeId, b: NodeId, width: u32) -> Option<NodeId> {
        use Binary::*;
        let ones = (self.width(a) <= WORD).then(|| mask(self.width(a)));
        let is_ones = |value: u64| Some(value) == ones;
        let value = match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) if width <= WORD => op.apply(a, b, mask(width)),
            (And | Or, ..) if a == b => return Some(a),
            (Xor | Sub | Eq | Ne | Lt | Le | Gt | Ge, ..) if a == b => op.apply(0, 0, 0),
            (And | Mul, _, Some(0)) | (And | Mul | Shl | Shr, Some(0), _) => 0,
            (Or | Xor | Add | Sub | Shl | Shr, _, Some(0)) => return Some(a),
            (Or | Xor | Add, Some(0), _) => return Some(b),
            (Shl | Shr, _, Some(amount)) if amount >= u64::from(width) => 0,
            (Lt, _, Some(0)) | (Gt, Some(0), _) => 0,
            (Ge, _, Some(0)) | (Le, Some(0), _) => 1,
            (And, _, Some(all)) if is_ones(all) => return Some(a),
            (And, Some(all), _) if is_ones(all) => return Some(b),
            (Or, _, Some(all)) | (Or, Some(all), _) if is_ones(all) => all,
            (Gt, _, Some(all)) | (Lt, Some(all), _) if is_ones(all) => 0,
            (Le, _, Some(all)) | (Ge, Some(all), _) if is_ones(all) => 1,
            _ => return None,
        };
        Some(self.constant(value, width))
    }

    fn simplify_mux(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> Option<NodeId> {
        if let Some(value) = self.value(condition) {
            return Some(if value == 1 { a } else { b });
        }
        match (self.op(a), self.op(b)) {
            _ if a == b => Some(a),
            (Op::Const(x, _), Op::Const(y, _)) if x == y => Some(a),
            (Op::Const(1, None), Op::Const(0, None)) if self.width(a) == 1 => Some(condition),
            (Op::Const(0, None), Op::Const(1, None)) if self.width(a) == 1 => {
                Some(self.not(condition))
            }
            (Op::Mux(same, taken, _), _) if same == condition => Some(self.mux(same, taken, b)),
            (_, Op::Mux(same, _, taken)) if same == condition => Some(self.mux(same, a, taken)),
            // An `if` within an `if`, where nothing else assigns.
            (Op::Mux(inner, taken, held), _) if held == b => {
                let both = self.binary(Binary::And, condition, inner);
                Some(self.mux(both, taken, b))
            }
            // An earlier arm of a `match` that gives the same as the later ones do in its case.
            _ if self.otherwise(condition, b) == a => Some(b),
            _ => None,
        }
    }

    /// Whether the two conditions test one value for different constants.
    fn excludes(&self, first: NodeId, second: NodeId) -> bool {
        let test = |node: NodeId| match self.op(node) {
            Op::Binary(Binary::Eq, subject, constant) => Some((subject, self.value(constant)?)),
            _ => None,
        };
        test(first).zip(test(second)).is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1)
    }

    /// What `node` chooses when `condition` holds.
    fn otherwise(&self, condition: NodeId, mut node: NodeId) -> NodeId {
        while let Op::Mux(test, _, skipped) = self.op(node)
            && self.excludes(condition, test)
        {
            node = skipped;
        }
        node
    }

    fn simplify_slice(&mut self, a: NodeId, offset: u32, width: u32) -> Option<NodeId> {
        match self.op(a) {
            _ if width == self.width(a) => Some(a),
            Op::Const(value, _) => {
                Some(self.constant(value.unbounded_shr(offset) & mask(width), width))
            }
            Op::Slice(inner, below) => Some(self.slice(inner, below + offset, width)),
            Op::Concat(high, low) => {
                let split = self.width(low);
                Some(if offset >= split {
                    self.slice(high, offset - split, width)
                } else if offset + width <= split {
                    self.slice(low, offset, width)
                } else {
                    let high = self.slice(high, 0, offset + width - split);
                    let low = self.slice(low, offset, split - offset);
                    self.concat(high, low)
                })
            }
            _ => None,
        }
    }
}
