//! gzip, zlib and deflate, against the programs and libraries that users have.

mod common;

use std::io::Read;
use std::path::Path;
use std::process::Command;

use common::{
    Random, both_ways, compress, core, corpus, in_parallel, ratio, run, simulate, simulator,
};
use systole::Direction::{Decode, Encode};

const BLOCK: usize = 14_000;

/// Runs `tests/zlib_peer.py` on packets, and gives one for each; `None` if zlib refuses it.
fn peer(task: &str, format: &str, packets: &[Vec<u8>]) -> Vec<Option<Vec<u8>>> {
    let work = tempfile::tempdir().unwrap();
    let records = packets
        .iter()
        .flat_map(|packet| [&(packet.len() as i32).to_le_bytes()[..], packet].concat());
    std::fs::write(work.path().join("in"), records.collect::<Vec<u8>>()).unwrap();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/zlib_peer.py");
    run(Command::new("python3").arg(script).args([task, format, "in", "out"]).current_dir(&work));
    let (records, mut results) = (std::fs::read(work.path().join("out")).unwrap(), Vec::new());
    let mut rest = &records[..];
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = usize::try_from(i32::from_le_bytes(*length)).ok();
        results.push(length.map(|length| after[..length].to_vec()));
        rest = &after[length.unwrap_or(0)..];
    }
    results
}

fn filtered(command: &str, bytes: &[u8]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let words: Vec<&str> = command.split(' ').collect();
    let output = Command::new(words[0]).args(&words[1..]).arg(file.path()).output().expect(command);
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn text(length: usize) -> Vec<u8> {
    let sources = [
        include_str!("../docs/format.md"),
        include_str!("../docs/lists.md"),
        include_str!("lists.rs"),
        include_str!("lowering.rs"),
    ];
    sources.concat().bytes().cycle().take(length).collect()
}

/// What other cores have been known to get wrong, and what is slowest for this one.
fn edge_packets() -> Vec<Vec<u8>> {
    let mut random = Random(6);
    let mut packets: Vec<_> =
        (0..40).chain([255, 256, 257, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK]).map(text).collect();
    packets.extend([vec![0; 1], vec![0; 258], vec![0; 259], vec![0; 260], vec![255; 300_000]]);
    packets.extend([2, 3, 7, 64, 200, 256].map(|few| random.bytes(70_000, few)));
    packets.extend(
        [17, 33, 8128, 8129, 32_704, 32_705].map(|period| random.bytes(period, 256).repeat(3)),
    );
    // The most sequences: a literal and three matched bytes, or four matched bytes, again and again.
    packets.push((0..20_000).flat_map(|_| [1, 2, 3, random.word() as u8]).collect());
    let words: Vec<Vec<u8>> = (0..400).map(|_| random.bytes(4, 256)).collect();
    packets.push((0..20_000).flat_map(|_| words[random.below(400)].clone()).collect());
    // Counts as uneven as they can be, and a stored block with a match in it.
    packets.push((1..60_000_u32).map(|n| n.trailing_zeros() as u8).collect());
    packets.push(
        [&words[0][..], &random.bytes(9000, 256), &words[0], &random.bytes(9000, 256)].concat(),
    );
    packets
}

fn others_accept(format: &str, coded: &[Vec<u8>], plain: &[Vec<u8>]) {
    assert!(
        peer("inflate", format, coded).into_iter().eq(plain.iter().cloned().map(Some)),
        "{format}"
    );
    for (coded, plain) in coded.iter().zip(plain).filter(|_| format == "gzip") {
        let mut back = Vec::new();
        flate2::read::GzDecoder::new(&coded[..]).read_to_end(&mut back).unwrap();
        assert!(back == *plain && filtered("gzip -t", coded).is_empty());
    }
}

#[test]
fn edge_packets_go_in_at_a_byte_a_cycle_and_others_read_them() {
    let cores = [("gzip", "default"), ("gzip", "small"), ("zlib", "high"), ("deflate", "default")];
    in_parallel(cores.into(), |(format, effort)| {
        let (core, plain) = (core(&format!("{format}:effort={effort}")), edge_packets());
        let mut encoder = simulator(&core, Encode);
        let coded: Vec<Vec<u8>> = plain
            .iter()
            .map(|packet| {
                let (mut packets, report) = encoder.push(&[packet]).unwrap();
                assert_eq!(report.input_cycles, packet.len().max(1) as u64, "{core}");
                packets.remove(0).bytes
            })
            .collect();
        others_accept(format, &coded, &plain);
        both_ways(&core, &plain, Some(3));
    });
}

#[test]
fn short_packets_follow_each_other_closely() {
    let packets = vec![text(64); 200];
    let [encoder, decoder] = both_ways(&core("gzip"), &packets, None);
    assert!(encoder.input_cycles <= 200 * 68, "{encoder:?}");
    assert!(decoder.cycles <= 200 * 190, "{decoder:?}");
}

#[test]
fn random_data_grows_by_less_than_a_thousandth() {
    let plain = Random(1).bytes(500_000, 256);
    for text in ["gzip", "gzip:effort=high"] {
        assert!(simulate(&core(text), Encode, &plain).0.len() <= 500_500 + 18);
    }
}

#[test]
#[ignore = "needs the corpora"]
fn the_corpora_reach_their_ratios_and_others_read_them() {
    let [canterbury, calgary, artificial] = ["canterbury", "calgary", "artificial"].map(corpus);
    for (text, targets) in [("gzip", [3.257, 2.624]), ("gzip:effort=high", [3.55, 2.78])] {
        assert!(
            ratio(text, &canterbury) > targets[0] && ratio(text, &calgary) > targets[1],
            "{text}"
        );
    }
    let plain = [canterbury, calgary, artificial].concat();
    in_parallel(vec![core("gzip"), core("gzip:effort=high"), core("gzip:effort=small")], |core| {
        let coded: Vec<_> =
            simulator(&core, Encode).push(&plain).unwrap().0.into_iter().map(|p| p.bytes).collect();
        assert!(plain.iter().map(|file| compress(&core, file)).eq(coded.iter().cloned()), "{core}");
        others_accept("gzip", &coded, &plain);
    });
}

#[test]
#[ignore = "needs the corpora"]
fn canterbury_at_level_6_comes_out_at_nine_tenths_of_a_byte_a_cycle() {
    let plain = corpus("canterbury");
    let coded: Vec<_> = plain.iter().map(|file| filtered("gzip -6 -c", file)).collect();
    let (packets, report) = simulator(&core("gzip"), Decode).push(&coded).unwrap();
    assert!(report.failed_packets == 0 && packets.iter().map(|p| &p.bytes).eq(&plain));
    assert!(report.output_bytes as f64 >= 0.9 * report.cycles as f64, "{report:?}");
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
        let packets = simulator(&core(format), Decode).push(&coded).unwrap().0;
        assert!(
            packets.len() > 30
                && packets.iter().all(|packet| !packet.failed && packet.bytes == plain),
            "{format}"
        );
    });
}

