//! Damaged streams through every framed decoder, and the checks' own power to fail.

mod common;

use common::{Random, compress, core, in_parallel, simulator};
use systole::{Core, Direction, Error, catalogue, mutate};

/// `SYSTOLE_FAULTS=10000` is the whole campaign.
fn count() -> usize {
    std::env::var("SYSTOLE_FAULTS").map_or(200, |count| count.parse().unwrap())
}

/// Each sample that can have a checksum, with one.
fn framed_cores() -> Vec<Core> {
    let samples =
        catalogue().iter().filter(|info| info.name != "deflate").flat_map(|info| info.samples);
    // Snappy's stream has no end mark, so a cut between its chunks leaves a good one.
    let samples = samples.filter(|sample| !sample.starts_with("snappy"));
    samples.map(|sample| core(&sample.replace("frame=raw", ""))).collect()
}

#[test]
fn no_damage_hangs_a_decoder_passes_as_good_or_harms_the_next_packet() {
    let foreign: Vec<Vec<u8>> = ["mtf:size=3", "lz77:window=9", "pairs:cells=9"]
        .map(|text| compress(&core(text), &[1; 30]))
        .into();
    in_parallel(framed_cores(), |core| {
        let (mut random, mut decoder) = (Random(7), simulator(&core, Direction::Decode));
        let takes = |bytes: &[u8]| core.compress(bytes, Vec::new()).is_ok();
        // Each symbol becomes a sample, of as many bytes as the core's have.
        let width = (1..).find(|width| takes(&vec![0; *width])).unwrap();
        let sample = |symbol: &u8| u32::from(*symbol).to_le_bytes()[..width].to_vec();
        let alphabet = (1..=256).rev().find(|size| takes(&sample(&((size - 1) as u8)))).unwrap();
        let plain: Vec<Vec<u8>> = [0, 1, 9, 60, 300, 700]
            .map(|length| {
                let halves =
                    [random.bytes(length / 2, 2), random.bytes(length - length / 2, alphabet)];
                halves.concat().iter().flat_map(sample).collect()
            })
            .into();
        let frames: Vec<Vec<u8>> = plain.iter().map(|bytes| compress(&core, bytes)).collect();
        let mut trials = Vec::new();
        for trial in 0..count() {
            let (own, other) = (random.below(frames.len()), random.below(frames.len()));
            let (mut packet, length) = (frames[own].clone(), frames[own].len());
            match trial % 5 {
                0 => (0..1 + random.below(3))
                    .for_each(|_| packet[random.below(length)] ^= 1 << random.below(8)),
                1 => packet.truncate(random.below(length)),
                2 => drop(packet.splice(
                    random.below(length)..,
                    frames[other][random.below(frames[other].len())..].iter().copied(),
                )),
                3 => packet.extend(random.bytes(1 + trial % 9, 256)),
                _ => drop(
                    packet
                        .splice([0, length][random.below(2)].., foreign[other % 3].iter().copied()),
                ),
            }
            trials.push(([packet, frames[other].clone()], own, other));
        }
        let packets: Vec<&Vec<u8>> = trials.iter().flat_map(|trial| &trial.0).collect();
        for (results, (packets, own, other)) in
            decoder.push(&packets).unwrap().0.chunks(2).zip(&trials)
        {
            let mut back = Vec::new();
            let software = core.decompress(&packets[0][..], &mut back);
            assert!(
                matches!(software, Ok(()) | Err(Error::Data(_)))
                    && software.is_err() == results[0].failed,
                "{core}: {:?}",
                packets[0]
            );
            // Damage may leave a frame whole, or hit only what no decoder reads.
            assert!(
                results[0].failed
                    || (results[0].bytes == back && (back == plain[*own] || back == plain[*other])),
                "{core}"
            );
            assert!(!results[1].failed && results[1].bytes == plain[*other], "{core}");
        }
    });
}

#[test]
fn the_conformance_suite_catches_mutants() {
    in_parallel(vec![Direction::Encode, Direction::Decode], |direction| {
        let mutants = mutate(&core("lz77:window=20"), direction, 25).unwrap();
        assert!(mutants.caught >= 12 && mutants.check(direction).failure.is_none(), "{mutants:?}");
    });
}

#[test]
fn a_decoder_is_mutated_even_if_its_encoder_takes_only_short_packets() {
    let mutants = mutate(&core("lz4:frame=raw,block=256,lanes=4"), Direction::Decode, 4).unwrap();
    assert!(mutants.caught > 0 && mutants.missed.is_empty(), "{mutants:?}");
}
