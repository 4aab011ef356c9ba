//! Walks a tree of RustHDL blocks and keeps one blueprint for each distinct block.

use std::collections::HashMap;
use std::rc::Rc;

use rust_hdl_core::prelude::ast::VerilogStatement;
use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe, VCDValue, Verilog};

use crate::about::{self, Description, Note};
use crate::bit_string::BitString;
use crate::parts::{self, RamShape};
use crate::syntax::{self, Expression, Statement};
use crate::types::Type;
use crate::verilog::names::indexed;

pub type BlueprintId = usize;

/// The names that a reset input may have. `#[block]` has the same.
const RESETS: [&str; 2] = ["reset", "rst"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Input,
    Output,
    Local,
    Constant(BitString),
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
    /// A register, with its power-up value if it has one.
    Register(Option<BitString>),
    Ram(RamShape),
    /// The words of each entry, the lowest first, and one entry after another.
    Rom(Vec<u64>),
    /// A construct that cannot be lowered, and the reason.
    Unsupported(String),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Blueprint {
    pub body: Body,
    pub members: Vec<Member>,
    pub children: Vec<(String, BlueprintId)>,
    pub description: Option<&'static Description>,
    /// The same block for values of any width.
    pub template: Option<BlueprintId>,
}

impl Blueprint {
    /// The bits of a member; none if it has no such member.
    pub fn width(&self, member: &str) -> u32 {
        self.members.iter().filter(|own| own.name == member).map(|own| own.kind.width()).sum()
    }
}

/// The blueprints of `top` and all within it. Children come before their parents, and `top` last.
pub fn capture(top: &dyn Block) -> Vec<Rc<Blueprint>> {
    let mut capture = Capture::default();
    about::keeping_notes(|| top.accept("top", &mut capture));
    capture.blueprints
}

/// A child's name without its index: `cells` for `cells[3]`.
pub fn stem(name: &str) -> Option<&str> {
    Some(name.strip_suffix(']')?.rsplit_once('[')?.0)
}

/// Whether two children are cells of one vector.
pub fn share_a_vector(a: &(String, BlueprintId), b: &(String, BlueprintId)) -> bool {
    stem(&a.0).is_some() && stem(&a.0) == stem(&b.0)
}

#[derive(Default)]
struct OpenBlock {
    interfaces: Vec<String>,
    members: Vec<Member>,
    children: Vec<(String, BlueprintId)>,
    /// The value of the last member called `q`: a `DFF`'s power-up value.
    stored: Option<(Type, VCDValue)>,
    description: Option<&'static Description>,
    template: Option<Box<dyn Block>>,
    prologue: Vec<VerilogStatement>,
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
        self.file_notes();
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
            open.stored = Some((kind.clone(), atom.vcd()));
        }
        open.members.push(Member { name: open.qualify(name), role, kind });
    }

    fn visit_end_namespace(&mut self, _name: &str, _block: &dyn Block) {
        if let Some(open) = self.open.last_mut() {
            open.interfaces.pop();
        }
    }

    fn visit_end_scope(&mut self, name: &str, block: &dyn Block) {
        self.file_notes();
        let Some(mut open) = self.open.pop() else { return };
        let template = open.template.take().and_then(|template| self.capture_apart(&*template));
        let body = self.body(block.hdl(), &mut open);
        let OpenBlock { members, children, description, .. } = open;
        let blueprint = Rc::new(Blueprint { body, members, children, description, template });
        let id = *self.known.entry(blueprint.clone()).or_insert_with(|| {
            self.blueprints.push(blueprint);
            self.blueprints.len() - 1
        });
        if let Some(parent) = self.open.last_mut() {
            parent.children.push((parent.qualify(name), id));
        }
    }
}

impl Capture {
    fn file_notes(&mut self) {
        let Some(open) = self.open.last_mut() else { return };
        for note in about::take_notes() {
            match note {
                Note::Description(description) => open.description = Some(description),
                Note::Template(block) => open.template = Some(block),
                Note::Prologue(statements) => open.prologue.extend(statements),
            }
        }
    }

