//! Finds the values that 32 bits can hold, whose instructions are shorter.

use crate::native::compiled::program::{Action, Operator, Program, Step};

const LOW: u64 = u32::MAX as u64;

/// The bits that may be set in each value, if the upper half is dropped wherever nothing reads it.
pub fn narrowed(program: &Program, actions: &[Action]) -> Vec<u64> {
    let mut possible = program.possible.clone();
    let mut is_high_read = vec![false; possible.len()];
    for action in actions.iter().rev() {
        let mut read_whole = action.operands(&program.steps);
        match *action {
            Action::Store(store) | Action::Broadcast(store) if store.size <= 4 => continue,
            Action::Compute(value) => match program.steps[value] {
                Step::Field(_, rotation, kept) if kept.rotate_left(rotation) <= LOW => continue,
                Step::Binary(Operator::Shl | Operator::Shr, ..) => {}
                Step::Binary(..) if !is_high_read[value] || possible[value] <= LOW => {
                    possible[value] &= LOW;
                    continue;
                }
                Step::Select(test, ..) if !is_high_read[value] => {
                    possible[value] &= LOW;
                    read_whole = vec![test.a, test.b];
                }
                _ => {}
            },
            _ => {}
        }
        read_whole.into_iter().for_each(|operand| is_high_read[operand] = true);
    }
    possible
}
