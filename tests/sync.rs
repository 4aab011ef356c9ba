//! `sync` and `idle` on the standard formats: a logger gets each line out, and keeps its history.

mod common;

use common::link::Link;
use common::zlib::{LANES, others_accept, peer, text};
use common::{Random, compress, core, in_parallel};
use systole::Direction::{Decode, Encode};

/// More than the cycles in which a block of any length is coded and written.
const SETTLING: usize = 4000;

#[test]
fn after_each_sync_zlib_and_the_hardware_give_every_byte_so_far() {
    let forms = [
        "gzip:sync=on",
        "zlib:idle=30,effort=small",
        "deflate:sync=on,bus=256",
        "gzip:idle=1,bus=8",
    ];
    in_parallel(
        LANES.iter().flat_map(|lanes| forms.map(|form| (*lanes, form))).collect(),
        |(lanes, form)| {
            let (core, mut random) = (core(&format!("{form},lanes={lanes}")), Random(lanes as u64));
            let [mut encoder, mut decoder] =
                [Encode, Decode].map(|direction| Link::new(&core, direction));
            let (mut plain, mut so_far) = (Vec::new(), Vec::new());
            for line in 0..24 {
                let (beats, before) =
                    (if line % 8 == 5 { 400 } else { 1 + random.below(20) }, encoder.output.len());
                let bytes = match line % 3 {
                    0 => random.bytes(beats * lanes, 256),
                    _ => text(beats * lanes),
                };
                encoder.send(&bytes);
                plain.extend(bytes);
                if form.contains("sync") {
                    encoder.sync();
                }
                encoder.wait(if beats < 400 { 600 } else { SETTLING + beats * lanes });
                assert!(encoder.output.ends_with(&[0, 0, 0xff, 0xff]), "{core}");
                so_far.push((encoder.output.clone(), Some(plain.clone())));
                decoder.send(&encoder.output[before..]);
                decoder.wait(1000 + beats * lanes);
                assert!(decoder.output == plain, "{core}: line {line}");
            }
            let (coded, expected): (Vec<_>, Vec<_>) = so_far.into_iter().unzip();
            assert!(peer("start", core.info().name, &coded) == expected, "{core}");
            others_accept(core.info().name, &[encoder.finish()], &[plain]);
        },
    );
}

#[test]
fn a_line_that_comes_again_after_a_sync_is_a_match() {
    for lanes in LANES {
        let mut encoder =
            Link::new(&core(&format!("deflate:lanes={lanes},sync=on,bus=32")), Encode);
        let line = Random(1).bytes(256, 256);
        let sizes = [(); 2].map(|()| {
            encoder.send(&line);
            encoder.sync();
            encoder.wait(SETTLING);
            std::mem::take(&mut encoder.output).len()
        });
        assert!(sizes[0] > 256 && sizes[1] < 100, "{lanes} lanes: {sizes:?}");
    }
}

#[test]
fn syncs_at_any_time_lose_nothing_and_one_with_nothing_to_push_writes_nothing() {
    let efforts = ["default", "small"];
    in_parallel(
        LANES.iter().flat_map(|lanes| efforts.map(|effort| (*lanes, effort))).collect(),
        |(lanes, effort)| {
            let core = core(&format!("gzip:lanes={lanes},effort={effort},sync=on"));
            let (mut encoder, mut random) = (Link::new(&core, Encode), Random(2));
            encoder.sync();
            encoder.wait(100);
            assert!(encoder.output.is_empty());
            let plain = text(40_000);
            for beat in plain.chunks(lanes) {
                encoder.offer(beat, false);
                let rarity = if encoder.output.len() < 3000 { 3 } else { 500 };
                if random.below(rarity) == 0 {
                    encoder.sync();
                }
            }
            encoder.sync();
            others_accept("gzip", &[encoder.finish()], std::slice::from_ref(&plain));
            encoder.send(&plain);
            assert!(encoder.finish() == compress(&core, &plain), "{core}");
        },
    );
}

#[test]
fn idle_waits_for_exactly_its_cycles() {
    let core = core("gzip:idle=50");
    for (pause, syncs) in [(49, false), (50, true)] {
        let mut encoder = Link::new(&core, Encode);
        encoder.wait(10);
        encoder.send(b"abc");
        encoder.wait(pause);
        encoder.send(b"def");
        assert_eq!(encoder.finish() != compress(&core, b"abcdef"), syncs, "{pause}");
    }
}
