//! The decoders of LZ4 and Snappy, on what others write and on what nobody should.

mod common;

use common::link::Link;
use common::lz4_snappy::{reference_blocks, snappy_stream};
use common::shell::Shell;
use common::spelled::{
    Block, IDENTIFIER, INDEPENDENT, LEGACY, LINKED, chunk, data_chunk, flipped, frame, one_match,
    sized, skippable,
};
use common::zlib::{LANES, filtered, text};
use common::{Random, compress, core, corpus, in_parallel, simulator};
use systole::Direction::Decode;
use systole::{Core, Engine, Error, Packet, Simulator};
use xxhash_rust::xxh32::xxh32;

fn software(core: &Core, coded: &[u8]) -> Result<Vec<u8>, String> {
    let mut plain = Vec::new();
    match core.decompress(coded, &mut plain) {
        Ok(()) => Ok(plain),
        Err(Error::Data(why)) => Err(why),
        Err(other) => panic!("{other}"),
    }
}

/// With stalls and noise, so that a byte which was never written shows.
fn hardware(core: &Core, coded: &[&[u8]]) -> Vec<Packet> {
    let mut decoder =
        Simulator::with_noise(&core.design(Decode).unwrap(), Engine::Native, 1).unwrap();
    decoder.stall(5);
    decoder.push(coded).unwrap().0
}

/// Each case is a packet and its bytes.
fn reads(core: &Core, cases: &[(Vec<u8>, Vec<u8>)]) {
    let packets = hardware(core, &Vec::from_iter(cases.iter().map(|case| &case.0[..])));
    for (index, (packet, (coded, plain))) in packets.iter().zip(cases).enumerate() {
        assert!(!packet.failed && packet.bytes == *plain, "{core}: case {index}");
        assert!(software(core, coded).unwrap() == *plain, "{core}: case {index}");
    }
}

/// Each case is a packet and part of its error. None may show the secret in the packet before it.
fn refuses(core: &Core, cases: &[(Vec<u8>, &str)]) {
    let secret = vec![0xa5; 5000];
    let good = compress(core, &secret);
    let packets = hardware(
        core,
        &Vec::from_iter(cases.iter().flat_map(|case| [&good[..], &case.0]).chain([&good[..]])),
    );
    assert!(
        packets.iter().step_by(2).all(|packet| !packet.failed && packet.bytes == secret),
        "{core}"
    );
    for (packet, (coded, cause)) in packets.iter().skip(1).step_by(2).zip(cases) {
        assert!(packet.failed && !packet.bytes.contains(&0xa5), "{core}: {cause}");
        let why = software(core, coded).map(|plain| plain.len()).expect_err(cause);
        assert!(why.contains(cause), "{core}: `{why}` does not say `{cause}`");
    }
}

/// The hardware must fail each packet that the software does, and give the same bytes of the others.
/// Returns how many those are.
fn agrees(core: &Core, packets: &[Vec<u8>]) -> usize {
    let results = hardware(core, &Vec::from_iter(packets.iter().map(|packet| &packet[..])));
    let good = results.iter().filter(|result| !result.failed).count();
    for (result, packet) in results.into_iter().zip(packets) {
        let expected = software(core, packet).ok();
        assert_eq!((!result.failed).then_some(result.bytes), expected, "{core}: {packet:?}");
    }
    good
}

fn at_every_width(options: &str, check: impl Fn(&Core, usize) + Sync) {
    in_parallel(LANES.into(), |lanes| check(&core(&format!("{options},lanes={lanes}")), lanes));
}

