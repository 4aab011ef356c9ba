//! Streams that are padded, followed by other bytes, cut short, or still on their way.

mod common;

use std::cell::Cell;
use std::io::{self, Read, Write};
use std::process::Stdio;

use common::shell::Shell;
use common::{Random, compress, core, in_parallel, simulator, systole};
use systole::Direction::{Decode, Encode};
use systole::{Core, Simulator};

fn lines() -> Vec<u8> {
    b"sensor 7 ready\n".repeat(20)
}

fn text() -> &'static [u8] {
    &include_bytes!("../docs/format.md")[..1200]
}

fn decoded(core: &Core, coded: &[u8]) -> (Vec<u8>, Result<(), String>) {
    let mut plain = Vec::new();
    let result = core.decompress(coded, &mut plain).map_err(|error| error.to_string());
    (plain, result)
}

/// A core of each family and of each coder.
const CORES: [&str; 16] = [
    "mtf",
    "mtf:coder=none",
    "transpose:coder=gamma",
    "mtf:list=growing,coder=delta",
    "hybrid:coder=huffman",
    "mtf:words=hashed,coder=arithmetic",
    "pairs:cells=50",
    "pairs:cells=50,full=swap,coder=sss",
    "bwt:block=16",
    "bwt:block=16,coder=none",
    "lz77",
    "lz77:coder=huffman",
    "gzip",
    "zlib:effort=small",
    "gzip:lanes=8,window=4096",
    "lz4:block=256",
];

#[test]
fn zeros_after_a_gzip_member_are_padding() {
    for options in ["bus=8", "bus=32", "lanes=8", "lanes=2,window=4096"] {
        let core = core(&format!("gzip:{options}"));
        let mut trials = Vec::new();
        for (length, zeros) in
            (296..300).flat_map(|length| (0..10).chain([500]).map(move |zeros| (length, zeros)))
        {
            let plain = &lines()[..length];
            let padded = [compress(&core, plain), vec![0; zeros]].concat();
            trials.push((padded.repeat(2), Some(plain.repeat(2))));
            trials.push(([&padded[..], &[1]].concat(), None));
            trials.push((padded, Some(plain.to_vec())));
        }
        trials.push((vec![0; 30], None));
        let mut hardware = simulator(&core, Decode);
        hardware.stall(1);
        let packets = hardware.push(&trials.iter().map(|trial| &trial.0).collect::<Vec<_>>());
        for (packet, (coded, expected)) in packets.unwrap().0.into_iter().zip(&trials) {
            let (plain, result) = decoded(&core, coded);
            assert_eq!(result.ok().map(|()| plain), *expected);
            assert_eq!(Some(packet.bytes).filter(|_| !packet.failed), *expected);
        }
    }
}

#[test]
fn other_trailing_bytes_are_counted_and_not_called_damage() {
    for text in [
        "gzip",
        "gzip:window=4096",
        "zlib",
        "deflate",
        "mtf",
        "pairs:cells=9",
        "mtf:coder=huffman,frame=raw",
        "mtf:coder=arithmetic,frame=raw",
    ] {
        for tail in [vec![255; 216], vec![7], [vec![0; 5], vec![9; 100_000]].concat()] {
            let (plain, result) =
                decoded(&core(text), &[compress(&core(text), &lines()), tail.clone()].concat());
            let said = result.unwrap_err();
            assert!(
                said.contains(&format!("but {} byte", tail.len())) && !said.contains("damaged"),
                "{said}"
            );
            assert_eq!(plain, lines());
        }
    }
}

/// One beat of a stream that never ends, offered until it is taken. Gives the beats that come out meanwhile.
fn offer(hardware: &mut Simulator, data: u64, keep: u64, out: &mut Vec<[u64; 3]>) {
    hardware.set("s_axis_tdata", data).and(hardware.set("s_axis_tkeep", keep)).unwrap();
    hardware.set("s_axis_tvalid", 1).and(hardware.set("m_axis_tready", 1)).unwrap();
    loop {
        if hardware.get("m_axis_tvalid").unwrap() == 1 {
            out.push(
                ["m_axis_tdata", "m_axis_tlast", "m_axis_tuser"]
                    .map(|port| hardware.get(port).unwrap()),
            );
        }
        let is_taken = hardware.get("s_axis_tready").unwrap() == 1;
        hardware.step().unwrap();
        assert!(hardware.cycle() < 1_000_000);
        if is_taken {
            return;
        }
    }
}

