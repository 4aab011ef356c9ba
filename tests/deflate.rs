//! The encoders of gzip, zlib and deflate: their bytes, their rate and their ratio.

mod common;

use common::zlib::{LANES, others_accept, peer, text};
use common::{Random, both_ways, compress, core, corpus, in_parallel, ratio, simulate, simulator};
use systole::Core;
use systole::Direction::Encode;

const CORPORA: [&str; 4] = ["canterbury", "calgary", "snappy", "silesia"];
/// The beats from which a block may have its own codes.
const LONG: usize = 384;

fn block_bytes(lanes: usize) -> usize {
    [12_800, 13_312, 10_240, 16_000, 16_000][lanes.ilog2() as usize]
}

/// Of the first block of a raw stream. The two dynamic headers list different numbers of lengths.
fn kind(stream: &[u8]) -> &'static str {
    let start = u32::from_le_bytes(stream[..4].try_into().unwrap());
    match (start >> 1 & 3, (start >> 13 & 15) + 4) {
        (0, _) => "stored",
        (1, _) => "fixed",
        (2, 15) => "canned",
        (2, 18) => "own",
        other => panic!("{other:?}"),
    }
}

/// Lower-case letters, which seldom match and which the canned codes suit.
fn letters(random: &mut Random, length: usize) -> Vec<u8> {
    random.bytes(length, 20).iter().map(|byte| byte + b'a').collect()
}

/// Bytes that seldom match and yet have codes of many lengths, so that headers are at their longest.
fn uneven(random: &mut Random, length: usize) -> Vec<u8> {
    let byte = |_| {
        let few = 32 << random.below(4);
        (random.below(few) * 37) as u8
    };
    (0..length).map(byte).collect()
}

/// What other cores have been known to get wrong, and what is slowest for this one.
fn edge_packets(lanes: usize) -> Vec<Vec<u8>> {
    let (mut random, block, long) = (Random(6), block_bytes(lanes), (LONG - 1) * lanes);
    let lengths = (0..40).chain([long, long + 1, block - 1, block, block + 1, 2 * block]);
    let mut packets: Vec<_> = lengths.map(text).collect();
    packets.extend((255..300).chain([1, 100_000]).map(|length| vec![255; length]));
    packets.extend([2, 3, 7, 64, 200, 256].map(|few| random.bytes(35_000, few)));
    packets.extend(
        [17, 33, 8064, 8065, 32_640, 32_641].map(|period| random.bytes(period, 256).repeat(2)),
    );
    // Around the length at which the canned codes start to pay, and then every byte's canned code.
    packets.extend((100..160).map(|length| letters(&mut random, length)));
    packets.extend((0..=255).map(|byte| [letters(&mut random, 200), vec![byte]].concat()));
    // The most matches, and the most bits for each.
    packets.push((0..8000).flat_map(|_| [1, 2, 3, 4, 5, random.word() as u8]).collect());
    let words: Vec<Vec<u8>> = (0..400).map(|word| random.bytes(4 + word % 2, 256)).collect();
    packets.push((0..10_000).flat_map(|_| words[random.below(400)].clone()).collect());
    // Counts as uneven as they can be, and a stored block with a match in it.
    packets.push((1..60_000_u32).map(|n| n.trailing_zeros() as u8).collect());
    packets.push(uneven(&mut random, 40_000));
    packets.push([&words[1][..], &random.bytes(4000, 256)].concat().repeat(2)[..4005].to_vec());
    packets
}

#[test]
fn edge_packets_equal_the_software_and_others_read_them() {
    let cores = [("gzip", "default"), ("gzip", "small"), ("zlib", "high")];
    let mut cores: Vec<_> =
        LANES.iter().flat_map(|lanes| cores.map(|core| (core, *lanes))).collect();
    cores.push((("deflate", "default"), 4));
    in_parallel(cores, |((format, effort), lanes)| {
        let core = core(&format!("{format}:lanes={lanes},effort={effort}"));
        let plain = edge_packets(lanes);
        both_ways(&core, &plain, Some(3));
        let coded: Vec<_> = plain.iter().map(|packet| compress(&core, packet)).collect();
        others_accept(format, &coded, &plain);
    });
}

