//! A core as files for a project: Verilog, test bench, timing constraint and datasheet.

use std::path::Path;

use super::samples::Samples;
use super::{bench, datasheet, dma, project, tools};
use crate::{Core, Design, Direction, Engine, Error, Report, Result, Simulator};
use systole_base::output::{Existing, Outputs, TextFile, scratch};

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
    /// The name of the VHDL component's package.
    pub vhdl: String,
    /// The name of the LiteX module.
    pub litex: String,
    /// The names of the C driver's files, if it has one.
    pub driver: Vec<String>,
    /// All of those, the test bench's vectors, and the files for FuseSoC, Vivado, Quartus and cocotb.
    pub files: Vec<TextFile>,
    /// The run on the built-in sample, which gave the software's bytes.
    pub sample: Report,
}

/// What [`Package::with_options`] can vary. Start from the default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PackageOptions<'a> {
    /// It replaces the top module's name, and starts every other's.
    pub name: Option<&'a str>,
    /// All the modules are in one file.
    pub single_file: bool,
    /// The core works [from memory to memory](Core::dma).
    pub dma: bool,
}

impl Package {
    /// `name` replaces the top module's, and starts every other's.
    pub fn new(core: &Core, direction: Direction, name: Option<&str>) -> Result<Self> {
        Self::with_options(core, direction, PackageOptions { name, ..PackageOptions::default() })
    }

    /// As [`new`](Self::new), with all the modules in one file.
    pub fn single_file(core: &Core, direction: Direction, name: Option<&str>) -> Result<Self> {
        Self::with_options(core, direction, PackageOptions { name, single_file: true, dma: false })
    }

    /// As [`new`](Self::new), with any `options`.
    pub fn with_options(
        core: &Core,
        direction: Direction,
        options: PackageOptions,
    ) -> Result<Self> {
        let original = if options.dma { core.dma(direction) } else { core.design(direction) }?;
        let design = original.clone().renamed(options.name.unwrap_or(original.name()))?;
        let (own_files, sample) = match options.dma {
            true => dma::files::files(core, direction, &design)?,
            false => files_without_dma(core, direction, &design)?,
        };

        let top = design.name().to_owned();
        let mut files =
            if options.single_file { vec![design.single_file()] } else { design.verilog() };
        let verilog: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
        files.extend(own_files);
        files.extend(project::files(&design, &files));
        let names = files.iter().map(|file| file.name.clone());
        let driver = names.filter(|name| name.starts_with("driver/")).collect();

        let datasheet = format!("{top}.md");
        let flags = [(direction == Direction::Decode, " --decode"), (options.dma, " --dma")];
        let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        if let Some(file) = files.iter_mut().find(|file| file.name == datasheet) {
            file.text += &datasheet::area_and_clock(core, &original, &flags);
        }
        Ok(Self {
            test_bench: format!("tb/{top}_tb.v"),
            constraint: format!("{top}.sdc"),
            vhdl: project::vhdl_name(&top),
            litex: project::litex_name(&top),
            top,
            verilog,
            datasheet,
            driver,
            files,
            sample,
        })
    }

    /// Writes all the files below `directory` or none, as [`Outputs::write_folder`] does. A datasheet
    /// that is as it was written is replaced in any case, since it may have gained figures.
    pub fn write(&self, directory: impl AsRef<Path>, existing: Existing) -> Result<()> {
        let mut outputs = Outputs::none(existing);
        outputs.renew(&self.datasheet);
        outputs.write_folder(directory.as_ref(), Some(&self.top), &self.files).map(drop)
    }

    pub(super) fn passes_bench(&self) -> Result<()> {
        let work = scratch()?;
        self.write(work.path(), Existing::Replace)?;
        let sources = self.verilog.iter().chain([&self.test_bench]).map(|name| &**name);
        tools::passes_bench(work.path(), sources)
    }
}

/// The test benches and the datasheet, and the run on the built-in sample.
fn files_without_dma(
    core: &Core,
    direction: Direction,
    design: &Design,
) -> Result<(Vec<TextFile>, Report)> {
    let samples = Samples::built_in(core)?;
    let (inputs, expected) = samples.ends(direction);
    let (packets, sample) = Simulator::new(design, Engine::Native)?.push(inputs)?;
    if sample.failed_packets > 0 || !packets.iter().map(|packet| &packet.bytes).eq(expected) {
        return Err(Error::Mismatch(format!(
            "the {direction} of `{core}` differs from its software"
        )));
    }
    if let Some(coprocessor) = core.coprocessor() {
        return Ok((
            coprocessor.files(core, direction, design, inputs, &samples.plain[0])?,
            sample,
        ));
    }
    let is_steady = core.facts().heeds_pauses(direction);
    let mut files = bench::files(design, inputs, expected, sample.cycles, is_steady)?;
    files.push(project::cocotb(design));
    let text = datasheet::text_of(core, direction, design)?;
    files.push(TextFile::new(format!("{}.md", design.name()), text));
    Ok((files, sample))
}
