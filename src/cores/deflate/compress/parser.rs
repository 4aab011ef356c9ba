//! Chooses among the matches: one is taken unless the next position has a longer, and it grows
//! wherever a later position in it finds the same distance.

use super::gauge::Slot;
use super::matcher::Position;
use crate::stream::prelude::*;

states! {
    /// What a byte is part of.
    pub enum Role { Nothing, Literal, First, Middle, Last }
}

record! {
    pub struct Piece {
        pub slot: Slot,
        pub role: Role,
        /// A match's distance less one; and with its last byte, its length less three.
        pub value: Bits<15>,
    }
}

/// Chooses among the matches, and marks each byte as a literal or as part of a match. A match of
/// three bytes must follow a literal, so each sequence has at least four.
#[block]
#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Position>,
    pub source: Source<Piece>,
    nothing: Setting<Slot>,
    later: Reg<Position>,
    now: Reg<Position>,
    is_beaten: Reg<bool>,
    is_matching: Reg<bool>,
    follows_literal: Reg<bool>,
    offset: Reg<Bits<15>>,
    /// The match's bytes still to come, and those so far less two.
    left: Reg<Bits<5>>,
    excess: Reg<Bits<8>>,
    is_longest: Reg<bool>,
    piece: Reg<Piece>,
    is_valid: Reg<bool>,
    starts: Signal<Local, bool>,
    grows: Signal<Local, bool>,
    ends: Signal<Local, bool>,
}

stage!(Parser: Position => Piece);

#[hdl]
impl Logic for Parser {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.source.valid.next = self.is_valid.q.val();
        self.source.beat.next = self.piece.q.val();
        self.is_valid.d.next = self.sink.valid.val();
        self.starts.next = self.now.q.val().slot.has_byte
            && !self.is_beaten.q.val()
            && (self.now.q.val().best.length > 3
                || (self.now.q.val().best.length == 3 && self.follows_literal.q.val()));
        self.grows.next =
            self.now.q.val().best.length > 1 && self.now.q.val().best.offset == self.offset.q.val();
        self.ends.next = (!self.grows.val() && self.left.q.val() == 1) || self.is_longest.q.val();
        if self.sink.valid.val() {
            self.later.d.next = self.sink.beat.val();
            self.now.d.next = self.later.q.val();
            self.is_beaten.d.next = self.sink.beat.val().best.length
                > self.later.q.val().best.length
                && !self.later.q.val().slot.closes;
            self.piece.d.next.slot = self.now.q.val().slot;
            if self.is_matching.q.val() {
                if self.grows.val() {
                    self.left.d.next = self.now.q.val().best.length - 1;
                } else {
                    self.left.d.next = self.left.q.val() - 1;
                }
                self.excess.d.next = self.excess.q.val() + 1;
                self.is_longest.d.next = self.excess.q.val() == 254;
                self.is_matching.d.next = !self.ends.val();
                if self.ends.val() {
                    self.piece.d.next.role = Role::Last;
                } else {
                    self.piece.d.next.role = Role::Middle;
                }
                self.piece.d.next.value = bit_cast::<15, _>(self.excess.q.val());
            } else {
                self.is_matching.d.next = self.starts.val();
                self.offset.d.next = self.now.q.val().best.offset;
                self.left.d.next = self.now.q.val().best.length - 1;
                self.excess.d.next = 255.into();
                self.is_longest.d.next = false;
                if !self.now.q.val().slot.has_byte {
                    self.piece.d.next.role = Role::Nothing;
                } else if self.starts.val() {
                    self.piece.d.next.role = Role::First;
                } else {
                    self.piece.d.next.role = Role::Literal;
                }
                if self.starts.val() {
                    self.piece.d.next.value = self.now.q.val().best.offset;
                } else {
                    self.piece.d.next.value = 0.into();
                }
            }
            self.follows_literal.d.next = !self.is_matching.q.val()
                && !self.starts.val()
                && self.now.q.val().slot.has_byte
                && !self.now.q.val().slot.closes;
        }
        if self.reset.val() {
            self.is_valid.d.next = false;
            self.is_matching.d.next = false;
            self.follows_literal.d.next = false;
            self.later.d.next.slot = self.nothing.val();
            self.now.d.next.slot = self.nothing.val();
        }
    }
}
