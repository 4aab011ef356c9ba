//! A ROM's files, checked with outside tools.

use std::fs;

use systole_base::error::During;
use systole_base::output;
use systole_base::tool::{ANY_DIRECTORY, IVERILOG, VERILATOR, VVP};

use crate::rom::{Image, Package, Rom};
use crate::{Error, Existing, Result};

impl Rom {
    /// Reads every word under the native engine, then lints the package and runs its test bench
    /// under Verilator and Icarus.
    pub fn verify(&self, image: &Image, package: &Package) -> Result<()> {
        self.check_every_word(image)?;
        let (work, bench) = (output::scratch()?, format!("{}_tb", self.top()));
        package.write(work.path(), Existing::Replace)?;
        let sources = |options: &str| {
            options
                .split(' ')
                .map(String::from)
                .chain(package.verilog.iter().cloned())
                .collect::<Vec<_>>()
        };
        VERILATOR
            .run(work.path(), sources(&format!("--lint-only -Wall --top-module {}", self.top())))?;
        IVERILOG
            .run(work.path(), sources(&format!("-g2005 -o bench.vvp {}", package.test_bench)))?;
        let options = "--cc --exe --build -Wno-fatal -Wno-lint -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 --prefix Vbench -o bench main.cpp";
        fs::write(work.path().join("main.cpp"), include_str!("../../sim/clock.cpp"))
            .during("cannot write a temporary file")?;
        VERILATOR.run(
            work.path(),
            sources(&format!(
                "{options} -MAKEFLAGS {ANY_DIRECTORY} --top-module {bench} {}",
                package.test_bench
            )),
        )?;
        for printed in [
            VVP.run(work.path(), ["-n", "bench.vvp"])?,
            VERILATOR.run_built(work.path(), "obj_dir/bench")?,
        ] {
            if !printed.contains("PASS") {
                return Err(Error::Mismatch(format!("the ROM's test bench fails: {printed}")));
            }
        }
        Ok(())
    }
}