#[test]
fn with_end_stream_a_packet_ends_without_tlast() {
    for format in ["gzip", "zlib", "deflate"] {
        let core = core(&format!("{format}:end=stream,bus=8"));
        let flash = [compress(&core, &lines()), vec![255; 1000]].concat();
        assert_eq!(decoded(&core, &flash), (lines(), Ok(())));
        for (image, fails) in [(&flash[..], 0), (&flash[flash.len() - 1000..], 1)] {
            let (mut hardware, mut out) = (simulator(&core, Decode), Vec::new());
            hardware.reset().unwrap();
            image.iter().for_each(|byte| offer(&mut hardware, (*byte).into(), 1, &mut out));
            assert_eq!(out.last().unwrap()[1..], [1, fails], "{format}");
            assert!(fails == 1 || out.iter().map(|beat| beat[0] as u8).eq(lines()));
        }
    }
}

#[test]
fn with_end_stream_eight_bytes_beyond_the_stream_are_enough() {
    for format in ["gzip", "zlib", "deflate", "lz4", "snappy"] {
        let core = core(&format!("{format}:end=stream,bus=8"));
        let mut hardware = simulator(&core, Decode);
        for length in 0..40 {
            let (flash, mut out) =
                ([compress(&core, &text()[..length]), vec![255; 8]].concat(), Vec::new());
            hardware.reset().unwrap();
            flash.iter().for_each(|byte| offer(&mut hardware, (*byte).into(), 1, &mut out));
            (0..1000).for_each(|_| offer(&mut hardware, 0, 0, &mut out));
            assert_eq!(
                out.last().map(|beat| [beat[1], beat[2]]),
                Some([1, 0]),
                "{format} {length}"
            );
        }
    }
}

#[test]
fn an_empty_beat_in_mid_packet_is_skipped() {
    let core = core("mtf:size=128,bus=16");
    let frame = compress(&core, &lines());
    let beats: [Vec<u64>; 2] = [
        lines().into_iter().map(u64::from).collect(),
        frame.chunks(2).map(|pair| u64::from(pair[0]) | u64::from(pair[1]) << 8).collect(),
    ];
    for (direction, beats, keep, expected) in
        [(Encode, &beats[0], 1, &beats[1]), (Decode, &beats[1], 3, &beats[0])]
    {
        let (mut hardware, mut out) = (simulator(&core, direction), Vec::new());
        hardware.reset().unwrap();
        for beat in beats {
            offer(&mut hardware, 0x55, 0, &mut out);
            offer(&mut hardware, *beat, keep, &mut out);
        }
        hardware.set("s_axis_tlast", 1).unwrap();
        offer(&mut hardware, 0, 0, &mut out);
        hardware.set("s_axis_tlast", 0).unwrap();
        (0..2000).for_each(|_| offer(&mut hardware, 0, 0, &mut out));
        assert!(out.iter().map(|beat| beat[0]).eq(expected.iter().copied()), "{direction}");
        assert_eq!(out.last().unwrap()[1..], [1, 0]);
    }
}

#[test]
fn every_cut_gives_the_start_of_the_original_and_no_less_than_the_hardware() {
    in_parallel(CORES.into(), |name| {
        let core = core(name);
        // Their last bytes lie at each place in the pad.
        for plain in (600..604).map(|length| &text()[..length]) {
            let coded = compress(&core, plain);
            let cuts: Vec<&[u8]> = (0..coded.len()).map(|cut| &coded[..cut]).collect();
            let mut longest = 0;
            for cut in &cuts {
                let (bytes, result) = decoded(&core, cut);
                assert!(result.is_err() && plain.starts_with(&bytes), "{name} at {}", cut.len());
                assert!(bytes.len() >= longest, "{name} at {}", cut.len());
                longest = bytes.len();
            }
            assert_eq!(longest, plain.len());
            let some: Vec<&[u8]> = cuts.into_iter().step_by(37).collect();
            for (packet, cut) in simulator(&core, Decode).push(&some).unwrap().0.iter().zip(some) {
                let right = packet.bytes.iter().zip(plain).take_while(|(a, b)| a == b).count();
                // The hardware also decodes zeros beyond the cut, which can be right by chance.
                assert!(decoded(&core, cut).0.len() + 8 >= right, "{name} at {}", cut.len());
            }
        }
    });
}

