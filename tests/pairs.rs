//! The pair-forest pipe, against its rule stated cell by cell.

mod common;

use common::{
    Random, both_ways, calgary, compress, core, corpus, in_parallel, ratio, simulate, simulator,
};
use systole::{Core, Direction, Engine, Error, Simulator, lint};

/// Each cell in turn adopts the next two unmarked pointers, then replaces that pair from left to
/// right, but never across a multiple of 4,096 bytes.
fn pointers(cells: usize, bytes: &[u8]) -> Vec<usize> {
    let mut stream: Vec<(usize, bool)> =
        bytes.iter().zip(1..).map(|(b, n)| (usize::from(*b), n % 4096 == 0)).collect();
    let mut marked = Vec::new();
    for cell in 0..cells {
        let [(left, _), (right, _), rest @ ..] = &stream[..] else { break };
        marked.extend([*left, *right]);
        let mut passed: Vec<(usize, bool)> = Vec::new();
        for item in rest {
            match passed.last_mut() {
                Some(last) if *last == (*left, false) && item.0 == *right => {
                    *last = (256 + cell, item.1)
                }
                _ => passed.push(*item),
            }
        }
        stream = passed;
    }
    marked.into_iter().chain(stream.iter().map(|item| item.0)).collect()
}

fn packed(pointers: &[usize], width: usize) -> Vec<u8> {
    let bits: Vec<u8> =
        pointers.iter().flat_map(|p| (0..width).map(move |bit| (p >> bit & 1) as u8)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum << 1 | bit)).collect()
}

#[test]
fn hardware_and_software_follow_the_rule_whatever_the_stalls() {
    let sizes = [
        (1, 9),
        (2, 9),
        (3, 9),
        (19, 9),
        (255, 9),
        (256, 10),
        (768, 11),
        (1792, 12),
        (3840, 13),
        (16_127, 14),
    ];
    in_parallel(sizes.into(), |(cells, width)| {
        let core = core(&format!("pairs:cells={cells},frame=raw"));
        let mut random = Random(cells as u64);
        let mut plain: Vec<Vec<u8>> = (0..8).map(|length| random.bytes(length, 2)).collect();
        plain.extend(
            [(9000, 2), (4096, 1), (4097, 3), (2 * cells + 500, 200)]
                .map(|(n, few)| random.bytes(n, few)),
        );
        let coded: Vec<Vec<u8>> =
            plain.iter().map(|bytes| packed(&pointers(cells, bytes), width)).collect();
        assert!(plain.iter().map(|bytes| compress(&core, bytes)).eq(coded), "{core}");
        both_ways(&core, &plain, Some(2));
    });
}

#[test]
fn a_megabyte_of_one_byte_loses_nothing_under_stalls() {
    let (core, plain) = (core("pairs:cells=100"), vec![7; 1 << 20]);
    let coded = compress(&core, &plain);
    assert!(coded.len() < 400 && simulate(&core, Direction::Encode, &plain).0 == coded);
    let mut decoder = simulator(&core, Direction::Decode);
    decoder.stall(3);
    let packet = decoder.push(&[coded]).unwrap().0.remove(0);
    assert!(!packet.failed && packet.bytes == plain);
}

#[test]
fn both_decoders_refuse_empty_cells_and_overlong_strings() {
    let core = core("pairs:cells=100,frame=raw");
    // Each pair doubles the one before, so cell 11 has 4,096 bytes.
    let doubling = |pairs: usize| (0..pairs).flat_map(|cell| [255 + cell; 2]).collect::<Vec<_>>();
    for (pointers, refusal) in [
        (vec![256], Some("empty cell")),
        (vec![1, 256], Some("empty cell")),
        (vec![1, 2, 256], None),
        (vec![1, 2, 257], Some("empty cell")),
        ([vec![9; 200], vec![355]].concat(), None),
        ([vec![9; 200], vec![356]].concat(), Some("empty cell")),
        (doubling(13), None),
        ([doubling(12), vec![267, 0, 268]].concat(), Some("4097 bytes; at most 4096")),
        (doubling(100), Some("8192 bytes; at most 4096")),
    ] {
        let stream = packed(&pointers, 9);
        match (core.decompress(&stream[..], Vec::new()), refusal) {
            (Ok(()), None) => {}
            (Err(Error::Data(cause)), Some(refusal)) if cause.contains(refusal) => {}
            (result, _) => panic!("{pointers:?}: {result:?}"),
        }
        let (packets, report) =
            simulator(&core, Direction::Decode).push(&[stream, packed(&[1, 2, 256], 9)]).unwrap();
        assert_eq!(packets[0].failed, refusal.is_some(), "{pointers:?}");
        assert!(packets[1].bytes == [1, 2, 1, 2] && report.cycles < 20_000);
    }
}

