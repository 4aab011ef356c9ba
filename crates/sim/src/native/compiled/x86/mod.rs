//! The back end for x86-64 with AVX2 and BMI2. It takes a single pass, and branches only for loops
//! and checks, so data cannot mislead the processor.

mod allocator;
mod displacements;
mod encoding;
mod opcodes;
mod scalar;
mod vector;
mod widths;
mod writer;

use memmap2::{Mmap, MmapMut};

use super::arena::{Arena, Base};
use super::program::{Action, Program};
use encoding::{Code, Operand, RAX, RBP, RBX, RCX, register_of};
use opcodes::{POP, PUSH, RET, VZEROUPPER};
use writer::Writer;

/// The registers that hold values, and those of them that the caller expects back.
const HOLDERS: [u8; 11] = [15, 14, 13, 12, 11, 10, 9, 8, RBP, RCX, RAX];
const SAVED: [u8; 5] = [RBP, 12, 13, 14, 15];

pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Compiles a program; `None` if the host gives no executable memory.
pub fn compile(program: &Program, actions: &[Action], arena: &mut Arena) -> Option<Mmap> {
    let code = assemble(program, actions, arena);
    let mut memory = MmapMut::map_anon(code.len()).ok()?;
    memory.copy_from_slice(&code);
    memory.make_exec().ok()
}

fn assemble(program: &Program, actions: &[Action], arena: &mut Arena) -> Vec<u8> {
    let Writer { mut code, registers, exits, .. } = Writer::after(program, actions, arena);
    let used = SAVED.into_iter().filter(|register| registers.was_used(*register));
    let saved: Vec<u8> = used.chain([RBX]).collect();
    let leave = |code: &mut Code, has_passed: bool| {
        code.constant(RAX, has_passed.into());
        saved.iter().rev().for_each(|register| code.with_register(false, POP, *register));
        if code.has_vectors {
            code.bytes.extend(VZEROUPPER);
        }
        code.bytes.push(RET);
    };
    leave(&mut code, true);
    let failure = code.bytes.len();
    code.jumps.extend(exits.into_iter().map(|jump| (jump, failure)));
    leave(&mut code, false);

    let mut entry = Code::default();
    saved.iter().for_each(|register| entry.with_register(false, PUSH, *register));
    entry.load(8, register_of(Base::Ring), Operand::Register(RCX));
    [entry.finish(), code.finish()].concat()
}
