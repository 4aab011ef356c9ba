//! A ROM as files, and back.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Image, Layout, Memory, Plan, Report, Rom, hardware};
use crate::{Design, Error, Result, template};
use systole_base::error::During;
use systole_base::output::{Existing, Outputs, TextFile};
use systole_hdl::graph::mask;
use systole_hdl::verilog::image_file;

const MANIFEST: &str = "rom.json";
const VERSION: u32 = 1;
/// The words that are simulated in order and at random, short of `verify`.
const SAMPLE: [usize; 2] = [4096, 32];

#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u32,
    plan: Plan,
    /// Each memory's width and depth.
    memories: Vec<[usize; 2]>,
    /// The CRC-32 of the plan and of the memories' words.
    check: u32,
}

/// A ROM's files, simulated and ready to write.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    /// The names of the synthesizable files, the top's first. They read their memories from the working directory.
    pub verilog: Vec<String>,
    /// The name of the self-checking test bench.
    pub test_bench: String,
    /// All of those, the memories, the report and `rom.json`.
    pub files: Vec<TextFile>,
    /// `None` for a program to load, which adds to its ROM's folder.
    top: Option<String>,
}

impl Package {
    /// Writes all the files below `directory` or none, as [`Outputs::write_folder`] does.
    pub fn write(&self, directory: impl AsRef<Path>, existing: Existing) -> Result<()> {
        Outputs::none(existing)
            .write_folder(directory.as_ref(), self.top.as_deref(), &self.files)
            .map(drop)
    }
}

fn memory_file(top: &str, number: usize) -> String {
    image_file(&format!("{top}_core"), number)
}

fn expected(image: &Image) -> String {
    String::from_utf8_lossy(&image.to_file(super::Format::Hex)).into_owned()
}