#[test]
fn the_bare_pipes_are_clean() {
    let core = Core::pairs().cells(128).build().unwrap();
    for direction in [Direction::Encode, Direction::Decode] {
        let design = core.bare(direction).unwrap();
        lint(&design).unwrap();
        assert!(
            design.inputs().iter().any(|port| port.name == "data_in_pointer" && port.width == 9)
        );
    }
}

/// One cycle of bare segments in a row: what leaves the last, and whether the first says stop.
fn tick(segments: &mut [Simulator], item: [u64; 5]) -> ([u64; 3], bool) {
    const FIELDS: [&str; 5] = ["item_slot", "item_pointer", "item_mark", "load", "decodes"];
    let mut status = [0, 1];
    for segment in segments.iter_mut().rev() {
        for (value, field) in status.iter_mut().zip(["stop", "taken"]) {
            segment.set(&format!("back_in_{field}"), *value).unwrap();
            *value = segment.get(&format!("back_out_{field}")).unwrap();
        }
    }
    let mut item = item;
    for segment in segments {
        for (value, field) in item.iter().zip(FIELDS) {
            segment.set(&format!("data_in_{field}"), *value).unwrap();
        }
        item = FIELDS.map(|field| segment.get(&format!("data_out_{field}")).unwrap());
        segment.step().unwrap();
    }
    ([item[0], item[1], item[2]], status[0] == 1)
}

#[test]
fn chained_dual_segments_encode_and_then_decode() {
    let design = core("pairs:cells=384,segment=128,pipe=dual").bare(Direction::Encode).unwrap();
    let mut segments =
        [1, 2, 3].map(|seed| Simulator::with_noise(&design, Engine::Native, seed).unwrap());
    for level in [1, 0] {
        segments.iter_mut().for_each(|segment| segment.set("reset", level).unwrap());
        tick(&mut segments, [0; 5]);
    }
    let mut run = |decodes: u64, pointers: &[usize]| {
        tick(&mut segments, [0, [256, 256 + 383][decodes as usize], 0, 1, decodes]);
        let marked = |at: usize| decodes * u64::from(at < 2 * 384 && at.is_multiple_of(2));
        let items = pointers.iter().enumerate().map(|(at, p)| [1, *p as u64, marked(at), 0, 0]);
        let (mut items, mut out) = (items.chain([[3, 0, 1, 0, 0]]).peekable(), Vec::new());
        for _ in 0..20_000 {
            let (left, stops) = tick(&mut segments, items.peek().copied().unwrap_or_default());
            items.next_if(|_| !stops);
            match left[0] {
                1 => out.push(left[1] as usize),
                3 => return out,
                _ => {}
            }
        }
        panic!("the flush never came out");
    };
    let plain = Random(5).bytes(3000, 3);
    let bytes: Vec<usize> = plain.iter().map(|byte| usize::from(*byte)).collect();
    let coded = run(0, &bytes);
    assert_eq!(coded, pointers(384, &plain));
    assert_eq!(run(1, &coded), bytes);
    assert_eq!(run(0, &bytes), coded);
}

/// Offers bytes without ending the packet, with a sync after them if asked, and gives what comes out.
fn trickle(simulator: &mut Simulator, bytes: &[u8], syncs: bool, ends: bool) -> Vec<u8> {
    let (mut sent, mut idle, mut out) = (0, 0, Vec::new());
    while idle < 600 {
        let offers = sent < bytes.len();
        let last = ends && sent + 1 == bytes.len();
        let data = bytes.get(sent).map_or(0, |byte| u64::from(*byte));
        for (port, value) in
            [("tvalid", offers.into()), ("tdata", data), ("tkeep", 1), ("tlast", last.into())]
        {
            simulator.set(&format!("s_axis_{port}"), value).unwrap();
        }
        simulator.set("m_axis_tready", 1).unwrap();
        if syncs {
            simulator.set("sync", (!offers && idle < 9).into()).unwrap();
        }
        sent += usize::from(offers && simulator.get("s_axis_tready").unwrap() == 1);
        idle += usize::from(!offers);
        if simulator.get("m_axis_tvalid").unwrap() == 1
            && simulator.get("m_axis_tkeep").unwrap() == 1
        {
            assert_eq!(simulator.get("m_axis_tuser").unwrap(), 0);
            out.push(simulator.get("m_axis_tdata").unwrap() as u8);
        }
        simulator.step().unwrap();
    }
    out
}

