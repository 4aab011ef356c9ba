//! A module's combinational logic as Verilog expressions.
//!
//! Both operands of an operator have the width of its result, so Verilog's rule of widening
//! operands to their context never changes a value.

use std::collections::HashSet;

use super::super::graph::{Binary, NodeId, Op, mask};
use super::super::netlist::{Memory, Module, Role, Source};
use super::names::{Names, shouted};

/// An expression longer than this gets a wire if it is used twice.
const REPEATED_LENGTH: usize = 48;
/// Any expression longer than this gets a wire, except a multiplexer, which is laid out in lines.
const INLINE_LENGTH: usize = 96;
/// A longer assignment of a multiplexer is laid out in lines.
const ONE_LINE: usize = 86;
/// The longest run of multiplexers in one statement.
const MUX_DEPTH: usize = 24;

pub fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

pub fn literal(value: u64, width: u32) -> String {
    match value {
        _ if width == 1 => format!("1'b{value}"),
        0..256 => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

pub fn select(name: &str, offset: u32, width: u32) -> String {
    match width {
        1 => format!("{name}[{offset}]"),
        _ => format!("{name}[{}:{offset}]", offset + width - 1),
    }
}

pub struct Logic<'a> {
    module: &'a Module,
    /// Whether anything that the module shows depends on the node.
    pub live: Vec<bool>,
    /// The identifier that holds the node, if one does.
    pub name: Vec<Option<String>>,
    /// The node's own expression, over the names of others.
    text: Vec<String>,
    /// The bits of each node that are read.
    pub read: Vec<u64>,
    /// The nodes that needed a wire which the source does not have.
    pub temporaries: Vec<NodeId>,
    pub constants: Vec<NodeId>,
}

impl<'a> Logic<'a> {
    /// `signals` has the text that reads each signal.
    pub fn new(module: &'a Module, signals: &[String], names: &mut Names) -> Self {
        let graph = &module.graph;
        let mut logic = Self {
            module,
            live: vec![false; graph.len()],
            name: vec![None; graph.len()],
            text: vec![String::new(); graph.len()],
            read: vec![0; graph.len()],
            temporaries: Vec::new(),
            constants: Vec::new(),
        };
        let (uses, sliced) = logic.trace();
        for (signal, text) in module.signals.iter().zip(signals).rev() {
            logic.name[signal.leaf] = Some(text.clone());
            if let Role::Wire(node) | Role::Output(node) = signal.role
                && !graph.op(node).operands().is_empty()
                && !logic.live[signal.leaf]
                && !matches!((&signal.role, graph.op(node)), (Role::Output(_), Op::Lookup(..)))
            {
                logic.name[node] = Some(text.clone());
            }
        }
        let mut depth = vec![0; graph.len()];
        for node in (0..graph.len()).filter(|node| logic.live[*node]).collect::<Vec<_>>() {
            logic.text[node] = logic.compose(node);
            let (op, length) = (graph.op(node), logic.text[node].len());
            let inline = op.operands().into_iter().filter(|operand| logic.name[*operand].is_none());
            depth[node] = inline.map(|operand| depth[operand] + 1).max().unwrap_or(0);
            let needs_wire = match op {
                Op::Signal(_) | Op::Const(_, None) => false,
                Op::Const(_, Some(label)) => {
                    logic.name[node] = Some(names.claim(&shouted(&module.labels[label])));
                    logic.constants.push(node);
                    false
                }
                Op::Lookup(..) => true,
                _ if sliced[node] || (uses[node] > 1 && length > REPEATED_LENGTH) => true,
                Op::Mux(..) => depth[node] > MUX_DEPTH,
                _ => length > INLINE_LENGTH,
            };
            if needs_wire && logic.name[node].is_none() {
                logic.name[node] = Some(names.claim(&format!("term_{}", logic.temporaries.len())));
                logic.temporaries.push(node);
            }
        }
        logic
    }

    /// Marks what is live and read. Returns how often each node is used, and whether in part.
    fn trace(&mut self) -> (Vec<usize>, Vec<bool>) {
        let (module, graph) = (self.module, &self.module.graph);
        let (mut uses, mut sliced) = (vec![0; graph.len()], vec![false; graph.len()]);
        let links = module.instances.iter().flat_map(|instance| &instance.links);
        let linked = links.filter_map(|link| match link.source {
            Source::Node(node) => Some(node),
            _ => None,
        });
        let outputs = module.outputs().filter_map(|(_, output)| output.role.node());
        let whole = |node: NodeId| (node, mask(graph.width(node)));
        let mut pending: Vec<(NodeId, u64)> = linked.chain(outputs).map(whole).collect();
        let mut parts = vec![(0, 0); graph.len()];
        while let Some((node, bits)) = pending.pop() {
            uses[node] += 1;
            self.read[node] |= bits;
            if std::mem::replace(&mut self.live[node], true) {
                continue;
            }
            match graph.op(node) {
                Op::Slice(of, offset) => {
                    sliced[of] = true;
                    parts[of] = (parts[of].0 + 1, parts[of].1 | mask(graph.width(node)) << offset);
                    pending.push((of, mask(graph.width(node)) << offset));
                }
                Op::Signal(id) => match &module.signals[id].role {
                    Role::ReadData(memory) => {
                        pending.extend(Memory::nodes(&module.memories[*memory]).map(whole));
                    }
                    role => pending.extend(role.node().map(whole)),
                },
                op => pending.extend(op.operands().into_iter().map(whole)),
            }
        }
        // A register that keeps its value is written as no statement, so that is no read of it.
        for signal in &module.signals {
            let Role::Register { next, .. } = signal.role else { continue };
            let (mut choices, mut seen, mut holds) = (vec![next], HashSet::new(), 0);
            while let Some(node) = choices.pop() {
                holds += usize::from(node == signal.leaf);
                if let Op::Mux(_, a, b) = graph.op(node)
                    && seen.insert(node)
                {
                    choices.extend([a, b]);
                }
            }
            if uses[signal.leaf] == holds + parts[signal.leaf].0 {
                self.read[signal.leaf] = parts[signal.leaf].1;
            }
        }
        (uses, sliced)
    }

    /// The node's value, where a whole expression may stand.
    pub fn value(&self, node: NodeId) -> &str {
        self.name[node].as_deref().unwrap_or(&self.text[node])
    }

    /// The condition and both values of a multiplexer that has no name.
    pub fn choice(&self, node: NodeId) -> Option<(NodeId, NodeId, NodeId)> {
        match self.module.graph.op(node) {
            Op::Mux(test, a, b) if self.name[node].is_none() => Some((test, a, b)),
            _ => None,
        }
    }

    /// The right side of the `assign` to `target`; a long chain of choices gets a line for each.
    pub fn definition(&self, target: &str, node: NodeId) -> String {
        if let Some(name) = self.name[node].as_ref().filter(|name| *name != target) {
            return format!(" {name}");
        }
        let mut choice = match self.module.graph.op(node) {
            Op::Mux(test, a, b) if target.len() + self.text[node].len() > ONE_LINE => {
                Some((test, a, b))
            }
            _ => return format!(" {}", self.text[node]),
        };
        let (mut lines, mut last) = (String::new(), node);
        while let Some((test, a, b)) = choice {
            lines += &format!("\n      {} ? {} :", self.operand(test), self.operand(a));
            (choice, last) = (self.choice(b), b);
        }
        format!("{lines}\n      {}", self.value(last))
    }

    fn operand(&self, node: NodeId) -> String {
        match (&self.name[node], self.module.graph.op(node)) {
            (None, Op::Binary(..) | Op::Mux(..) | Op::Parity(_)) => {
                format!("({})", self.text[node])
            }
            _ => self.value(node).into(),
        }
    }

    fn compose(&self, node: NodeId) -> String {
        let graph = &self.module.graph;
        let width = graph.width(node);
        match graph.op(node) {
            Op::Const(value, _) => literal(value, width),
            Op::Signal(_) | Op::Lookup(..) => String::new(),
            Op::Not(a) => format!("{}{}", if width == 1 { '!' } else { '~' }, self.operand(a)),
            Op::Parity(a) => format!("^({})", self.value(a)),
            Op::Binary(op, a, b) => {
                let chained =
                    !op.compares() && matches!(graph.op(a), Op::Binary(same, ..) if same == op);
                let left = if chained { self.value(a).into() } else { self.operand(a) };
                let right = match graph.value(b) {
                    Some(amount) if op.shifts() && self.name[b].is_none() => amount.to_string(),
                    _ => self.operand(b),
                };
                let symbol = match op {
                    Binary::And if width == 1 => "&&",
                    Binary::Or if width == 1 => "||",
                    _ => op.symbol(),
                };
                format!("{left} {symbol} {right}")
            }
            Op::Mux(test, a, b) => {
                format!("{} ? {} : {}", self.operand(test), self.operand(a), self.operand(b))
            }
            Op::Slice(a, offset) => select(self.value(a), offset, width),
            Op::Concat(high, low) => {
                let part = |node: NodeId| match (&self.name[node], graph.op(node)) {
                    (None, Op::Concat(..)) => &self.text[node][1..self.text[node].len() - 1],
                    _ => self.value(node),
                };
                format!("{{{}, {}}}", part(high), part(low))
            }
        }
    }
}
