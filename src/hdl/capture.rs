//! Walks a tree of RustHDL blocks and keeps one blueprint for each distinct block.

use std::collections::HashMap;
use std::rc::Rc;

use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, Verilog};

use super::primitives;
use super::syntax::{self, Statement};
use super::types::Type;
use super::verilog::names::indexed;

pub type BlueprintId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Input,
    Output,
    Local,
    Constant(Vec<u64>),
    InOut,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub name: String,
    pub role: Role,
    pub kind: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    Logic(Vec<Statement>),
    /// With the power-up value of each field, if it has one.
    Register(Option<Vec<u64>>),
    /// With its depth; and for a `Store`, its image and width.
    Ram(usize, Option<(usize, u32)>),
    Rom(Vec<u64>),
    /// With the reason.
    Unsupported(String),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Blueprint {
    pub body: Body,
    pub members: Vec<Member>,
    pub children: Vec<(String, BlueprintId)>,
}

/// The blueprints of `top` and all within it. Children come before their parents, and `top` last.
pub fn capture(top: &dyn Block) -> Vec<Rc<Blueprint>> {
    let mut capture = Capture::default();
    top.accept("top", &mut capture);
    capture.blueprints
}

#[derive(Default)]
struct OpenBlock {
    interfaces: Vec<String>,
    members: Vec<Member>,
    children: Vec<(String, BlueprintId)>,
    /// The value of the last member called `q`: a `DFF`'s power-up value.
    stored: Vec<u64>,
}

impl OpenBlock {
    fn qualify(&self, name: &str) -> String {
        self.interfaces.iter().map(|interface| format!("{interface}.")).collect::<String>()
            + &indexed(name)
    }
}

#[derive(Default)]
struct Capture {
    open: Vec<OpenBlock>,
    blueprints: Vec<Rc<Blueprint>>,
    known: HashMap<Rc<Blueprint>, BlueprintId>,
}

impl Probe for Capture {
    fn visit_start_scope(&mut self, _name: &str, _block: &dyn Block) {
        self.open.push(OpenBlock::default());
    }

    fn visit_start_namespace(&mut self, name: &str, _block: &dyn Block) {
        if let Some(open) = self.open.last_mut() {
            open.interfaces.push(indexed(name));
        }
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let Some(open) = self.open.last_mut() else { return };
        let kind = Type::new(atom.descriptor());
        let role = match atom.kind() {
            AtomKind::InputParameter => Role::Input,
            AtomKind::OutputParameter => Role::Output,
            AtomKind::LocalSignal => Role::Local,
            AtomKind::Constant => Role::Constant(kind.read(&atom.vcd())),
            _ => Role::InOut,
        };
        if name == "q" {
            open.stored = kind.read(&atom.vcd());
        }
        open.members.push(Member { name: open.qualify(name), role, kind });
    }

    fn visit_end_namespace(&mut self, _name: &str, _block: &dyn Block) {
        if let Some(open) = self.open.last_mut() {
            open.interfaces.pop();
        }
    }

    fn visit_end_scope(&mut self, name: &str, block: &dyn Block) {
        let Some(OpenBlock { members, children, stored, .. }) = self.open.pop() else { return };
        let body = body(block.hdl(), stored);
        let blueprint = Rc::new(Blueprint { body, members, children });
        let id = *self.known.entry(blueprint.clone()).or_insert_with(|| {
            self.blueprints.push(blueprint);
            self.blueprints.len() - 1
        });
        if let Some(parent) = self.open.last_mut() {
            parent.children.push((parent.qualify(name), id));
        }
    }
}

fn body(hdl: Verilog, stored: Vec<u64>) -> Body {
    let numbers = |text: &str| -> Vec<u64> {
        // A word too wide for this is refused by its type.
        text.split(' ').map(|number| number.parse().unwrap_or(0)).collect()
    };
    match hdl {
        Verilog::Combinatorial(block) => {
            syntax::block(&block).map_or_else(Body::Unsupported, Body::Logic)
        }
        Verilog::Blackbox(part) if part.name == primitives::REGISTER => Body::Register(None),
        Verilog::Blackbox(part) if part.name == primitives::RAM => {
            let numbers = numbers(&part.code);
            Body::Ram(
                numbers[0] as usize,
                numbers.get(2).map(|width| (numbers[1] as usize, *width as u32)),
            )
        }
        Verilog::Blackbox(part) if part.name == primitives::ROM => Body::Rom(numbers(&part.code)),
        Verilog::Custom(text) if is_dff(&text) => Body::Register(Some(stored)),
        Verilog::Empty => Body::Unsupported("its `update` has no `#[hdl_gen]`".into()),
        _ => Body::Unsupported(
            "it is Verilog text, which cannot be simulated or checked; write it with \
             `#[hdl_gen]`, and Systole's `Reg`, `Ram` and `Rom`"
                .into(),
        ),
    }
}

/// Whether this is exactly the text of RustHDL's `DFF`, whatever its initial value.
fn is_dff(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().collect();
    words.len() > 5
        && words[..4] == ["initial", "begin", "q", "="]
        && words[5..].join(" ") == "end always @(posedge clock) begin q <= d; end"
}