impl Rom {
    fn check(&self) -> u32 {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&serde_json::to_vec(&self.plan).unwrap_or_default());
        self.memories
            .iter()
            .flat_map(|memory| memory.words.iter())
            .for_each(|word| crc.update(&word.to_le_bytes()));
        crc.finalize()
    }

    /// The top module only gives the ports their widths, and joins a word's parts.
    fn top_module(&self, design: &Design) -> String {
        let parts = hardware::parts(&self.plan.layout);
        let ports = design.outputs().into_iter().filter(|port| port.name.starts_with("parts"));
        let (mut wires, mut links) = (String::new(), String::new());
        for (port, (low, width)) in ports.zip(parts) {
            let (name, own) = (port.name, format!("rsp_data[{}:{low}]", low + width - 1));
            wires += &if width < 64 {
                format!("  wire [{}:0] unused_{name};\n", 63 - width)
            } else {
                String::new()
            };
            links += &if width < 64 {
                format!(",\n    .{name}({{unused_{name}, {own}}})")
            } else {
                format!(",\n    .{name}({own})")
            };
        }
        let is_reloadable = self.plan.is_reloadable;
        let (mut load_ports, mut loads) = (String::new(), String::new());
        for (port, width) in
            [("load_valid", 1), ("load_memory", 16), ("load_addr", 24), ("load_data", 64)]
        {
            load_ports += &if is_reloadable {
                format!(",\n  input  wire [{}:0] {port}", width - 1)
            } else {
                String::new()
            };
            loads += &if is_reloadable {
                format!(",\n    .{port}({port})")
            } else {
                format!(",\n    .{port}({width}'d0)")
            };
        }
        self.filled(
            include_str!("top.v"),
            &[("WIRES", &wires), ("LINKS", &(loads + &links)), ("LOAD_PORTS", &load_ports)],
        )
    }

    fn filled(&self, text: &str, more: &[(&str, &dyn std::fmt::Display)]) -> String {
        let (plan, address_bits, latency) =
            (&self.plan, self.address_bits(), hardware::latency(&self.plan.layout));
        let values: [(&str, &dyn std::fmt::Display); 10] = [
            ("TOP", &plan.top),
            ("SCHEME", &plan.scheme),
            ("WIDTH", &plan.width),
            ("WORDS", &plan.words),
            ("CAPACITY", &plan.capacity),
            ("ADDRESS_BITS", &address_bits),
            ("LATENCY", &latency),
            ("TOP_BIT", &(plan.width - 1)),
            ("TOP_ADDRESS_BIT", &(address_bits - 1)),
            ("PADDING", &(24 - address_bits)),
        ];
        template::fill(text, &[&values, more].concat())
    }

    /// Its files. The software must give back `image`, and the hardware a sample of it.
    pub fn package(&self, image: &Image, report: &Report) -> Result<Package> {
        let (design, top) = (hardware::design(self)?, self.top());
        self.gives(&design, image, SAMPLE, false)?;
        let file = |name: String, text: String| TextFile::new(name, text);
        let mut files =
            [vec![file(format!("{top}.v"), self.top_module(&design))], design.verilog()].concat();
        let (verilog, test_bench) =
            (files.iter().map(|file| file.name.clone()).collect(), format!("tb/{top}_tb.v"));
        for (number, Memory { width, words }) in self.memories.iter().enumerate() {
            // Verilog's memories have at least two words here.
            let lines = (0..words.len().max(2))
                .map(|at| format!("{:01$x}\n", words.get(at).unwrap_or(&0), width.div_ceil(4)));
            files.push(file(memory_file(top, number), lines.collect()));
        }
        let loads = if self.plan.is_reloadable {
            ",\n    .load_valid(load_valid), .load_memory(load[103:88]), .load_addr(load[87:64]), .load_data(load[63:0])"
        } else {
            ""
        };
        let jumps =
            if matches!(self.plan.layout, Layout::Fields(_)) { self.plan.capacity } else { 32 };
        let memories =
            self.memories.iter().map(|memory| [memory.width, memory.words.len()]).collect();
        let manifest =
            Manifest { version: VERSION, plan: self.plan.clone(), memories, check: self.check() };
        files.extend([
            file(
                test_bench.clone(),
                self.filled(
                    include_str!("../../../sim/rom_bench.v"),
                    &[("LOADS", &loads), ("JUMPS", &jumps)],
                ),
            ),
            file(format!("tb/{top}_expected.hex"), expected(image)),
            file(
                format!("{top}.md"),
                self.filled(include_str!("report.md"), &[("IMAGE", image), ("REPORT", report)]),
            ),
            file(MANIFEST.into(), serde_json::to_string(&manifest).unwrap_or_default() + "\n"),
        ]);
        Ok(Package { verilog, test_bench, files, top: Some(top.into()) })
    }

    fn gives(
        &self,
        design: &Design,
        image: &Image,
        reads: [usize; 2],
        is_loaded: bool,
    ) -> Result<()> {
        if self.image()? != *image {
            return Err(Error::Mismatch(
                "the compressed program does not decompress to the image".into(),
            ));
        }
        self.simulate(design, image, reads, is_loaded)
    }

    /// The files `programs/NAME.load.hex`, which has a line for each write to the load port that
    /// replaces this program with `image`, and `programs/NAME.expected.hex` for the test bench.
    pub fn load_files(&self, image: &Image, name: &str) -> Result<Package> {
        let program = self.reloaded(image)?;
        program.gives(&hardware::design(self)?, image, SAMPLE, true)?;
        let loads = program
            .loads()
            .map(|[memory, address, word]| format!("{memory:04x}{address:06x}{word:016x}\n"));
        let files = [("load", loads.collect()), ("expected", expected(image))]
            .map(|(kind, text)| TextFile::new(format!("programs/{name}.{kind}.hex"), text));
        Ok(Package {
            verilog: Vec::new(),
            test_bench: format!("tb/{}_tb.v", self.top()),
            files: files.into(),
            top: None,
        })
    }

    /// Reads every word under the native engine, and then some at random.
    pub(crate) fn check_every_word(&self, image: &Image) -> Result<()> {
        self.gives(&hardware::design(self)?, image, [usize::MAX, image.words().min(4096)], false)
    }

    /// The names of the files that hold it, which [`open`](Self::open) reads.
    pub fn stored_files(&self) -> Vec<String> {
        let memories = (0..self.memories.len()).map(|number| memory_file(self.top(), number));
        memories.chain([MANIFEST.into()]).collect()
    }

    /// Reads back what [`package`](Self::package) gave, from the directory that it was written to.
    pub fn open(directory: impl AsRef<Path>) -> Result<Self> {
        let read = |name: &str| {
            let path = directory.as_ref().join(name);
            let text =
                fs::read_to_string(&path).during(format_args!("cannot read {}", path.display()))?;
            Ok(text.trim_start_matches('\u{feff}').to_owned())
        };
        let damaged = |name: &str, why: &dyn std::fmt::Display| {
            Error::Data(format!("{name} is damaged: {why}"))
        };
        let manifest: Manifest =
            serde_json::from_str(&read(MANIFEST)?).map_err(|error| damaged(MANIFEST, &error))?;
        if manifest.version != VERSION {
            return Err(Error::Data(format!(
                "{MANIFEST} has version {}; this Systole reads {VERSION}",
                manifest.version
            )));
        }
        systole_hdl::verilog::names::check_top(&manifest.plan.top)
            .map_err(|error| damaged(MANIFEST, &error))?;
        let memory = |(number, [width, depth]): (usize, &[usize; 2])| {
            let name = memory_file(&manifest.plan.top, number);
            let words: std::result::Result<_, _> = read(&name)?
                .split_whitespace()
                .take(*depth)
                .map(|word| u64::from_str_radix(word, 16))
                .collect();
            Ok(Memory::new((*width).clamp(1, 64), words.map_err(|error| damaged(&name, &error))?))
        };
        let memories = manifest.memories.iter().enumerate().map(memory).collect::<Result<_>>()?;
        let rom = Self { plan: manifest.plan, memories };
        // A fuzzer cannot find the checksum, and must reach the checks behind it.
        if rom.check() != manifest.check && !cfg!(fuzzing) {
            return Err(damaged("the ROM", &"its files do not match their checksum"));
        }
        rom.contradiction().map_or(Ok(rom), |why| Err(damaged(MANIFEST, &why)))
    }

    fn contradiction(&self) -> Option<&'static str> {
        let shapes = self.memories.iter().map(|memory| [memory.width, memory.words.len()]);
        let fits =
            |memory: &Memory| memory.words.iter().all(|word| *word <= mask(memory.width as u32));
        self.plan.contradiction().or_else(|| {
            let is_sound = shapes.eq(self.plan.shapes()) && self.memories.iter().all(fits);
            (!is_sound).then_some("its memories are not those of its layout")
        })
    }
}
