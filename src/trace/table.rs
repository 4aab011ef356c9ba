//! A trace as text: a line for each cycle, and a column for each cell.

use std::ops::Range;

use super::{Row, Style, Trace, View};
use crate::{Error, Result};

/// A table shows all the cells of an array up to this size. Of a longer one it shows a few, unless
/// others are asked for.
const MOST_CELLS: usize = 32;
const EXCERPT: usize = 12;

/// A cell's label, and then the lines of its registers' headings and of each cycle, all of one width.
struct Column {
    label: String,
    lines: Vec<String>,
}

fn width(text: &str) -> usize {
    text.chars().count()
}

impl Trace {
    /// A table of cycles by cells, with a key. `cells` picks columns by their places, from 0. Without it, an
    /// array of more than 32 cells is shown from its first event on.
    pub fn table(&self, cells: Option<Range<usize>>) -> Result<String> {
        let arrays = || self.rows.iter().filter(|row| row.role.is_array());
        let count = arrays().map(|row| row.labels.len()).max().unwrap_or(0);
        let cells = cells.unwrap_or_else(|| self.excerpt(count));
        if cells.is_empty() || cells.end > count {
            return Err(Error::Usage(format!("the array's cells are 0 to {}", count.max(1) - 1)));
        }
        let rows: Vec<&Row> =
            self.rows.iter().filter(|row| row.role.is_array() || row.role.is_single()).collect();
        let mut columns = Vec::new();
        for row in &rows {
            let is_shown = |cell: &usize| row.role.is_single() || cells.contains(cell);
            columns
                .extend((0..row.labels.len()).filter(is_shown).map(|cell| self.column(row, cell)));
        }
        let mut text = format!("{}\n", self.title);
        if cells.len() < count {
            text += &format!("These are cells {} to {} of {count}.\n", cells.start, cells.end - 1);
        }
        Ok(format!("{text}\n{}\n{}\nOutput: {}\n", lines(&columns), key(&rows), self.output_text()))
    }

    fn excerpt(&self, count: usize) -> Range<usize> {
        if count <= MOST_CELLS {
            return 0..count;
        }
        let marks = self.rows.iter().filter(|row| row.role.is_array());
        let marks: Vec<_> = marks.filter_map(|row| row.marks.first()).collect();
        let is_marked = |cell: &usize| {
            self.span.clone().any(|cycle| marks.iter().any(|mark| mark.places.holds(cycle, *cell)))
        };
        let start = (0..count).find(is_marked).unwrap_or(0).saturating_sub(1).min(count - EXCERPT);
        start..start + EXCERPT
    }

    fn column(&self, row: &Row, cell: usize) -> Column {
        let mut lines = vec![String::new(); 1 + self.cycles()];
        for (place, register) in row.registers_in(View::Table).enumerate() {
            let values = self.span.clone().map(|cycle| register.text(cycle, cell, &self.alphabet));
            let texts: Vec<String> = [register.heading.clone()].into_iter().chain(values).collect();
            let widest = texts.iter().map(|text| width(text)).max().unwrap_or(0);
            let gap = if place == 0 || matches!(register.style, Style::Flag(_)) { "" } else { " " };
            for (line, text) in lines.iter_mut().zip(texts) {
                *line += &format!("{gap}{text:>widest$}");
            }
        }
        if !row.marks.is_empty() {
            let signs = self.span.clone().map(|cycle| row.events(cycle, cell).next());
            for (line, event) in lines.iter_mut().zip([None].into_iter().chain(signs)) {
                line.insert(0, event.map_or(' ', |event| event.sign()));
            }
        }
        let label = row.label(cell, &self.alphabet);
        let widest = width(&label).max(width(&lines[0]));
        let lines = lines.iter().map(|line| format!("{line:>widest$}")).collect();
        Column { label: format!("{label:^widest$}"), lines }
    }
}

/// Three or more cycles that repeat the one before them become one line of dots.
fn lines(columns: &[Column]) -> String {
    let joined = |text: &dyn Fn(&Column) -> &str| {
        columns.iter().map(text).collect::<Vec<_>>().join("│").trim_end().to_owned()
    };
    let rows: Vec<String> =
        (0..columns[0].lines.len()).map(|line| joined(&|column| &column.lines[line])).collect();
    let mut text = format!("     │{}\ncycle│{}\n", joined(&|column| &column.label), rows[0]);
    let mut cycle = 0;
    for run in rows[1..].chunk_by(|one, next| one == next) {
        let shown = if run.len() > 3 { 1 } else { run.len() };
        text.extend((cycle..cycle + shown).map(|cycle| format!("{cycle:5}│{}\n", run[0])));
        if shown < run.len() {
            text += "    ⋮\n";
        }
        cycle += run.len();
    }
    text
}

/// What each heading and sign means, once.
fn key(rows: &[&Row]) -> String {
    let registers = rows.iter().flat_map(|row| row.registers_in(View::Table));
    let registers = registers.map(|register| (register.heading.clone(), register.meaning));
    let marks = rows.iter().flat_map(|row| &row.marks);
    let mut entries: Vec<(String, &str)> = Vec::new();
    for entry in registers.chain(marks.map(|mark| (mark.event.sign().into(), mark.meaning))) {
        if !entry.1.is_empty() && !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let widest = entries.iter().map(|entry| width(&entry.0)).max().unwrap_or(0);
    entries.iter().map(|(heading, meaning)| format!("{heading:>widest$}  {meaning}\n")).collect()
}
