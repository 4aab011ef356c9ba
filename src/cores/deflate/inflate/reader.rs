//! The next bits of a packet.
//!
//! ```text
//! sink ─▶ queue ─▶ [ fetched bytes ] ─▶ from `used` on ─▶ [ window ]
//! ```
//!
//! The window is a register, so that a code is compared and passed within one cycle. The queue follows
//! a cycle behind, which keeps it out of that loop. Whoever takes bits past the packet's end learns of
//! that a cycle later.

use super::shifters::{Jump, JumpShifter, Step, StepShifter};
use crate::lz::{ByteQueue, Fetched};
use crate::stream::prelude::*;

/// The bits of the window.
const WINDOW: usize = 16;
/// The most bits of a stride.
pub const LONGEST_STRIDE: usize = 24;

record! {
    pub struct View {
        /// The window is valid, and bits may be taken or skipped.
        pub is_ready: bool,
        /// A whole beat may be taken.
        pub has_beat: bool,
        /// A whole beat may be there in the next cycle, unless a byte is taken now.
        pub awaits_beat: bool,
        pub window: Bits<WINDOW>,
        /// The bits up to the next byte boundary.
        pub to_byte: Bits<3>,
        /// No skip is under way, so the flags below are up to date.
        pub is_settled: bool,
        /// The packet's last word has come.
        pub sees_end: bool,
        /// No whole byte of the packet is left.
        pub is_exhausted: bool,
        /// Bits beyond the end have been taken, or the end has been reached and was flagged.
        pub is_overrun: bool,
    }
}

record! {
    /// The bits to take in this cycle: a code, or a cached match. Both lengths come late, so each
    /// has a shifter of its own.
    pub struct Stride {
        pub takes: bool,
        /// Zero unless symbols are being read.
        pub code: Step,
        /// `cached` is taken instead of `code`.
        pub is_cached: bool,
        pub cached: Jump,
    }
}

/// Shows the next bits of a packet that comes in words of `M` bytes, and moves past those that are
/// taken. It fetches `T` bytes at once, and a beat has `N`.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitReader<const M: usize, const T: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    pub view: Signal<Out, View>,
    /// The longest stride's bits, from the window's first bit on.
    pub ahead: Signal<Out, Bits<LONGEST_STRIDE>>,
    /// A beat's bytes, from the window's first bit on.
    pub bytes: Signal<Out, Bytes<N>>,
    /// Up to 16 bits to pass, which takes another cycle, or two for 16.
    pub skip: Signal<In, Bits<5>>,
    pub stride: Signal<In, Stride>,
    /// A stored block's next move is of a byte, or with `wants_beat` of a beat.
    pub wants_byte: Signal<In, bool>,
    pub wants_beat: Signal<In, bool>,
    /// That move is made in this cycle. `takes_beat` is the same for a beat.
    pub takes_byte: Signal<In, bool>,
    pub takes_beat: Signal<In, bool>,
    /// Drops words, up to the packet's last.
    pub drains: Signal<In, bool>,
    /// Goes on to the next packet.
    pub restarts: Signal<In, bool>,
    /// The window changes to `next_window` at the next edge.
    pub moves: Signal<Out, bool>,
    pub next_window: Signal<Out, Bits<WINDOW>>,
    queue: ByteQueue<M, T>,
    /// The bits of the fetched bytes that have gone into the window.
    used: Reg<Bits<5>>,
    window: Reg<Bits<WINDOW>>,
    /// The bits of a skip that are passed now.
    owed: Reg<Bits<4>>,
    /// As many bits again are to follow, because the skip is of 16.
    owes_twice: Reg<bool>,
    is_owed: Reg<bool>,
    has_overrun: Reg<bool>,
    jumper: JumpShifter,
    stepper: StepShifter,
    fetched: Signal<Local, Fetched<T>>,
    is_loaded: Signal<Local, bool>,
    /// The whole bytes that are left, with those in the window, as a signed number.
    left: Signal<Local, Bits<9>>,
    aligned: Signal<Local, Bits<64>>,
    /// The window, and the bytes that follow it if none of them is used.
    row: Signal<Local, Bytes<32>>,
    step: Signal<Local, Step>,
}

impl<const M: usize, const T: usize, const N: usize> BitReader<M, T, N> {
    pub fn new() -> Self {
        Self { queue: ByteQueue::new(N), ..Self::default() }
    }
}

