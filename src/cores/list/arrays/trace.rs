//! What a trace shows of each array, in the letters of Stauffer and Hirschberg.

use super::super::access::Slot;
use super::super::shape::{Policy, Shape};
use super::tree::round_trip;
use super::{Kind, kind};
use crate::trace::{Event, Flow, Grid, Recording, Register, Role, Row, Style, View};
use crate::{Direction, Result};

const SEEKING: &[u64] = &[Slot::Seeking as u64];
const FOUND: &[u64] = &[Slot::Found as u64];
const EITHER: &[u64] = &[Slot::Seeking as u64, Slot::Found as u64];
const MATCHED: &str = "this cell had what was sought";
const HEADINGS: &[&str] = &["SE", "NW", "E", "W"];

/// One list's array, and how its symbols are written.
struct Tracer {
    array: Recording,
    shape: Shape,
    decodes: bool,
    symbols: Style,
}

/// The rows of the one array in `recording`, with what enters it and what leaves.
pub fn rows(
    recording: &Recording,
    shape: Shape,
    direction: Direction,
    symbols: Style,
) -> Result<Vec<Row>> {
    let kind = kind(shape, direction);
    let array = recording.block_with(match kind {
        Kind::Cascade | Kind::Transposer | Kind::Bubble | Kind::Indexed => "chain.reset",
        Kind::IndexedOnTrees | Kind::Swapper | Kind::Lookahead => "trees.reset",
        Kind::Xnet => "torus.reset",
    })?;
    let tracer = Tracer { array, shape, decodes: direction == Direction::Decode, symbols };
    let cells = match kind {
        Kind::Cascade if tracer.decodes => vec![tracer.fetching()?],
        Kind::Cascade => vec![tracer.cascade()?],
        Kind::Transposer => vec![tracer.transposer()?],
        Kind::Bubble => vec![tracer.bubble()?],
        Kind::Indexed => vec![tracer.indexed()?],
        Kind::IndexedOnTrees | Kind::Swapper | Kind::Lookahead => tracer.trees(kind)?,
        Kind::Xnet => tracer.xnet()?,
    };
    let (entering, leaving) = (tracer.port("sink", true)?, tracer.port("source", false)?);
    Ok([vec![Row::input().with(entering)], cells, vec![Row::output().with(leaving)]].concat())
}

fn position(values: Grid) -> Register {
    Register::new("p", "a position in the list, counted from 0", Style::Number, values)
}

impl Tracer {
    fn word(&self, values: Grid) -> Register {
        Register::new("w", "a word: the symbol that is coded", self.symbols, values)
    }

    /// What the direction asks with, or else what it answers with.
    fn half(&self, is_question: bool, values: Grid) -> Register {
        if is_question == self.decodes { position(values) } else { self.word(values) }
    }

    fn accesses(&self, port: &str) -> Result<Grid> {
        let slot = self.array.signal(&format!("{port}.beat.slot"))?;
        Ok(self.array.transfers(port)?.and(&slot.is(EITHER)))
    }

    fn port(&self, port: &str, is_question: bool) -> Result<Register> {
        let field = if is_question == self.decodes { "rank" } else { "symbol" };
        let values = self.array.signal(&format!("{port}.beat.{field}"))?;
        Ok(self.half(is_question, values).only(&self.accesses(port)?))
    }

    fn cells(&self, name: &str) -> Result<Grid> {
        self.array.cells(self.shape.size, name)
    }

    /// A row with the list's `entries`, marked where they `matched` and where they change.
    fn list(&self, role: Role, entries: Register, matched: Grid) -> Row {
        let changes = entries.values.changes();
        let (event, meaning) = match self.shape.policy.transposes() {
            true => (Event::Swapped, "this cell has taken its half of a transposition"),
            false => (Event::Moved, "this cell's entry has changed"),
        };
        Row::new("the list", role, self.shape.size)
            .with(entries)
            .marking(Event::Matched, MATCHED, matched)
            .marking(event, meaning, changes)
    }

    fn entry(&self, values: Grid) -> Register {
        Register::new("entry", "the list's entry at this position", self.symbols, values)
    }

    /// The entries of cells that have one each, and that may be empty.
    fn entries(&self, cell: &str) -> Result<Register> {
        let entries = self.entry(self.cells(&format!("{cell}.entry"))?);
        match self.shape.grows {
            true => Ok(entries.only(&self.cells(&format!("{cell}.is_empty"))?.not())),
            false => Ok(entries),
        }
    }

    fn places(&self, cell: &str) -> Result<Register> {
        let places = self.cells(&format!("{cell}.tracker.place"))?;
        Ok(Register::new("pos", "the position of this cell's symbol", Style::Number, places))
    }

