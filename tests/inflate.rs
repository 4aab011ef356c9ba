//! The decoders of gzip, zlib and deflate, against zlib.

mod common;

use common::zlib::{LANES, filtered, peer, text};
use common::{Random, compress, core, corpus, decompress, in_parallel, simulate, simulator};
use systole::Direction::Decode;

/// Each format, with each number of lanes.
fn decoders() -> Vec<(&'static str, usize)> {
    ["gzip", "zlib", "deflate"]
        .into_iter()
        .flat_map(|format| LANES.map(|lanes| (format, lanes)))
        .collect()
}

#[test]
#[ignore = "needs the corpora"]
fn canterbury_at_level_6_comes_out_at_its_rate() {
    let plain = corpus("canterbury");
    let coded: Vec<_> = plain.iter().map(|file| filtered("gzip -6 -c", file)).collect();
    in_parallel(vec![(1, 0.99), (8, 4.0)], |(lanes, least)| {
        let core = core(&format!("gzip:lanes={lanes}"));
        let (packets, report) = simulator(&core, Decode).push(&coded).unwrap();
        assert!(report.failed_packets == 0 && packets.iter().map(|p| &p.bytes).eq(&plain));
        assert!(report.output_bytes as f64 >= least * report.cycles as f64, "{report:?}");
    });
}

#[test]
fn it_reads_what_other_compressors_write() {
    let mut random = Random(2);
    let far = random.bytes(32_768, 256);
    let plain =
        [text(30_000), random.bytes(3000, 256), vec![9; 5000], far, random.bytes(4000, 5)].concat();
    in_parallel(vec!["gzip", "zlib", "deflate"], |format| {
        let mut coded: Vec<_> =
            peer("deflate", format, std::slice::from_ref(&plain)).into_iter().flatten().collect();
        let programs: &[&str] = match format {
            "gzip" => &[
                "gzip -1 -c",
                "gzip -9 -c",
                "gzip --rsyncable -c",
                "pigz -b 32 -c",
                "pigz -i -b 32 -C note -c",
                "zopfli --i1 -c",
            ],
            "zlib" => &["pigz -z -c", "zopfli --i1 --zlib -c"],
            _ => &["zopfli --i1 --deflate -c"],
        };
        coded.extend(programs.iter().map(|program| filtered(program, &plain)));
        for lanes in LANES {
            let core = core(&format!("{format}:lanes={lanes}"));
            let packets = simulator(&core, Decode).push(&coded).unwrap().0;
            assert!(
                packets.len() > 30
                    && packets.iter().all(|packet| !packet.failed && packet.bytes == plain),
                "{core}"
            );
        }
    });
}

/// Bits as they are written, the first on the left.
fn stream(bits: &str) -> Vec<u8> {
    let bits: Vec<u8> = bits.bytes().filter(|bit| *bit != b' ').map(|bit| bit - b'0').collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum << 1 | bit)).collect()
}

/// The start of a final dynamic block with these code lengths, each spelt in four bits.
fn header(literals: &[(usize, usize)], distances: &[usize]) -> String {
    let low_first = |value: usize| format!("{value:05b}").chars().rev().collect::<String>();
    let length =
        |symbol: usize| literals.iter().find(|code| code.0 == symbol).map_or(0, |code| code.1);
    let lengths: String = (0..286)
        .map(length)
        .chain(distances.iter().copied())
        .map(|length| format!("{length:04b}"))
        .collect();
    format!(
        "1 01 10111 {} 1111 000 000 000 {} {lengths}",
        low_first(distances.len() - 1),
        "001".repeat(16)
    )
}

fn dynamic(literals: &[(usize, usize)], distances: &[usize], body: &str) -> Vec<u8> {
    stream(&(header(literals, distances) + body))
}

/// The hardware and both software decoders. Returns the packets that all of them take.
fn agrees_with_zlib(format: &str, lanes: usize, packets: &[Vec<u8>]) -> usize {
    let verdicts = peer("inflate", format, packets);
    let cores = [format!("{format}:lanes={lanes}"), format!("{format}:window=32767")]
        .map(|text| core(&text));
    let results = simulator(&cores[0], Decode).push(packets).unwrap().0;
    for ((result, verdict), packet) in results.into_iter().zip(&verdicts).zip(packets) {
        let hardware = Some(result.bytes).filter(|_| !result.failed);
        assert!(hardware == *verdict, "{}: {packet:?}", cores[0]);
        // Only a packet of over 32,767 bytes can have a match beyond the smaller window.
        for core in cores.iter().take(if packet.len() < 32_768 { 2 } else { 1 }) {
            let mut back = Vec::new();
            let software = core.decompress(&packet[..], &mut back).ok().map(|()| back);
            assert!(software == *verdict, "{core} in software: {packet:?}");
        }
    }
    verdicts.iter().flatten().count()
}

