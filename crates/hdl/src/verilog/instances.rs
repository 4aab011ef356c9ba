//! A module's children: single instances, and arrays as `generate` loops.

use super::layout::{Item, commented, enclosed, group_of, indented, listed};
use super::logic::{Logic, literal, range, select};
use super::names::Names;
use super::{Context, port_names};
use crate::graph::PAYLOAD_WIDTH;
use crate::index::Index;
use crate::netlist::{Instance, Link, Loop, Module, Role, Signal, SignalId, Source};

/// The most instances in one loop. Verilator unrolls no longer loop unless told to, so longer ones
/// are nested.
const BANK: i64 = 1024;

/// A child, with the identifiers that its parent uses for it.
pub struct Placed<'a> {
    instance: &'a Instance,
    pub module: &'a Module,
    /// The wire, or array of wires, on each port that needs one.
    wires: Vec<Option<String>>,
    /// The ports whose wire is an output of the parent.
    passed_up: Vec<SignalId>,
}

impl<'a> Placed<'a> {
    pub fn new(instance: &'a Instance, module: &'a Module, names: &mut Names) -> Self {
        let wires = vec![None; module.signals.len()];
        let mut placed = Self { instance, module, wires, passed_up: Vec::new() };
        for (id, port) in module.ports() {
            if matches!(port.role, Role::Output(_)) || placed.direct(id).is_none() {
                placed.wires[id] = Some(names.claim(&format!("{}.{}", instance.name, port.name)));
            }
        }
        placed
    }

    /// Joins a single child's `port` straight to the parent's `output`, unless another has it.
    pub fn pass_up(&mut self, port: SignalId, output: &str) {
        if self.instance.cells.is_none() && !self.passed_up.contains(&port) {
            self.wires[port] = Some(output.into());
            self.passed_up.push(port);
        }
    }

    /// The one link that drives a port of every cell, if it can stand in the port list.
    fn direct(&self, port: SignalId) -> Option<&'a Link> {
        let mut links = self.instance.links.iter().filter(|link| link.port == port);
        let link = links.next().filter(|_| links.next().is_none())?;
        match (&link.loops[..], &link.cell) {
            ([], _) => Some(link),
            ([only], Index::Variable(cell)) if only.variable == *cell => Some(link),
            _ => None,
        }
    }

    /// The wire on a port of one cell.
    pub fn wire(&self, port: SignalId, cell: impl std::fmt::Display) -> String {
        let name = self.wires[port].as_deref().unwrap_or_default();
        if self.instance.cells.is_some() { format!("{name}[{cell}]") } else { name.into() }
    }

    /// With `split`, Verilator is told to see each element alone, or a ripple looks like a loop.
    pub fn declarations(&self, split: bool) -> Vec<(u32, Item<'static>)> {
        let depth = self.instance.cells.map_or(String::new(), |n| format!(" [0:{}]", n - 1));
        let hint = if split { " /* verilator split_var */" } else { "" };
        let declare = |(id, port): (SignalId, &Signal)| {
            let name = self.wires[id].as_ref().filter(|_| !self.passed_up.contains(&id))?;
            let (head, text) =
                (format!("wire {}", range(port.width)), format!("{name}{depth}{hint}"));
            Some((port.width, Item { head, text, ..Item::default() }))
        };
        self.module.ports().filter_map(declare).collect()
    }
}

/// Writes the children of one module.
pub(super) struct Wiring<'a> {
    pub context: &'a Context<'a>,
    pub children: &'a [Placed<'a>],
    pub logic: &'a Logic<'a>,
    pub names: &'a mut Names,
    /// Each loop variable of the source, and its `genvar`.
    pub genvars: Vec<(String, String)>,
    /// The instance in each array's loop. Every loop is a scope of its own, so they share a name.
    pub cell_name: Option<String>,
}