    /// Adds the access that each cell passes on. Its answer is blank until it is found.
    fn with_access(&self, row: Row, slot: Grid, [symbol, rank]: [Grid; 2]) -> Row {
        let (asked, answered) = (slot.is(EITHER), slot.is(FOUND));
        let (has_word, has_rank) = if self.decodes { (answered, asked) } else { (asked, answered) };
        row.with(self.word(symbol).only(&has_word))
            .with(position(rank).only(&has_rank))
            .with(Register::for_json("slot", slot))
    }

    /// The same for the access at `path` in each cell.
    fn with_access_at(&self, row: Row, path: &str) -> Result<Row> {
        let field = |name: &str| self.array.cells(row.labels.len(), &format!("{path}.{name}"));
        let (slot, halves) = (field("slot")?, [field("symbol")?, field("rank")?]);
        Ok(self.with_access(row, slot, halves))
    }

    /// Where an access was seeking as it entered a cell, and is found now that the cell holds it.
    fn finds(&self, entering: &str, held: &str) -> Result<Grid> {
        Ok(self.cells(entering)?.is(SEEKING).earlier(1).and(&self.cells(held)?.is(FOUND)))
    }

    fn cascade(&self) -> Result<Row> {
        let matched = self.finds("chain.cells[#].io.input.slot", "chain.cells[#].search.slot")?;
        let field = |name: &str| self.cells(&format!("chain.cells[#].search.{name}"));
        let (slot, carried) = (field("slot")?, field("carried")?);
        let pushed =
            Register::new("e", "the entry that was pushed out", self.symbols, carried.clone());
        let row = self.list(Role::Chain, self.entries("chain.cells[#]")?, matched);
        let pushed = pushed.only(&slot.is(SEEKING));
        Ok(self.with_access(row, slot, [field("symbol")?, carried]).with(pushed))
    }

    fn transposer(&self) -> Result<Row> {
        let matched = self.cells("chain.cells[#].matched")?;
        let row = self.list(Role::Chain, self.entries("chain.cells[#]")?, matched.clone());
        let meaning = "tells the cell before to take the word";
        let flag = Register::new("m", meaning, Style::Number, matched.clone()).only(&matched);
        Ok(self.with_access_at(row, "chain.cells[#].passed")?.with(flag))
    }

    fn indexed(&self) -> Result<Row> {
        let matched = self.finds("chain.cells[#].io.input.slot", "chain.cells[#].passed.slot")?;
        let row = self.list(Role::Chain, self.places("chain.cells[#]")?, matched);
        self.with_access_at(row.labelled(self.symbols, |cell| cell), "chain.cells[#].passed")
    }

    /// A signal of a chain that runs from the back of the list, with two positions in each cell. `@`
    /// stands for the position's half of its cell.
    fn paired(&self, name: &str) -> Result<Grid> {
        let last = self.shape.size.div_ceil(2) - 1;
        self.array.each(self.shape.size, |place| {
            let half = if place % 2 == 0 { "low" } else { "high" };
            format!("chain.cells[{}].{}", last - place / 2, name.replace('@', half))
        })
    }

    /// Such a cell's access is shown at its lower position, where it leaves.
    fn paired_slot(&self, name: &str) -> Result<Grid> {
        Ok(self
            .paired(name)?
            .map(|slot, place| if place % 2 == 0 { slot } else { Slot::Idle as u64 }))
    }

    fn fetching(&self) -> Result<Row> {
        let is_asked =
            self.paired("io.input.value")?.map(|rank, place| (rank == place as u64).into());
        let matched = self.paired("is_here")?.and(&is_asked).earlier(1);
        let (slot, value) = (self.paired_slot("fetch.slot")?, self.paired("fetch.value")?);
        Ok(self
            .list(Role::Chain, self.entry(self.paired("@")?), matched)
            .flowing(Flow::Left)
            .with(self.word(value.clone()).only(&slot.is(FOUND)))
            .with(position(value).only(&slot.is(SEEKING)))
            .with(Register::for_json("slot", slot)))
    }

    fn bubble(&self) -> Result<Row> {
        let was_seeking = self.paired("@.arriving.access.slot")?.is(SEEKING);
        let matched = was_seeking.and(&self.paired("@.leaving.access.slot")?.is(FOUND)).earlier(1);
        let row = self.list(Role::Chain, self.entry(self.paired("@.entry")?), matched);
        let halves = [self.paired("walk.access.symbol")?, self.paired("walk.access.rank")?];
        Ok(self.with_access(row.flowing(Flow::Left), self.paired_slot("walk.access.slot")?, halves))
    }

