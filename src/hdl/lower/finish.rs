//! Turns what a block's body has assigned into a module, and checks that nothing is left open.

use std::collections::HashSet;
use std::ops::Range;

use super::super::capture::{self, Body};
use super::super::graph::{MAX_WIDTH, NodeId};
use super::super::index::Index;
use super::super::netlist::{Link, Memory, Module, Role, Source};
use super::super::types::Type;
use super::Lowered;
use super::scope::{Child, Scope};

impl Scope<'_> {
    /// The module, and the contents of its ROMs.
    pub fn finish(mut self) -> Lowered<(Module, Vec<Vec<u64>>)> {
        let mut linked = self.linked_by_loops()?;
        for child in self.children.clone() {
            match (&child.blueprint.body, child.place) {
                (_, Some(place)) => self.link(child, place, &mut linked)?,
                (Body::Register(_), _) => self.register(child)?,
                (Body::Ram(depth, stored), _) => self.ram(child, *depth, *stored)?,
                _ => {}
            }
        }
        for id in 0..self.module.signals.len() {
            let signal = &self.module.signals[id];
            let is_rom_word =
                self.tables.iter().any(|rom| signal.name == format!("{}.data", rom.0));
            self.module.signals[id].role = match signal.role {
                Role::Output(_) => Role::Output(self.driven(&signal.name)?),
                Role::Wire(_) if !is_rom_word => Role::Wire(self.driven(&signal.name)?),
                _ => continue,
            };
        }
        self.check_clocks()?;
        Ok((self.module, self.tables.into_iter().map(|table| table.1).collect()))
    }

    fn driven(&self, name: &str) -> Lowered<NodeId> {
        self.current(name).ok_or_else(|| match self.assigned[0].contains_key(name) {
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
                let source = Source::Node(self.driven(&name)?);
                let link =
                    Link { loops: Vec::new(), cell: Index::Number(cell as i64), port, source };
                self.module.instances[instance].links.push(link);
            } else if self.assigned[0].contains_key(&name) {
                return Err(format!("`{name}` is driven both by a loop and outside it"));
            }
        }
        Ok(())
    }

    fn register(&mut self, child: Child) -> Lowered<()> {
        self.read(&format!("{}.q", child.name))?;
        let stored = child.blueprint.members.iter().filter(|member| member.name == "q");
        for field in stored.flat_map(|member| member.kind.wires()) {
            let value = self.driven(&format!("{}.d{}", child.name, field.suffix))?;
            let id = self.signal_by_name[&format!("{}{}", child.name, field.suffix)];
            if let Role::Register { next, .. } = &mut self.module.signals[id].role {
                *next = value;
            }
        }
        Ok(())
    }

    fn ram(&mut self, child: Child, declared: usize, stored: Option<(usize, u32)>) -> Lowered<()> {
        let depth = declared.next_power_of_two();
        let data = child.blueprint.members.iter().filter(|member| member.name == "write_data");
        for (index, bits) in data.flat_map(|member| member.kind.words(MAX_WIDTH)).enumerate() {
            let bits = stored.map_or(bits, |(_, width)| 0..width);
            let memory = Memory {
                image: stored.map(|(image, _)| (image, declared)),
                name: child.name.into(),
                depth,
                write: self.ram_input(child, "write", 0..1)?,
                write_address: self.ram_input(child, "write_address", 0..depth.ilog2())?,
                write_data: self.ram_input(child, "write_data", bits.clone())?,
                read: self.ram_input(child, "read", 0..1)?,
                read_address: self.ram_input(child, "read_address", 0..depth.ilog2())?,
            };
            let word = self.read_data(child, index, bits.len() as u32);
            for signal in self.module.signals.iter_mut().filter(|signal| signal.leaf == word) {
                signal.role = Role::ReadData(self.module.memories.len());
            }
            self.module.memories.push(memory);
        }
        Ok(())
    }

    fn ram_input(&mut self, child: Child, port: &str, bits: Range<u32>) -> Lowered<NodeId> {
        let members = child.blueprint.members.iter().filter(|member| member.name == port);
        let fields =
            members.flat_map(|member| member.kind.wires()).filter(|f| bits.contains(&f.offset));
        let parts =
            fields.map(|field| self.driven(&format!("{}.{port}{}", child.name, field.suffix)));
        let parts = parts.collect::<Lowered<Vec<_>>>()?;
        let graph = &mut self.module.graph;
        let whole = parts[1..].iter().fold(parts[0], |low, high| graph.concat(*high, low));
        Ok(graph.slice(whole, 0, bits.len() as u32))
    }

    /// Every child's clock is this block's own, and nothing else depends on it.
    fn check_clocks(&self) -> Lowered<()> {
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
        for child in self.children.iter().filter(|child| child.place.is_none()) {
            let is_clock = |m: &capture::Member| m.kind == Type::Clock && m.name == "clock";
            if child.blueprint.members.iter().any(is_clock)
                && Some(self.driven(&format!("{}.clock", child.name))?) != clock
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
