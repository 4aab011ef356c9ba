//! The trace of a design that Systole does not know: every register of every array in it.

use super::{Event, Flow, Grid, Recording, Register, Role, Row, Style, Trace};
use crate::{Design, Error, Result, Simulator};

/// The registers of an array's first cell, by their paths within it.
struct Array<'a> {
    path: &'a str,
    cells: usize,
    registers: Vec<&'a str>,
}

impl Trace {
    /// Traces your own array, such as a [`Chain`](crate::hdl::Chain), for as long as `drive` steps it.
    ///
    /// It shows the ports, and every register of each `Vec` of blocks. Its [`output`](Self::output) is
    /// the value of the first output port in each cycle.
    pub fn of_design(
        design: &Design,
        drive: impl FnOnce(&mut Simulator) -> Result<()>,
    ) -> Result<Self> {
        let recording = Recording::new(design, drive)?;
        let (arrays, name) = (arrays(&recording), design.name());
        if arrays.is_empty() {
            return Err(Error::Usage(format!("`{name}` has no array of cells with registers")));
        }
        if recording.samples().cycles == 0 {
            return Err(Error::Usage(format!("a trace of `{name}` needs at least one step")));
        }
        let (mut inputs, mut outputs) = (Row::input(), Row::output());
        for (_, port) in design.netlist.top().ports() {
            let row = match port.role {
                systole_hdl::netlist::Role::Input => &mut inputs,
                systole_hdl::netlist::Role::Output(_) => &mut outputs,
                _ => continue,
            };
            row.registers.push(number(&port.name, recording.signal(&port.name)?));
        }
        let first = outputs.registers.first().map(|register| &register.values);
        let values = |grid: &Grid| (0..grid.cycles()).map(|cycle| grid.at(cycle, 0)).collect();
        let output: Vec<u64> = first.map(values).unwrap_or_default();
        let cells = arrays.iter().map(|array| row(&recording, array));
        let rows = [Ok(inputs)].into_iter().chain(cells).chain([Ok(outputs)]);
        let trace = Self::new(rows.collect::<Result<_>>()?, output, &[Style::Number])?;
        Ok(trace.titled(format!("The cells of `{name}`")))
    }
}

fn number(name: &str, values: Grid) -> Register {
    Register::new(name, "", Style::Number, values)
}

fn arrays(recording: &Recording) -> Vec<Array<'_>> {
    let mut arrays: Vec<Array> = Vec::new();
    for signal in recording.samples().signals.iter().filter(|signal| signal.is_register) {
        let Some((cell, register)) = signal.name.split_once("].") else { continue };
        let Some((path, number)) = cell.rsplit_once('[') else { continue };
        let place = arrays.iter().position(|array| array.path == path).unwrap_or_else(|| {
            arrays.push(Array { path, cells: 0, registers: Vec::new() });
            arrays.len() - 1
        });
        let (array, number) = (&mut arrays[place], number.parse().unwrap_or(0));
        array.cells = array.cells.max(number + 1);
        array.registers.extend((number == 0).then_some(register));
    }
    arrays.retain(|array| !array.registers.is_empty());
    arrays
}

fn row(recording: &Recording, array: &Array) -> Result<Row> {
    let Array { path, cells, .. } = *array;
    let mut row = Row::new(path, Role::Chain, cells).flowing(Flow::Both);
    for name in &array.registers {
        row = row.with(number(name, recording.cells(cells, &format!("{path}[#].{name}"))?));
    }
    let grids: Vec<&Grid> = row.registers.iter().map(|register| &register.values).collect();
    // Whether a register of `cell` has just taken a new value, which one of `from` had.
    let takes = |cycle: usize, cell: usize, from: usize| {
        let has_taken = |grid: &&Grid| {
            let value = grid.at(cycle, cell);
            value != grid.at(cycle - 1, cell)
                && grids.iter().any(|other| other.at(cycle - 1, from) == value)
        };
        cycle > 0 && cell.max(from) < cells && grids.iter().any(has_taken)
    };
    let beside = |test: &dyn Fn(usize, usize, usize) -> bool| {
        Grid::new(recording.samples().cycles, cells, |cycle, cell| {
            [cell.wrapping_sub(1), cell + 1].iter().any(|other| test(cycle, cell, *other)).into()
        })
    };
    let swapped =
        beside(&|cycle, cell, other| takes(cycle, cell, other) && takes(cycle, other, cell));
    let moved = beside(&takes);
    Ok(row
        .marking(Event::Swapped, "it and a neighbour each took a value that the other had", swapped)
        .marking(Event::Moved, "it took a value that a neighbour had", moved))
}
