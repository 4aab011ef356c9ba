//! Checks each member against its trailer, and joins the members of one packet. A member is what
//! one checksum covers: a gzip member, an LZ4 frame or a Snappy chunk.

use super::{BitPacker, Checksum, PacketSum, PacketSummer, Piece, WordsAsBeats};
use crate::stream::prelude::*;

record! {
    pub struct Trailer {
        pub sum: PacketSum,
        /// Another member follows in this packet.
        pub more: bool,
        pub error: bool,
    }
}

states! {
    enum CheckerState {
        Bytes,
        /// The member's last beat waits for its sum, and then leaves.
        Summing,
        Closing,
    }
}

/// Fails a packet unless each member's bytes have the length and the checksum of its trailer. Where
/// another member follows, a beat that is not the last may be short.
#[block]
#[derive(LogicBlock, Default)]
pub struct MemberChecker<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    /// Each trailer comes before its member's last beat.
    pub trailer: Signal<In, Trailer>,
    /// Whether the trailer has a checksum. Only a checker whose checksum is optional has this
    /// input.
    pub is_summed: Vec<Signal<In, bool>>,
    pub takes_trailer: Signal<Out, bool>,
    pub source: Source<Beat<N>>,
    has_checksum: Setting<bool>,
    has_length: Setting<bool>,
    summer: PacketSummer<N>,
    state: Reg<CheckerState>,
    /// A member of this packet has failed, so the bytes of later ones are dropped.
    has_failed: Reg<bool>,
    drops: Reg<bool>,
    passes: Signal<Local, bool>,
    checks_sum: Signal<Local, bool>,
}

impl<const N: usize> MemberChecker<N> {
    pub fn new(checksum: Checksum) -> Self {
        Self {
            has_checksum: Setting::new(checksum != Checksum::Nothing),
            has_length: Setting::new(checksum == Checksum::Crc32),
            summer: PacketSummer::new(checksum),
            ..Self::default()
        }
    }

    /// A checker for trailers without a length, which may have the checksum of `summer`.
    pub fn optional(summer: PacketSummer<N>) -> Self {
        Self { is_summed: many(1), summer, ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for MemberChecker<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.passes.next = self.state.q.val() == CheckerState::Closing
            || (self.state.q.val() == CheckerState::Bytes && !self.sink.beat.val().last);
        self.sink.ready.next = self.source.ready.val() && self.passes.val();
        self.takes_trailer.next =
            self.state.q.val() == CheckerState::Closing && self.source.ready.val();
        self.source.beat.next = self.sink.beat.val();
        self.source.beat.next.last = self.sink.beat.val().last && !self.trailer.val().more;
        self.source.beat.next.error = self.has_failed.q.val();
        if self.drops.q.val() {
            self.source.beat.next.data = bits_as::<Bytes<N>>(false);
            self.source.beat.next.count = 0.into();
        }
        self.source.valid.next = self.sink.valid.val()
            && self.passes.val()
            && (self.source.beat.val().last || self.source.beat.val().count.any());

        self.checks_sum.next = self.has_checksum.val();
        for i in 0..self.is_summed.len() {
            self.checks_sum.next = self.is_summed[i].val();
        }
        self.summer.beat.next = self.sink.beat.val();
        self.summer.valid.next = self.state.q.val() == CheckerState::Bytes
            && self.sink.valid.val()
            && self.source.ready.val();
        match self.state.q.val() {
            CheckerState::Bytes => {
                if self.summer.valid.val() && self.sink.beat.val().last {
                    self.state.d.next = CheckerState::Summing;
                }
            }
            CheckerState::Summing => {
                if self.summer.done.val() {
                    self.has_failed.d.next = self.has_failed.q.val()
                        || self.sink.beat.val().error
                        || self.trailer.val().error
                        || (self.checks_sum.val()
                            && self.trailer.val().sum.checksum != self.summer.sum.val().checksum)
                        || (self.has_length.val()
                            && self.trailer.val().sum.length != self.summer.sum.val().length);
                    self.state.d.next = CheckerState::Closing;
                }
            }
            CheckerState::Closing => {
                if self.source.ready.val() {
                    self.has_failed.d.next = self.has_failed.q.val() && self.trailer.val().more;
                    self.drops.d.next = self.has_failed.q.val() && self.trailer.val().more;
                    self.state.d.next = CheckerState::Bytes;
                }
            }
        }
        if self.reset.val() {
            self.has_failed.d.next = false;
            self.drops.d.next = false;
            self.state.d.next = CheckerState::Bytes;
        }
    }
}

/// Fills the short beats that members end with from the next member. `B` is the bits of a beat.
pub fn member_joiner<const N: usize, const B: usize>() -> Pipeline<Beat<N>, Beat<N>> {
    Pipeline::of("pieces", BeatsAsPieces::default())
        .then("joiner", BitPacker::<B>::new(8))
        .then("beats", WordsAsBeats::default())
}

/// Gives beats of `N` bytes, which may be short, as pieces of `B` bits to pack.
#[block]
#[derive(LogicBlock, Default)]
struct BeatsAsPieces<const N: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Piece<B>>,
}

stage!([const N: usize, const B: usize] BeatsAsPieces<N, B>: Beat<N> => Piece<B>);

#[hdl]
impl<const N: usize, const B: usize> Logic for BeatsAsPieces<N, B> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = bits_as::<Piece<B>>(false);
        self.source.beat.next.code.bits = bits_as::<Bits<B>>(self.sink.beat.val().data);
        self.source.beat.next.code.length = bit_cast::<10, 7>(self.sink.beat.val().count) << 3;
        self.source.beat.next.last = self.sink.beat.val().last;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}