/// Bits as they are written, the first on the left.
fn stream(bits: &str) -> Vec<u8> {
    let bits: Vec<u8> = bits.bytes().filter(|bit| *bit != b' ').map(|bit| bit - b'0').collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum << 1 | bit)).collect()
}

/// A final dynamic block with these code lengths, each spelt in four bits, and then `body`.
fn dynamic(literals: &[(usize, usize)], distances: &[usize], body: &str) -> Vec<u8> {
    let low_first = |value: usize| format!("{value:05b}").chars().rev().collect::<String>();
    let length =
        |symbol: usize| literals.iter().find(|code| code.0 == symbol).map_or(0, |code| code.1);
    let lengths: String = (0..286)
        .map(length)
        .chain(distances.iter().copied())
        .map(|length| format!("{length:04b}"))
        .collect();
    stream(&format!(
        "1 01 10111 {} 1111 000 000 000 {} {lengths} {body}",
        low_first(distances.len() - 1),
        "001".repeat(16)
    ))
}

fn agrees_with_zlib(format: &str, packets: &[Vec<u8>]) -> usize {
    let (core, verdicts) = (core(format), peer("inflate", format, packets));
    let results = simulator(&core, Decode).push(packets).unwrap().0;
    for (index, (result, verdict)) in results.into_iter().zip(&verdicts).enumerate() {
        let mut back = Vec::new();
        let software = core.decompress(&packets[index][..], &mut back).ok().map(|()| back);
        assert!(
            Some(result.bytes).filter(|_| !result.failed) == *verdict && software == *verdict,
            "{format} {index}: {:?}",
            packets[index]
        );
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
    assert_eq!((agrees_with_zlib("deflate", &good), agrees_with_zlib("deflate", &bad)), (5, 0));
    let reaching_back = [good[4].clone(), stream("1 10 11000101 01000 000 0000000")];
    let packets = simulator(&core("deflate"), Decode).push(&reaching_back).unwrap().0;
    assert!(
        packets[1].failed && packets[1].bytes.iter().all(|byte| *byte == 0),
        "it shows an earlier packet"
    );
}

#[test]
fn it_agrees_with_zlib_on_thousands_of_mutations() {
    in_parallel(vec!["gzip", "zlib", "deflate"], |format| {
        let mut random = Random(5);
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
        let accepted = agrees_with_zlib(format, &(0..2500).map(mutant).collect::<Vec<_>>());
        assert!((10..2000).contains(&accepted), "{format}: {accepted}");
    });
}

#[test]
fn data_that_expands_a_thousandfold_comes_out_whole() {
    let plain = vec![0; 3 << 20];
    let coded = filtered("gzip -9 -c", &plain);
    assert!(coded.len() * 1000 < plain.len() && simulate(&core("gzip"), Decode, &coded).0 == plain);
}
