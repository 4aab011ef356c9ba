//! The FPGAs that a design can be measured on.

use crate::cores::{Choice, choices};

choices! {
    /// An FPGA.
    pub enum Device {
        /// Lattice ECP5 LFE5U-25F, speed grade 8.
        Ecp5x25 = "ecp5-25",
        /// The LFE5U-45F.
        Ecp5x45 = "ecp5-45",
        /// The LFE5U-85F.
        Ecp5x85 = "ecp5-85",
        /// Lattice iCE40 HX8K.
        Ice40Hx8k = "ice40-hx8k",
        /// Any of AMD's 7 series. It is synthesized, but not placed.
        Xc7 = "xc7",
    }
}

impl Device {
    /// The name of each.
    pub fn names() -> &'static [&'static str] {
        Self::NAMES
    }

    /// Its LUTs, which are also its flip-flops, and its bits of block RAM.
    pub(super) fn capacity(self) -> Option<[usize; 2]> {
        match self {
            Self::Ecp5x25 => Some([24_288, 56 * 18_432]),
            Self::Ecp5x45 => Some([43_848, 108 * 18_432]),
            Self::Ecp5x85 => Some([83_640, 208 * 18_432]),
            Self::Ice40Hx8k => Some([7680, 32 * 4096]),
            Self::Xc7 => None,
        }
    }

    /// Yosys's command.
    pub(in crate::flow) fn synthesis(self) -> &'static str {
        match self {
            Self::Ice40Hx8k => "synth_ice40",
            Self::Xc7 => "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
            // Without its wide multiplexers, an ECP5 design is far smaller and no slower.
            _ => "synth_ecp5 -abc9 -nowidelut",
        }
    }

    /// nextpnr's options, with a package that has pins for any core.
    pub(super) fn part(self) -> &'static str {
        match self {
            Self::Ecp5x25 => "--25k --speed 8 --package CABGA381",
            Self::Ecp5x45 => "--45k --speed 8 --package CABGA554",
            Self::Ecp5x85 => "--85k --speed 8 --package CABGA756",
            _ => "--hx8k --package ct256",
        }
    }
}

/// The LUTs, flip-flops and bits of block RAM that one of Yosys's cells takes.
pub fn resources(cell: &str) -> [usize; 3] {
    match cell {
        "SB_LUT4" | "INV" | "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => [1, 0, 0],
        "CCU2C" | "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => [2, 0, 0],
        "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => [4, 0, 0],
        "TRELLIS_DPR16X4" => [6, 0, 0],
        "SB_RAM40_4K" => [0, 0, 4096],
        "DP16KD" | "PDPW16KD" | "RAMB18E1" => [0, 0, 18_432],
        "RAMB36E1" => [0, 0, 36_864],
        _ if cell.starts_with("LUT") => [1, 0, 0],
        _ => [
            0,
            ["TRELLIS_FF", "SB_DFF", "FD"].iter().any(|start| cell.starts_with(start)).into(),
            0,
        ],
    }
}
