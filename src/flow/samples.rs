//! Packets to try a core on.

use crate::cores::Facts;
use crate::{Core, Direction, Result};
use systole_base::random::Random;

const TEXT: &str = "In a systolic array the data moves and the cells stay. Each cell talks only to \
    the cells next to it, and all the cells step on the same clock, so the wires stay short and \
    the clock stays fast however long the array grows. A list that moves each symbol towards the \
    front gives small ranks to the symbols that come often, and small ranks take few bits. ";

/// Each packet before compression, and after it by the software.
pub struct Samples {
    pub plain: Vec<Vec<u8>>,
    pub coded: Vec<Vec<u8>>,
    /// What a decoder gives, which from a raw stream of whole blocks is more than `plain`.
    decoded: Vec<Vec<u8>>,
}

impl Samples {
    /// Packets that are too long for the core are cut to its limit, and all are folded into its samples.
    pub fn of(core: &Core, mut plain: Vec<Vec<u8>>) -> Result<Self> {
        let facts = core.facts();
        for packet in &mut plain {
            *packet = facts.sample.fold(&packet[..packet.len().min(facts.longest_packet)]);
        }
        let coded: Vec<Vec<u8>> =
            plain.iter().map(|packet| compressed(core, packet)).collect::<Result<_>>()?;
        let mut decoded = plain.clone();
        if facts.block > 1 && !core.is_framed() {
            for (packet, coded) in decoded.iter_mut().zip(&coded) {
                let mut filled = Vec::new();
                core.decompress(&coded[..], &mut filled)?;
                packet.extend(filled.iter().skip(packet.len()));
            }
        }
        Ok(Self { plain, coded, decoded })
    }

    /// What the test bench and the datasheet use.
    pub fn built_in(core: &Core) -> Result<Self> {
        let alphabet = core.facts().alphabet;
        let random = Random::new(1).bytes(64, alphabet);
        let first = text(core, core.facts().least_text.max(1024));
        let mut plain = vec![first, Vec::new(), text(core, 1), random];
        if core.facts().block > 1 {
            plain.push(bursts(core, &mut Random::new(8), 1024));
        }
        Self::of(core, plain)
    }

    /// Short packets, for the slow engines.
    pub fn short(core: &Core) -> Result<Self> {
        let mut random = Random::new(2);
        let mut lengths = vec![core.facts().least_text.max(300), 300];
        lengths.dedup();
        let mut plain: Vec<Vec<u8>> = lengths.iter().map(|length| text(core, *length)).collect();
        plain.extend([0, 1, 2, 40].map(|length| random.bytes(length, core.facts().alphabet)));
        if core.facts().block > 1 {
            plain.push(bursts(core, &mut random, 600));
        }
        Self::of(core, plain)
    }

    /// Every length, pattern and byte value that is likely to show a fault.
    pub fn thorough(core: &Core) -> Result<Self> {
        let (alphabet, size) = (core.facts().alphabet, core.facts().size);
        let mut random = Random::new(3);
        let lengths = [0, 1, 2, size - 1, size, size + 1, 0, 0, 3, 4, 5, 7, 8, 9, 5000];
        let mut plain: Vec<Vec<u8>> = lengths.map(|length| random.bytes(length, alphabet)).into();
        let every: Vec<u8> = (0..=255).take(alphabet).collect();
        plain.push([every.repeat(3), every.iter().rev().copied().collect()].concat());
        plain.push(vec![every[alphabet - 1]; 3000]);
        plain
            .push((0..60).flat_map(|run| random.bytes(1, alphabet).repeat(run % 13 + 1)).collect());
        // Neighbours in a list, and symbols that come again while they are still in flight.
        plain.extend([2, 3, 5, 12].map(|few| random.bytes(600, few.min(alphabet))));
        plain.push(text(core, 4000));
        plain.push((0..4 * size.min(1100)).flat_map(|_| word(&mut random, alphabet)).collect());
        let period = core.facts().period;
        if period > 0 {
            let phases =
                [text(core, period), random.bytes(period, 4), random.bytes(period, alphabet)];
            plain.extend([phases.concat(), phases[1].clone()]);
        }
        if core.facts().block > 1 {
            plain.push(bursts(core, &mut random, 4 * period));
        }
        // More packets in flight at once than any queue has places for.
        plain.extend((0..300).map(|packet| random.bytes(packet % 3, alphabet)));
        Self::of(core, plain)
    }

