//! The values of signals: inputs, constants, what has been assigned, registers and memories.

use std::ops::Range;

use super::Lowered;
use super::expression::Operand;
use super::reference::{Reference, Selection};
use super::scope::{Child, Scope};
use crate::bit_string::word_ranges;
use crate::capture::{self, Body};
use crate::graph::{Binary, NodeId, Op, WORD};
use crate::netlist::Role;
use crate::parts::RamShape;
use crate::types::{Field, Type};

impl Scope<'_> {
    pub fn read(&mut self, path: &str) -> Lowered<Operand> {
        if let Some((_, value)) = self.variables.iter().rfind(|variable| variable.0 == path) {
            return Ok(Operand::Number(*value as u64));
        }
        if let Some(value) = self.constants.get(path) {
            return Ok(Operand::Number(*value));
        }
        if let Some(selection) = self.selection(path)? {
            return self.read_selection(selection);
        }
        let Some(reference) = self.resolve(path)? else { return self.variant(path) };
        self.read_bits(&reference, reference.bits())
    }

    fn read_selection(&mut self, Selection { index, choices }: Selection) -> Lowered<Operand> {
        let mut values = Vec::new();
        for choice in &choices {
            match (self.read(choice)?, index) {
                (Operand::Node(value), Some(_)) => values.push(value),
                (only, _) => return Ok(only),
            }
        }
        let (graph, index) = (&mut self.module.graph, index.unwrap_or_default());
        let (width, all) = (graph.width(values[0]), graph.join(&values));
        // Whole lanes of one vector, as Verilog's indexed part select.
        if values.len().is_power_of_two() && width.is_power_of_two() && graph.parts(all).len() == 1
        {
            let zeros = (width > 1).then(|| graph.constant(0, width.ilog2()));
            let offset = zeros.map_or(index, |zeros| graph.concat(index, zeros));
            let shifted = graph.binary(Binary::Shr, all, offset);
            return Ok(Operand::Node(graph.slice(shifted, 0, width)));
        }
        values.resize(values.len().next_power_of_two(), values[values.len() - 1]);
        Ok(Operand::Node(graph.select(index, values)))
    }

    /// `bits` of the member, which are whole fields or lanes.
    pub fn read_bits(&mut self, reference: &Reference, bits: Range<u32>) -> Lowered<Operand> {
        let mut whole = Operand::Empty;
        for wire in reference.wires(&bits) {
            let own = wire.bits();
            let part = bits.start.max(own.start) - own.start..bits.end.min(own.end) - own.start;
            let node = self.read_wire(reference, &wire, part)?;
            whole = Operand::Node(match whole {
                Operand::Node(low) => self.module.graph.concat(node, low),
                _ => node,
            });
        }
        Ok(whole)
    }

    fn read_wire(
        &mut self,
        reference: &Reference,
        wire: &Field,
        part: Range<u32>,
    ) -> Lowered<NodeId> {
        let (name, width) = (reference.name(wire), wire.kind.width());
        let whole = match (&reference.member.role, reference.child) {
            (capture::Role::Constant(value), _) if width <= WORD => {
                self.labelled(name, value.get(wire.bits()), width)
            }
            (capture::Role::Constant(value), _) => {
                self.module.graph.wide_constant(&value.slice(wire.bits()))
            }
            (capture::Role::Input, None) => self.signal(name, width, Role::Input),
            // A child's input reads as its final value, which `finish` fills in.
            (capture::Role::Input, Some(_)) => self.signal(name, width, Role::Wire(0)),
            (capture::Role::Output, Some(child)) => self.child_output(child, reference, wire)?,
            (_, Some(_)) => return Err(format!("`{name}` is not a port of its block")),
            (_, None) => {
                return self.current_bits(&name, part).ok_or_else(|| {
                    format!("`{name}` is read before it is assigned, which needs a latch or a loop")
                });
            }
        };
        Ok(self.module.graph.slice(whole, part.start, part.len() as u32))
    }

    fn child_output(
        &mut self,
        child: Child,
        reference: &Reference,
        wire: &Field,
    ) -> Lowered<NodeId> {
        let (width, word) = (wire.kind.width(), reference.member.kind.width());
        if let Some((instance, cell)) = child.place {
            let port = self.port(instance, &reference.port(wire))?;
            return Ok(self.signal(
                reference.name(wire),
                width,
                Role::Child { instance, port, cell },
            ));
        }
        let word = match &child.blueprint.body {
            Body::Ram(shape) => self.read_data(child, *shape, word),
            Body::Rom(words) => self.rom_data(child, words, word),
            _ => return Ok(self.register(child, wire)),
        };
        Ok(self.module.graph.slice(word, wire.offset, width))
    }

    /// One wire of a register. `finish` fills in its next value.
    pub fn register(&mut self, child: Child, wire: &Field) -> NodeId {
        let initial = match &child.blueprint.body {
            Body::Register(Some(value)) => Some(value.slice(wire.bits())),
            _ => None,
        };
        let name = format!("{}{}", child.name, wire.suffix);
        self.signal(name, wire.kind.width(), Role::Register { next: 0, initial })
    }

    /// What a RAM reads. `finish` fills in which memory it is.
    pub fn read_data(&mut self, child: Child, shape: RamShape, width: u32) -> NodeId {
        let stored = shape.image.map_or(width, |image| image.1);
        self.signal(format!("{}.read_data", child.name), stored, Role::ReadData(0))
    }

    /// The output of a ROM, which is a table for each 64 bits.
    fn rom_data(&mut self, child: Child, words: &[u64], width: u32) -> NodeId {
        let count = word_ranges(width).count();
        let address = self.signal(format!("{}.address", child.name), 16, Role::Wire(0));
        let address = self.module.graph.slice(address, 0, (words.len() / count).ilog2());
        let mut parts = Vec::new();
        for (at, bits) in word_ranges(width).enumerate() {
            let name = format!(
                "{}.data{}",
                child.name,
                if at > 0 { format!("_{at}") } else { String::new() }
            );
            let known = self.tables.iter().position(|table| table.0 == name);
            let table = self.library.netlist.tables.len() + known.unwrap_or(self.tables.len());
            if known.is_none() {
                self.tables
                    .push((name.clone(), words.iter().copied().skip(at).step_by(count).collect()));
            }
            let part = self.module.graph.add(Op::Lookup(table, address), bits.len() as u32);
            self.signal(name, bits.len() as u32, Role::Wire(part));
            parts.push(part);
        }
        self.module.graph.join(&parts)
    }

    /// The constant that a path such as `State.Idle` names.
    fn variant(&mut self, path: &str) -> Lowered<Operand> {
        let mut parts = path.rsplit('.');
        let (variant, of) = (parts.next().unwrap_or(path), parts.next().unwrap_or(""));
        let blocks = self.children.iter().map(|child| child.blueprint).chain([self.blueprint]);
        let mut blocks: Vec<_> = blocks.collect();
        blocks.dedup_by(|a, b| std::ptr::eq(*a, *b));
        let fields = blocks.iter().flat_map(|block| &block.members).flat_map(|m| m.kind.scalars());
        let mut meanings: Vec<(usize, u32)> = fields
            .filter_map(|(kind, _)| match kind {
                Type::Enum { name, variants } if name == of => {
                    Some((variants.iter().position(|v| v == variant)?, kind.width()))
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
                 put a Rust constant in a `Constant` field or use `#[hdl]`, and give an array at least one cell"
            )),
            _ => Err(format!("`{path}` is ambiguous: two enums are called `{of}`")),
        }
    }
}
