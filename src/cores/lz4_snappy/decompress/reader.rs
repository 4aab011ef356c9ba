//! Moves through a framed packet, as its format's deframer tells it.

use super::checker::Verdict;
use crate::lz::{ByteQueue, Fetched};
use crate::stream::prelude::*;
use crate::stream::wide::{Trailer, XxHash32};

states! {
    pub enum Action {
        Nothing,
        /// Reads `operand` bytes into `field`, one in each cycle.
        Read,
        Skip,
        /// Gives `operand` bytes to the block decoder, and waits for its verdict.
        Decode,
        /// Ends a *member*, which is the bytes that one checksum covers. Another member follows.
        EndMember,
        /// Ends a member, and the packet too if no byte of it is left.
        EndFrame,
        /// Ends a member and the packet, and drops the rest of the packet.
        EndPacket,
    }
}

record! {
    pub struct Command {
        pub action: Action,
        /// The number of bytes to take; or, with an end, the expected checksum.
        pub operand: Bits<32>,
        /// The bytes that are taken are to be hashed; or, with an end, `operand` is a checksum.
        pub has_checksum: bool,
        /// With an end: the packet has failed.
        pub fails: bool,
    }
}

record! {
    pub struct Progress {
        /// The reader has carried out the last command, so the other fields are up to date.
        pub is_idle: bool,
        /// That command ran out of bytes, or its block was bad.
        pub has_failed: bool,
        /// The bytes that the last command read, the last one highest.
        pub field: Bits<64>,
        /// The next two bytes.
        pub upcoming: Bytes<2>,
        /// A one for each of those that has come.
        pub present: Bits<2>,
        /// The packet's last word has come.
        pub has_end: bool,
        pub is_hashing: bool,
        pub hash: Bits<32>,
        /// The next packet starts.
        pub restarts: bool,
    }
}

states! {
    enum ReaderState {
        Idle,
        Moving,
        /// The last beat of a block, or of bytes to hash, has yet to leave.
        Closing,
        Judging,
        Ending,
        Draining,
    }
}

/// Reads fields, skips bytes, gives blocks as packets of `M` bytes a beat, and ends members.
#[block]
#[derive(LogicBlock, Default)]
pub struct FrameReader<const M: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    /// The action is there for one cycle. The other fields hold until the reader is idle.
    pub command: Signal<In, Command>,
    pub progress: Signal<Out, Progress>,
    pub source: Source<Beat<M>>,
    pub verdict: Signal<In, Verdict>,
    pub has_room: Signal<In, bool>,
    pub ends_stream: Signal<Out, bool>,
    /// `trailer` and `has_checksum` hold until `takes_trailer`.
    pub trailer: Signal<Out, Trailer>,
    pub has_checksum: Signal<Out, bool>,
    pub takes_trailer: Signal<In, bool>,
    queue: ByteQueue<M, M>,
    hasher: Vec<XxHash32<M>>,
    state: Reg<ReaderState>,
    action: Reg<Action>,
    /// The bytes that are left to take.
    left: Reg<Bits<32>>,
    /// The next move is of a whole beat; with `wants_byte`, of one byte.
    wants_beat: Reg<bool>,
    wants_byte: Reg<bool>,
    has_failed: Reg<bool>,
    field: Reg<Bits<64>>,
    gathered: Reg<Beat<M>>,
    is_gathered: Reg<bool>,
    hashes: Reg<bool>,
    is_hashing: Reg<bool>,
    hash: Reg<Bits<32>>,
    expected: Reg<Trailer>,
    expects_checksum: Reg<bool>,
    has_trailer: Reg<bool>,
    ends: Reg<bool>,
    restarts: Reg<bool>,
    fetched: Signal<Local, Fetched<M>>,
    takes_beat: Signal<Local, bool>,
    takes_byte: Signal<Local, bool>,
    /// The bytes that are taken go on to the block decoder or the hasher.
    sends: Signal<Local, bool>,
    is_exhausted: Signal<Local, bool>,
    goes_on: Signal<Local, bool>,
}

impl<const M: usize> FrameReader<M> {
    pub fn new(has_hasher: bool) -> Self {
        let hasher = Vec::from_iter(has_hasher.then(|| XxHash32::new(1)));
        Self { queue: ByteQueue::new(M), hasher, ..Self::default() }
    }
}

