//! CCSDS 121 on code streams that are spelt out here: the slowest, the unusual and the impossible.

mod common;

use common::link::Link;
use common::samples::{DEFAULT, Options, cases};
use common::{Random, both_ways, compress, core, decompress, in_parallel, simulator};
use systole::Direction::{Decode, Encode};
use systole::{Core, Error};

/// A code stream as a text of its bits, with the highest of each byte first.
#[derive(Clone)]
struct Stream {
    options: Options,
    bits: String,
    /// The blocks so far, of one channel.
    blocks: usize,
}

impl Stream {
    fn new(options: Options) -> Self {
        Self { options, bits: String::new(), blocks: 0 }
    }

    fn id_bits(&self) -> usize {
        match (self.options.bits, self.options.restricted) {
            (..=2, true) => 1,
            (_, true) => 2,
            (bits, _) => bits.max(8).next_power_of_two().ilog2() as usize,
        }
    }

    /// The splits that have an ID.
    fn splits(&self) -> usize {
        (1 << self.id_bits()) - 2
    }

    fn has_reference(&self) -> bool {
        self.options.predictor != "none" && self.blocks.is_multiple_of(self.options.interval)
    }

    /// The residuals of the next block.
    fn coded(&self) -> usize {
        self.options.block - usize::from(self.has_reference())
    }

    fn left_in_segment(&self) -> usize {
        let at = self.blocks % self.options.interval;
        (64 - at % 64).min(self.options.interval - at)
    }

    fn number(&mut self, value: usize, bits: usize) {
        self.bits.extend((0..bits).rev().map(|bit| if value >> bit & 1 == 1 { '1' } else { '0' }));
    }

    fn unary(&mut self, value: usize) {
        self.bits += &("0".repeat(value) + "1");
    }

    fn start(&mut self, id: usize, id_bits: usize, blocks: usize) {
        self.number(id, id_bits);
        if self.has_reference() {
            self.number(0x5555_5555 + self.blocks, self.options.bits);
        }
        self.blocks += blocks;
    }

    fn split(mut self, k: usize, residuals: &[usize]) -> Self {
        self.start(k + 1, self.id_bits(), 1);
        residuals.iter().for_each(|residual| self.unary(residual >> k));
        residuals.iter().for_each(|residual| self.number(*residual, k));
        self
    }

    fn uncoded(mut self, residuals: &[usize]) -> Self {
        self.start(self.splits() + 1, self.id_bits(), 1);
        residuals.iter().for_each(|residual| self.number(*residual, self.options.bits));
        self
    }

    fn pair_codes(mut self, codes: &[usize]) -> Self {
        self.start(1, self.id_bits() + 1, 1);
        codes.iter().for_each(|code| self.unary(*code));
        self
    }

    fn pairs(self, residuals: &[usize]) -> Self {
        let residuals = [&vec![0; residuals.len() % 2], residuals].concat();
        let code = |pair: &[usize]| (0..=pair[0] + pair[1]).sum::<usize>() + pair[1];
        self.pair_codes(&residuals.chunks(2).map(code).collect::<Vec<_>>())
    }

    fn run(mut self, code: usize) -> Self {
        let blocks = match code {
            ..4 => code + 1,
            4 => self.left_in_segment(),
            _ => code,
        };
        self.start(0, self.id_bits() + 1, blocks);
        self.unary(code);
        self
    }

