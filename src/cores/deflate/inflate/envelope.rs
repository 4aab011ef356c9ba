//! What surrounds the blocks: each member's header, trailer and padding, and the rest of a packet.

use super::super::End;
use super::reader::Sight;
use crate::stream::frame::{Checksum, Digest, TrailerWord};
use crate::stream::prelude::*;

states! {
    enum Part {
        Start,
        /// The two bytes of zlib's header, or the first ten of gzip's.
        Head,
        /// Chooses gzip's next optional field.
        Field,
        ExtraLow,
        ExtraHigh,
        Extra,
        Text,
        HeadCrc,
        Body,
        Align,
        Trailer,
        /// Skips zeros and looks for another member, or drops what is left of a failed packet.
        Rest,
        End,
        Length,
        Sum,
        /// With `end=stream`, drops the input after the output has ended.
        Drop,
    }
}

/// Checks each member's header and trailer, and drops the padding after it.
#[block]
#[derive(LogicBlock, Default)]
pub struct Envelope {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sight: Signal<In, Sight>,
    pub amount: Signal<Out, Bits<5>>,
    pub takes: Signal<Out, bool>,
    pub restarts: Signal<Out, bool>,
    pub is_in_body: Signal<Out, bool>,
    pub body_is_done: Signal<In, bool>,
    pub body_has_failed: Signal<In, bool>,
    /// Ends a member's bytes, when there is room.
    pub ends: Signal<Out, bool>,
    pub has_room: Signal<In, bool>,
    pub notes: Source<TrailerWord>,
    checksum: Setting<Checksum>,
    ends_with_stream: Setting<bool>,
    digest: Digest,
    part: Reg<Part>,
    count: Reg<Bits<16>>,
    flags: Reg<Bits<5>>,
    trailer: Reg<Bits<64>>,
    failed: Reg<bool>,
    more: Reg<bool>,
    digests: Reg<bool>,
    digested: Reg<Bits<8>>,
    byte: Signal<Local, Bits<8>>,
    digits: Signal<Local, Bits<7>>,
    fails: Signal<Local, bool>,
    is_dropping: Signal<Local, bool>,
}

impl Envelope {
    pub fn new(checksum: Checksum, end: End) -> Self {
        let ends_with_stream = Setting::new(end == End::Stream);
        Self { checksum: Setting::new(checksum), ends_with_stream, ..Self::default() }
    }
}