#[hdl]
impl<const M: usize> Logic for FrameReader<M> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.queue.sink);
        self.fetched.next = self.queue.fetched.val();
        self.is_exhausted.next =
            self.fetched.val().has_end && !self.fetched.val().present.get_bit(0);
        self.progress.next.is_idle = self.state.q.val() == ReaderState::Idle
            && self.command.val().action == Action::Nothing
            && !self.restarts.q.val();
        self.progress.next.has_failed = self.has_failed.q.val();
        self.progress.next.field = self.field.q.val();
        self.progress.next.upcoming = bits_as::<Bytes<2>>(self.fetched.val().bytes);
        self.progress.next.present = self.fetched.val().present.get_bits::<2>(0);
        self.progress.next.has_end = self.fetched.val().has_end;
        self.progress.next.is_hashing = self.is_hashing.q.val();
        self.progress.next.hash = self.hash.q.val();
        self.progress.next.restarts = self.restarts.q.val();
        self.ends_stream.next = self.ends.q.val();
        self.trailer.next = self.expected.q.val();
        self.has_checksum.next = self.expects_checksum.q.val();

        self.takes_beat.next = self.wants_beat.q.val()
            && self.fetched.val().present.get_bit(M - 1)
            && self.source.ready.val();
        self.takes_byte.next = self.wants_byte.q.val()
            && self.fetched.val().present.get_bit(0)
            && !self.is_gathered.q.val();
        self.queue.passes_beat.next = self.takes_beat.val();
        self.queue.passes.next = bits_as::<Bits<2>>(self.takes_byte.val());
        self.queue.drains.next = self.state.q.val() == ReaderState::Draining;
        self.queue.restarts.next = self.restarts.q.val();

        self.sends.next = self.hashes.q.val() || self.action.q.val() == Action::Decode;
        self.source.valid.next = self.is_gathered.q.val() && self.action.q.val() == Action::Decode;
        self.source.beat.next = self.gathered.q.val();
        if self.is_gathered.q.val() && self.source.ready.val() {
            self.gathered.d.next = bits_as::<Beat<M>>(false);
            self.is_gathered.d.next = false;
        }
        if self.takes_beat.val() {
            self.left.d.next = self.left.q.val() - M.to_bits::<32>();
            self.wants_beat.d.next = self.left.q.val() >= (2 * M).to_bits::<32>();
            self.wants_byte.d.next = self.left.q.val() < (2 * M).to_bits::<32>()
                && (self.left.q.val() & (M - 1).to_bits::<32>()).any();
            if self.sends.val() {
                self.gathered.d.next.data = self.fetched.val().bytes;
                self.gathered.d.next.count = M.to_bits();
                self.is_gathered.d.next = true;
            }
        } else if self.takes_byte.val() {
            self.left.d.next = bit_cast::<32, 4>(self.left.q.val().get_bits::<4>(0) - 1);
            self.wants_byte.d.next = self.left.q.val().get_bits::<4>(0) != 1;
            if self.sends.val() {
                for i in 0..M {
                    if self.gathered.q.val().count & (M - 1).to_bits::<7>() == i.to_bits::<7>() {
                        self.gathered.d.next.data[i] = self.fetched.val().bytes[0];
                    }
                }
                self.gathered.d.next.count =
                    (self.gathered.q.val().count + 1) & (2 * M - 1).to_bits::<7>();
                self.is_gathered.d.next = self.gathered.q.val().count == (M - 1).to_bits::<7>();
            }
            if self.action.q.val() == Action::Read {
                self.field.d.next =
                    cat!(self.fetched.val().bytes[0], self.field.q.val().get_bits::<56>(8));
            }
        }

        for i in 0..self.hasher.len() {
            self.hasher[i].valid.next =
                self.hashes.q.val() && self.is_gathered.q.val() && self.source.ready.val();
            self.hasher[i].beat.next = self.gathered.q.val();
            if self.hasher[i].done.val() {
                self.hash.d.next = self.hasher[i].sum.val();
                self.is_hashing.d.next = false;
            }
        }

        self.ends.d.next = false;
        self.restarts.d.next = false;
        if self.takes_trailer.val() {
            self.has_trailer.d.next = false;
        }
        self.goes_on.next = self.action.q.val() == Action::EndMember
            || (self.action.q.val() == Action::EndFrame && !self.is_exhausted.val());
        match self.state.q.val() {
            ReaderState::Idle => {
                self.action.d.next = self.command.val().action;
                self.left.d.next = self.command.val().operand;
                if self.command.val().action == Action::Read {
                    self.field.d.next = 0.into();
                    self.wants_byte.d.next = true;
                    self.state.d.next = ReaderState::Moving;
                } else if self.command.val().action == Action::Skip
                    || self.command.val().action == Action::Decode
                {
                    self.wants_beat.d.next = self.command.val().operand >= M.to_bits::<32>();
                    self.wants_byte.d.next = self.command.val().operand < M.to_bits::<32>()
                        && self.command.val().operand.any();
                    self.state.d.next = ReaderState::Moving;
                } else if self.command.val().action != Action::Nothing {
                    self.state.d.next = ReaderState::Ending;
                }
                self.hashes.d.next = false;
                for _i in 0..self.hasher.len() {
                    if self.command.val().has_checksum
                        && (self.command.val().action == Action::Read
                            || self.command.val().action == Action::Decode)
                    {
                        self.hashes.d.next = true;
                        self.is_hashing.d.next = true;
                    }
                }
            }
            ReaderState::Moving => {
                self.has_failed.d.next = self.wants_beat.q.val() || self.wants_byte.q.val();
                if self.is_exhausted.val()
                    || (self.wants_beat.q.val()
                        && self.fetched.val().has_end
                        && !self.fetched.val().present.get_bit(M - 1))
                    || !(self.wants_beat.q.val() || self.wants_byte.q.val())
                {
                    self.wants_beat.d.next = false;
                    self.wants_byte.d.next = false;
                    self.state.d.next = ReaderState::Idle;
                    if self.sends.val() {
                        self.state.d.next = ReaderState::Closing;
                    }
                }
            }
            ReaderState::Closing => {
                if !self.is_gathered.q.val() {
                    self.gathered.d.next.last = true;
                    self.is_gathered.d.next = true;
                    self.state.d.next = ReaderState::Judging;
                }
            }
            ReaderState::Judging => {
                if self.verdict.val().is_given {
                    self.has_failed.d.next =
                        self.has_failed.q.val() || self.verdict.val().has_failed;
                    self.state.d.next = ReaderState::Idle;
                } else if self.action.q.val() != Action::Decode && !self.is_gathered.q.val() {
                    self.state.d.next = ReaderState::Idle;
                }
            }
            ReaderState::Ending => {
                self.has_failed.d.next = false;
                if self.has_room.val() && !self.has_trailer.q.val() && !self.is_hashing.q.val() {
                    self.expected.d.next.sum.checksum = self.left.q.val();
                    self.expected.d.next.more = self.goes_on.val();
                    self.expected.d.next.error = self.command.val().fails
                        || (self.is_exhausted.val() && self.fetched.val().error);
                    self.expects_checksum.d.next = self.command.val().has_checksum;
                    self.has_trailer.d.next = true;
                    self.ends.d.next = true;
                    self.state.d.next = ReaderState::Draining;
                    if self.goes_on.val() {
                        self.state.d.next = ReaderState::Idle;
                    }
                }
            }
            ReaderState::Draining => {
                if self.fetched.val().has_end {
                    self.restarts.d.next = true;
                    self.state.d.next = ReaderState::Idle;
                }
            }
        }
        self.expected.d.next.sum.length = 0.into();

        if self.reset.val() {
            self.state.d.next = ReaderState::Idle;
            self.wants_beat.d.next = false;
            self.wants_byte.d.next = false;
            self.has_failed.d.next = false;
            self.gathered.d.next = bits_as::<Beat<M>>(false);
            self.is_gathered.d.next = false;
            self.is_hashing.d.next = false;
            self.expected.d.next.more = false;
            self.has_trailer.d.next = false;
            self.ends.d.next = false;
            self.restarts.d.next = false;
        }
    }
}
