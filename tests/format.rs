//! The frame and the codes, against `docs/format.md` and against frames of every format version.

mod common;

use std::path::Path;

use common::{Random, compress, core, simulate, simulator};
use systole::{Direction, Error, catalogue, decompress};

fn refusal(frame: &[u8]) -> String {
    match decompress(frame, Vec::new()) {
        Err(Error::Data(cause)) => cause,
        other => panic!("not refused as bad data: {other:?}"),
    }
}

#[test]
fn a_frame_is_laid_out_as_documented() {
    let frame = compress(&core("mtf:coder=none"), b"123456789");
    let expected: [&[u8]; 6] = [
        &[b'S', b'Y', 0x11, 0xf0, 0x0f, 0, 0, 0xe4],
        b"123456789",
        &[0, 0, 0xe1],
        b"\x96END",
        &9u32.to_le_bytes(),
        // The check value of CRC-32.
        &0xcbf4_3926u32.to_le_bytes(),
    ];
    assert_eq!(frame, expected.concat());
}

#[test]
fn a_frame_adds_21_to_24_bytes() {
    let (framed, raw) = (core("mtf"), core("mtf:frame=raw"));
    let mut random = Random(1);
    for length in 0..200 {
        let bytes = random.bytes(length, 256);
        assert!(
            (21..=24).contains(&(compress(&framed, &bytes).len() - compress(&raw, &bytes).len()))
        );
    }
}

/// Each file in `frames/vN` is one frame of `frames/original`, and is named for its core.
#[test]
fn stored_frames_of_every_version_decode() {
    let frames = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frames");
    let original = std::fs::read(frames.join("original")).unwrap();
    let mut names = Vec::new();
    for entry in std::fs::read_dir(frames.join("v1")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().replacen('+', ":", 1);
        let (core, frame) = (core(&name), std::fs::read(&path).unwrap());
        let mut decoded = Vec::new();
        // A bare stream has no header to know it by.
        if name == "deflate" || name.contains("frame=raw") {
            core.decompress(&frame[..], &mut decoded)
        } else {
            decompress(&frame[..], &mut decoded)
        }
        .unwrap();
        assert_eq!(decoded, original, "{name}");
        assert_eq!(simulate(&core, Direction::Decode, &frame).0, original, "{name}");
        names.push(core.info().name);
    }
    assert!(catalogue().iter().all(|info| names.contains(&info.name)));
}

#[test]
fn a_code_stream_that_looks_like_a_trailer_is_escaped() {
    let (framed, raw) = (core("mtf:coder=none"), core("mtf:coder=none,frame=raw"));
    let words: [&[u8]; 5] = [b"\0\0\0\xe0", b"abc\xe3", b"\x96END", b"\x96ESC", b"abc\xe4"];
    let mut random = Random(2);
    let (mut plain, mut frames, mut escaped) = (Vec::new(), Vec::new(), 0);
    for count in 0..300 {
        let mut stream: Vec<u8> =
            (0..count % 9).flat_map(|_| words[random.below(5)].to_vec()).collect();
        stream.extend(random.bytes(count % 4, 256));
        let (mut bytes, mut back) = (Vec::new(), Vec::new());
        raw.decompress(&stream[..], &mut bytes).unwrap();
        let frame = compress(&framed, &bytes);
        escaped += usize::from(frame.len() > stream.len() + 24);
        decompress(&frame[..], &mut back).unwrap();
        assert_eq!(back, bytes);
        plain.push(bytes);
        frames.push(frame);
    }
    assert!(escaped > 50);
    for (direction, inputs, expected) in
        [(Direction::Encode, &plain, &frames), (Direction::Decode, &frames, &plain)]
    {
        let mut simulator = simulator(&framed, direction);
        simulator.stall(3);
        let (packets, report) = simulator.push(inputs).unwrap();
        assert_eq!(report.failed_packets, 0);
        assert!(packets.iter().map(|packet| &packet.bytes).eq(expected));
    }

    let mut frame = compress(&framed, b"");
    frame.splice(8..8, *b"abc\xe3\x96ESCdata");
    assert!(refusal(&frame).contains("escapes nothing"));
    assert!(simulator(&framed, Direction::Decode).push(&[frame]).unwrap().0[0].failed);
}

#[test]
fn frames_of_different_cores_concatenate() {
    let frames =
        [compress(&core("mtf"), b"one "), compress(&core("mtf:size=128,coder=none"), b"two")];
    let mut both = Vec::new();
    decompress(&frames.concat()[..], &mut both).unwrap();
    assert_eq!(both, b"one two");
}

#[test]
fn each_kind_of_damage_is_named() {
    let frame = compress(&core("mtf:coder=none"), b"123456789");
    let changed = |changes: &[(usize, u8)]| {
        let mut frame = frame.clone();
        changes.iter().for_each(|(at, bits)| frame[*at] ^= bits);
        frame
    };
    for (damaged, cause) in [
        (Vec::new(), "empty"),
        (b"hello".to_vec(), "not a Systole frame"),
        (vec![0x1f, 0x8b, 8, 0], "gzip"),
        (frame[..5].to_vec(), "cut short inside its header"),
        (frame[..20].to_vec(), "no end marker"),
        (frame[..30].to_vec(), "cut short inside its trailer"),
        (changed(&[(4, 1)]), "check byte"),
        (changed(&[(2, 0x30), (7, 0x30)]), "format version 2"),
        (changed(&[(2, 0x0e), (7, 0x0e)]), "names no core"),
        (changed(&[(6, 0x80), (7, 0x80)]), "names no core"),
        (changed(&[(9, 1)]), "CRC-32"),
        (changed(&[(17, 1)]), "padding"),
        (changed(&[(24, 1)]), "length"),
        ([&frame[..], b"junk"].concat(), "after frame 1"),
    ] {
        let found = refusal(&damaged);
        assert!(found.contains(cause), "`{found}` does not say `{cause}`");
    }
    let wrong = core("mtf").decompress(&frame[..], Vec::new()).unwrap_err().to_string();
    assert!(wrong.contains("made for `mtf:coder=none`"), "{wrong}");
}

/// The first bit of the stream is the first character.
fn bits_of(coder: &str, rank: u8) -> String {
    let stream = compress(&core(&format!("mtf:coder={coder},frame=raw")), &[rank]);
    stream.iter().map(|byte| format!("{:08b}", byte.reverse_bits())).collect()
}

#[test]
fn the_fixed_codes_are_the_documented_ones() {
    for (coder, rank, code) in [
        ("none", 6, "01100000"),
        ("gamma", 0, "1"),
        ("gamma", 5, "00101"),
        ("gamma", 255, "00000000100000000"),
        ("delta", 0, "1"),
        ("delta", 9, "00100010"),
        ("delta", 255, "000110000000000"),
        ("sss", 1, "1100"),
        ("sss", 10, "010100"),
        ("sss", 255, "0000011100000"),
        ("fibonacci", 0, "11"),
        ("fibonacci", 3, "1011"),
        ("fibonacci", 64, "0100100011"),
        ("fibonacci", 255, "0100001000011"),
    ] {
        let padded = format!("{code:0<width$}", width = code.len().next_multiple_of(8));
        assert_eq!(bits_of(coder, rank), padded, "{coder} {rank}");
    }
}

#[test]
fn a_core_names_the_standard_format_that_it_is_given() {
    for format in ["gzip", "zlib"] {
        let refusal = core("mtf").decompress(&compress(&core(format), b"text")[..], Vec::new());
        let expected = format!("this is {format} data, not a Systole frame");
        assert_eq!(refusal.unwrap_err().to_string(), expected);
    }
}
