//! What the command line may say.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use systole::{Direction, Existing};

const CORE: &str = "A core, as `name` or `name:key=value,key=value`; see `systole list`";

/// Generates, simulates and verifies lossless-compression hardware.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 bad data or a failed check, 2 bad usage.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the cores, with their options, defaults and limits
    List {
        #[arg(help = CORE)]
        core: Option<String>,
    },
    /// Write a core's Verilog, test bench, timing constraint and datasheet
    Generate(Generate),
    /// Run a file through a core's hardware
    Sim(Sim),
    /// Compress in software, to the same bytes as the hardware
    Compress {
        #[arg(help = CORE)]
        core: String,
        #[command(flatten)]
        files: Filter,
    },
    /// Decompress in software
    Decompress(Decompress),
    /// Check both directions of a core with every engine, Verilator's lint and Yosys
    Verify(Verify),
    /// Measure a core's area and clock on an FPGA, or build a board demo
    Synth(super::synth::Arguments),
    /// Rank the cores on your own data
    Explore(super::explore::Arguments),
    /// Show a paper's array at work on a short input, cycle by cycle
    Trace(super::trace::Arguments),
    /// Reproduce the papers' tables from the corpora, with our figures beside theirs
    Tables(super::tables::Arguments),
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Compress a program image into a ROM with its decompressor
    Rom(super::rom::Arguments),
}

impl Command {
    /// The single files that it writes, as against folders.
    pub fn output_files(&self) -> Vec<&Path> {
        match self {
            Self::Sim(sim) => sim.output.iter().chain(&sim.vcd).map(PathBuf::as_path).collect(),
            Self::Compress { files, .. } | Self::Decompress(Decompress { files, .. }) => {
                vec![&files.output]
            }
            Self::Explore(arguments) => arguments.html.as_deref().into_iter().collect(),
            Self::Trace(arguments) => arguments.html.as_deref().into_iter().collect(),
            Self::Rom(arguments) => arguments.restored_file().into_iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn existing(&self) -> Existing {
        let force = match self {
            Self::Generate(arguments) => &arguments.force,
            Self::Sim(arguments) => &arguments.force,
            Self::Compress { files, .. } | Self::Decompress(Decompress { files, .. }) => {
                &files.force
            }
            Self::Explore(arguments) => &arguments.force,
            Self::Trace(arguments) => &arguments.force,
            Self::Rom(arguments) => &arguments.force,
            Self::Synth(arguments) => &arguments.force,
            Self::List { .. } | Self::Verify(_) | Self::Tables(_) | Self::Completions { .. } => {
                return Existing::Keep;
            }
        };
        force.existing()
    }
}

#[derive(Args)]
pub struct Decompress {
    #[command(flatten)]
    pub files: Filter,
    /// The core that made a raw stream; a frame names its own
    #[arg(long)]
    pub core: Option<String>,
    /// Keep all that decodes before the damage; the exit status is still 1
    #[arg(long)]
    pub salvage: bool,
}

#[derive(Args)]
pub struct Verify {
    #[arg(help = CORE)]
    pub core: String,
    /// Files to send through it as well
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Also check it with DMA
    #[arg(long)]
    pub dma: bool,
    /// Also prove the stream parts and a small core of this family; with `--dma`, the AXI ports too
    #[arg(long)]
    pub formal: bool,
    /// Also run the test bench on the gates that Yosys makes
    #[arg(long)]
    pub netlist: bool,
    /// Also break each direction in this many ways, and count what the checks catch
    #[arg(long, value_name = "COUNT")]
    pub mutants: Option<usize>,
}

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    pub half: Half,
    /// Only the array, with its paper's own ports, and only its Verilog
    #[arg(long)]
    pub bare: bool,
    /// Memory to memory: an AXI4 manager, AXI4-Lite registers, an interrupt and a C driver
    #[arg(long, conflicts_with = "bare")]
    pub dma: bool,
    /// Put all the modules in one file
    #[arg(long)]
    pub single_file: bool,
    /// The top module's name, which starts every other's
    #[arg(long)]
    pub name: Option<String>,
    /// Where to write [default: rtl_out/TOP]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub force: Force,
}

#[derive(Args)]
pub struct Sim {
    #[command(flatten)]
    pub half: Half,
    /// The packet to send; `-` is standard input
    pub input: PathBuf,
    /// Where to write the packet that comes out; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Cut the input into packets of this many bytes, sent back to back; their outputs follow each
    /// other
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u64).range(1..))]
    pub packet: Option<u64>,
    /// native, rusthdl, verilator or icarus
    #[arg(long, default_value = "native")]
    pub engine: String,
    /// Stall both sides at random, and power up with noise
    #[arg(long, value_name = "SEED")]
    pub stall: Option<u64>,
    /// Write a waveform: the ports and, under the native engine, all signals outside the arrays
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    /// Put every cell's signals in the waveform too
    #[arg(long, requires = "vcd")]
    pub vcd_cells: bool,
    #[command(flatten)]
    pub force: Force,
}

/// One direction of a core.
#[derive(Args)]
pub struct Half {
    #[arg(help = CORE)]
    pub core: String,
    /// The decoder, not the encoder
    #[arg(long)]
    decode: bool,
}

impl Half {
    pub fn direction(&self) -> Direction {
        if self.decode { Direction::Decode } else { Direction::Encode }
    }
}

#[derive(Args)]
pub struct Filter {
    /// The file to read; `-` is standard input
    #[arg(default_value = "-")]
    pub input: PathBuf,
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
    #[command(flatten)]
    pub force: Force,
}

#[derive(Args)]
pub struct Force {
    /// Replace files that hold something else
    #[arg(short, long)]
    force: bool,
}

impl Force {
    pub fn existing(&self) -> Existing {
        if self.force { Existing::Replace } else { Existing::Keep }
    }
}
