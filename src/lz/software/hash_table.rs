//! A banked hash table in software, with the lookups that the hardware loses.

use crate::lz::Search;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Zero in an empty slot.
    tag: u8,
    position: u16,
}

pub struct HashTable {
    search: Search,
    position_mask: usize,
    /// A table for each hashed byte. The hash is linear, so it is the XOR of one entry of each.
    hashes: Vec<[u32; 256]>,
    slots: Vec<Entry>,
    /// For each bank, the slot of its latest lookup.
    latest: Vec<usize>,
    /// For each lane of the latest beat, the distance back to where its bytes were last seen,
    /// modulo the history.
    pub found: Vec<Option<usize>>,
}

impl HashTable {
    pub fn new(search: Search, hashed: usize) -> Self {
        let masks: Vec<u64> =
            (0..search.hash_bits()).map(|bit| Search::hash_mask(hashed, bit)).collect();
        let hash = |word: u64| {
            masks.iter().rfold(0, |hash, mask| hash << 1 | (word & mask).count_ones() & 1)
        };
        let of_place = |place: usize| {
            let mut table = [0; 256];
            for byte in 1..256_usize {
                let lowest = 1 << byte.trailing_zeros();
                table[byte] = match byte == lowest {
                    true => hash((byte as u64) << (8 * place)),
                    false => table[lowest] ^ table[byte - lowest],
                };
            }
            table
        };
        Self {
            search,
            position_mask: search.history() - 1,
            hashes: (0..hashed).map(of_place).collect(),
            slots: vec![Entry::default(); search.slots],
            latest: vec![0; search.banks],
            found: vec![None; search.lanes],
        }
    }

    /// Looks up and enters the beat at the start of `bytes`. Only the first `in_block` bytes are in
    /// its block.
    #[inline]
    pub fn look_up(&mut self, bytes: &[u8], in_block: usize, position: u64) {
        let Search { lanes, slots, banks, rows, .. } = self.search;
        let (mut busy_banks, slot_bits) = (0_u32, slots.trailing_zeros());
        for lane in (0..lanes).rev() {
            self.found[lane] = None;
            let parts = self.hashes.iter().zip(&bytes[lane..]);
            let hash = parts.fold(0, |hash, (table, byte)| hash ^ table[usize::from(*byte)]);
            let (slot, tag) = (hash as usize & (slots - 1), (hash >> slot_bits).max(1) as u8);
            let bank = slot & (banks - 1);
            if lane + self.hashes.len() > in_block || busy_banks >> bank & 1 == 1 {
                continue;
            }
            busy_banks |= 1 << bank;
            let position = (position + lane as u64) as u16;
            let entry = std::mem::replace(&mut self.slots[slot], Entry { tag, position });
            let latest = std::mem::replace(&mut self.latest[bank], slot);
            let collides = latest != slot && (latest ^ slot) & (banks * rows - 1) == 0;
            if entry.tag == tag && !collides {
                let distance = position.wrapping_sub(entry.position);
                self.found[lane] = Some(usize::from(distance) & self.position_mask);
            }
        }
    }
}
