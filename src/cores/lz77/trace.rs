//! What a trace shows of a CAM: the window, the cells that find the byte, and the matches that go on.

use super::priority::Segments;
use crate::Result;
use crate::trace::{Event, Grid, Recording, Register, Role, Row, Style};

/// How a token's offset, length and next byte are written.
pub const TOKEN: [Style; 3] = [Style::Number, Style::Number, Style::Symbol];

/// `block` has the register `probe`, and the priority tree at the path `tree`. `cell` gives the paths,
/// within a segment, of a cell's symbol and of the signal whose lowest bit says that it is filled.
pub fn rows(
    block: &Recording,
    window: usize,
    tree: &str,
    cell: impl Fn(usize) -> [String; 2],
) -> Result<Vec<Row>> {
    let across = Segments::new(window).cells;
    let each = |name: &dyn Fn(usize) -> String| {
        block.each(window, |at| format!("{tree}.leaves[{}].{}", at / across, name(at % across)))
    };
    let bit_of = |name: &str| -> Result<Grid> {
        Ok(each(&|_| name.into())?.map(|bits, at| bits >> (at % across) & 1))
    };
    let seeks = block.signal("probe.valid")?.and(&block.signal("probe.end")?.not());
    let sought = Register::new(
        "byte",
        "the byte that every cell compares with its own",
        Style::Symbol,
        block.signal("probe.byte")?,
    );

    let is_filled = each(&|at| cell(at)[1].clone())?.map(|bits, _| bits & 1);
    let meaning = "a register, with the byte that came so many before";
    let symbols = Register::new("symbol", meaning, Style::Symbol, each(&|at| cell(at)[0].clone())?);
    let meaning = "the token's bytes up to the one before all matched at this distance";
    let matching =
        Register::new("matching", meaning, Style::Flag("^"), bit_of("finder.surviving")?);
    let cam = Row::new("the CAM, by distance", Role::Chain, window)
        .labelled(Style::Number, |at| at + 1)
        .with(symbols.headed("R").only(&is_filled))
        .with(matching.only(&seeks.earlier(1)))
        .marking(Event::Matched, "Found: this cell holds the byte", bit_of("found")?.and(&seeks));
    Ok(vec![Row::input().with(sought.only(&seeks)), cam])
}

/// The tokens that leave a stage.
pub fn tokens(stage: &Recording) -> Result<Row> {
    let leaves = stage.data_transfers("source")?;
    let fields = [
        ("offset", "To", "a token's offset: the match's distance less one"),
        ("length", "Tl", "its length"),
        ("literal", "Tn", "the next byte, which ends the match"),
    ];
    fields.into_iter().zip(TOKEN).try_fold(
        Row::output(),
        |row, ((name, heading, meaning), style)| {
            let values = stage.signal(&format!("source.beat.{name}"))?;
            Ok(row.with(Register::new(name, meaning, style, values).headed(heading).only(&leaves)))
        },
    )
}
