//! Checks a block's elements against its length, and finds its end or its first fault.

use super::super::format::Format;
use super::super::{End, Lz4OrSnappy};
use super::element::Element;
use crate::stream::prelude::*;

record! {
    /// A good element, or nothing, or the end of a block.
    pub struct Checked<const N: usize> {
        pub literals: Bytes<N>,
        pub literal_count: Bits<5>,
        /// The element starts a match at another distance than the match before. `offset` is that
        /// distance less one.
        pub is_new_offset: bool,
        pub offset: Bits<16>,
        pub copied: Bits<8>,
        pub ends: bool,
        /// With `ends`: the block has failed.
        pub fails: bool,
    }
}

record! {
    pub struct Verdict {
        /// High for one cycle, when all of a block has been read.
        pub is_given: bool,
        pub has_failed: bool,
        /// The number of bytes that an LZ4 block has decoded to.
        pub bytes: Bits<24>,
    }
}

record! {
    /// The block's decoded bytes before an element, after its literals, and after all of it.
    struct Extent {
        before: Bits<33>,
        middle: Bits<33>,
        after: Bits<33>,
    }
}

record! {
    struct Findings {
        /// The block has all its bytes before the element.
        is_complete: bool,
        /// The block has all its bytes after the element's literals.
        completes: bool,
        is_too_long: bool,
        has_bad_distance: bool,
    }
}

/// Passes a block's elements up to its end or its first fault, and drops the rest.
#[block]
#[derive(LogicBlock, Default)]
pub struct ElementChecker<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub element: Signal<In, Element<N>>,
    pub is_independent: Signal<In, bool>,
    pub checked: Signal<Out, Checked<N>>,
    pub verdict: Signal<Out, Verdict>,
    /// A mask of a count's bits; zero if blocks have no limit.
    count_mask: Setting<Bits<33>>,
    /// A block must decode to exactly its limit, as in Snappy.
    is_exact: Setting<bool>,
    /// A block ends at its limit, whatever follows.
    ends_at_limit: Setting<bool>,
    produced: Reg<Bits<33>>,
    counted: Reg<Element<N>>,
    extent: Reg<Extent>,
    compared: Reg<Element<N>>,
    findings: Reg<Findings>,
    compared_bytes: Reg<Bits<24>>,
    is_dropping: Reg<bool>,
    has_dropped_copy: Reg<bool>,
    /// The distance of the latest match that has passed.
    distance: Reg<Bits<17>>,
    result: Reg<Checked<N>>,
    judged: Reg<Verdict>,
    added: Signal<Local, Bits<9>>,
    limit: Signal<Local, Bits<33>>,
    /// The literals complete the stream, so what seems a copy after them lies beyond its end.
    drops_copy: Signal<Local, bool>,
    ends_well: Signal<Local, bool>,
    fails: Signal<Local, bool>,
}

