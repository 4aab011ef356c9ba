//! Turns what a block's body has assigned into a module, and checks that nothing is left open.

use std::collections::HashSet;

use super::Lowered;
use super::scope::{Child, Scope};
use crate::capture::{self, Body};
use crate::graph::{NodeId, Op};
use crate::index::Index;
use crate::netlist::{Link, Memory, Module, Role, Source};
use crate::parts::RamShape;
use crate::types::Type;

impl Scope<'_> {
    /// The module, and the contents of its ROMs.
    pub fn finish(mut self) -> Lowered<(Module, Vec<Vec<u64>>)> {
        let mut linked = self.linked_by_loops()?;
        for child in self.children.clone() {
            match (&child.blueprint.body, child.place) {
                (_, Some(place)) => self.link(child, place, &mut linked)?,
                (Body::Register(_), _) => self.connect_register(child)?,
                (Body::Ram(shape), _) => self.connect_ram(child, *shape)?,
                _ => {}
            }
        }
        for id in 0..self.module.signals.len() {
            let signal = self.module.signals[id].clone();
            let is_rom_word = self.tables.iter().any(|table| signal.name == table.0);
            self.module.signals[id].role = match signal.role {
                Role::Output(_) => Role::Output(self.driven(&signal.name, signal.width)?),
                Role::Wire(_) if !is_rom_word => {
                    Role::Wire(self.driven(&signal.name, signal.width)?)
                }
                _ => continue,
            };
        }
        self.check_clocks()?;
        self.module.updates = std::mem::take(&mut self.layer().updates);
        Ok((self.module, self.tables.into_iter().map(|table| table.1).collect()))
    }

    fn driven(&mut self, name: &str, width: u32) -> Lowered<NodeId> {
        self.current_bits(name, 0..width).ok_or_else(|| match self.is_touched(name) {
            true => format!("`{name}` is not assigned on every path, which needs a latch"),
            false => format!("`{name}` is never assigned"),
        })
    }

    /// The instance, cell and port of each input that a kept loop drives.
    fn linked_by_loops(&self) -> Lowered<HashSet<(usize, usize, usize)>> {
        let instances = &self.module.instances;
        let exists = |instance: usize, cell: usize| Some(cell) < instances[instance].cells;
        let mut linked = HashSet::new();
        for (id, instance) in instances.iter().enumerate() {
            for link in &instance.links {
                for (cell, source) in link.passes().unwrap_or_default() {
                    let dangles = matches!(source, Source::Cell { instance, cell, .. } if !exists(instance, cell));
                    if dangles || !exists(id, cell) || !linked.insert((id, cell, link.port)) {
                        return Err("a loop's links overlap or leave the array".into());
                    }
                }
            }
        }
        Ok(linked)
    }

    fn link(
        &mut self,
        child: Child,
        (instance, cell): (usize, usize),
        linked: &mut HashSet<(usize, usize, usize)>,
    ) -> Lowered<()> {
        let module = &self.library.netlist.modules[self.module.instances[instance].module];
        for (port, signal) in module.ports().filter(|(_, s)| !matches!(s.role, Role::Output(_))) {
            let name = format!("{}.{}", child.name, signal.name);
            if linked.insert((instance, cell, port)) {
                let source = Source::Node(self.driven(&name, signal.width)?);
                let link =
                    Link { loops: Vec::new(), cell: Index::Number(cell as i64), port, source };
                self.module.instances[instance].links.push(link);
            } else if self.is_touched(&name) {
                return Err(format!("`{name}` is driven both by a loop and outside it"));
            }
        }
        Ok(())
    }

    fn connect_register(&mut self, child: Child) -> Lowered<()> {
        let stored = child.blueprint.members.iter().filter(|member| member.name == "q");
        for wire in stored.flat_map(|member| member.kind.wires()) {
            let value =
                self.driven(&format!("{}.d{}", child.name, wire.suffix), wire.kind.width())?;
            let leaf = self.register(child, &wire);
            if let Op::Signal(id) = self.module.graph.op(leaf)
                && let Role::Register { next, .. } = &mut self.module.signals[id].role
            {
                *next = value;
            }
        }
        Ok(())
    }

    fn connect_ram(&mut self, child: Child, shape: RamShape) -> Lowered<()> {
        let (depth, declared) =
            (shape.words.next_power_of_two(), child.blueprint.width("write_data"));
        if declared == 0 {
            return Ok(());
        }
        let word = self.read_data(child, shape, declared);
        let mut write = self.ram_input(child, "write", 1)?;
        if let parts @ 1.. = child.blueprint.width("write_enables") {
            let enables = self.ram_input(child, "write_enables", parts)?;
            let none = self.module.graph.constant(0, parts);
            write = self.module.graph.mux(write, enables, none);
        }
        let memory = Memory {
            name: child.name.into(),
            depth,
            words: shape.words,
            image: shape.image.map(|image| image.0),
            is_lut: shape.is_lut,
            write,
            write_address: self.ram_input(child, "write_address", depth.ilog2())?,
            write_data: self.ram_input(child, "write_data", self.module.graph.width(word))?,
            read: match shape.is_lut {
                true => self.module.graph.constant(1, 1),
                false => self.ram_input(child, "read", 1)?,
            },
            read_address: self.ram_input(child, "read_address", depth.ilog2())?,
        };
        if let Op::Signal(id) = self.module.graph.op(word) {
            self.module.signals[id].role = Role::ReadData(self.module.memories.len());
        }
        self.module.memories.push(memory);
        Ok(())
    }

    /// The low `width` bits of a RAM's input.
    fn ram_input(&mut self, child: Child, port: &str, width: u32) -> Lowered<NodeId> {
        let members = child.blueprint.members.iter().filter(|member| member.name == port);
        let parts = members.flat_map(|member| member.kind.wires()).map(|wire| {
            self.driven(&format!("{}.{port}{}", child.name, wire.suffix), wire.kind.width())
        });
        let parts = parts.collect::<Lowered<Vec<_>>>()?;
        let graph = &mut self.module.graph;
        let whole = parts[1..].iter().fold(parts[0], |low, high| graph.concat(*high, low));
        Ok(graph.slice(whole, 0, width))
    }

    /// Every child's clock is this block's own, and nothing else depends on it.
    fn check_clocks(&mut self) -> Lowered<()> {
        let clock = self.module.clock().map(|id| self.module.signals[id].leaf);
        let wrong = |name: &str| format!("the clock of `{name}` is not this block's clock input");
        let mut data = Vec::new();
        for instance in &self.module.instances {
            let port = self.library.netlist.modules[instance.module].clock();
            for link in &instance.links {
                match link.source {
                    Source::Node(node) if Some(link.port) != port => data.push(node),
                    Source::Node(node) if Some(node) == clock => {}
                    _ if Some(link.port) == port => return Err(wrong(&instance.name)),
                    _ => {}
                }
            }
        }
        for child in self.children.clone().into_iter().filter(|child| child.place.is_none()) {
            let is_clock = |m: &capture::Member| m.kind == Type::Clock && m.name == "clock";
            if child.blueprint.members.iter().any(is_clock)
                && Some(self.driven(&format!("{}.clock", child.name), 1)?) != clock
            {
                return Err(wrong(child.name));
            }
        }
        data.extend(self.module.signals.iter().filter_map(|signal| signal.role.node()));
        data.extend(self.module.memories.iter().flat_map(Memory::nodes));
        match clock {
            Some(clock) if self.module.graph.cone(data)[clock] => {
                Err("its clock is used as data".into())
            }
            _ => Ok(()),
        }
    }
}
