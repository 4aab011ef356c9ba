//! `effort=small`: pieces straight to fixed codes, with nothing kept.

use super::parser::{Piece, Role};
use super::symbols::{Codeword, Namer, Symbol, fixed};
use crate::stream::prelude::*;

/// Writes literals and matches in deflate's fixed codes, as they come.
#[block]
#[derive(LogicBlock, Default)]
pub struct Streamer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece>,
    pub source: Source<Code>,
    namer: Namer,
    fixed: Rom<Codeword>,
    roles: Vec<Reg<Role>>,
    ends: Vec<Reg<bool>>,
    named: Reg<Symbol>,
    coded: Reg<Symbol>,
    word: Reg<Codeword>,
    joined: Reg<Bits<18>>,
    distance: Reg<Bits<18>>,
    joined_length: Reg<Bits<6>>,
    distance_length: Reg<Bits<6>>,
}

stage!(Streamer: Piece => Code);

impl Streamer {
    pub fn new() -> Self {
        Self { fixed: fixed(), roles: many(3), ends: many(3), ..Self::default() }
    }
}

#[hdl]
impl Logic for Streamer {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.namer.piece.next = self.sink.beat.val();
        self.fixed.address.next = bit_cast::<16, _>(self.named.q.val().number);
        self.source.valid.next = self.roles[2].q.val() == Role::Literal
            || self.roles[2].q.val() == Role::Last
            || self.ends[2].q.val();
        self.source.beat.next.bits = bit_cast::<32, _>(self.joined.q.val())
            | (bit_cast::<32, _>(self.distance.q.val())
                << self.joined_length.q.val().get_bits::<4>(0));
        self.source.beat.next.length = self.joined_length.q.val() + self.distance_length.q.val();
        self.source.beat.next.end = self.ends[2].q.val();
        self.source.beat.next.error = false;
        if self.source.ready.val() {
            if self.sink.valid.val() {
                self.roles[0].d.next = self.sink.beat.val().role;
            } else {
                self.roles[0].d.next = Role::Nothing;
            }
            self.ends[0].d.next = self.sink.valid.val() && self.sink.beat.val().slot.is_end;
            for i in 1..3 {
                self.roles[i].d.next = self.roles[i - 1].q.val();
                self.ends[i].d.next = self.ends[i - 1].q.val();
            }
            self.named.d.next = self.namer.symbol.val();
            self.coded.d.next = self.named.q.val();
            self.word.d.next = self.fixed.data.val();
            self.joined.d.next = bit_cast::<18, _>(self.word.q.val().bits)
                | (bit_cast::<18, _>(self.coded.q.val().extra) << self.word.q.val().length);
            self.joined_length.d.next = bit_cast::<6, _>(self.word.q.val().length)
                + bit_cast::<6, _>(self.coded.q.val().width);
            // The distance is known first and written last.
            if self.roles[2].q.val() == Role::First {
                self.distance.d.next = self.joined.q.val();
                self.distance_length.d.next = self.joined_length.q.val();
            } else if self.roles[2].q.val() == Role::Last {
                self.distance.d.next = 0.into();
                self.distance_length.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.distance.d.next = 0.into();
            self.distance_length.d.next = 0.into();
            for i in 0..3 {
                self.roles[i].d.next = Role::Nothing;
                self.ends[i].d.next = false;
            }
        }
    }
}
