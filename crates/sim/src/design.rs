//! A lowered design: what is simulated and exported.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use systole_base::output::{Existing, Outputs, TextFile};
use systole_base::{Error, Result};
use systole_hdl::Inputs;
use systole_hdl::flatten::{Flat, flatten};
use systole_hdl::lower::lower;
use systole_hdl::netlist::{Netlist, Role};
use systole_hdl::verilog::{self, Comments};

use crate::ports::{Port, Ports};
use crate::{Host, rusthdl};

/// RustHDL logic, lowered and checked: no latch, no combinational loop, every width known.
///
/// `Core::design` gives a core's; [`Design::new`] takes your own blocks.
#[derive(Clone)]
pub struct Design {
    name: String,
    /// The comment that opens the top module's file.
    #[doc(hidden)]
    pub header: String,
    #[doc(hidden)]
    pub netlist: Arc<Netlist>,
    #[doc(hidden)]
    pub flat: Arc<Flat>,
    /// RustHDL's simulator needs the blocks themselves.
    #[doc(hidden)]
    pub make: Arc<dyn Fn() -> Box<dyn Inputs> + Send + Sync>,
    /// The cycles for which it may work in silence, beyond those that any core may.
    #[doc(hidden)]
    pub patience: u64,
    /// The beats that it may give without taking one, beyond those that any core may.
    #[doc(hidden)]
    pub burst: u64,
    /// Its simulations are short, so a quick build of them is better than a fast one.
    #[doc(hidden)]
    pub runs_briefly: bool,
    /// A lower bound on its flip-flops, which is known without synthesis.
    #[doc(hidden)]
    pub least_flip_flops: usize,
    /// The first contents of its `ImageRam`s.
    #[doc(hidden)]
    pub images: Vec<Arc<Vec<u64>>>,
    /// What sends it a packet, if it has no stream ports.
    #[doc(hidden)]
    pub host: Option<Arc<dyn Host>>,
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
        rusthdl::cross_check(&design)?;
        Ok(design)
    }

    /// Like `new`, without the check. The conformance suite compares the catalogue's cores with
    /// RustHDL at length.
    #[doc(hidden)]
    pub fn unchecked<B: Inputs + 'static>(
        name: &str,
        make: impl Fn() -> B + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::lowered(name, Arc::new(move || Box::new(make())))
    }

    /// Like `unchecked`, for a block whose type is chosen at run time.
    #[doc(hidden)]
    pub fn lowered(
        name: &str,
        make: Arc<dyn Fn() -> Box<dyn Inputs> + Send + Sync>,
    ) -> Result<Self> {
        verilog::names::check_top(name)?;
        let netlist = lower(name, &*make())?;
        let design = Self {
            name: name.into(),
            header: String::new(),
            flat: flatten(&netlist)?.into(),
            netlist: netlist.into(),
            make,
            patience: 0,
            burst: 0,
            runs_briefly: false,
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
            return Err(Error::Usage(format!("`{name}` cannot name a module: it names a port")));
        }
        Ok(Self { name: name.into(), ..self })
    }

    /// The same design, with `header` as the comment that opens its top module.
    #[doc(hidden)]
    pub fn explained(self, header: &str) -> Self {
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

    #[doc(hidden)]
    pub fn has_input(&self, name: &str) -> bool {
        self.inputs().iter().any(|port| port.name == name)
    }

    /// The bits of its registers and of its memories, as declared.
    #[doc(hidden)]
    pub fn storage(&self) -> [usize; 2] {
        let flat = &self.flat;
        let bits = |node: usize| flat.graph.width(node) as usize * flat.lanes[node].unwrap_or(1);
        [
            flat.registers.iter().map(|register| bits(register.stored)).sum(),
            flat.memories.iter().map(|(ram, word)| ram.words * bits(*word)).sum(),
        ]
    }

    #[doc(hidden)]
    pub fn clock(&self) -> Option<Port> {
        self.ports(|role| *role == Role::Clock).pop()
    }

    /// A core's reset, which is active high.
    #[doc(hidden)]
    pub fn reset(&self) -> Option<Port> {
        self.inputs().into_iter().find(|port| ["rst", "Reset"].contains(&&*port.name))
    }

    /// Options for Verilator. Without them, a long array takes version 5.006 and the C++ compiler far longer.
    #[doc(hidden)]
    pub fn verilator_options(&self) -> Vec<&str> {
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
        self.files(Comments::Kept)
    }

    /// The same files without the source's comments, for measurements. Yosys names cells after line
    /// numbers, and the names steer placement, so a longer comment would otherwise move the clock.
    #[doc(hidden)]
    pub fn bare_verilog(&self) -> Vec<TextFile> {
        self.files(Comments::Dropped)
    }

    fn files(&self, comments: Comments) -> Vec<TextFile> {
        let file =
            |module: &verilog::Text| TextFile::new(format!("{}.v", module.name), module.file());
        self.modules(comments).iter().map(file).collect()
    }

    /// All the modules in one file, which has the top's name.
    pub fn single_file(&self) -> TextFile {
        TextFile::new(
            format!("{}.v", self.name),
            verilog::single_file(&self.modules(Comments::Kept)),
        )
    }

    fn modules(&self, comments: Comments) -> Vec<verilog::Text> {
        let interfaces = self.interfaces();
        verilog::write(
            &self.netlist,
            &self.flat.rippling,
            &self.name,
            &self.header,
            interfaces.as_ref(),
            comments,
        )
    }

    /// A core has AXI ports or a host. In any other design, a port's name need not tell its meaning.
    fn interfaces(&self) -> Option<verilog::Interfaces> {
        let is_core = self.host.is_some()
            || ["s_axis_tvalid", "s_axil_awvalid"].iter().any(|port| self.has_input(port));
        let ports: Vec<String> =
            [self.inputs(), self.outputs()].concat().into_iter().map(|port| port.name).collect();
        let (clock, reset) = (self.clock().filter(|_| is_core)?, self.reset()?);
        Some(verilog::Interfaces::new(&clock.name, &reset.name, &ports))
    }

    /// An input and an output that it reaches within a cycle, if there are any.
    #[doc(hidden)]
    pub fn path_through(&self) -> Option<[String; 2]> {
        let (inputs, outputs) = (Ports::new(self.inputs()), Ports::new(self.outputs()));
        let mut paths = self.flat.paths_through().into_iter().enumerate();
        paths
            .find_map(|(to, from)| Some([inputs.name_at(from?).into(), outputs.name_at(to).into()]))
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