#[test]
fn overlapping_copies_are_right_at_every_offset_and_alignment() {
    for format in ["lz4", "snappy"] {
        at_every_width(&format!("{format}:frame=raw"), |core, lanes| {
            let (mut random, mut cases) = (Random(1), Vec::new());
            // Beyond four beats, a copy comes from the block RAM.
            for (distance, phase) in
                (1..=5 * lanes + 1).flat_map(|d| (0..lanes).map(move |phase| (d, phase)))
            {
                let mut block =
                    Block::default().then(&random.bytes(6 * lanes + phase, 256), 5 * lanes, 4, 0);
                for run in (0..=lanes.min(5)).chain([lanes - 1, lanes]) {
                    let length = 4 + random.below(3 * lanes);
                    block = block.then(&random.bytes(run, 256), distance, length, 0);
                    // This copy brings the next run to the same alignment.
                    block = block.then(
                        &[],
                        6 * lanes,
                        4 * lanes - (run + length) % lanes + 4 * lanes,
                        0,
                    );
                }
                let block = block.ended();
                cases.push((block.raw(core), block.plain));
            }
            reads(core, &cases);
        });
    }
}

#[test]
fn every_form_of_tag_is_read_up_to_the_whole_window() {
    for format in ["lz4", "snappy"] {
        at_every_width(&format!("{format}:frame=raw"), |core, _| {
            let (mut random, shortest) = (Random(2), if format == "lz4" { 4 } else { 1 });
            let mut blocks = Vec::new();
            for count in 0..150 {
                let mut block = Block::default().then(b"ab", 1, 4, count % 5);
                for _ in 0..count % 20 {
                    let [run, length] = [(); 2].map(|()| random.below(600) >> random.below(10));
                    let distance = 1 + random.below(block.plain.len() + run);
                    block = block.then(
                        &random.bytes(run, 256),
                        distance,
                        shortest + length,
                        random.below(8) % 5,
                    );
                }
                blocks.push(block.then(&random.bytes(count % 7, 256), 0, 0, 0));
            }
            let farthest = if format == "lz4" { 65_535 } else { 65_536 };
            blocks.push(one_match(&random.bytes(70_000, 256), farthest, 9000));
            blocks.extend([273, 274, 275, 528, 529].map(|length| one_match(b"abc", 2, length)));
            blocks.push(Block::default().then(&[], 0, 0, 0));
            reads(
                core,
                &Vec::from_iter(blocks.into_iter().map(|block| (block.raw(core), block.plain))),
            );
        });
    }
}

#[test]
fn a_bad_block_fails_and_shows_nothing_of_the_packet_before() {
    for format in ["lz4", "snappy"] {
        at_every_width(&format!("{format}:frame=raw,window=300"), |core, _| {
            let whole = Block::default().then(&[1; 20], 3, 30, 0).ended();
            let mut cases = vec![
                (one_match(b"abc", 0, 40).raw(core), "the offset 0"),
                (one_match(&[1; 400], 0, 40).raw(core), "the offset 0"),
                (one_match(b"", 1, 40).raw(core), "an offset of 1 reaches before"),
                (one_match(b"abc", 4, 40).raw(core), "an offset of 4 reaches before"),
                (one_match(&[1; 200], 201, 40).raw(core), "an offset of 201 reaches before"),
                (one_match(&[1; 400], 301, 40).raw(core), "beyond `window=300`"),
                (Vec::new(), "empty"),
            ];
            // An LZ4 block that is cut just after its literals is a good one.
            let cuts = (1..whole.raw(core).len()).filter(|cut| format != "lz4" || *cut != 22);
            cases.extend(cuts.map(|cut| (whole.raw(core)[..cut].to_vec(), "cut short")));
            if format == "snappy" {
                cases.extend([
                    (whole.snappy_of(54), "more than its length"),
                    (whole.snappy_of(56), "it decodes to 55"),
                    (whole.snappy_of(55 + (1 << 32)), "of at most 4294967295"),
                    ([0x80; 6].into(), "more than five bytes"),
                    ([whole.raw(core), vec![0]].concat(), "1 byte follows"),
                    (one_match(b"abc", 1 + (1 << 16), 4).raw(core), "an offset of 65537"),
                    (one_match(b"abc", 1 + (1 << 24), 4).raw(core), "an offset of 16777217"),
                ]);
            }
            refuses(core, &cases);
        });
    }
}

