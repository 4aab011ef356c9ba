//! The encoders of LZ4 and Snappy: their bytes, their rate and their ratio.

mod common;

use common::link::Link;
use common::lz4_snappy::{chunks, is_raw, others_accept, reference_blocks};
use common::spelled::Block;
use common::zlib::{LANES, filtered, text};
use common::{Random, both_ways, compress, core, corpus, in_parallel, ratio, simulate, simulator};
use systole::Direction::{Decode, Encode};
use systole::{Core, Effort, Error, Frame};

const CORPORA: [&str; 4] = ["canterbury", "calgary", "snappy", "silesia"];
/// For `runs`: noise, the most matches, the most splices, and the longest wait of an open cell.
const WORST_RUNS: [(usize, usize); 5] = [(3072, 4), (1, 4), (257, 4), (270, 4), (269, 273)];

fn at_every_width(forms: &[&str]) -> Vec<(Core, usize)> {
    let at = |lanes: usize| {
        forms.iter().map(move |form| (core(&format!("{form},lanes={lanes}")), lanes))
    };
    LANES.into_iter().flat_map(at).collect()
}

fn option(core: &Core, key: &str) -> usize {
    core.options().find(|option| option.0 == key).unwrap().1.parse().unwrap()
}

/// Runs of so many fresh bytes, each followed by a match of so many.
fn runs(random: &mut Random, run: usize, matched: usize, length: usize) -> Vec<u8> {
    let repeated = random.bytes(matched, 256);
    let pieces = std::iter::repeat_with(|| [random.bytes(run, 256), repeated.clone()].concat());
    pieces.flatten().take(length).collect()
}

/// Every length at which a tag changes its form, and what is slowest for this encoder.
fn edge_packets(block: usize) -> Vec<Vec<u8>> {
    let mut random = Random(6);
    let lengths = (0..50).chain([127, 128, block - 1, block, block + 1, 2 * block]);
    let mut packets: Vec<_> = lengths.map(text).collect();
    // A short repeating input, as it gains one byte after another.
    packets
        .extend((0..90).flat_map(|length| [vec![7; length], b"abc".repeat(30)[..length].to_vec()]));
    packets.extend((270..300).chain([16_383, 16_384]).map(|length| vec![0; length]));
    for run in (0..18).chain(58..63).chain(254..259).chain(268..272).chain(523..527) {
        packets.push(random.bytes(run, 256));
        packets.extend(
            [4, 5, 12, 19, 280]
                .map(|matched| runs(&mut random, run, matched, 3 * (run + matched) + 40)),
        );
    }
    packets.extend([2, 3, 7, 256].map(|few| random.bytes(9000, few)));
    packets.extend(
        [17, 2046, 2047, 2048, 8064, 8065].map(|period| random.bytes(period, 256).repeat(2)),
    );
    // The shortest match, around the distance from which Snappy needs a longer tag for it.
    packets.extend((2046..2050).map(|distance| {
        [&b"mark"[..], &vec![0; distance - 5], b"!mark", &random.bytes(20, 256)].concat()
    }));
    let words: Vec<Vec<u8>> = (0..700).map(|word| random.bytes(4 + word % 2, 256)).collect();
    packets.push((0..4000).flat_map(|_| words[random.below(700)].clone()).collect());
    packets
}

#[test]
fn edge_packets_equal_the_software_and_others_read_them() {
    let forms = [
        "lz4:effort=small",
        "lz4:blocks=independent,block=1024,checksum=off,bus=16",
        "lz4:frame=raw,block=20000,effort=high",
        "snappy:block=4096",
        "snappy:frame=raw,block=20000,effort=small,bus=256",
    ];
    in_parallel(at_every_width(&forms), |(core, _)| {
        let mut plain = edge_packets(option(&core, "block"));
        plain.retain(|packet| packet.len() <= 20_000);
        both_ways(&core, &plain, Some(3));
        let coded: Vec<_> = plain.iter().map(|packet| compress(&core, packet)).collect();
        others_accept(&core, &coded, &plain);
        let bound = core.bounds(Encode).compressed;
        assert!(
            coded
                .iter()
                .zip(&plain)
                .all(|(coded, plain)| coded.len() as u64 <= bound.at(plain.len() as u64))
        );
    });
}

