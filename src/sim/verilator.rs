//! The Verilator engine: the exported Verilog, compiled to a shared library and stepped in-process.

use std::ffi::{OsString, c_int, c_void};
use std::fs;
use std::path::{Path, PathBuf};

use libloading::Library;

use super::{Model, cache};
use crate::error::During;
use crate::output::{self, TextFile};
use crate::tool::{CXX, VERILATOR};
use crate::{Design, Result};

const HARNESS: &str = include_str!("../../sim/harness.cpp");
const OLDEST_VERSION: u32 = 5;
const VERILATE: &str =
    "--cc -O3 --x-assign fast --x-initial unique -Wno-fatal --prefix Vtop --Mdir obj";
const COMPILE: &str = "-std=c++17 -fPIC -fvisibility=hidden -w -pthread";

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
                inputs: design.inputs().len(),
                outputs: vec![0; design.outputs().len()],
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
        // SAFETY: the harness is alive, and both arrays have a word for each of its ports.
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
    let (inputs, outputs) = (design.inputs(), design.outputs());
    let sets = inputs.iter().enumerate().map(|(i, port)| format!("t__.{} = w__[{i}]; ", port.name));
    let gets =
        outputs.iter().enumerate().map(|(i, port)| format!("w__[{i}] = t__.{}; ", port.name));
    format!(
        "#define SET_INPUTS(t__, w__) {}\n#define GET_OUTPUTS(t__, w__) {}\n\
         #define SET_CLOCK(t__, w__) {}\n",
        sets.collect::<String>(),
        gets.collect::<String>(),
        design.clock().map(|clock| format!("t__.{clock} = w__")).unwrap_or_default(),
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
    let tools = (version, CXX.run(work, ["--version"])?, VERILATE, COMPILE);
    let verilog = design.verilog();
    let sources = [("harness.cpp", HARNESS.into()), ("ports.h", ports_header(design))];
    let sources = sources.map(|(name, text)| TextFile { name: name.into(), text });
    let texts: Vec<&str> = verilog.iter().chain(&sources).map(|file| &*file.text).collect();
    cache::cached("model.so", (&tools, texts), work, || {
        let root = VERILATOR.run(work, ["--getenv", "VERILATOR_ROOT"])?;
        let include = Path::new(root.lines().next().unwrap_or_default()).join("include");
        let compile = |arguments: Vec<OsString>| {
            let paths = ["obj".into(), include.clone(), include.join("vltstd")];
            let paths = paths.into_iter().flat_map(|path| ["-I".into(), path.into_os_string()]);
            CXX.run(work, words(COMPILE).into_iter().chain(paths).chain(arguments)).map(drop)
        };
        let runtime = cache::alone(|| {
            cache::cached("runtime.o", &tools, work, || {
                unite(
                    work,
                    "runtime.cpp",
                    ["verilated.cpp", "verilated_threads.cpp"].map(String::from),
                )?;
                compile(words("-O2 -c runtime.cpp -o runtime.o"))
            })
        })?;
        output::write_all(work, &[&verilog[..], &sources].concat())?;
        let files = verilog.iter().map(|file| &*file.name);
        VERILATOR.run(work, VERILATE.split(' ').chain(design.verilator_options()).chain(files))?;
        let generated = fs::read_dir(work.join("obj")).during("cannot read Verilator's output")?;
        let generated = generated.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let mut generated: Vec<String> = generated.filter(|name| name.ends_with(".cpp")).collect();
        generated.sort();
        // What runs once is not worth optimising.
        let (slow, fast): (Vec<_>, Vec<_>) =
            generated.into_iter().partition(|name| name.contains("__Slow"));
        unite(work, "slow.cpp", slow)?;
        unite(work, "fast.cpp", fast.into_iter().chain(["harness.cpp".into()]))?;
        compile(words("-O0 -c slow.cpp -o slow.o"))?;
        compile([words("-O2 -shared fast.cpp slow.o -o model.so"), vec![runtime.into()]].concat())
    })
}

fn words(text: &str) -> Vec<OsString> {
    text.split(' ').map(OsString::from).collect()
}

/// Writes a file that includes all of `parts`, so that Verilator's headers are parsed once.
fn unite(work: &Path, name: &str, parts: impl IntoIterator<Item = String>) -> Result<()> {
    let text = parts.into_iter().map(|part| format!("#include \"{part}\"\n")).collect();
    output::write_all(work, &[TextFile { name: name.into(), text }])
}
