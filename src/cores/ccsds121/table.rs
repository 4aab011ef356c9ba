//! Small functions as logic.

use crate::stream::prelude::*;

/// The low bits of `entry` for each index. Of a `Rom`, synthesis would make a block RAM, or move the
/// register before it to its output.
pub fn table<const W: usize, const N: usize>(
    entry: impl Fn(usize) -> usize,
) -> Setting<Lanes<Bits<W>, N>> {
    Setting::new(std::array::from_fn(|index| (entry(index) % (1 << W)).to_bits()).into())
}
