//! All of a module but its children: constants, wires, registers and memories.

use std::collections::HashSet;

use super::Comments;
use super::instances::Placed;
use super::layout::{Item, commented, enclosed, listed, without_repeats};
use super::logic::{Logic, literal, range, select, wide_literal};
use super::names::Names;
use super::{image_file, registers, table};
use crate::graph::{NodeId, Op, mask};
use crate::netlist::{Memory, Netlist, Role, Signal, Source};

#[derive(Default)]
pub struct Parts<'a> {
    /// Constants, memories and tables.
    pub declarations: Vec<String>,
    /// Plain registers and wires, each with its width.
    pub plain: Vec<(u32, Item<'a>)>,
    pub assigns: Vec<String>,
    pub clocked: Vec<Vec<String>>,
    /// Exactly the bits that nothing reads, so that lint needs no waiver.
    pub unread: Vec<String>,
}

pub struct Body<'a> {
    pub netlist: &'a Netlist,
    pub top: &'a str,
    pub comments: Comments,
    pub logic: &'a Logic<'a>,
    pub signals: &'a [String],
    pub parts: Parts<'a>,
}

impl<'a> Body<'a> {
    pub fn declare(&mut self, names: &mut Names) {
        let (module, logic) = (self.logic.module, self.logic);
        self.constants();
        let mut blocks = vec![registers::statements(logic, &module.updates)];
        let mut outputs = Vec::new();
        for (signal, name) in module.signals.iter().zip(self.signals) {
            let (is_live, comment) =
                (logic.usage.is_live(signal.leaf), self.comments.on(module, &signal.name));
            match &signal.role {
                Role::Input => self.note_unread(name, signal.leaf),
                // A child drives it.
                Role::Output(node)
                    if matches!(module.graph.op(*node), Op::Signal(_))
                        && logic.value(*node) == name => {}
                Role::Output(node) => outputs.extend(logic.assignment(name, *node)),
                Role::Wire(node) if is_live => self.wire(name, *node, signal.leaf, None, names),
                Role::Wire(node) if logic.usage.is_live(*node) && logic.value(*node) == name => {
                    self.wire(name, *node, *node, comment, names);
                }
                Role::Register { initial, .. } if is_live => {
                    let initial =
                        initial.as_ref().map(|value| format!(" = {}", wide_literal(value)));
                    self.plain(
                        "reg",
                        signal.width,
                        name.clone() + &initial.unwrap_or_default(),
                        comment,
                    );
                    self.note_unread(name, signal.leaf);
                    blocks[0]
                        .extend((!module.assigns(signal)).then(|| format!("{name} <= {name};")));
                }
                Role::ReadData(memory) if is_live => {
                    blocks.push(self.memory(&module.memories[*memory], signal, name, names));
                }
                _ => {}
            }
        }
        logic
            .temporaries
            .iter()
            .for_each(|node| self.wire(logic.value(*node), *node, *node, None, names));
        self.parts.assigns.extend(outputs);
        blocks.retain(|block| !block.is_empty());
        let Some(clock) = module.clock() else { return };
        let name = &self.signals[clock];
        if blocks.is_empty() && !logic.usage.is_live(module.signals[clock].leaf) {
            self.parts.unread.push(name.clone());
        }
        let always = |block| enclosed(format!("always @(posedge {name}) begin"), block, "end");
        self.parts.clocked.extend(blocks.into_iter().map(always));
    }

    /// The states of each machine together, in their order.
    fn constants(&mut self) {
        let (module, logic) = (self.logic.module, self.logic);
        let source = |node: NodeId| match module.graph.op(node) {
            Op::Const(_, Some(label)) => &*module.labels[label],
            _ => "",
        };
        let group = |node: NodeId| source(node).split('.').next().unwrap_or_default();
        let mut constants = logic.constants.clone();
        constants.sort_by_key(|node| {
            (group(*node), module.graph.width(*node), module.graph.value(*node))
        });
        let item = |node: NodeId| {
            let (width, value) = (module.graph.width(node), module.graph.value(node).unwrap_or(0));
            Item {
                group: group(node),
                head: format!("localparam {}", range(width)),
                text: format!("{} = {}", logic.value(node), literal(value, width)),
                comment: self.comments.on(module, source(node)),
                ..Item::default()
            }
        };
        let items = without_repeats(constants.into_iter().map(item));
        self.parts.declarations.extend(listed(&items, ";", ";"));
    }