#[hdl]
impl Logic for Envelope {
    fn update(&mut self) {
        wire_up!(self);
        self.byte.next = bit_cast::<8, _>(self.sight.val().seen);
        // Powers of 32 are one, modulo 31.
        self.digits.next = bit_cast::<7, _>(self.sight.val().seen.get_bits::<5>(8))
            + bit_cast::<7, _>(self.sight.val().seen.get_bits::<3>(13))
            + (bit_cast::<7, _>(self.sight.val().seen.get_bits::<2>(0)) << 3)
            + bit_cast::<7, _>(self.sight.val().seen.get_bits::<5>(2))
            + bit_cast::<7, _>(self.sight.val().seen.get_bits::<1>(7));
        self.digest.clear.next = self.part.q.val() == Part::Start;
        self.digest.add.next = self.digests.q.val();
        self.digest.data.next = self.digested.q.val();
        self.digested.d.next = self.byte.val();
        self.is_in_body.next = self.part.q.val() == Part::Body;
        self.ends.next = self.part.q.val() == Part::End;
        self.notes.valid.next = self.part.q.val() == Part::Length || self.part.q.val() == Part::Sum;
        if self.part.q.val() == Part::Sum && self.checksum.val() == Checksum::Crc32 {
            self.notes.beat.next.value = self.trailer.q.val().get_bits::<32>(0);
        } else {
            self.notes.beat.next.value = self.trailer.q.val().get_bits::<32>(32);
        }
        self.notes.beat.next.more = self.more.q.val();
        self.notes.beat.next.error = self.failed.q.val();
        self.is_dropping.next = self.ends_with_stream.val() && self.part.q.val() == Part::Drop;
        if self.ends_with_stream.val() {
            self.restarts.next = self.is_dropping.val() && self.sight.val().sees_end;
        } else {
            self.restarts.next =
                self.part.q.val() == Part::Sum && self.notes.ready.val() && !self.more.q.val();
        }

        self.amount.next = 0.into();
        self.fails.next = false;
        match self.part.q.val() {
            Part::Start => {
                self.count.d.next = 0.into();
                self.failed.d.next = false;
                self.trailer.d.next = 0.into();
                if self.checksum.val() == Checksum::Nothing {
                    self.part.d.next = Part::Body;
                } else {
                    self.part.d.next = Part::Head;
                }
            }
            Part::Head => {
                if self.sight.val().has_looked && self.checksum.val() == Checksum::Adler32 {
                    self.amount.next = 16.into();
                    self.fails.next = self.byte.val() & 0x8f != 8
                        || self.sight.val().seen.get_bit(13)
                        || (self.digits.val() != 31
                            && self.digits.val() != 62
                            && self.digits.val() != 93);
                    self.part.d.next = Part::Body;
                } else if self.sight.val().has_looked {
                    self.amount.next = 8.into();
                    self.count.d.next = self.count.q.val() + 1;
                    self.fails.next = (self.count.q.val().get_bits::<4>(0) == 0
                        && self.byte.val() != 0x1f)
                        || (self.count.q.val().get_bits::<4>(0) == 1 && self.byte.val() != 0x8b)
                        || (self.count.q.val().get_bits::<4>(0) == 2 && self.byte.val() != 8)
                        || (self.count.q.val().get_bits::<4>(0) == 3 && self.byte.val() > 31);
                    if self.count.q.val().get_bits::<4>(0) == 3 {
                        self.flags.d.next = bit_cast::<5, _>(self.byte.val());
                    }
                    if self.count.q.val().get_bits::<4>(0) == 9 {
                        self.part.d.next = Part::Field;
                    }
                }
            }
            Part::Field => {
                if self.flags.q.val().get_bit(2) {
                    self.part.d.next = Part::ExtraLow;
                    self.flags.d.next = self.flags.q.val() & 0x1b;
                } else if self.flags.q.val().get_bit(3) {
                    self.part.d.next = Part::Text;
                    self.flags.d.next = self.flags.q.val() & 0x17;
                } else if self.flags.q.val().get_bit(4) {
                    self.part.d.next = Part::Text;
                    self.flags.d.next = self.flags.q.val() & 0x0f;
                } else {
                    if self.flags.q.val().get_bit(1) {
                        self.part.d.next = Part::HeadCrc;
                    } else {
                        self.part.d.next = Part::Body;
                    }
                }
            }
            Part::ExtraLow => {
                if self.sight.val().has_looked {
                    self.amount.next = 8.into();
                    self.count.d.next = self.sight.val().seen;
                    self.part.d.next = Part::ExtraHigh;
                }
            }
            Part::ExtraHigh => {
                if self.sight.val().has_looked {
                    self.amount.next = 8.into();
                    self.count.d.next =
                        (bit_cast::<16, _>(self.byte.val()) << 8) | (self.count.q.val() & 255);
                    self.part.d.next = Part::Extra;
                }
            }
            Part::Extra => {
                if !self.count.q.val().any() {
                    self.part.d.next = Part::Field;
                } else if self.sight.val().has_looked {
                    self.amount.next = 8.into();
                    self.count.d.next = self.count.q.val() - 1;
                }
            }
            Part::Text => {
                if self.sight.val().has_looked {
                    self.amount.next = 8.into();
                    if !self.byte.val().any() {
                        self.part.d.next = Part::Field;
                    }
                }
            }
            Part::HeadCrc => {
                if self.sight.val().has_looked {
                    self.amount.next = 16.into();
                    self.fails.next =
                        self.sight.val().seen != bit_cast::<16, _>(self.digest.crc.val());
                    self.part.d.next = Part::Body;
                }
            }
            Part::Body => {
                self.fails.next = self.body_has_failed.val();
                if self.body_is_done.val() {
                    self.part.d.next = Part::Align;
                }
            }
            Part::Align => {
                self.count.d.next = 0.into();
                if self.sight.val().is_loaded {
                    self.amount.next = bit_cast::<5, _>(self.sight.val().to_byte);
                    if self.checksum.val() == Checksum::Nothing {
                        self.part.d.next = Part::Rest;
                    } else {
                        self.part.d.next = Part::Trailer;
                    }
                }
            }
            Part::Trailer => {
                if self.sight.val().has_looked {
                    self.amount.next = 16.into();
                    self.trailer.d.next = (self.trailer.q.val() >> 16)
                        | (bit_cast::<64, _>(self.sight.val().seen) << 48);
                    self.count.d.next = self.count.q.val() + 1;
                    if self.count.q.val().get_bit(0)
                        && (self.count.q.val().get_bit(1)
                            || self.checksum.val() == Checksum::Adler32)
                    {
                        self.part.d.next = Part::Rest;
                    }
                }
            }
            Part::Rest => {
                self.more.d.next = false;
                if self.ends_with_stream.val() {
                    self.failed.d.next = self.failed.q.val()
                        || self.sight.val().is_overrun
                        || self.sight.val().is_flagged;
                    self.part.d.next = Part::End;
                } else if self.sight.val().is_exhausted
                    || (self.sight.val().sees_end && self.failed.q.val())
                {
                    self.failed.d.next = self.failed.q.val() || self.sight.val().is_overrun;
                    self.part.d.next = Part::End;
                } else if self.checksum.val() == Checksum::Crc32 && !self.failed.q.val() {
                    if self.sight.val().has_looked && self.byte.val().any() {
                        self.more.d.next = true;
                        self.part.d.next = Part::End;
                    } else if self.sight.val().has_looked {
                        self.amount.next = 8.into();
                    }
                } else if self.sight.val().is_loaded {
                    self.failed.d.next = true;
                    if !self.sight.val().sees_end {
                        self.amount.next = 16.into();
                    }
                }
            }
            Part::End => {
                if self.has_room.val() {
                    self.part.d.next = Part::Length;
                }
            }
            Part::Length => {
                if self.notes.ready.val() {
                    self.part.d.next = Part::Sum;
                }
            }
            Part::Sum => {
                if self.notes.ready.val() && self.ends_with_stream.val() {
                    self.part.d.next = Part::Drop;
                } else if self.notes.ready.val() {
                    self.part.d.next = Part::Start;
                }
            }
            Part::Drop => {
                if !self.ends_with_stream.val() || self.sight.val().sees_end {
                    self.part.d.next = Part::Start;
                } else if self.sight.val().is_loaded {
                    self.amount.next = 16.into();
                }
            }
        }
        self.takes.next = self.amount.val().any();
        self.digests.d.next = self.amount.val() == 8;
        if self.fails.val()
            || (self.sight.val().is_overrun
                && self.part.q.val() != Part::Rest
                && self.part.q.val() != Part::End
                && !self.is_dropping.val()
                && !self.notes.valid.val())
        {
            self.failed.d.next = true;
            self.part.d.next = Part::Rest;
        }
        if self.reset.val() {
            self.part.d.next = Part::Start;
            self.digests.d.next = false;
        }
    }
}
