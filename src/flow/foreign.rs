//! Trials for the cores of standard formats, made from streams that other encoders might write.

use std::ops::Range;

use super::faults::{Trials, outcome};
use crate::cores::Chooser;
use crate::{Core, Direction, Result};

/// The bytes of a long stream: just beyond the largest window, and the blocks and chunks of 64 KiB.
const LONG: Range<usize> = 66_000..80_000;
/// The other valid streams, and the other faulty ones, stand for fewer bytes than these.
const VALID_BYTES: usize = 1 << 15;
const FAULTY_BYTES: usize = 1 << 10;

/// A stream for each seed, or none if the core has no standard format. An encoder gets what the
/// streams stand for, which has matches of every length and distance, or suits every code option.
pub fn valid(core: &Core, direction: Direction, seeds: Range<u64>) -> Result<Trials> {
    let mut trials = Trials::new();
    for seed in seeds {
        let mut chooser = Chooser::valid(seed);
        let length = length(&mut chooser, seed.is_multiple_of(32), VALID_BYTES);
        let Some(packet) = core.foreign_packet(&mut chooser, length)? else { break };
        let mut plain = Vec::new();
        core.decompress(&packet[..], &mut plain)?;
        trials.push(match direction {
            Direction::Decode => (packet, Some(plain)),
            Direction::Encode => {
                plain.truncate(core.facts().longest_packet);
                let coded = outcome(core, direction, &plain)?;
                (plain, coded)
            }
        });
    }
    Ok(trials)
}

/// A stream for each seed, for a decoder. Each may break a rule, have a flipped bit or be cut
/// short.
pub fn faulty(core: &Core, seeds: Range<u64>) -> Result<Trials> {
    let mut trials = Trials::new();
    for seed in seeds {
        let breaks_a_rule = seed.is_multiple_of(2);
        let mut chooser = if breaks_a_rule { Chooser::faulty(seed) } else { Chooser::valid(seed) };
        let length = length(&mut chooser, seed.is_multiple_of(128), FAULTY_BYTES);
        let Some(mut packet) = core.foreign_packet(&mut chooser, length)? else { break };
        if !breaks_a_rule {
            let at = chooser.random.below(packet.len());
            match packet.get_mut(at) {
                Some(byte) if !chooser.one_in(3) => *byte ^= 1 << chooser.random.below(8),
                _ => packet.truncate(at),
            }
        }
        let expected = outcome(core, Direction::Decode, &packet)?;
        trials.push((packet, expected));
    }
    Ok(trials)
}

fn length(chooser: &mut Chooser, is_long: bool, limit: usize) -> usize {
    match is_long {
        true => LONG.start + chooser.random.below(LONG.len()),
        false => chooser.random.skewed(limit),
    }
}
