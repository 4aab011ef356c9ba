//! The netlist: one module for each distinct block. Verilog and the native simulator both come
//! from it.

use crate::about::Description;
use crate::bit_string::BitString;
use crate::graph::{Graph, NodeId};
use crate::index::{Bindings, Index};

pub type SignalId = usize;

#[derive(Clone, Debug)]
pub struct Netlist {
    /// Children come before their parents, and the top is last.
    pub modules: Vec<Module>,
    /// The contents of every ROM.
    pub tables: Vec<Vec<u64>>,
}

impl Netlist {
    pub fn top(&self) -> &Module {
        &self.modules[self.modules.len() - 1]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The Rust path of the block's first instance, from the design's name down.
    pub path: String,
    /// What the leaves of `graph` refer to.
    pub signals: Vec<Signal>,
    /// The names of constants in `graph`.
    pub labels: Vec<String>,
    pub graph: Graph,
    pub memories: Vec<Memory>,
    pub instances: Vec<Instance>,
    /// The registers' next values once more, as the statements of the source.
    pub updates: Vec<Update>,
    pub description: Option<&'static Description>,
    /// The module that stands for this one in Verilog, with a width for a parameter.
    pub template: Option<usize>,
    /// This module is such a template, and nothing simulates it.
    pub is_template: bool,
}

/// What happens at a clock edge. A later assignment wins, and a register without one holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Update {
    /// Assigns to the bits of `register` from `offset` up.
    Assign {
        register: SignalId,
        offset: u32,
        value: NodeId,
    },
    If(NodeId, Vec<Self>, Vec<Self>),
    /// A subject and its arms, each with its constant. The last arm is for every other value.
    Case(NodeId, Vec<(Option<NodeId>, Vec<Self>)>),
}

impl Update {
    /// The statements within it, branch by branch.
    pub fn branches(&self) -> Vec<&[Self]> {
        match self {
            Self::Assign { .. } => Vec::new(),
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Case(_, arms) => arms.iter().map(|arm| &arm.1[..]).collect(),
        }
    }

    pub fn branches_mut(&mut self) -> Vec<&mut Vec<Self>> {
        match self {
            Self::Assign { .. } => Vec::new(),
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Case(_, arms) => arms.iter_mut().map(|arm| &mut arm.1).collect(),
        }
    }

    /// Its register, offset and value, if it is an assignment.
    pub fn assignment(&self) -> Option<(SignalId, u32, NodeId)> {
        let Self::Assign { register, offset, value } = *self else { return None };
        Some((register, offset, value))
    }

    /// Calls `visit` on each of `updates` and on all within them.
    pub fn walk(updates: &[Self], visit: &mut impl FnMut(&Self)) {
        for update in updates {
            visit(update);
            update.branches().into_iter().for_each(|branch| Self::walk(branch, visit));
        }
    }
}

impl Module {
    pub fn ports(&self) -> impl Iterator<Item = (SignalId, &Signal)> {
        let is_port = |role: &Role| matches!(role, Role::Clock | Role::Input | Role::Output(_));
        self.signals.iter().enumerate().filter(move |(_, signal)| is_port(&signal.role))
    }

    pub fn outputs(&self) -> impl Iterator<Item = (SignalId, &Signal)> {
        self.ports().filter(|(_, port)| matches!(port.role, Role::Output(_)))
    }

    /// The source's comment on the field that `path` starts with.
    pub fn comment_on(&self, path: &str) -> Option<&'static str> {
        let field = path.split(['.', '[']).next()?;
        Some(self.description?.fields.iter().find(|known| known.0 == field)?.1)
    }

    /// Whether any of its updates assigns to `register`.
    pub fn assigns(&self, register: &Signal) -> bool {
        let mut found = false;
        Update::walk(&self.updates, &mut |update| {
            found |=
                update.assignment().is_some_and(|(id, ..)| self.signals[id].leaf == register.leaf);
        });
        found
    }

    pub fn clock(&self) -> Option<SignalId> {
        self.signals.iter().position(|signal| signal.role == Role::Clock)
    }
}

