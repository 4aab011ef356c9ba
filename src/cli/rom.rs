//! `systole rom`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;
use systole::rom::{Hints, Image, Options, Rom, Scheme, Size};
use systole::{Error, Outputs, Result};

use super::Outcome;
use super::arguments::Force;
use super::files::{Input, Output, write_folder};

#[derive(Args)]
pub struct Arguments {
    /// The program; with `--restore`, the ROM's directory
    image: PathBuf,
    /// auto, dictionary, slots or bitwise
    #[arg(long, default_value = "auto")]
    scheme: String,
    /// The bitwise model's order: 0, 1 or 2 [default: the smallest]
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// The bits of a word, where the file does not say
    #[arg(long, value_name = "BITS")]
    width: Option<usize>,
    /// The fields' widths, from the highest bit down [default: searched for]
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    slots: Option<Vec<usize>>,
    /// ascii, array, hex, mif, coe or binary (packed bits); or, for bytes to group into words, big
    /// or little [default: detected, as are ELF, Intel HEX and S-records]
    #[arg(long, visible_alias = "byte-order", alias = "endian")]
    format: Option<String>,
    /// The file's address for word 0, such as 0x80000000 [default: found]
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    base: Option<u64>,
    /// A section to take from an ELF file; repeat it for more [default: the code, and the data near it]
    #[arg(long, value_name = "NAME")]
    section: Vec<String>,
    /// Bitwise: the words between entries of the address table, and so the most that a jump costs
    #[arg(long, value_name = "WORDS", default_value = "64")]
    block: usize,
    /// Bitwise: the positions decoded one after another in a cycle; fewer are faster and larger
    #[arg(long, value_name = "BITS", default_value = "8")]
    lane: usize,
    /// Add a load port, and room for other programs
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, require_equals = true, default_missing_value = "25")]
    reloadable: Option<usize>,
    /// Write what loads the program into the reloadable ROM in DIR
    #[arg(long, value_name = "DIR", conflicts_with_all = ["restore", "reloadable", "verify"])]
    into: Option<PathBuf>,
    /// Decompress a ROM's directory to its image
    #[arg(long)]
    restore: bool,
    /// Also read every word under Verilator and Icarus, and lint
    #[arg(long)]
    verify: bool,
    /// The top module's name
    #[arg(long, default_value = "rom")]
    name: String,
    /// Where to write [default: rtl_out/NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub force: Force,
}

fn address(text: &str) -> std::result::Result<u64, std::num::ParseIntError> {
    let text = text.replace('_', "").to_ascii_lowercase();
    text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
}

impl Arguments {
    pub fn restored_file(&self) -> Option<&Path> {
        self.restore.then(|| self.output.as_deref().unwrap_or(Path::new("-")))
    }
}

pub fn rom(arguments: &Arguments, outputs: &mut Outputs) -> Result<Outcome> {
    let mut hints = Hints::default();
    (hints.width, hints.base) = (arguments.width, arguments.base);
    hints.sections.clone_from(&arguments.section);
    hints.format = arguments.format.as_deref().map(str::parse).transpose()?;
    if arguments.restore {
        return restore(arguments, &hints, outputs);
    }
    let scheme: Scheme = arguments.scheme.parse()?;
    let image = read_image(&arguments.image, hints, outputs)?;
    match &arguments.into {
        Some(directory) => reload(arguments, &image, directory, outputs),
        None => build(arguments, &image, scheme, outputs),
    }
}

/// The image at `path`, whose extension is one more hint.
pub fn read_image(path: &Path, mut hints: Hints, outputs: &mut Outputs) -> Result<Image> {
    hints.extension = path.extension().unwrap_or_default().to_string_lossy().into();
    Image::read(Input::open(path, outputs)?, &hints).map_err(|error| match error {
        Error::Data(why) => Error::Data(format!("{}: {why}", path.display())),
        other => other,
    })
}

fn build(
    arguments: &Arguments,
    image: &Image,
    scheme: Scheme,
    outputs: &mut Outputs,
) -> Result<Outcome> {
    let mut options = Options::default();
    (options.name, options.scheme, options.slots) =
        (arguments.name.clone(), scheme, arguments.slots.clone());
    (options.order, options.block, options.lane, options.spare) =
        (arguments.order, arguments.block, arguments.lane, arguments.reloadable);
    let (rom, report) = Rom::new(image, &options)?;
    let package = rom.package(image, &report)?;
    if arguments.verify {
        rom.verify(image, &package)?;
    }
    let directory =
        arguments.output.clone().unwrap_or_else(|| Path::new("rtl_out").join(rom.top()));
    write_folder(outputs, &directory, rom.top(), &package.files)?;
    let text = format!(
        "{image}\n{report}Wrote {}: {}.v and {} more, and {}\n",
        directory.display(),
        rom.top(),
        package.verilog.len() - 1,
        package.test_bench
    );
    let row = |size: &Size| {
        json!({
            "scheme": size.scheme.to_string(), "order": size.order, "estimate_bytes": size.estimate_bytes,
            "stored_bytes": size.stored_bytes, "table_bytes": size.table_bytes, "latency": size.latency, "jump_cycles": size.jump_cycles,
        })
    };
    let json = json!({
        "top": rom.top(),
        "directory": directory.to_string_lossy(),
        "files": package.verilog,
        "test_bench": package.test_bench,
        "scheme": rom.scheme().to_string(),
        "order": report.sizes[report.chosen].order,
        "format": image.format().to_string(),
        "width": image.width(),
        "words": image.words(),
        "base_address": image.base(),
        "notes": image.notes(),
        "original_bytes": report.original_bytes,
        "stored_bytes": rom.stored_bytes(),
        "slots": report.slots,
        "schemes": report.sizes.iter().map(row).collect::<Vec<_>>(),
    });
    Ok(Outcome::new(json, text))
}

fn reload(
    arguments: &Arguments,
    image: &Image,
    directory: &Path,
    outputs: &mut Outputs,
) -> Result<Outcome> {
    let (rom, name) = (
        open(directory, outputs)?,
        arguments.image.file_stem().unwrap_or_default().to_string_lossy(),
    );
    let (package, directory) =
        (rom.load_files(image, &name)?, arguments.output.as_deref().unwrap_or(directory));
    outputs.write_folder(directory, None, &package.files)?;
    let load = directory.join(&package.files[0].name);
    let text = format!(
        "{image}The program fits `{}`. Wrote {}: a line for each write to its load port.\n",
        rom.top(),
        load.display()
    );
    Ok(Outcome::new(
        json!({ "top": rom.top(), "words": image.words(), "base_address": image.base(), "notes": image.notes(), "load": load.to_string_lossy() }),
        text,
    ))
}

fn restore(arguments: &Arguments, hints: &Hints, outputs: &mut Outputs) -> Result<Outcome> {
    let image = open(&arguments.image, outputs)?.image()?;
    let output = Output::create(arguments.restored_file(), outputs)?;
    output.finish_with(&image.to_file(hints.format.unwrap_or(image.format())))?;
    Ok(Outcome::new(json!({ "width": image.width(), "words": image.words() }), String::new()))
}

fn open(directory: &Path, outputs: &mut Outputs) -> Result<Rom> {
    let rom = Rom::open(directory)?;
    rom.stored_files().iter().try_for_each(|name| outputs.protect(&directory.join(name)))?;
    Ok(rom)
}
