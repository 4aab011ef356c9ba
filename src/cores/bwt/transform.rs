//! The transform as a stage, in either direction. One block fills while the one before is sorted,
//! and the one before that drains.

use super::control::SorterControl;
use super::pair::{Row, SorterCell, weavesorter};
use crate::stream::prelude::*;

record! {
    /// A block, and whether the packet ends after it.
    struct BlockDescriptor {
        has_symbols: bool,
        /// The block's length less one.
        last: Bits<12>,
        index: Bits<16>,
        bank: bool,
        end: bool,
        error: bool,
    }
}

states! {
    /// The part of a block that comes next.
    enum BlockField { Low, High, First, Symbols, Done }
}

record! {
    /// The sizes that the loader, the sorter and the reader share.
    pub struct BlockFormat {
        pub inverts: bool,
        /// The index has two bytes.
        pub is_wide: bool,
        /// The last place of a whole block, and the first address of the second bank.
        pub last: Bits<12>,
        pub half: Bits<16>,
    }
}

/// Stores each block as it enters, and hands it to the sorter.
#[block]
#[derive(LogicBlock, Default)]
struct BlockLoader {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<8>>,
    source: Source<BlockDescriptor>,
    write: Signal<Out, bool>,
    address: Signal<Out, Bits<16>>,
    form: Setting<BlockFormat>,
    part: Reg<BlockField>,
    job: Reg<BlockDescriptor>,
    count: Reg<Bits<12>>,
}

#[hdl]
impl Logic for BlockLoader {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.part.q.val() != BlockField::Done;
        self.source.valid.next = self.part.q.val() == BlockField::Done;
        self.source.beat.next = self.job.q.val();
        self.source.beat.next.error = self.job.q.val().error
            || (self.form.val().inverts
                && self.job.q.val().has_symbols
                && self.job.q.val().index > bit_cast::<16, _>(self.job.q.val().last));
        self.write.next = self.sink.valid.val() && self.part.q.val() == BlockField::Symbols;
        if self.job.q.val().bank {
            self.address.next = self.form.val().half | bit_cast::<16, _>(self.count.q.val());
        } else {
            self.address.next = bit_cast::<16, _>(self.count.q.val());
        }
        if self.reset.val() || (self.part.q.val() == BlockField::Done && self.source.ready.val()) {
            if self.form.val().inverts {
                self.part.d.next = BlockField::Low;
            } else {
                self.part.d.next = BlockField::Symbols;
            }
            self.count.d.next = 0.into();
            self.job.d.next.has_symbols = false;
            self.job.d.next.bank = !self.job.q.val().bank && !self.reset.val();
            self.job.d.next.end = false;
            self.job.d.next.error = false;
        } else if self.sink.valid.val() && self.part.q.val() != BlockField::Done {
            if self.sink.beat.val().end {
                self.part.d.next = BlockField::Done;
                self.job.d.next.end = true;
                self.job.d.next.error = self.sink.beat.val().error
                    || (self.form.val().inverts
                        && self.part.q.val() != BlockField::Low
                        && !self.job.q.val().has_symbols);
            } else if self.part.q.val() == BlockField::Low {
                self.job.d.next.index = bit_cast::<16, _>(self.sink.beat.val().data);
                if self.form.val().is_wide {
                    self.part.d.next = BlockField::High;
                } else {
                    self.part.d.next = BlockField::Symbols;
                }
            } else if self.part.q.val() == BlockField::High {
                self.job.d.next.index =
                    self.job.q.val().index | (bit_cast::<16, _>(self.sink.beat.val().data) << 8);
                self.part.d.next = BlockField::Symbols;
            } else {
                self.job.d.next.has_symbols = true;
                self.job.d.next.last = self.count.q.val();
                self.count.d.next =
                    (self.count.q.val() + 1) & bit_cast::<12, _>(self.form.val().half - 1);
                if self.count.q.val() == self.form.val().last {
                    self.part.d.next = BlockField::Done;
                }
            }
        }
    }
}

