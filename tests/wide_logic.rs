//! Lanes, concatenation, rotation, memories, delay lines and trees, in every engine.

#![allow(clippy::needless_range_loop)]

mod common;

use common::Random;
use common::engines::Lockstep;
use systole::hdl::prelude::*;
use systole::hdl::{Delay, Found, Latency, MaximumOf, Prefix, Priority, Reduce, SumOf};
use systole::{Depth, Design, Engine, Existing, Outputs, Simulator};

type Bytes<const N: usize> = Lanes<Bits<8>, N>;

record! {
    struct Halves {
        low: Bits<4>,
        high: Bits<4>,
    }
}

record! {
    struct Tagged<const N: usize> {
        tag: Bits<3>,
        halves: Lanes<Halves, N>,
    }
}

/// Verilator takes a comment that starts with its name for an order, unless that is prevented.
#[block]
#[derive(LogicBlock, Default)]
struct Shuffler<const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    bytes: Signal<In, Bytes<N>>,
    index: Signal<In, Bits<8>>,
    picked: Signal<Out, Bits<8>>,
    high_half: Signal<Out, Bits<4>>,
    left: Signal<Out, Bytes<N>>,
    right: Signal<Out, Bytes<N>>,
    by_bits: Signal<Out, Bits<72>>,
    joined: Signal<Out, Bits<24>>,
    swapped: Signal<Out, Bytes<N>>,
    written: Signal<Out, Bytes<N>>,
    tagged: Signal<Local, Tagged<N>>,
    kept: Reg<Bytes<N>>,
}

inputs!([const N: usize] Shuffler<N>: clock, reset, bytes, index);

#[hdl]
impl<const N: usize> Logic for Shuffler<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.picked.next = self.bytes.val()[self.index.val()];
        self.tagged.next.halves = bits_as::<Lanes<Halves, N>>(self.bytes.val());
        self.tagged.next.tag = 0.into();
        self.high_half.next = self.tagged.val().halves[self.index.val()].high;
        self.left.next = self.bytes.val().rotate_left(self.index.val());
        self.right.next = self.bytes.val().rotate_right(2);
        self.by_bits.next = bits_as::<Bits<72>>(self.bytes.val()).rotate_right(self.index.val());
        self.joined.next = cat!(self.bytes.val()[N - 1], self.index.val(), self.bytes.val()[0]);
        for i in 0..N {
            self.swapped.next[i] =
                cat!(self.tagged.val().halves[i].low, self.tagged.val().halves[i].high);
        }
        self.written.next = self.kept.q.val();
        self.kept.d.next[self.index.val()] = self.bytes.val()[0];
        if self.reset.val() {
            self.kept.d.next = bits_as::<Bytes<N>>(false);
        }
    }
}

fn shuffles<const N: usize>() {
    let mut all = Lockstep::checked(&Design::new("shuffler", Shuffler::<N>::default).unwrap());
    let (mut random, mut kept) = (Random(1), [0; N]);
    all.reset();
    for _ in 0..150 {
        let (bytes, index) = (random.bytes(N, 256), random.below(256));
        let lane = (index % N.next_power_of_two()).min(N - 1);
        all.set_bytes("bytes", &bytes);
        all.set("index", index as u64);
        assert_eq!(all.get_bytes("picked"), [bytes[lane]]);
        assert_eq!(all.get_bytes("high_half"), [bytes[lane] >> 4]);
        let from = |first: usize| (0..N).map(|lane| bytes[(first + lane) % N]).collect::<Vec<_>>();
        assert_eq!(all.get_bytes("left"), from(N - index % N));
        assert_eq!(all.get_bytes("right"), from(2));
        let low = bytes.iter().take(9).rfold(0, |value, byte| value << 8 | u128::from(*byte));
        let rotated = low >> (index % 72) | low << (72 - index % 72);
        assert_eq!(all.get_bytes("by_bits"), rotated.to_le_bytes()[..9]);
        assert_eq!(all.get_bytes("joined"), [bytes[0], index as u8, bytes[N - 1]]);
        assert_eq!(
            all.get_bytes("swapped"),
            bytes.iter().map(|b| b.rotate_left(4)).collect::<Vec<_>>()
        );
        assert_eq!(all.get_bytes("written"), kept);
        kept[lane] = bytes[0];
        all.step();
    }
}

#[test]
fn lanes_are_indexed_rotated_and_joined() {
    shuffles::<1>();
    shuffles::<11>();
    shuffles::<64>();
}

