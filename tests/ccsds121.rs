//! CCSDS 121 against the standard's test data and libaec, and what goes beyond the standard.

mod common;

use common::samples::{DEFAULT, Options, cases, decompress, noisy_sines};
use common::{Random, both_ways, calgary, compress, core, in_parallel, simulate, simulator};
use systole::Direction::{Decode, Encode};
use systole::{Core, Direction};

/// Under stalls. None may be flagged.
fn through(core: &Core, direction: Direction, packets: &[Vec<u8>], seed: u64) -> Vec<Vec<u8>> {
    let mut simulator = simulator(core, direction);
    simulator.stall(seed);
    let (packets, report) = simulator.push(packets).unwrap();
    assert_eq!(report.failed_packets, 0, "the {direction} of {core}");
    packets.into_iter().map(|packet| packet.bytes).collect()
}

fn packets(options: Options, random: &mut Random) -> Vec<Vec<u8>> {
    let group = options.group();
    let lengths = [0, 1, group - 1, group, group + 1, 0, random.below(9 * group), 150 * group];
    lengths.map(|samples| options.signal(random, samples.min(8000))).into()
}

#[test]
#[ignore = "needs the corpora"]
fn the_standards_test_data_decode_and_encode_to_no_more_bytes() {
    let mut streams = Vec::new();
    for folder in ["AllOptions", "LowEntropyOptions"] {
        let entries = std::fs::read_dir(calgary().with_file_name("ccsds121").join(folder)).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        streams.extend(paths.filter(|path| path.extension().unwrap() == "rz"));
    }
    assert_eq!(streams.len(), 72);
    in_parallel(streams, |path| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (stem, bits) = name.split('-').next().unwrap().rsplit_once('n').unwrap();
        let (interval, data) = match stem {
            "test_p256" => (16, format!("{stem}n{bits}.dat")),
            "test_p512" => (32, format!("{stem}n{bits}.dat")),
            _ => (64, format!("{stem}dat")),
        };
        let (bits, restricted) = (bits.parse().unwrap(), name.ends_with("restricted"));
        let core = Options { bits, interval, restricted, ..DEFAULT }.raw();
        let [stream, samples] = [path.clone(), path.with_file_name(data)].map(std::fs::read);
        let (stream, samples) = (stream.unwrap(), samples.unwrap());
        assert_eq!(simulate(&core, Decode, &stream).0, samples, "{name}");
        assert_eq!(decompress(&core, &stream), samples, "{name}");
        let own = simulate(&core, Encode, &samples).0;
        assert!(own.len() <= stream.len() && own == compress(&core, &samples), "{name}");
        assert_eq!(decompress(&core, &own), samples, "{name}");
    });
}

#[test]
fn aec_reads_what_the_hardware_writes_and_the_other_way_round() {
    in_parallel(cases(60), |seed| {
        let mut random = Random::of_case(seed);
        let options = Options::standard(&mut random);
        let (core, plain) = (options.raw(), packets(options, &mut random));
        // Without its predictor, `aec` extends no sign.
        let as_aec = |samples: &[u8]| match options.predictor {
            "none" => options.masked(samples),
            _ => samples.to_vec(),
        };
        let own = through(&core, Encode, &plain, seed);
        let theirs: Vec<Vec<u8>> = plain.iter().map(|it| options.aec_encode(it)).collect();
        let decoded = through(&core, Decode, &theirs, seed);
        for (at, plain) in plain.iter().enumerate() {
            assert!(own[at] == compress(&core, plain), "{core}, packet {at}");
            let filled = decompress(&core, &own[at]);
            let whole_blocks = plain.len().next_multiple_of(options.block * options.width());
            assert!(filled.starts_with(plain) && filled.len() == whole_blocks, "{core}");
            assert!(options.aec_decode(&own[at]).starts_with(&as_aec(&filled)), "{core}");

            assert!(decoded[at].starts_with(plain), "{core}, packet {at}");
            assert!(decoded[at] == decompress(&core, &theirs[at]), "{core}, packet {at}");
            // `aec` calls a last run of zero blocks the remainder of its segment, however long that is.
            assert!(own[at].len() <= theirs[at].len() + 8, "{core}, packet {at}");
            if decoded[at].len() == whole_blocks {
                assert!(own[at].len() <= theirs[at].len(), "{core}, packet {at}");
            }
        }
    });
}

#[test]
fn framed_packets_of_any_length_come_back_exactly_with_any_options() {
    in_parallel(cases(60), |seed| {
        let mut random = Random::of_case(seed + 10_000);
        let options = Options::any(&mut random);
        let stalls = Some(seed).filter(|seed| seed % 3 > 0);
        both_ways(&options.framed(), &packets(options, &mut random), stalls);
    });
}

#[test]
fn a_raw_short_block_is_filled_with_residuals_of_zero() {
    for (options, filled) in [
        ("predictor=delay", [5, 9, 10, 10, 10, 10, 10, 10].as_slice()),
        ("predictor=linear", &[5, 9, 10, 11, 12, 13, 14, 15]),
        ("predictor=none", &[5, 9, 10, 0, 0, 0, 0, 0]),
        ("channels=2", &[5, 9, 10, 9, 10, 9, 10, 9, 10, 9, 10, 9, 10, 9, 10, 9]),
    ] {
        let core = core(&format!("rice:bits=8,block=8,frame=raw,{options}"));
        let stream = simulate(&core, Encode, &[5, 9, 10]).0;
        assert_eq!(simulate(&core, Decode, &stream).0, filled, "{options}");
    }
}

#[test]
#[ignore = "needs the corpora"]
fn the_mri_of_silesia_reaches_4_25() {
    let image = std::fs::read(calgary().with_file_name("silesia").join("mr")).unwrap();
    let frame = simulate(&core("ccsds121"), Encode, &image).0;
    assert!(image.len() as f64 / frame.len() as f64 >= 4.25, "{}", frame.len());
    assert!(simulate(&core("ccsds121"), Decode, &frame).0 == image);
}

#[test]
fn on_noisy_sines_linear_is_a_quarter_better_than_delay() {
    for (bits, deviation) in [(12, 2.0), (16, 8.0)] {
        let samples = DEFAULT.bytes(noisy_sines(bits, [400.0, 90.0], deviation, 1));
        let [delay, linear] = ["delay", "linear"]
            .map(|predictor| compress(&Options { predictor, ..DEFAULT }.framed(), &samples).len());
        assert!(delay as f64 >= 1.25 * linear as f64, "{bits} bits: {delay} and {linear}");
    }
}

#[test]
fn channels_take_the_bytes_that_aec_gives_them_apart_even_if_some_are_silent() {
    let sines = |seed: u64| noisy_sines(12, [300.0 * seed as f64, 90.0], seed as f64, seed);
    let steps = (0..1 << 16).map(|time: i64| time / 700 % 5).collect();
    let silence = || vec![77; 1 << 16];
    for channels in [[1, 2, 3, 4].map(sines), [silence(), sines(1), steps, silence()]] {
        let aec_bytes =
            |channel: &Vec<i64>| DEFAULT.aec_encode(&DEFAULT.bytes(channel.clone())).len();
        let apart: usize = channels.iter().map(aec_bytes).sum();
        let samples = DEFAULT.bytes((0..4 << 16).map(|at| channels[at % 4][at / 4]));
        let own = simulate(&Options { channels: 4, ..DEFAULT }.raw(), Encode, &samples).0.len();
        // Apart, each channel fills a last byte of its own.
        assert!((own..own + 4).contains(&apart), "{own} and {apart}");
    }
}