    /// These packets, `count` times over.
    pub fn repeated(&self, count: usize) -> Self {
        Self {
            plain: vec![&self.plain[..]; count].concat(),
            coded: vec![&self.coded[..]; count].concat(),
            decoded: vec![&self.decoded[..]; count].concat(),
        }
    }

    /// What goes in, and what must come out.
    pub fn ends(&self, direction: Direction) -> (&[Vec<u8>], &[Vec<u8>]) {
        match direction {
            Direction::Encode => (&self.plain, &self.coded),
            Direction::Decode => (&self.coded, &self.decoded),
        }
    }
}

pub fn compressed(core: &Core, packet: &[u8]) -> Result<Vec<u8>> {
    let mut coded = Vec::new();
    core.compress(packet, &mut coded).map(|()| coded)
}

/// English, folded into the core's alphabet and samples.
pub fn text(core: &Core, length: usize) -> Vec<u8> {
    let Facts { alphabet, sample, .. } = core.facts();
    // After its first time through, its words come at random, or it would be one long match.
    let (words, mut random): (Vec<&str>, _) = (TEXT.split_inclusive(' ').collect(), Random::new(6));
    let more = std::iter::repeat_with(|| words[random.below(words.len())]).flat_map(str::bytes);
    let letters = TEXT.bytes().chain(more).take(length);
    let folded: Vec<u8> = letters.map(|byte| (usize::from(byte) % alphabet) as u8).collect();
    sample.fold(&folded)
}

/// A noisy triangle wave, as little-endian 16-bit samples, folded into the core's alphabet.
pub fn signal(core: &Core, length: usize) -> Vec<u8> {
    let (alphabet, mut random) = (core.facts().alphabet, Random::new(7));
    let sample = |time: usize| ((37 * time % 8000).abs_diff(4000) + random.below(64)) as u16;
    let bytes = (0..).map(sample).flat_map(u16::to_le_bytes);
    bytes.take(length).map(|byte| (usize::from(byte) % alphabet) as u8).collect()
}

/// About `length` bytes of the core's samples: stretches of silence, of rare steps, and of noise of any
/// amplitude, each a few blocks long.
pub fn bursts(core: &Core, random: &mut Random, length: usize) -> Vec<u8> {
    let (facts, mut packet, mut level) = (core.facts(), Vec::new(), 0);
    while packet.len() < length {
        let (amplitude, rarity) = match random.below(4) {
            0 => (1, 1),
            1 => (2 + random.below(4), 2 << random.below(4)),
            _ => (2 << random.below(facts.sample.bits), 1),
        };
        let most = facts.block * if amplitude == 1 { 12 } else { 3 };
        for _ in 0..random.below(most) {
            let noise = if random.below(rarity) == 0 { random.below(amplitude) } else { 0 };
            facts.sample.write(facts.sample.wrap(level + noise as i64), &mut packet);
        }
        level = if random.below(2) == 0 { 0 } else { random.below(1 << facts.sample.bits) as i64 };
    }
    packet
}

/// One of many words, some of them long, so that lists of words fill up and repeat.
pub fn word(random: &mut Random, alphabet: usize) -> Vec<u8> {
    let vocabulary = 1 << random.below(14);
    let mut spelling = Random::new(random.below(vocabulary) as u64);
    let length = spelling.below(11);
    let letters = spelling.bytes(length, 26).into_iter().map(|letter| b'a' + letter).chain([b' ']);
    letters.map(|byte| (usize::from(byte) % alphabet) as u8).collect()
}