/// Reads the sorted rows in order; or, to invert, follows each to the next.
#[block]
#[derive(LogicBlock, Default)]
struct BlockReader {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<BlockDescriptor>,
    source: Source<Token<8>>,
    read: Signal<Out, bool>,
    address: Signal<Out, Bits<16>>,
    row: Signal<In, Row>,
    form: Setting<BlockFormat>,
    part: Reg<BlockField>,
    job: Reg<BlockDescriptor>,
    is_busy: Reg<bool>,
    failed: Reg<bool>,
    count: Reg<Bits<12>>,
    shown: Reg<Token<8>>,
    showing: Reg<bool>,
    shows_row: Reg<bool>,
    place: Signal<Local, Bits<12>>,
}

#[hdl]
impl Logic for BlockReader {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = !self.is_busy.q.val();
        self.source.valid.next = self.showing.q.val();
        self.source.beat.next = self.shown.q.val();
        if self.shows_row.q.val() {
            self.source.beat.next.data = self.row.val().symbol;
        }
        if !self.form.val().inverts {
            self.place.next = self.count.q.val();
        } else if self.part.q.val() == BlockField::First {
            self.place.next = bit_cast::<12, _>(self.job.q.val().index);
        } else {
            self.place.next = self.row.val().origin;
        }
        if self.job.q.val().bank {
            self.address.next = self.form.val().half | bit_cast::<16, _>(self.place.val());
        } else {
            self.address.next = bit_cast::<16, _>(self.place.val());
        }
        self.read.next = self.source.ready.val();
        if self.source.ready.val() {
            self.showing.d.next = self.is_busy.q.val()
                && (self.part.q.val() != BlockField::Done || self.job.q.val().end);
            self.shows_row.d.next =
                self.part.q.val() == BlockField::First || self.part.q.val() == BlockField::Symbols;
            if self.part.q.val() == BlockField::Low {
                self.shown.d.next.data = bit_cast::<8, _>(self.job.q.val().index);
            } else {
                self.shown.d.next.data = self.job.q.val().index.get_bits::<8>(8);
            }
            self.shown.d.next.end = self.part.q.val() == BlockField::Done;
            self.shown.d.next.error = self.failed.q.val();
            if self.part.q.val() == BlockField::Low {
                if self.form.val().is_wide {
                    self.part.d.next = BlockField::High;
                } else {
                    self.part.d.next = BlockField::First;
                }
            } else if self.part.q.val() == BlockField::High {
                self.part.d.next = BlockField::First;
            } else if self.part.q.val() == BlockField::Done {
                self.is_busy.d.next = false;
                if self.is_busy.q.val() && self.job.q.val().end {
                    self.failed.d.next = false;
                }
            } else {
                self.count.d.next =
                    (self.count.q.val() + 1) & bit_cast::<12, _>(self.form.val().half - 1);
                if self.count.q.val() == self.job.q.val().last {
                    self.part.d.next = BlockField::Done;
                } else {
                    self.part.d.next = BlockField::Symbols;
                }
            }
        }
        if !self.is_busy.q.val() && self.sink.valid.val() {
            self.is_busy.d.next = true;
            self.job.d.next = self.sink.beat.val();
            self.count.d.next = 0.into();
            self.failed.d.next = self.failed.q.val() || self.sink.beat.val().error;
            if self.failed.q.val()
                || self.sink.beat.val().error
                || !self.sink.beat.val().has_symbols
            {
                self.part.d.next = BlockField::Done;
            } else if self.form.val().inverts {
                self.part.d.next = BlockField::First;
            } else {
                self.part.d.next = BlockField::Low;
            }
        }
        if self.reset.val() {
            self.is_busy.d.next = false;
            self.failed.d.next = false;
            self.showing.d.next = false;
            self.part.d.next = BlockField::Done;
        }
    }
}

