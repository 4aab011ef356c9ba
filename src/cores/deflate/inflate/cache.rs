//! Remembers the matches of the present codes by their first bits, so that most take one cycle.
//!
//! New codes start a new epoch, and an entry counts only in its own. While codes are built, the cache
//! is swept, so that no entry lasts until its epoch comes round again.

use super::shifters::Jump;
use crate::stream::prelude::*;

/// The widest key.
pub const KEY: usize = 11;
/// The epoch of an empty entry. The present epoch never has this value.
const NEVER: u64 = 15;

record! {
    pub struct CachedMatch {
        /// The match's length less three.
        pub length: Bits<8>,
        pub distance_symbol: Bits<5>,
        /// The match's bits before the extra bits of its distance.
        pub prefix: Bits<4>,
        /// All the match's bits.
        pub total: Jump,
    }
}

record! {
    struct Entry {
        found: CachedMatch,
        epoch: Bits<4>,
    }
}

/// A direct-mapped cache from the first bits of the window to the match that starts with them.
#[block]
#[derive(LogicBlock, Default)]
pub struct MatchCache {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub moves: Signal<In, bool>,
    pub next_window: Signal<In, Bits<16>>,
    pub window: Signal<In, Bits<16>>,
    /// A match may be taken in this cycle.
    pub is_wanted: Signal<In, bool>,
    pub hits: Signal<Out, bool>,
    pub found: Signal<Out, CachedMatch>,
    /// Enters a match whose prefix is no longer than a key. It is written under `key`, and then
    /// under every other key with the same prefix, until the next match is entered.
    pub learns: Signal<In, bool>,
    pub key: Signal<In, Bits<KEY>>,
    pub learnt: Signal<In, CachedMatch>,
    /// High for at least 256 cycles before each renewal.
    pub sweeps: Signal<In, bool>,
    pub renews: Signal<In, bool>,
    key_mask: Setting<Bits<KEY>>,
    entries: Ram<Entry>,
    epoch: Reg<Bits<4>>,
    swept: Reg<Bits<KEY>>,
    /// The whole cache has been swept since the reset.
    is_clean: Reg<bool>,
    writes: Reg<bool>,
    address: Reg<Bits<KEY>>,
    /// The bits in which the address being written differs from the key that was seen.
    flips: Reg<Bits<KEY>>,
    /// The lowest bit above the prefix, by which `flips` counts up.
    spacing: Reg<Bits<12>>,
    entry: Reg<Entry>,
    /// These three record the cache's state when the window was looked up. An entry that was being
    /// written then cannot be trusted.
    was_clean: Reg<bool>,
    was_writing: Reg<bool>,
    written: Reg<Bits<KEY>>,
    /// `terms` and `is_hit` are kept, so that a hit takes only two levels of logic after the RAM.
    terms: Keep<Bits<3>>,
    is_hit: Keep<bool>,
    next_flips: Signal<Local, Bits<12>>,
}

impl MatchCache {
    pub fn new(key_bits: usize) -> Self {
        let (key_mask, entries) = (Setting::of((1 << key_bits) - 1), Ram::new(1 << key_bits));
        Self { key_mask, entries, ..Self::default() }
    }
}

#[hdl]
impl Logic for MatchCache {
    fn update(&mut self) {
        wire_up!(self);
        self.entries.read.next = self.moves.val();
        self.entries.read_address.next = self.next_window.val();
        if self.moves.val() {
            self.was_clean.d.next = self.is_clean.q.val();
            self.was_writing.d.next = self.writes.q.val();
            self.written.d.next = self.address.q.val();
        }
        self.found.next = self.entries.read_data.val().found;
        self.terms.data_in.next = cat!(
            self.is_wanted.val()
                && self.was_clean.q.val()
                && !(self.was_writing.q.val()
                    && self.written.q.val()
                        == bit_cast::<KEY, 16>(self.window.val()) & self.key_mask.val()),
            self.entries.read_data.val().epoch >> 2 == self.epoch.q.val() >> 2,
            self.entries.read_data.val().epoch & 3 == self.epoch.q.val() & 3
        );
        self.is_hit.data_in.next = self.terms.data_out.val().all();
        self.hits.next = self.is_hit.data_out.val();

        self.entries.write.next = self.writes.q.val();
        self.entries.write_address.next = bit_cast::<16, KEY>(self.address.q.val());
        self.entries.write_data.next = self.entry.q.val();
        self.next_flips.next = bit_cast::<12, KEY>(self.flips.q.val()) + self.spacing.q.val();
        self.flips.d.next = bit_cast::<KEY, 12>(self.next_flips.val()) & self.key_mask.val();
        self.address.d.next = self.address.q.val() ^ self.flips.q.val() ^ self.flips.d.val();
        self.writes.d.next = self.writes.q.val()
            && self.entry.q.val().epoch != NEVER
            && !(self.next_flips.val() & !bit_cast::<12, KEY>(self.key_mask.val())).any();
        if self.sweeps.val() || !self.is_clean.q.val() {
            self.writes.d.next = true;
            self.address.d.next = self.swept.q.val();
            self.entry.d.next.epoch = NEVER.into();
            self.swept.d.next = (self.swept.q.val() + 1) & self.key_mask.val();
            if self.swept.q.val() == self.key_mask.val() {
                self.is_clean.d.next = true;
            }
        } else if self.learns.val() {
            self.writes.d.next = true;
            self.address.d.next = self.key.val() & self.key_mask.val();
            self.flips.d.next = 0.into();
            self.spacing.d.next = bits::<12>(1) << self.learnt.val().prefix;
            self.entry.d.next.found = self.learnt.val();
            self.entry.d.next.epoch = self.epoch.q.val();
        }
        if self.renews.val() {
            self.epoch.d.next = self.epoch.q.val() + 1;
            if self.epoch.q.val() == NEVER - 1 {
                self.epoch.d.next = 0.into();
            }
        }

        if self.reset.val() {
            self.epoch.d.next = 0.into();
            self.swept.d.next = 0.into();
            self.is_clean.d.next = false;
            self.was_clean.d.next = false;
            self.writes.d.next = false;
        }
    }
}
