//! A demo for a board: a UART around a core, built to a bitstream.

use std::fs;
use std::path::Path;

use super::bench::lanes;
use super::synthesis::{WRITE_NETLIST, clock, route};
use crate::choice::choices;
use crate::{Core, Device, Direction, Error, Result, Synthesis, template};
use systole_base::error::During;
use systole_base::output::{self, Existing, Outputs, TextFile, scratch};
use systole_base::tool::{ECPPACK, ICEPACK, YOSYS};

choices! {
    /// A board with a USB serial port. The demos have been simulated at their pins, but run on no board.
    pub enum Board {
        /// Lattice's iCE40-HX8K breakout board.
        Hx8kBreakout = "ice40-hx8k-breakout",
        /// The ULX3S with an ECP5-85.
        Ulx3s = "ulx3s-85f",
    }
}

impl Board {
    /// Its FPGA.
    pub fn device(self) -> Device {
        if self == Self::Ulx3s { Device::Ecp5x85 } else { Device::Ice40Hx8k }
    }

    /// The clock of its oscillator, on which the demo runs.
    pub fn mhz(self) -> u32 {
        if self == Self::Ulx3s { 25 } else { 12 }
    }

    /// Writes the demo's Verilog, its pins, the host's script and `demo.bit` into `directory`.
    /// Returns the area of the core in it, whose compressed side is one byte wide, and the clock
    /// that the whole demo could run at. A demo that is too slow for the board is an [`Error::Data`].
    pub fn build(
        self,
        core: &Core,
        direction: Direction,
        directory: impl AsRef<Path>,
        existing: Existing,
    ) -> Result<Synthesis> {
        if core.coprocessor().is_some() {
            return Err(Error::Usage(format!(
                "a board demo needs a stream core; `{}` needs its processor",
                core.info().name
            )));
        }
        let core = core.with_options(&[("bus", "8")])?;
        let (design, work) = (core.design(direction)?, scratch()?);
        let area = Synthesis::new(&design, self.device(), false)?;
        let (pins, text, options, packer) = match self {
            Self::Ulx3s => (
                "pins.lpf",
                include_str!("../../constraints/ulx3s-85f.lpf"),
                "--85k --package CABGA381 --lpf pins.lpf --textcfg routed",
                ECPPACK,
            ),
            Self::Hx8kBreakout => (
                "pins.pcf",
                include_str!("../../constraints/ice40-hx8k-breakout.pcf"),
                "--hx8k --package ct256 --pcf pins.pcf --asc routed",
                ICEPACK,
            ),
        };
        let sync = if design.has_input("sync") { " .sync(1'b0)," } else { "" };
        let demo = template::fill(
            include_str!("../../constraints/uart_demo.v"),
            &[
                ("TOP", &design.name()),
                ("HERTZ", &(self.mhz() * 1_000_000)),
                ("SYNC", &sync),
                ("INPUT_LANES", &lanes(design.inputs())),
                ("OUTPUT_LANES", &lanes(design.outputs())),
            ],
        );
        let own = [
            ("uart_demo.v", &*demo),
            (pins, text),
            ("host.py", include_str!("../../constraints/host.py")),
        ];
        let files = [
            design.verilog(),
            own.map(|(name, text)| TextFile::new(name.into(), text.into())).into(),
        ]
        .concat();
        output::write_all(work.path(), &files)?;

        let script = format!("{} -top uart_demo; {WRITE_NETLIST}", self.device().synthesis());
        YOSYS.run(
            work.path(),
            ["-q", "-p", &script]
                .into_iter()
                .chain(files.iter().map(|file| &*file.name).filter(|name| name.ends_with(".v"))),
        )?;
        let options = format!("{options} --freq {}", self.mhz());
        let mhz = clock(&route(work.path(), "uart_demo", self.device(), &options)?);
        if let Some(mhz) = mhz.filter(|mhz| *mhz < self.mhz().into()) {
            return Err(Error::Data(format!(
                "the demo reaches {mhz:.1} MHz, and the {self} runs at {}",
                self.mhz()
            )));
        }
        packer.run(work.path(), ["routed", "demo.bit"])?;
        let bitstream =
            fs::read(work.path().join("demo.bit")).during("cannot read the bitstream")?;
        let entries: Vec<(&str, &[u8])> =
            files.iter().map(TextFile::entry).chain([("demo.bit", &bitstream[..])]).collect();
        Outputs::none(existing).write_entries(directory.as_ref(), Some("uart_demo"), &entries)?;
        Ok(Synthesis { mhz, ..area })
    }
}