/// A seed's generator, and any mix of the options that change an encoder's bytes.
fn random_form(seed: u64) -> (Random, String) {
    let mut random = Random::of_case(seed);
    let format = random.pick(&[
        "lz4:checksum=on",
        "lz4:checksum=off",
        "lz4:blocks=independent",
        "lz4:frame=raw",
        "snappy:frame=standard",
        "snappy:frame=raw",
    ]);
    let (lanes, effort) = (random.pick(&LANES), random.pick(&["small", "default", "high"]));
    let [window, block] = [(); 2].map(|()| 256 + (random.below(65_281) >> random.below(9)));
    let block = block.next_multiple_of(*lanes);
    (random, format!("{format},lanes={lanes},effort={effort},window={window},block={block}"))
}

/// `usual`, unless that is more than a raw encoder holds.
fn longest_packet(core: &Core, usual: usize) -> usize {
    if is_raw(core) { option(core, "block") } else { usual }
}

/// Runs and matches whose lengths and distances lie around those at which something changes.
fn sequences_at_edges(random: &mut Random, window: usize, length: usize) -> Vec<u8> {
    let (mut block, alphabet) = (Block::default(), *random.pick(&[2, 16, 256, 256]));
    let distances = [2, 8, 16, 64, 256, 2048, 8064, 32_640, window - 128, window];
    let around = |random: &mut Random, edges: &[usize]| {
        (*random.pick(edges) + random.below(5)).saturating_sub(2)
    };
    while block.plain.len() < length {
        let run = around(random, &[0, 0, 1, 3, 8, 15, 61, 257, 270]);
        let matched = around(random, &[4, 4, 4, 8, 12, 19, 32, 64, 273]);
        let distance = around(random, &distances).clamp(1, (block.plain.len() + run).max(1));
        block = block.then(&random.bytes(run, alphabet), distance, matched, 0);
    }
    block.plain[..length].to_vec()
}

#[test]
fn random_forms_equal_the_software_and_others_read_them() {
    in_parallel(Vec::from_iter(1..=16), |seed| {
        let (mut random, form) = random_form(seed);
        let core = core(&format!("{form},bus={}", 8 << random.below(6)));
        let [window, block] = ["window", "block"].map(|key| option(&core, key));
        let longest = longest_packet(&core, 2 * window.max(block));
        let packet = |index: usize| {
            let length = random.below(longest + 1) >> (index / 3);
            sequences_at_edges(&mut random, window, length)
        };
        let plain = Vec::from_iter((0..24).map(packet));
        both_ways(&core, &plain, seed.is_multiple_of(2).then_some(seed));
        let coded = Vec::from_iter(plain.iter().map(|packet| compress(&core, packet)));
        others_accept(&core, &coded, &plain);
    });
}

#[test]
fn random_forms_keep_line_rate() {
    in_parallel(Vec::from_iter(1..=16), |seed| {
        let (mut random, form) = random_form(seed);
        let core = core(&form);
        let [lanes, block] = ["lanes", "block"].map(|key| option(&core, key));
        let (longest, mut encoder) = (longest_packet(&core, 2 * block), simulator(&core, Encode));
        for (run, matched) in WORST_RUNS {
            let mix = [(); 3].map(|()| 64 + (random.below(longest - 63) >> random.below(12)));
            // A run of each length fills the block buffer, and the next length meets it full.
            let filling = |length: usize| vec![length; 1 + (block + 2048) / length];
            let lengths = mix.into_iter().chain(mix).flat_map(filling);
            let packets = Vec::from_iter(lengths.map(|n| runs(&mut random, run, matched, n)));
            let allowed = packets.iter().map(|packet| packet.len().div_ceil(lanes) + 4).sum();
            let taken = encoder.push(&packets).unwrap().1.input_cycles as usize;
            assert!(taken <= allowed, "{core}, {mix:?} bytes, runs of {run}: {taken} > {allowed}");
        }
    });
}

