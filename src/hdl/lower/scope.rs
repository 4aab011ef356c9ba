//! The names that a block's body can use, and what each one holds so far.

use std::collections::{BTreeMap, HashMap};

use super::super::capture::{self, Blueprint, Body, Member};
use super::super::graph::{MAX_WIDTH, NodeId, Op};
use super::super::index::Index;
use super::super::netlist::{Instance, Module, Role, Signal, SignalId};
use super::super::syntax::NO_SIGNED;
use super::super::types::Type;
use super::{Library, Lowered};

/// The most cells in an array, and words in a RAM or ROM: what 16 address bits can name.
const MAX_LENGTH: usize = 1 << 16;

/// What a signal has been assigned. `None` means on some paths only.
pub type Assignments = BTreeMap<String, Option<NodeId>>;

#[derive(Clone, Copy)]
pub struct Child<'a> {
    pub name: &'a str,
    pub blueprint: &'a Blueprint,
    /// Its instance and its cell there, unless it is a primitive.
    pub place: Option<(usize, usize)>,
}

/// A signal, or a field of one, that a path names.
pub struct Reference<'a> {
    pub child: Option<Child<'a>>,
    pub member: &'a Member,
    /// The fields followed within the member, each after a dot.
    pub within: String,
    pub kind: &'a Type,
}

impl Reference<'_> {
    /// The name of one of its fields, within the block that declares it.
    pub fn port(&self, suffix: &str) -> String {
        format!("{}{}{suffix}", self.member.name, self.within)
    }

    /// The same, from the block being lowered.
    pub fn name(&self, suffix: &str) -> String {
        match self.child {
            Some(child) => format!("{}.{}", child.name, self.port(suffix)),
            None => self.port(suffix),
        }
    }
}

pub struct Scope<'a> {
    pub library: &'a Library,
    pub blueprint: &'a Blueprint,
    pub children: Vec<Child<'a>>,
    child_by_name: HashMap<&'a str, usize>,
    pub module: Module,
    pub signal_by_name: HashMap<String, SignalId>,
    /// One layer for each open branch, the innermost last.
    pub assigned: Vec<Assignments>,
    pub variables: Vec<(&'a str, i64)>,
    /// The ROMs of this block, by name, in the order that they join the netlist's tables.
    pub tables: Vec<(String, Vec<u64>)>,
}

impl<'a> Scope<'a> {
    pub fn new(library: &'a Library, blueprint: &'a Blueprint) -> Lowered<Self> {
        let mut scope = Self {
            library,
            blueprint,
            children: Vec::new(),
            child_by_name: HashMap::new(),
            module: Module::default(),
            signal_by_name: HashMap::new(),
            assigned: vec![Assignments::new()],
            variables: Vec::new(),
            tables: Vec::new(),
        };
        for member in &blueprint.members {
            scope.declare(member)?;
        }
        let same_vector = |a: &(String, usize), b: &(String, usize)| {
            stem(&a.0).is_some() && stem(&a.0) == stem(&b.0)
        };
        for group in blueprint.children.chunk_by(same_vector) {
            let identical = group.iter().all(|child| child.1 == group[0].1);
            scope.adopt(group, stem(&group[0].0).filter(|_| identical))?;
        }
        Ok(scope)
    }

    fn declare(&mut self, member: &Member) -> Lowered<()> {
        check_type(&member.name, &member.kind)?;
        let role = match (&member.role, &member.kind) {
            (capture::Role::InOut, _) => {
                return Err(format!("`{}` is `InOut`, which is not supported", member.name));
            }
            (capture::Role::Input, Type::Clock) if self.module.clock().is_none() => Role::Clock,
            (capture::Role::Input | capture::Role::Output, Type::Clock) => {
                return Err(format!("`{}`: a block has one clock, an input", member.name));
            }
            (capture::Role::Constant(_), _) | (_, Type::Clock) => return Ok(()),
            (capture::Role::Input, _) => Role::Input,
            // `finish` fills in the values.
            (capture::Role::Output, _) => Role::Output(0),
            (capture::Role::Local, _) => Role::Wire(0),
        };
        for field in member.kind.wires() {
            self.signal(
                format!("{}{}", member.name, field.suffix),
                field.kind.width(),
                role.clone(),
            );
        }
        Ok(())
    }

    /// Takes in children: as one array if they have an array's name, otherwise one by one.
    fn adopt(&mut self, group: &'a [(String, usize)], array: Option<&str>) -> Lowered<()> {
        if group.len() > MAX_LENGTH {
            return Err(format!("it has an array of {} cells; at most {MAX_LENGTH}", group.len()));
        }
        for (position, (name, id)) in group.iter().enumerate() {
            let cell = if array.is_some() { position } else { 0 };
            let place = self.library.modules[*id].map(|module| {
                if cell == 0 {
                    self.module.instances.push(Instance {
                        name: array.unwrap_or(name).into(),
                        module,
                        cells: array.map(|_| group.len()),
                        links: Vec::new(),
                    });
                }
                (self.module.instances.len() - 1, cell)
            });
            self.child_by_name.insert(name, self.children.len());
            self.children.push(Child { name, blueprint: &self.library.blueprints[*id], place });
        }
        Ok(())
    }

    /// The leaf for the signal `name`, which is declared on first use.
    pub fn signal(&mut self, name: String, width: u32, role: Role) -> NodeId {
        let id = *self.signal_by_name.entry(name.clone()).or_insert_with(|| {
            let id = self.module.signals.len();
            let leaf = self.module.graph.add(Op::Signal(id), width);
            self.module.signals.push(Signal { name, width, role, leaf });
            id
        });
        self.module.signals[id].leaf
    }

