//! What a trace shows of a Weavesorter: its rows, the walls between them, and its control unit.

use super::control::Pass;
use crate::Result;
use crate::trace::{Event, Flow, Grid, Recording, Register, Role, Row, Style, View};

const PASSES: &[&str] = &["", "load", "sort", "results"];

/// The rows of a trace. `block` contains the control unit `sorter`, and `pair` gives the path of
/// each pair of the `cells` cells.
pub fn rows(block: &Recording, cells: usize, pair: impl Fn(usize) -> String) -> Result<Vec<Row>> {
    let each = |halves: [&str; 2]| {
        block.each(cells, |cell| format!("{}.{}", pair(cell / 2), halves[cell % 2]))
    };
    let (pass, rightwards) = (block.signal("sorter.pass")?, block.signal("sorter.rightwards")?);
    let is_held = occupied(cells, &block.signal("sorter.entering.valid")?, &rightwards, &pass);
    let has_next = Grid::new(pass.cycles(), cells, |cycle, cell| {
        (cell + 1 < cells && is_held.holds(cycle, cell) && is_held.holds(cycle, cell + 1)).into()
    });

    let symbols = each(["left.symbol", "right.symbol"])?;
    let symbols = Register::new(
        "symbol",
        "a register, with one rotation's symbol in this column",
        Style::Symbol,
        symbols,
    );
    let origins = each(["left.origin", "right.origin"])?;
    let origins =
        Register::new("address", "where in the block that rotation starts", Style::Number, origins);
    let walls = each(["inner_wall", "outer_wall"])?;
    let walls = Register::new(
        "wall",
        "a control bit: no swap crosses it to the right",
        Style::Flag("]"),
        walls,
    );
    let swaps = each(["swaps"; 2])?.and(&is_held);
    let sorter = Row::new("the Weavesorter", Role::Chain, cells)
        .flowing(Flow::Both)
        .with(symbols.headed("R").only(&is_held))
        .with(origins.only(&is_held).only_from(View::Page))
        .with(walls.only(&has_next))
        .marking(Event::Swapped, "these two are out of order, and swap as they shift", swaps);

    let shift = Register::new(
        "shift",
        "the way that the cells shift",
        Style::Names(&["left", "right"]),
        rightwards,
    );
    let meaning = "loads the first column, sorts by one more, or gives the results";
    let control = Row::control("control")
        .with(Register::new("pass", meaning, Style::Names(PASSES), pass.clone()).only(&pass))
        .with(shift.only(&pass));
    let is_sorted = block.signal("sorter.sorted.valid")?;
    let sorted = |name: &str, meaning: &'static str, style: Style, field: &str| {
        let values = block.signal(&format!("sorter.sorted.{field}"))?;
        Result::Ok(Register::new(name, meaning, style, values).only(&is_sorted))
    };
    let results = Row::output()
        .with(sorted("row", "a row of the sorted matrix", Style::Number, "place")?)
        .with(sorted(
            "L",
            "its last symbol; in a decoder, its first",
            Style::Symbol,
            "row.symbol",
        )?);
    Ok(vec![control, sorter, results])
}

/// The cells that hold a row of the block. The hardware has no such bit: walls keep the others apart.
fn occupied(cells: usize, enters: &Grid, rightwards: &Grid, pass: &Grid) -> Grid {
    let mut held = vec![0; cells];
    Grid::new(enters.cycles(), cells, |cycle, cell| {
        if cell == 0 && cycle > 0 {
            let (entering, is_results) =
                (enters.at(cycle - 1, 0), pass.at(cycle - 1, 0) == Pass::GetResults as u64);
            let end = if rightwards.holds(cycle - 1, 0) {
                held.rotate_right(1);
                0
            } else {
                held.rotate_left(1);
                cells - 1
            };
            held[end] = if is_results { 0 } else { entering };
        }
        held[cell]
    })
}
