//! The header and the trailer of gzip or zlib, and the zeros that fill a byte.

use super::super::{Deflate, Effort};
use crate::stream::frame::Checksum;
use crate::stream::prelude::*;

states! {
    enum Part { Head, Body, Length, Sum, Size, End }
}

/// Puts the container's header and trailer around the blocks, and pads to whole bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Wrapper {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Code>,
    pub source: Source<Code>,
    pub notes: Sink<Bits<32>>,
    /// The header's codes, of which the last has `end`.
    head: Rom<Code>,
    /// The zeros that end the last block, if the body leaves that to this; the bits of the checksum and of the size.
    closing: Setting<Bits<6>>,
    sum_bits: Setting<Bits<6>>,
    size_bits: Setting<Bits<6>>,
    part: Reg<Part>,
    count: Reg<Bits<2>>,
    size: Reg<Bits<32>>,
    code: Reg<Code>,
    has_code: Reg<bool>,
    phase: Reg<Bits<3>>,
}

stage!(Wrapper: Code => Code);

impl Wrapper {
    pub fn new(core: Deflate) -> Self {
        let is_small = core.effort == Effort::Small;
        let code = |bits: u32, length: usize| Code {
            bits: bits.to_bits(),
            length: length.to_bits(),
            ..Code::default()
        };
        let word = |bytes: &[u8]| {
            code(bytes.iter().rfold(0, |word, byte| word << 8 | u32::from(*byte)), 8 * bytes.len())
        };
        // The small effort's one block is final and fixed.
        let block = if is_small { code(0b011, 3) } else { code(0, 0) };
        Self {
            head: Rom::new(core.head().chunks(4).map(word).chain([Code { end: true, ..block }])),
            closing: Setting::of(if is_small { 7 } else { 0 }),
            sum_bits: Setting::of(if core.checksum == Checksum::Nothing { 0 } else { 32 }),
            size_bits: Setting::of(if core.checksum == Checksum::Crc32 { 32 } else { 0 }),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Wrapper {
    fn update(&mut self) {
        wire_up!(self);
        self.head.address.next = bit_cast::<16, _>(self.count.q.val());
        self.sink.ready.next = self.source.ready.val() && self.part.q.val() == Part::Body;
        self.notes.ready.next = self.source.ready.val()
            && (self.part.q.val() == Part::Length || self.part.q.val() == Part::Sum);
        self.source.valid.next = self.has_code.q.val();
        self.source.beat.next = self.code.q.val();
        self.source.beat.next.error = false;
        if self.code.q.val().error {
            self.source.beat.next.length = self.code.q.val().length
                + bit_cast::<6, _>(
                    bits::<3>(0) - self.phase.q.val() - bit_cast::<3, _>(self.code.q.val().length),
                );
        }
        if self.source.ready.val() {
            if self.has_code.q.val() {
                if self.code.q.val().error {
                    self.phase.d.next = 0.into();
                } else {
                    self.phase.d.next =
                        self.phase.q.val() + bit_cast::<3, _>(self.code.q.val().length);
                }
            }
            self.code.d.next.bits = 0.into();
            self.code.d.next.length = 0.into();
            self.code.d.next.end = false;
            self.code.d.next.error = false;
            self.has_code.d.next = true;
            match self.part.q.val() {
                Part::Head => {
                    self.code.d.next.bits = self.head.data.val().bits;
                    self.code.d.next.length = self.head.data.val().length;
                    self.has_code.d.next = self.sink.valid.val();
                    if self.sink.valid.val() && self.head.data.val().end {
                        self.count.d.next = 0.into();
                        self.part.d.next = Part::Body;
                    } else if self.sink.valid.val() {
                        self.count.d.next = self.count.q.val() + 1;
                    }
                }
                Part::Body => {
                    self.has_code.d.next = self.sink.valid.val();
                    if self.sink.beat.val().end {
                        self.code.d.next.length = self.closing.val();
                        self.code.d.next.error = true;
                    } else {
                        self.code.d.next = self.sink.beat.val();
                    }
                    if self.sink.valid.val() && self.sink.beat.val().end {
                        self.part.d.next = Part::Length;
                    }
                }
                Part::Length => {
                    self.size.d.next = self.notes.beat.val();
                    if self.notes.valid.val() {
                        self.part.d.next = Part::Sum;
                    }
                }
                Part::Sum => {
                    if self.sum_bits.val().any() {
                        self.code.d.next.bits = self.notes.beat.val();
                        self.code.d.next.length = self.sum_bits.val();
                    }
                    self.has_code.d.next = self.notes.valid.val();
                    if self.notes.valid.val() {
                        self.part.d.next = Part::Size;
                    }
                }
                Part::Size => {
                    if self.size_bits.val().any() {
                        self.code.d.next.bits = self.size.q.val();
                        self.code.d.next.length = self.size_bits.val();
                    }
                    self.part.d.next = Part::End;
                }
                _ => {
                    self.code.d.next.end = true;
                    self.part.d.next = Part::Head;
                }
            }
        }
        if self.reset.val() {
            self.part.d.next = Part::Head;
            self.count.d.next = 0.into();
            self.has_code.d.next = false;
            self.phase.d.next = 0.into();
        }
    }
}