#[test]
fn packets_go_in_at_line_rate_at_any_length_and_in_any_mix() {
    in_parallel(
        at_every_width(&["lz4:effort=small", "snappy:effort=small,block=3072"]),
        |(core, lanes)| {
            let (block, mut random, mut encoder) =
                (option(&core, "block"), Random(9), simulator(&core, Encode));
            // From 64 to 79 bytes, the hash has every number of words and bytes to finish with.
            let mut mixes: Vec<Vec<usize>> =
                [64, 65, 67, 79, 130, 540, block, block + 1].map(|n| vec![n]).into();
            mixes.extend([vec![79, 64, 64], [vec![block], vec![64; block / 32]].concat()]);
            mixes.push((0..30).map(|_| 64 + (random.below(block) >> random.below(8))).collect());
            for (lengths, (run, matched)) in
                mixes.iter().flat_map(|mix| WORST_RUNS.map(|pattern| (mix, pattern)))
            {
                let (mut packets, mut allowed) = (Vec::new(), 0);
                while allowed * lanes < 4 * block || packets.len() < 3 * lengths.len() {
                    let length = lengths[packets.len() % lengths.len()];
                    packets.push(runs(&mut random, run, matched, length));
                    allowed += length.div_ceil(lanes) + 4;
                }
                let taken = encoder.push(&packets).unwrap().1.input_cycles as usize;
                assert!(
                    taken <= allowed,
                    "{core}, {} bytes, runs of {run}: {taken} > {allowed}",
                    lengths[0]
                );
            }
        },
    );
}

#[test]
fn within_a_packet_no_cycle_is_lost() {
    let forms = ["lz4:effort=small,block=256", "snappy:effort=small,block=256", "lz4:effort=small"];
    in_parallel(at_every_width(&forms), |(core, lanes)| {
        let mut random = Random(2);
        let parts = [(9000, 4), (257, 4), (270, 5), (269, 273), (0, 4)];
        let plain = parts.map(|(run, matched)| runs(&mut random, run, matched, 8000)).concat();
        assert_eq!(
            simulate(&core, Encode, &plain).1.input_cycles as usize,
            plain.len() / lanes,
            "{core}"
        );
    });
}

#[test]
fn a_block_without_a_match_is_stored() {
    let plain = Random(1).bytes(5000, 256);
    let lz4 = simulate(&core("lz4:lanes=8"), Encode, &plain).0;
    assert_eq!((&lz4[7..11], lz4.len()), (&(5000_u32 | 1 << 31).to_le_bytes()[..], 5000 + 19));
    let snappy = simulate(&core("snappy:lanes=8"), Encode, &plain).0;
    assert_eq!((chunks(&snappy)[1].0, snappy.len()), (1, 5000 + 18));
}

#[test]
fn high_effort_reaches_back_over_the_whole_window_and_no_encoder_beyond_it() {
    for (options, farthest) in
        [("effort=high", 65_408), ("effort=high,lanes=8,window=1000", 896), ("lanes=4", 32_640)]
    {
        let core = core(&format!("lz4:{options}"));
        let repeated = Random(4).bytes(400, 256);
        let apart = |distance: usize| [&repeated[..], &vec![0; distance - 400], &repeated].concat();
        let plain = [apart(farthest), apart(farthest + 1)];
        both_ways(&core, &plain, None);
        let [near, far] = plain.map(|plain| compress(&core, &plain).len());
        assert!(near + 300 < far, "{core}: {near}, {far}");
    }
}

#[test]
fn a_raw_encoder_holds_a_parquet_page_and_flags_a_longer_packet() {
    in_parallel(vec![Core::lz4(), Core::snappy()], |builder| {
        let core = builder
            .frame(Frame::Raw)
            .effort(Effort::Small)
            .lanes(16)
            .block(2 << 20)
            .build()
            .unwrap();
        let (mut random, page) = (Random(3), 2 << 20);
        // Its runs need every byte that a length can have.
        let mut plain = vec![runs(&mut random, 700_000, 50, page), text(page + 1), text(99)];
        let packets = simulator(&core, Encode).push(&plain).unwrap().0;
        assert_eq!(
            Vec::from_iter(packets.iter().map(|packet| packet.failed)),
            [false, true, false]
        );
        let refusal = core.compress(&plain.remove(1)[..], Vec::new());
        assert!(
            matches!(refusal, Err(Error::Data(why)) if why.contains("more than the 2097152 bytes"))
        );
        let coded = [packets[0].bytes.clone(), packets[2].bytes.clone()];
        assert!(coded[0] == compress(&core, &plain[0]));
        others_accept(&core, &coded, &plain);
    });
}

#[test]
fn a_frame_declares_blocks_that_hold_its_worst_case() {
    for (block, code) in [(65_264, 0x40), (65_536, 0x50), (1 << 20, 0x70)] {
        let core = core(&format!("lz4:block={block},effort=small"));
        let plain = [vec![0; 5], Random(8).bytes(block, 256)].concat();
        let coded = compress(&core, &plain);
        assert_eq!(coded[5], code);
        others_accept(&core, &[coded], &[plain]);
    }
}

