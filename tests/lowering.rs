//! The lowering: RustHDL, the native engine, Verilator and Icarus must all give Rust's values.

#![allow(
    clippy::needless_range_loop,
    clippy::vec_init_then_push,
    clippy::precedence,
    clippy::identity_op
)]

mod common;

use common::Random;
use systole::hdl::prelude::*;
use systole::{Design, Engine, Simulator, lint, synthesize};

/// Runs `design` on random inputs under every engine. `expect` gives each output from the inputs.
fn check(design: &Design, cycles: usize, mut expect: impl FnMut(&[u64]) -> Vec<u64>) {
    lint(design).unwrap();
    synthesize(design).unwrap();
    let mut simulators: Vec<_> =
        Engine::ALL.iter().map(|e| Simulator::new(design, *e).unwrap()).collect();
    let mut random = Random(7);
    for cycle in 0..cycles {
        let value = |port: &systole::Port| match (&*port.name, random.below(4)) {
            ("reset", _) => u64::from(cycle % 50 == 0),
            (_, 0) => [0, u64::MAX >> (64 - port.width)][random.below(2)],
            _ => random.word() >> (64 - port.width),
        };
        let inputs: Vec<u64> = design.inputs().iter().map(value).collect();
        let expected = expect(&inputs);
        for (simulator, engine) in simulators.iter_mut().zip(Engine::ALL) {
            for (port, value) in design.inputs().iter().zip(&inputs) {
                simulator.set(&port.name, *value).unwrap();
            }
            // The first cycle is the reset.
            if cycle > 0 {
                let found: Vec<u64> =
                    design.outputs().iter().map(|p| simulator.get(&p.name).unwrap()).collect();
                assert_eq!(found, expected, "{engine}, cycle {cycle}, inputs {inputs:?}");
            }
            simulator.step().unwrap();
        }
    }
}

const RESULTS: usize = 22;

#[derive(LogicBlock, Default)]
struct Expressions {
    a: Signal<In, Bits<8>>,
    b: Signal<In, Bits<8>>,
    n: Signal<In, Bits<3>>,
    wide: Signal<In, Bits<64>>,
    results: [Signal<Out, Bits<32>>; RESULTS],
}

impl Logic for Expressions {
    #[hdl_gen]
    fn update(&mut self) {
        // Precedence, where Rust and Verilog differ or RustHDL's printer drops parentheses.
        self.results[0].next = bit_cast::<32, 8>(self.a.val() >> 1 * 2);
        self.results[1].next = bit_cast::<32, 8>(self.a.val() & self.b.val() + 1);
        self.results[2].next = bit_cast::<32, 8>(self.a.val() - (self.b.val() - 3));
        self.results[3].next = bits::<32>(0) + (self.a.val() & 3 == self.b.val() & 3);
        self.results[4].next = bit_cast::<32, 8>(!self.a.val() ^ self.b.val() | self.a.val() & 9);
        // Overflow is lost at the operands' width, however wide the context.
        self.results[5].next = bit_cast::<32, 8>(self.a.val() + self.b.val());
        self.results[6].next = bit_cast::<32, 8>((self.a.val() + self.b.val()) >> 1);
        self.results[7].next = bit_cast::<32, 8>(self.a.val() - self.b.val()) + 1;
        self.results[8].next = bits::<32>(0) + (self.a.val() + self.b.val() < self.a.val());
        self.results[9].next = bit_cast::<32, 8>(!self.a.val());
        // Casts and shifts.
        self.results[10].next = bit_cast::<32, 8>(self.a.val() << self.n.val());
        self.results[11].next = bit_cast::<32, 8>(self.a.val()) << self.n.val();
        self.results[12].next =
            bit_cast::<32, 3>(bit_cast::<3, 8>(self.a.val()) + self.n.val()) << 4;
        self.results[13].next = bit_cast::<32, 64>((self.wide.val() + self.wide.val()) >> 40);
        self.results[14].next =
            bit_cast::<32, 64>(self.wide.val() >> bit_cast::<6, 8>(self.b.val()));
        self.results[15].next =
            bit_cast::<16, 8>(self.a.val()) * self.wide.val().get_bits::<16>(48);
        // Single bits.
        self.results[16].next =
            bit_cast::<32, 5>(self.wide.val().get_bits::<5>(self.n.val().index()));
        self.results[17].next =
            bit_cast::<32, 8>(self.a.val().replace_bit(self.n.val().index(), self.b.val().xor()));
        self.results[18].next = bit_cast::<32, 8>(self.a.val().replace_bit(7, self.b.val().all()));
        // A later assignment wins, and reads see the earlier one.
        self.results[19].next = 0.into();
        for i in 0..8 {
            if self.a.val().get_bit(i) && !(self.b.val() <= self.a.val() || self.n.val().any()) {
                self.results[19].next = self.results[19].val() + i.to_bits::<32>();
            }
        }
        match self.n.val().index() {
            0 => self.results[20].next = 10.into(),
            5 => self.results[20].next = 0x50.into(),
            6 => self.results[20].next = 10.into(),
            _ => self.results[20].next = bit_cast::<32, 8>(self.b.val()),
        }
        self.results[21].next = bits::<32>(0) + (self.a.val() > 7) + (self.a.val() >= self.b.val());
    }
}

