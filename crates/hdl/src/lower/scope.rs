//! The names that a block's body can use, and what each one holds so far.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::{Library, Lowered};
use crate::capture::{self, Blueprint, Body, Member, share_a_vector, stem};
use crate::graph::{MAX_WIDTH, NodeId, Op, PAYLOAD_WIDTH};
use crate::netlist::{Instance, Module, Role, Signal, SignalId, Update};
use crate::parts::RamShape;
use crate::syntax::NO_SIGNED;
use crate::types::Type;

/// The most cells in an array, and words in a ROM: what 16 address bits can name.
const MAX_LENGTH: usize = 1 << 16;
const MAX_RAM_WORDS: usize = 1 << 24;
const MAX_LUT_RAM_WORDS: usize = 1024;
/// The most write enables of a RAM. Verilator unrolls no longer loop unless told to.
const MAX_ENABLES: u32 = 64;

/// A wire's name, and the offset of a part of it that can be assigned alone.
pub type Target = (String, u32);

/// What one branch has done.
#[derive(Default)]
pub struct Layer {
    /// What each target has been assigned; `None` if it is assigned on some paths only.
    pub assigned: BTreeMap<Target, Option<NodeId>>,
    pub updates: Vec<Update>,
}

#[derive(Clone, Copy)]
pub struct Child<'a> {
    pub name: &'a str,
    pub blueprint: &'a Blueprint,
    /// Its instance and its cell there, unless it is a primitive.
    pub place: Option<(usize, usize)>,
}

pub struct Scope<'a> {
    pub library: &'a Library,
    pub blueprint: &'a Blueprint,
    pub children: Vec<Child<'a>>,
    pub child_by_name: HashMap<&'a str, usize>,
    pub module: Module,
    pub signal_by_name: HashMap<String, SignalId>,
    /// One layer for each open branch, the innermost last.
    pub layers: Vec<Layer>,
    pub variables: Vec<(&'a str, i64)>,
    pub constants: HashMap<&'a str, u64>,
    /// The tables of this block, by the name of their output, in the order that they join the netlist's tables.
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
            layers: vec![Layer::default()],
            constants: HashMap::new(),
            variables: Vec::new(),
            tables: Vec::new(),
        };
        for member in &blueprint.members {
            scope.declare(member)?;
        }
        for group in blueprint.children.chunk_by(share_a_vector) {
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
            self.module.signals.push(Signal { name, width, role, word: 0, leaf });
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

    /// What `target` holds now: `None` if it is unassigned on some path.
    pub fn current(&self, target: &Target) -> Option<NodeId> {
        *self.layers.iter().rev().find_map(|layer| layer.assigned.get(target))?
    }

    /// Like `current`, for `bits` of the wire `name`, which are whole lanes or fields.
    pub fn current_bits(&mut self, name: &str, bits: Range<u32>) -> Option<NodeId> {
        let (mut parts, mut target) = (Vec::new(), (name.to_owned(), bits.start));
        while target.1 < bits.end {
            let part = self.current(&target)?;
            target.1 += self.module.graph.width(part);
            parts.push(part);
        }
        Some(if let [only] = parts[..] { only } else { self.module.graph.join_choices(&parts) })
    }

    /// Whether any of the wire `name` is assigned on any path.
    pub fn is_touched(&self, name: &str) -> bool {
        let all = (name.to_owned(), 0)..(name.to_owned(), u32::MAX);
        self.layers[0].assigned.range(all).next().is_some()
    }

    /// The branch that is running.
    pub fn layer(&mut self) -> &mut Layer {
        let innermost = self.layers.len() - 1;
        &mut self.layers[innermost]
    }
}

fn check_type(name: &str, kind: &Type) -> Lowered<()> {
    for field in kind.wires() {
        let (suffix, width) = (&field.suffix, field.kind.width());
        if field.kind.scalars().iter().any(|scalar| matches!(scalar.0, Type::Signed(_))) {
            return Err(format!("`{name}{suffix}`: {NO_SIGNED}"));
        }
        if width > MAX_WIDTH && width != PAYLOAD_WIDTH {
            return Err(format!("`{name}{suffix}` has {width} bits; at most {MAX_WIDTH}"));
        }
    }
    Ok(())
}

pub fn check_primitive(blueprint: &Blueprint, body: &Body) -> Lowered<()> {
    blueprint.members.iter().try_for_each(|member| check_type(&member.name, &member.kind))?;
    match body {
        Body::Ram(shape) => check_ram(blueprint, *shape),
        Body::Rom(words)
            if words.len() > MAX_LENGTH * blueprint.width("data").div_ceil(64) as usize =>
        {
            Err(format!("a ROM has at most {MAX_LENGTH} words"))
        }
        _ => Ok(()),
    }
}

fn check_ram(ram: &Blueprint, shape: RamShape) -> Lowered<()> {
    let [address, enables, word] =
        ["read_address", "write_enables", "write_data"].map(|port| ram.width(port));
    let most = if shape.is_lut { MAX_LUT_RAM_WORDS } else { MAX_RAM_WORDS };
    let most = most.min(1 << address.min(24));
    if shape.words > most {
        let kind = if shape.is_lut { "LUT RAM" } else { "RAM" };
        return Err(format!("a {kind} with {address} address bits has at most {most} words"));
    }
    if enables > MAX_ENABLES || (enables > 0 && word % enables != 0) {
        return Err(format!(
            "a word of {word} bits cannot have {enables} write enables: they must divide it, and \
             be at most {MAX_ENABLES}"
        ));
    }
    Ok(())
}
