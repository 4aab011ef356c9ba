//! The native engine: machine code where the processor allows, and otherwise, or if
//! `SYSTOLE_INTERPRET` is set, an interpreter.

mod interpreter;
#[cfg(target_arch = "x86_64")]
mod machine;

use super::Model;
use crate::Design;
use interpreter::Interpreter;

pub(super) fn start(design: &Design, power_up: Option<u64>) -> Box<dyn Model> {
    let interpreter = Interpreter::new(design, power_up);
    #[cfg(target_arch = "x86_64")]
    if std::env::var_os("SYSTOLE_INTERPRET").is_none()
        && let Some(machine) = machine::Machine::new(design, &interpreter, power_up)
    {
        return Box::new(machine.revealed_by(interpreter));
    }
    Box::new(interpreter)
}