#[test]
fn a_block_is_of_the_kind_that_suits_it() {
    in_parallel(LANES.into(), |lanes| {
        let (mut random, long) = (Random(5), (LONG - 1) * lanes + 1);
        let blocks = [
            ("stored", random.bytes(300, 256)),
            ("fixed", letters(&mut random, 40)),
            ("canned", letters(&mut random, 200)),
            ("canned", letters(&mut random, long - 1)),
            ("own", letters(&mut random, long)),
            ("own", uneven(&mut random, 8000)),
        ];
        let mut encoder = simulator(&core(&format!("deflate:lanes={lanes}")), Encode);
        for (expected, plain) in blocks {
            let coded = &encoder.push(&[&plain]).unwrap().0[0].bytes;
            assert_eq!(kind(coded), expected, "{} bytes at {lanes} lanes", plain.len());
        }
    });
}

#[test]
fn every_bus_gives_the_same_bytes() {
    let buses = [8, 16, 32, 64, 128, 256];
    in_parallel(
        LANES.iter().flat_map(|lanes| buses.map(|bus| (*lanes, bus))).collect(),
        |(lanes, bus)| {
            let [default, other] = [String::new(), format!(",bus={bus}")]
                .map(|bus| core(&format!("gzip:lanes={lanes},effort=small{bus}")));
            let plain: Vec<_> = (0..70).map(text).collect();
            assert_eq!(compress(&default, &plain[69]), compress(&other, &plain[69]));
            both_ways(&other, &plain, Some(4));
        },
    );
}

/// Offers packets of these lengths again and again, until every buffer has been filled twice.
fn keeps_line_rate(core: &Core, lanes: usize, lengths: &[usize]) {
    let cycles = |length: usize| length.div_ceil(lanes) + 4;
    let mut encoder = simulator(core, Encode);
    for pattern in 0..4 {
        let (mut random, mut packets, mut allowed) = (Random(7), Vec::new(), 0);
        while allowed < 3 * (16_384 / lanes).max(4096) || packets.len() < 3 * lengths.len() {
            let length = lengths[packets.len() % lengths.len()];
            packets.push(match pattern {
                0 => random.bytes(length, 256),
                1 => uneven(&mut random, length),
                2 => letters(&mut random, length),
                _ => random.bytes(length, 112).iter().map(|byte| byte + 144).collect(),
            });
            allowed += cycles(length);
        }
        let taken = encoder.push(&packets).unwrap().1.input_cycles as usize;
        assert!(
            taken <= allowed,
            "{core}, {:?}, {pattern}: {taken} > {allowed}",
            &lengths[..lengths.len().min(3)]
        );
    }
}

#[test]
fn packets_go_in_at_line_rate_at_any_length_and_in_any_mix() {
    let options = ["", ",effort=small", ",effort=small,sync=on"];
    in_parallel(
        LANES.iter().flat_map(|lanes| options.map(|more| (*lanes, more))).collect(),
        |(lanes, more)| {
            let core = core(&format!("gzip:lanes={lanes}{more}"));
            let (block, long, mut random) = (block_bytes(lanes), LONG * lanes, Random(9));
            let mut mixes: Vec<Vec<usize>> =
                [64, 65, 80, 130, 1500].map(|length| vec![length]).into();
            mixes.push((0..30).map(|_| 64 + (random.below(block) >> random.below(8))).collect());
            if more.is_empty() {
                mixes.extend(
                    [long - lanes, long, 4096, block + 1, block + long, 2 * block].map(|n| vec![n]),
                );
                // Behind a full block wait as many sets of codes, or as many packets, as can be.
                mixes.push([vec![block], vec![long; 2 * block / long]].concat());
                mixes.push([vec![block], vec![64; block / 32]].concat());
                mixes.push([vec![long], vec![64; long / 64]].concat());
                mixes.push(vec![long, 64]);
            }
            mixes.iter().for_each(|lengths| keeps_line_rate(&core, lanes, lengths));
        },
    );
}

#[test]
fn within_a_packet_no_cycle_is_lost() {
    in_parallel(LANES.into(), |lanes| {
        let plain = uneven(&mut Random(2), 12 * block_bytes(lanes));
        let report = simulate(&core(&format!("gzip:lanes={lanes}")), Encode, &plain).1;
        assert_eq!(report.input_cycles as usize, plain.len() / lanes);
    });
}

