//! Seeded random logic, with widths from 1 to 512, must agree in every engine.
//!
//! A random block's `update` works its program out in RustHDL's `Bits`, and its `hdl` gives the same
//! program as a syntax tree.

mod common;

use std::process::Command;

use common::engines::Lockstep;
use common::{Random, in_parallel, run};
use rust_hdl::prelude::ast::{
    Verilog, VerilogBlockOrConditional, VerilogConditional, VerilogExpression as Tree, VerilogOp,
    VerilogOpUnary, VerilogStatement,
};
use systole::hdl::prelude::*;
use systole::{Design, Engine, Existing};

type Wide = Bits<512>;

const INPUTS: [(&str, usize); 6] =
    [("a", 1), ("b", 9), ("c", 64), ("d", 65), ("e", 200), ("f", 512)];
const REGISTERS: usize = 6;
const RESULTS: usize = 24;

#[derive(Clone, Copy, Debug)]
enum Operator {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug)]
enum Kind {
    Input(usize),
    Register(usize),
    Number(u64),
    /// From an offset up, with zeros above.
    Bits(Box<Term>, usize),
    Not(Box<Term>),
    Parity(Box<Term>),
    All(Box<Term>),
    Binary(Operator, Box<Term>, Box<Term>),
}

#[derive(Clone, Debug)]
struct Term {
    kind: Kind,
    width: usize,
}

/// Often one at the edge of a 64-bit word.
fn any_width(random: &mut Random) -> usize {
    match random.below(3) {
        0 => 1 + random.below(512),
        1 => 1 + random.below(70),
        _ => (64 * (1 + random.below(8)) + random.below(3) - 1).min(512),
    }
}

impl Term {
    fn random(random: &mut Random, width: usize, depth: usize) -> Self {
        use Operator::*;
        let below = |random: &mut Random, width| Box::new(Self::random(random, width, depth - 1));
        let number = |value| Box::new(Self { kind: Kind::Number(value), width: 10 });
        let kind = match random.below(if depth == 0 { 4 } else { 14 }) {
            0 => Kind::Number(random.word() >> (64 - width.min(1 + random.below(64)))),
            1 => Self { kind: Kind::Register(random.below(REGISTERS)), width: 512 }.part(random),
            2 | 3 => {
                let input = random.below(INPUTS.len());
                Self { kind: Kind::Input(input), width: INPUTS[input].1 }.part(random)
            }
            4 => {
                let other = any_width(random);
                below(random, other).part(random)
            }
            5 => Kind::Not(below(random, width)),
            6..=8 => Kind::Binary(
                [And, Or, Xor, Add, Sub][random.below(5)],
                below(random, width),
                below(random, width),
            ),
            9 => {
                let bits = 1 + random.below(10);
                Kind::Binary([Shl, Shr][random.below(2)], below(random, width), below(random, bits))
            }
            10 => Kind::Binary(
                [Shl, Shr][random.below(2)],
                below(random, width),
                number(random.below(width + 2) as u64),
            ),
            // A concatenation, as RustHDL spells it.
            11 => {
                let split = 1 + random.below(width);
                let high = Self {
                    kind: Kind::Binary(Shl, below(random, width), number(split as u64)),
                    width,
                };
                Kind::Binary(
                    Or,
                    high.into(),
                    Self { kind: Kind::Bits(below(random, split), 0), width }.into(),
                )
            }
            _ => {
                let other = any_width(random);
                let (a, b) = (below(random, other), below(random, other));
                // Values that differ in few bits, or a comparison would end at the highest word.
                let bit = Self { kind: Kind::Bits(below(random, 1), 0), width: other };
                let bit = Self {
                    kind: Kind::Binary(Shl, bit.into(), number(random.below(other) as u64)),
                    width: other,
                };
                let near =
                    Self { kind: Kind::Binary(Xor, a.clone(), bit.into()), width: other }.into();
                let kind = match random.below(8) {
                    6 => Kind::Parity(a),
                    7 => Kind::All(a),
                    which => Kind::Binary(
                        [Eq, Ne, Lt, Le, Gt, Ge][which],
                        a,
                        if random.below(2) == 0 { b } else { near },
                    ),
                };
                Kind::Bits(Self { kind, width: 1 }.into(), 0)
            }
        };
        Self { kind, width }
    }

