//! The coprocessor of Zuñiga, Feregrino and Cumplido 2006: BWT and LZ77 on one array's registers,
//! in the place of LEON2's floating-point unit. Its driver writes the frames of `bwt` and `lz77`.

mod array;
mod constructors;
mod driver;
mod engine;
mod files;
mod issue;
mod port;
mod processor;
mod trace;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::bounds::{Limit, Promises};
use super::bwt::{BWT, Bwt};
use super::catalogue::{Circuit, Coprocessor, CoreInfo, Facts, Hardware, Traceable};
use super::lz77::{LZ77, Lz77};
use super::options::{OptionInfo, Options};
use crate::TextFile;
use crate::choice::{Choice, choices};
use crate::stream::frame::Header;
use crate::{Coder, Core, Design, Direction, Result};

/// The `opf` field of each instruction.
mod opcode {
    /// FADDd.
    pub const READ_DATA: u16 = 0x42;
    /// FSUBd.
    pub const WRITE_DATA: u16 = 0x46;
    /// FMULd.
    pub const RESET: u16 = 0x4a;
    /// FSQRTd.
    pub const BWT: u16 = 0x2a;
    /// FSQRTs.
    pub const LZ77: u16 = 0x29;
    /// FDIVd.
    pub const INVERSE_BWT: u16 = 0x4e;
    /// FDIVs.
    pub const INVERSE_LZ77: u16 = 0x4d;
}

choices! {
    /// One of the coprocessor's algorithms.
    pub enum Mode {
        /// The Burrows–Wheeler transform, with no coder after it.
        Bwt = "bwt",
        /// LZ77.
        Lz77 = "lz77",
    }
}

pub const LEON2: CoreInfo = CoreInfo {
    name: "leon2",
    summary: "BWT and LZ77 on shared registers, behind LEON2's FPU port; `--decode` adds their inverses",
    aliases: &[],
    candidates: &[],
    fit: |_| Ok(Vec::new()),
    proofs: &[super::bwt::SORTS],
    recognizes: |_| false,
    samples: &["leon2:cells=8", "leon2:cells=16,mode=lz77"],
    options: &[
        OptionInfo::numbers("cells", "64", 4, 4096, "the block and the window; a power of two"),
        OptionInfo::names(
            "mode",
            Mode::NAMES,
            "bwt",
            "the algorithm that `sim` and `compress` ask for; the hardware has both",
        ),
        OptionInfo::names(
            "alone",
            &["off", "on"],
            "off",
            "builds the hardware for that mode alone",
        ),
    ],
    build,
    family: 0,
    read_header: |_| String::new(),
};

fn build(options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let cells = options.number("cells");
    if !cells.is_power_of_two() {
        let nearest = (cells * 2 / 3 + 1).next_power_of_two();
        return Err(options.refuse("its cells are a power of two", "cells", &nearest));
    }
    Ok(Arc::new(Leon2 { cells, mode: options.choice("mode"), is_alone: options.is("alone", "on") }))
}

const BARE: &str = "\
To sort, it is the array of `bwt`: from_left enters when it shifts right, and from_right when it
shifts left. To search, raise control_order_rightwards and _only_shifts, and give each byte on
control_sought and, with an odd origin, on from_left. A cycle later raise control_search_steps, with
_is_fresh if the byte starts a token: continues then says whether a match goes on, and nearest
follows through the priority tree. control_clears empties the window.
";

#[derive(Clone, Copy, Debug)]
pub struct Leon2 {
    cells: usize,
    mode: Mode,
    is_alone: bool,
}

impl Leon2 {
    /// The bytes of the input RAM: the history, and room to make reloading it worth while.
    fn buffer(&self) -> usize {
        (4 * self.cells).max(64)
    }

    fn bwt(&self) -> Bwt {
        Bwt { block: self.cells, coder: Coder::None }
    }

    fn lz77(&self) -> Lz77 {
        Lz77 { window: self.cells, coder: Coder::None }
    }

    /// The stream core that gives the same bytes.
    fn twin(&self) -> Box<dyn Circuit> {
        if self.mode == Mode::Bwt { Box::new(self.bwt()) } else { Box::new(self.lz77()) }
    }

    fn header(&self) -> Header {
        Header {
            family: if self.mode == Mode::Bwt { BWT.family } else { LZ77.family },
            options: self.twin().facts().header,
        }
    }

    fn ability(&self, direction: Direction) -> String {
        let verb = if direction == Direction::Encode {
            "compresses"
        } else {
            "compresses and decompresses"
        };
        if self.is_alone {
            format!("{verb} in the mode `{}`", self.mode)
        } else {
            format!("{verb} in both modes")
        }
    }

    fn promises(&self) -> Promises {
        /// The driver's cycles for each byte that it writes or reads, and for each call.
        const MOVING: f64 = 5.0;
        const CALLING: f64 = 60.0;
        let cycles = match self.mode {
            Mode::Bwt => self.bwt().block_cycles().map(|sort| {
                Limit::new(MOVING + (sort + CALLING) / self.cells as f64, sort + CALLING)
            }),
            // Each call loads the history again, and a decoder's tokens are four bytes each.
            Mode::Lz77 => [Limit::new(2.0 * MOVING, CALLING), Limit::new(6.0 * MOVING, CALLING)],
        };
        Promises { cycles, latency: [0; 2], ..self.twin().facts().promises }
    }
}

impl Coprocessor for Leon2 {
    fn files(
        &self,
        core: &Core,
        direction: Direction,
        design: &Design,
        packets: &[Vec<u8>],
        text: &[u8],
    ) -> Result<Vec<TextFile>> {
        files::files(*self, core, direction, design, packets, text)
    }

    fn design(&self, core: &Core, direction: Direction, name: &str) -> Result<Design> {
        let hardware = *self;
        let mut design = Design::unchecked(name, move || {
            port::Coprocessor::new(&hardware, direction == Direction::Decode)
        })?;
        design.host = Some(Arc::new(driver::Driver { core: core.clone(), hardware, direction }));
        Ok(design.explained(&format!(
            "The coprocessor `{core}`, which {}.\n\nIts ports are those of LEON2's Meiko FPU. FracResult[51:0] is LEON2's FracResult(54 downto 3).\n",
            self.ability(direction)
        )))
    }
}

impl Circuit for Leon2 {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Coprocessor(self)
    }

    fn bare(&self, _: Direction, name: &str) -> Result<Design> {
        let cells = self.cells;
        Ok(Design::unchecked(name, move || array::Array::new(cells))?.explained(BARE))
    }

    fn traceable(&self) -> Option<&dyn Traceable> {
        Some(self)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        self.twin().encode(input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        self.twin().decode(input, output)
    }

    fn facts(&self) -> Facts {
        let (family, twin) = (Some(self.header().family), self.twin().facts());
        // Both directions have the encoder's array.
        Facts {
            family,
            least_flip_flops: [twin.least_flip_flops[0]; 2],
            promises: self.promises(),
            ..twin
        }
    }
}