#[test]
fn random_data_grows_by_less_than_a_thousandth() {
    let plain = Random(1).bytes(500_000, 256);
    for text in ["gzip", "gzip:lanes=4,effort=high", "gzip:lanes=16"] {
        assert!(simulate(&core(text), Encode, &plain).0.len() <= 500_500 + 18);
    }
}

#[test]
fn a_long_match_is_not_cut_where_a_nearer_one_starts_alike() {
    // Every part of the second copy has been seen more lately, but with something else after it.
    let mut random = Random(3);
    let original = random.bytes(250, 256);
    let decoys =
        original.windows(12).skip(1).flat_map(|part| [part, &random.bytes(1, 256)].concat());
    let before = [original.clone(), decoys.collect()].concat();
    let core = core("gzip:effort=small");
    let sizes =
        [&before, &[&before[..], &original].concat()].map(|plain| compress(&core, plain).len());
    assert!(sizes[1] - sizes[0] <= 5, "{sizes:?}");
}

#[test]
fn no_match_is_beyond_the_window_and_zlibs_header_says_so() {
    for (lanes, window) in [(1, 256), (2, 300), (4, 1024), (8, 4096), (16, 20_000)] {
        let core = core(&format!("zlib:lanes={lanes},window={window}"));
        let period = |bytes: usize| Random(4).bytes(bytes, 256).repeat(4);
        let plain = [text(50_000), period(window - 128), period(window), period(window + 1)];
        // The core's own decoders refuse a farther match.
        both_ways(&core, &plain, None);
        let coded = compress(&core, &plain[1]);
        assert!(coded.len() < plain[1].len() * 2 / 3, "{core}");
        assert_eq!(256 << (coded[0] >> 4), window.next_power_of_two());
        others_accept("zlib", &[coded], &plain[1..2]);
    }
}

#[test]
#[ignore = "needs the corpora"]
fn the_corpora_reach_their_ratios_and_others_read_them() {
    let corpora = CORPORA.map(corpus);
    let plain = [corpora.concat(), corpus("artificial")].concat();
    let targets = vec![
        ("gzip:effort=high", [3.692, 2.926, 2.589, 3.122]),
        ("gzip", [3.455, 2.676, 2.464, 2.891]),
        ("gzip:lanes=8,effort=high", [3.60, 2.85, 2.58, 3.05]),
        ("gzip:lanes=8", [3.25, 2.55, 2.42, 2.68]),
        ("gzip:lanes=16", [3.25, 2.55, 2.42, 2.68]),
        ("gzip:effort=small", [2.359, 1.924, 1.9, 2.0]),
    ];
    in_parallel(targets, |(text, targets)| {
        let core = core(text);
        for (files, target) in corpora.iter().zip(targets) {
            assert!(ratio(text, files) >= target, "{text}: {}", ratio(text, files));
        }
        let coded: Vec<_> =
            simulator(&core, Encode).push(&plain).unwrap().0.into_iter().map(|p| p.bytes).collect();
        assert!(plain.iter().map(|file| compress(&core, file)).eq(coded.iter().cloned()), "{core}");
        others_accept("gzip", &coded, &plain);
    });
}

#[test]
#[ignore = "needs the corpora"]
fn short_packets_and_pages_reach_their_ratios() {
    let cut = |name: &str, bytes: usize| -> Vec<Vec<u8>> {
        corpus(name).iter().flat_map(|file| file.chunks(bytes).map(Vec::from)).collect()
    };
    // Those of format version 1's encoder, on packets of 1,500 bytes.
    for (name, released) in CORPORA.into_iter().zip([2.701, 2.040, 1.870, 1.955]) {
        assert!(ratio("gzip", &cut(name, 1500)) >= 0.98 * released, "{name}");
        let pages = cut(name, 4096);
        let zlibs: usize = peer("fastest", "gzip", &pages).iter().flatten().map(Vec::len).sum();
        let ours: usize =
            pages.iter().map(|page| compress(&core("gzip:lanes=8"), page).len()).sum();
        assert!(ours as f64 <= 1.1 * zlibs as f64, "{name}");
    }
    let page = simulate(&core("deflate:lanes=8"), Encode, &text(4096)).0;
    assert_eq!(kind(&page), "own");
    assert!(ratio("gzip:lanes=8", &cut("canterbury", 1500)) >= 2.4);
}
