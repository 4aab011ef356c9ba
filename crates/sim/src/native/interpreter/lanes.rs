//! Steps on vectors, which hold one signal of every cell of an array.

use std::ops::{BitAnd, BitOr, BitXor};

use super::Code;
use super::scalar::Slot;
use systole_hdl::graph::Binary;

/// Lanes are computed this many at a time, which the compiler turns into SIMD.
const CHUNK: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Chunk<T>([T; CHUNK]);

/// The narrowest integer that holds a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    U8,
    U16,
    U32,
    U64,
}

impl Class {
    pub fn of(width: u32) -> Self {
        match width {
            0..=8 => Self::U8,
            9..=16 => Self::U16,
            17..=32 => Self::U32,
            _ => Self::U64,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Vector {
    pub class: Class,
    /// Its first chunk in the arena of its class.
    start: usize,
    pub lanes: usize,
}

impl Vector {
    fn chunks(self) -> std::ops::Range<usize> {
        self.start..self.start + self.lanes.div_ceil(CHUNK)
    }

    /// The place of a lane in the arena, counted in lanes.
    pub fn at(self, lane: usize) -> usize {
        self.start * CHUNK + lane
    }
}

/// A step on vectors. Unless it converts, all its vectors have one class.
#[repr(u8)]
pub enum LaneStep {
    /// `constant` is the result's mask, or the amount of a concatenation.
    Compute {
        code: Code,
        result: Vector,
        operands: [Vector; 3],
        constant: u64,
    },
    /// `(a << left >> right) & mask`, the same in every lane.
    Shift {
        result: Vector,
        a: Vector,
        left: u32,
        right: u32,
        mask: u64,
    },
    Lookup {
        table: usize,
        result: Vector,
        address: Vector,
    },
    Convert {
        result: Vector,
        a: Vector,
    },
    Broadcast {
        result: Vector,
        slot: Slot,
    },
    /// Places are counted in lanes.
    Copy {
        class: Class,
        to: usize,
        from: usize,
        count: usize,
    },
    /// Pairs of places: to, from.
    Scatter {
        class: Class,
        moves: Vec<(u32, u32)>,
    },
    Insert {
        into: Vector,
        lane: usize,
        slot: Slot,
    },
    Extract {
        from: Vector,
        lane: usize,
        slot: Slot,
    },
}

trait Lane: Copy + Ord + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> {
    fn new(value: u64) -> Self;
    fn wide(self) -> u64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// By less than its width.
    fn shifted(self, left: u32, right: u32) -> Self;
}

macro_rules! lanes {
    ($($integer:ty),*) => {$(
        impl Lane for $integer {
            #[inline(always)]
            fn new(value: u64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn wide(self) -> u64 {
                self.into()
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn shifted(self, left: u32, right: u32) -> Self {
                self.wrapping_shl(left).wrapping_shr(right)
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

#[derive(Default)]
pub struct Arenas(Vec<Chunk<u8>>, Vec<Chunk<u16>>, Vec<Chunk<u32>>, Vec<Chunk<u64>>);

/// Evaluates `$body` with `$arena` bound to the arena of `$class`.
macro_rules! with_arena {
    ($arenas:expr, $class:expr, $arena:pat => $body:expr) => {
        match ($class, $arenas) {
            (Class::U8, Arenas($arena, _, _, _)) => $body,
            (Class::U16, Arenas(_, $arena, _, _)) => $body,
            (Class::U32, Arenas(_, _, $arena, _)) => $body,
            (Class::U64, Arenas(_, _, _, $arena)) => $body,
        }
    };
}

impl Arenas {
    pub fn allocate(&mut self, class: Class, lanes: usize) -> Vector {
        with_arena!(self, class, arena => {
            let vector = Vector { class, start: arena.len(), lanes };
            arena.resize(vector.chunks().end, Chunk([0; CHUNK]));
            vector
        })
    }

    #[inline(always)]
    pub fn get(&self, vector: Vector, lane: usize) -> u64 {
        with_arena!(self, vector.class, arena => arena[vector.start + lane / CHUNK].0[lane % CHUNK].wide())
    }

    #[inline(always)]
    pub fn set(&mut self, vector: Vector, lane: usize, value: u64) {
        with_arena!(self, vector.class, arena => flat(arena)[vector.at(lane)] = Lane::new(value));
    }

    #[inline(always)]
    pub fn execute(&mut self, step: &LaneStep, slots: &mut [u64], tables: &[Vec<u64>]) {
        match *step {
            LaneStep::Compute { code, result, operands, constant } => {
                with_arena!(self, result.class, arena => compute(arena, code, result, operands, constant));
            }
            LaneStep::Shift { result, a, left, right, mask } => {
                with_arena!(self, a.class, arena => {
                    shift(arena, result, a, (left, right), Lane::new(mask));
                })
            }
            LaneStep::Lookup { table, result, address } => {
                with_arena!(self, result.class, arena => {
                    look_up(arena, result, address, &tables[table]);
                })
            }
            LaneStep::Convert { result, a } => {
                for (to, from) in result.chunks().zip(a.chunks()) {
                    with_arena!(&*self, a.class, source => {
                        let lanes = source[from].0;
                        with_arena!(&mut *self, result.class, arena => convert(&mut arena[to].0, &lanes));
                    });
                }
            }
            LaneStep::Broadcast { result, slot } => with_arena!(self, result.class, arena => {
                arena[result.chunks()].fill(Chunk([Lane::new(slots[slot as usize]); CHUNK]));
            }),
            LaneStep::Copy { class, to, from, count } => {
                with_arena!(self, class, arena => flat(arena).copy_within(from..from + count, to));
            }
            LaneStep::Scatter { class, ref moves } => with_arena!(self, class, arena => {
                let lanes = flat(arena);
                moves.iter().for_each(|(to, from)| lanes[*to as usize] = lanes[*from as usize]);
            }),
            LaneStep::Insert { into, lane, slot } => self.set(into, lane, slots[slot as usize]),
            LaneStep::Extract { from, lane, slot } => slots[slot as usize] = self.get(from, lane),
        }
    }
}

#[inline(always)]
fn flat<T: Lane>(arena: &mut [Chunk<T>]) -> &mut [T] {
    const { assert!(size_of::<Chunk<T>>() == CHUNK * size_of::<T>()) };
    // SAFETY: a chunk is exactly its array, as asserted, so the chunks are one run of lanes.
    unsafe { std::slice::from_raw_parts_mut(arena.as_mut_ptr().cast(), arena.len() * CHUNK) }
}

#[inline(always)]
fn convert<A: Lane, B: Lane>(to: &mut [B; CHUNK], from: &[A; CHUNK]) {
    for lane in 0..CHUNK {
        to[lane] = B::new(from[lane].wide());
    }
}

#[inline(always)]
fn shift<T: Lane>(arena: &mut [Chunk<T>], result: Vector, a: Vector, by: (u32, u32), mask: T) {
    each(arena, result, [a; 3], |a, _, _| a.shifted(by.0, by.1) & mask);
}

#[inline(always)]
fn look_up<T: Lane>(arena: &mut [Chunk<T>], result: Vector, address: Vector, table: &[u64]) {
    each(arena, result, [address; 3], |a, _, _| T::new(table[a.wide() as usize]));
}

#[inline(always)]
fn compute<T: Lane>(
    arena: &mut [Chunk<T>],
    code: Code,
    to: Vector,
    of: [Vector; 3],
    constant: u64,
) {
    let (mask, zero) = (T::new(constant), T::new(0));
    let truth = |holds: bool| T::new(holds.into());
    match code {
        Code::Binary(Binary::And) => each(arena, to, of, |a, b, _| a & b),
        Code::Binary(Binary::Or) => each(arena, to, of, |a, b, _| a | b),
        Code::Binary(Binary::Xor) => each(arena, to, of, |a, b, _| a ^ b),
        Code::Binary(Binary::Add) => each(arena, to, of, |a, b, _| a.plus(b) & mask),
        Code::Binary(Binary::Sub) => each(arena, to, of, |a, b, _| a.minus(b) & mask),
        Code::Binary(Binary::Eq) => each(arena, to, of, |a, b, _| truth(a == b)),
        Code::Binary(Binary::Ne) => each(arena, to, of, |a, b, _| truth(a != b)),
        Code::Binary(Binary::Lt) => each(arena, to, of, |a, b, _| truth(a < b)),
        Code::Binary(Binary::Le) => each(arena, to, of, |a, b, _| truth(a <= b)),
        Code::Binary(op) => {
            each(arena, to, of, |a, b, _| T::new(op.apply(a.wide(), b.wide(), constant)))
        }
        Code::Mux => each(arena, to, of, |a, b, c| c ^ ((b ^ c) & zero.minus(a))),
        Code::Concat => each(arena, to, of, |a, b, _| a.shifted(constant as u32, 0) | b),
        Code::Slice => each(arena, to, of, |a, b, _| a.shifted(0, b.wide() as u32) & mask),
        Code::Copy => each(arena, to, of, |a, _, _| a),
        Code::Parity => each(arena, to, of, |a, _, _| truth(a.wide().count_ones() % 2 == 1)),
    }
}

#[inline(always)]
fn each<T: Lane>(arena: &mut [Chunk<T>], to: Vector, of: [Vector; 3], lane: impl Fn(T, T, T) -> T) {
    // A result is always allocated after its operands.
    let (operands, rest) = arena.split_at_mut(to.start);
    let result = &mut rest[..to.chunks().len()];
    let a = &operands[of[0].start..][..result.len()];
    let b = &operands[of[1].start..][..result.len()];
    let c = &operands[of[2].start..][..result.len()];
    for (index, chunk) in result.iter_mut().enumerate() {
        let (a, b, c) = (a[index].0, b[index].0, c[index].0);
        for at in 0..CHUNK {
            chunk.0[at] = lane(a[at], b[at], c[at]);
        }
    }
}