#[block]
#[derive(LogicBlock, Default)]
struct Memories {
    clock: Signal<In, Clock>,
    enables: Signal<In, Bits<12>>,
    write_address: Signal<In, Bits<20>>,
    read_address: Signal<In, Bits<20>>,
    data: Signal<In, Bytes<12>>,
    from_block: Signal<Out, Bytes<12>>,
    from_luts: Signal<Out, Bytes<12>>,
    from_rom: Signal<Out, Bytes<12>>,
    block: Ram<Bytes<12>, 12, 20>,
    /// An enable for each 24 bits, one of which straddles two words of the native engine.
    luts: Ram<Bytes<12>, 4>,
    rom: Rom<Bytes<12>>,
}

inputs!(Memories: clock, enables, write_address, read_address, data);

#[hdl]
impl Logic for Memories {
    fn update(&mut self) {
        wire_up!(self);
        self.block.write.next = true;
        self.block.write_enables.next = self.enables.val();
        self.block.write_address.next = self.write_address.val();
        self.block.write_data.next = self.data.val();
        self.block.read.next = true;
        self.block.read_address.next = self.read_address.val();
        self.from_block.next = self.block.read_data.val();
        self.luts.write.next = self.enables.val().get_bit(4);
        self.luts.write_enables.next = self.enables.val().get_bits::<4>(0);
        self.luts.write_address.next = self.write_address.val().get_bits::<16>(0);
        self.luts.write_data.next = self.data.val();
        self.luts.read_address.next = self.read_address.val().get_bits::<16>(0);
        self.from_luts.next = self.luts.read_data.val();
        self.rom.address.next = self.read_address.val().get_bits::<16>(0);
        self.from_rom.next = self.rom.data.val();
    }
}

fn rom_word(address: usize) -> [u8; 12] {
    std::array::from_fn(|lane| (address * 31 + lane * 7) as u8)
}

fn memories(depth: usize, in_luts: usize) -> systole::Result<Design> {
    Design::new("memories", move || Memories {
        block: Ram::block(depth),
        luts: Ram::lut(in_luts),
        rom: Rom::new((0..8).map(|address| rom_word(address).map(u8::to_bits).into())),
        ..Memories::default()
    })
}

#[test]
fn memories_of_any_depth_write_single_bytes() {
    // The lowest three bits of these addresses are those of the LUT RAM, 0 to 5.
    const DEPTH: usize = 70_000;
    let design = memories(DEPTH, 6).unwrap();
    assert!(design.single_file().text.contains("[0:69999]"));
    let (mut all, mut random) = (Lockstep::checked(&design), Random(2));
    let addresses = [0, 65_537, 2, 69_995, 4, 69_997];
    let (mut block, mut luts, mut expected) = ([[0; 12]; 6], [[0; 12]; 6], None);
    for cycle in 0..300 {
        // Each word is written whole before any is read.
        let (written, enables) =
            if cycle < 6 { (cycle, 0xfff) } else { (random.below(6), random.below(4096)) };
        let (read, data) = ((written + 1 + random.below(5)) % 6, random.bytes(12, 256));
        all.set("enables", enables as u64);
        all.set("write_address", addresses[written]);
        all.set("read_address", addresses[read]);
        all.set_bytes("data", &data);
        assert_eq!(all.get_bytes("from_rom"), rom_word(read));
        if cycle >= 6 {
            assert_eq!(all.get_bytes("from_luts"), luts[read]);
            expected
                .replace(block[read])
                .into_iter()
                .for_each(|word| assert_eq!(all.get_bytes("from_block"), word));
        }
        for lane in 0..12 {
            if enables >> lane & 1 == 1 {
                block[written][lane] = data[lane];
            }
            if enables >> 4 & enables >> (lane / 3) & 1 == 1 {
                luts[written][lane] = data[lane];
            }
        }
        all.step();
    }
}

