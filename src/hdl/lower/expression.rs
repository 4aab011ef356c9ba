//! Gives each expression the width and value that RustHDL's simulator gives it.

use std::ops::Range;

use super::super::capture::{self, Body};
use super::super::graph::{Binary, MAX_WIDTH, NodeId, Op, mask};
use super::super::netlist::Role;
use super::super::syntax::Expression;
use super::super::types::Type;
use super::Lowered;
use super::scope::{Child, Reference, Scope};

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
            Expression::All(value) => self.compare_with(value, Binary::Eq, u64::MAX)?,
            Expression::Any(value) => self.compare_with(value, Binary::Ne, 0)?,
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
            Operand::Node(node) => self.narrow(node),
            _ => Err("a bare number has no width here; write it as `bits::<N>(…)`".into()),
        }
    }

    fn narrow(&self, node: NodeId) -> Lowered<NodeId> {
        let width = self.module.graph.width(node);
        if width > MAX_WIDTH { Err(too_wide(width)) } else { Ok(node) }
    }

    fn compare_with(&mut self, value: &Expression, op: Binary, fill: u64) -> Lowered<NodeId> {
        let value = self.bits(value)?;
        let graph = &mut self.module.graph;
        let width = graph.width(value);
        let filled = graph.constant(fill & mask(width), width);
        Ok(graph.binary(op, value, filled))
    }

    pub fn binary(&mut self, op: Binary, left: Operand, right: Operand) -> Lowered<Operand> {
        let width = |operand: Operand| match operand {
            Operand::Node(node) => self.narrow(node).map(|_| Some(self.module.graph.width(node))),
            _ => Ok(None),
        };
        let (left_width, right_width) = (width(left)?, width(right)?);
        let common = left_width.or(right_width).unwrap_or(MAX_WIDTH);
        let (left, right) = match (op, left, right) {
            (_, Operand::Number(a), Operand::Number(b)) => return self.arithmetic(op, a, b),
            (Binary::Shl | Binary::Shr, ..) => (
                self.sized(left, left_width.unwrap_or(MAX_WIDTH))?,
                self.sized(right, right_width.unwrap_or(MAX_WIDTH))?,
            ),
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
        let position = match self.evaluate(expression)? {
            Operand::Node(node) => self.narrow(node)?,
            number => self.sized(number, MAX_WIDTH)?,
        };
        if may_wrap(expression) && self.module.graph.width(position) < MAX_WIDTH {
            return Err("a bit position is computed from a signal with `+`, `-` or `<<`, so its \
                        width is ambiguous; compute it in a `Local` signal first"
                .into());
        }
        Ok(position)
    }

    fn slice(&mut self, value: &Expression, offset: &Expression, width: u32) -> Lowered<NodeId> {
        // One field of a record may be read while the others are still unassigned.
        if let (Expression::Path(path), Expression::Literal(offset, _)) = (value, offset)
            && let Some(record) = self.resolve(path)?.filter(|r| matches!(r.kind, Type::Record(_)))
        {
            let field = self.read_fields(&record, *offset as u32..*offset as u32 + width)?;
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
            None => {
                let value = self.narrow(value)?;
                (self.module.graph.binary(Binary::Shr, value, offset), 0)
            }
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

    pub fn read(&mut self, path: &str) -> Lowered<Operand> {
        if let Some((_, value)) = self.variables.iter().rfind(|variable| variable.0 == path) {
            return Ok(Operand::Number(*value as u64));
        }
        let Some(reference) = self.resolve(path)? else { return self.variant(path) };
        self.read_fields(&reference, 0..reference.kind.width())
    }

    /// The fields that start within `bits`, together.
    fn read_fields(&mut self, reference: &Reference, bits: Range<u32>) -> Lowered<Operand> {
        let mut whole = Operand::Empty;
        for field in reference.kind.wires().iter().filter(|field| bits.contains(&field.offset)) {
            let node = self.read_field(reference, &field.suffix, field.kind.width())?;
            whole = Operand::Node(match whole {
                Operand::Node(low) => self.module.graph.concat(node, low),
                _ => node,
            });
        }
        Ok(whole)
    }

    fn read_field(&mut self, reference: &Reference, suffix: &str, width: u32) -> Lowered<NodeId> {
        let name = reference.name(suffix);
        let within = format!("{}{suffix}", reference.within);
        let fields = reference.member.kind.fields();
        let position = fields.iter().take_while(|field| field.suffix != within).count();
        let child = match (&reference.member.role, reference.child) {
            (capture::Role::Constant(values), _) => {
                return Ok(self.labelled(name, values[position], width));
            }
            (capture::Role::Input, None) => return Ok(self.signal(name, width, Role::Input)),
            // A child's input reads as its final value, which `finish` fills in.
            (capture::Role::Input, Some(_)) => return Ok(self.signal(name, width, Role::Wire(0))),
            (capture::Role::Output, Some(child)) => child,
            (_, Some(_)) => return Err(format!("`{name}` is not a port of its block")),
            (_, None) => {
                return self.current(&name).ok_or_else(|| {
                    format!("`{name}` is read before it is assigned, which needs a latch or a loop")
                });
            }
        };
        if let Some((instance, cell)) = child.place {
            let port = self.port(instance, &reference.port(suffix))?;
            return Ok(self.signal(name, width, Role::Child { instance, port, cell }));
        }
        if let Body::Register(initial) = &child.blueprint.body {
            let initial = initial.as_ref().map(|values| values[position]);
            let role = Role::Register { next: 0, initial };
            return Ok(self.signal(format!("{}{within}", child.name), width, role));
        }
        let offset = fields[position].offset;
        let words = reference.member.kind.words(MAX_WIDTH);
        let index = words.partition_point(|word| word.end <= offset);
        let word = self.memory_word(child, index, words[index].len() as u32);
        Ok(self.module.graph.slice(word, offset - words[index].start, width))
    }

    /// A RAM's read register. `finish` fills in which memory it is.
    pub fn read_data(&mut self, child: Child, index: usize, width: u32) -> NodeId {
        let suffix = if index == 0 { String::new() } else { format!("_{index}") };
        self.signal(format!("{}.read_data{suffix}", child.name), width, Role::ReadData(0))
    }

    /// The output of a ROM, or word `index` of a RAM's: a record too wide for one takes several.
    pub fn memory_word(&mut self, child: Child, index: usize, width: u32) -> NodeId {
        let Body::Rom(words) = &child.blueprint.body else {
            let stored = if let Body::Ram(_, Some((_, stored))) = child.blueprint.body {
                stored
            } else {
                width
            };
            let word = self.read_data(child, index, stored);
            return self.module.graph.slice(word, 0, width);
        };
        let known = self.tables.iter().position(|table| table.0 == child.name);
        let table = self.library.netlist.tables.len() + known.unwrap_or(self.tables.len());
        if known.is_none() {
            self.tables.push((child.name.into(), words.clone()));
        }
        let address = self.signal(format!("{}.address", child.name), 16, Role::Wire(0));
        let address = self.module.graph.slice(address, 0, words.len().ilog2());
        let word = self.module.graph.add(Op::Lookup(table, address), width);
        self.signal(format!("{}.data", child.name), width, Role::Wire(word));
        word
    }

    /// The constant that a path such as `State.Idle` names.
    fn variant(&mut self, path: &str) -> Lowered<Operand> {
        let mut parts = path.rsplit('.');
        let (variant, of) = (parts.next().unwrap_or(path), parts.next().unwrap_or(""));
        let blocks = self.children.iter().map(|child| child.blueprint).chain([self.blueprint]);
        let mut blocks: Vec<_> = blocks.collect();
        blocks.dedup_by(|a, b| std::ptr::eq(*a, *b));
        let fields = blocks.iter().flat_map(|block| &block.members).flat_map(|m| m.kind.fields());
        let mut meanings: Vec<(usize, u32)> = fields
            .filter_map(|field| match field.kind {
                Type::Enum { name, variants } if name == of => {
                    Some((variants.iter().position(|v| v == variant)?, field.kind.width()))
                }
                _ => None,
            })
            .collect();
        meanings.dedup();
        match meanings[..] {
            [(_, 0)] => Ok(Operand::Empty),
            [(value, width)] => {
                Ok(Operand::Node(self.labelled(format!("{of}.{variant}"), value as u64, width)))
            }
            [] => Err(format!(
                "`{path}` is not a signal, a loop variable or a variant of a signal's enum; \
                 put a Rust constant in a `Constant` field, and give an array at least one cell"
            )),
            _ => Err(format!("`{path}` is ambiguous: two enums are called `{of}`")),
        }
    }
}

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
