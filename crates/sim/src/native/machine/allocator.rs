//! Gives registers to the values of straight code. It evicts the one that is needed last.

use std::collections::HashMap;
use std::hash::Hash;

pub struct Allocator<V> {
    /// Each register's number, and its value.
    held: Vec<(u8, Option<V>)>,
    /// The instructions that have yet to read each value, the nearest last.
    readers: HashMap<V, Vec<usize>>,
}

impl<V: Copy + Eq + Hash> Allocator<V> {
    /// `reads` has the operands of each instruction.
    pub fn new(registers: impl IntoIterator<Item = u8>, reads: &[Vec<V>]) -> Self {
        let mut readers: HashMap<V, Vec<usize>> = HashMap::new();
        for (at, operands) in reads.iter().enumerate().rev() {
            operands.iter().for_each(|operand| readers.entry(*operand).or_default().push(at));
        }
        Self { held: registers.into_iter().map(|register| (register, None)).collect(), readers }
    }

    pub fn register(&self, value: V) -> Option<u8> {
        self.held.iter().find(|held| held.1 == Some(value)).map(|held| held.0)
    }

    /// Notes that the present instruction has read `value`.
    pub fn read(&mut self, value: V) {
        self.readers.get_mut(&value).and_then(Vec::pop);
    }

    pub fn next_reader(&self, value: V) -> Option<usize> {
        self.readers.get(&value)?.last().copied()
    }

    /// A register for `value` that holds none of `busy`, and best the one of `preferred`; with the
    /// value that it held, if that is still needed.
    pub fn claim(&mut self, value: V, preferred: Option<V>, busy: &[V]) -> (u8, Option<V>) {
        let free = (0..self.held.len())
            .filter(|at| self.held[*at].1.is_none_or(|held| !busy.contains(&held)));
        let distance = |at: &usize| {
            let held = self.held[*at].1;
            (held.and_then(|held| self.next_reader(held)).unwrap_or(usize::MAX), held == preferred)
        };
        let chosen = free.max_by_key(distance).unwrap_or(0);
        let evicted = self.held[chosen].1.replace(value);
        (self.held[chosen].0, evicted.filter(|evicted| self.next_reader(*evicted).is_some()))
    }
}
