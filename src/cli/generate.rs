//! `systole generate`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use systole::{Core, Direction, Outputs, Package, PackageOptions, Result};

use super::Outcome;
use super::arguments::Generate;
use super::files::write_folder;

pub fn generate(arguments: &Generate, outputs: &mut Outputs) -> Result<Outcome> {
    let (core, direction): (Core, _) = (arguments.half.core.parse()?, arguments.half.direction());
    let name = arguments.half.core.trim_start().to_ascii_lowercase();
    if name.starts_with("dec") && direction == Direction::Encode {
        let _ = writeln!(
            io::stderr(),
            "systole: this is the core's encoder; `--decode` gives its decoder"
        );
    }
    if arguments.bare {
        return bare(arguments, &core, direction, outputs);
    }
    let mut options = PackageOptions::default();
    options.name = arguments.name.as_deref();
    (options.single_file, options.dma) = (arguments.single_file, arguments.dma);
    let package = Package::with_options(&core, direction, options)?;
    let Package {
        top,
        verilog,
        test_bench,
        constraint,
        datasheet,
        vhdl,
        litex,
        driver,
        sample,
        ..
    } = &package;
    let directory = directory(arguments, top);
    outputs.renew(datasheet);
    write_folder(outputs, &directory, top, &package.files)?;

    let synthesizable = package.files.iter().filter(|file| verilog.contains(&file.name));
    let lines: usize = synthesizable.map(|file| file.text.lines().count()).sum();
    let mut text = format!(
        "Simulated the {direction} of `{core}` on the built-in sample: {} bytes in, {} out, \
         {} cycles, equal to the software.\n\
         Wrote {}\n  \
         Verilog     {top}.v{}, {lines} lines\n  \
         test bench  {test_bench}\n  \
         constraint  {constraint}\n  \
         datasheet   {datasheet}\n  \
         VHDL        {vhdl}\n  \
         LiteX       {litex}\n  \
         project     {top}.core for FuseSoC; project/ has the instantiation, XDC and Tcl\n",
        sample.input_bytes,
        sample.output_bytes,
        sample.cycles,
        directory.display(),
        more(verilog.len()),
    );
    let mut json = json!({
        "core": core.to_string(),
        "top": top,
        "directory": directory.to_string_lossy(),
        "files": verilog,
        "test_bench": test_bench,
        "constraint": constraint,
        "datasheet": datasheet,
        "vhdl": vhdl,
        "litex": litex,
    });
    if !driver.is_empty() {
        text += &format!("  C driver    {}{}\n", driver[0], more(driver.len()));
        json["driver"] = json!(driver);
    }
    Ok(Outcome::new(json, text))
}

fn bare(
    arguments: &Generate,
    core: &Core,
    direction: Direction,
    outputs: &mut Outputs,
) -> Result<Outcome> {
    let mut design = core.bare(direction)?;
    if let Some(name) = &arguments.name {
        design = design.renamed(name)?;
    }
    let (top, directory) = (design.name(), directory(arguments, design.name()));
    let verilog = if arguments.single_file { vec![design.single_file()] } else { design.verilog() };
    write_folder(outputs, &directory, top, &verilog)?;
    let files: Vec<&String> = verilog.iter().map(|file| &file.name).collect();
    let text = format!(
        "Wrote {}: the array of the {direction} of `{core}`, in {top}.v{}. The top explains its ports.\n",
        directory.display(),
        more(files.len())
    );
    let directory = directory.to_string_lossy();
    Ok(Outcome::new(
        json!({ "core": core.to_string(), "top": top, "directory": directory, "files": files }),
        text,
    ))
}

/// What follows the name of the first of so many files.
fn more(files: usize) -> String {
    if files > 1 { format!(" and {} more", files - 1) } else { String::new() }
}

fn directory(arguments: &Generate, top: &str) -> PathBuf {
    arguments.output.clone().unwrap_or_else(|| Path::new("rtl_out").join(top))
}