#[test]
fn a_memory_that_is_too_deep_is_refused() {
    for (depth, in_luts, reason) in
        [(1 << 21, 2, "at most 1048576 words"), (2, 1025, "at most 1024 words")]
    {
        let error = memories(depth, in_luts).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[block]
#[derive(LogicBlock, Default)]
struct Trees<const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    bytes: Signal<In, Bytes<N>>,
    largest: Signal<Out, Bits<8>>,
    sums: Signal<Out, Bytes<N>>,
    /// The first odd byte, without that bit.
    first: Signal<Out, Found<7>>,
    delayed: Signal<Out, Bytes<N>>,
    maximum: Reduce<MaximumOf<8>, N>,
    prefix: Prefix<SumOf<8>, N>,
    priority: Priority<7, N>,
    beside: Delay<Bytes<N>>,
}

inputs!([const N: usize] Trees<N>: clock, reset, bytes);

#[hdl]
impl<const N: usize> Logic for Trees<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.maximum.lanes.next = self.bytes.val();
        self.prefix.lanes.next = self.bytes.val();
        self.priority.lanes.next = bits_as::<Lanes<Found<7>, N>>(self.bytes.val());
        self.beside.advances.next = true;
        self.beside.data_in.next = self.bytes.val();
        self.largest.next = self.maximum.result.val();
        self.sums.next = self.prefix.results.val();
        self.first.next = self.priority.result.val();
        self.delayed.next = self.beside.data_out.val();
    }
}

fn trees<const N: usize>(latency: usize) {
    let make = || {
        let trees = Trees::<N>::default();
        Trees { beside: Delay::beside(&trees.prefix).with_reset(), ..trees }
    };
    assert_eq!(
        [make().maximum.latency(), make().prefix.latency(), make().beside.latency()],
        [latency; 3]
    );
    let (mut all, mut random) =
        (Lockstep::checked(&Design::new("trees", make).unwrap()), Random(3));
    let mut sent = Vec::new();
    all.reset();
    for cycle in 0..60_usize {
        let mostly_even =
            |_| random.below(256) as u8 & if random.below(N) == 0 { 255 } else { 254 };
        sent.push((0..N).map(mostly_even).collect::<Vec<u8>>());
        all.set_bytes("bytes", &sent[cycle]);
        let Some(bytes) = cycle.checked_sub(latency).map(|then| &sent[then]) else {
            assert_eq!(all.get_bytes("delayed"), [0; N]);
            all.step();
            continue;
        };
        assert_eq!(all.get_bytes("delayed"), *bytes);
        assert_eq!(all.get_bytes("largest"), [*bytes.iter().max().unwrap()]);
        let sums = (1..=N)
            .map(|lanes| bytes[..lanes].iter().fold(0, |sum: u8, byte| sum.wrapping_add(*byte)));
        assert_eq!(all.get_bytes("sums"), sums.collect::<Vec<_>>());
        let odd = bytes.iter().find(|byte| *byte % 2 == 1);
        assert_eq!(all.get("first_found"), u64::from(odd.is_some()));
        odd.into_iter().for_each(|byte| assert_eq!(all.get_bytes("first_value"), [byte >> 1]));
        all.step();
    }
}

#[test]
fn trees_and_delay_lines_take_their_latency() {
    trees::<1>(0);
    trees::<5>(3);
    trees::<16>(4);
}

#[test]
fn wide_signals_are_set_read_and_recorded_whole() {
    let design = Design::new("shuffler", Shuffler::<11>::default).unwrap();
    let (mut simulator, work) =
        (Simulator::new(&design, Engine::Native).unwrap(), tempfile::tempdir().unwrap());
    let path = work.path().join("wave.vcd");
    let file = Outputs::new(&[&path], Existing::Keep).unwrap().create(&path).unwrap();
    simulator.record(file, Depth::Blocks).unwrap();
    simulator.set_bytes("bytes", &[5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x80]).unwrap();
    simulator.set("index", 9).unwrap();
    simulator.step().and_then(|()| simulator.step()).and_then(|()| simulator.finish()).unwrap();
    assert_eq!(simulator.get_bytes("kept").unwrap(), [0, 0, 0, 0, 0, 0, 0, 0, 0, 5, 0]);
    assert!(
        simulator
            .get("bytes")
            .unwrap_err()
            .to_string()
            .contains("88 bits; read it with `get_bytes`")
    );
    assert!(
        simulator.set_bytes("bytes", &[1; 12]).unwrap_err().to_string().contains("does not fit")
    );

    let wave = std::fs::read_to_string(path).unwrap();
    let shown = |name: &str, value: u128| {
        let declaration =
            wave.lines().find(|line| line.ends_with(&format!(" {name} $end"))).unwrap();
        let [_, _, "88", code, ..] = declaration.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{declaration}")
        };
        let mut values = wave
            .lines()
            .filter_map(|line| line.strip_prefix('b')?.strip_suffix(&format!(" {code}")));
        assert_eq!(
            values.next_back().map(|digits| u128::from_str_radix(digits, 2).unwrap()),
            Some(value)
        );
    };
    shown("bytes", 1 << 87 | 5);
    shown("kept", 5 << 72);
}