#[derive(Clone, Debug)]
pub struct Signal {
    /// Its Rust path within the block, such as `io.input.symbol`.
    pub name: String,
    pub width: u32,
    pub role: Role,
    /// Which word of 64 bits it is of that signal, once wide signals are split.
    pub word: usize,
    /// The node that reads it.
    pub leaf: NodeId,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Clock,
    Input,
    Output(NodeId),
    Wire(NodeId),
    Register {
        next: NodeId,
        initial: Option<BitString>,
    },
    /// What one of the module's memories reads.
    ReadData(usize),
    /// An output of a child; `cell` is 0 unless that is an array.
    Child {
        instance: usize,
        port: SignalId,
        cell: usize,
    },
}

impl Role {
    /// The node that the module computes for the signal: a register's next value, or a wire's.
    pub fn node(&self) -> Option<NodeId> {
        match self {
            Self::Output(node) | Self::Wire(node) | Self::Register { next: node, .. } => {
                Some(*node)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Memory {
    pub name: String,
    /// The depth is a power of two, which the addresses span exactly.
    pub depth: usize,
    /// The words that it really has. What is beyond them is unknown.
    pub words: usize,
    /// Which of the design's images it starts as.
    pub image: Option<usize>,
    /// The memory is read without a clock, and `read` means nothing.
    pub is_lut: bool,
    /// A bit for each of the equal parts of a word that can be written alone.
    pub write: NodeId,
    pub write_address: NodeId,
    pub write_data: NodeId,
    pub read: NodeId,
    pub read_address: NodeId,
}

impl Memory {
    pub fn nodes(&self) -> [NodeId; 5] {
        [self.write, self.write_address, self.write_data, self.read, self.read_address]
    }

    /// The same memory on other nodes.
    pub fn try_map<E>(&self, mut new: impl FnMut(NodeId) -> Result<NodeId, E>) -> Result<Self, E> {
        Ok(Self {
            write: new(self.write)?,
            write_address: new(self.write_address)?,
            write_data: new(self.write_data)?,
            read: new(self.read)?,
            read_address: new(self.read_address)?,
            ..self.clone()
        })
    }
}

/// One child block, or an array of identical ones.
#[derive(Clone, Debug)]
pub struct Instance {
    pub name: String,
    pub module: usize,
    /// The length, if this is an array.
    pub cells: Option<usize>,
    /// The links together drive each input of each cell exactly once.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub variable: String,
    pub from: i64,
    pub to: i64,
}

/// For every pass of `loops`, `source` drives input `port` of one cell.
#[derive(Clone, Debug)]
pub struct Link {
    pub loops: Vec<Loop>,
    pub cell: Index,
    pub port: SignalId,
    pub source: Source<Index>,
}

/// What drives a cell's input; `N` is an [`Index`] in a loop, or its value in one pass.
#[derive(Clone, Debug, PartialEq)]
pub enum Source<N> {
    Node(NodeId),
    Number(N),
    Cell { instance: usize, port: SignalId, cell: N },
}

impl Link {
    /// The cell and its source in each pass, or `None` if an index cannot be evaluated.
    pub fn passes(&self) -> Option<Vec<(usize, Source<usize>)>> {
        let mut passes: Vec<Vec<(&str, i64)>> = vec![Vec::new()];
        for Loop { variable, from, to } in &self.loops {
            let extend = |outer: &Vec<_>, value: i64| [outer, &[(&**variable, value)][..]].concat();
            let inner = passes.iter().flat_map(|outer| (*from..*to).map(|n| extend(outer, n)));
            passes = inner.collect();
        }
        passes.iter().map(|bindings| self.pass(bindings)).collect()
    }

    fn pass(&self, bindings: &Bindings) -> Option<(usize, Source<usize>)> {
        let value = |index: &Index| index.evaluate(bindings).map(|value| value as usize);
        let source = match &self.source {
            Source::Node(node) => Source::Node(*node),
            Source::Number(number) => Source::Number(value(number)?),
            Source::Cell { instance, port, cell } => {
                Source::Cell { instance: *instance, port: *port, cell: value(cell)? }
            }
        };
        Some((value(&self.cell)?, source))
    }
}