    /// Any valid CDS, however long.
    fn any(self, random: &mut Random) -> Self {
        let (count, bits) = (self.coded(), self.options.bits);
        let (kind, k) = (random.below(5), random.below(self.splits().max(1)));
        let run = 1 + random.below(self.left_in_segment().min(63));
        let spread = *random.pick(&[1, 2, 4, 7]);
        let mut residuals = |bits_used: usize| -> Vec<usize> {
            (0..count).map(|_| random.below(1 << bits_used.min(bits))).collect()
        };
        match kind {
            0 => self.uncoded(&residuals(bits)),
            // `aec` reads pairs with sums of up to 12.
            1 => self.pairs(&residuals(3).iter().map(|it| *it.min(&6)).collect::<Vec<_>>()),
            2 | 3 if self.splits() > 0 => self.split(k, &residuals(k + spread)),
            _ if run > 4 && run.is_multiple_of(3) => self.run(4),
            _ => self.run(if run <= 4 { run - 1 } else { run }),
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let byte = |bits: &[u8]| format!("{:0<8}", str::from_utf8(bits).unwrap());
        let bytes = self.bits.as_bytes().chunks(8).map(byte);
        bytes.map(|byte| u8::from_str_radix(&byte, 2).unwrap()).collect()
    }
}

/// Holds the hardware to the software on each packet, good or bad, and returns what the software says.
fn outcomes(core: &Core, packets: &[Vec<u8>], seed: u64) -> Vec<Result<Vec<u8>, String>> {
    let mut decoder = simulator(core, Decode);
    decoder.stall(seed);
    let results = decoder.push(packets).unwrap().0;
    let outcome = |(packet, result): (&Vec<u8>, systole::Packet)| {
        let mut samples = Vec::new();
        match core.decompress(&packet[..], &mut samples) {
            Ok(()) if !result.failed && result.bytes == samples => Ok(samples),
            Err(Error::Data(cause)) if result.failed => Err(cause),
            software => panic!("{core}: {packet:02x?}: {software:?}, flagged: {}", result.failed),
        }
    };
    packets.iter().zip(results).map(outcome).collect()
}

fn assert_refused(core: &Core, cases: &[(Vec<u8>, &str)]) {
    let packets: Vec<Vec<u8>> = cases.iter().map(|case| case.0.clone()).collect();
    for (outcome, (_, cause)) in outcomes(core, &packets, 1).into_iter().zip(cases) {
        assert!(outcome.as_ref().is_err_and(|said| said.contains(cause)), "{cause}: {outcome:?}");
    }
}

#[test]
fn any_valid_stream_decodes_as_aec_decodes_it() {
    in_parallel(cases(40), |seed| {
        let mut random = Random::of_case(seed);
        let options = Options::standard(&mut random);
        let mut stream =
            |blocks| (0..blocks).fold(Stream::new(options), |it, _| it.any(&mut random));
        let streams = [1, 2, 60, 5].map(|blocks| stream(blocks).bytes());
        for (stream, samples) in streams.iter().zip(outcomes(&options.raw(), &streams, seed)) {
            let samples = options.masked(&samples.unwrap());
            // `aec` reads a long unary code only well before the end, and may take zeros for a reference.
            let padded = [&stream[..], &[0; 64]].concat();
            assert!(
                options.masked(&options.aec_decode(&padded)).starts_with(&samples),
                "{options:?}"
            );
            assert!(!samples.is_empty());
        }
    });
}

#[test]
fn unary_codes_may_be_longer_than_all_that_the_decoder_holds() {
    let options = Options { predictor: "none", ..DEFAULT };
    let residuals: Vec<usize> = (0..16).map(|at| [65_535, 0, 3, 9000 + at][at % 4]).collect();
    let noise: Vec<usize> = (0..16).map(|at| at * 4099).collect();
    let stream = Stream::new(options).uncoded(&noise).split(1, &residuals).uncoded(&noise);
    let stream = stream.split(0, &residuals);
    let expected = [&noise[..], &residuals].concat().repeat(2);
    let expected = options.bytes(expected.into_iter().map(|sample| sample as i64));
    assert_eq!(outcomes(&options.raw(), &[stream.bytes()], 3), [Ok(expected)]);
}

#[test]
fn long_unary_codes_overwrite_no_earlier_block_wherever_the_output_pauses() {
    let options = Options { predictor: "none", ..DEFAULT };
    let noise: Vec<usize> = (0..16).map(|at| at * 4099).collect();
    let long = Stream::new(options).uncoded(&noise).split(1, &[2500; 16]).bytes();
    let short = Stream::new(options).uncoded(&noise).bytes();
    let mut link = Link::new(&options.raw(), Decode);
    // The second packet comes at once, or when the first has all but left.
    for (delay, gap) in (0..100).flat_map(|delay| [(delay, 0), (delay, 30)]) {
        link.pause_after(delay, 900);
        for packet in [&short, &long] {
            let beats = packet.chunks(link.lanes).enumerate();
            beats.for_each(|(at, beat)| link.offer(beat, (at + 1) * link.lanes >= packet.len()));
            link.wait(gap);
        }
        link.wait(1000);
        let expected = [&short, &long].map(|stream| decompress(&options.raw(), stream)).concat();
        assert!(
            std::mem::take(&mut link.output) == expected,
            "a pause after {delay}, a gap of {gap}"
        );
    }
}

#[test]
fn a_raw_stream_may_end_with_any_number_of_zeros() {
    let core = DEFAULT.raw();
    let samples = DEFAULT.signal(&mut Random(5), 64);
    let padded =
        [1, 2, 3, 8, 20_000].map(|zeros| [compress(&core, &samples), vec![0; zeros]].concat());
    assert!(outcomes(&core, &padded, 1).iter().all(|outcome| *outcome == Ok(samples.clone())));
    assert_eq!(outcomes(&core, &[vec![], vec![0]], 1), [Ok(vec![]), Ok(vec![])]);
}

#[test]
fn an_impossible_code_fails_its_packet_with_its_cause() {
    let options = Options { bits: 10, block: 8, interval: 70, predictor: "none", ..DEFAULT };
    let (new, ones) = (|| Stream::new(options), [1; 8]);
    let with = |residual: usize| [1, 1, 1, residual, 1, 1, 1, 1];
    let whole = new().split(5, &with(900)).bytes();
    assert_refused(
        &options.raw(),
        &[
            (new().split(0, &with(1024)).bytes(), "a residual is 1024"),
            (new().split(9, &with(1024)).bytes(), "too large for `bits=10`"),
            (new().split(13, &with(1 << 10)).bytes(), "a residual is 1024"),
            (new().split(13, &with(1 << 16)).bytes(), "a residual is 65536"),
            (new().split(0, &with(1 << 16)).bytes(), "a residual is 65536"),
            (new().pair_codes(&[0, 128, 0, 0]).bytes(), "has the code 128"),
            (new().run(64).bytes(), "has the code 64"),
            (new().run(4096 + 7).bytes(), "has the code 4103"),
            (new().split(0, &ones).run(60).run(3).bytes(), "4 zero blocks, and its segment only 3"),
            (new().run(4).run(7).bytes(), "7 zero blocks, and its segment only 6"),
            (whole[..2].into(), "ends inside a block"),
            (whole[..whole.len() - 1].into(), "ends inside a block"),
            ([&whole[..], &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]].concat(), "has the code"),
        ],
    );
    let options = Options { bits: 2, block: 8, restricted: true, ..DEFAULT };
    let large_pair = Stream::new(options).pairs(&[0, 0, 0, 4, 0, 0, 0]).bytes();
    assert_refused(&options.raw(), &[(large_pair, "a residual is 4")]);
    let one_of_two = Stream::new(DEFAULT).split(0, &[1; 15]).bytes();
    let every_block = Options { interval: 1, ..DEFAULT };
    let open_run = Stream::new(every_block).run(0).run(1).bytes();
    let two_channels = Options { channels: 2, ..DEFAULT }.raw();
    assert_refused(
        &two_channels,
        &[(one_of_two, "a block of channel 2"), (open_run, "a block of channel 1")],
    );
    assert_refused(&DEFAULT.raw(), &[(vec![0, 1], "ends inside a block")]);
}

