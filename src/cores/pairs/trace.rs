//! What a trace shows of a pipe: each cell's pair and its two buffers.

use super::item::{Learning, Slot};
use super::{BYTES, Pairs};
use crate::trace::{Event, Flow, Recording, Register, Role, Row, Style, Trace};
use crate::{Direction, Result};

const POINTERS: &[u64] = &[Slot::Pointer as u64, Slot::Last as u64];

/// `recording` is of the stages between bytes and pointers.
pub fn trace(core: &Pairs, direction: Direction, recording: &Recording) -> Result<Trace> {
    let port = |port: &str| {
        let meaning = "a pointer: a byte, or from 256 up the number of a cell";
        let values = recording.signal(&format!("{port}.beat.data"))?;
        let pointers = Register::new("pointer", meaning, Style::Pointer, values).headed("p");
        Result::Ok(pointers.only(&recording.data_transfers(port)?))
    };
    let mut rows = vec![Row::input().with(port("sink")?)];
    for (number, pipe) in recording.blocks_with("chain.reset").iter().enumerate() {
        let title = if core.swaps { ["one pipe", "the other pipe"][number] } else { "the pipe" };
        rows.push(cells(core, direction, pipe, title)?);
    }
    rows.push(Row::output().with(port("source")?));
    Trace::new(rows, recording.output(&["data"])?, &[Style::Pointer])
}

fn cells(core: &Pairs, direction: Direction, pipe: &Recording, title: &str) -> Result<Row> {
    let field = |name: &str| pipe.cells(core.cells, &format!("chain.cells[#].store.now.{name}"));
    let (first, last) = (BYTES as u64, core.nil() as u64 - 1);
    let row = match (direction, core.swaps) {
        (Direction::Encode, _) => Row::new(title, Role::Chain, core.cells),
        (Direction::Decode, true) => Row::new(title, Role::Chain, core.cells).flowing(Flow::Both),
        (Direction::Decode, false) => Row::new(title, Role::Chain, core.cells)
            .labelled(Style::Number, |cell| last - first - cell),
    };
    let mut row = row.labelled(Style::Number, |cell| first + cell);

    let learning = field("learning")?;
    let (has_left, has_right) =
        (learning.is(&[Learning::Empty as u64]).not(), learning.is(&[Learning::Full as u64]));
    let pointer = |name: &str, heading: &str, meaning: &'static str, path: &str| {
        Result::Ok(Register::new(name, meaning, Style::Pointer, field(path)?).headed(heading))
    };
    row = row
        .with(pointer("left", "L", "the first pointer of the cell's pair", "left")?.only(&has_left))
        .with(pointer("right", "R", "the second", "right")?.only(&has_right));
    for (name, heading, meaning, buffer) in [
        ("BuffA", "A", "BuffA, the cell's first buffer", "first"),
        ("BuffB", "B", "BuffB, its second", "second"),
    ] {
        let (slot, mark) = (field(&format!("{buffer}.slot"))?, field(&format!("{buffer}.mark"))?);
        let (is_held, explanation) =
            (slot.is(POINTERS), "the pointer's mark, which decides who adopts it");
        let mark = Register::new(&format!("mark{heading}"), explanation, Style::Flag("'"), mark);
        row = row
            .with(pointer(name, heading, meaning, &format!("{buffer}.pointer"))?.only(&is_held))
            .with(mark.only(&is_held))
            .with(Register::for_json(&format!("slot{heading}"), slot));
    }

    let is_own = field("first.pointer")?.map(|pointer, cell| (pointer == row.labels[cell]).into());
    let matched = is_own.and(&field("first.slot")?.is(POINTERS));
    let meaning = match direction {
        Direction::Encode => "this cell has put its own number in the place of its pair",
        Direction::Decode => "this cell has its own number, and sends its pair instead",
    };
    Ok(row
        .marking(Event::Matched, meaning, matched)
        .marking(
            Event::Adopted,
            "this cell has adopted a pointer",
            learning.changes().and(&has_left),
        )
        .with(Register::for_json("learning", learning)))
}
