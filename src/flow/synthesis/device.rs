//! The FPGAs that a design can be measured on.

use crate::choice::{Choice, choices};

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
        /// Lattice iCE40 UltraPlus UP5K.
        Ice40Up5k = "ice40-up5k",
    }
}

impl Device {
    /// The name of each.
    pub fn names() -> &'static [&'static str] {
        Self::NAMES
    }

    pub(super) fn capacity(self) -> Option<Resources> {
        let (luts, ram_bits, multipliers) = match self {
            Self::Ecp5x25 => (24_288, 56 * 18_432, 28),
            Self::Ecp5x45 => (43_848, 108 * 18_432, 72),
            Self::Ecp5x85 => (83_640, 208 * 18_432, 156),
            Self::Ice40Hx8k => (7680, 32 * 4096, 0),
            // Its SPRAMs have one port, and every RAM of a core needs two.
            Self::Ice40Up5k => (5280, 30 * 4096, 8),
            Self::Xc7 => return None,
        };
        Some(Resources { luts, flip_flops: luts, ram_bits, multipliers })
    }

    /// Yosys's command.
    pub(in crate::flow) fn synthesis(self) -> &'static str {
        match self {
            Self::Ice40Hx8k => "synth_ice40",
            Self::Ice40Up5k => "synth_ice40 -dsp",
            Self::Xc7 => "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
            // Without its wide multiplexers, an ECP5 design is far smaller and no slower.
            _ => "synth_ecp5 -abc9 -nowidelut",
        }
    }

    /// nextpnr's options for the package that has most pins, and those pins.
    pub(super) fn part(self) -> (&'static str, u32) {
        match self {
            Self::Ecp5x25 => ("--25k --speed 8 --package CABGA381", 197),
            Self::Ecp5x45 => ("--45k --speed 8 --package CABGA554", 245),
            Self::Ecp5x85 => ("--85k --speed 8 --package CABGA756", 365),
            Self::Ice40Up5k => ("--up5k --package sg48", 39),
            _ => ("--hx8k --package ct256", 206),
        }
    }
}

/// What a device has, or what a design or a cell takes.
#[derive(Clone, Copy)]
pub struct Resources {
    pub luts: usize,
    pub flip_flops: usize,
    pub ram_bits: usize,
    pub multipliers: usize,
}

impl Resources {
    pub const NONE: Self = Self { luts: 0, flip_flops: 0, ram_bits: 0, multipliers: 0 };

    /// The resources of one of Yosys's cells.
    pub fn of(cell: &str) -> Self {
        let luts = |luts: usize| Self { luts, ..Self::NONE };
        let ram = |ram_bits: usize| Self { ram_bits, ..Self::NONE };
        match cell {
            "SB_LUT4" | "INV" | "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => luts(1),
            "CCU2C" | "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => luts(2),
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => luts(4),
            "TRELLIS_DPR16X4" => luts(6),
            "SB_RAM40_4K" => ram(4096),
            "DP16KD" | "PDPW16KD" | "RAMB18E1" => ram(18_432),
            "RAMB36E1" => ram(36_864),
            "MULT18X18D" | "DSP48E1" | "SB_MAC16" => Self { multipliers: 1, ..Self::NONE },
            _ if cell.starts_with("LUT") => luts(1),
            _ if ["TRELLIS_FF", "SB_DFF", "FD"].iter().any(|start| cell.starts_with(start)) => {
                Self { flip_flops: 1, ..Self::NONE }
            }
            _ => Self::NONE,
        }
    }

    pub fn has_state(self) -> bool {
        self.flip_flops + self.ram_bits > 0
    }

    pub fn named(self) -> [(usize, &'static str); 4] {
        [
            (self.luts, "LUTs"),
            (self.flip_flops, "flip-flops"),
            (self.ram_bits, "bits of block RAM"),
            (self.multipliers, "multipliers"),
        ]
    }
}
