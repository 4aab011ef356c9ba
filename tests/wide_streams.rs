//! The parts of wide streams: ports, gearbox, packer, bit reader and checksums.

#![allow(clippy::needless_range_loop)]

mod common;

use common::Random;
use common::engines::Lockstep;
use systole::hdl::Latency;
use systole::stream::prelude::*;
use systole::stream::{Adler32, BitWindow, Codes, Crc32, gearbox, packer, with_axi_ports};
use systole::{Design, Engine, Simulator, lint, synthesize};

/// Every length up to two beats and a byte, and some longer.
fn packets(lanes: usize, random: &mut Random) -> Vec<Vec<u8>> {
    (0..=2 * lanes + 1)
        .chain([0, 0, 7 * lanes, 333])
        .map(|length| random.bytes(length, 256))
        .collect()
}

/// Under every engine, with stalls and a random power-up state.
fn gives(design: &Design, inputs: &[Vec<u8>], expected: &[Vec<u8>]) {
    lint(design).unwrap();
    synthesize(design).unwrap();
    for engine in Engine::ALL {
        let mut simulator = Simulator::with_noise(design, *engine, 1).unwrap();
        simulator.stall(2);
        let packets = simulator.push(inputs).unwrap().0;
        let wrong = packets.iter().zip(expected).position(|(p, e)| p.failed || p.bytes != *e);
        assert_eq!(wrong, None, "{} under {engine}", design.name());
    }
}

fn changes_width<const I: usize, const O: usize>() {
    let design =
        Design::new(&format!("gearbox_{I}_{O}"), || with_axi_ports(gearbox::<I, O>())).unwrap();
    let packets = packets(I.max(O), &mut Random(1));
    gives(&design, &packets, &packets);
    // The narrower side moves a beat in every cycle, so the time beyond that is only latency.
    let mut simulator = Simulator::new(&design, Engine::Native).unwrap();
    for packet in &packets {
        let [few, many] =
            [10, 30].map(|count| simulator.push(&vec![packet; count]).unwrap().1.cycles);
        assert_eq!(
            many - few,
            20 * packet.len().div_ceil(I.min(O)).max(1) as u64,
            "{} bytes",
            packet.len()
        );
    }
}

#[test]
fn a_gearbox_keeps_packets_at_the_narrower_rate() {
    changes_width::<1, 4>();
    changes_width::<9, 3>();
    changes_width::<16, 64>();
    changes_width::<64, 8>();
}

#[test]
fn only_a_last_beat_may_be_short_and_none_may_have_a_hole() {
    let design = Design::new("ports", || with_axi_ports(gearbox::<4, 4>())).unwrap();
    let mut simulator = Simulator::new(&design, Engine::Native).unwrap();
    simulator.reset().unwrap();
    simulator.set("m_axis_tready", 1).unwrap();
    simulator.set("s_axis_tdata", 0x0403_0201).unwrap();
    let mut send = |keeps: &[u64]| {
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        for cycle in 0..12 {
            simulator.set("s_axis_tvalid", (cycle < keeps.len()).into()).unwrap();
            simulator.set("s_axis_tkeep", *keeps.get(cycle).unwrap_or(&5)).unwrap();
            simulator.set("s_axis_tlast", (cycle + 1 == keeps.len()).into()).unwrap();
            simulator.step().unwrap();
            let [ready, valid, keep, last, user] =
                ["s_axis_tready", "m_axis_tvalid", "m_axis_tkeep", "m_axis_tlast", "m_axis_tuser"]
                    .map(|port| simulator.get(port).unwrap());
            assert_eq!(ready, 1);
            if valid == 1 {
                bytes.extend(
                    &simulator.get_bytes("m_axis_tdata").unwrap()[..keep.count_ones() as usize],
                );
                ends.extend((last == 1).then_some(user == 1));
            }
        }
        (bytes, ends)
    };
    // A skid buffer opens in the cycle after a reset.
    send(&[]);
    for middle in 0..16 {
        for last in 0..16_u64 {
            let is_whole = (middle == 0 || middle == 15) && last & (last + 1) == 0;
            let beats = if middle == 15 { 2 } else { 1 };
            let tail = if is_whole { last.count_ones() as usize } else { 0 };
            let expected = [[1, 2, 3, 4].repeat(beats), (1..=tail as u8).collect()].concat();
            assert_eq!(
                send(&[15, middle, last]),
                (expected, vec![!is_whole]),
                "{middle:04b} {last:04b}"
            );
        }
    }
}

