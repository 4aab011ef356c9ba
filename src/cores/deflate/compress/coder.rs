//! Carries out the emitter's orders: looks up one or two codes, and joins them with any extra bits.

use super::builder::Kind;
use super::symbols::{Classifier, Codeword, Symbol, fixed};
use crate::stream::prelude::*;

states! {
    pub enum Deed {
        Nothing,
        Bits,
        /// Bits, and then zeros to the end of the byte.
        Aligned,
        Literal,
        Literals,
        Length,
        Distance,
        EndOfBlock,
        End,
    }
}

record! {
    pub struct Order {
        pub deed: Deed,
        pub kind: Kind,
        pub value: Bits<19>,
        pub width: Bits<5>,
        /// The first literal is in the odd bank.
        pub starts_odd: bool,
    }
}

/// Holds the Huffman code tables. A symbol's code in a block of any kind, two steps later.
#[block]
#[derive(LogicBlock, Default)]
struct Lookup {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    symbol: Signal<In, Bits<9>>,
    kind: Signal<In, Kind>,
    word: Signal<Out, Codeword>,
    learns: Signal<In, bool>,
    learnt_symbol: Signal<In, Bits<9>>,
    learnt_word: Signal<In, Codeword>,
    table: Ram<Codeword>,
    fixed: Rom<Codeword>,
    plain: Reg<Codeword>,
    chosen: Reg<Codeword>,
    is_dynamic: Reg<bool>,
}

impl Lookup {
    fn new() -> Self {
        Self { table: Ram::new(512), fixed: fixed(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Lookup {
    fn update(&mut self) {
        wire_up!(self);
        self.table.write.next = self.learns.val();
        self.table.write_address.next = bit_cast::<16, _>(self.learnt_symbol.val());
        self.table.write_data.next = self.learnt_word.val();
        self.table.read.next = self.advances.val();
        self.table.read_address.next = bit_cast::<16, _>(self.symbol.val());
        self.fixed.address.next = bit_cast::<16, _>(self.symbol.val());
        self.word.next = self.chosen.q.val();
        if self.advances.val() {
            self.plain.d.next = self.fixed.data.val();
            if self.kind.val() == Kind::Stored {
                self.plain.d.next.bits = bit_cast::<14, _>(self.symbol.val());
                self.plain.d.next.length = 8.into();
            }
            self.is_dynamic.d.next = self.kind.val() == Kind::Dynamic;
            if self.is_dynamic.q.val() {
                self.chosen.d.next = self.table.read_data.val();
            } else {
                self.chosen.d.next = self.plain.q.val();
            }
        }
    }
}

/// Turns literals and matches into their Huffman codes and extra bits. In the codes that it gives,
/// `error` without `end` asks for zeros to the end of the byte.
#[block]
#[derive(LogicBlock, Default)]
pub struct Coder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub source: Source<Code>,
    pub order: Signal<In, Order>,
    pub even: Signal<In, Bits<8>>,
    pub odd: Signal<In, Bits<8>>,
    /// Sets a symbol's dynamic code. No order that needs the old one is still on its way by then.
    pub learns: Signal<In, bool>,
    pub symbol: Signal<In, Bits<9>>,
    pub word: Signal<In, Codeword>,
    classifier: Classifier,
    first: Lookup,
    second: Lookup,
    named: Reg<Order>,
    read: Reg<Order>,
    found: Reg<Order>,
    first_symbol: Reg<Bits<9>>,
    second_symbol: Reg<Bits<8>>,
    head: Reg<Bits<19>>,
    tail: Reg<Bits<19>>,
    head_width: Reg<Bits<5>>,
    tail_width: Reg<Bits<5>>,
    deed: Reg<Deed>,
    classed: Signal<Local, Symbol>,
}

impl Coder {
    pub fn new() -> Self {
        Self { first: Lookup::new(), second: Lookup::new(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Coder {
    fn update(&mut self) {
        wire_up!(self);
        self.classifier.value.next = bit_cast::<15, _>(self.order.val().value);
        self.classifier.is_distance.next = self.order.val().deed == Deed::Distance;
        self.classed.next = self.classifier.symbol.val();
        self.first.advances.next = self.source.ready.val();
        self.first.symbol.next = self.first_symbol.q.val();
        self.first.kind.next = self.named.q.val().kind;
        self.first.learns.next = self.learns.val();
        self.first.learnt_symbol.next = self.symbol.val();
        self.first.learnt_word.next = self.word.val();
        self.second.advances.next = self.source.ready.val();
        self.second.symbol.next = bit_cast::<9, _>(self.second_symbol.q.val());
        self.second.kind.next = self.named.q.val().kind;
        self.second.learns.next = self.learns.val();
        self.second.learnt_symbol.next = self.symbol.val();
        self.second.learnt_word.next = self.word.val();

        self.source.valid.next = self.deed.q.val() != Deed::Nothing;
        self.source.beat.next.bits = (bit_cast::<32, _>(self.tail.q.val())
            << bit_cast::<4, _>(self.head_width.q.val()))
            | bit_cast::<32, _>(self.head.q.val());
        self.source.beat.next.length =
            bit_cast::<6, _>(self.head_width.q.val()) + bit_cast::<6, _>(self.tail_width.q.val());
        self.source.beat.next.end = self.deed.q.val() == Deed::End;
        self.source.beat.next.error = self.deed.q.val() == Deed::Aligned;
        if self.source.ready.val() {
            self.named.d.next = self.order.val();
            if self.order.val().deed == Deed::EndOfBlock {
                self.first_symbol.d.next = 256.into();
            } else if self.order.val().starts_odd {
                self.first_symbol.d.next = bit_cast::<9, _>(self.odd.val());
            } else {
                self.first_symbol.d.next = bit_cast::<9, _>(self.even.val());
            }
            if self.order.val().starts_odd {
                self.second_symbol.d.next = self.even.val();
            } else {
                self.second_symbol.d.next = self.odd.val();
            }
            if self.order.val().deed == Deed::Length || self.order.val().deed == Deed::Distance {
                self.first_symbol.d.next = self.classed.val().number;
                self.named.d.next.value = bit_cast::<19, _>(self.classed.val().extra);
                self.named.d.next.width = bit_cast::<5, _>(self.classed.val().width);
            }
            self.read.d.next = self.named.q.val();
            self.found.d.next = self.read.q.val();
            self.deed.d.next = self.found.q.val().deed;
            self.head.d.next = bit_cast::<19, _>(self.first.word.val().bits);
            self.head_width.d.next = bit_cast::<5, _>(self.first.word.val().length);
            self.tail.d.next = 0.into();
            self.tail_width.d.next = 0.into();
            if self.found.q.val().deed == Deed::Literals {
                self.tail.d.next = bit_cast::<19, _>(self.second.word.val().bits);
                self.tail_width.d.next = bit_cast::<5, _>(self.second.word.val().length);
            } else if self.found.q.val().deed == Deed::Length
                || self.found.q.val().deed == Deed::Distance
            {
                self.tail.d.next = bit_cast::<19, _>(self.found.q.val().value.get_bits::<13>(0));
                self.tail_width.d.next = self.found.q.val().width;
            } else if self.found.q.val().deed != Deed::Literal
                && self.found.q.val().deed != Deed::EndOfBlock
            {
                self.head.d.next = self.found.q.val().value;
                self.head_width.d.next = self.found.q.val().width;
            }
        }
        if self.reset.val() {
            self.named.d.next.deed = Deed::Nothing;
            self.read.d.next.deed = Deed::Nothing;
            self.found.d.next.deed = Deed::Nothing;
            self.deed.d.next = Deed::Nothing;
        }
    }
}