#[test]
fn options_that_cannot_be_built_name_the_nearest_that_can() {
    for (text, nearest) in [
        ("lz4:frame=raw,sync=on", "`lz4:frame=raw`"),
        ("snappy:frame=raw,idle=9", "`snappy:frame=raw`"),
        ("snappy:block=70000", "`snappy:block=65536`"),
        ("lz4:lanes=8,block=1001", "`lz4:lanes=8,block=1008`"),
    ] {
        let refusal = text.parse::<Core>().unwrap_err().to_string();
        assert!(refusal.ends_with(nearest), "{refusal}");
    }
    let built = Core::lz4().linked_blocks(false).checksum(false).build().unwrap();
    assert_eq!(built.design(Decode).unwrap().name(), "lz4_independent_no_checksum_dec");
}

#[test]
fn after_each_sync_the_hardware_and_others_give_every_byte_so_far() {
    let forms = ["lz4:sync=on", "lz4:idle=30,bus=256", "snappy:sync=on", "snappy:idle=1,bus=8"];
    let forms = forms.map(|form| format!("{form},effort=small"));
    in_parallel(at_every_width(&forms.each_ref().map(|form| &**form)), |(core, lanes)| {
        let [mut encoder, mut decoder] =
            [Encode, Decode].map(|direction| Link::new(&core, direction));
        let (mut random, mut plain) = (Random(lanes as u64), Vec::new());
        for line in 0..16 {
            let (length, before) = ((1 + random.below(40)) * lanes, encoder.output.len());
            let bytes = if line % 3 == 0 { random.bytes(length, 256) } else { text(length) };
            encoder.send(&bytes);
            plain.extend(bytes);
            if core.to_string().contains("sync") {
                encoder.sync();
            }
            encoder.wait(500 + 2 * length);
            decoder.send(&encoder.output[before..]);
            decoder.wait(1000 + length);
            assert!(decoder.output == plain, "{core}: line {line}");
        }
        others_accept(&core, &[encoder.finish()], &[plain]);
    });
}

#[test]
fn an_lz4_line_that_comes_again_after_a_sync_is_a_match() {
    let (mut encoder, line) = (Link::new(&core("lz4:sync=on"), Encode), Random(1).bytes(256, 256));
    let sizes = [(); 2].map(|()| {
        encoder.send(&line);
        encoder.sync();
        encoder.wait(600);
        std::mem::take(&mut encoder.output).len()
    });
    assert!(sizes[0] > 256 && sizes[1] < 40, "{sizes:?}");
}

#[test]
#[ignore = "needs the corpora"]
fn the_corpora_reach_their_ratios_and_others_read_them() {
    let corpora = CORPORA.map(corpus);
    let of_peer = |files: &Vec<Vec<u8>>, coded: Vec<Vec<u8>>| {
        files.concat().len() as f64 / coded.concat().len() as f64
    };
    let lz4 = corpora.each_ref().map(|files| {
        of_peer(files, files.iter().map(|file| filtered("lz4 -1 -c", file)).collect())
    });
    let google = corpora.each_ref().map(|files| of_peer(files, reference_blocks("snappy", files)));
    let targets = vec![
        ("lz4:lanes=8,effort=high", lz4.map(|ratio| 1.05 * ratio)),
        ("snappy:lanes=8,effort=high", google),
        ("lz4:lanes=8", [2.20, 1.83, 2.0, 2.2]),
        ("snappy:lanes=8", [2.15, 1.85, 1.9, 2.0]),
    ];
    let plain = [corpora.concat(), corpus("artificial")].concat();
    in_parallel(targets, |(text, targets)| {
        let core = core(text);
        for (files, target) in corpora.iter().zip(targets) {
            assert!(ratio(text, files) > target, "{text}: {} for {target}", ratio(text, files));
        }
        let packets = simulator(&core, Encode).push(&plain).unwrap().0;
        let coded: Vec<_> = packets.into_iter().map(|packet| packet.bytes).collect();
        assert!(plain.iter().map(|file| compress(&core, file)).eq(coded.iter().cloned()), "{core}");
        others_accept(&core, &coded, &plain);
    });
}
