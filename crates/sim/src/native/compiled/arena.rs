//! The one block of memory that compiled code reads and writes.

use std::collections::HashMap;

/// The bytes that a loop treats in one pass.
pub const VECTOR: usize = 32;

/// Which of a routine's four pointers into the arena an address counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// The start of the arena.
    Common,
    /// The bank with the registers' present values.
    Now,
    /// The bank that takes their next values. The two change places at each edge.
    Next,
    /// The delay lines' window, which moves down a word at each edge.
    Ring,
}

impl Base {
    pub const ALL: [Self; 4] = [Self::Common, Self::Now, Self::Next, Self::Ring];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Base,
    pub offset: isize,
}

impl Address {
    pub fn plus(self, bytes: isize) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }

    /// The same register in the present bank.
    pub fn now(self) -> Self {
        Self { base: Base::Now, ..self }
    }

    /// The same register in the next bank.
    pub fn next(self) -> Self {
        Self { base: Base::Next, ..self }
    }
}

/// A RAM or a table. Only an arena makes one, so that any index under its mask is inside the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Array {
    start: Address,
    size: usize,
    length: usize,
}

impl Array {
    pub fn start(self) -> Address {
        self.start
    }

    pub fn element(self, index: usize) -> Address {
        self.start.plus((index * self.size) as isize)
    }

    /// The bytes of an element.
    pub fn size(self) -> usize {
        self.size
    }

    /// The bytes of all its elements, the spare one too.
    pub fn bytes(self) -> usize {
        (self.length + 1) * self.size
    }

    /// Back ends must apply this to the index at every access.
    pub fn index_mask(self) -> u64 {
        self.length as u64 - 1
    }

    /// The index of an element past the last, which takes the writes that are not enabled.
    pub fn spare(self) -> u64 {
        self.length as u64
    }
}

/// The fewest bytes, of 1, 2, 4 or 8, that hold `width` bits.
pub fn size_of_width(width: u32) -> usize {
    width.div_ceil(8).next_power_of_two() as usize
}

/// The bytes of a word that holds `width` bits.
pub fn size_of_word(width: u32) -> usize {
    size_of_width(width).max(4)
}

/// A line of the arena, aligned for vectors and cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; 64]);

#[derive(Default)]
pub struct Arena {
    lines: Vec<Line>,
    used: usize,
    /// The constants that have been placed, so that each is placed only once.
    constants: HashMap<Vec<u8>, Address>,
}

impl Arena {
    pub fn used(&self) -> usize {
        self.used
    }

    #[inline]
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: a line is 64 bytes with nothing between or after them, and `used` is within the lines.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.used) }
    }

    /// Frees all that was placed since `used` bytes were.
    pub fn truncate(&mut self, used: usize) {
        self.used = self.used.min(used);
        self.constants.retain(|_, home| (home.offset as usize) < used);
    }

    pub fn place(&mut self, alignment: usize, bytes: &[u8]) -> Address {
        let start = self.used.next_multiple_of(alignment);
        self.used = start + bytes.len();
        self.lines.resize(self.used.div_ceil(size_of::<Line>()), Line([0; 64]));
        self.bytes()[start..].copy_from_slice(bytes);
        Address { base: Base::Common, offset: start as isize }
    }

    pub fn word(&mut self, value: u64) -> Address {
        self.place(8, &value.to_le_bytes())
    }

    /// A word of the size for `width` bits.
    pub fn word_of(&mut self, width: u32, value: u64) -> Address {
        let size = size_of_word(width);
        self.place(size, &value.to_le_bytes()[..size])
    }

    /// Room for what one pass of a loop holds in a register.
    pub fn register(&mut self) -> Address {
        self.place(VECTOR, &[0; VECTOR])
    }

    /// Lanes of `size` bytes, in whole passes, with a pass to spare at both ends.
    pub fn vector(&mut self, size: usize, lanes: &[u64]) -> Address {
        let mut bytes = [vec![0; VECTOR], packed(size, lanes)].concat();
        bytes.resize(bytes.len().next_multiple_of(VECTOR) + VECTOR, 0);
        self.place(VECTOR, &bytes).plus(VECTOR as isize)
    }

    pub fn ram(&mut self, width: u32, words: &[u64]) -> Array {
        Self::array(width, words, |bytes| self.place(8, &bytes))
    }

    pub fn table(&mut self, width: u32, words: &[u64]) -> Array {
        Self::array(width, words, |bytes| self.constant(8, bytes))
    }

    fn array(width: u32, words: &[u64], place: impl FnOnce(Vec<u8>) -> Address) -> Array {
        let (size, length) = (size_of_width(width), words.len().next_power_of_two());
        let mut bytes = packed(size, words);
        bytes.resize((length + 1) * size, 0);
        Array { start: place(bytes), size, length }
    }

    /// One pass's worth of lanes of `size` bytes, each with `value`.
    pub fn splat(&mut self, value: u64, size: usize) -> Address {
        self.constant(VECTOR, packed(size, &[value]).repeat(VECTOR / size))
    }

    pub fn constant(&mut self, alignment: usize, bytes: Vec<u8>) -> Address {
        if let Some(home) = self.constants.get(&bytes) {
            return *home;
        }
        let home = self.place(alignment, &bytes);
        self.constants.insert(bytes, home);
        home
    }
}

fn packed(size: usize, values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)).collect()
}
