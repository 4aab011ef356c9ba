//! The sequential algorithms.

use std::io::{BufRead, Write};

use super::List;
use super::shape::{HYBRID_ACCESSES, Policy, Words};
use super::words::{LONGEST, alphabet};
use crate::coders::software::{Reader, Writer};
use crate::stream::each_chunk;
use crate::{Error, Result};
use systole_base::error::{During, WRITING};

struct Entries<T> {
    entries: Vec<T>,
    size: usize,
    policy: Policy,
    accesses: usize,
}

impl<T: Copy + PartialEq> Entries<T> {
    /// A fixed list starts as the first of `symbols`.
    fn new(list: &List, symbols: impl Iterator<Item = T>) -> Self {
        let (size, policy) = (list.shape.size, list.shape.policy);
        let entries = symbols.take(if list.shape.grows { 0 } else { size }).collect();
        Self { entries, size, policy, accesses: 0 }
    }

    fn rank(&self, symbol: T) -> Option<usize> {
        const RUN: usize = 32;
        // A run is tested without a branch, which the compiler makes a few vector instructions.
        let holds = |run: &[T]| run.iter().fold(false, |found, entry| found | (*entry == symbol));
        let start = RUN * self.entries.chunks(RUN).position(holds)?;
        Some(start + self.entries[start..].iter().position(|entry| *entry == symbol)?)
    }

    /// Uses the entry at `rank`.
    #[inline(always)]
    fn promote(&mut self, rank: usize) -> T {
        let target = match self.policy {
            Policy::MoveToFront => 0,
            Policy::Hybrid if self.accesses < HYBRID_ACCESSES => 0,
            Policy::Transpose | Policy::Hybrid => rank.saturating_sub(1),
            Policy::Ahead(places) => rank.saturating_sub(places),
        };
        let symbol = self.entries[rank];
        if rank - target > 1 {
            self.entries.copy_within(target..rank, target + 1);
        } else {
            // A transposition needs no call.
            self.entries[rank] = self.entries[target];
        }
        self.entries[target] = symbol;
        self.accesses = self.accesses.saturating_add(1);
        symbol
    }

    /// A new symbol starts just past the end, and moves as any other.
    fn admit(&mut self, symbol: T) {
        self.entries.push(symbol);
        self.promote(self.entries.len() - 1);
        self.entries.truncate(self.size);
    }
}

/// The words of a bounded list, or the slots and dictionary of a hashed one.
enum Vocabulary {
    Bounded(Entries<u64>),
    Hashed(Entries<u16>, Vec<Option<u64>>),
}

fn packed(word: &[u8]) -> u64 {
    word.iter().rfold(0, |packed, byte| packed << 8 | u64::from(*byte))
}

fn is_whole(word: &[u8]) -> bool {
    word.len() == LONGEST || word.last().is_some_and(|last| !last.is_ascii_alphabetic())
}

/// CRC-16/KERMIT, scaled to the slots.
fn slot(word: &[u8], slots: usize) -> usize {
    let crc = word.iter().fold(0u16, |crc, byte| {
        let mixed = byte ^ crc as u8;
        let mixed = u16::from(mixed ^ mixed << 4);
        crc >> 8 ^ mixed << 8 ^ mixed << 3 ^ mixed >> 4
    });
    (usize::from(crc) * slots) >> 16
}

impl Vocabulary {
    fn new(list: &List) -> Self {
        match list.words {
            Words::Hashed => Self::Hashed(Entries::new(list, 0..), vec![None; list.shape.size]),
            _ => Self::Bounded(Entries::new(list, std::iter::empty())),
        }
    }

    fn rank(&self, word: &[u8]) -> Option<usize> {
        match self {
            Self::Bounded(words) => words.rank(packed(word)),
            Self::Hashed(slots, words) => {
                let slot = slot(word, words.len());
                (words[slot] == Some(packed(word))).then(|| slots.rank(slot as u16))?
            }
        }
    }

    /// Uses the word at `rank`, if there is one.
    fn promote(&mut self, rank: usize) -> Option<u64> {
        match self {
            Self::Bounded(words) => (rank < words.entries.len()).then(|| words.promote(rank)),
            Self::Hashed(slots, words) => {
                (rank < words.len()).then(|| words[usize::from(slots.promote(rank))])?
            }
        }
    }

    fn admit(&mut self, word: &[u8]) {
        match self {
            Self::Bounded(words) => words.admit(packed(word)),
            Self::Hashed(slots, words) => words[slot(word, slots.size)] = Some(packed(word)),
        }
    }
}

