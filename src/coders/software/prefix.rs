//! The fixed codes: each is defined as a string of bits for a number, and read back by its rule.
//! No table is built ahead, so a packet costs nothing for the size of its alphabet.

use std::num::NonZeroU8;

use super::Symbols;
use crate::Result;
use crate::coders::{Coder, Tail};
use crate::stream::{BitReader, BitWriter};

/// `count` bits of `number`, the lowest first.
fn binary(number: usize, count: u32) -> Vec<bool> {
    (0..count).map(|place| number >> place & 1 == 1).collect()
}

fn fibonacci(mut number: usize) -> Vec<bool> {
    let mut weights = vec![1, 2];
    while weights[weights.len() - 1] <= number {
        weights.push(weights[weights.len() - 1] + weights[weights.len() - 2]);
    }
    weights.pop();
    let mut code = vec![true; weights.len() + 1];
    for (bit, weight) in code.iter_mut().zip(weights).rev() {
        *bit = weight <= number;
        number -= if *bit { weight } else { 0 };
    }
    code
}

fn gamma(number: usize) -> Vec<bool> {
    [binary(0, number.ilog2()), vec![true], binary(number, number.ilog2())].concat()
}

/// Groups of 8, 16, 32, … symbols, at least four of them. A zero passes over a group.
fn start_step_stop(mut symbol: usize, mut alphabet: usize) -> Vec<bool> {
    let (mut code, mut bits) = (Vec::new(), 3);
    while symbol >= 1 << bits {
        code.push(false);
        (symbol, alphabet, bits) = (symbol - (1 << bits), alphabet - (1 << bits), bits + 1);
    }
    let is_last = bits >= 6 && alphabet <= 1 << bits;
    [code, vec![true; usize::from(!is_last)], binary(symbol, bits)].concat()
}

fn fixed_width(tail: Tail) -> u32 {
    (tail.alphabet - 1).max(255).ilog2() + 1
}

fn code(tail: Tail, symbol: usize) -> Vec<bool> {
    let number = symbol + 1;
    match tail.coder {
        Coder::Gamma => gamma(number),
        Coder::Delta => {
            [gamma(number.ilog2() as usize + 1), binary(number, number.ilog2())].concat()
        }
        Coder::Fibonacci => fibonacci(number),
        Coder::Sss => start_step_stop(symbol, tail.alphabet),
        _ => binary(symbol, fixed_width(tail)),
    }
}

/// `count` bits of `window` from `start` on, with the place after them.
fn field(window: u32, start: u32, count: u32) -> Option<(usize, u32)> {
    let end = start.checked_add(count).filter(|end| *end <= 32)?;
    Some((((u64::from(window) >> start) & ((1 << count) - 1)) as usize, end))
}

/// The number whose highest one is not written, and whose other bits are that field.
fn with_top_bit(window: u32, start: u32, count: u32) -> Option<(usize, u32)> {
    field(window, start, count).map(|(low, end)| (1 << count | low, end))
}

fn parse_gamma(window: u32) -> Option<(usize, u32)> {
    with_top_bit(window, window.trailing_zeros() + 1, window.trailing_zeros())
}

fn parse_fibonacci(window: u32) -> Option<(usize, u32)> {
    const WEIGHTS: [usize; 32] = {
        let (mut weights, mut at) = ([1; 32], 2);
        weights[1] = 2;
        while at < weights.len() {
            weights[at] = weights[at - 1] + weights[at - 2];
            at += 1;
        }
        weights
    };
    let (mut ones, end) = field(window, 0, (window & window >> 1).trailing_zeros() + 1)?;
    let mut number = 0;
    while ones != 0 {
        number += WEIGHTS[ones.trailing_zeros() as usize];
        ones &= ones - 1;
    }
    Some((number, end + 1))
}

fn parse_start_step_stop(window: u32, alphabet: usize) -> Option<(usize, u32)> {
    let last = (alphabet + 7).ilog2().max(6) - 3;
    let passed = window.trailing_zeros().min(last);
    let (place, end) = field(window, passed + u32::from(passed < last), 3 + passed)?;
    Some(((8 << passed) - 8 + place, end))
}

/// The symbol that `window` starts with, and its code's length. Inlined, it would slow the reading of
/// the codes that are remembered.
#[inline(never)]
fn parse(tail: Tail, window: u32) -> Option<(usize, u32)> {
    let (number, length) = match tail.coder {
        Coder::Gamma => parse_gamma(window)?,
        Coder::Delta => {
            let (digits, start) = parse_gamma(window)?;
            with_top_bit(window, start, digits as u32 - 1)?
        }
        Coder::Fibonacci => parse_fibonacci(window)?,
        Coder::Sss => return parse_start_step_stop(window, tail.alphabet),
        _ => return field(window, 0, fixed_width(tail)),
    };
    Some((number - 1, length))
}

/// The bits of the longest code that a reader remembers.
const SHORT: u32 = 13;

pub struct Prefix {
    tail: Tail,
    /// The bits, and their number, of each symbol that has been written.
    codes: Vec<Option<(u32, u32)>>,
    /// For each `SHORT` bits that have been read, the symbol that starts them and its code's length.
    short_codes: Vec<Option<(u16, NonZeroU8)>>,
}

impl Prefix {
    pub fn new(tail: Tail) -> Self {
        Self { tail, codes: Vec::new(), short_codes: vec![None; 1 << SHORT] }
    }
}

impl Symbols for Prefix {
    fn put(&mut self, symbol: usize, bits: &mut BitWriter) -> Result<()> {
        if symbol >= self.codes.len() {
            self.codes.resize(symbol + 1, None);
        }
        let (code, length) = *self.codes[symbol].get_or_insert_with(|| {
            let code = code(self.tail, symbol);
            (code.iter().rfold(0, |bits, bit| bits << 1 | u32::from(*bit)), code.len() as u32)
        });
        bits.put(code, length)
    }

    fn get(&mut self, bits: &mut BitReader) -> Result<Option<usize>> {
        bits.read(|window| {
            let known = &mut self.short_codes[window as usize % (1 << SHORT)];
            if let Some((symbol, length)) = *known {
                return Some((symbol.into(), length.get().into()));
            }
            let (symbol, length) = parse(self.tail, window)?;
            *known = NonZeroU8::new(length as u8)
                .filter(|_| length <= SHORT)
                .map(|length| (symbol as u16, length));
            Some((symbol, length))
        })
    }
}
