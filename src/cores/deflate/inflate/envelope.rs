//! What surrounds the blocks: each member's header, trailer and padding, and the rest of a packet.

use super::super::End;
use super::reader::View;
use crate::stream::frame::Digest;
use crate::stream::prelude::*;
use crate::stream::wide::{Checksum, Trailer};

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
        /// Drops what is left of the input packet.
        Drop,
    }
}

/// Checks each member's header and trailer, and drops the padding after it.
#[block]
#[derive(LogicBlock, Default)]
pub struct Envelope {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub view: Signal<In, View>,
    pub skip: Signal<Out, Bits<5>>,
    pub drains: Signal<Out, bool>,
    pub restarts: Signal<Out, bool>,
    pub is_in_body: Signal<Out, bool>,
    pub body_is_done: Signal<In, bool>,
    pub body_has_failed: Signal<In, bool>,
    /// Ends the member's output. It waits for `has_room`.
    pub ends: Signal<Out, bool>,
    pub has_room: Signal<In, bool>,
    /// The trailer of the member that has ended. It holds until `is_taken`.
    pub expected: Signal<Out, Trailer>,
    pub is_taken: Signal<In, bool>,
    checksum: Setting<Checksum>,
    ends_with_stream: Setting<bool>,
    digest: Digest<8>,
    part: Reg<Part>,
    count: Reg<Bits<16>>,
    flags: Reg<Bits<5>>,
    /// The trailer and its flags wait for the checker. Meanwhile the next member is read as far as
    /// its own trailer.
    trailer: Reg<Bits<64>>,
    has_trailer: Reg<bool>,
    had_more: Reg<bool>,
    had_failed: Reg<bool>,
    failed: Reg<bool>,
    more: Reg<bool>,
    digests: Reg<bool>,
    digested: Reg<Bits<8>>,
    byte: Signal<Local, Bits<8>>,
    digits: Signal<Local, Bits<7>>,
    fails: Signal<Local, bool>,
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
        self.byte.next = bit_cast::<8, _>(self.view.val().window);
        // zlib's header must be a multiple of 31. It is if the sum of its digits in base 32 is.
        self.digits.next = bit_cast::<7, _>(self.view.val().window.get_bits::<5>(8))
            + bit_cast::<7, _>(self.view.val().window.get_bits::<3>(13))
            + (bit_cast::<7, _>(self.view.val().window.get_bits::<2>(0)) << 3)
            + bit_cast::<7, _>(self.view.val().window.get_bits::<5>(2))
            + bit_cast::<7, _>(self.view.val().window.get_bits::<1>(7));
        self.digest.clear.next = self.part.q.val() == Part::Start;
        self.digest.add.next = self.digests.q.val();
        self.digest.data.next = self.digested.q.val();
        self.digested.d.next = self.byte.val();
        self.is_in_body.next = self.part.q.val() == Part::Body;
        self.ends.next =
            self.part.q.val() == Part::End && self.has_room.val() && !self.has_trailer.q.val();
        self.expected.next.sum.length = self.trailer.q.val().get_bits::<32>(32);
        self.expected.next.sum.checksum = self.trailer.q.val().get_bits::<32>(32);
        if self.checksum.val() == Checksum::Crc32 {
            self.expected.next.sum.checksum = self.trailer.q.val().get_bits::<32>(0);
        }
        self.expected.next.more = self.had_more.q.val();
        self.expected.next.error = self.had_failed.q.val();
        if self.is_taken.val() {
            self.has_trailer.d.next = false;
        }
        self.drains.next = self.part.q.val() == Part::Drop
            || (self.part.q.val() == Part::Rest && self.failed.q.val());
        self.restarts.next = self.part.q.val() == Part::Drop && self.view.val().sees_end;