#[test]
fn hardware_and_software_agree_on_damaged_streams() {
    in_parallel(cases(40), |seed| {
        let mut random = Random::of_case(seed + 20_000);
        let options = Options::any(&mut random);
        // A damaged code can stand for a whole segment of each channel.
        let options = Options { interval: options.interval.min(70), ..options };
        let core = if seed % 4 == 0 { options.framed() } else { options.raw() };
        let mut damaged = |trial: usize| {
            let samples = random.below(4 * options.group());
            let mut packet = compress(&core, &options.signal(&mut random, samples));
            let at = random.below(packet.len().max(1));
            match trial % 4 {
                0 => packet.truncate(at),
                1 => packet.iter_mut().skip(at).take(1).for_each(|it| *it ^= 1 << random.below(8)),
                2 => drop(packet.splice(at..at, vec![0; random.below(12)])),
                _ => {}
            }
            packet
        };
        let packets: Vec<Vec<u8>> = (0..40).map(&mut damaged).collect();
        let failed = outcomes(&core, &packets, seed).iter().filter(|it| it.is_err()).count();
        assert!((1..=30).contains(&failed), "{core}: {failed}");
    });
}

/// A frame with this code stream, and the trailer of `samples`.
fn reframed(options: Options, stream: &[u8], samples: &[u8]) -> Vec<u8> {
    let frame = compress(&options.framed(), samples);
    let mut words = stream.to_vec();
    words.resize(stream.len() / 4 * 4 + 3, 0);
    words.push(0xe0 + stream.len() as u8 % 4);
    [&frame[..8], &words, &frame[frame.len() - 12..]].concat()
}

