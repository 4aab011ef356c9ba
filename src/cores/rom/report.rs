//! What each scheme would store, as a table.

use std::fmt;

use super::Scheme;

/// One row of a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Size {
    /// The scheme.
    pub scheme: Scheme,
    /// A bitwise model's order.
    pub order: Option<usize>,
    /// The size by the paper's formulas.
    pub estimate_bytes: usize,
    /// All that the hardware stores.
    pub stored_bytes: usize,
    /// The part of that which is address tables.
    pub table_bytes: usize,
    /// The cycles from a request to its response.
    pub latency: usize,
    /// The most cycles that a jump adds.
    pub jump_cycles: usize,
}

/// What every scheme would save, and which was chosen. It displays as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The image's size.
    pub original_bytes: usize,
    /// A row for each scheme and order.
    pub sizes: Vec<Size>,
    /// The row that was built.
    pub chosen: usize,
    /// The widths of the `slots` scheme's fields.
    pub slots: Vec<usize>,
}

impl Size {
    fn name(&self) -> String {
        self.order
            .map_or(self.scheme.to_string(), |order| format!("{}, order {order}", self.scheme))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "| scheme           | paper's estimate | stored bytes | of the original | address table | latency | a jump adds |"
        )?;
        writeln!(
            out,
            "|------------------|-----------------:|-------------:|----------------:|--------------:|--------:|------------:|"
        )?;
        for size in &self.sizes {
            let Size { estimate_bytes, stored_bytes, table_bytes, latency, .. } = size;
            let share = 100.0 * *stored_bytes as f64 / self.original_bytes as f64;
            let jump = if size.jump_cycles == 0 {
                "0".into()
            } else {
                format!("1 to {}", size.jump_cycles)
            };
            writeln!(
                out,
                "| {:16} | {estimate_bytes:16} | {stored_bytes:12} | {share:13.1} % | {table_bytes:13} | {latency:7} | {jump:>11} |",
                size.name()
            )?;
        }
        let slots: Vec<String> = self.slots.iter().map(usize::to_string).collect();
        writeln!(
            out,
            "\nThe slots are {} bits wide. Latency and jumps are in cycles.",
            slots.join(",")
        )?;
        let (chosen, original) = (&self.sizes[self.chosen], self.original_bytes);
        let why = match self
            .sizes
            .iter()
            .min_by_key(|size| size.stored_bytes)
            .filter(|least| least.stored_bytes < chosen.stored_bytes)
        {
            Some(least) => format!("as asked; `{}` is smaller", least.name()),
            None => "because it is the smallest".into(),
        };
        writeln!(out, "Built `{}`, {why}.", chosen.name())?;
        match original.checked_sub(chosen.stored_bytes) {
            Some(saved @ 1..) => writeln!(out, "It saves {saved} of {original} bytes."),
            _ => writeln!(
                out,
                "Nothing is saved: it stores {} bytes, and a plain ROM {original}.",
                chosen.stored_bytes
            ),
        }
    }
}