#[test]
fn lz4_frames_of_every_kind_are_read() {
    let plain = text(70_000);
    let options =
        ["-1", "-9 -B4 -BD", "-B4 -BX --content-size", "-B33 -BD -BX --no-frame-crc", "-l"];
    let mut cases = Vec::new();
    for (options, length) in
        options.iter().flat_map(|options| [0, 1, 15, 16, 17, 40].map(|n| (options, n)))
    {
        cases.push((
            filtered(&format!("lz4 {options} -c"), &plain[..length]),
            plain[..length].to_vec(),
        ));
    }
    // All of those in one packet, with frames to skip and zeros between them.
    let gaps = [skippable(0), vec![], skippable(77), vec![0; 5]];
    let joined =
        cases.iter().zip(gaps.iter().cycle()).flat_map(|(case, gap)| [&case.0[..], gap].concat());
    cases.push((joined.collect(), cases.iter().flat_map(|case| case.1.clone()).collect()));
    for (options, length) in options.iter().zip([9000, 70_000, 70_000, 2000, 9000]) {
        cases.push((
            filtered(&format!("lz4 {options} -c"), &plain[..length]),
            plain[..length].to_vec(),
        ));
    }
    let (linked, empty) = (one_match(b"", 3, 6), xxh32(&[], 0).to_le_bytes().to_vec());
    let kernel = [LEGACY, &sized(&one_match(b"a", 1, 4).lz4, false)].concat();
    cases.extend([
        (
            frame(
                &[LINKED, 0x40],
                &[
                    sized(b"abc", true),
                    sized(&[], true),
                    sized(&[0], false),
                    sized(&linked.lz4, false),
                ],
            ),
            b"abcabcabc12345".into(),
        ),
        (frame(&[LINKED | 0x10, 0x70], &[sized(&[], true), empty]), vec![]),
        (skippable(9), vec![]),
        ([&kernel[..], &10_u32.to_le_bytes()].concat(), b"aaaaa12345".into()),
        ([&kernel[..], &[0; 2]].concat(), b"aaaaa12345".into()),
        (kernel.repeat(2), b"aaaaa12345".repeat(2)),
    ]);
    at_every_width("lz4:checksum=on", |core, _| reads(core, &cases));
    reads(&core("lz4:lanes=4,checksum=off"), &cases);
}

#[test]
fn a_bad_lz4_frame_fails_with_its_cause() {
    let (abc, linked) = (sized(b"abc", true), sized(&one_match(b"", 3, 6).lz4, false));
    let checked = filtered("lz4 -BX -c", b"abc");
    let with_size = |size: u64| {
        frame(&[&[LINKED | 8, 0x40][..], &size.to_le_bytes()].concat(), std::slice::from_ref(&abc))
    };
    let largest =
        |bytes: usize| frame(&[LINKED, 0x40], &[sized(&one_match(b"a", 1, bytes - 6).lz4, false)]);
    let sums = [
        (flipped(&checked, 0), "the checksum of its content"),
        (flipped(&checked, 8), "the checksum of a block"),
        (flipped(&checked, checked.len() - 7), "the checksum of its header"),
    ];
    let mut cases = vec![
        (frame(&[LINKED | 1, 0x40, 1, 2, 3, 4], &[]), "it needs a dictionary"),
        (frame(&[0x80, 0x40], &[]), "version 2"),
        (frame(&[LINKED | 2, 0x40], &[]), "reserved"),
        (frame(&[LINKED, 0x30], &[]), "reserved"),
        (with_size(4), "its size is 4 bytes, but it decodes to 3"),
        (with_size(3 + (1 << 40)), "but it decodes to 3"),
        (frame(&[LINKED, 0x40], &[sized(&vec![1; 65_537], true)]), "a block has 65537 bytes"),
        (largest(65_537), "more than 65536 bytes"),
        (frame(&[INDEPENDENT, 0x40], &[abc.clone(), linked.clone()]), "reaches before"),
        (
            [checked.clone(), frame(&[LINKED, 0x40], std::slice::from_ref(&linked))].concat(),
            "reaches before",
        ),
        ([LEGACY, &sized(b"\x30abc", false), &linked].concat(), "reaches before"),
        (frame(&[LINKED, 0x40], &[sized(b"\x40abc", false)]), "runs past its length"),
        ([&checked[..], b"junk!"].concat(), "5 bytes follow"),
        ([LEGACY, &sized(b"\x30abc", false), &checked[..4]].concat(), "cut short"),
        (skippable(9)[..12].to_vec(), "cut short"),
        (snappy_stream(b"abc"), "this is snappy data"),
    ];
    cases.extend((1..checked.len()).map(|cut| (checked[..cut].to_vec(), "cut short")));
    at_every_width("lz4:checksum=on", |core, _| {
        refuses(core, &[&cases[..], &sums].concat());
        reads(
            core,
            &[(with_size(3), b"abc".into()), (largest(65_536), one_match(b"a", 1, 65_530).plain)],
        );
    });
    let unchecked = core("lz4:lanes=2,checksum=off");
    refuses(&unchecked, &cases);
    reads(&unchecked, &sums.map(|case| (case.0, b"abc".into())));
}

