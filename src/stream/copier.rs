//! The back end of an LZ77 decoder: copies from what it has written, at a byte a cycle.

use super::SkidBuffer;
use super::prelude::*;

record! {
    /// A copy, which may be empty, and then perhaps a literal; or, with `end`, the end of the packet.
    pub struct Phrase {
        /// The distance less one.
        pub offset: Bits<15>,
        pub length: Bits<9>,
        pub literal: Bits<8>,
        pub has_literal: bool,
        pub end: bool,
        pub error: bool,
    }
}

record! {
    /// One byte of a phrase.
    struct WindowAccess {
        offset: Bits<15>,
        literal: Bits<8>,
        copies: bool,
        end: bool,
        error: bool,
    }
}

/// Turns each copy into a read of the window for each of its bytes.
#[block]
#[derive(LogicBlock, Default)]
struct Expander {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Phrase>,
    source: Source<WindowAccess>,
    held: Reg<Phrase>,
    holding: Reg<bool>,
    /// The present step is the phrase's last.
    finishes: Reg<bool>,
}

stage!(Expander: Phrase => WindowAccess);

#[hdl]
impl Logic for Expander {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() && self.finishes.q.val();
        self.source.valid.next = self.holding.q.val();
        self.source.beat.next.offset = self.held.q.val().offset;
        self.source.beat.next.literal = self.held.q.val().literal;
        self.source.beat.next.copies =
            !self.held.q.val().end && (!self.finishes.q.val() || !self.held.q.val().has_literal);
        self.source.beat.next.end = self.held.q.val().end;
        self.source.beat.next.error = self.held.q.val().error;
        if self.source.ready.val() && self.finishes.q.val() {
            self.held.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
            self.finishes.d.next = !self.sink.valid.val()
                || self.sink.beat.val().end
                || self.sink.beat.val().length == bits::<9>(0) + !self.sink.beat.val().has_literal;
        } else if self.source.ready.val() {
            self.held.d.next.length = self.held.q.val().length - 1;
            self.finishes.d.next =
                self.held.q.val().length == bits::<9>(1) + !self.held.q.val().has_literal;
        }
        if self.reset.val() {
            self.holding.d.next = false;
            self.finishes.d.next = true;
        }
    }
}

states! {
    /// Where a byte comes from. The last three bytes have not reached the RAM, and so are in
    /// registers.
    enum Origin { Nowhere, Literal, Newest, Second, Third, Stored, End }
}

record! {
    struct Fetch {
        origin: Origin,
        /// With `End`, its lowest bit says whether the packet has failed.
        literal: Bits<8>,
    }
}

/// Reads and writes the window. It fails a packet that reaches back beyond its start, so no earlier
/// packet's bytes can show.
#[block]
#[derive(LogicBlock, Default)]
struct Window {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<WindowAccess>,
    source: Source<Token<8>>,
    /// The window's size.
    size: Setting<Bits<16>>,
    /// The RAM's size less one.
    mask: Setting<Bits<16>>,
    bytes: Ram<Bits<8>>,
    /// The address of the next byte that enters.
    place: Reg<Bits<16>>,
    /// The address of the next byte that is stored.
    stored_place: Reg<Bits<16>>,
    /// The packet's bytes so far, up to the window's size.
    filled: Reg<Bits<16>>,
    address: Reg<Bits<16>>,
    asked: Reg<Fetch>,
    read: Reg<Fetch>,
    fetched: Reg<Fetch>,
    is_too_far: Reg<bool>,
    failed: Reg<bool>,
    stored: Reg<Bits<8>>,
    newest: Reg<Bits<8>>,
    second: Reg<Bits<8>>,
    third: Reg<Bits<8>>,
    shown: Reg<Fetch>,
    stores: Reg<bool>,
}

stage!(Window: WindowAccess => Token<8>);

#[hdl]
impl Logic for Window {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.shown.q.val().origin != Origin::Nowhere;
        self.source.beat.next.data = self.newest.q.val();
        self.source.beat.next.end = self.shown.q.val().origin == Origin::End;
        self.source.beat.next.error = self.shown.q.val().literal.get_bit(0);
        self.bytes.read.next = self.source.ready.val();
        self.bytes.read_address.next = self.address.q.val();
        self.bytes.write.next = self.stores.q.val();
        self.bytes.write_address.next = self.stored_place.q.val();
        self.bytes.write_data.next = self.newest.q.val();
        if self.stores.q.val() {
            self.stored_place.d.next = (self.stored_place.q.val() + 1) & self.mask.val();
        }
        self.stores.d.next = false;