#[test]
fn a_cut_shows_no_escape_or_pad_as_data() {
    let (framed, raw) = (core("mtf:coder=none"), core("mtf:coder=none,frame=raw"));
    let words: [&[u8]; 5] = [b"\0\0\0\xe0", b"abc\xe3", b"\x96END", b"\x96ESC", b"a\0\0\xe1"];
    let mut random = Random(2);
    for count in 0..200 {
        let mut stream: Vec<u8> =
            (0..count % 7).flat_map(|_| words[random.below(5)].to_vec()).collect();
        stream.extend(random.bytes(count % 4, 2));
        let plain = decoded(&raw, &stream).0;
        let frame = compress(&framed, &plain);
        assert!((0..frame.len()).all(|cut| plain.starts_with(&decoded(&framed, &frame[..cut]).0)));
    }
}

/// Gives a byte at a time, and notes before each how many have been flushed.
struct Trickle<'a>(&'a [u8], &'a Cell<usize>, Vec<usize>);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.2.push(self.1.get());
        self.0.read(&mut bytes[..1])
    }
}

struct Flushed<'a>(usize, &'a Cell<usize>);

impl Write for Flushed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.set(self.0);
        Ok(())
    }
}

#[test]
fn bytes_are_flushed_before_more_input_is_awaited() {
    let long_runs = vec![0; 300_000];
    for (name, plain) in CORES
        .map(|name| (name, text()))
        .into_iter()
        .chain(["gzip", "lz4", "snappy"].map(|name| (name, &long_runs[..])))
    {
        let (core, flushed) = (core(name), Cell::new(0));
        let coded = compress(&core, plain);
        let mut input = Trickle(&coded, &flushed, Vec::new());
        systole::decompress(&mut input, Flushed(0, &flushed)).unwrap();
        assert_eq!(input.2[coded.len()], plain.len(), "{name}");
        // A frame is read in words, and one that looks like the pad waits for the next.
        let lag = if ["gzip", "zlib", "lz4", "snappy"].contains(&core.info().name) { 0 } else { 7 };
        for given in (lag..coded.len()).step_by(5) {
            assert!(
                input.2[given] >= decoded(&core, &coded[..given - lag]).0.len(),
                "{name} at {given}"
            );
        }
    }
}

#[test]
fn a_sync_in_hardware_reaches_the_other_end_of_a_pipe() {
    let mut hardware = simulator(&core("pairs:cells=20,sync=on,bus=8"), Encode);
    let mut child = systole(std::path::Path::new("."), "decompress")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut pipe, mut shown) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, received) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut byte = [0];
        while shown.read_exact(&mut byte).is_ok() && sender.send(byte[0]).is_ok() {}
    });
    hardware.reset().unwrap();
    for length in 1..30 {
        let (line, mut out) = (&text()[7 * length..][..length], Vec::new());
        line.iter().for_each(|byte| offer(&mut hardware, (*byte).into(), 1, &mut out));
        for sync in [1, 0] {
            hardware.set("sync", sync).unwrap();
            (0..200).for_each(|_| offer(&mut hardware, 0, 0, &mut out));
        }
        pipe.write_all(&out.iter().map(|beat| beat[0] as u8).collect::<Vec<u8>>()).unwrap();
        for byte in line {
            assert_eq!(received.recv_timeout(std::time::Duration::from_secs(60)), Ok(*byte));
        }
    }
    drop(pipe);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn salvage_keeps_what_decodes_and_still_fails() {
    let shell = Shell::new();
    shell.ok("seq 100000 > in; gzip < in > whole; head -c 100000 whole > cut");
    shell.fails("systole decompress cut -o out", 1, "`--salvage` keeps");
    shell.fails("test ! -e out && systole decompress cut -o out --salvage", 1, "cut short");
    shell.ok("(gzip -d < cut; true) | cmp - out");
    shell.fails("systole decompress whole -o out --salvage", 2, "--force");
    shell.fails(
        "(cat whole; echo flash) | systole decompress -o flash --salvage",
        1,
        "6 bytes follow",
    );
    shell.ok("cmp flash in");
    // A block of a type that does not exist, after a good one.
    shell.write("damaged", b"\x78\x01\x00\x03\x00\xfc\xffabc\x07");
    shell.fails("systole decompress damaged -o kept --salvage", 1, "damaged");
    assert_eq!(shell.read("kept"), "abc");
    shell.fails("(ulimit -f 16; systole decompress cut -o big --salvage)", 1, "too large");
    shell.ok("test ! -e big && systole decompress whole -o good --salvage && cmp good in");
}