    fn plain(&mut self, kind: &str, width: u32, text: String, comment: Option<&'a str>) {
        let head = format!("{kind} {}", range(width));
        self.parts.plain.push((width, Item { group: "", head, text, comment, ..Item::default() }));
    }

    /// Declares a memory and what it reads, `name`. Returns its clocked statements.
    fn memory(
        &mut self,
        memory: &Memory,
        signal: &Signal,
        name: &str,
        names: &mut Names,
    ) -> Vec<String> {
        let (logic, words) = (self.logic, names.claim(&memory.name));
        // Yosys and Quartus each have their own spelling.
        let mut style = String::from("no_rw_check, ramstyle = \"no_rw_check\"");
        // Tools would make logic of a shallow ROM, however wide.
        if memory.image.is_some() && memory.words > 32 {
            style += ", ram_style = \"block\", rom_style = \"block\"";
        }
        let style = if memory.is_lut { String::new() } else { format!("(* {style} *) ") };
        let declaration =
            format!("{style}reg {}{words} [0:{}];", range(signal.width), memory.words - 1);
        let lines = &mut self.parts.declarations;
        lines.extend(commented(declaration, self.comments.on(logic.module, &memory.name)));
        let load =
            |image| format!("initial $readmemh(\"{}\", {words});", image_file(self.top, image));
        lines.extend(memory.image.map(load));
        let mut part = String::new();
        if logic.usage.is_selected[memory.write] && logic.module.graph.width(memory.write) > 1 {
            part = names.claim("part");
            lines.push(format!("integer {part};"));
        }
        self.plain(if memory.is_lut { "wire" } else { "reg" }, signal.width, name.into(), None);
        if memory.is_lut {
            self.parts
                .assigns
                .push(format!("assign {name} = {words}[{}];", logic.index(memory.read_address)));
        }
        self.note_unread(name, signal.leaf);
        registers::ports(logic, memory, [&words, name, &part])
    }

    /// Declares the wire `name` with the value `node`. Others read it as `read_as`.
    fn wire(
        &mut self,
        name: &str,
        node: NodeId,
        read_as: NodeId,
        comment: Option<&'a str>,
        names: &mut Names,
    ) {
        let (graph, logic) = (&self.logic.module.graph, self.logic);
        let width = graph.width(node);
        self.note_unread(name, read_as);
        let (Op::Lookup(table, address), true) = (graph.op(node), logic.value(node) == name) else {
            self.plain("wire", width, name.into(), comment);
            return self.parts.assigns.extend(logic.assignment(name, node));
        };
        let (words, function) = (
            &self.netlist.tables[table],
            names.claim(&format!("{}_at", name.trim_end_matches("_data"))),
        );
        let unread = logic.usage.unread(read_as, width).into_iter();
        let read =
            unread.fold(u64::MAX, |read, bits| read & !(mask(bits.len() as u32) << bits.start));
        let words: Vec<u64> = words.iter().map(|word| word & read).collect();
        let mut lines = table::function(&function, &names.claim("address"), &words, width);
        self.parts.declarations.extend(commented(lines.remove(0), comment));
        self.parts.declarations.extend(lines);
        self.plain("wire", width, name.into(), None);
        self.parts.assigns.push(format!("assign {name} = {function}({});", logic.value(address)));
    }

    fn note_unread(&mut self, name: &str, node: NodeId) {
        let width = self.logic.module.graph.width(node);
        let text = |bits: std::ops::Range<u32>| match bits.len() as u32 {
            all if all == width => name.into(),
            run => select(name, bits.start, run),
        };
        self.parts.unread.extend(self.logic.usage.unread(node, width).into_iter().map(text));
    }

    pub fn note_unread_outputs(&mut self, children: &[Placed]) {
        let module = self.logic.module;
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