/// Each two bytes are a code: four bits of length, and up to twelve of value.
#[block]
#[derive(LogicBlock, Default)]
struct PairsAsCodes<const N: usize, const C: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<N>>,
    source: Source<Codes<12, C>>,
    pair: Signal<Local, Bits<16>>,
}

stage!([const N: usize, const C: usize] PairsAsCodes<N, C>: Beat<N> => Codes<12, C>);

#[hdl]
impl<const N: usize, const C: usize> Logic for PairsAsCodes<N, C> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.last = self.sink.beat.val().last;
        self.source.beat.next.error = self.sink.beat.val().error;
        for i in 0..C {
            self.pair.next =
                cat!(self.sink.beat.val().data[2 * i + 1], self.sink.beat.val().data[2 * i]);
            self.source.beat.next.codes[i].length =
                bit_cast::<10, 4>(self.pair.val().get_bits::<4>(0));
            self.source.beat.next.codes[i].bits = self.pair.val().get_bits::<12>(4);
        }
    }
}

fn packs<const N: usize, const C: usize, const B: usize, const O: usize>() {
    let stages =
        || Pipeline::of("codes", PairsAsCodes::<N, C>::default()).join(packer::<12, C, B, O>());
    let design = Design::new(&format!("packer_{C}"), move || with_axi_ports(stages())).unwrap();
    let (mut random, mut inputs, mut expected) = (Random(4), Vec::new(), Vec::new());
    for packet in 0..90 {
        let (mut pairs, mut bits) = (Vec::new(), Vec::new());
        for _ in 0..packet % (3 * C + 2) + 20 * usize::from(packet % 7 == 0) {
            let length = [12, random.below(13), random.below(2)][packet % 3];
            let value = random.below(1 << length);
            pairs.extend(((value << 4 | length) as u16).to_le_bytes());
            bits.extend((0..length).map(|bit| (value >> bit & 1) as u8));
        }
        inputs.push(pairs);
        expected.push(
            bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit)).collect(),
        );
    }
    gives(&design, &inputs, &expected);

    let longest = [0xfc, 0xff].repeat(200 * C);
    let mut simulator = Simulator::new(&design, Engine::Native).unwrap();
    assert_eq!(simulator.push(&[longest]).unwrap().1.input_cycles, 200);
    let beats: usize = inputs.iter().map(|packet| packet.len().div_ceil(N).max(1)).sum();
    assert!(simulator.push(&inputs).unwrap().1.input_cycles as usize <= beats + inputs.len());
}

#[test]
fn the_packer_takes_several_codes_in_every_cycle() {
    packs::<2, 1, 16, 2>();
    packs::<6, 3, 40, 5>();
    packs::<16, 8, 96, 12>();
}

/// The beats of a packet. One that fills its last may have an empty one after it.
fn beats(packet: &[u8], lanes: usize, random: &mut Random) -> Vec<(Vec<u8>, bool)> {
    let mut beats: Vec<&[u8]> = packet.chunks(lanes).collect();
    if packet.is_empty() || (packet.len().is_multiple_of(lanes) && random.below(2) == 0) {
        beats.push(&[]);
    }
    beats.iter().enumerate().map(|(at, beat)| (beat.to_vec(), at + 1 == beats.len())).collect()
}

fn offer(all: &mut Lockstep, name: &str, (bytes, is_last): &(Vec<u8>, bool)) {
    all.set_bytes(&format!("{name}_data"), bytes);
    all.set(&format!("{name}_count"), bytes.len() as u64);
    all.set(&format!("{name}_last"), (*is_last).into());
}

