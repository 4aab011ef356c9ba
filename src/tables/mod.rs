//! The papers' tables, with Systole's figures beside theirs.

mod corpus;
mod heikkinen;
mod stauffer;
mod storer;
mod zuniga;

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value;

use crate::choice::{Choice, choices};
use crate::rom::Image;
use crate::{Core, Device, Direction, Engine, Error, Report, Result, Simulator};
pub use corpus::PUBLISHED;

choices! {
    /// One of the five papers, by its first author and its year.
    pub enum Paper {
        /// Stauffer and Hirschberg's lists on linear arrays and trees.
        Stauffer1991 = "stauffer1991",
        /// Their lists on the Xnet.
        Stauffer1992 = "stauffer1992",
        /// Storer and Reif's pipe.
        Storer = "storer",
        /// Zuñiga, Feregrino and Cumplido's coprocessor.
        Zuniga = "zuniga",
        /// Heikkinen, Kuukkanen and Takala's program memories.
        Heikkinen = "heikkinen",
    }
}

/// What the tables are measured on.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sources {
    /// Holds the files of the Calgary and Canterbury corpora, or folders of them.
    pub folder: PathBuf,
    /// Program images, by name, to set beside Heikkinen's.
    pub programs: Vec<(String, Image)>,
    /// An FPGA for Zuñiga's table of areas, which needs Yosys.
    pub device: Option<Device>,
}

impl Sources {
    /// The corpora in `folder`, with no programs and no device.
    pub fn new(folder: impl AsRef<Path>) -> Self {
        Self { folder: folder.as_ref().into(), ..Self::default() }
    }
}

/// One table. It displays as Markdown whose columns line up.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The paper, and which of its tables or claims this is.
    pub title: String,
    /// What is measured, and how.
    pub method: String,
    /// The headings.
    pub columns: Vec<&'static str>,
    /// Each row's name, and then its figures; null where there is none.
    pub rows: Vec<Vec<Value>>,
    /// What is missing from it or is amiss, such as a file that is not the corpus's own.
    pub notes: Vec<String>,
    /// The decimal places of each column after the first.
    #[serde(skip)]
    places: Vec<usize>,
}

impl Paper {
    /// All five.
    pub const ALL: &[Self] = <Self as Choice>::ALL;

    /// Measures its tables. It is an [`Error::Data`], which says where the corpus is published, if
    /// the folder has none of the files that the paper needs.
    pub fn tables(self, sources: &Sources) -> Result<Vec<Table>> {
        match self {
            Self::Stauffer1991 => stauffer::arrays(sources),
            Self::Stauffer1992 => stauffer::xnet(),
            Self::Storer => storer::tables(sources),
            Self::Zuniga => zuniga::tables(sources),
            Self::Heikkinen => heikkinen::tables(sources),
        }
    }
}

impl Table {
    /// `columns` are those after the rows' `names`, each with its decimal places.
    fn new(
        title: &str,
        method: &str,
        names: &'static str,
        columns: &[(&'static str, usize)],
    ) -> Self {
        Self {
            title: title.into(),
            method: method.into(),
            columns: [names].into_iter().chain(columns.iter().map(|column| column.0)).collect(),
            rows: Vec::new(),
            notes: Vec::new(),
            places: columns.iter().map(|column| column.1).collect(),
        }
    }

    fn add<F: Into<Value>>(&mut self, name: &str, figures: impl IntoIterator<Item = F>) {
        self.rows.push([name.into()].into_iter().chain(figures.into_iter().map(F::into)).collect());
    }

    fn texts(&self, row: &[Value]) -> Vec<String> {
        let name =
            row[0].as_str().unwrap_or_default().escape_debug().to_string().replace('|', "\\|");
        let figure = |(value, places): (&Value, &usize)| {
            value.as_f64().map(|figure| format!("{figure:.places$}")).unwrap_or_default()
        };
        [name].into_iter().chain(row[1..].iter().zip(&self.places).map(figure)).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headings = self.columns.iter().map(|heading| heading.to_string()).collect();
        let mut lines: Vec<Vec<String>> =
            [headings].into_iter().chain(self.rows.iter().map(|row| self.texts(row))).collect();
        let widest =
            |at: usize| lines.iter().map(|line| line[at].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..self.columns.len()).map(widest).collect();
        let rule =
            |(at, width): (usize, &usize)| "-".repeat(width - 1) + if at == 0 { "-" } else { ":" };
        lines.insert(1, widths.iter().enumerate().map(rule).collect());
        writeln!(out, "## {}\n\n{}\n", self.title, self.method)?;
        for line in &lines {
            write!(out, "| {:1$} |", line[0], widths[0])?;
            line.iter()
                .zip(&widths)
                .skip(1)
                .try_for_each(|(text, width)| write!(out, " {text:>width$} |"))?;
            writeln!(out)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))
    }
}

/// What the hardware of `core` gives for each of `packets`, which must be what its software gives.
fn simulate(
    core: &Core,
    direction: Direction,
    packets: &[&[u8]],
) -> Result<Vec<(Vec<u8>, Report)>> {
    let mut simulator = Simulator::new(&core.design(direction)?, Engine::Native)?;
    let run = |plain: &&[u8]| {
        let (mut coded, mut output) = (Vec::new(), Vec::new());
        core.compress(*plain, &mut coded)?;
        let [input, expected] =
            if direction == Direction::Encode { [*plain, &coded] } else { [&coded, *plain] };
        let report = simulator.stream(input, &mut output)?;
        match output == expected {
            true => Ok((output, report)),
            false => Err(Error::Mismatch(format!(
                "the {direction} of `{core}` differs from the software"
            ))),
        }
    };
    packets.iter().map(run).collect()
}
