//! Takes a block in: stores its bytes and sequences, has its symbols counted, and adds up what it
//! would cost stored or in fixed codes.

use super::histogram::Counted;
use super::parser::{Piece, Role};
use super::symbols::{Codeword, Namer, Symbol, fixed};
use crate::stream::prelude::*;

record! {
    /// Literals, and then a match unless the block closes or `literals` fills first. It has the 36
    /// bits of a block RAM.
    pub struct Sequence {
        pub literals: Bits<11>,
        pub has_match: bool,
        /// The length less three, and the distance less one.
        pub excess: Bits<8>,
        pub offset: Bits<15>,
        pub closes: bool,
    }
}

record! {
    /// A block's costs in bits, each less the extra bits of its matches.
    pub struct Summary {
        pub bytes: Bits<14>,
        pub stored: Bits<18>,
        pub fixed: Bits<18>,
        pub is_short: bool,
        pub is_final: bool,
    }
}

record! {
    pub struct Stored {
        pub valid: bool,
        pub place: Bits<14>,
        pub byte: Bits<8>,
    }
}

/// Stores a block's bytes and matches until its codes are built, and adds up its cost.
#[block]
#[derive(LogicBlock, Default)]
pub struct Ledger {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece>,
    pub stored: Signal<Out, Stored>,
    pub counted: Signal<Out, Counted>,
    pub has_sequence: Signal<Out, bool>,
    pub sequence: Signal<Out, Sequence>,
    pub has_summary: Signal<Out, bool>,
    pub summary: Signal<Out, Summary>,
    pub bank_is_freed: Signal<In, bool>,
    pub block_is_written: Signal<In, bool>,
    /// The first byte that the emitter still needs.
    pub oldest: Signal<In, Bits<14>>,
    namer: Namer,
    fixed: Rom<Codeword>,
    has_room: Reg<bool>,
    has_bytes_room: Reg<bool>,
    used: Reg<Bits<14>>,
    place: Reg<Bits<14>>,
    blocks: Reg<Bits<5>>,
    /// The histograms that are not free to count in.
    taken_banks: Reg<Bits<2>>,
    bank: Reg<bool>,
    piece: Reg<Piece>,
    named: Reg<Piece>,
    costed: Reg<Piece>,
    symbol: Reg<Symbol>,
    code_bits: Reg<Bits<4>>,
    extra_bits: Reg<Bits<4>>,
    gathered: Reg<Sequence>,
    is_gathered: Reg<bool>,
    sums: Reg<Summary>,
    is_summed: Reg<bool>,
    takes: Signal<Local, bool>,
    takes_bank: Signal<Local, bool>,
}