    /// A constant that Verilog will call `label`.
    pub fn labelled(&mut self, label: String, value: u64, width: u32) -> NodeId {
        let labels = &mut self.module.labels;
        let id = labels.iter().position(|known| *known == label).unwrap_or(labels.len());
        if id == labels.len() {
            labels.push(label);
        }
        self.module.graph.add(Op::Const(value, Some(id)), width)
    }

    /// The port called `name` of an instance.
    pub fn port(&self, instance: usize, name: &str) -> Lowered<SignalId> {
        let module = &self.library.netlist.modules[self.module.instances[instance].module];
        let port = module.ports().find(|(_, port)| port.name == name);
        Ok(port.ok_or_else(|| format!("`{name}` is not a port"))?.0)
    }

    /// Reads an index, in which loop variables stay symbolic.
    pub fn index(&self, text: &str) -> Lowered<Index> {
        let lookup = |name: &str| {
            let name = name.trim_start_matches("self.");
            if self.variables.iter().any(|variable| variable.0 == name) {
                return Some(Index::Variable(name.into()));
            }
            if let Some(vector) = name.strip_suffix(".len()") {
                let prefix = format!("{vector}[");
                let members = self.blueprint.members.iter().map(|member| &*member.name);
                let names = members.chain(self.children.iter().map(|child| child.name));
                let elements = names.filter_map(|name| name.strip_prefix(&prefix)?.split_once(']'));
                let last = elements.filter_map(|(index, _)| index.parse::<i64>().ok()).max();
                return Some(Index::Number(last? + 1));
            }
            match &self.blueprint.members.iter().find(|member| member.name == name)?.role {
                capture::Role::Constant(value) => Some(Index::Number(*value.first()? as i64)),
                _ => None,
            }
        };
        Index::parse(text, &lookup).ok_or_else(|| {
            format!("the index `{text}` is not made of numbers, loop variables and `Constant`s")
        })
    }

    /// What `path` names, with the loop variables at their present values.
    pub fn resolve(&self, path: &str) -> Lowered<Option<Reference<'a>>> {
        let mut plain = String::new();
        let mut rest = path;
        while let Some((before, after)) = rest.split_once('[') {
            let (text, after) = after.split_once(']').unwrap_or((after, ""));
            let index = self.index(text)?.evaluate(&self.variables);
            let index = index.ok_or_else(|| format!("the index in `{path}` is out of range"))?;
            plain += &format!("{before}[{index}]");
            rest = after;
        }
        plain += rest;
        let below_child = plain.match_indices('.').find_map(|(dot, _)| {
            Some((self.children[*self.child_by_name.get(&plain[..dot])?], &plain[dot + 1..]))
        });
        Ok(match below_child {
            Some((child, path)) => find(child.blueprint, Some(child), path),
            None => find(self.blueprint, None, &plain),
        })
    }

    /// What `name` holds now: `None` if it is unassigned on some path.
    pub fn current(&self, name: &str) -> Option<NodeId> {
        *self.assigned.iter().rev().find_map(|layer| layer.get(name))?
    }

    pub fn assign(&mut self, name: String, value: Option<NodeId>) {
        if let Some(layer) = self.assigned.last_mut() {
            layer.insert(name, value);
        }
    }
}

/// `cells` of `cells[3]`.
fn stem(name: &str) -> Option<&str> {
    Some(name.strip_suffix(']')?.rsplit_once('[')?.0)
}

fn find<'a>(block: &'a Blueprint, child: Option<Child<'a>>, path: &str) -> Option<Reference<'a>> {
    block.members.iter().find_map(|member| {
        let within = path.strip_prefix(&member.name)?;
        let mut parts = within.split('.');
        parts.next().filter(|first| first.is_empty())?;
        let kind = parts.try_fold(&member.kind, |kind, part| match kind {
            Type::Record(fields) => Some(&fields.iter().find(|field| field.0 == part)?.1),
            _ => None,
        })?;
        Some(Reference { child, member, within: within.into(), kind })
    })
}

fn check_type(name: &str, kind: &Type) -> Lowered<()> {
    for field in kind.wires() {
        let (suffix, width) = (&field.suffix, field.kind.width());
        if matches!(field.kind, Type::Signed(_)) {
            return Err(format!("`{name}{suffix}`: {NO_SIGNED}"));
        }
        if width > MAX_WIDTH {
            return Err(format!(
                "`{name}{suffix}` has {width} bits; at most {MAX_WIDTH}, so split it into a record"
            ));
        }
    }
    Ok(())
}

pub fn check_primitive(blueprint: &Blueprint, body: &Body) -> Lowered<()> {
    blueprint.members.iter().try_for_each(|member| check_type(&member.name, &member.kind))?;
    let widest = blueprint.members.iter().map(|member| member.kind.width()).max().unwrap_or(0);
    match body {
        Body::Ram(depth, None) if *depth > MAX_LENGTH => {
            Err(format!("a RAM has at most {MAX_LENGTH} words"))
        }
        Body::Rom(words) if words.len() > MAX_LENGTH || widest > MAX_WIDTH => {
            Err(format!("a ROM has at most {MAX_LENGTH} words of {MAX_WIDTH} bits"))
        }
        _ => Ok(()),
    }
}
