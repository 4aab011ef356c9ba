//! The fixed codes: each is defined as a string of bits for a number, and used through a table.

use super::Symbols;
use crate::Result;
use crate::coders::{Coder, Tail};
use crate::stream::{BitReader, BitWriter};

/// Codes up to this long are read with one lookup.
const QUICK: u32 = 13;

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

fn code(tail: Tail, symbol: usize) -> Vec<bool> {
    let number = symbol + 1;
    match tail.coder {
        Coder::Gamma => gamma(number),
        Coder::Delta => {
            [gamma(number.ilog2() as usize + 1), binary(number, number.ilog2())].concat()
        }
        Coder::Fibonacci => fibonacci(number),
        Coder::Sss => start_step_stop(symbol, tail.alphabet),
        _ => binary(symbol, (tail.alphabet - 1).max(255).ilog2() + 1),
    }
}

pub struct Table {
    /// Each symbol's bits and their number.
    codes: Vec<(u32, u32)>,
    /// The symbol that each `QUICK` bits start with, if its code is no longer.
    quick: Vec<Option<u16>>,
    /// The other symbols, as their length, bits and number, in order.
    long: Vec<(u32, u32, usize)>,
}

impl Table {
    pub fn new(tail: Tail) -> Self {
        let pack = |code: Vec<bool>| {
            (code.iter().rfold(0, |bits, bit| bits << 1 | u32::from(*bit)), code.len() as u32)
        };
        let codes = (0..tail.alphabet).map(|symbol| pack(code(tail, symbol))).collect();
        Self { codes, quick: Vec::new(), long: Vec::new() }
    }

    fn index(&mut self) {
        self.quick = vec![None; 1 << QUICK];
        for (symbol, (bits, length)) in self.codes.iter().copied().enumerate() {
            if length > QUICK {
                self.long.push((length, bits, symbol));
            } else {
                self.quick[bits as usize..]
                    .iter_mut()
                    .step_by(1 << length)
                    .for_each(|s| *s = Some(symbol as u16));
            }
        }
        self.long.sort_unstable();
    }

    fn find_long(&self, window: u32) -> Option<usize> {
        (QUICK + 1..32).find_map(|length| {
            let wanted = (length, window & ((1 << length) - 1));
            let at = self.long.binary_search_by_key(&wanted, |code| (code.0, code.1)).ok()?;
            Some(self.long[at].2)
        })
    }
}

impl Symbols for Table {
    fn put(&mut self, symbol: usize, bits: &mut BitWriter) -> Result<()> {
        let (code, length) = self.codes[symbol];
        bits.put(code, length)
    }

    fn get(&mut self, bits: &mut BitReader) -> Result<Option<usize>> {
        if self.quick.is_empty() {
            self.index();
        }
        let window = bits.peek()?;
        let quick = self.quick[window as usize % (1 << QUICK)].map(usize::from);
        let symbol = quick.or_else(|| self.find_long(window));
        Ok(symbol.filter(|symbol| bits.take(self.codes[*symbol].1)))
    }
}