pub fn encode(list: &List, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::new(list.tail(), output);
    match list.words {
        Words::Bytes => encode_bytes(list, input, &mut writer)?,
        _ => encode_words(list, input, &mut writer)?,
    }
    writer.finish()
}

pub fn decode(list: &List, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut reader = Reader::new(list.tail(), input);
    match list.words {
        Words::Bytes => decode_bytes(list, &mut reader, output),
        _ => decode_words(list, &mut reader, output),
    }
}

fn encode_bytes(list: &List, input: &mut dyn BufRead, writer: &mut Writer) -> Result<()> {
    let (mut bytes, mut offset) = (Entries::new(list, 0..=u8::MAX), 0u64);
    each_chunk(input, |chunk| {
        for byte in chunk.iter().copied() {
            match bytes.rank(byte) {
                Some(rank) => writer.put(rank).map(|()| _ = bytes.promote(rank))?,
                None if list.shape.grows => {
                    writer.put(bytes.entries.len()).and_then(|()| writer.put(byte.into()))?;
                    bytes.admit(byte);
                }
                None => {
                    return Err(Error::Data(format!(
                        "byte {byte} at offset {offset} is outside the alphabet: a fixed list of {} \
                         holds only the bytes below that; `size=256` or `list=growing` takes any",
                        bytes.size
                    )));
                }
            }
            offset += 1;
        }
        Ok(())
    })
}

const NO_ENTRY: &str = "it names an entry that the list does not have";
const NO_SPELLING: &str = "it ends just after an escape";

fn decode_bytes(list: &List, reader: &mut Reader, output: &mut dyn Write) -> Result<()> {
    let mut bytes = Entries::new(list, 0..=u8::MAX);
    while let Some(rank) = reader.get()? {
        let byte = if rank < bytes.entries.len() {
            bytes.promote(rank)
        } else if rank == bytes.entries.len() {
            let byte = reader.get()?.ok_or_else(|| reader.damaged(NO_SPELLING))? as u8;
            bytes.admit(byte);
            byte
        } else {
            return Err(reader.damaged(NO_ENTRY));
        };
        output.write_all(&[byte]).during(WRITING)?;
    }
    Ok(())
}

fn encode_words(list: &List, input: &mut dyn BufRead, writer: &mut Writer) -> Result<()> {
    let mut symbols = [0; 256];
    alphabet()
        .into_iter()
        .enumerate()
        .for_each(|(symbol, byte)| symbols[usize::from(byte)] = symbol);
    let spell = |word: &[u8], writer: &mut Writer| {
        writer.put(0)?;
        word.iter().try_for_each(|byte| writer.put(symbols[usize::from(*byte)]))
    };
    let (mut vocabulary, mut word) = (Vocabulary::new(list), Vec::new());
    each_chunk(input, |chunk| {
        for byte in chunk {
            word.push(*byte);
            if is_whole(&word) {
                match vocabulary.rank(&word) {
                    Some(rank) => writer.put(rank + 1).map(|()| _ = vocabulary.promote(rank))?,
                    None => spell(&word, writer).map(|()| vocabulary.admit(&word))?,
                }
                word.clear();
            }
        }
        Ok(())
    })?;
    if word.is_empty() { Ok(()) } else { spell(&word, writer) }
}

fn decode_words(list: &List, reader: &mut Reader, output: &mut dyn Write) -> Result<()> {
    let (alphabet, mut vocabulary, mut word) = (alphabet(), Vocabulary::new(list), Vec::new());
    while let Some(code) = reader.get()? {
        if let Some(rank) = code.checked_sub(1) {
            let bytes =
                vocabulary.promote(rank).ok_or_else(|| reader.damaged(NO_ENTRY))?.to_le_bytes();
            let length = (1..LONGEST).find(|length| is_whole(&bytes[..*length])).unwrap_or(LONGEST);
            output.write_all(&bytes[..length]).during(WRITING)?;
            continue;
        }
        word.clear();
        while !is_whole(&word) {
            let byte = match reader.get()? {
                Some(symbol) => {
                    *alphabet.get(symbol).ok_or_else(|| reader.damaged("it spells no byte"))?
                }
                None if word.is_empty() => return Err(reader.damaged(NO_SPELLING)),
                None => return Ok(()),
            };
            word.push(byte);
            output.write_all(&[byte]).during(WRITING)?;
        }
        vocabulary.admit(&word);
    }
    Ok(())
}
