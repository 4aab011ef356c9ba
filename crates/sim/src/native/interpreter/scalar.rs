//! Instructions on single values: the logic around the arrays.

use super::Code;
use systole_hdl::graph::Binary;

/// The index of a value.
pub type Slot = u32;

pub struct Instruction {
    pub result: Slot,
    pub operands: [Slot; 3],
}

#[inline(always)]
pub fn execute(code: Code, run: &[Instruction], slots: &mut [u64]) {
    // An arm for each operator, so that each loop is compiled for just that one.
    macro_rules! by_operator {
        ($op:expr; $($name:ident)*) => {
            match $op {
                $(Binary::$name => each(run, slots, |a, b, c| Binary::$name.apply(a, b, c)),)*
            }
        };
    }
    match code {
        Code::Binary(op) => by_operator!(op; And Or Xor Add Sub Mul Shl Shr Eq Ne Lt Le Gt Ge),
        // Without a branch, which data would mispredict.
        Code::Mux => each(run, slots, |a, b, c| c ^ ((b ^ c) & a.wrapping_neg())),
        Code::Concat => each(run, slots, |a, b, c| a.wrapping_shl(c as u32) | b),
        Code::Slice => each(run, slots, |a, b, c| a.wrapping_shr(b as u32) & c),
        Code::Copy => each(run, slots, |a, _, _| a),
        Code::Parity => each(run, slots, |a, _, _| u64::from(a.count_ones() & 1)),
    }
}

#[inline(always)]
fn each(run: &[Instruction], slots: &mut [u64], compute: impl Fn(u64, u64, u64) -> u64) {
    // The slots are a power of two, so this mask changes no index; it spares the bounds checks.
    let Some(last) = slots.len().checked_sub(1) else { return };
    for Instruction { result, operands: [a, b, c] } in run {
        let read = |slot: &Slot| slots[*slot as usize & last];
        slots[*result as usize & last] = compute(read(a), read(b), read(c));
    }
}
