//! All of a module but its children: constants, wires, registers and memories.

use std::collections::HashSet;

use super::super::graph::{NodeId, Op, mask};
use super::super::netlist::{Module, Netlist, Role, Source};
use super::instances::Placed;
use super::layout::indented;
use super::logic::{Logic, literal, range, select};
use super::names::Names;
use super::registers;

#[derive(Default)]
pub struct Parts {
    pub declarations: Vec<String>,
    /// Plain registers and wires: each one's width, the start of its declaration, and its name.
    pub plain: Vec<(u32, String, String)>,
    pub assigns: Vec<String>,
    pub clocked: Vec<Vec<String>>,
    /// Exactly the bits that nothing reads, so that lint needs no waiver.
    pub unread: Vec<String>,
}

pub struct Body<'a> {
    pub netlist: &'a Netlist,
    pub top: &'a str,
    pub module: &'a Module,
    pub logic: &'a Logic<'a>,
    pub signals: &'a [String],
    pub parts: Parts,
}

impl Body<'_> {
    pub fn declare(&mut self, names: &mut Names) {
        let (module, logic) = (self.module, self.logic);
        for node in &logic.constants {
            let (width, name) = (module.graph.width(*node), logic.value(*node));
            let value = literal(module.graph.value(*node).unwrap_or(0), width);
            self.parts.declarations.push(format!("localparam {}{name} = {value};", range(width)));
        }
        let (mut updates, mut blocks, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
        for (signal, name) in module.signals.iter().zip(self.signals) {
            let (is_live, range) = (logic.live[signal.leaf], range(signal.width));
            match signal.role {
                Role::Input => self.note_unread(name, signal.leaf),
                // A child drives it.
                Role::Output(node)
                    if matches!(module.graph.op(node), Op::Signal(_))
                        && logic.value(node) == name => {}
                Role::Output(node) => {
                    outputs.push(format!("assign {name} ={};", logic.definition(name, node)));
                }
                Role::Wire(node) if is_live => self.wire(name, node, signal.leaf),
                Role::Wire(node) if logic.live[node] && logic.value(node) == name => {
                    self.wire(name, node, node);
                }
                Role::Register { next, initial } if is_live => {
                    let initial =
                        initial.map(|value| format!(" = {}", literal(value, signal.width)));
                    let initial = initial.unwrap_or_default();
                    self.parts.plain.push((
                        signal.width,
                        format!("reg {range}"),
                        format!("{name}{initial}"),
                    ));
                    self.note_unread(name, signal.leaf);
                    if next == signal.leaf {
                        blocks.push(vec![format!("{name} <= {name};")]);
                    }
                    updates.push((name.as_str(), signal.leaf, next));
                }
                Role::ReadData(memory) if is_live => {
                    let memory = &module.memories[memory];
                    let (words, depth) = (
                        names.claim(&memory.name),
                        memory.image.map_or(memory.depth, |image| image.1),
                    );
                    // Tools would make logic of a shallow ROM, however wide.
                    let style = if memory.image.is_some() && depth > 32 {
                        ", ram_style = \"block\", rom_style = \"block\""
                    } else {
                        ""
                    };
                    let lines = &mut self.parts.declarations;
                    // Yosys and Quartus each have their own spelling.
                    lines.push(format!(
                        "(* no_rw_check, ramstyle = \"no_rw_check\"{style} *) reg {range}{words} [0:{}];",
                        depth - 1
                    ));
                    lines.extend(memory.image.map(|(image, _)| {
                        format!(
                            "initial $readmemh(\"{}\", {words});",
                            super::image_file(self.top, image)
                        )
                    }));
                    lines.push(format!("reg {range}{name};"));
                    self.note_unread(name, signal.leaf);
                    blocks.push(registers::ports(logic, memory, &words, name));
                }
                _ => {}
            }
        }
        logic.temporaries.iter().for_each(|node| self.wire(logic.value(*node), *node, *node));
        self.parts.assigns.extend(outputs);
        blocks.insert(0, registers::statements(logic, &updates));
        blocks.retain(|block| !block.is_empty());
        let Some(clock) = module.clock() else { return };
        let name = &self.signals[clock];
        if blocks.is_empty() && !logic.live[module.signals[clock].leaf] {
            self.parts.unread.push(name.clone());
        }
        for block in blocks {
            let head = format!("always @(posedge {name}) begin");
            self.parts
                .clocked
                .push([head].into_iter().chain(indented(block)).chain(["end".into()]).collect());
        }
    }

    /// Declares the wire `name` with the value `node`. Others read it as `read_as`.
    fn wire(&mut self, name: &str, node: NodeId, read_as: NodeId) {
        let (graph, logic) = (&self.module.graph, self.logic);
        let width = graph.width(node);
        self.note_unread(name, read_as);
        let (Op::Lookup(table, address), true) = (graph.op(node), logic.value(node) == name) else {
            self.parts.plain.push((width, format!("wire {}", range(width)), name.into()));
            self.parts.assigns.push(format!("assign {name} ={};", logic.definition(name, node)));
            return;
        };
        // A function, not `always @*`, which never runs if the address never changes.
        let (words, bits) = (&self.netlist.tables[table], graph.width(address));
        let rom = format!("{name}_at");
        let entries = words.iter().enumerate().filter(|(_, word)| **word != 0).map(|(at, word)| {
            format!("    {}: {rom} = {};", literal(at as u64, bits), literal(*word, width))
        });
        let lines = &mut self.parts.declarations;
        lines.push(format!("function {}{rom}(input {}{name}_address);", range(width), range(bits)));
        lines.push(format!("  case ({name}_address)"));
        lines.extend(entries);
        lines.push(format!("    default: {rom} = {};", literal(0, width)));
        lines.extend([
            "  endcase".into(),
            "endfunction".into(),
            format!("wire {}{name};", range(width)),
        ]);
        self.parts.assigns.push(format!("assign {name} = {rom}({});", logic.value(address)));
    }

    fn note_unread(&mut self, name: &str, node: NodeId) {
        let width = self.module.graph.width(node);
        let mut unread = mask(width) & !self.logic.read[node];
        while unread != 0 {
            let offset = unread.trailing_zeros();
            let run = (unread >> offset).trailing_ones();
            self.parts.unread.push(if run == width {
                name.into()
            } else {
                select(name, offset, run)
            });
            unread &= !(mask(run) << offset);
        }
    }

    pub fn note_unread_outputs(&mut self, children: &[Placed]) {
        let module = self.module;
        let links = module.instances.iter().flat_map(|instance| &instance.links);
        let mut read: HashSet<(usize, usize)> = HashSet::new();
        for link in links {
            if let Source::Cell { instance, port, .. } = link.source {
                read.insert((instance, port));
            }
        }
        for (signal, name) in module.signals.iter().zip(self.signals) {
            if let Role::Child { instance, port, .. } = signal.role
                && read.insert((instance, port))
            {
                self.note_unread(name, signal.leaf);
            }
        }
        for (instance, child) in children.iter().enumerate() {
            let unread =
                child.module.outputs().filter(|(port, _)| !read.contains(&(instance, *port)));
            self.parts.unread.extend(unread.map(|(port, _)| child.wire(port, 0)));
        }
    }
}