#[test]
fn snappy_streams_are_read_or_fail_with_their_cause() {
    let block = one_match(b"abc", 2, 9);
    let (stored, coded) =
        (data_chunk(1, b"abc", b"abc"), data_chunk(0, &block.snappy_of(17), &block.plain));
    let stream = |chunks: &[&[u8]]| [IDENTIFIER, &chunks.concat()].concat();
    let mixed = [text(70_000), Random(3).bytes(65_536, 256)].concat();
    let good = [
        (stream(&[]), vec![]),
        (stream(&[&stored]), b"abc".into()),
        (stream(&[&data_chunk(1, b"", b""), &data_chunk(0, &[0], b"")]), vec![]),
        (
            stream(&[
                &stored,
                &chunk(0xfe, &[9; 70]),
                IDENTIFIER,
                &chunk(0x80, b""),
                &coded,
                &chunk(0xfd, b"x"),
            ]),
            [b"abc", &block.plain[..]].concat(),
        ),
        (snappy_stream(&mixed), mixed),
    ];
    let (long, reaching) = (one_match(b"a", 1, 65_531), one_match(b"", 3, 4));
    let mut bad = vec![
        (stored.clone(), "lacks the magic number"),
        (flipped(&stream(&[]), 0), "its identifier"),
        (stream(&[&chunk(0xff, b"sNaPpY!")]), "its identifier"),
        (stream(&[&chunk(2, b"abcd")]), "the type 2"),
        (stream(&[&chunk(0x7f, b"abcd")]), "the type 127"),
        (stream(&[&chunk(1, b"abc")]), "cannot have 3 bytes"),
        (stream(&[&flipped(&stored, 0), &coded]), "the checksum of a chunk"),
        (stream(&[&stored, &flipped(&coded, 0)]), "the checksum of a chunk"),
        (stream(&[&data_chunk(1, &long.plain, &long.plain)]), "cannot have 65541 bytes"),
        (stream(&[&data_chunk(0, &long.snappy_of(65_537), &long.plain)]), "of at most 65536"),
        (
            stream(&[&data_chunk(0, &block.snappy_of(17 + (1 << 17)), &block.plain)]),
            "of at most 65536",
        ),
        (
            stream(&[&data_chunk(0, &block.snappy_of(12), &block.plain[..12])]),
            "goes on after its 12 bytes",
        ),
        (
            stream(&[&stored, &data_chunk(0, &reaching.snappy_of(9), b"abca12345")]),
            "reaches before",
        ),
    ];
    let whole = stream(&[&coded]);
    bad.extend(
        (1..whole.len()).filter(|cut| *cut != 10).map(|cut| (whole[..cut].to_vec(), "cut short")),
    );
    at_every_width("snappy:end=tlast", |core, _| {
        reads(core, &good);
        refuses(core, &bad);
    });
}

