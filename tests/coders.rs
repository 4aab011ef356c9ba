//! The tail coders, behind a list that passes any ranks that a test chooses.

mod common;

use common::{Random, compress, core, decompress, in_parallel, simulate, simulator};
use systole::{Core, Direction};

const CODERS: [&str; 7] = ["none", "gamma", "delta", "fibonacci", "sss", "huffman", "arithmetic"];

/// The bytes that move-to-front gives these ranks.
fn with_ranks(ranks: &[u8]) -> Vec<u8> {
    decompress(&core("mtf:coder=none,frame=raw"), ranks)
}

/// The hardware's code stream, which must be the software's, and must decode in both.
fn round_trip(core: &Core, plain: &[u8]) -> Vec<u8> {
    let coded = compress(core, plain);
    assert!(decompress(core, &coded) == plain, "software of {core}");
    assert!(simulate(core, Direction::Encode, plain).0 == coded, "encoder of {core}");
    assert!(simulate(core, Direction::Decode, &coded).0 == plain, "decoder of {core}");
    coded
}

#[test]
fn every_coder_keeps_a_symbol_a_cycle_on_its_default_bus() {
    let mut random = Random(1);
    // The shortest codes, the longest, and a source that changes as soon as it has been learnt.
    let fickle: Vec<u8> =
        (0..6000).map(|time| if time % 1500 < 1300 { 0 } else { random.word() as u8 }).collect();
    let sources = [vec![0; 6000], vec![255; 6000], random.bytes(6000, 256), fickle]
        .map(|ranks| with_ranks(&ranks));
    in_parallel(CODERS.into(), |coder| {
        let core = core(&format!("mtf:coder={coder},frame=raw"));
        for plain in &sources {
            let coded = round_trip(&core, plain);
            assert_eq!(simulate(&core, Direction::Encode, plain).1.input_cycles, 6000, "{core}");
            let report = simulate(&core, Direction::Decode, &coded).1;
            // The last byte waits to learn that it is the last, for as long as the padding makes it.
            let wait = report.cycles - report.latency - 6000;
            assert!(wait <= 4, "{core}: {wait}");
        }
    });
}

#[test]
fn every_coder_takes_every_alphabet() {
    let sizes = [2, 3, 7, 8, 9, 16, 17, 21, 56, 57, 120, 121, 233, 248, 249];
    in_parallel(
        CODERS.iter().flat_map(|coder| sizes.map(|size| (coder, size))).collect(),
        |(coder, size)| {
            let ranks: Vec<u8> = (0..size as u8).cycle().take(600).collect();
            round_trip(
                &core(&format!("mtf:size={size},coder={coder},frame=raw")),
                &with_ranks(&ranks),
            );
        },
    );
}

#[test]
fn every_coder_reaches_the_last_rank_of_the_largest_list() {
    // 4,096 words of three letters, twice over: each comes back at the last rank.
    let word = |n: usize| {
        [b'a' + (n % 16) as u8, b'a' + (n / 16 % 16) as u8, b'a' + (n / 256 % 16) as u8, b' ']
    };
    let plain: Vec<u8> = (0..4200).flat_map(word).collect();
    in_parallel(CODERS[..5].into(), |coder| {
        round_trip(&core(&format!("mtf:size=4096,words=bounded,coder={coder}")), &plain);
    });
}

#[test]
fn huffman_survives_the_deepest_trees() {
    let mut random = Random(2);
    // Each class about 0.62 times as likely as the one before, as Fibonacci weights are.
    let ranks: Vec<u8> = (0..20_000)
        .map(|_| (0..255).take_while(|_| random.below(100) < 62).count() as u8)
        .collect();
    let rare = random.bytes(200, 256);
    round_trip(&core("mtf:coder=huffman"), &with_ranks(&[ranks, rare].concat()));
}

#[test]
fn an_arithmetic_carry_runs_through_many_words() {
    let core = core("mtf:coder=arithmetic,frame=raw");
    // Whatever decodes from a code with a long run of equal bits, encodes towards that run from below.
    let start = &compress(&core, &Random(3).bytes(2000, 40))[..1000];
    for fill in [0x00, 0xff] {
        let stream = [start, &[fill; 40], &[0x5a; 12]].concat();
        let plain = simulator(&core, Direction::Decode).push(&[stream]).unwrap().0.remove(0).bytes;
        let coded = round_trip(&core, &plain);
        assert_eq!(coded[1000..1040], [fill; 40]);
        let mut stalled = simulator(&core, Direction::Encode);
        stalled.stall(1);
        assert!(stalled.push(&[&plain; 20]).unwrap().0.iter().all(|packet| packet.bytes == coded));
    }
}