#[test]
fn a_frames_length_must_end_in_its_last_block() {
    let samples = DEFAULT.bytes((0..48).map(|time| time * time));
    let stream = compress(&DEFAULT.raw(), &samples);
    let frame = |count: usize| reframed(DEFAULT, &stream, &samples[..2 * count]);
    let good = outcomes(&DEFAULT.framed(), &[frame(48), frame(33)], 1);
    assert_eq!(good, [Ok(samples.clone()), Ok(samples[..66].into())]);
    let padded = reframed(DEFAULT, &[&stream[..], &[0]].concat(), &samples);
    let longer = reframed(DEFAULT, &stream, &[&samples[..], &[0, 0]].concat());
    assert_refused(
        &DEFAULT.framed(),
        &[
            (frame(32), "its length is 64 bytes"),
            (frame(0), "its length is 0 bytes"),
            (longer, "its length is 98 bytes"),
            (padded, "whole bytes of zeros"),
        ],
    );
}

#[test]
fn a_code_stream_that_looks_like_a_trailer_is_escaped_at_both_widths() {
    let words: [&[u8]; 5] =
        [b"\0\0\0\xe0", b"abc\xe3", b"\x96END", b"\x96ESC", b"\xff\xff\xff\xff"];
    in_parallel(vec![8, 16, 32], |bits| {
        let (options, mut random) = (Options { bits, predictor: "none", ..DEFAULT }, Random(6));
        let mut packet = |blocks: usize| {
            // Noise of whole words, with the ID of no compression wherever a block starts.
            let noise = (0..=17 * blocks).flat_map(|_| words[random.below(5)]);
            let mut stream = Stream::new(options);
            noise.for_each(|byte| stream.number(usize::from(*byte), 8));
            let (id_bits, block_bits) = (stream.id_bits(), stream.id_bits() + 16 * bits);
            for start in (0..blocks).map(|block| block * block_bits) {
                stream.bits.replace_range(start..start + id_bits, &"1".repeat(id_bits));
            }
            stream.bits.truncate(blocks * block_bits);
            decompress(&options.raw(), &stream.bytes())
        };
        let packets: Vec<Vec<u8>> = (0..60).map(|count| packet(count % 9)).collect();
        let added = |it: &Vec<u8>| {
            compress(&options.framed(), it).len() - compress(&options.raw(), it).len()
        };
        assert!(packets.iter().filter(|packet| added(packet) > 24).count() > 20);
        for stalls in [None, Some(4)] {
            both_ways(&options.framed(), &packets, stalls);
        }
    });
}