inputs!(Expressions: a, b, n, wide);

fn results_of(a: u8, b: u8, n: u32, wide: u64) -> [u64; RESULTS] {
    let with_bit = |at: u32, bit: bool| u64::from(a & !(1 << at) | u8::from(bit) << at);
    [
        (a >> 2).into(),
        (a & b.wrapping_add(1)).into(),
        a.wrapping_sub(b.wrapping_sub(3)).into(),
        (a % 4 == b % 4).into(),
        ((!a ^ b) | (a & 9)).into(),
        a.wrapping_add(b).into(),
        (a.wrapping_add(b) / 2).into(),
        u64::from(a.wrapping_sub(b)) + 1,
        a.checked_add(b).is_none().into(),
        (255 - a).into(),
        (a << n).into(),
        u64::from(a) << n,
        (u64::from(a) + u64::from(n)) % 8 * 16,
        wide << 1 >> 40,
        u64::from((wide >> (b % 64)) as u32),
        u64::from(a) * (wide >> 48),
        (wide >> n) % 32,
        with_bit(n, b.count_ones() % 2 == 1),
        with_bit(7, b == 255),
        (0..8).filter(|i| a >> i & 1 == 1 && b > a && n == 0).sum(),
        [10, b, b, b, b, 0x50, 10, b][n as usize].into(),
        u64::from(a > 7) + u64::from(a >= b),
    ]
}

#[test]
fn expressions_keep_rusts_precedence_and_widths() {
    let design = Design::new("expressions", Expressions::default).unwrap();
    check(&design, 1500, |v| results_of(v[0] as u8, v[1] as u8, v[2] as u32, v[3]).into());
}

/// The same expressions in vector lanes, each cell with operands of its own.
#[derive(LogicBlock)]
struct Lanes {
    wide: Signal<In, Bits<64>>,
    mixed: Signal<Out, Bits<32>>,
    cells: Vec<Expressions>,
}

inputs!(Lanes: wide);

const LANES: usize = 35;

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        self.mixed.next = 0.into();
        for i in 0..LANES {
            self.cells[i].a.next = self.wide.val().get_bits::<8>(i);
            self.cells[i].b.next = self.wide.val().get_bits::<8>(50 - i);
            self.cells[i].n.next = (i & 7).to_bits();
            self.cells[i].wide.next = self.wide.val();
            for j in 0..RESULTS {
                self.mixed.next =
                    (self.mixed.val() >> 1) + self.mixed.val() + self.cells[i].results[j].val();
            }
        }
    }
}

#[test]
fn expressions_are_the_same_in_vector_lanes() {
    let cells = || (0..LANES).map(|_| Expressions::default()).collect();
    let make = move || Lanes { wide: Signal::default(), mixed: Signal::default(), cells: cells() };
    let design = Design::new("lanes", make).unwrap();
    let mut simulator = Simulator::new(&design, Engine::Native).unwrap();
    let mut random = Random(8);
    for _ in 0..500 {
        let wide = random.word();
        simulator.set("wide", wide).unwrap();
        let all = (0..LANES).flat_map(|i| {
            results_of((wide >> i) as u8, (wide >> (50 - i)) as u8, i as u32 % 8, wide)
        });
        let mixed = all.fold(0u32, |mixed, result| {
            (mixed >> 1).wrapping_add(mixed).wrapping_add(result as u32)
        });
        assert_eq!(simulator.get("mixed").unwrap(), u64::from(mixed));
    }
}

states! {
    enum Light { Red, Green, Amber }
}

record! {
    struct Pair {
        light: Light,
        count: Bits<5>,
    }
}

/// Every primitive, a record, an enum, and names that Verilog reserves.
#[derive(LogicBlock, Default)]
struct Stored {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    begin: Signal<In, Bits<5>>,
    logic: Signal<Out, Bits<5>>,
    table: Signal<Out, Bits<8>>,
    delayed: Signal<Out, Bits<5>>,
    age: Signal<Out, Bits<4>>,
    pair: Reg<Pair>,
    ticks: DFF<Bits<4>>,
    squares: Rom<Bits<8>>,
    words: Ram<Pair>,
}

