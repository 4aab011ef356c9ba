//! Gives each expression the width and value that RustHDL's simulator gives it.

use super::Lowered;
use super::scope::Scope;
use crate::graph::{Binary, MAX_WIDTH, NodeId, Op, WORD, mask};
use crate::syntax::Expression;
use crate::types::Type;

#[derive(Clone, Copy)]
pub enum Operand {
    /// A literal or a loop variable, which takes the width of what it meets.
    Number(u64),
    Node(NodeId),
    /// A record without bits.
    Empty,
}

impl Scope<'_> {
    pub fn evaluate(&mut self, expression: &Expression) -> Lowered<Operand> {
        let node = match expression {
            Expression::Path(path) => return self.read(path),
            Expression::Literal(value, 1) => self.module.graph.constant(*value, 1),
            Expression::Literal(value, _) => return Ok(Operand::Number(*value)),
            Expression::Cast(_, 0) | Expression::Slice(_, _, 0) => return Ok(Operand::Empty),
            Expression::Cast(_, width) if *width > MAX_WIDTH => return Err(too_wide(*width)),
            Expression::Cast(value, width) => match self.evaluate(value)? {
                Operand::Node(node) => self.module.graph.slice(node, 0, *width),
                number => self.sized(number, *width)?,
            },
            Expression::Not(value) => {
                let value = self.bits(value)?;
                self.module.graph.not(value)
            }
            Expression::All(value) => self.compare_with(value, Binary::Eq, true)?,
            Expression::Any(value) => self.compare_with(value, Binary::Ne, false)?,
            Expression::Parity(value) => {
                let value = self.bits(value)?;
                self.module.graph.add(Op::Parity(value), 1)
            }
            Expression::Binary(op, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                return self.binary(*op, left, right);
            }
            Expression::ShortCircuit(op, left, right) => {
                let left = self.condition(left)?;
                if self.module.graph.value(left) == Some(u64::from(*op == Binary::Or)) {
                    return Ok(Operand::Node(left));
                }
                let right = self.condition(right)?;
                self.module.graph.binary(*op, left, right)
            }
            Expression::Slice(value, offset, width) => self.slice(value, offset, *width)?,
            Expression::ReplaceBit(value, index, bit) => self.replace_bit(value, index, bit)?,
            Expression::Concat(parts) => return self.concat(parts),
            Expression::Rotate { value, amount, lane, is_left } => {
                let (value, amount) = (self.bits(value)?, self.position(amount)?);
                self.rotate(value, amount, *lane, *is_left)
            }
        };
        Ok(Operand::Node(node))
    }

    pub fn condition(&mut self, expression: &Expression) -> Lowered<NodeId> {
        let value = self.evaluate(expression)?;
        self.sized(value, 1)
    }

    /// `operand` as exactly `width` bits.
    pub fn sized(&mut self, operand: Operand, width: u32) -> Lowered<NodeId> {
        let graph = &mut self.module.graph;
        match operand {
            Operand::Number(value) if value <= mask(width) => Ok(graph.constant(value, width)),
            Operand::Number(value) => Err(format!("{value} does not fit in {width} bits")),
            Operand::Node(node) if graph.width(node) == width => Ok(node),
            Operand::Node(node) => Err(format!(
                "a value of {} bits is used as one of {width}; use `bit_cast`",
                graph.width(node)
            )),
            Operand::Empty => Err("a value without bits is used in an expression".into()),
        }
    }

    /// An operand that must bring its own width.
    fn bits(&mut self, expression: &Expression) -> Lowered<NodeId> {
        match self.evaluate(expression)? {
            Operand::Node(node) => Ok(node),
            _ => Err(NO_WIDTH.into()),
        }
    }

    /// A shift's amount or a bit's position.
    fn amount(&mut self, operand: Operand) -> Lowered<NodeId> {
        let Operand::Node(node) = operand else { return self.sized(operand, WORD) };
        match self.module.graph.width(node) {
            ..=WORD => Ok(node),
            width => {
                Err(format!("a shift's amount or a position has {width} bits; at most {WORD}"))
            }
        }
    }

    fn compare_with(&mut self, value: &Expression, op: Binary, is_ones: bool) -> Lowered<NodeId> {
        let value = self.bits(value)?;
        let graph = &mut self.module.graph;
        let zeros = graph.constant(0, graph.width(value));
        let filled = if is_ones { graph.not(zeros) } else { zeros };
        Ok(graph.binary(op, value, filled))
    }

    pub fn binary(&mut self, op: Binary, left: Operand, right: Operand) -> Lowered<Operand> {
        let width = |operand: Operand| match operand {
            Operand::Node(node) => Some(self.module.graph.width(node)),
            _ => None,
        };
        let (left_width, right_width) = (width(left), width(right));
        let common = left_width.or(right_width).unwrap_or(WORD);
        let (left, right) = match (op, left, right) {
            (_, Operand::Number(a), Operand::Number(b)) => return self.arithmetic(op, a, b),
            (Binary::Shl | Binary::Shr, ..) => {
                (self.sized(left, left_width.unwrap_or(WORD))?, self.amount(right)?)
            }
            // RustHDL multiplies only 16 bits by 16. Any other product is one of `usize`s.
            (Binary::Mul, ..) => {
                let product = if [left_width, right_width] == [Some(16); 2] { 32 } else { 64 };
                (self.extended(left, product)?, self.extended(right, product)?)
            }
            (Binary::Add | Binary::Sub, ..) if right_width == Some(1) && left_width.is_some() => {
                (self.sized(left, common)?, self.extended(right, common)?)
            }
            _ => (self.sized(left, common)?, self.sized(right, common)?),
        };
        Ok(Operand::Node(self.module.graph.binary(op, left, right)))
    }

    fn extended(&mut self, operand: Operand, width: u32) -> Lowered<NodeId> {
        match operand {
            Operand::Node(node) => Ok(self.module.graph.slice(node, 0, width)),
            number => self.sized(number, width),
        }
    }

    fn arithmetic(&mut self, op: Binary, a: u64, b: u64) -> Lowered<Operand> {
        let exact = match op {
            Binary::Add => a.checked_add(b),
            Binary::Sub => a.checked_sub(b),
            Binary::Mul => a.checked_mul(b),
            _ => Some(op.apply(a, b, u64::MAX)),
        };
        let value = exact.ok_or_else(|| format!("{a} {} {b} overflows", op.symbol()))?;
        Ok(match op.compares() {
            true => Operand::Node(self.module.graph.constant(value, 1)),
            false => Operand::Number(value),
        })
    }

    /// A bit position. The syntax tree is the same for `x.index() + 1`, which does not wrap,
    /// and `(x + 1).index()`, which does; so neither is lowered.
    fn position(&mut self, expression: &Expression) -> Lowered<NodeId> {
        let position = self.evaluate(expression)?;
        let position = self.amount(position)?;
        if may_wrap(expression) && self.module.graph.width(position) < WORD {
            return Err("a bit position is computed from a signal with `+`, `-` or `<<`, so its \
                        width is ambiguous; compute it in a `Local` signal first"
                .into());
        }
        Ok(position)
    }

    fn slice(&mut self, value: &Expression, offset: &Expression, width: u32) -> Lowered<NodeId> {
        // One field of a record may be read while the others are still unassigned.
        if let (Expression::Path(path), Expression::Literal(offset, _)) = (value, offset)
            && let Ok(Some(record)) = self.resolve(path)
            && matches!(record.kind, Type::Record(_))
        {
            let start = record.offset + *offset as u32;
            let field = self.read_bits(&record, start..start + width)?;
            return self.sized(field, width);
        }
        let Operand::Node(value) = self.evaluate(value)? else {
            return Err("bits are taken from a bare number, which has no width".into());
        };
        let offset = self.position(offset)?;
        let available = self.module.graph.width(value);
        let (value, offset) = match self.module.graph.value(offset) {
            Some(offset) if offset < u64::from(available) => (value, offset as u32),
            Some(offset) => return Err(format!("a value of {available} bits has no bit {offset}")),
            None => (self.module.graph.binary(Binary::Shr, value, offset), 0),
        };
        Ok(self.module.graph.slice(value, offset, width))
    }

    fn replace_bit(
        &mut self,
        value: &Expression,
        index: &Expression,
        bit: &Expression,
    ) -> Lowered<NodeId> {
        let (value, index, bit) = (self.bits(value)?, self.position(index)?, self.condition(bit)?);
        let graph = &mut self.module.graph;
        let width = graph.width(value);
        match graph.value(index) {
            Some(index) if index < u64::from(width) => {
                let index = index as u32;
                let low = (index > 0).then(|| graph.slice(value, 0, index));
                let above = width - index - 1;
                let high = (above > 0).then(|| graph.slice(value, index + 1, above));
                let upper = high.map_or(bit, |high| graph.concat(high, bit));
                Ok(low.map_or(upper, |low| graph.concat(upper, low)))
            }
            Some(index) => Err(format!("a value of {width} bits has no bit {index}")),
            None => {
                let one = graph.constant(1, width);
                let place = graph.binary(Binary::Shl, one, index);
                let others = graph.not(place);
                let set = graph.binary(Binary::Or, value, place);
                let cleared = graph.binary(Binary::And, value, others);
                Ok(graph.mux(bit, set, cleared))
            }
        }
    }

    fn concat(&mut self, parts: &[Expression]) -> Lowered<Operand> {
        let mut nodes = Vec::new();
        for part in parts.iter().rev() {
            match self.evaluate(part)? {
                Operand::Node(node) => nodes.push(node),
                Operand::Empty => {}
                Operand::Number(_) => return Err(NO_WIDTH.into()),
            }
        }
        Ok(if nodes.is_empty() {
            Operand::Empty
        } else {
            Operand::Node(self.module.graph.join(&nodes))
        })
    }

    /// A barrel rotator: a row of multiplexers for each bit of the amount.
    fn rotate(&mut self, mut value: NodeId, amount: NodeId, lane: u32, is_left: bool) -> NodeId {
        let graph = &mut self.module.graph;
        let (width, count) = (graph.width(value), graph.width(value) / lane);
        let mut places = 1 % count;
        for bit in 0..graph.width(amount) {
            let rotates = graph.slice(amount, bit, 1);
            if places > 0 && graph.value(rotates) != Some(0) {
                let cut = lane * if is_left { count - places } else { places };
                let parts = [graph.slice(value, cut, width - cut), graph.slice(value, 0, cut)];
                let rotated = graph.join(&parts);
                value = graph.mux(rotates, rotated, value);
            }
            places = 2 * places % count;
        }
        value
    }
}

const NO_WIDTH: &str = "a bare number has no width here; write it as `bits::<N>(…)`";

fn may_wrap(expression: &Expression) -> bool {
    match expression {
        Expression::Binary(Binary::Add | Binary::Sub | Binary::Shl, ..) => true,
        Expression::Binary(_, left, right) => may_wrap(left) || may_wrap(right),
        _ => false,
    }
}

fn too_wide(width: u32) -> String {
    format!("an expression has {width} bits; at most {MAX_WIDTH}")
}