#[test]
fn it_takes_and_refuses_the_corners_of_the_format_as_zlib_does() {
    let deep: Vec<_> = (0..15).map(|symbol| (symbol, symbol + 1)).chain([(256, 15)]).collect();
    let copying = [(97, 1), (256, 2), (257, 2)];
    let whole_window = [
        &[0, 0, 0x80, 0xff, 0x7f][..],
        &Random(3).bytes(32_768, 256),
        &stream("1 10 11000101 11101 1111111111111 0000000"),
    ]
    .concat();
    let good = [
        dynamic(&deep, &[0], "111111111111110 0 111111111111111"),
        dynamic(&copying, &[1], "0 11 0 10"),
        dynamic(&[(256, 1)], &[0], "0"),
        stream("0 10 0000000 0 00 000 0000000000000000 1111111111111111 1 10 0000000"),
        whole_window,
    ];
    let bad = [
        dynamic(&copying, &[1], "0 11 1 10"),
        dynamic(&copying, &[0], "0 11 0 10"),
        dynamic(&copying, &[2], "0 10"),
        dynamic(&copying, &[1, 1, 1], "0 10"),
        dynamic(&copying, &[1], "11 0 10"),
        dynamic(&[(97, 1), (98, 1)], &[1], "0 1"),
        dynamic(&[(97, 2), (256, 2)], &[1], "00 01"),
        stream("1 10 10010001 11000110 00000 0000000"),
        stream("1 10 10010001 0000001 11110 0000000"),
        stream("1 11"),
    ];
    let reaching_back = [good[4].clone(), stream("1 10 11000101 01000 000 0000000")];
    in_parallel(LANES.into(), |lanes| {
        let taken = [&good[..], &bad].map(|packets| agrees_with_zlib("deflate", lanes, packets));
        assert_eq!(taken, [5, 0]);
        let core = core(&format!("deflate:lanes={lanes}"));
        let packets = simulator(&core, Decode).push(&reaching_back).unwrap().0;
        assert!(
            packets[1].failed && packets[1].bytes.iter().all(|byte| *byte == 0),
            "it shows an earlier packet"
        );
    });
}

#[test]
fn it_agrees_with_zlib_on_thousands_of_mutations() {
    in_parallel(decoders(), |(format, lanes)| {
        let mut random = Random(5 + lanes as u64);
        let seeds: Vec<_> = peer("deflate", format, &[text(300), random.bytes(200, 3), vec![]])
            .into_iter()
            .flatten()
            .collect();
        let mutant = |_| {
            let (mut packet, other) =
                (seeds[random.below(seeds.len())].clone(), &seeds[random.below(seeds.len())]);
            let early = [packet.len(), packet.len().min(40)][random.below(2)];
            let at = random.below(early);
            match random.below(8) {
                0 => packet.truncate(at),
                1 => packet.extend(other),
                2 => drop(packet.splice(at.., other[random.below(other.len())..].iter().copied())),
                3 => packet[at] = random.word() as u8,
                _ => packet[at] ^= 1 << random.below(8),
            }
            packet
        };
        let accepted = agrees_with_zlib(format, lanes, &(0..2500).map(mutant).collect::<Vec<_>>());
        assert!((10..2000).contains(&accepted), "{format}: {accepted}");
    });
}

#[test]
fn data_that_expands_a_thousandfold_comes_out_whole() {
    let plain = vec![0; 3 << 20];
    let coded = filtered("gzip -9 -c", &plain);
    assert!(coded.len() * 1000 < plain.len() && simulate(&core("gzip"), Decode, &coded).0 == plain);
}

/// The cycles of each `unit` in a run of them, which starts with `start` and ends with `end`.
fn cycles_each(lanes: usize, [start, unit, end]: [&str; 3]) -> f64 {
    let core = core(&format!("deflate:lanes={lanes}"));
    let [few, many] = [100, 500].map(|count| {
        let coded = stream(&[start, &unit.repeat(count), end].concat());
        simulate(&core, Decode, &coded).1.cycles
    });
    (many - few) as f64 / 400.0
}

#[test]
fn a_literal_takes_a_cycle_whatever_its_code() {
    let deep: Vec<_> = (0..15).map(|symbol| (symbol, symbol + 1)).chain([(256, 15)]).collect();
    let start = header(&deep, &[0]);
    in_parallel(LANES.into(), |lanes| {
        for code in ["0", "11111110", "111111111111110"] {
            let cycles = cycles_each(lanes, [&start, code, "111111111111111"]);
            assert!(cycles <= 1.0, "{lanes} lanes, {code}: {cycles}");
        }
    });
}