/// The Burrows-Wheeler transform or its inverse, a block at a time.
#[block]
#[derive(LogicBlock, Default)]
pub struct Transform {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Token<8>>,
    form: Setting<BlockFormat>,
    loader: BlockLoader,
    symbols: Ram<Bits<8>>,
    sorter: SorterControl,
    array: Chain<SorterCell>,
    rows: Ram<Row>,
    reader: BlockReader,
    job: Reg<BlockDescriptor>,
    has_job: Reg<bool>,
    starts: Reg<bool>,
}

stage!(Transform: Token<8> => Token<8>);

impl Transform {
    pub fn new(block: usize, inverts: bool, is_wide: bool) -> Self {
        let half = block.next_power_of_two();
        let form = Setting::new(BlockFormat {
            inverts,
            is_wide,
            last: (block - 1).to_bits(),
            half: half.to_bits(),
        });
        Self {
            form,
            loader: BlockLoader { form, ..BlockLoader::default() },
            symbols: Ram::new(2 * half),
            sorter: SorterControl::new(block),
            array: weavesorter(block),
            rows: Ram::new(2 * half),
            reader: BlockReader { form, ..BlockReader::default() },
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Transform {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Token<8>>::link(&mut self.sink, &mut self.loader.sink);
        Source::<Token<8>>::link(&mut self.source, &mut self.reader.source);
        self.symbols.write.next = self.loader.write.val();
        self.symbols.write_address.next = self.loader.address.val();
        self.symbols.write_data.next = self.sink.beat.val().data;
        self.symbols.read.next = true;
        if self.job.q.val().bank {
            self.symbols.read_address.next =
                self.form.val().half | bit_cast::<16, _>(self.sorter.address.val());
        } else {
            self.symbols.read_address.next = bit_cast::<16, _>(self.sorter.address.val());
        }
        self.sorter.symbol.next = self.symbols.read_data.val();

        self.sorter.start.next = self.starts.q.val();
        self.sorter.last.next = self.job.q.val().last;
        self.sorter.inverts.next = self.form.val().inverts;
        self.array.shared.next.rightwards = self.sorter.rightwards.val();
        self.array.shared.next.only_shifts = false;
        self.array.data_in.next = self.sorter.to_left_end.val();
        self.array.back_in.next = self.sorter.to_right_end.val();
        self.sorter.from_left_end.next = self.array.back_out.val();
        self.sorter.from_right_end.next = self.array.data_out.val();

        self.rows.write.next = self.sorter.sorted.val().valid;
        if self.job.q.val().bank {
            self.rows.write_address.next =
                self.form.val().half | bit_cast::<16, _>(self.sorter.sorted.val().place);
        } else {
            self.rows.write_address.next = bit_cast::<16, _>(self.sorter.sorted.val().place);
        }
        self.rows.write_data.next = self.sorter.sorted.val().row;
        self.rows.read.next = self.reader.read.val();
        self.rows.read_address.next = self.reader.address.val();
        self.reader.row.next = self.rows.read_data.val();

        self.loader.source.ready.next = !self.has_job.q.val();
        self.reader.sink.valid.next =
            self.has_job.q.val() && !self.starts.q.val() && self.sorter.is_idle.val();
        self.reader.sink.beat.next = self.job.q.val();
        self.starts.d.next = !self.has_job.q.val()
            && self.loader.source.valid.val()
            && self.loader.source.beat.val().has_symbols;
        if !self.has_job.q.val() {
            self.job.d.next = self.loader.source.beat.val();
            self.has_job.d.next = self.loader.source.valid.val();
        } else if self.reader.sink.valid.val() && self.reader.sink.ready.val() {
            self.has_job.d.next = false;
        }
        if !self.form.val().inverts
            && self.sorter.sorted.val().valid
            && !self.sorter.sorted.val().row.origin.any()
        {
            self.job.d.next.index = bit_cast::<16, _>(self.sorter.sorted.val().place);
        }
        if self.reset.val() {
            self.has_job.d.next = false;
            self.starts.d.next = false;
        }
    }
}
