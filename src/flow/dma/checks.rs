//! What every core must do with DMA, in both directions.

use super::{System, Workload};
use crate::flow::conformance::is_registered;
use crate::flow::samples::Samples;
use crate::flow::{Package, PackageOptions, lint, synthesize};
use crate::{Check, Core, Design, Direction, Engine, Error, Result};

struct Subject<'a> {
    core: &'a Core,
    direction: Direction,
    design: Design,
}

type Test = fn(&Subject) -> Result<()>;

const TESTS: [(&str, Test); 8] = [
    ("no path from an input to an output", |subject| is_registered(&subject.design)),
    ("verilator -Wall is silent", |subject| lint(&subject.design)),
    ("equals the software under random stalls and power-up", |subject| {
        subject.run(&Samples::thorough(subject.core)?, Engine::Native).map(drop)
    }),
    ("RustHDL takes the same cycles", |subject| subject.agrees(Engine::RustHdl)),
    ("Icarus takes the same cycles, with no X", |subject| subject.agrees(Engine::Icarus)),
    ("Verilator takes the same cycles", |subject| subject.agrees(Engine::Verilator)),
    ("its test bench passes", |subject| {
        let options = PackageOptions { dma: true, ..PackageOptions::default() };
        Package::with_options(subject.core, subject.direction, options)?.passes_bench()
    }),
    ("Yosys synthesizes it, with no latch", |subject| synthesize(&subject.design)),
];

/// Checks both directions of `core` with DMA, under every engine and tool. `report` gets each check as
/// it ends. A failed check is not an error.
pub fn verify_dma(core: &Core, mut report: impl FnMut(&Check)) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    for direction in [Direction::Encode, Direction::Decode] {
        let mut subject = Subject { core, direction, design: core.dma(direction)? };
        subject.design.runs_briefly = true;
        for (name, test) in TESTS {
            let check = Check::new(format!("{direction} with DMA: {name}"), test(&subject));
            report(&check);
            checks.push(check);
        }
    }
    Ok(checks)
}

impl Subject<'_> {
    /// The cycles that `samples` take as jobs.
    fn run(&self, samples: &Samples, engine: Engine) -> Result<u64> {
        let (inputs, outputs) = samples.ends(self.direction);
        let mut system = System::new(&self.design, engine, Some(1))?;
        Ok(Workload::new(inputs, outputs).run(&mut system)?.cycles)
    }

    fn agrees(&self, engine: Engine) -> Result<()> {
        let samples = Samples::short(self.core)?;
        let (native, other) = (self.run(&samples, Engine::Native)?, self.run(&samples, engine)?);
        match native == other {
            true => Ok(()),
            false => {
                Err(Error::Mismatch(format!("it takes {other}, and the native engine {native}")))
            }
        }
    }
}