    /// The blueprint of a block that is no one's child.
    fn capture_apart(&mut self, block: &dyn Block) -> Option<BlueprintId> {
        self.open.push(OpenBlock::default());
        block.accept("template", self);
        Some(self.open.pop()?.children.pop()?.1)
    }

    fn body(&self, hdl: Verilog, open: &mut OpenBlock) -> Body {
        let numbers = |text: &str| -> Vec<u64> {
            text.split(' ').filter_map(|number| number.parse().ok()).collect()
        };
        match hdl {
            Verilog::Combinatorial(block) => {
                open.prologue.extend(block);
                let expanded = |statement: Statement| match statement {
                    Statement::WireUp => self.wiring(open),
                    other => vec![other],
                };
                syntax::block(&open.prologue).map_or_else(Body::Unsupported, |statements| {
                    Body::Logic(statements.into_iter().flat_map(expanded).collect())
                })
            }
            Verilog::Blackbox(part) if part.name == parts::REGISTER => Body::Register(None),
            Verilog::Blackbox(part) if part.name == parts::RAM => {
                Body::Ram(RamShape::from_numbers(&numbers(&part.code)))
            }
            Verilog::Blackbox(part) if part.name == parts::ROM => Body::Rom(numbers(&part.code)),
            Verilog::Custom(text) if is_dff(&text) => {
                Body::Register(open.stored.as_ref().map(|(kind, value)| kind.read(value)))
            }
            Verilog::Empty => Body::Unsupported("its `update` has no `#[hdl_gen]`".into()),
            _ => Body::Unsupported(
                "it is Verilog text, which cannot be simulated or checked; write it with \
                 `#[hdl_gen]`, and Systole's `Reg`, `Ram` and `Rom`"
                    .into(),
            ),
        }
    }

    /// What `wire_up!` stands for in `parent`.
    fn wiring(&self, parent: &OpenBlock) -> Vec<Statement> {
        let path = |name: &str| Expression::Path(name.into());
        let Some(clock) = clock_of(&parent.members) else { return Vec::new() };
        let reset = reset_of(&parent.members).map_or(Expression::Literal(0, 1), path);
        let mut statements = Vec::new();
        for group in parent.children.chunk_by(share_a_vector) {
            let (first, child) = (&group[0].0, &self.blueprints[group[0].1]);
            let is_plain = matches!(child.body, Body::Logic(_)) && child.description.is_none();
            let Some(pin) = clock_of(&child.members).filter(|_| !is_plain) else { continue };
            let name = stem(first).map_or(first.clone(), |vector| format!("{vector}[i]"));
            let assign =
                |pin: &str, value| Statement::Assign(path(&format!("{name}.{pin}")), value);
            let mut body = vec![assign(pin, path(clock))];
            body.extend(reset_of(&child.members).map(|pin| assign(pin, reset.clone())));
            if matches!(child.body, Body::Register(_)) {
                body.push(assign("d", path(&format!("{name}.q"))));
            }
            statements.extend(match stem(first) {
                None => body,
                Some(_) => {
                    vec![Statement::For {
                        variable: "i".into(),
                        from: 0,
                        to: group.len() as u64,
                        body,
                    }]
                }
            });
        }
        statements
    }
}

fn input_where(members: &[Member], wanted: impl Fn(&Member) -> bool) -> Option<&str> {
    let found = members.iter().find(|member| member.role == Role::Input && wanted(member));
    found.map(|member| &*member.name)
}

fn clock_of(members: &[Member]) -> Option<&str> {
    input_where(members, |member| member.kind == Type::Clock)
}

fn reset_of(members: &[Member]) -> Option<&str> {
    input_where(members, |member| RESETS.contains(&&*member.name))
}

/// Whether this is exactly the text of RustHDL's `DFF`, whatever its initial value.
fn is_dff(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().collect();
    words.len() > 5
        && words[..4] == ["initial", "begin", "q", "="]
        && words[5..].join(" ") == "end always @(posedge clock) begin q <= d; end"
}
