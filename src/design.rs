//! A lowered design: what is simulated and exported.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::hdl::flatten::{Flat, flatten};
use crate::hdl::lower::lower;
use crate::hdl::netlist::{Netlist, Role};
use crate::hdl::{Inputs, verilog};
use crate::output::{Existing, Outputs, TextFile};
use crate::{Result, sim};

/// A port of a [`Design`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name in Verilog.
    pub name: String,
    /// Its bits.
    pub width: u32,
}

/// RustHDL logic, lowered and checked: no latch, no combinational loop, every width known.
///
/// [`Core::design`](crate::Core::design) gives a core's; [`Design::new`] takes your own blocks.
#[derive(Clone)]
pub struct Design {
    name: String,
    /// The comment that opens the top module's file.
    pub(crate) header: String,
    pub(crate) netlist: Arc<Netlist>,
    pub(crate) flat: Arc<Flat>,
    /// RustHDL's simulator needs the blocks themselves.
    pub(crate) make: Arc<dyn Fn() -> Box<dyn Inputs> + Send + Sync>,
    /// The cycles for which it may work in silence, beyond those that any core may.
    pub(crate) patience: u64,
    /// The same for beats out without a beat in.
    pub(crate) burst: u64,
    /// A bound that is known without synthesis.
    pub(crate) least_flip_flops: usize,
    /// The first contents of its `Store`s.
    pub(crate) images: Vec<Arc<Vec<u64>>>,
    /// What sends it a packet, if it has no stream ports.
    pub(crate) host: Option<Arc<dyn sim::Host>>,
}

impl Design {
    /// Lowers the block that `make` builds, as the module `name`.
    ///
    /// RustHDL's syntax tree omits some conversions, so this also runs the Rust code beside the
    /// netlist on random inputs for a moment, and refuses the design if they differ.
    pub fn new<B: Inputs + 'static>(
        name: &str,
        make: impl Fn() -> B + Send + Sync + 'static,
    ) -> Result<Self> {
        let design = Self::unchecked(name, make)?;
        sim::cross_check(&design)?;
        Ok(design)
    }

    /// For the catalogue's cores, which the conformance suite compares with RustHDL at length.
    pub(crate) fn unchecked<B: Inputs + 'static>(
        name: &str,
        make: impl Fn() -> B + Send + Sync + 'static,
    ) -> Result<Self> {
        verilog::names::check_top(name)?;
        let netlist = lower(name, &make())?;
        let design = Self {
            name: name.into(),
            header: "The top module.".into(),
            flat: flatten(&netlist)?.into(),
            netlist: netlist.into(),
            make: Arc::new(move || Box::new(make())),
            patience: 0,
            burst: 0,
            least_flip_flops: 0,
            images: Vec::new(),
            host: None,
        };
        design.renamed(name)
    }

    /// The same design, with `name` for its top module and at the start of every other.
    pub fn renamed(self, name: &str) -> Result<Self> {
        verilog::names::check_top(name)?;
        if verilog::port_names(self.netlist.top()).iter().any(|port| port == name) {
            return Err(crate::Error::Usage(format!(
                "`{name}` cannot name a module: it names a port"
            )));
        }
        Ok(Self { name: name.into(), ..self })
    }

    /// The same design, with `header` as the comment that opens its top module.
    pub(crate) fn explained(self, header: &str) -> Self {
        Self { header: header.into(), ..self }
    }

    /// The name of the top module.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The inputs, without the clock.
    pub fn inputs(&self) -> Vec<Port> {
        self.ports(|role| *role == Role::Input)
    }

    /// The outputs.
    pub fn outputs(&self) -> Vec<Port> {
        self.ports(|role| matches!(role, Role::Output(_)))
    }

    pub(crate) fn has_input(&self, name: &str) -> bool {
        self.inputs().iter().any(|port| port.name == name)
    }

    /// The bits of its registers and of its memories, as declared.
    pub(crate) fn storage(&self) -> [usize; 2] {
        let flat = &self.flat;
        let bits = |node: usize| flat.graph.width(node) as usize * flat.lanes[node].unwrap_or(1);
        [
            flat.registers.iter().map(|register| bits(register.stored)).sum(),
            flat.memories.iter().map(|(ram, word)| ram.depth * bits(*word)).sum(),
        ]
    }

    pub(crate) fn clock(&self) -> Option<String> {
        self.ports(|role| *role == Role::Clock).pop().map(|port| port.name)
    }

    /// Options for Verilator. Without them, a long array takes version 5.006 and the C++ compiler far longer.
    pub(crate) fn verilator_options(&self) -> Vec<&str> {
        let is_long = self.flat.probes.iter().any(|probe| probe.cells > Some(1024));
        let more: &[&str] =
            if is_long { &["-fno-gate", "--output-split-cfuncs", "300"] } else { &[] };
        [&["--top-module", self.name()], more].concat()
    }

    fn ports(&self, wanted: impl Fn(&Role) -> bool) -> Vec<Port> {
        let top = self.netlist.top();
        let ports = top.signals.iter().zip(verilog::port_names(top));
        let ports = ports.filter(|(signal, _)| wanted(&signal.role));
        ports.map(|(signal, name)| Port { name, width: signal.width }).collect()
    }

    /// The synthesizable Verilog-2005: a file for each module, the top first.
    pub fn verilog(&self) -> Vec<TextFile> {
        let modules = verilog::write(&self.netlist, &self.flat.rippling, &self.name, &self.header);
        modules.into_iter().map(|(name, text)| TextFile { name: name + ".v", text }).collect()
    }

    /// Writes the Verilog into `directory` as [`Outputs::write_folder`] does, and returns the names of the files.
    pub fn export(&self, directory: impl AsRef<Path>, existing: Existing) -> Result<Vec<String>> {
        let files = self.verilog();
        Outputs::none(existing).write_folder(directory.as_ref(), Some(&self.name), &files)?;
        Ok(files.into_iter().map(|file| file.name).collect())
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Design").field("name", &self.name).finish_non_exhaustive()
    }
}
