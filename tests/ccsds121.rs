//! CCSDS 121 against the standard's test data and libaec, and what goes beyond the standard.

mod common;
#[path = "../examples/ccsds121/signals.rs"]
mod signals;

use common::samples::{DEFAULT, Options, cases};
use common::shell::Shell;
use common::{
    Random, both_ways, calgary, compress, core, decompress, in_parallel, simulate, simulator,
};
use signals::{SAMPLES, interleaved, noisy_sines, random_walk};
use systole::Direction::{Decode, Encode};
use systole::explore::Data;
use systole::{Core, Direction, Predictor};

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
        let samples = interleaved(&[noisy_sines(bits, 400.0, deviation)]);
        let [delay, linear] = [Predictor::Delay, Predictor::Linear]
            .map(|it| compress(&Core::ccsds121().predictor(it).build().unwrap(), &samples).len());
        assert!(delay as f64 >= 1.25 * linear as f64, "{bits} bits: {delay} and {linear}");
    }
}

#[test]
fn channels_take_the_bytes_that_aec_gives_them_apart_even_if_some_are_silent() {
    let sines = |number: u32| noisy_sines(12, (300 * number).into(), number.into());
    let steps = (0..SAMPLES as i64).map(|time| time / 700 % 5).collect();
    let silence = || vec![77; SAMPLES];
    for channels in [[1, 2, 3, 4].map(sines), [silence(), random_walk(6.0), steps, silence()]] {
        let apart = channels.chunks(1).map(|it| DEFAULT.aec_encode(&interleaved(it)).len()).sum();
        let core = Options { channels: 4, ..DEFAULT }.raw();
        let own = simulate(&core, Encode, &interleaved(&channels)).0.len();
        // Apart, each channel fills a last byte of its own.
        assert!((own..own + 4).contains(&apart), "{own} and {apart}");
    }
}

#[test]
fn a_sample_out_of_range_or_half_a_sample_fails_its_packet_with_its_cause() {
    let shell = Shell::new();
    for (text, bytes, cause) in [
        (
            "rice:bits=12",
            [1, 0, 0, 16].as_slice(),
            "byte 2 is 4096, outside 12 unsigned bits (0 to 4095)",
        ),
        ("rice:bits=12,signed=on", &[255, 15], "4095, outside 12 signed bits (-2048 to 2047)"),
        ("rice:bits=12,signed=on,frame=raw", &[255, 0xf7], "is -2049, outside"),
        ("rice:bits=1", &[0, 1, 2], "is 2, outside 1 unsigned bit (0 to 1)"),
        ("rice", &[1, 2, 3], "ends inside a sample: the last has 1 of its 2 bytes"),
        ("rice:bits=24,frame=raw", &[1, 2, 3], "the last has 3 of its 4 bytes"),
    ] {
        shell.write("bad", bytes);
        shell.fails(&format!("systole sim {text} bad -o out"), 1, cause);
        shell.fails(&format!("systole compress {text} bad -o out"), 1, cause);
        shell.ok("test ! -e out");
    }
    shell.fails(
        "systole list rice:bits=5,codes=restricted",
        2,
        "the nearest that can is `ccsds121:bits=5`",
    );
    assert!(shell.ok("systole list rice").contains("`rice` is ccsds121\n"));
}

#[test]
fn the_builder_names_every_option() {
    let built = Core::ccsds121().bits(3).signed(true).block(8).interval(9).restricted_codes(true);
    let text =
        "rice:bits=3,signed=on,block=8,interval=9,codes=restricted,predictor=none,channels=5";
    assert_eq!(built.predictor(Predictor::None).channels(5).build().unwrap(), core(text));
}

#[test]
fn a_cut_frame_gives_the_start_of_its_samples_and_no_fill() {
    let samples = interleaved(&[random_walk(6.0)[..70].into()]);
    let frame = compress(&core("ccsds121"), &samples);
    let salvaged = |cut: usize| {
        let mut start = Vec::new();
        assert!(
            systole::decompress(&frame[..cut], &mut start).is_err() && samples.starts_with(&start)
        );
        start.len() / 2
    };
    let counts: Vec<usize> = (0..frame.len()).map(salvaged).collect();
    // Until the length has come, only the first sample of the latest block is certain.
    assert!(counts.is_sorted() && counts.ends_with(&[65, 70, 70, 70, 70]), "{counts:?}");
}

#[test]
fn explore_finds_the_width_the_sign_and_the_channels() {
    let short = |signal: Vec<i64>, offset: i64| -> Vec<i64> {
        signal[..9000].iter().map(|sample| sample + offset).collect()
    };
    let three = [1, 2, 3].map(|it| short(noisy_sines(12, f64::from(300 * it), 2.0), -2048));
    let wide = Options { bits: 24, ..DEFAULT }.bytes(short(noisy_sines(24, 400.0, 9e4), 0));
    let bytes = Options { bits: 8, ..DEFAULT }.bytes(short(noisy_sines(8, 400.0, 3.0), -128));
    // The one sample that needs 15 bits comes late, and in a file longer than what is tried.
    let late =
        [random_walk(6.0).iter().map(|it| it - 28_000).collect::<Vec<_>>().repeat(5), vec![20_000]];
    for (samples, expected) in [
        (interleaved(&three), "ccsds121:bits=12,signed=on,predictor=linear,channels=3"),
        (
            interleaved(&[short(noisy_sines(16, 400.0, 8.0), -32_768)]),
            "ccsds121:signed=on,predictor=linear",
        ),
        (wide, "ccsds121:bits=24"),
        (bytes, "ccsds121:bits=8,signed=on"),
        (interleaved(&[late.concat()]), "ccsds121:bits=15"),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, samples).unwrap();
        let cores = Data::new(&[file.path()], None).unwrap().candidates().unwrap();
        assert_eq!(cores.last().unwrap().to_string(), expected);
    }

    let shell = Shell::new();
    shell.write("adc", &interleaved(&three)[..6000]);
    let best = shell.json("systole explore adc")["best"].clone();
    assert_eq!(best, "ccsds121:bits=12,signed=on,predictor=linear,channels=3");
}