#[test]
fn a_dynamic_block_costs_at_most_500_cycles_however_its_lengths_are_spelt() {
    // 226 codes of 8 bits and 60 of 9 are complete, as are 2 of 4 bits and 28 of 5.
    let lengths = [(8, 226), (9, 60), (4, 2), (5, 28)];
    // A header's code with 4 bits for each of 1 to 15, and for the repeat of the length before.
    let start = format!("0 01 10111 10111 1111 001 000 000 000 {}", "001".repeat(15));
    let end_of_block = format!("{:09b}", 2 * 226 + 30);
    let spelt = |repeats: usize| -> String {
        let run = |&(length, count): &(usize, usize)| {
            let (one, mut left) = (format!("{:04b}", length - 1), count - 1);
            let mut bits = one.clone();
            while left > 0 {
                let is_repeat = (3..=left).contains(&repeats);
                bits += if is_repeat {
                    ["111100", "111110", "111101", "111111"][repeats - 3]
                } else {
                    &one
                };
                left -= if is_repeat { repeats } else { 1 };
            }
            bits
        };
        lengths.iter().map(run).collect()
    };
    in_parallel(LANES.into(), |lanes| {
        for repeats in [0, 3, 4, 6] {
            let block = [&start[..], &spelt(repeats), &end_of_block].concat();
            let cycles = cycles_each(lanes, ["", &block, "1 10 0000000"]);
            assert!((316.0..=500.0).contains(&cycles), "{lanes} lanes, {repeats}: {cycles}");
        }
    });
}

#[test]
fn stored_blocks_come_out_at_nearly_a_beat_a_cycle() {
    let plain = Random(4).bytes(300_000, 256);
    let coded = filtered("gzip -c", &plain);
    for (lanes, least) in [(1, 0.99), (2, 1.98), (4, 3.9), (8, 7.8), (16, 15.2)] {
        let (back, report) = simulate(&core(&format!("gzip:lanes={lanes}")), Decode, &coded);
        assert!(back == plain && plain.len() as f64 >= least * report.cycles as f64, "{report:?}");
    }
}

#[test]
fn no_match_of_an_earlier_block_is_remembered() {
    // Each block has other codes, and most use no match that the blocks before them did.
    let mut random = Random(8);
    let block = |_| {
        let (few, length) = (2 + random.below(30), 300 + random.below(3000));
        random.bytes(length, few)
    };
    let plain: Vec<Vec<u8>> = (0..150).map(block).collect();
    let coded: Vec<_> = plain.iter().map(|packet| compress(&core("deflate"), packet)).collect();
    for lanes in [1, 8] {
        let packets = simulator(&core(&format!("deflate:lanes={lanes}")), Decode).push(&coded);
        assert!(packets.unwrap().0.iter().map(|packet| &packet.bytes).eq(&plain));
    }
}

#[test]
fn a_window_takes_its_farthest_match_and_flags_the_next() {
    let stored = [&[0, 0x01, 0x80, 0xfe, 0x7f][..], &Random(3).bytes(32_769, 256)].concat();
    let copy_from = |distance: usize| {
        let width = (distance - 1).ilog2() as usize - 1;
        let (symbol, extra) =
            (2 * width + ((distance - 1) >> width), (distance - 1) % (1 << width));
        let extra: String = format!("{extra:0width$b}").chars().rev().collect();
        [stored.clone(), stream(&format!("1 10 0001010 0 {symbol:05b} {extra} 0000000"))].concat()
    };
    for (lanes, window) in [(1, 256), (2, 1000), (4, 4096), (8, 4097), (16, 32_767)] {
        let core = core(&format!("deflate:lanes={lanes},window={window}"));
        let coded = [copy_from(window), copy_from(window + 1), copy_from(window)];
        let packets = simulator(&core, Decode).push(&coded).unwrap().0;
        assert!(packets.iter().map(|packet| packet.failed).eq([false, true, false]), "{core}");
        assert_eq!(peer("inflate", "deflate", &coded[..1])[0].as_ref(), Some(&packets[2].bytes));
        assert!(decompress(&core, &coded[0]) == packets[0].bytes);
        let refusal = core.decompress(&coded[1][..], std::io::sink()).unwrap_err().to_string();
        assert!(refusal.contains(&format!("{} bytes back, beyond `window={window}`", window + 1)));
    }
}
