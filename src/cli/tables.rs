//! `systole tables`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use systole::rom::Hints;
use systole::tables::{PUBLISHED, Paper, Sources, Table};
use systole::{Error, Outputs, Result};

use super::Outcome;
use super::rom::read_image;

#[derive(Args)]
#[command(after_help = PUBLISHED)]
pub struct Arguments {
    /// A folder with the files of the Calgary and Canterbury corpora, or with folders of them
    corpora: PathBuf,
    /// stauffer1991, stauffer1992, storer, zuniga or heikkinen; repeat it for more [default: all]
    #[arg(long)]
    paper: Vec<String>,
    /// A program image, as `rom` reads it, to set beside Heikkinen's; repeat it for more
    #[arg(long, value_name = "IMAGE")]
    program: Vec<PathBuf>,
    /// The bits of the programs' words, where their files do not say
    #[arg(long, value_name = "BITS", requires = "program")]
    width: Option<usize>,
    /// The programs' format, as for `rom` [default: detected]
    #[arg(long, requires = "program")]
    format: Option<String>,
    /// Add Zuñiga's table of areas, for this FPGA; it needs Yosys
    #[arg(long)]
    device: Option<String>,
}

pub fn tables(arguments: &Arguments, outputs: &mut Outputs) -> Result<Outcome> {
    let named: Vec<Paper> =
        arguments.paper.iter().map(|name| name.parse()).collect::<Result<_>>()?;
    let (mut sources, mut hints) = (Sources::new(&arguments.corpora), Hints::default());
    sources.device = arguments.device.as_deref().map(str::parse).transpose()?;
    (hints.width, hints.format) =
        (arguments.width, arguments.format.as_deref().map(str::parse).transpose()?);
    for path in &arguments.program {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        sources.programs.push((name, read_image(path, hints.clone(), outputs)?));
    }

    // One corpus is enough for some papers, so the lack of the other does not stop them.
    let (mut tables, mut problems): (Vec<Table>, Vec<String>) = Default::default();
    for paper in if named.is_empty() { Paper::ALL } else { &named } {
        match paper.tables(&sources) {
            Ok(more) => tables.extend(more),
            Err(Error::Data(why)) => problems.push(format!("`{paper}` is left out: {why}")),
            Err(error) => return Err(error),
        }
    }
    let heading = format!(
        "# The papers' tables\n\n`systole tables CORPORA` measures these figures and prints this page.\n\
         {PUBLISHED}\n"
    );
    let parts =
        tables.iter().map(Table::to_string).chain(problems.iter().map(|why| format!("{why}\n")));
    let text = [heading].into_iter().chain(parts).collect::<Vec<_>>().join("\n");
    let json = json!({ "tables": tables, "problems": problems, "published": PUBLISHED });
    Ok(Outcome { json, text, failed: !problems.is_empty() })
}
