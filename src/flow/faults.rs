//! Bad packets, each followed by a good one, and what the software makes of them.

use super::samples::{compressed, text};
use crate::{Core, Direction, Error, Result, catalogue};
use systole_base::random::Random;

/// Packets for one direction, each with what must come out; `None` if it must fail.
pub type Trials = Vec<(Vec<u8>, Option<Vec<u8>>)>;

pub fn trials(core: &Core, direction: Direction) -> Result<Trials> {
    let good = text(core, 23);
    let (bad, good) = match direction {
        Direction::Encode => {
            ([foreign_bytes(core), foreign_samples(core), too_long(core)].concat(), good)
        }
        Direction::Decode => (damaged(core)?, compressed(core, &good)?),
    };
    let packets = bad.into_iter().flat_map(|packet| [packet, good.clone()]);
    packets.map(|packet| Ok((packet.clone(), outcome(core, direction, &packet)?))).collect()
}

pub fn outcome(core: &Core, direction: Direction, packet: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut output = Vec::new();
    let result = match direction {
        Direction::Encode => core.compress(packet, &mut output),
        Direction::Decode => core.decompress(packet, &mut output),
    };
    match result {
        Err(Error::Data(_)) => Ok(None),
        other => other.map(|()| Some(output)),
    }
}

/// Text with one of two intruders at its start, middle or end.
fn amid_text(core: &Core, [first, second]: [Vec<u8>; 2]) -> Vec<Vec<u8>> {
    let places = [(0, &first, 0), (0, &second, 9), (20, &first, 700), (20, &second, 0)];
    let packet = |(before, intruder, after): (usize, &Vec<u8>, usize)| {
        [text(core, before), intruder.clone(), text(core, after)].concat()
    };
    places.map(packet).into()
}

/// The first byte past the alphabet, and the last byte of all.
fn foreign_bytes(core: &Core) -> Vec<Vec<u8>> {
    amid_text(core, [vec![core.facts().alphabet.min(255) as u8], vec![255]])
}

/// The numbers next to a sample's range, if its bytes can hold them.
fn foreign_samples(core: &Core) -> Vec<Vec<u8>> {
    let sample = core.facts().sample;
    if !sample.has_spare_bits() {
        return Vec::new();
    }
    let [mut above, mut below] = [Vec::new(), Vec::new()];
    sample.write(sample.range().end() + 1, &mut above);
    sample.write(sample.range().start() - 1, &mut below);
    amid_text(core, [above, below])
}

/// Packets just beyond the longest that the core takes, if it has a limit, and far beyond.
fn too_long(core: &Core) -> Vec<Vec<u8>> {
    match core.facts().longest_packet {
        usize::MAX => Vec::new(),
        longest => vec![text(core, longest + 1), vec![0; 2 * longest + 9]],
    }
}

fn damaged(core: &Core) -> Result<Vec<Vec<u8>>> {
    let whole = compressed(core, &text(core, 40))?;
    let mut random = Random::new(4);
    let mut packets: Vec<Vec<u8>> = (0..whole.len()).map(|cut| whole[..cut].to_vec()).collect();
    for bit in 0..8 * whole.len() {
        let mut flipped = whole.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        packets.push(flipped);
    }
    for length in [1, 2, 3, 4, 5, 8, 31, 200] {
        for junk in [vec![0; length], vec![255; length], random.bytes(length, 256)] {
            packets.extend([[&whole[..], &junk].concat(), [&whole[..8], &junk].concat(), junk]);
        }
    }
    // Frames in a row are good; one bad among them fails them all.
    let (empty, last_flipped) = (compressed(core, &[])?, packets[9 * whole.len() - 1].clone());
    packets.push([&whole[..], &empty, &whole].concat());
    packets.push([&whole[..], &last_flipped, &whole].concat());
    packets.push(empty.repeat(200));
    // Streams of other cores.
    for other in catalogue().iter().flat_map(|info| info.samples.iter().take(2)) {
        packets.push(compressed(&other.parse()?, &[1, 1, 0, 0])?);
    }
    Ok(packets)
}