impl Wiring<'_> {
    pub fn instantiate(&mut self, child: &Placed) -> Vec<String> {
        let mut lines = self.instance_or_array(child);
        let comment = self.context.comments.on(self.logic.module, &child.instance.name);
        [commented(lines.remove(0), comment), lines].concat()
    }

    /// One instance; in an array, that of the cell `cell`.
    fn instance(&mut self, child: &Placed, cell: &str) -> Vec<String> {
        let id = child.module.template.unwrap_or(child.instance.module);
        let written = &self.context.netlist.modules[id];
        let (names, mut parameter) = (port_names(written), String::new());
        let mut connections = Vec::new();
        for (port, name) in written.ports().map(|(id, port)| (port, &names[id])) {
            // A template's port takes all the fields of a record.
            let fields = child.module.ports().filter(|(_, own)| {
                own.name
                    .strip_prefix(&port.name)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            });
            let (mut values, mut width) = (Vec::new(), 0);
            for (id, field) in fields {
                width += field.width;
                values.insert(
                    0,
                    match child.direct(id) {
                        Some(link) => self.source(link, field.width, &|_| cell.into()),
                        None => child.wire(id, cell),
                    },
                );
            }
            if port.width == PAYLOAD_WIDTH {
                parameter = format!("#(.WIDTH({width})) ");
            }
            let value = if values.len() == 1 {
                values.concat()
            } else {
                format!("{{{}}}", values.join(", "))
            };
            connections.push(Item {
                group: group_of(&port.name),
                text: format!(".{name}({value})"),
                ..Item::default()
            });
        }
        let name = match cell {
            "" => self.names.claim(&format!("u_{}", child.instance.name)),
            _ => self.cell_name.get_or_insert_with(|| self.names.claim("u_cell")).clone(),
        };
        enclosed(
            format!("{} {parameter}{name} (", self.context.names[id]),
            listed(&connections, ",", ""),
            ");",
        )
    }

    fn instance_or_array(&mut self, child: &Placed) -> Vec<String> {
        let instance = child.instance;
        let cell = instance.cells.map(|_| self.genvar("i")).unwrap_or_default();
        let lines = self.instance(child, &cell);
        let Some(cells) = instance.cells else { return lines };
        let all = Loop { variable: "i".into(), from: 0, to: cells as i64 };
        let mut generated = self.repeat(&all, &instance.name, lines);

        let wired: Vec<&Link> =
            instance.links.iter().filter(|l| child.direct(l.port).is_none()).collect();
        let mut single = Vec::new();
        for group in wired.chunk_by(|a, b| a.loops == b.loops) {
            let loops = &group[0].loops;
            loops.iter().for_each(|each| drop(self.genvar(&each.variable)));
            let assigns = group.iter().map(|link| self.assign(child, link)).collect();
            let label = format!("{}_links", instance.name);
            let lines =
                loops.iter().rev().fold(assigns, |body, each| self.repeat(each, &label, body));
            if loops.is_empty() { single.extend(lines) } else { generated.extend(lines) }
        }
        single.push("generate".into());
        single.extend(indented(generated));
        single.push("endgenerate".into());
        single
    }

    fn genvar(&mut self, variable: &str) -> String {
        if !self.genvars.iter().any(|known| known.0 == variable) {
            self.genvars.push((variable.into(), self.names.claim(variable)));
        }
        self.known_genvar(variable)
    }

    fn known_genvar(&self, variable: &str) -> String {
        let known = self.genvars.iter().find(|known| known.0 == variable);
        known.map_or_else(|| variable.into(), |known| known.1.clone())
    }

    fn assign(&self, child: &Placed, link: &Link) -> String {
        let rename = |variable: &str| self.known_genvar(variable);
        let target = child.wire(link.port, link.cell.rename(&rename));
        let width = child.module.signals[link.port].width;
        format!("assign {target} = {};", self.source(link, width, &rename))
    }

    fn source(&self, link: &Link, width: u32, rename: &dyn Fn(&str) -> String) -> String {
        match &link.source {
            Source::Node(node) => self.logic.value(*node).into(),
            Source::Number(Index::Number(number)) => literal(*number as u64, width),
            Source::Number(number) => sized(&number.rename(rename), width),
            Source::Cell { instance, port, cell } => {
                self.children[*instance].wire(*port, cell.rename(rename))
            }
        }
    }

    fn repeat(&mut self, each: &Loop, label: &str, body: Vec<String>) -> Vec<String> {
        let Loop { from, to, .. } = *each;
        let (i, label) = (self.genvar(&each.variable), self.names.claim(label));
        let wrap = |head: String, body: Vec<String>| enclosed(head, body, "end");
        if to - from <= BANK {
            return wrap(
                format!("for ({i} = {from}; {i} < {to}; {i} = {i} + 1) begin : {label}"),
                body,
            );
        }
        let bank = self.genvar(&format!("{}_bank", each.variable));
        let banks = self.names.claim(&format!("{label}_bank"));
        let test = format!("{i} < {bank} + {BANK} && {i} < {to}");
        let inner =
            wrap(format!("for ({i} = {bank}; {test}; {i} = {i} + 1) begin : {label}"), body);
        wrap(
            format!(
                "for ({bank} = {from}; {bank} < {to}; {bank} = {bank} + {BANK}) begin : {banks}"
            ),
            inner,
        )
    }
}

/// An index as `width` bits. The lowering has checked that its value fits, and it has only
/// `+`, `-` and `*`, which give the same low bits at any width.
fn sized(number: &Index, width: u32) -> String {
    match number {
        _ if width > 32 => format!("{{{}, {}}}", literal(0, width - 32), sized(number, 32)),
        Index::Number(value) => literal(*value as u64 & ((1 << width) - 1), width),
        Index::Variable(name) => select(name, 0, width),
        Index::Operation(op, a, b) => format!("({} {op} {})", sized(a, width), sized(b, width)),
    }
}