#[test]
fn on_damaged_streams_the_hardware_and_the_software_agree() {
    let forms = [
        "lz4:checksum=off",
        "lz4:frame=raw",
        "lz4:end=stream",
        "snappy:end=stream",
        "snappy:frame=raw",
    ];
    for form in forms.into_iter().chain(["snappy:frame=raw,end=stream"]) {
        at_every_width(&format!("{form},window=256,effort=small"), |core, lanes| {
            let mut random = Random(lanes as u64);
            let streams = [30, 200, 700]
                .map(|length| compress(core, &[text(length), random.bytes(70, 2)].concat()));
            let damaged = |trial: usize| {
                let mut packet = streams[trial % 3].clone();
                let at = random.below(packet.len());
                match trial % 4 {
                    0 => packet.truncate(at),
                    1 => packet.extend(random.bytes(1 + trial % 9, 256)),
                    _ => packet[at] ^= 1 << random.below(8),
                }
                packet
            };
            let packets: Vec<Vec<u8>> = (0..150).map(damaged).collect();
            agrees(core, &packets);
        });
    }
}

/// A good block, with tags of every form.
fn random_block(random: &mut Random) -> Block {
    let mut block = Block::default();
    for _ in 0..random.below(6) {
        let [run, length] = [(); 2].map(|()| random.below(300) >> random.below(9));
        let run = run.max(usize::from(block.plain.is_empty()));
        let distance = 1 + (random.below(block.plain.len() + run) >> random.below(6));
        block = block.then(&random.bytes(run, 256), distance, 4 + length, random.below(8) % 5);
    }
    let run = random.below(20);
    block.then(&random.bytes(run, 256), 0, 0, 0)
}

/// A good LZ4 frame of any kind, with any of the optional fields.
fn random_lz4_frame(random: &mut Random) -> Vec<u8> {
    let blocks = Vec::from_iter((0..random.below(4)).map(|_| random_block(random)));
    match random.below(6) {
        0 => return skippable(random.below(40)),
        1 => {
            let blocks = Vec::from_iter(blocks.iter().map(|block| sized(&block.lz4, false)));
            return [LEGACY, &blocks.concat()].concat();
        }
        _ => {}
    }
    let plain = Vec::from_iter(blocks.iter().flat_map(|block| block.plain.clone()));
    let flags = LINKED | (random.below(16) as u8) << 2;
    let optional = |flag: u8, bytes: &[u8]| if flags & flag == 0 { vec![] } else { bytes.to_vec() };
    let spelled = |block: &Block| {
        let is_stored = random.below(3) == 0;
        let body = if is_stored { &block.plain } else { &block.lz4 };
        [sized(body, is_stored), optional(0x10, &xxh32(body, 0).to_le_bytes())].concat()
    };
    let descriptor = [vec![flags, 0x40], optional(8, &plain.len().to_le_bytes())].concat();
    let body = frame(&descriptor, &Vec::from_iter(blocks.iter().map(spelled)));
    [body, optional(4, &xxh32(&plain, 0).to_le_bytes())].concat()
}

fn random_snappy_chunk(random: &mut Random) -> Vec<u8> {
    let block = random_block(random);
    match random.below(8) {
        0 => IDENTIFIER.into(),
        1 => chunk(0x80 + random.below(0x7f) as u8, &block.lz4),
        2 | 3 => data_chunk(1, &block.plain, &block.plain),
        _ => data_chunk(0, &block.snappy_of(block.plain.len()), &block.plain),
    }
}

