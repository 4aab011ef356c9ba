//! One signal of every cell, in every cycle.

/// A value for each cycle and cell. A condition is a grid of zeros and ones. A grid of one cell
/// stands for a signal that all cells share.
#[derive(Clone, Debug)]
pub struct Grid {
    cycles: usize,
    cells: usize,
    values: Vec<u64>,
}

impl Grid {
    /// A grid of the `value` at each cycle and cell.
    pub fn new(cycles: usize, cells: usize, mut value: impl FnMut(usize, usize) -> u64) -> Self {
        let values = (0..cycles * cells).map(|at| value(at / cells, at % cells)).collect();
        Self { cycles, cells, values }
    }

    pub fn cycles(&self) -> usize {
        self.cycles
    }

    pub fn at(&self, cycle: usize, cell: usize) -> u64 {
        self.values[cycle * self.cells + cell % self.cells]
    }

    pub fn holds(&self, cycle: usize, cell: usize) -> bool {
        self.at(cycle, cell) != 0
    }

    /// Each value, as `change` makes it from the value and its cell.
    pub fn map(&self, change: impl Fn(u64, usize) -> u64) -> Self {
        Self::new(self.cycles, self.cells, |cycle, cell| change(self.at(cycle, cell), cell))
    }

    /// Where the value is one of these.
    pub fn is(&self, values: &[u64]) -> Self {
        self.map(|value, _| values.contains(&value).into())
    }

    pub fn not(&self) -> Self {
        self.is(&[0])
    }

    pub fn and(&self, other: &Self) -> Self {
        let both = |cycle, cell| (self.holds(cycle, cell) && other.holds(cycle, cell)).into();
        Self::new(self.cycles, self.cells.max(other.cells), both)
    }

    /// What it was a number of `cycles` before; zero before the start.
    pub fn earlier(&self, cycles: usize) -> Self {
        Self::new(self.cycles, self.cells, |cycle, cell| {
            cycle.checked_sub(cycles).map_or(0, |before| self.at(before, cell))
        })
    }

    /// Where the value differs from that of the cycle before.
    pub fn changes(&self) -> Self {
        Self::new(self.cycles, self.cells, |cycle, cell| {
            (cycle > 0 && self.at(cycle, cell) != self.at(cycle - 1, cell)).into()
        })
    }
}
