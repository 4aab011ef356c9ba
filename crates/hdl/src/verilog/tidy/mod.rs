//! A module as a person would write it: no register or operator wider than its values, concatenations
//! in place of shifts and ORs, a shift register as one vector, and no assignment without effect.
//!
//! Only the Verilog comes from the result, so the other engines check these steps.

mod banks;
mod rebuild;
mod statements;
mod widths;

use crate::netlist::Module;

/// Tidies a module. Its ports, and the numbers of its signals, stay as they are. Its registers'
/// next values are then in `updates` alone.
pub fn tidy(module: &Module) -> Module {
    let updates = statements::pruned(module);
    let widths = widths::Widths::new(module, &updates);
    let banks = banks::find(module, &updates, &widths);
    let mut tidied = rebuild::rebuild(module, &updates, &widths, &banks);
    tidied.updates = statements::merged(std::mem::take(&mut tidied.updates), &mut tidied.graph);
    tidied
}
