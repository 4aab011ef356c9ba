//! The Verilator engine: the exported Verilog, compiled to a shared library and stepped in-process.

use std::ffi::{c_int, c_void};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use libloading::Library;

use super::{Model, cache};
use systole_base::Result;
use systole_base::error::During;
use systole_base::output::{self, TextFile};
use systole_base::tool::{ANY_DIRECTORY, CXX, MAKE, VERILATOR};

use crate::Design;
use crate::ports::{Port, Ports};

const HARNESS: &str = include_str!("harness.cpp");
const OLDEST_VERSION: u32 = 5;
const VERILATE: &str =
    "--cc -O3 --x-assign fast --x-initial unique -Wno-fatal --prefix Vtop --Mdir obj";
const MAKEFILE: &str = include_str!("model.mk");

pub struct Verilator {
    harness: *mut c_void,
    settle: unsafe extern "C" fn(*mut c_void, *const u64, *mut u64),
    clock: unsafe extern "C" fn(*mut c_void),
    destroy: unsafe extern "C" fn(*mut c_void),
    inputs: usize,
    outputs: Vec<u64>,
}

impl Verilator {
    pub fn new(design: &Design, power_up: Option<u64>) -> Result<Self> {
        let work = output::scratch()?;
        let path = build(design, work.path())?;
        let seed = power_up.map_or(0, |seed| (seed % c_int::MAX as u64) as c_int + 1);
        // SAFETY: the library was built from `HARNESS`, whose functions have these signatures.
        let load = || unsafe {
            // Never unloaded: its thread-local destructors outlive any one model.
            let library: &Library = Box::leak(Box::new(Library::new(path.as_os_str())?));
            let create =
                library.get::<unsafe extern "C" fn(c_int) -> *mut c_void>("systole_create")?;
            Ok(Self {
                settle: *library.get("systole_settle")?,
                clock: *library.get("systole_clock")?,
                destroy: *library.get("systole_destroy")?,
                harness: create(seed),
                inputs: Ports::new(design.inputs()).words(),
                outputs: vec![0; Ports::new(design.outputs()).words()],
            })
        };
        load().map_err(|error: libloading::Error| {
            VERILATOR.failed(format!(
                "cannot load {} ({error}); delete it to rebuild it",
                path.display()
            ))
        })
    }
}

impl Model for Verilator {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        let inputs = &inputs[..self.inputs];
        // SAFETY: the harness is alive, and both arrays have all the words of its ports.
        unsafe { (self.settle)(self.harness, inputs.as_ptr(), self.outputs.as_mut_ptr()) };
        outputs.iter_mut().zip(&self.outputs).for_each(|(output, value)| *output = Some(*value));
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        // SAFETY: the harness is alive.
        unsafe { (self.clock)(self.harness) };
        Ok(())
    }
}

impl Drop for Verilator {
    fn drop(&mut self) {
        // SAFETY: the harness is alive, and is not used again.
        unsafe { (self.destroy)(self.harness) };
    }
}

/// No port has `__` in its name, so none can be taken for a macro's parameter.
fn ports_header(design: &Design) -> String {
    let calls = |function: &str, ports: Ports| -> String {
        let call = |(port, words): (&Port, Range<usize>)| {
            format!("{function}(t__.{}, w__ + {}); ", port.name, words.start)
        };
        ports.iter().map(call).collect()
    };
    format!(
        "#define SET_INPUTS(t__, w__) {}\n#define GET_OUTPUTS(t__, w__) {}\n\
         #define SET_CLOCK(t__, w__) {}\n",
        calls("set_port", Ports::new(design.inputs())),
        calls("get_port", Ports::new(design.outputs())),
        design.clock().map(|clock| format!("t__.{} = w__", clock.name)).unwrap_or_default(),
    )
}

fn build(design: &Design, work: &Path) -> Result<PathBuf> {
    let version = VERILATOR.run(work, ["--version"])?;
    let major = version.split([' ', '.']).nth(1).and_then(|major| major.parse::<u32>().ok());
    if major.is_some_and(|major| major < OLDEST_VERSION) {
        let found = version.trim();
        return Err(VERILATOR
            .failed(format!("Systole needs version {OLDEST_VERSION} or later, not {found}")));
    }
    let tools = (version, CXX.run(work, ["--version"])?, VERILATE, MAKEFILE);
    let verilog = design.verilog();
    let sources = [
        ("harness.cpp", HARNESS.into()),
        ("ports.h", ports_header(design)),
        ("model.mk", MAKEFILE.into()),
    ];
    let sources = sources.map(|(name, text)| TextFile::new(name.into(), text));
    let texts: Vec<&str> = verilog.iter().chain(&sources).map(|file| &*file.text).collect();
    // `-O2` takes up to six times as long to compile.
    let level = if design.runs_briefly { "LEVEL=-O1" } else { "LEVEL=-O2" };
    cache::cached("model.so", (&tools, level, texts), work, || {
        output::write_all(work, &[&verilog[..], &sources].concat())?;
        let files = verilog.iter().map(|file| &*file.name);
        VERILATOR.run(work, VERILATE.split(' ').chain(design.verilator_options()).chain(files))?;
        let make = |target: &str| {
            MAKE.run(
                &work.join("obj"),
                ["-f", "../model.mk", "CXX=c++", ANY_DIRECTORY, level, target],
            )
            .map(drop)
        };
        let runtime =
            cache::alone(|| cache::cached("runtime.o", &tools, work, || make("../runtime.o")))?;
        // The cache's path may be one that make cannot spell.
        if !work.join("runtime.o").exists() {
            fs::copy(runtime, work.join("runtime.o")).during("cannot write a temporary file")?;
        }
        make("../model.so")
    })
}
