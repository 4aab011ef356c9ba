//! Static checks of a design's Verilog.

use crate::output::{Existing, scratch};
use crate::tool::{VERILATOR, YOSYS, last_lines};
use crate::{Design, Result};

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
    // Each module is mapped once, and RAMs stay RAMs; only the check needs the whole flat.
    let script = format!(
        "read_verilog {}; synth -top {} -run :fine; techmap; opt -fast; abc -fast; flatten; \
         opt_clean; check -assert; select -assert-none t:*latch* t:*LATCH*",
        files.join(" "),
        design.name()
    );
    YOSYS.run(work.path(), ["-q", "-p", &script]).map(drop)
}