        self.skip.next = 0.into();
        self.fails.next = false;
        match self.part.q.val() {
            Part::Start => {
                self.count.d.next = 0.into();
                self.failed.d.next = false;
                if self.checksum.val() == Checksum::Nothing {
                    self.part.d.next = Part::Body;
                } else {
                    self.part.d.next = Part::Head;
                }
            }
            Part::Head => {
                if self.view.val().is_ready && self.checksum.val() == Checksum::Adler32 {
                    self.skip.next = 16.into();
                    self.fails.next = self.byte.val() & 0x8f != 8
                        || self.view.val().window.get_bit(13)
                        || (self.digits.val() != 31
                            && self.digits.val() != 62
                            && self.digits.val() != 93);
                    self.part.d.next = Part::Body;
                } else if self.view.val().is_ready {
                    self.skip.next = 8.into();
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
                if self.view.val().is_ready {
                    self.skip.next = 8.into();
                    self.count.d.next = self.view.val().window;
                    self.part.d.next = Part::ExtraHigh;
                }
            }
            Part::ExtraHigh => {
                if self.view.val().is_ready {
                    self.skip.next = 8.into();
                    self.count.d.next =
                        (bit_cast::<16, _>(self.byte.val()) << 8) | (self.count.q.val() & 255);
                    self.part.d.next = Part::Extra;
                }
            }
            Part::Extra => {
                if !self.count.q.val().any() {
                    self.part.d.next = Part::Field;
                } else if self.view.val().is_ready {
                    self.skip.next = 8.into();
                    self.count.d.next = self.count.q.val() - 1;
                }
            }
            Part::Text => {
                if self.view.val().is_ready {
                    self.skip.next = 8.into();
                    if !self.byte.val().any() {
                        self.part.d.next = Part::Field;
                    }
                }
            }
            Part::HeadCrc => {
                if self.view.val().is_ready {
                    self.skip.next = 16.into();
                    self.fails.next =
                        self.view.val().window != bit_cast::<16, _>(self.digest.crc.val());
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
                if self.view.val().is_ready {
                    self.skip.next = bit_cast::<5, _>(self.view.val().to_byte);
                    if self.checksum.val() == Checksum::Nothing {
                        self.part.d.next = Part::Rest;
                    } else {
                        self.part.d.next = Part::Trailer;
                    }
                }
            }
            Part::Trailer => {
                if self.view.val().is_ready && !self.has_trailer.q.val() {
                    self.skip.next = 16.into();
                    self.trailer.d.next = (self.trailer.q.val() >> 16)
                        | (bit_cast::<64, _>(self.view.val().window) << 48);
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
                if self.failed.q.val() {
                    if self.ends_with_stream.val() || self.view.val().sees_end {
                        self.part.d.next = Part::End;
                    }
                } else if self.view.val().is_settled
                    && (self.ends_with_stream.val() || self.view.val().is_exhausted)
                {
                    self.failed.d.next = self.view.val().is_overrun;
                    self.part.d.next = Part::End;
                } else if self.view.val().is_ready {
                    if self.checksum.val() != Checksum::Crc32 {
                        self.failed.d.next = true;
                    } else if self.byte.val().any() {
                        self.more.d.next = true;
                        self.part.d.next = Part::End;
                    } else {
                        self.skip.next = 8.into();
                    }
                }
            }
            Part::End => {
                if self.ends.val() {
                    self.has_trailer.d.next = true;
                    self.had_more.d.next = self.more.q.val();
                    self.had_failed.d.next = self.failed.q.val();
                    self.part.d.next = Part::Drop;
                    if self.more.q.val() {
                        self.part.d.next = Part::Start;
                    }
                }
            }
            Part::Drop => {
                if self.view.val().sees_end {
                    self.part.d.next = Part::Start;
                }
            }
        }
        self.digests.d.next = self.skip.val() == 8;
        if self.fails.val()
            || (self.view.val().is_overrun
                && self.part.q.val() != Part::Rest
                && self.part.q.val() != Part::End
                && self.part.q.val() != Part::Drop)
        {
            self.failed.d.next = true;
            self.part.d.next = Part::Rest;
        }
        if self.reset.val() {
            self.part.d.next = Part::Start;
            self.digests.d.next = false;
            self.has_trailer.d.next = false;
        }
    }
}