/// Streams of 200 blocks or more, each of one kind that is hard for some stage.
fn slowest_streams(options: Options, random: &mut Random) -> Vec<Stream> {
    let largest = (1 << options.bits) - 1;
    let mut repeated = |next: &dyn Fn(Stream, &mut Random) -> Stream| {
        (0..200).fold(Stream::new(options), |stream, _| next(stream, random))
    };
    let noise = |stream: Stream, random: &mut Random| {
        let residuals: Vec<usize> =
            (0..stream.coded()).map(|_| random.below(largest + 1)).collect();
        stream.uncoded(&residuals)
    };
    // The longest unary codes that split k has before the next is shorter: evenly, or all in one.
    let longest = |stream: Stream, k: usize, spike: Option<usize>| {
        let count = stream.coded();
        let zeros =
            |at: usize| spike.map_or(2, |spike| 2 * count * usize::from(at == spike % count));
        let residuals: Vec<usize> = (0..count).map(|at| (zeros(at) << k).min(largest)).collect();
        stream.uncoded(&residuals)
    };
    let pairs = |stream: Stream| {
        let residuals: Vec<usize> =
            (0..stream.coded()).map(|at| usize::from(at % 4 == 0)).collect();
        stream.pairs(&residuals)
    };
    let mut streams = vec![
        repeated(&noise),
        repeated(&|stream, _| pairs(stream)),
        repeated(&|stream, random| noise(stream.run(0), random)),
        repeated(&|stream, _| if stream.blocks % 90 < 80 { pairs(stream) } else { stream.run(4) }),
        repeated(&|stream, random| {
            let k = random.below(options.bits);
            match random.below(4) {
                0 => noise(stream, random),
                1 => pairs(stream),
                _ => longest(stream, k, Some(random.below(64)).filter(|spike| spike % 3 > 0)),
            }
        }),
    ];
    for k in [0, 1, options.bits.saturating_sub(4), options.bits.saturating_sub(3)] {
        streams.push(repeated(&|stream, _| longest(stream, k, None)));
    }
    let k = options.bits.saturating_sub(options.block.ilog2() as usize + 2);
    streams.push(repeated(&|stream, random| longest(stream, k, Some(random.below(64)))));
    streams
}

#[test]
fn both_directions_move_a_sample_in_every_cycle_on_the_slowest_data() {
    let mut all = Vec::new();
    for (bits, restricted) in [(2, true), (8, false), (16, false), (32, false)] {
        for (block, interval) in [(8, 1), (8, 128), (16, 1), (64, 3)] {
            all.push(Options { bits, restricted, block, interval, ..DEFAULT });
        }
    }
    all.extend(cases(8).into_iter().map(|seed| Options::any(&mut Random::of_case(seed))));
    in_parallel(all, |options| {
        let one = Options { channels: 1, ..options };
        let core = options.framed();
        let [mut encoder, mut decoder] = [Encode, Decode].map(|it| simulator(&core, it));
        for (kind, stream) in slowest_streams(one, &mut Random(9)).iter().enumerate() {
            let channel = decompress(&one.raw(), &stream.bytes());
            let samples =
                channel.chunks(options.width()).flat_map(|it| it.repeat(options.channels));
            let samples: Vec<u8> = samples.collect();
            let count = (samples.len() / options.width()) as u64;
            let frame = compress(&core, &samples);
            for (direction, simulator, input) in
                [(Encode, &mut encoder, &samples), (Decode, &mut decoder, &frame)]
            {
                // A cycle lost in each block would be more than is allowed here.
                let cycles = simulator.push(&[input]).unwrap().1.cycles;
                let allowed = count + core.bounds(direction).latency;
                assert!(
                    cycles <= allowed,
                    "{direction} of {core}, kind {kind}: {cycles} > {allowed}"
                );
            }
        }
    });
}

#[test]
fn the_declared_bounds_hold_with_any_options_and_any_bus() {
    in_parallel(cases(6), |seed| {
        let mut random = Random::of_case(seed + 30_000);
        let options = Options::any(&mut random);
        let plain = if seed % 2 == 0 { options.raw() } else { options.framed() }.to_string();
        let separator = if plain.contains(':') { ',' } else { ':' };
        let core = core(&format!("{plain}{separator}bus={}", 8 << random.below(6)));
        for direction in [Encode, Decode] {
            core.check_bounds(direction)
                .unwrap_or_else(|why| panic!("{direction} of {core}: {why}"));
        }
    });
}
