//! The decoder's view of the code stream.
//!
//! ```text
//! sink ─▶ [ third ] ─▶ [ second ] ─▶ [ first ] ─▶ from `used` on ─▶ past this code ─▶ [ head ]
//! ```
//!
//! A code's length is known late in the cycle, so it reaches only two registers: `head` and `used`.
//! The words follow a cycle behind, and so does the check that the packet had all of the code.

use super::LONGEST;
use crate::stream::OneHotMux;
use crate::stream::prelude::*;

/// Shows the next bits of a packet, and moves past one code in every cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct CodeWindow {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    /// `head` and `bits` are valid, and a code may be taken.
    pub is_ready: Signal<Out, bool>,
    /// The next bits, straight from a register, with zeros past the packet's end.
    pub head: Signal<Out, Bits<LONGEST>>,
    /// More of the same bits, later in the cycle.
    pub bits: Signal<Out, Bits<32>>,
    /// Moves past a code of `length` bits. `one_hot` is that length again.
    pub takes: Signal<In, bool>,
    pub length: Signal<In, Bits<6>>,
    pub one_hot: Signal<In, Bits<32>>,
    /// The codes of earlier cycles have taken more bits than the packet has.
    pub is_overrun: Signal<Out, bool>,
    /// The packet's last word has come.
    pub has_end: Signal<Out, bool>,
    /// With `has_end`: the packet has not failed, and only the zeros that fill its last byte are left.
    pub ends_well: Signal<Out, bool>,
    /// Drops words, up to the packet's last.
    pub drains: Signal<In, bool>,
    /// Goes on to the next packet.
    pub restarts: Signal<In, bool>,
    first: Reg<Bits<32>>,
    second: Reg<Bits<32>>,
    third: Reg<Bits<32>>,
    /// A one for each of the three words that has been filled since the packet began.
    filled: Reg<Bits<3>>,
    /// The bits of the words that have gone. From 32 on, `first` is spent.
    used: Reg<Bits<6>>,
    /// With `has_end`: the packet's bits from the start of `first` on, as a signed number.
    present: Reg<Bits<8>>,
    has_last_word: Reg<bool>,
    has_failed: Reg<bool>,
    kept_head: Reg<Bits<LONGEST>>,
    /// It has an input for each length, and at 0 one for a packet's first bits.
    shifter: OneHotMux<LONGEST>,
    is_full: Signal<Local, bool>,
    is_spent: Signal<Local, bool>,
    wants_word: Signal<Local, bool>,
    has_word: Signal<Local, bool>,
    /// The next word; zeros after the packet's last.
    arriving: Signal<Local, Bits<32>>,
    ahead: Signal<Local, Bits<96>>,
    /// The packet's bits that are left, as a signed number.
    left: Signal<Local, Bits<8>>,
}

impl CodeWindow {
    pub fn new() -> Self {
        Self { shifter: OneHotMux::new(32), ..Self::default() }
    }
}

#[hdl]
impl Logic for CodeWindow {
    fn update(&mut self) {
        wire_up!(self);
        self.is_full.next = self.filled.q.val().get_bit(2);
        self.is_spent.next = self.used.q.val().get_bit(5);
        self.wants_word.next = !self.is_full.val()
            || self.is_spent.val()
            || (self.drains.val() && !self.has_last_word.q.val());
        self.has_word.next = self.sink.valid.val() || self.has_last_word.q.val();
        self.sink.ready.next = self.wants_word.val() && !self.has_last_word.q.val();
        self.is_ready.next = self.is_full.val() && (!self.is_spent.val() || self.has_word.val());
        self.arriving.next = self.sink.beat.val().data;
        if self.has_last_word.q.val() {
            self.arriving.next = 0.into();
        }
        if self.wants_word.val() && self.has_word.val() {
            self.first.d.next = self.second.q.val();
            self.second.d.next = self.third.q.val();
            self.third.d.next = self.arriving.val();
            self.filled.d.next = (self.filled.q.val() << 1) | 1;
            self.used.d.next = self.used.q.val() & 31;
            self.present.d.next = self.present.q.val() - 32;
        }
        if self.sink.ready.val() {
            self.has_last_word.d.next = self.sink.valid.val() && self.sink.beat.val().end;
            self.has_failed.d.next = self.sink.beat.val().error;
            self.present.d.next = (bit_cast::<8, 2>(self.sink.beat.val().tail) << 3) | 64;
        }

        // The shifter starts with its largest step, so that its later rows are narrow.
        self.ahead.next = cat!(self.third.q.val(), self.second.q.val(), self.first.q.val());
        if self.is_spent.val() {
            self.ahead.next = cat!(self.arriving.val(), self.third.q.val(), self.second.q.val());
        }
        for level in 0..5 {
            if self.used.q.val().get_bit(4 - level) {
                self.ahead.next = self.ahead.val() >> (bits::<5>(16) >> level.to_bits::<3>());
            }
        }
        if !self.is_full.val() {
            self.ahead.next = 0.into();
        }
        self.bits.next = self.ahead.val().get_bits::<32>(0);
        self.head.next = self.kept_head.q.val();
        self.shifter.selects[0].next = !self.is_full.val();
        self.shifter.inputs[0].next = self.second.q.val().get_bits::<LONGEST>(0);
        for length in 1..32 {
            self.shifter.selects[length].next = self.one_hot.val().get_bit(length);
            self.shifter.inputs[length].next = self.ahead.val().get_bits::<LONGEST>(length);
        }
        if self.takes.val() || !self.is_full.val() {
            self.kept_head.d.next = self.shifter.selected.val();
        }
        if self.takes.val() {
            self.used.d.next = (self.used.q.val() & 31) + self.length.val();
        }

        self.left.next = self.present.q.val() - bit_cast::<8, 6>(self.used.q.val());
        self.has_end.next = self.has_last_word.q.val();
        self.is_overrun.next = self.has_last_word.q.val() && self.left.val().get_bit(7);
        self.ends_well.next = !self.has_failed.q.val()
            && !(self.left.val() >> 3).any()
            && !self.bits.val().get_bits::<8>(0).any();

        if self.reset.val() || self.restarts.val() {
            self.filled.d.next = 0.into();
            self.used.d.next = 0.into();
            self.has_last_word.d.next = false;
        }
    }
}
