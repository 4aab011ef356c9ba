//! A core as files for a project: Verilog, test bench, timing constraint and datasheet.

use std::path::Path;

use super::samples::Samples;
use super::{bench, datasheet, project};
use crate::{Core, Design, Direction, Engine, Error, Report, Result, Simulator};
use systole_base::output::{Existing, Outputs, TextFile};

/// One direction of a core, simulated and ready to write. It needs no outside tool.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    /// The top module.
    pub top: String,
    /// The names of the synthesizable files, the top's first.
    pub verilog: Vec<String>,
    /// The name of the self-checking test bench.
    pub test_bench: String,
    /// The name of the timing constraint.
    pub constraint: String,
    /// The name of the datasheet.
    pub datasheet: String,
    /// All of those, the test bench's vectors, and the files for FuseSoC, Vivado, Quartus and cocotb.
    pub files: Vec<TextFile>,
    /// The run on the built-in sample, which gave the software's bytes.
    pub sample: Report,
}

impl Package {
    /// `name` replaces the top module's, and starts every other's.
    pub fn new(core: &Core, direction: Direction, name: Option<&str>) -> Result<Self> {
        Self::with_verilog(core, direction, name, Design::verilog)
    }

    /// As [`new`](Self::new), with all the modules in one file.
    pub fn single_file(core: &Core, direction: Direction, name: Option<&str>) -> Result<Self> {
        Self::with_verilog(core, direction, name, |design| vec![design.single_file()])
    }

    fn with_verilog(
        core: &Core,
        direction: Direction,
        name: Option<&str>,
        verilog: fn(&Design) -> Vec<TextFile>,
    ) -> Result<Self> {
        let mut design = core.design(direction)?;
        if let Some(name) = name {
            design = design.renamed(name)?;
        }
        let samples = Samples::built_in(core)?;
        let (inputs, expected) = samples.ends(direction);
        let (packets, sample) = Simulator::new(&design, Engine::Native)?.push(inputs)?;
        if sample.failed_packets > 0 || !packets.iter().map(|packet| &packet.bytes).eq(expected) {
            return Err(Error::Mismatch(format!(
                "the {direction} of `{core}` differs from its software"
            )));
        }

        let top = design.name().to_owned();
        let mut files = verilog(&design);
        let verilog: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
        let [test_bench, constraint, datasheet] =
            [format!("tb/{top}_tb.v"), format!("{top}.sdc"), format!("{top}.md")];
        match core.coprocessor() {
            Some(coprocessor) => files.extend(coprocessor.files(
                core,
                direction,
                &design,
                inputs,
                &samples.plain[0],
            )?),
            None => {
                let is_steady = core.facts().heeds_pauses(direction);
                files.extend(bench::files(&design, inputs, expected, sample.cycles, is_steady)?);
                files.push(project::cocotb(&design));
                let text = datasheet::text_of(core, direction, &design)?;
                files.push(TextFile::new(datasheet.clone(), text));
            }
        }
        files.extend(project::files(&design, &files));
        Ok(Self { top, verilog, test_bench, constraint, datasheet, files, sample })
    }

    /// Writes all the files below `directory` or none, as [`Outputs::write_folder`] does.
    pub fn write(&self, directory: impl AsRef<Path>, existing: Existing) -> Result<()> {
        Outputs::none(existing)
            .write_folder(directory.as_ref(), Some(&self.top), &self.files)
            .map(drop)
    }
}