#[hdl]
impl<const M: usize, const T: usize, const N: usize> Logic for BitReader<M, T, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.queue.sink);
        self.queue.drains.next = self.drains.val();
        self.queue.restarts.next = self.restarts.val();
        self.queue.passes.next = self.used.q.val().get_bits::<2>(3);
        self.queue.passes_beat.next = self.takes_beat.val();
        self.fetched.next = self.queue.fetched.val();

        // A stride must find all its bits, after those that are used.
        self.is_loaded.next = self.fetched.val().has_end
            || self.fetched.val().present.get_bit(6)
            || (self.fetched.val().present.get_bit(3) && self.used.q.val() < 8)
            || (self.fetched.val().present.get_bit(2) && !self.used.q.val().any());
        self.view.next.is_settled = !self.is_owed.q.val();
        self.view.next.is_ready = self.is_loaded.val() && !self.is_owed.q.val();
        self.view.next.has_beat = self.fetched.val().present.get_bit(N - 1)
            && !self.used.q.val().any()
            && !self.is_owed.q.val();
        self.view.next.awaits_beat = self.used.q.val().any();
        self.view.next.window = self.window.q.val();
        self.view.next.to_byte = bits::<3>(0) - bit_cast::<3, 5>(self.used.q.val());
        self.left.next =
            self.fetched.val().count + 2 - bit_cast::<9, 2>(self.used.q.val().get_bits::<2>(3));
        self.view.next.sees_end = self.fetched.val().has_end;
        self.view.next.is_exhausted =
            self.fetched.val().has_end && (self.left.val().get_bit(8) || !self.left.val().any());
        self.view.next.is_overrun = self.has_overrun.q.val()
            || (self.view.val().is_exhausted
                && (self.left.val().get_bit(8)
                    || self.used.q.val().get_bits::<3>(0).any()
                    || self.fetched.val().error));
        self.has_overrun.d.next = self.view.val().is_overrun;

        // The shifter starts with its largest step, so that its later rows are narrow.
        self.aligned.next = bits_as::<Bits<64>>(self.fetched.val().bytes);
        for level in 0..5 {
            if self.used.q.val().get_bit(4 - level) {
                self.aligned.next = self.aligned.val() >> (bits::<5>(16) >> level.to_bits::<3>());
            }
        }
        self.aligned.next =
            (self.aligned.val() << 16) | bit_cast::<64, WINDOW>(self.window.q.val());
        self.ahead.next = bit_cast::<LONGEST_STRIDE, 64>(self.aligned.val());
        self.row.next = bits_as::<Bytes<32>>(self.window.q.val());
        for i in 0..N {
            self.row.next[i + 2] = self.fetched.val().bytes[i];
        }
        self.bytes.next = bits_as::<Bytes<N>>(self.row.val());

        // The step is chosen before it is known whether the window moves.
        self.step.next = self.stride.val().code;
        if self.is_owed.q.val() {
            self.step.next.bits = self.owed.q.val();
            self.step.next.one_hot = bits::<16>(1) << self.owed.q.val();
        } else if self.wants_byte.val() {
            self.step.next.bits = 8.into();
            self.step.next.one_hot = (1 << 8).into();
        }
        self.stepper.one_hot.next = self.step.val().one_hot;
        // A beat is a step of zero, to the bytes that follow it.
        self.stepper.unshifted.next = self.window.q.val();
        if self.wants_beat.val() {
            self.stepper.unshifted.next = cat!(self.row.val()[N + 1], self.row.val()[N]);
        }
        self.stepper.bits.next = bit_cast::<31, 64>(self.aligned.val());
        self.jumper.bits.next = bit_cast::<40, 64>(self.aligned.val());
        self.jumper.jump.next = self.stride.val().cached;

        self.next_window.next = self.stepper.halves.val()[0] | self.stepper.halves.val()[1];
        if self.stride.val().is_cached {
            self.next_window.next = self.jumper.shifted.val();
        }

        self.moves.next = self.stride.val().takes
            || self.takes_byte.val()
            || self.takes_beat.val()
            || (self.is_owed.q.val() && self.is_loaded.val());
        self.used.d.next = self.used.q.val() & 7;
        if self.moves.val() {
            self.window.d.next = self.next_window.val();
            self.used.d.next = (self.used.q.val() & 7) + bit_cast::<5, 4>(self.step.val().bits);
            if self.stride.val().is_cached {
                self.used.d.next = (self.used.q.val() & 7) + self.stride.val().cached.bits;
            }
        }
        if !self.is_owed.q.val() {
            self.owed.d.next = bit_cast::<4, 5>(self.skip.val() | ((self.skip.val() & 16) >> 1));
            self.owes_twice.d.next = self.skip.val().get_bit(4);
            self.is_owed.d.next = self.skip.val().any();
        } else if self.is_loaded.val() {
            self.owes_twice.d.next = false;
            if !self.owes_twice.q.val() {
                self.owed.d.next = 0.into();
                self.is_owed.d.next = false;
            }
        }

        if self.restarts.val() || self.reset.val() {
            self.used.d.next = 0.into();
            self.has_overrun.d.next = false;
            // A skip of 16 bits fills the window.
            self.owed.d.next = 8.into();
            self.owes_twice.d.next = true;
            self.is_owed.d.next = true;
        }
    }
}