impl Ledger {
    pub fn new() -> Self {
        Self { fixed: fixed(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Ledger {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.has_room.q.val();
        self.takes.next = self.sink.valid.val() && self.has_room.q.val();
        self.takes_bank.next = self.takes.val()
            && self.sink.beat.val().slot.closes
            && !self.sink.beat.val().slot.is_short;
        if self.takes_bank.val() && !self.bank_is_freed.val() {
            self.taken_banks.d.next = self.taken_banks.q.val() + 1;
        } else if self.bank_is_freed.val() && !self.takes_bank.val() {
            self.taken_banks.d.next = self.taken_banks.q.val() - 1;
        }
        if self.piece.q.val().slot.closes && !self.block_is_written.val() {
            self.blocks.d.next = self.blocks.q.val() + 1;
        } else if self.block_is_written.val() && !self.piece.q.val().slot.closes {
            self.blocks.d.next = self.blocks.q.val() - 1;
        }
        // With 256 bytes to spare, the sequences fit too.
        self.used.d.next = self.place.q.val() - self.oldest.val();
        self.has_bytes_room.d.next = !self.used.q.val().get_bits::<6>(8).all();
        self.has_room.d.next = self.has_bytes_room.q.val()
            && !self.blocks.q.val().get_bit(4)
            && !self.taken_banks.q.val().get_bit(1)
            && (!self.takes_bank.val() || !self.taken_banks.q.val().get_bit(0));

        self.piece.d.next = self.sink.beat.val();
        if !self.takes.val() || self.reset.val() {
            self.piece.d.next.role = Role::Nothing;
            self.piece.d.next.slot.closes = false;
        }
        self.stored.next.valid = self.piece.q.val().role != Role::Nothing;
        self.stored.next.place = self.place.q.val();
        self.stored.next.byte = self.piece.q.val().slot.byte;
        if self.stored.val().valid {
            self.place.d.next = self.place.q.val() + 1;
        }

        self.has_sequence.next = self.is_gathered.q.val();
        self.sequence.next = self.gathered.q.val();
        self.is_gathered.d.next = self.piece.q.val().role == Role::Last
            || self.piece.q.val().slot.closes
            || (self.piece.q.val().role == Role::Literal
                && !self.is_gathered.q.val()
                && self.gathered.q.val().literals == 2045);
        if self.is_gathered.q.val() {
            self.gathered.d.next.literals =
                bits::<11>(0) + (self.piece.q.val().role == Role::Literal);
        } else {
            self.gathered.d.next.literals =
                self.gathered.q.val().literals + (self.piece.q.val().role == Role::Literal);
        }
        self.gathered.d.next.has_match = self.piece.q.val().role == Role::Last;
        self.gathered.d.next.excess = bit_cast::<8, _>(self.piece.q.val().value);
        self.gathered.d.next.closes = self.piece.q.val().slot.closes;
        if self.piece.q.val().role == Role::First {
            self.gathered.d.next.offset = self.piece.q.val().value;
        }

        self.namer.piece.next = self.piece.q.val();
        self.named.d.next = self.piece.q.val();
        self.symbol.d.next = self.namer.symbol.val();
        self.counted.next.valid = self.named.q.val().role != Role::Nothing
            && self.named.q.val().role != Role::Middle
            && !self.named.q.val().slot.is_short;
        self.counted.next.symbol = self.symbol.q.val().number;
        self.counted.next.bank = self.bank.q.val();
        if self.named.q.val().slot.closes && !self.named.q.val().slot.is_short {
            self.bank.d.next = !self.bank.q.val();
        }
        self.fixed.address.next = bit_cast::<16, _>(self.symbol.q.val().number);
        self.costed.d.next = self.named.q.val();
        if self.named.q.val().role == Role::Nothing || self.named.q.val().role == Role::Middle {
            self.code_bits.d.next = 0.into();
        } else {
            self.code_bits.d.next = self.fixed.data.val().length;
        }
        if self.named.q.val().role == Role::Nothing {
            self.extra_bits.d.next = 0.into();
        } else {
            self.extra_bits.d.next = self.symbol.q.val().width;
        }

        self.has_summary.next = self.is_summed.q.val();
        self.summary.next = self.sums.q.val();
        self.is_summed.d.next = self.costed.q.val().slot.closes;
        self.sums.d.next.is_short = self.costed.q.val().slot.is_short;
        self.sums.d.next.is_final = self.costed.q.val().slot.is_final;
        // The sums start with the block's header and its end.
        if self.is_summed.q.val() {
            self.sums.d.next.bytes = bits::<14>(0) + (self.costed.q.val().role != Role::Nothing);
        } else {
            self.sums.d.next.bytes =
                self.sums.q.val().bytes + (self.costed.q.val().role != Role::Nothing);
        }
        if self.is_summed.q.val() {
            self.sums.d.next.fixed = bits::<18>(10) + bit_cast::<18, _>(self.code_bits.q.val());
        } else {
            self.sums.d.next.fixed =
                self.sums.q.val().fixed + bit_cast::<18, _>(self.code_bits.q.val());
        }
        if self.costed.q.val().role == Role::Nothing {
            if self.is_summed.q.val() {
                self.sums.d.next.stored = 40.into();
            }
        } else {
            if self.is_summed.q.val() {
                self.sums.d.next.stored =
                    bits::<18>(48) - bit_cast::<18, _>(self.extra_bits.q.val());
            } else {
                self.sums.d.next.stored = self.sums.q.val().stored
                    + (bits::<18>(8) - bit_cast::<18, _>(self.extra_bits.q.val()));
            }
        }
        if self.reset.val() {
            self.has_room.d.next = false;
            self.place.d.next = 0.into();
            self.blocks.d.next = 0.into();
            self.taken_banks.d.next = 2.into();
            self.bank.d.next = false;
            self.named.d.next.role = Role::Nothing;
            self.named.d.next.slot.closes = false;
            self.costed.d.next.role = Role::Nothing;
            self.costed.d.next.slot.closes = false;
            self.code_bits.d.next = 0.into();
            self.is_gathered.d.next = false;
            self.gathered.d.next.literals = 0.into();
            self.is_summed.d.next = false;
            self.sums.d.next.bytes = 0.into();
            self.sums.d.next.fixed = 10.into();
            self.sums.d.next.stored = 40.into();
            self.used.d.next = 0.into();
            self.has_bytes_room.d.next = true;
        }
    }
}