fn reads<const B: usize, const N: usize>() {
    let mut all = Lockstep::checked(&Design::new("reader", BitWindow::<B, N>::default).unwrap());
    let mut random = Random(5);
    // The last is read at full rate.
    let packets = [packets(N, &mut random), vec![random.bytes(50 * N, 256)]].concat();
    let offered: Vec<_> = packets.iter().flat_map(|packet| beats(packet, N, &mut random)).collect();
    let (mut sent, mut packet, mut taken, mut gaps) = (0, 0, 0, 0);
    all.reset();
    while let Some(bytes) = packets.get(packet) {
        let is_hurried = packet + 2 >= packets.len();
        let offers = sent < offered.len() && (is_hurried || random.below(4) > 0);
        offer(&mut all, "sink_beat", &offered[sent.min(offered.len() - 1)]);
        all.set("sink_valid", offers.into());
        let (length, take) = (8 * bytes.len(), if is_hurried { B } else { random.below(B + 1) });
        // Some are left early, and the others are read past their end.
        let finishes = taken > length + B || (!is_hurried && random.below(9) == 0);
        all.set("take", take as u64);
        all.set("finish", finishes.into());
        if all.get("valid") == 1 {
            let bit = |at: usize| bytes.get(at / 8).map_or(0, |byte| byte >> (at % 8) & 1);
            let byte =
                |lane: usize| (0..8).rfold(0, |byte, at| byte << 1 | bit(taken + 8 * lane + at));
            assert_eq!(all.get_bytes("window"), (0..N).map(byte).collect::<Vec<_>>());
            match all.get("has_end") {
                1 => assert_eq!(
                    [all.get("left"), all.get("error")],
                    [length.saturating_sub(taken) as u64, (taken > length).into()]
                ),
                _ => assert!(length - taken > B),
            }
            (packet, taken) = if finishes { (packet + 1, 0) } else { (packet, taken + take) };
        } else {
            gaps += usize::from(packet + 1 == packets.len() && taken > 0);
        }
        sent += usize::from(offers && all.get("sink_ready") == 1);
        assert!(all.first().cycle() < 100 * offered.len() as u64, "it hangs");
        all.step();
    }
    assert_eq!(gaps, 0);
}

#[test]
fn the_bit_reader_gives_a_beat_a_cycle_at_any_alignment() {
    reads::<8, 1>();
    reads::<40, 5>();
    reads::<128, 16>();
}

fn sums(design: &Design, lanes: usize, latency: usize, expected: impl Fn(&[u8]) -> u32) {
    let (mut all, mut random) = (Lockstep::checked(design), Random(6));
    // Bytes of 255 make the largest sums, and enough of them wrap Adler's low one.
    let packets = [packets(lanes, &mut random), vec![vec![255; 300 + 40 * lanes]]].concat();
    let mut cycles: Vec<Option<(Vec<u8>, bool)>> = Vec::new();
    let mut due = Vec::new();
    for (index, packet) in packets.iter().enumerate() {
        for beat in beats(packet, lanes, &mut random) {
            cycles.extend((index % 3 == 0 && random.below(3) == 0).then_some(None));
            cycles.push(Some(beat));
        }
        due.push((cycles.len() - 1 + latency, u64::from(expected(packet))));
    }
    cycles.extend(vec![None; latency + 3]);
    let mut found = Vec::new();
    all.reset();
    for (cycle, beat) in cycles.into_iter().enumerate() {
        all.set("valid", beat.is_some().into());
        offer(&mut all, "beat", &beat.unwrap_or_else(|| (random.bytes(lanes, 256), true)));
        if all.get("done") == 1 {
            found.push((cycle, all.get("sum")));
        }
        all.step();
    }
    assert_eq!(found, due);
}

fn checksums<const N: usize>() {
    let crc = Design::new("crc", Crc32::<N>::ieee).unwrap();
    sums(&crc, N, Crc32::<N>::ieee().latency(), crc32fast::hash);
    let adler = Design::new("adler", Adler32::<N>::new).unwrap();
    sums(&adler, N, Adler32::<N>::new().latency(), adler2::adler32_slice);
}

#[test]
fn checksums_take_a_beat_in_every_cycle() {
    checksums::<1>();
    checksums::<12>();
}

#[test]
fn so_do_the_widest() {
    checksums::<64>();
}

#[test]
fn crc_32c_gives_its_check_value() {
    let crc = |bytes: &[u8]| {
        let step = |crc: u32, _| (crc >> 1) ^ (0x82f6_3b78 * (crc & 1));
        !bytes.iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), step))
    };
    assert_eq!(crc(b"123456789"), 0xe306_9283);
    let design = Design::new("crc", Crc32::<4>::castagnoli).unwrap();
    sums(&design, 4, Crc32::<4>::castagnoli().latency(), crc);
}
