//! From RustHDL blocks to the netlist, by running each distinct block's body on symbols.
//!
//! What has no exact equivalent in the netlist is refused, with the block's name and the reason.

mod expression;
mod finish;
mod links;
mod read;
mod reference;
mod scope;
mod statement;

use std::rc::Rc;

use rust_hdl_core::prelude::Block;

use crate::capture::{Blueprint, BlueprintId, Body, capture};
use crate::netlist::{Module, Netlist};
use scope::Scope;
use systole_base::{Error, Result};

/// The error is the reason that the current block cannot be lowered.
type Lowered<T> = std::result::Result<T, String>;

/// Lowers `top`, which errors call `name`.
pub fn lower(name: &str, top: &dyn Block) -> Result<Netlist> {
    let blueprints = capture(top);
    let refuse = |reason: &str| Error::Lowering { block: name.into(), reason: reason.into() };
    let last = blueprints.len().checked_sub(1).ok_or_else(|| refuse("it is not a `LogicBlock`"))?;
    let mut library = Library {
        modules: vec![None; blueprints.len()],
        blueprints,
        netlist: Netlist { modules: Vec::new(), tables: Vec::new() },
    };
    library.lower(last, name)?;
    if library.modules[last].is_none() {
        return Err(refuse("a register, RAM or ROM cannot be the top; put it in a block"));
    }
    Ok(library.netlist)
}

struct Library {
    blueprints: Vec<Rc<Blueprint>>,
    /// The module of each blueprint lowered so far. Primitives have none.
    modules: Vec<Option<usize>>,
    netlist: Netlist,
}

impl Library {
    fn lower(&mut self, id: BlueprintId, path: &str) -> Result<()> {
        let refuse = |reason: String| Error::Lowering { block: path.into(), reason };
        let blueprint = self.blueprints[id].clone();
        let statements = match &blueprint.body {
            _ if self.modules[id].is_some() => return Ok(()),
            Body::Logic(statements) => statements,
            Body::Unsupported(reason) => return Err(refuse(reason.clone())),
            primitive => return scope::check_primitive(&blueprint, primitive).map_err(refuse),
        };
        for (name, child) in &blueprint.children {
            self.lower(*child, &format!("{path}.{name}"))?;
        }
        if let Some(template) = blueprint.template {
            self.lower(template, path)?;
        }
        let template = blueprint.template.and_then(|template| self.modules[template]);
        let attempt = |keep_loops: bool| {
            let mut scope = Scope::new(self, &blueprint)?;
            for statement in statements {
                if !(keep_loops && scope.keep_as_links(statement)) {
                    scope.execute(statement)?;
                }
            }
            scope.finish()
        };
        // A loop of links cannot be overridden or read back; unrolled, it can.
        let (module, tables) = attempt(true).or_else(|_| attempt(false)).map_err(refuse)?;
        self.netlist.tables.extend(tables);
        self.modules[id] = Some(self.netlist.modules.len());
        template.into_iter().for_each(|id| self.netlist.modules[id].is_template = true);
        let description = blueprint.description;
        self.netlist.modules.push(Module { path: path.into(), description, template, ..module });
        Ok(())
    }
}
