//! An array's cells, cycle by cycle, as a table, a page or numbers.

mod grid;
mod own;
mod page;
mod recording;
mod row;
mod table;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Error, Result};
pub use grid::Grid;
pub use recording::{Ending, Recording};
pub use row::{Event, Flow, Register, Role, Row, Style, View};

/// The most cells times cycles.
const MOST_STATES: usize = 1 << 19;

/// A short run of an array, from its simulation. [`Core::trace`](crate::Core::trace) gives that of a
/// paper's array, and [`Trace::of_design`] that of your own.
///
/// ```
/// use systole::{Core, Direction};
///
/// let trace = "mtf:size=4".parse::<Core>()?.trace(Direction::Encode, &[2, 2, 1][..])?;
/// assert_eq!(trace.output(), [2, 0, 2]);
/// assert_eq!(trace.cells(1)[0]["entry"], 2);
/// println!("{}", trace.with_alphabet("abcd").table(None)?);
/// # Ok::<(), systole::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trace {
    title: String,
    rows: Vec<Row>,
    /// The recording's cycles that are shown.
    span: Range<usize>,
    output: Vec<u64>,
    /// The styles of the output's symbols, in turn.
    output_styles: Vec<Style>,
    alphabet: Vec<char>,
}

impl Trace {
    /// A trace from the first cycle in which something enters or is commanded, to the last in which
    /// something leaves or is commanded.
    pub(crate) fn new(rows: Vec<Row>, output: Vec<u64>, output_styles: &[Style]) -> Result<Self> {
        let outer =
            || rows.iter().filter(|row| row.role.is_single()).flat_map(|row| &row.registers);
        let cycles = outer().next().map_or(0, |register| register.values.cycles());
        let is_active = |cycle: &usize| outer().any(|register| register.is_valid(*cycle, 0));
        let first = (0..cycles).find(is_active).unwrap_or(0);
        let span = first..(0..cycles).rfind(is_active).map_or(first, |last| last + 1);
        let cells: usize = rows.iter().map(|row| row.labels.len()).sum();
        if cells * span.len() > MOST_STATES {
            return Err(Error::Usage(format!(
                "this trace has {cells} cells for {} cycles, and the product may be {MOST_STATES} at \
                 most; take fewer cells or a shorter input",
                span.len()
            )));
        }
        let (title, alphabet) = Default::default();
        Ok(Self { title, rows, span, output, output_styles: output_styles.into(), alphabet })
    }

    pub(crate) fn titled(self, title: String) -> Self {
        Self { title, ..self }
    }

    /// The same, with the symbols 0, 1, 2 and so on written as these letters.
    pub fn with_alphabet(self, letters: &str) -> Self {
        Self { alphabet: letters.chars().collect(), ..self }
    }

    /// The symbols that left the array. An encoder's are those that its tail coder would take, and a
    /// decoder's are bytes.
    pub fn output(&self) -> &[u64] {
        &self.output
    }

    /// How many cycles it has. Cycle 0 is the one in which the first symbol enters, or for `bwt`
    /// and `leon2` the controller's first step.
    pub fn cycles(&self) -> usize {
        self.span.len()
    }

    /// Each cell's registers during `cycle`, by name; none if the trace has no such cycle.
    pub fn cells(&self, cycle: usize) -> Vec<BTreeMap<&str, u64>> {
        let Some(cycle) = self.span.clone().nth(cycle) else { return Vec::new() };
        let rows = self.rows.iter().filter(|row| row.role.is_array());
        rows.flat_map(|row| (0..row.labels.len()).map(move |cell| (row, cell)))
            .map(|(row, cell)| {
                let registers = row.registers.iter();
                registers
                    .map(|register| (&*register.name, register.values.at(cycle, cell)))
                    .collect()
            })
            .collect()
    }

    fn output_text(&self) -> String {
        let styled = self.output.iter().zip(self.output_styles.iter().cycle());
        let texts: Vec<String> =
            styled.map(|(symbol, style)| style.write(*symbol, &self.alphabet)).collect();
        let tokens = texts.chunks(self.output_styles.len()).map(|token| match token {
            [symbol] => symbol.clone(),
            fields => format!("({})", fields.join(",")),
        });
        tokens.collect::<Vec<_>>().join(" ")
    }
}