        if self.source.ready.val() {
            self.address.d.next = (self.place.q.val()
                + !bit_cast::<16, _>(self.sink.beat.val().offset))
                & self.mask.val();
            self.is_too_far.d.next = self.sink.valid.val()
                && self.sink.beat.val().copies
                && bit_cast::<16, _>(self.sink.beat.val().offset) >= self.filled.q.val();
            if self.sink.beat.val().end {
                self.asked.d.next.literal = bits::<8>(0) + self.sink.beat.val().error;
            } else {
                self.asked.d.next.literal = self.sink.beat.val().literal;
            }
            if !self.sink.valid.val() {
                self.asked.d.next.origin = Origin::Nowhere;
            } else if self.sink.beat.val().end {
                self.asked.d.next.origin = Origin::End;
            } else if !self.sink.beat.val().copies {
                self.asked.d.next.origin = Origin::Literal;
            } else if self.sink.beat.val().offset == 0 {
                self.asked.d.next.origin = Origin::Newest;
            } else if self.sink.beat.val().offset == 1 {
                self.asked.d.next.origin = Origin::Second;
            } else if self.sink.beat.val().offset == 2 {
                self.asked.d.next.origin = Origin::Third;
            } else {
                self.asked.d.next.origin = Origin::Stored;
            }
            if self.sink.valid.val() && self.sink.beat.val().end {
                self.filled.d.next = 0.into();
            } else if self.sink.valid.val() {
                self.place.d.next = (self.place.q.val() + 1) & self.mask.val();
                if self.filled.q.val() != self.size.val() {
                    self.filled.d.next = self.filled.q.val() + 1;
                }
            }
            self.read.d.next = self.asked.q.val();
            self.failed.d.next = self.asked.q.val().origin != Origin::End
                && (self.failed.q.val() || self.is_too_far.q.val());
            if self.asked.q.val().origin == Origin::End {
                self.read.d.next.literal =
                    bits::<8>(0) + (self.asked.q.val().literal.get_bit(0) || self.failed.q.val());
            }
            self.fetched.d.next = self.read.q.val();
            self.stored.d.next = self.bytes.read_data.val();
            self.shown.d.next = self.fetched.q.val();
            if self.fetched.q.val().origin != Origin::Nowhere
                && self.fetched.q.val().origin != Origin::End
            {
                self.second.d.next = self.newest.q.val();
                self.third.d.next = self.second.q.val();
                self.stores.d.next = true;
                if self.fetched.q.val().origin == Origin::Literal {
                    self.newest.d.next = self.fetched.q.val().literal;
                } else if self.fetched.q.val().origin == Origin::Second {
                    self.newest.d.next = self.second.q.val();
                } else if self.fetched.q.val().origin == Origin::Third {
                    self.newest.d.next = self.third.q.val();
                } else if self.fetched.q.val().origin == Origin::Stored {
                    self.newest.d.next = self.stored.q.val();
                } else {
                    self.newest.d.next = self.newest.q.val();
                }
            }
            // A failed packet gives zeros, which keeps the two places in step.
            if (self.failed.q.val() || self.is_too_far.q.val())
                && self.asked.q.val().origin != Origin::Nowhere
                && self.asked.q.val().origin != Origin::End
            {
                self.read.d.next.origin = Origin::Literal;
                self.read.d.next.literal = 0.into();
            }
        }
        if self.reset.val() {
            self.place.d.next = 0.into();
            self.stored_place.d.next = 0.into();
            self.filled.d.next = 0.into();
            self.is_too_far.d.next = false;
            self.failed.d.next = false;
            self.stores.d.next = false;
            self.asked.d.next.origin = Origin::Nowhere;
            self.read.d.next.origin = Origin::Nowhere;
            self.fetched.d.next.origin = Origin::Nowhere;
            self.shown.d.next.origin = Origin::Nowhere;
        }
    }
}

/// A copier for distances up to `window`, which is at most 32,768.
pub fn copier(window: usize) -> Pipeline<Phrase, Token<8>> {
    let depth = window.max(8).next_power_of_two();
    let window = Window {
        size: Setting::of(window),
        mask: Setting::of(depth - 1),
        bytes: Ram::new(depth),
        ..Window::default()
    };
    Pipeline::of("expander", Expander::default())
        .then("window", window)
        .then("copy_skid", SkidBuffer::default())
}