inputs!(Stored: clock, reset, begin);

impl Logic for Stored {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pair, ticks);
        clock!(self, clock, words);
        self.ticks.d.next = self.ticks.q.val() + !self.ticks.q.val().all();
        self.age.next = self.ticks.q.val();
        match self.pair.q.val().light {
            Light::Red => self.pair.d.next.light = Light::Green,
            Light::Green => {
                self.pair.d.next.light = Light::Amber;
                self.pair.d.next.count = self.pair.q.val().count + self.begin.val();
            }
            Light::Amber => self.pair.d.next.light = Light::Red,
        }
        if self.reset.val() {
            self.pair.d.next.light = Light::Red;
            self.pair.d.next.count = 0.into();
        }
        self.logic.next = self.pair.q.val().count;
        self.squares.address.next = bit_cast::<16, 5>(self.begin.val());
        self.table.next = self.squares.data.val();
        self.words.write.next = true;
        self.words.write_address.next = bit_cast::<16, 4>(self.ticks.q.val());
        self.words.write_data.next = self.pair.d.val();
        self.words.read.next = self.ticks.q.val() == 9;
        // An address that wraps.
        self.words.read_address.next = bit_cast::<16, 4>(self.ticks.q.val() + 13);
        self.delayed.next = 0.into();
        if self.ticks.q.val() > 9 {
            self.delayed.next = self.words.read_data.val().count;
        }
    }
}

#[test]
fn registers_and_memories_keep_their_values() {
    let squares = || Rom::new((0..12u64).map(|n| (n * n).into()));
    let design = Design::new("stored", move || Stored {
        squares: squares(),
        words: Ram::new(16),
        ..Stored::default()
    });
    let (mut cycle, mut light, mut count, mut kept) = (0, 0, 0, 0);
    check(&design.unwrap(), 200, |inputs| {
        let (reset, begin) = (inputs[0] == 1, inputs[1]);
        let square = if begin % 16 < 12 { (begin % 16).pow(2) } else { 0 };
        let outputs = vec![count, square, if cycle > 9 { kept } else { 0 }, cycle.min(15)];
        count = if reset { 0 } else { (count + if light == 1 { begin } else { 0 }) % 32 };
        light = if reset { 0 } else { (light + 1) % 3 };
        kept = if cycle == 6 { count } else { kept };
        cycle += 1;
        outputs
    });
}

/// Forwards it delays; backwards it adds its position, within the cycle.
#[derive(LogicBlock, Default)]
struct Rippler {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<bool, Bits<16>>,
    held: Reg<bool>,
}

cell!(Rippler: bool, Bits<16>);

impl Logic for Rippler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.held.d.next = self.io.input.val() && !self.reset.val();
        self.io.output.next = self.held.q.val();
        self.io.back_output.next = self.io.back_input.val();
        if self.held.q.val() {
            self.io.back_output.next = self.io.back_input.val() + self.io.position.val();
        }
    }
}

#[test]
fn logic_may_ripple_through_a_chain() {
    for length in [1, 2, 40] {
        let design = Design::new("ripple", move || Chain::new(length, Rippler::default)).unwrap();
        let mut held = vec![false; length];
        check(&design, 120, |inputs| {
            let sum: u64 = (0..length).filter(|cell| held[*cell]).map(|cell| cell as u64).sum();
            let outputs = vec![held[length - 1].into(), (inputs[2] + sum) % 65536];
            held.rotate_right(1);
            held[0] = inputs[1] == 1;
            held.iter_mut().for_each(|bit| *bit &= inputs[0] == 0);
            outputs
        });
    }
}

#[derive(LogicBlock, Default)]
struct Delay {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<bool>,
    held: Reg<bool>,
}

cell!(Delay: bool);

impl Logic for Delay {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.held.d.next = self.io.input.val() && !self.reset.val();
        self.io.output.next = self.held.q.val();
    }
}

#[test]
fn a_chain_may_be_longer_than_verilator_unrolls() {
    let design = Design::new("long_chain", || Chain::new(2500, Delay::default)).unwrap();
    lint(&design).unwrap();
    assert!(design.verilog().iter().map(|file| file.text.lines().count()).sum::<usize>() < 100);
    for engine in [Engine::Native, Engine::Icarus] {
        let mut simulator = Simulator::new(&design, engine).unwrap();
        simulator.set("reset", 1).and_then(|()| simulator.step()).unwrap();
        simulator.set("reset", 0).and_then(|()| simulator.set("data_in", 1)).unwrap();
        while simulator.get("data_out").unwrap() == 0 {
            simulator.step().unwrap();
        }
        assert_eq!(simulator.cycle(), 1 + 2500);
    }
}