#[test]
fn a_sync_delivers_every_byte_so_far_and_keeps_the_dictionary() {
    for full in ["freeze", "swap"] {
        let core = core(&format!("pairs:cells=30,sync=on,bus=8,full={full}"));
        let [mut encoder, mut decoder] =
            [Direction::Encode, Direction::Decode].map(|d| simulator(&core, d));
        encoder.reset().unwrap();
        decoder.reset().unwrap();
        let (mut random, mut plain, mut coded) = (Random(3), Vec::new(), Vec::new());
        for length in [1, 2, 5, 300, 4096 - 308, 4096, 1, 7, 9000, 33, 200] {
            let (piece, ends) = (random.bytes(length, 2), length == 200);
            let sent = trickle(&mut encoder, &piece, true, ends);
            assert_eq!(trickle(&mut decoder, &sent, false, ends), piece, "{full}, {length}");
            assert!(length != 200 || sent.len() < 120, "the dictionary was lost");
            plain.extend(piece);
            coded.extend(sent);
        }
        let mut back = Vec::new();
        systole::decompress(&coded[..], &mut back).unwrap();
        assert_eq!(back, plain);
    }
}

#[test]
fn swapping_follows_data_that_changes_whatever_the_stalls() {
    let mut random = Random(8);
    let halves = [random.bytes(30_000, 3), random.bytes(30_000, 3).iter().map(|b| b + 9).collect()];
    let plain =
        [halves.concat(), vec![1; 8192], random.bytes(12_288, 256), vec![], vec![4; 50_000]];
    in_parallel(vec![1, 7, 200, 1400], |cells| {
        let swap = core(&format!("pairs:cells={cells},full=swap"));
        let coded = plain.each_ref().map(|bytes| compress(&swap, bytes));
        assert!(coded[0].len() < compress(&core(&format!("pairs:cells={cells}")), &plain[0]).len());
        both_ways(&swap, &plain, Some(2));
    });
}

#[test]
fn both_decoders_refuse_an_early_swap() {
    let core = core("pairs:cells=2,full=swap,frame=raw");
    let streams =
        [vec![1, 2, 3, 4, 258, 5], vec![1, 2, 3, 4, 5, 258, 257], vec![258]].map(|p| packed(&p, 9));
    let packets = simulator(&core, Direction::Decode).push(&streams).unwrap().0;
    let refused = streams.map(|stream| core.decompress(&stream[..], Vec::new()).is_err());
    assert!(refused == [true, false, true] && packets.iter().map(|p| p.failed).eq(refused));
    assert_eq!(packets[1].bytes, [1, 2, 3, 4, 5, 3, 4]);
}

#[test]
#[ignore = "needs the corpora"]
fn the_full_pipe_takes_and_gives_a_byte_a_cycle() {
    let directory = calgary();
    let plain = std::fs::read(directory.join("paper2")).unwrap();
    in_parallel(vec![core("pairs"), core("pairs:full=swap")], |core| {
        let coded = compress(&core, &plain);
        let (bytes, report) = simulate(&core, Direction::Encode, &plain);
        assert!(bytes == coded && report.input_cycles == plain.len() as u64);
        let (bytes, report) = simulate(&core, Direction::Decode, &coded);
        let rate = plain.len() as f64 / (report.cycles - report.latency) as f64;
        assert!(bytes == plain && rate >= 0.95, "{core}: {rate}");
    });
}

#[test]
#[ignore = "needs the corpora"]
fn the_pipes_reach_their_ratios() {
    let [canterbury, calgary] = ["canterbury", "calgary"].map(corpus);
    assert!(ratio("pairs", &canterbury) >= 2.15 && ratio("pairs", &calgary) >= 1.82);
    assert!(ratio("pairs:full=swap", &calgary) > ratio("pairs", &calgary));
}