#[test]
fn on_random_frames_whole_or_damaged_the_hardware_and_the_software_agree() {
    in_parallel(Vec::from_iter(1..=16), |seed: u64| {
        let random = &mut Random::of_case(seed);
        let form = *random.pick(&["lz4:checksum=on", "lz4:checksum=off", "snappy:frame=standard"]);
        let (lanes, end) = (random.pick(&LANES), random.pick(&["tlast", "tlast", "stream"]));
        let (window, bus) = (256 + random.below(2000), 8 << random.below(6));
        let core = core(&format!("{form},lanes={lanes},end={end},window={window},bus={bus}"));
        let is_lz4 = form.starts_with("lz4");
        let part = if is_lz4 { random_lz4_frame } else { random_snappy_chunk };
        let packet = |trial: usize| {
            let mut packet = if is_lz4 { random_lz4_frame(random) } else { IDENTIFIER.into() };
            (0..random.below(4)).for_each(|_| packet.extend(part(random)));
            let at = random.below(packet.len());
            match trial % 5 {
                0 => packet.truncate(at),
                1 => packet[at] = *random.pick(&[0, 1, 0x0f, 0x80, 0xf0, 0xff]),
                2 => packet.insert(at, 0),
                _ => {}
            }
            packet
        };
        let packets = Vec::from_iter((0..200).map(packet));
        let good = agrees(&core, &packets);
        assert!((20..180).contains(&good), "{core}: {good} are good");
    });
}

#[test]
fn a_reader_of_flash_ends_with_the_stream_and_needs_no_tlast() {
    let plain = text(3000);
    let block = reference_blocks("snappy", std::slice::from_ref(&plain)).remove(0);
    // What follows its last literals looks like a copy.
    let short = Block::default().then(b"abcdefgh", 8, 8, 0).then(b"z", 0, 0, 0);
    let images = [
        ("lz4:checksum=off", [skippable(5), filtered("lz4 -12 -c", &plain)].concat(), &plain),
        ("lz4:checksum=on", filtered("lz4 -BX -c", &plain).repeat(2), &plain),
        ("lz4:checksum=on", filtered("lz4 -l -c", &plain), &plain),
        ("snappy:frame=standard", snappy_stream(&plain), &plain),
        ("snappy:frame=raw", block, &plain),
        ("snappy:frame=raw", [short.snappy_of(17), vec![1, 0]].concat(), &short.plain),
    ];
    for (form, image, plain) in images {
        at_every_width(&format!("{form},end=stream,window=4096"), |core, lanes| {
            let mut flash = [&image[..], &vec![0xff; 8 * lanes.max(4)]].concat();
            let mut decoder = Link::new(core, Decode);
            flash.resize(flash.len().next_multiple_of(decoder.lanes), 0xff);
            for _ in 0..2 {
                decoder.send(&flash);
                decoder.wait(4000);
                assert!(decoder.has_ended && decoder.output == *plain, "{core}");
                decoder.finish();
            }
            assert!(software(core, &flash).unwrap() == *plain);
        });
    }
}