    fn part(self, random: &mut Random) -> Kind {
        let offset = random.below(self.width) * usize::from(random.below(3) == 0);
        Kind::Bits(self.into(), offset)
    }

    fn value(&self, block: &RandomLogic) -> Wide {
        let truth = |is_true: bool| Wide::from(u64::from(is_true));
        let value = match &self.kind {
            Kind::Input(0) => bit_cast(block.a.val()),
            Kind::Input(1) => bit_cast(block.b.val()),
            Kind::Input(2) => bit_cast(block.c.val()),
            Kind::Input(3) => bit_cast(block.d.val()),
            Kind::Input(4) => bit_cast(block.e.val()),
            Kind::Input(_) => block.f.val(),
            Kind::Register(index) => block.registers[*index].q.val(),
            Kind::Number(number) => (*number).into(),
            Kind::Bits(of, offset) => of.value(block) >> *offset as u64,
            Kind::Not(of) => !of.value(block),
            Kind::Parity(of) => truth(of.value(block).xor()),
            Kind::All(of) => truth(of.value(block) == of.ones()),
            Kind::Binary(operator, a, b) => {
                let (a, b) = (a.value(block), b.value(block));
                match operator {
                    Operator::And => a & b,
                    Operator::Or => a | b,
                    Operator::Xor => a ^ b,
                    Operator::Add => a + b,
                    Operator::Sub => a - b,
                    Operator::Shl => a << bit_cast::<10, 512>(b),
                    Operator::Shr => a >> bit_cast::<10, 512>(b),
                    Operator::Eq => truth(a == b),
                    Operator::Ne => truth(a != b),
                    Operator::Lt => truth(a < b),
                    Operator::Le => truth(a <= b),
                    Operator::Gt => truth(a > b),
                    Operator::Ge => truth(a >= b),
                }
            }
        };
        value & self.ones()
    }

    fn ones(&self) -> Wide {
        Wide::mask() >> (512 - self.width) as u64
    }

    fn tree(&self) -> Tree {
        let number = |number: u64| Box::new(Tree::Literal(number.into()));
        match &self.kind {
            Kind::Input(index) => Tree::Signal(INPUTS[*index].0.into()),
            Kind::Register(index) => Tree::Signal(format!("registers[{index}]$q")),
            Kind::Number(value) => Tree::Cast(number(*value), self.width),
            Kind::Bits(of, offset) => {
                Tree::Slice(of.tree().into(), self.width, number(*offset as u64))
            }
            Kind::Not(of) => Tree::Unary(VerilogOpUnary::Not, of.tree().into()),
            Kind::Parity(of) => Tree::Unary(VerilogOpUnary::Xor, of.tree().into()),
            Kind::All(of) => Tree::Unary(VerilogOpUnary::All, of.tree().into()),
            Kind::Binary(operator, a, b) => {
                use VerilogOp::*;
                let all = [BitAnd, BitOr, BitXor, Add, Sub, Shl, Shr, Eq, Ne, Lt, Le, Gt, Ge];
                Tree::Binary(a.tree().into(), all[*operator as usize].clone(), b.tree().into())
            }
        }
    }
}

/// `if test { target = then } else { target = otherwise }`.
struct Choice {
    test: Term,
    then: Term,
    otherwise: Term,
}

impl Choice {
    fn random(random: &mut Random) -> Self {
        let width = any_width(random);
        let [test, then, otherwise] = [1, width, width].map(|width| Term::random(random, width, 3));
        Self { test, then, otherwise }
    }

    fn value(&self, block: &RandomLogic) -> Wide {
        if self.test.value(block).any() {
            self.then.value(block)
        } else {
            self.otherwise.value(block)
        }
    }

    fn statement(&self, target: &str) -> VerilogStatement {
        let side = |term: &Term| vec![assign(target, Tree::Cast(term.tree().into(), 512))];
        branch(self.test.tree(), side(&self.then), side(&self.otherwise))
    }
}

fn assign(target: &str, value: Tree) -> VerilogStatement {
    VerilogStatement::Assignment(Tree::Signal(target.into()), value)
}

fn branch(
    test: Tree,
    then: Vec<VerilogStatement>,
    otherwise: Vec<VerilogStatement>,
) -> VerilogStatement {
    VerilogStatement::If(VerilogConditional {
        test,
        then,
        otherwise: VerilogBlockOrConditional::Block(otherwise),
    })
}

