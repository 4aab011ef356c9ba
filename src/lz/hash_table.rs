//! A hash table that takes a position in every lane.
//!
//! ```text
//! lanes ─▶ hash ─▶ one lane for each bank ─▶ banks ─▶ back to their lanes
//! ```

use super::Search;
use super::chunk::Lookahead;
use super::hash_bank::{Candidate, HashBank, Key};
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    /// The bank that a lane goes to.
    struct Route {
        valid: bool,
        bank: Bits<5>,
    }
}

record! {
    struct Hash {
        route: Route,
        key: Key,
    }
}

/// Hashes the bytes from one position on.
#[block]
#[derive(LogicBlock, Default)]
struct Hasher {
    bytes: Signal<In, Bytes<8>>,
    bank: Signal<Out, Bits<5>>,
    key: Signal<Out, Key>,
    /// For each bit of the hash, a mask of the input bits that are XORed to give it.
    masks: Vec<Setting<Bits<64>>>,
    /// A hash has a bank, a row, a column and a tag, from its lowest bit up.
    row_shift: Setting<Bits<5>>,
    column_shift: Setting<Bits<5>>,
    tag_shift: Setting<Bits<5>>,
    hash: Signal<Local, Bits<24>>,
}

impl Hasher {
    fn new(search: Search, hashed: usize) -> Self {
        let mask = |bit: usize| Setting::new(Search::hash_mask(hashed, bit).into());
        let shift = |below: usize| Setting::of(below.ilog2() as usize);
        Self {
            masks: (0..search.hash_bits()).map(mask).collect(),
            row_shift: shift(search.banks),
            column_shift: shift(search.banks * search.rows),
            tag_shift: shift(search.slots),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Hasher {
    fn update(&mut self) {
        self.hash.next = 0.into();
        for i in 0..self.masks.len() {
            self.hash.next = self.hash.val().replace_bit(
                i,
                (bits_as::<Bits<64>>(self.bytes.val()) & self.masks[i].val()).xor(),
            );
        }
        self.bank.next =
            bit_cast::<5, 24>(self.hash.val() & !(!bits::<24>(0) << self.row_shift.val()));
        self.key.next.row = bit_cast::<9, 24>(
            (self.hash.val() & !(!bits::<24>(0) << self.column_shift.val()))
                >> self.row_shift.val(),
        );
        self.key.next.column = bit_cast::<5, 24>(
            (self.hash.val() & !(!bits::<24>(0) << self.tag_shift.val()))
                >> self.column_shift.val(),
        );
        self.key.next.tag = bit_cast::<3, 24>(self.hash.val() >> self.tag_shift.val());
    }
}

record! {
    /// What a bank is asked.
    struct Request {
        valid: bool,
        key: Key,
        lane: Bits<4>,
    }
}

/// Finds where the bytes from each lane on were last seen. Of the lanes that want the same bank, only
/// the last is looked up and entered.
#[block]
#[derive(LogicBlock, Default)]
pub struct HashTable<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub ahead: Signal<In, Lookahead>,
    /// The position of the beat that has reached the banks.
    pub position: Signal<In, Bits<16>>,
    /// That beat is its packet's last.
    pub ends_packet: Signal<In, bool>,
    pub candidates: Signal<Out, Lanes<Candidate, N>>,
    /// The number of bytes that are hashed, less one.
    last_hashed: Setting<Bits<3>>,
    hashers: Vec<Hasher>,
    hashes: Reg<Lanes<Hash, N>>,
    /// `hashes` a step later, less the lanes that lost their bank.
    winners: Reg<Lanes<Hash, N>>,
    requests: Vec<Reg<Request>>,
    banks: Vec<HashBank>,
    routes: Delay<Lanes<Route, N>>,
    answers: Reg<Lanes<Candidate, N>>,
    request: Signal<Local, Request>,
    bank: Signal<Local, Bits<5>>,
}

/// The steps from `ahead` to the banks.
pub const STEPS_TO_BANKS: usize = 3;
/// The steps from `ahead` to `candidates`.
pub const STEPS_TO_CANDIDATES: usize = STEPS_TO_BANKS + HashBank::LATENCY + 1;

impl<const N: usize> HashTable<N> {
    pub fn new(search: Search, hashed: usize) -> Self {
        Self {
            last_hashed: Setting::of(hashed - 1),
            hashers: (0..N).map(|_| Hasher::new(search, hashed)).collect(),
            requests: many(search.banks),
            banks: (0..search.banks).map(|_| HashBank::new(search)).collect(),
            routes: Delay::new(1 + HashBank::LATENCY).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for HashTable<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.candidates.next = self.answers.q.val();
        self.routes.advances.next = self.advances.val();
        for i in 0..N {
            for j in 0..8 {
                self.hashers[i].bytes.next[j] = self.ahead.val().bytes[i + j];
            }
            self.routes.data_in.next[i] = self.winners.q.val()[i].route;
        }
        for b in 0..self.banks.len() {
            self.banks[b].advances.next = self.advances.val();
            self.banks[b].looks_up.next = self.requests[b].q.val().valid;
            self.banks[b].key.next = self.requests[b].q.val().key;
            self.banks[b].position.next =
                self.position.val() | bit_cast::<16, 4>(self.requests[b].q.val().lane);
            self.banks[b].ends_packet.next = self.ends_packet.val();
        }

        for b in 0..self.banks.len() {
            self.request.next = bits_as::<Request>(false);
            for i in 0..N {
                if self.winners.q.val()[i].route.valid
                    && self.winners.q.val()[i].route.bank == b.to_bits::<5>()
                {
                    self.request.next.valid = true;
                    self.request.next.key = bits_as::<Key>(
                        bits_as::<Bits<17>>(self.request.val().key)
                            | bits_as::<Bits<17>>(self.winners.q.val()[i].key),
                    );
                    self.request.next.lane = self.request.val().lane | i.to_bits::<4>();
                }
            }
            if self.advances.val() {
                self.requests[b].d.next = self.request.val();
            }
            if self.reset.val() {
                self.requests[b].d.next.valid = false;
            }
        }

        for i in 0..N {
            self.bank.next = self.routes.data_out.val()[i].bank;
            if self.advances.val() {
                self.hashes.d.next[i].route.valid = self.ahead.val().in_block.get_bit(i)
                    && (self.ahead.val().in_block >> self.last_hashed.val()).get_bit(i);
                self.hashes.d.next[i].route.bank = self.hashers[i].bank.val();
                self.hashes.d.next[i].key = self.hashers[i].key.val();

                self.winners.d.next[i] = self.hashes.q.val()[i];
                if !self.hashes.q.val()[i].key.tag.any() {
                    self.winners.d.next[i].key.tag = 1.into();
                }
                for later in 0..N {
                    if later > i
                        && self.hashes.q.val()[later].route.valid
                        && self.hashes.q.val()[later].route.bank
                            == self.hashes.q.val()[i].route.bank
                    {
                        self.winners.d.next[i].route.valid = false;
                    }
                }

                self.answers.d.next[i] = self.banks[self.bank.val().index()].candidate.val();
                if !self.routes.data_out.val()[i].valid {
                    self.answers.d.next[i].found = false;
                }
            }
            if self.reset.val() {
                self.hashes.d.next[i].route.valid = false;
                self.winners.d.next[i].route.valid = false;
                self.answers.d.next[i].found = false;
            }
        }
    }
}
