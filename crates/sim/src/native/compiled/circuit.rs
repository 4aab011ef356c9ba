//! A design, and what is known of it before it runs.

use std::collections::HashMap;
use std::sync::Arc;

use super::arena::Arena;
use super::idioms::register_files::{self, RegisterFile};
use super::idioms::{self, Idiom};
use super::lanes::LaneSizes;
use super::layout::Layout;
use crate::Design;
use crate::native::Interpreter;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::NodeId;
use systole_hdl::netlist::Netlist;

pub struct Circuit {
    pub flat: Arc<Flat>,
    pub netlist: Arc<Netlist>,
    /// It gives the power-up state and the fixed vectors, and works out what the code does not keep.
    pub interpreter: Interpreter,
    pub sizes: LaneSizes,
    pub files: Vec<RegisterFile>,
    pub idioms: HashMap<NodeId, Idiom>,
    pub layout: Layout,
}

impl Circuit {
    /// Puts its power-up state in `arena`.
    pub fn new(design: &Design, noise: Option<u64>, arena: &mut Arena) -> Self {
        let (flat, interpreter) = (design.flat.clone(), Interpreter::new(design, noise));
        let (sizes, files) = (LaneSizes::new(&flat), register_files::find(&flat));
        Self {
            layout: Layout::new(&flat, &sizes, &files, &interpreter, noise, arena),
            idioms: idioms::find(&flat, &design.netlist.tables, &files),
            netlist: design.netlist.clone(),
            flat,
            interpreter,
            sizes,
            files,
        }
    }
}