#[derive(LogicBlock, Default)]
struct RandomLogic {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    a: Signal<In, Bits<1>>,
    b: Signal<In, Bits<9>>,
    c: Signal<In, Bits<64>>,
    d: Signal<In, Bits<65>>,
    e: Signal<In, Bits<200>>,
    f: Signal<In, Wide>,
    results: [Signal<Out, Wide>; RESULTS],
    registers: [Reg<Wide>; REGISTERS],
    /// The registers' next values, and then the results.
    _program: Vec<Choice>,
}

inputs!(RandomLogic: clock, reset, a, b, c, d, e, f);

impl Logic for RandomLogic {
    fn update(&mut self) {
        let values: Vec<Wide> = self._program.iter().map(|choice| choice.value(self)).collect();
        for (register, value) in self.registers.iter_mut().zip(&values) {
            register.clock.next = self.clock.val();
            register.d.next = if self.reset.val() { 0.into() } else { *value };
        }
        self.results
            .iter_mut()
            .zip(&values[REGISTERS..])
            .for_each(|(result, value)| result.next = *value);
    }

    fn hdl(&self) -> Verilog {
        let (mut body, signal) = (Vec::new(), |name: &str| Tree::Signal(name.into()));
        for (index, choice) in self._program[..REGISTERS].iter().enumerate() {
            let next = format!("registers[{index}]$d");
            body.push(assign(&format!("registers[{index}]$clock"), signal("clock")));
            body.push(choice.statement(&next));
            body.push(branch(
                signal("reset"),
                vec![assign(&next, Tree::Literal(0_u64.into()))],
                Vec::new(),
            ));
        }
        let results = self._program[REGISTERS..].iter().enumerate();
        body.extend(results.map(|(index, choice)| choice.statement(&format!("results[{index}]"))));
        Verilog::Combinatorial(body)
    }
}

fn agree(seed: u64, engines: &[Engine]) {
    let make = move || {
        let mut random = Random::of_case(seed);
        let _program = (0..REGISTERS + RESULTS).map(|_| Choice::random(&mut random)).collect();
        RandomLogic { _program, ..RandomLogic::default() }
    };
    // The check in `Design::new` would take most of the time, to do what follows.
    let design = Design::unchecked(&format!("seed_{seed}"), make).unwrap();
    let work = tempfile::tempdir().unwrap();
    let files = design.export(work.path(), Existing::Keep).unwrap();
    // Random logic has comparisons that cannot vary.
    let lint = ["--lint-only", "-Wall", "-Wno-UNSIGNED", "-Wno-CMPCONST"];
    run(Command::new("verilator").args(lint).args(files).current_dir(work.path()));
    let (mut all, mut random, mut changes) = (Lockstep::new(&design, engines), Random(seed), 0);
    all.reset();
    let mut last = vec![Vec::new(); RESULTS];
    for _ in 0..24 {
        for (port, width) in INPUTS {
            let mut bytes = random.bytes(width.div_ceil(8), 256);
            // Long runs of ones and zeros make long carries.
            let (fill, run) =
                ([0, 255][random.below(2)], random.below(2) * random.below(bytes.len() + 1));
            bytes[..run].fill(fill);
            bytes[(width - 1) / 8] &= 255 >> (7 - (width - 1) % 8);
            all.set_bytes(port, &bytes);
        }
        for (index, last) in last.iter_mut().enumerate() {
            let value = all.get_bytes(&format!("results_{index}"));
            // By its Rust path, the native engine works a signal out in its interpreter.
            assert_eq!(all.first().get_bytes(&format!("results[{index}]")).unwrap(), value);
            changes += usize::from(std::mem::replace(last, value) != *last);
        }
        all.step();
    }
    assert!(changes > 8 * RESULTS, "seed {seed}: the logic is nearly constant");
}

#[test]
fn all_four_engines_agree() {
    in_parallel((1..=4).collect(), |seed| agree(seed, Engine::ALL));
}

#[test]
fn many_more_agree_in_the_engines_that_need_no_compiler() {
    in_parallel((5..=40).collect(), |seed| {
        agree(seed, &[Engine::Native, Engine::RustHdl, Engine::Icarus])
    });
}