impl<const N: usize> ElementChecker<N> {
    pub fn new(core: Lz4OrSnappy) -> Self {
        let count_bits = match (core.format, core.is_raw) {
            (Format::Lz4, true) => 0,
            (Format::Lz4, false) => 24,
            (Format::Snappy, true) => 33,
            (Format::Snappy, false) => 17,
        };
        let is_exact = core.format == Format::Snappy;
        Self {
            count_mask: Setting::of((1 << count_bits) - 1),
            is_exact: Setting::new(is_exact),
            ends_at_limit: Setting::new(is_exact && core.is_raw && core.end == End::Stream),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for ElementChecker<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.checked.next = self.result.q.val();
        self.verdict.next = self.judged.q.val();

        self.added.next = bit_cast::<9, 5>(self.element.val().literal_count)
            + bit_cast::<9, 8>(self.element.val().copied);
        self.counted.d.next = self.element.val();
        self.extent.d.next.before = self.produced.q.val();
        self.extent.d.next.middle = (self.produced.q.val()
            + bit_cast::<33, 5>(self.element.val().literal_count))
            & self.count_mask.val();
        self.extent.d.next.after =
            (self.produced.q.val() + bit_cast::<33, 9>(self.added.val())) & self.count_mask.val();
        if self.reset.val() || self.element.val().standing.closes {
            self.produced.d.next = 0.into();
        } else if self.element.val().standing.valid {
            self.produced.d.next = (self.produced.q.val() + bit_cast::<33, 9>(self.added.val()))
                & self.count_mask.val();
        }

        self.limit.next = bit_cast::<33, 32>(self.counted.q.val().limit) & self.count_mask.val();
        self.compared.d.next = self.counted.q.val();
        self.compared_bytes.d.next = bit_cast::<24, 33>(self.extent.q.val().before);
        self.findings.d.next.is_complete = self.extent.q.val().before == self.limit.val();
        self.findings.d.next.completes = self.extent.q.val().middle == self.limit.val();
        self.findings.d.next.is_too_long =
            self.count_mask.val().any() && self.extent.q.val().after > self.limit.val();
        // The copier checks the window, and the start of the stream.
        self.findings.d.next.has_bad_distance = self.counted.q.val().starts_match
            && (!self.counted.q.val().distance.any()
                || (self.is_independent.val()
                    && bit_cast::<33, 17>(self.counted.q.val().distance)
                        > self.extent.q.val().middle));

        self.drops_copy.next = self.ends_at_limit.val() && self.findings.q.val().completes;
        self.ends_well.next = self.compared.q.val().may_end
            && (self.findings.q.val().is_complete
                || self.has_dropped_copy.q.val()
                || !self.is_exact.val())
            && (self.compared.q.val().standing.is_at_end || self.ends_at_limit.val());
        self.fails.next = self.compared.q.val().is_malformed
            || (!self.ends_well.val()
                && (self.compared.q.val().standing.overruns
                    || (!self.drops_copy.val()
                        && (self.findings.q.val().is_too_long
                            || self.findings.q.val().has_bad_distance))));
        self.result.d.next = bits_as::<Checked<N>>(false);
        self.result.d.next.literals = self.compared.q.val().literals;
        self.result.d.next.offset = bit_cast::<16, 17>(self.compared.q.val().distance) - 1;
        if self.compared.q.val().standing.valid && !self.is_dropping.q.val() {
            if self.ends_well.val() || self.fails.val() {
                self.result.d.next.ends = true;
                self.result.d.next.fails = self.fails.val();
                self.judged.d.next.has_failed = self.fails.val();
                self.judged.d.next.bytes = self.compared_bytes.q.val();
                self.is_dropping.d.next = true;
            } else {
                self.result.d.next.literal_count = self.compared.q.val().literal_count;
                self.has_dropped_copy.d.next =
                    self.drops_copy.val() && self.compared.q.val().starts_match;
                if !self.drops_copy.val() {
                    if self.compared.q.val().starts_match {
                        self.distance.d.next = self.compared.q.val().distance;
                        self.result.d.next.is_new_offset =
                            self.compared.q.val().distance != self.distance.q.val();
                    }
                    self.result.d.next.copied = self.compared.q.val().copied;
                }
            }
        }
        self.judged.d.next.is_given = self.compared.q.val().standing.closes;
        if self.reset.val() || self.compared.q.val().standing.closes {
            self.is_dropping.d.next = false;
            self.has_dropped_copy.d.next = false;
        }

        if self.reset.val() {
            self.counted.d.next.standing.valid = false;
            self.counted.d.next.standing.closes = false;
            self.compared.d.next.standing.valid = false;
            self.compared.d.next.standing.closes = false;
            self.result.d.next.literal_count = 0.into();
            self.result.d.next.is_new_offset = false;
            self.distance.d.next = 0.into();
            self.result.d.next.copied = 0.into();
            self.result.d.next.ends = false;
            self.judged.d.next.is_given = false;
        }
    }
}