    fn xnet(&self) -> Result<Vec<Row>> {
        let (element, message) = ("torus.elements[#]", "torus.elements[#].message.access");
        let finds = self.finds(&format!("{element}.access.slot"), &format!("{message}.slot"))?;
        let matched = finds.and(&self.array.signal("torus.computes")?.earlier(1));
        let moves_to_front = self.shape.policy == Policy::MoveToFront;
        let mut row = match moves_to_front && self.decodes {
            // This list lies back to front, and keeps no record of which cells are empty.
            true => self
                .list(Role::Torus, self.entry(self.cells(&format!("{element}.entry"))?), matched)
                .labelled(Style::Number, |cell| self.shape.size as u64 - 1 - cell),
            false => self.list(Role::Torus, self.entries(element)?, matched),
        };
        row = self.with_access_at(row, message)?;
        if self.decodes || !moves_to_front {
            row = row.flowing(Flow::Both);
        }
        // The switches turn for ever, so they are shown only while an access is under way.
        let (entered, left) = (self.accesses("sink")?, self.accesses("source")?);
        let mut under_way = 0;
        let is_busy = Grid::new(entered.cycles(), 1, |cycle, _| {
            under_way = under_way + entered.at(cycle, 0) - left.at(cycle, 0);
            under_way
        });
        let meaning = "the compass direction in which all messages go";
        let heading =
            Register::new("to", meaning, Style::Names(HEADINGS), self.array.signal("heading")?);
        Ok(vec![Row::control("switch").with(heading.only(&is_busy)), row])
    }

    fn trees(&self, kind: Kind) -> Result<Vec<Row>> {
        let levels = round_trip(self.shape.size) / 2;
        let nodes = |level: usize| self.shape.size.div_ceil(2 << level);
        // The nodes do not know whether they carry a question, so this follows each from the root.
        let asked = match kind {
            Kind::Lookahead if self.decodes => {
                self.array.signal("corrector.data_out.own.slot")?.is(SEEKING)
            }
            _ => self.accesses("sink")?,
        };
        let question = match kind {
            Kind::IndexedOnTrees => ".rank",
            Kind::Lookahead => ".question",
            _ => "",
        };
        let answer = |path: &str, cells: usize, age: usize| {
            let found = self.array.cells(cells, &format!("{path}.found"))?.and(&asked.earlier(age));
            let values = self.array.cells(cells, &format!("{path}.value"))?;
            Result::Ok((self.half(false, values).only(&found), found))
        };

        let heard = self.array.signal(&format!("trees.leaves[0].io.message{question}"))?;
        let mut rows =
            vec![Row::control("all").with(self.half(true, heard).only(&asked.earlier(levels)))];
        for level in (0..levels).rev() {
            let node = |name: &str| {
                self.array.cells(nodes(level), &format!("trees.broadcast[{level}][#].{name}"))
            };
            let asks = self.half(true, node(&format!("data{question}"))?);
            let mut row = Row::new("broadcast", Role::Broadcast, nodes(level))
                .with(asks.only(&asked.earlier(levels - level)));
            if kind == Kind::Lookahead {
                let meaning = "an earlier word, on its way to its new position";
                let moving = Register::new("move", meaning, self.symbols, node("data.symbol")?);
                row = row.with(moving.only(&node("slot")?.is(EITHER)).only_from(View::Page));
            }
            rows.push(row);
        }
        let (reply, matched) = answer("trees.leaves[#].io.reply", self.shape.size, levels + 1)?;
        rows.push(
            match kind {
                Kind::IndexedOnTrees => self
                    .list(Role::Leaves, self.places("trees.leaves[#]")?, matched)
                    .labelled(self.symbols, |cell| cell),
                _ => self.list(Role::Leaves, self.entries("trees.leaves[#]")?, matched),
            }
            .with(reply),
        );
        for level in 0..levels {
            let path = format!("trees.reduce[{level}][#].result");
            let (reply, _) = answer(&path, nodes(level), levels + 2 + level)?;
            rows.push(Row::new("reduction", Role::Reduction, nodes(level)).with(reply));
        }
        if kind == Kind::Lookahead {
            rows.push(self.corrector()?);
        }
        Ok(rows)
    }

    fn corrector(&self) -> Result<Row> {
        let title = "the corrector, which allows for the moves still in the trees";
        let row = Row::new(title, Role::Helper, round_trip(self.shape.size));
        if !self.decodes {
            return self.with_access_at(row, "corrector.cells[#].access");
        }
        let field = |name: &str| {
            self.array
                .cells(round_trip(self.shape.size), &format!("corrector.cells[#].passed.{name}"))
        };
        Ok(row.with(position(field("place")?).only(&field("own.slot")?.is(SEEKING))))
    }
}
