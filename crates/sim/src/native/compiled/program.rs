//! What the planner gives a back end: straight code on 64-bit values, with loops over the arrays.

use super::arena::{Address, Array};
use systole_hdl::graph::mask;

/// The index of the step that computes it.
pub type Value = usize;

/// An operation on 64 bits. A shift takes its amount modulo 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    And,
    /// `!a & b`.
    AndNot,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Shl,
    Shr,
}

impl Operator {
    pub fn commutes(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::Add | Self::Mul)
    }

    pub fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::AndNot => !a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Shl => a.wrapping_shl(b as u32),
            Self::Shr => a.wrapping_shr(b as u32),
        }
    }
}

/// A relation between two unsigned numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Below,
    Above,
    /// No bit is set in both.
    Disjoint,
}

/// True if `a` and `b` are in the relation; or, without `holds`, if they are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub relation: Relation,
    pub a: Value,
    pub b: Value,
    pub holds: bool,
}

impl Test {
    pub fn equal(a: Value, b: Value) -> Self {
        Self { relation: Relation::Equal, a, b, holds: true }
    }
}

impl std::ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

/// Lanes of `size` bytes in memory, which are right after the first `after` array actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lanes {
    pub start: Address,
    pub size: usize,
    pub after: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Number(u64),
    /// A word that does not change while the routine runs. It has four bytes if those will do.
    Word(Address),
    /// A value rotated right and then masked: any slice, and any shift by a constant.
    Field(Value, u32, u64),
    Binary(Operator, Value, Value),
    /// The first value if the test is true, and otherwise the second.
    Select(Test, Value, Value),
    /// 1 if the test is true, and otherwise 0.
    Flag(Test),
    CountOnes(Value),
    /// An element of an array, by its index modulo the length, after so many array actions.
    Element(Array, Value, usize),
    /// The first of the lanes.
    Lane(Lanes),
    /// The top bit of each lane of one pass, side by side.
    Signs(Lanes),
}

impl Step {
    pub fn operands(self) -> Vec<Value> {
        match self {
            Self::Number(_) | Self::Word(_) | Self::Lane(_) | Self::Signs(_) => Vec::new(),
            Self::Field(a, ..) | Self::CountOnes(a) | Self::Element(_, a, _) => vec![a],
            Self::Binary(_, a, b) | Self::Flag(Test { a, b, .. }) => vec![a, b],
            Self::Select(test, a, b) => vec![a, b, test.a, test.b],
        }
    }

    /// The array actions that must come before it.
    pub fn after(self) -> usize {
        match self {
            Self::Lane(lanes) | Self::Signs(lanes) => lanes.after,
            Self::Element(_, _, after) => after,
            _ => 0,
        }
    }

    /// Whether it is an operand that needs no instruction.
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Number(_) | Self::Word(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanewise {
    And,
    /// `!a & b`.
    AndNot,
    Or,
    Xor,
    Add,
    Sub,
    Equal,
    /// A signed comparison.
    Greater,
}

/// A step of a loop. Operands are the indices of earlier terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A vector in memory.
    Lanes(Address),
    /// One pass's worth, which every pass reads.
    Same(Address),
    Apply(Lanewise, usize, usize),
    /// To the left if positive. What enters a lane of one byte is undefined.
    Shift(usize, i32),
    /// Where the first is all ones the second, and where it is zero the third.
    Blend(usize, usize, usize),
    Store(Address, usize),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub terms: Vec<Term>,
    /// The bytes of a lane.
    pub size: usize,
    pub lanes: usize,
}

impl Loop {
    /// The operands of each term, or none if no store needs it. A blend's second is given last.
    pub fn reads(&self) -> Vec<Vec<usize>> {
        let mut reads = vec![Vec::new(); self.terms.len()];
        let mut is_live = vec![false; self.terms.len()];
        for (at, term) in self.terms.iter().enumerate().rev() {
            reads[at] = match *term {
                Term::Store(_, a) => vec![a],
                Term::Apply(_, a, b) if is_live[at] => vec![a, b],
                Term::Shift(a, _) if is_live[at] => vec![a],
                Term::Blend(condition, a, b) if is_live[at] => vec![condition, b, a],
                _ => Vec::new(),
            };
            reads[at].iter().for_each(|operand| is_live[*operand] = true);
        }
        reads
    }
}

/// So many bytes of a value, and where they go.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub size: usize,
    pub to: Address,
    pub value: Value,
}

/// A write to a RAM, if its test is true or it has none.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub array: Array,
    pub enable: Option<Test>,
    pub index: Value,
    pub data: Value,
}

#[derive(Clone, Debug)]
pub enum Action {
    Compute(Value),
    /// Unless the test is true, the routine ends here and returns false.
    Check(Test),
    Store(Store),
    /// The same, in each lane of one pass.
    Broadcast(Store),
    Write(Write),
    Loop(Loop),
}

impl Action {
    pub fn operands(&self, steps: &[Step]) -> Vec<Value> {
        match *self {
            Self::Compute(value) => steps[value].operands(),
            Self::Check(test) => vec![test.a, test.b],
            Self::Store(store) | Self::Broadcast(store) => vec![store.value],
            Self::Write(Write { enable, index, data, .. }) => {
                enable.iter().flat_map(|test| [test.a, test.b]).chain([index, data]).collect()
            }
            Self::Loop(_) => Vec::new(),
        }
    }
}

/// What a routine must do, in no order yet.
#[derive(Clone, Default)]
pub struct Program {
    /// Each comes after its operands.
    pub steps: Vec<Step>,
    /// For each step, the bits that may be set in it.
    pub possible: Vec<u64>,
    /// These must all be true, or no RAM is written.
    pub checks: Vec<Test>,
    pub stores: Vec<Store>,
    pub writes: Vec<Write>,
    /// The loops and what they read, in their order.
    pub array_actions: Vec<Action>,
}

impl Program {
    pub fn word(&mut self, size: usize, home: Address) -> Value {
        self.steps.push(Step::Word(home));
        self.possible.push(mask(8 * size as u32));
        self.steps.len() - 1
    }

    pub fn copy(&mut self, size: usize, from: Address, to: Address) {
        let value = self.word(size, from);
        self.stores.push(Store { size, to, value });
    }
}
