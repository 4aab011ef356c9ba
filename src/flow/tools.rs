//! Static checks of a design's Verilog.

use std::path::Path;

use crate::{Core, Design, Direction, Error, Package, Result};
use systole_base::output::{Existing, scratch};
use systole_base::tool::{IVERILOG, VERILATOR, VVP, YOSYS, last_lines};

/// A quick mapping, spelt so that Yosys 0.23 takes it, and so do those that have no `abc -fast`.
const TO_GATES: &str = "abc -script +strash;map";

/// Fails unless `verilator --lint-only -Wall` has no warning for the design.
pub fn lint(design: &Design) -> Result<()> {
    let work = scratch()?;
    let files = design.export(work.path(), Existing::Replace)?;
    let options = [vec!["--lint-only", "-Wall"], design.verilator_options()].concat();
    let printed =
        VERILATOR.run(work.path(), options.into_iter().chain(files.iter().map(|f| &**f)))?;
    if printed.contains("%Warning") { Err(VERILATOR.failed(last_lines(&printed))) } else { Ok(()) }
}

/// Fails unless Yosys synthesizes the design to gates and RAMs, with no latch, loop or open wire.
pub fn synthesize(design: &Design) -> Result<()> {
    let work = scratch()?;
    let files = design.export(work.path(), Existing::Replace)?;
    // Each module is mapped once, and RAMs stay RAMs. Only the check needs the whole flat, which is far
    // quicker without the wires' names.
    let script = format!(
        "read_verilog {}; synth -top {} -run :fine; techmap; {TO_GATES}; opt_clean -purge; \
         flatten; check -assert; select -assert-none t:*latch* t:*LATCH*",
        files.join(" "),
        design.name()
    );
    YOSYS.run(work.path(), ["-q", "-p", &script]).map(drop)
}

/// Fails unless the gates that Yosys makes of one direction of a core pass its test bench.
pub fn check_netlist(core: &Core, direction: Direction) -> Result<()> {
    let (package, work) = (Package::new(core, direction, None)?, scratch()?);
    package.write(work.path(), Existing::Replace)?;
    // A gate cannot tell that an unknown makes no difference, so all state starts as ones.
    let script = format!(
        "synth -flatten -top {} -run :fine; techmap; opt -fast; {TO_GATES}; opt_clean; setundef -one -init -params; splitnets; write_verilog -noattr gates.v",
        package.top
    );
    YOSYS.run(
        work.path(),
        ["-q", "-p", &script].into_iter().chain(package.verilog.iter().map(|name| &**name)),
    )?;
    passes_bench(work.path(), ["gates.v", &package.test_bench])
}

pub(super) fn passes_bench<'a>(
    directory: &Path,
    sources: impl IntoIterator<Item = &'a str>,
) -> Result<()> {
    IVERILOG.run(directory, ["-g2005", "-o", "bench.vvp"].into_iter().chain(sources))?;
    let printed = VVP.run(directory, ["-n", "bench.vvp"])?;
    if printed.contains("PASS") { Ok(()) } else { Err(Error::Mismatch(printed)) }
}
