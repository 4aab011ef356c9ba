//! A queue that shows a packet's next bytes, starting at any byte.

use super::window::BankedWindow;
use crate::stream::prelude::*;

record! {
    /// The next `T` bytes of the packet.
    pub struct Fetched<const T: usize> {
        /// Bytes that have not come yet are zero.
        pub bytes: Bytes<T>,
        /// How many bytes have come, from the first of these on. It is signed, and negative past
        /// the packet's end.
        pub count: Bits<9>,
        /// A one for each byte that has come.
        pub present: Bits<T>,
        /// The packet's last word has come.
        pub has_end: bool,
        /// That word was flagged.
        pub error: bool,
    }
}

/// Queues one packet's words of `M` bytes, and shows `T` bytes of them.
#[block]
#[derive(LogicBlock, Default)]
pub struct ByteQueue<const M: usize, const T: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    /// The bytes to move past at the next edge, unless `passes_beat` moves past a whole beat.
    pub passes: Signal<In, Bits<2>>,
    pub passes_beat: Signal<In, bool>,
    pub fetched: Signal<Out, Fetched<T>>,
    /// Drops words, up to the packet's last.
    pub drains: Signal<In, bool>,
    /// Goes on to the next packet.
    pub restarts: Signal<In, bool>,
    /// The queue takes a word only while it has at most this many bytes. That leaves room for two
    /// words, because `ready` falls a cycle late.
    fullest: Setting<Bits<9>>,
    beat: Setting<Bits<9>>,
    ring: BankedWindow<1, T>,
    /// The position at which the next word is written.
    tail: Reg<Bits<9>>,
    /// The position of the first byte shown.
    head: Reg<Bits<9>>,
    has_end: Reg<bool>,
    error: Reg<bool>,
    is_open: Reg<bool>,
    shown: Reg<Fetched<T>>,
    next_head: Signal<Local, Bits<9>>,
    /// The bytes from `head` on.
    queued: Reg<Bits<9>>,
    count: Signal<Local, Bits<9>>,
    turned: Signal<Local, Bytes<T>>,
    present: Signal<Local, Bits<T>>,
    takes: Signal<Local, bool>,
}

impl<const M: usize, const T: usize> ByteQueue<M, T> {
    /// `passes_beat` moves past `beat` bytes.
    pub fn new(beat: usize) -> Self {
        let bytes = 8 * M;
        let (fullest, ring) = (Setting::of(bytes - 2 * M), BankedWindow::in_luts(bytes));
        Self { fullest, beat: Setting::of(beat), ring, ..Self::default() }
    }
}

#[hdl]
impl<const M: usize, const T: usize> Logic for ByteQueue<M, T> {
    fn update(&mut self) {
        wire_up!(self);
        self.fetched.next = self.shown.q.val();
        self.sink.ready.next = self.is_open.q.val();
        self.takes.next = self.sink.valid.val() && self.is_open.q.val();
        self.ring.write_position.next =
            bit_cast::<16, 9>(self.tail.q.val()) & (0x10000 - T).to_bits::<16>();
        self.ring.write_lanes.next = 0.into();
        if self.is_open.q.val() {
            self.ring.write_lanes.next =
                bit_cast::<T, M>(!bits::<M>(0)) << (self.tail.q.val() & (T - 1).to_bits::<9>());
        }
        for i in 0..T {
            self.ring.write_data.next[i] = self.sink.beat.val().data[i % M];
        }

        self.next_head.next = self.head.q.val() + bit_cast::<9, 2>(self.passes.val());
        self.count.next = self.queued.q.val() - bit_cast::<9, 2>(self.passes.val());
        if self.passes_beat.val() {
            self.next_head.next = self.head.q.val() + self.beat.val();
            self.count.next = self.queued.q.val() - self.beat.val();
        }
        self.head.d.next = self.next_head.val() & (8 * M - 1).to_bits::<9>();
        self.ring.read.next = true;
        self.ring.read_position.next = bit_cast::<16, 9>(self.next_head.val());
        self.turned.next = self.ring.read_data.val().rotate_right(self.next_head.val());
        self.present.next = 0.into();
        for i in 0..T {
            self.shown.d.next.bytes[i] = 0.into();
            if !self.count.val().get_bit(8) && self.count.val() > i.to_bits::<9>() {
                self.shown.d.next.bytes[i] = self.turned.val()[i];
                self.present.next = self.present.val().replace_bit(i, true);
            }
        }
        self.shown.d.next.count = self.count.val();
        self.shown.d.next.present = self.present.val();
        self.shown.d.next.has_end = self.has_end.q.val();
        self.shown.d.next.error = self.error.q.val();

        self.queued.d.next = self.count.val();
        if self.takes.val() {
            self.tail.d.next = (self.tail.q.val() + M.to_bits::<9>()) & (7 * M).to_bits::<9>();
            self.queued.d.next = self.count.val()
                + (bit_cast::<9, 7>(self.sink.beat.val().count) & (2 * M - 1).to_bits::<9>());
            self.has_end.d.next = self.sink.beat.val().last;
            self.error.d.next = self.sink.beat.val().error;
        }
        self.is_open.d.next = !(self.has_end.q.val()
            || (self.takes.val() && self.sink.beat.val().last))
            && (self.drains.val() || self.queued.q.val() <= self.fullest.val());

        if self.restarts.val() || self.reset.val() {
            self.tail.d.next = 0.into();
            self.head.d.next = 0.into();
            self.queued.d.next = 0.into();
            self.has_end.d.next = false;
            self.is_open.d.next = !self.reset.val();
            self.shown.d.next.present = 0.into();
            self.shown.d.next.has_end = false;
        }
    }
}