#[test]
fn the_example_boots_from_a_flash() {
    let (shell, example) =
        (Shell::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/flash_boot"));
    shell.write("firmware", [text(1501), vec![0; 6000]].concat());
    shell.ok("systole generate lz4:lanes=4,window=4096,end=stream,checksum=off,bus=8 --decode --single-file -o core");
    shell.ok(&format!("iverilog -o bench core/*.v '{example}'/*.v"));
    for compress in ["systole compress lz4:window=4096,effort=high", "lz4 -12 -B4096"] {
        shell.ok(&format!(
            "{compress} < firmware > image.lz4 && vvp -n bench && cmp firmware memory.bin"
        ));
    }
    shell.fails("printf junk > image.lz4; vvp -n bench >&2", 1, "the image is bad");
}

#[test]
fn a_short_repeating_input_of_any_length_leaves_no_unknown_value() {
    in_parallel(vec!["lz4", "snappy"], |format| {
        let core = core(&format!("{format}:lanes=8,window=256,frame=raw"));
        let plain: Vec<_> = (0..60)
            .flat_map(|length| [vec![b'a'; length], b"abc".repeat(20)[..length].to_vec()])
            .collect();
        // Icarus refuses an unknown value on a valid output. It starts afresh at several lengths.
        let (design, coded) = (core.design(Decode).unwrap(), reference_blocks(format, &plain));
        for first in [0, 26, 27, 44] {
            let packets =
                Simulator::new(&design, Engine::Icarus).unwrap().push(&coded[first..]).unwrap().0;
            assert!(packets.iter().map(|packet| &packet.bytes).eq(&plain[first..]), "{core}");
        }
    });
}

#[test]
fn decompress_knows_both_and_names_the_formats_that_it_does_not_read() {
    let shell = Shell::new();
    shell.ok(
        "lz4 -c in | systole decompress | cmp - in && lz4 -l -c in | systole decompress | cmp - in",
    );
    shell.write("in.sz", snappy_stream(common::shell::TEXT));
    shell.ok("systole decompress in.sz -o - | cmp - in");
    for (name, start) in
        [("zstd", &b"\x28\xb5\x2f\xfd\x04"[..]), ("xz", b"\xfd7zXZ\0"), ("bzip2", b"BZh91AY&SY")]
    {
        shell.write(name, start);
        shell.fails(
            &format!("systole decompress {name} -o out"),
            1,
            &format!("{name} data, which Systole does not read"),
        );
    }
    // Both formats have the same frames to skip.
    shell.write("skips", [&skippable(4)[..], b"\x28\xb5\x2f\xfd\x04"].concat());
    shell.fails("systole decompress skips -o out", 1, "this is zstd data");
    shell.ok("seq 100000 > in; lz4 -B4 -c in > whole; head -c 200000 whole > cut");
    shell.fails("systole decompress cut -o out --salvage", 1, "cut short");
    shell.ok("test $(wc -c < out) -gt 250000 && cmp -n $(wc -c < out) in out");
}

#[test]
fn the_example_decodes_the_pages_of_parquet_files() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/parquet_pages.py");
    let printed = Shell::new().ok(&format!("python3 '{example}' --systole \"$SYSTOLE\""));
    assert!(printed.contains("lz4:") && printed.contains("snappy:"), "{printed}");
}

#[test]
#[ignore = "needs the corpora"]
fn the_corpora_are_read_at_every_level_and_at_their_rates() {
    let files = corpus("canterbury");
    let by_lz4 = |options: &str, files: &[Vec<u8>]| {
        Vec::from_iter(files.iter().map(|file| filtered(&format!("lz4 {options} -c"), file)))
    };
    let mut runs = vec![
        ("lz4:lanes=8", by_lz4("-1", &files), &files, 6.3),
        ("lz4:lanes=8,frame=raw", reference_blocks("lz4", &files), &files, 6.3),
        ("snappy:lanes=8", files.iter().map(|file| snappy_stream(file)).collect(), &files, 5.9),
        ("snappy:lanes=8,frame=raw", reference_blocks("snappy", &files), &files, 5.9),
    ];
    runs.extend(
        (2..=12).map(|level| ("lz4:lanes=8", by_lz4(&format!("-{level}"), &files), &files, 5.5)),
    );
    // More than one block of the largest sizes.
    let long = vec![files.concat().repeat(3)];
    let options = ["-B4 -BD -BX", "-B5 --content-size", "-B6 -BX", "-B7 -BD", "-l"];
    runs.extend(options.map(|options| ("lz4:lanes=16", by_lz4(options, &long), &long, 5.5)));
    in_parallel(runs, |(text, coded, plain, least)| {
        let (packets, report) = simulator(&core(text), Decode).push(&coded).unwrap();
        assert!(
            packets.iter().map(|packet| &packet.bytes).eq(plain) && report.failed_packets == 0,
            "{text}"
        );
        assert!(
            coded
                .iter()
                .map(|coded| software(&core(text), coded).unwrap())
                .eq(plain.iter().cloned())
        );
        let rate = report.output_bytes as f64 / report.cycles as f64;
        assert!(rate >= least, "{text}: {rate}");
    });
}
