//! A module's combinational logic as Verilog expressions.
//!
//! Both operands of an operator have the width of its result, so Verilog's rule of widening
//! operands to their context never changes a value.

use super::names::{Names, shouted};
use super::usage::{Usage, indexed_part, operands};
use crate::bit_string::{BitString, significant_bits};
use crate::graph::{Binary, NodeId, Op, PAYLOAD_WIDTH};
use crate::netlist::{Module, Role};

/// An expression longer than this gets a wire if it is used twice.
const REPEATED_LENGTH: usize = 56;
/// Any expression longer than this gets a wire, except a multiplexer, which is laid out in lines.
const INLINE_LENGTH: usize = 160;
/// A longer assignment of a multiplexer is laid out in lines.
const ONE_LINE: usize = 86;
/// The longest run of multiplexers in one statement.
const MUX_DEPTH: usize = 24;

pub fn range(width: u32) -> String {
    match width {
        1 => String::new(),
        PAYLOAD_WIDTH => "[WIDTH-1:0] ".into(),
        _ => format!("[{}:0] ", width - 1),
    }
}

pub fn literal(value: u64, width: u32) -> String {
    match value {
        _ if width == 1 => format!("1'b{value}"),
        0..1000 => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

pub fn wide_literal(value: &BitString) -> String {
    match value.words() {
        [lower @ .., top] if significant_bits(value.words()) > 64 => {
            let digits: String = lower.iter().rev().map(|word| format!("{word:016x}")).collect();
            format!("{}'h{top:x}{digits}", value.width())
        }
        words => literal(words[0], value.width()),
    }
}

pub fn select(name: &str, offset: u32, width: u32) -> String {
    match width {
        1 => format!("{name}[{offset}]"),
        _ => format!("{name}[{}:{offset}]", offset + width - 1),
    }
}

pub struct Logic<'a> {
    pub module: &'a Module,
    pub usage: Usage,
    /// The identifier that holds the node, if one does.
    name: Vec<Option<String>>,
    /// The node's own expression, over the names of others.
    text: Vec<String>,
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
            usage: Usage::new(module),
            name: vec![None; graph.len()],
            text: vec![String::new(); graph.len()],
            temporaries: Vec::new(),
            constants: Vec::new(),
        };
        for (signal, text) in module.signals.iter().zip(signals).rev() {
            logic.name[signal.leaf] = Some(text.clone());
            if let Role::Wire(node) | Role::Output(node) = signal.role
                && !graph.op(node).operands().is_empty()
                && !logic.usage.is_live(signal.leaf)
                && !matches!((&signal.role, graph.op(node)), (Role::Output(_), Op::Lookup(..)))
            {
                logic.name[node] = Some(text.clone());
            }
        }
        let mut depth = vec![0; graph.len()];
        for node in 0..graph.len() {
            if logic.usage.is_live(node) {
                let inline = operands(graph, node).into_iter().filter(|a| logic.name[*a].is_none());
                depth[node] = inline.map(|operand| depth[operand] + 1).max().unwrap_or(0);
                logic.spell(node, depth[node], names);
            }
        }
        logic
    }

    fn spell(&mut self, node: NodeId, depth: usize, names: &mut Names) {
        self.text[node] = self.compose(node);
        let length = self.text[node].len();
        let needs_wire = match self.module.graph.op(node) {
            Op::Signal(_) => false,
            Op::Const(_, Some(_)) => {
                self.name[node] = self.label(node).map(|label| names.claim(&label));
                self.constants.push(node);
                false
            }
            _ if self.usage.is_selected[node] => true,
            Op::Const(..) => false,
            Op::Lookup(..) => true,
            _ if self.usage.uses[node] > 1 && length > REPEATED_LENGTH => true,
            Op::Mux(..) => {
                depth > MUX_DEPTH || (self.usage.uses[node] > 1 && length > REPEATED_LENGTH / 2)
            }
            _ => length > INLINE_LENGTH,
        };
        if needs_wire && self.name[node].is_none() {
            self.name[node] = Some(names.claim(&format!("term_{}", self.temporaries.len())));
            self.temporaries.push(node);
        }
    }

    /// What the source calls a constant, in capitals.
    pub fn label(&self, node: NodeId) -> Option<String> {
        let Op::Const(_, label) = self.module.graph.op(node) else { return None };
        Some(shouted(&self.module.labels[label?]).replace('.', "_"))
    }

    /// The node's value, where a whole expression may stand.
    pub fn value(&self, node: NodeId) -> &str {
        self.name[node].as_deref().unwrap_or(&self.text[node])
    }

    /// The node's value as an index between `[` and `]`, where Icarus would widen a sum instead of
    /// letting it wrap.
    pub fn index(&self, node: NodeId) -> String {
        match (&self.name[node], self.module.graph.op(node)) {
            (None, Op::Binary(..) | Op::Mux(..) | Op::Not(_)) => format!("{{{}}}", self.text[node]),
            _ => self.value(node).into(),
        }
    }

    /// The condition and both values of a multiplexer that has no name.
    fn choice(&self, node: NodeId) -> Option<(NodeId, NodeId, NodeId)> {
        match self.module.graph.op(node) {
            Op::Mux(test, a, b) if self.name[node].is_none() => Some((test, a, b)),
            _ => None,
        }
    }

    /// The `assign` to `target`; a long chain of choices gets a line for each.
    pub fn assignment(&self, target: &str, node: NodeId) -> Vec<String> {
        let is_named = self.name[node].as_ref().is_some_and(|name| name != target);
        let mut choice = match self.module.graph.op(node) {
            _ if is_named => return vec![format!("assign {target} = {};", self.value(node))],
            Op::Mux(test, a, b)
                if target.len() + self.text[node].len() > ONE_LINE && self.choice(b).is_some() =>
            {
                Some((test, a, b))
            }
            _ => return vec![format!("assign {target} = {};", self.text[node])],
        };
        let (mut lines, mut last) = (vec![format!("assign {target} =")], node);
        while let Some((test, a, b)) = choice {
            lines.push(format!("    {} ? {} :", self.operand(test), self.operand(a)));
            (choice, last) = (self.choice(b), b);
        }
        lines.push(format!("    {};", self.value(last)));
        lines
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
        if let Some((vector, offset)) = indexed_part(graph, node) {
            let span = if width == 1 { String::new() } else { format!(" +: {width}") };
            return format!("{}[{}{span}]", self.value(vector), self.index(offset));
        }
        match graph.op(node) {
            Op::Const(value, _) => literal(value, width),
            Op::Signal(_) | Op::Lookup(..) => String::new(),
            Op::Not(a) => format!("{}{}", if width == 1 { '!' } else { '~' }, self.operand(a)),
            Op::Parity(a) => format!("^({})", self.value(a)),
            Op::Binary(op, a, b) => {
                let chained =
                    !op.compares() && matches!(graph.op(a), Op::Binary(same, ..) if same == op);
                let left = if chained { self.value(a).into() } else { self.operand(a) };
                let symbol = match op {
                    Binary::And if width == 1 => "&&",
                    Binary::Or if width == 1 => "||",
                    _ => op.symbol(),
                };
                format!("{left} {symbol} {}", self.operand(b))
            }
            Op::Mux(test, a, b) => {
                format!("{} ? {} : {}", self.operand(test), self.operand(a), self.operand(b))
            }
            Op::Slice(a, offset) => select(self.value(a), offset, width),
            Op::Concat(..) => self.concatenation(&graph.parts(node)),
        }
    }

    fn concatenation(&self, parts: &[NodeId]) -> String {
        let run = |run: &[NodeId]| match run {
            [only] => self.value(*only).to_owned(),
            _ => format!("{{{}{{{}}}}}", run.len(), self.value(run[0])),
        };
        let runs: Vec<String> = parts.chunk_by(|a, b| a == b).rev().map(run).collect();
        if runs.len() == 1 { runs.concat() } else { format!("{{{}}}", runs.join(", ")) }
    }
}
