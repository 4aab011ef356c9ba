//! Turns runs of scalar instructions into x86-64 code. Where that cannot be done, on another
//! processor or without executable memory, they are interpreted, with the same results.

// `dynasm!` calls `into` on every register number.
#![allow(clippy::useless_conversion)]

use std::collections::HashMap;

use dynasmrt::x64::Assembler;
use dynasmrt::{AssemblyOffset, DynasmApi, ExecutableBuffer, dynasm};

use super::scalar::{Instruction, Slot};
use super::{Code, Native, Step};
use crate::hdl::graph::Binary;

/// The registers that hold recent results. `rax` and `rcx` are scratch, and `rdi` points at the slots.
const HOLDERS: [u8; 12] = [2, 3, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15];
const RAX: u8 = 0;
const RCX: u8 = 1;

/// Code that reads and writes only the first `slots` slots.
pub struct Routine {
    code: ExecutableBuffer,
    slots: usize,
}

impl Routine {
    pub fn run(&self, slots: &mut [u64]) {
        assert!(slots.len() >= self.slots);
        type Entry = unsafe extern "sysv64" fn(*mut u64);
        // SAFETY: the buffer holds a function of this type, made by `assemble`, which has checked
        // that each slot that it touches is below `self.slots`.
        unsafe {
            let entry: Entry = std::mem::transmute(self.code.ptr(AssemblyOffset(0)));
            entry(slots.as_mut_ptr());
        }
    }
}

/// What is known of a slot before the simulation runs.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Constant(u64),
    /// Only the stretch of instructions that computes it reads it, so it can stay in a register.
    Private,
    Shared,
}

pub fn is_available() -> bool {
    is_x86_feature_detected!("popcnt")
}

/// `shown` are the slots that anything but a scalar instruction reads.
pub fn accelerate(native: &mut Native, constants: &HashMap<u64, Slot>, shown: &[Slot]) {
    let mut uses = vec![Use::Shared; native.slots.len()];
    constants.iter().for_each(|(value, slot)| uses[*slot as usize] = Use::Constant(*value));
    let mut home = vec![None; uses.len()];
    let stretches = native.settle.split(|step| !matches!(step, Step::Scalars(..)));
    for (stretch, steps) in stretches.chain([&native.updates[..]]).enumerate() {
        for step in steps {
            let Step::Scalars(_, run) = step else { continue };
            for Instruction { result, operands } in run {
                for slot in operands
                    .iter()
                    .filter(|slot| home[**slot as usize].is_some_and(|h| h != stretch))
                {
                    uses[*slot as usize] = Use::Shared;
                }
                (home[*result as usize], uses[*result as usize]) = (Some(stretch), Use::Private);
            }
        }
    }
    shown
        .iter()
        .filter(|slot| home[**slot as usize].is_some())
        .for_each(|slot| uses[*slot as usize] = Use::Shared);
    replace_stretches(&mut native.settle, &uses);
    replace_stretches(&mut native.updates, &uses);
}

fn replace_stretches(steps: &mut Vec<Step>, uses: &[Use]) {
    let is_scalar = |step: &Step| matches!(step, Step::Scalars(..));
    let mut rest = std::mem::take(steps).into_iter().peekable();
    while rest.peek().is_some() {
        let stretch: Vec<Step> = std::iter::from_fn(|| rest.next_if(is_scalar)).collect();
        match (!stretch.is_empty()).then(|| assemble(&stretch, uses)).flatten() {
            Some(routine) => steps.push(Step::Machine(routine)),
            None => steps.extend(stretch),
        }
        steps.extend(rest.next());
    }
}

fn assemble(stretch: &[Step], uses: &[Use]) -> Option<Routine> {
    let mut program = Vec::new();
    for step in stretch {
        let Step::Scalars(code, run) = step else { return None };
        program.extend(run.iter().map(|instruction| (*code, instruction)));
    }
    let slots = program.iter().flat_map(|(_, each)| each.operands.iter().chain([&each.result]));
    let slots = slots.max().map_or(0, |last| *last as usize + 1);
    if slots > uses.len().min(1 << 27) {
        return None;
    }
    let mut readers: HashMap<Slot, Vec<usize>> = HashMap::new();
    for (at, (_, instruction)) in program.iter().enumerate().rev() {
        instruction.operands.iter().for_each(|slot| readers.entry(*slot).or_default().push(at));
    }
    let mut writer =
        Writer { out: Assembler::new().ok()?, uses, readers, held: [None; HOLDERS.len()] };
    dynasm!(writer.out; .arch x64; push rbx; push rbp; push r12; push r13; push r14; push r15);
    program.into_iter().for_each(|(code, instruction)| writer.instruction(code, instruction));
    dynasm!(writer.out; .arch x64; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
    writer.out.commit().ok()?;
    Some(Routine { code: writer.out.finalize().ok()?, slots })
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Register(u8),
    /// At this offset from `rdi`.
    Memory(i32),
    Immediate(i32),
}

struct Writer<'a> {
    out: Assembler,
    uses: &'a [Use],
    /// The instructions that have yet to read each slot, the nearest last.
    readers: HashMap<Slot, Vec<usize>>,
    /// The slot in each of `HOLDERS`.
    held: [Option<Slot>; HOLDERS.len()],
}

macro_rules! emit {
    ($writer:ident; $($line:tt)*) => { dynasm!($writer.out; .arch x64; $($line)*) };
}

/// An instruction that takes a register and any operand.
macro_rules! apply {
    ($writer:ident; $name:ident $target:expr, $operand:expr) => {
        match $operand {
            Operand::Register(source) => emit!($writer; $name Rq($target), Rq(source)),
            Operand::Memory(offset) => emit!($writer; $name Rq($target), [rdi + offset]),
            Operand::Immediate(value) => emit!($writer; $name Rq($target), DWORD value),
        }
    };
}

impl Writer<'_> {
    fn operand(&mut self, slot: Slot) -> Operand {
        self.readers.get_mut(&slot).and_then(Vec::pop);
        match (self.held.iter().position(|held| *held == Some(slot)), self.uses[slot as usize]) {
            (Some(holder), _) => Operand::Register(HOLDERS[holder]),
            (_, Use::Constant(value)) if i32::try_from(value as i64).is_ok() => {
                Operand::Immediate(value as i32)
            }
            _ => Operand::Memory(8 * slot as i32),
        }
    }

    fn next_reader(&self, slot: Slot) -> Option<usize> {
        self.readers.get(&slot)?.last().copied()
    }

    /// A register for `result`, other than those of `busy`: the one whose value is needed last.
    fn claim(&mut self, result: Slot, first: Operand, busy: [Operand; 2]) -> u8 {
        let distance = |holder: &usize| {
            let next = self.held[*holder].and_then(|slot| self.next_reader(slot));
            (next.unwrap_or(usize::MAX), first == Operand::Register(HOLDERS[*holder]))
        };
        let free = (0..HOLDERS.len())
            .filter(|holder| !busy.contains(&Operand::Register(HOLDERS[*holder])));
        let holder = free.max_by_key(distance).unwrap_or(0);
        self.held.iter_mut().for_each(|held| *held = held.filter(|slot| *slot != result));
        if let Some(evicted) = self.held[holder].replace(result)
            && self.uses[evicted as usize] == Use::Private
            && self.next_reader(evicted).is_some()
        {
            emit!(self; mov [rdi + 8 * evicted as i32], Rq(HOLDERS[holder]));
        }
        HOLDERS[holder]
    }

    fn load(&mut self, target: u8, operand: Operand) {
        match operand {
            Operand::Immediate(value @ 0..) => emit!(self; mov Rd(target), value),
            _ if operand == Operand::Register(target) => {}
            _ => apply!(self; mov target, operand),
        }
    }

    /// `operand` in a register, which is `scratch` unless it is in one already.
    fn in_register(&mut self, operand: Operand, scratch: u8) -> u8 {
        let register = if let Operand::Register(register) = operand { register } else { scratch };
        self.load(register, operand);
        register
    }

    fn instruction(&mut self, code: Code, instruction: &Instruction) {
        let [a, b, c] = instruction.operands.map(|slot| self.operand(slot));
        let to = self.claim(instruction.result, a, [b, c]);
        match code {
            Code::Mux => {
                let condition = self.in_register(a, RAX);
                emit!(self; test Rd(condition), Rd(condition));
                self.load(to, c);
                match b {
                    Operand::Memory(offset) => emit!(self; cmovnz Rq(to), [rdi + offset]),
                    _ => {
                        let taken = self.in_register(b, RAX);
                        emit!(self; cmovnz Rq(to), Rq(taken));
                    }
                }
            }
            Code::Binary(op) if op.compares() => self.compare(op, to, a, b),
            _ => {
                self.load(to, a);
                self.in_place(code, to, b, c);
            }
        }
        if self.uses[instruction.result as usize] != Use::Private {
            emit!(self; mov [rdi + 8 * instruction.result as i32], Rq(to));
        }
    }

    fn compare(&mut self, op: Binary, to: u8, a: Operand, b: Operand) {
        let left = self.in_register(a, RAX);
        apply!(self; cmp left, b);
        match op {
            Binary::Eq => emit!(self; sete al),
            Binary::Ne => emit!(self; setne al),
            Binary::Lt => emit!(self; setb al),
            Binary::Le => emit!(self; setbe al),
            Binary::Gt => emit!(self; seta al),
            _ => emit!(self; setae al),
        }
        emit!(self; movzx Rd(to), al);
    }

    /// `to` holds the first operand and gets the result.
    fn in_place(&mut self, code: Code, to: u8, b: Operand, c: Operand) {
        match code {
            Code::Copy | Code::Mux => return,
            Code::Parity => return emit!(self; popcnt Rq(to), Rq(to); and Rd(to), 1),
            Code::Concat => {
                self.shift(true, to, c);
                return apply!(self; or to, b);
            }
            Code::Binary(Binary::And) => return apply!(self; and to, b),
            Code::Binary(Binary::Or) => return apply!(self; or to, b),
            Code::Binary(Binary::Xor) => return apply!(self; xor to, b),
            Code::Binary(Binary::Add) => apply!(self; add to, b),
            Code::Binary(Binary::Sub) => apply!(self; sub to, b),
            Code::Binary(Binary::Mul) => {
                let factor = self.in_register(b, RAX);
                emit!(self; imul Rq(to), Rq(factor));
            }
            Code::Slice | Code::Binary(_) => self.shift(code == Code::Binary(Binary::Shl), to, b),
        }
        apply!(self; and to, c);
    }

    fn shift(&mut self, left: bool, to: u8, amount: Operand) {
        match amount {
            Operand::Immediate(0) => {}
            Operand::Immediate(bits @ 1..64) if left => emit!(self; shl Rq(to), bits as i8),
            Operand::Immediate(bits @ 1..64) => emit!(self; shr Rq(to), bits as i8),
            _ => {
                self.load(RCX, amount);
                if left {
                    emit!(self; shl Rq(to), cl)
                } else {
                    emit!(self; shr Rq(to), cl)
                }
                // The processor shifts by the amount modulo 64; a larger one must give zero.
                emit!(self; cmp rcx, 64; sbb rcx, rcx; and Rq(to), rcx);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::scalar;
    use super::*;
    use crate::random::Random;

    /// Slot 0 is a condition, slot 1 a shift below 64, and the rest of the first 16 are any value.
    fn random_program(random: &mut Random) -> Vec<Step> {
        use Binary::*;
        let binary =
            [And, Or, Xor, Add, Sub, Mul, Shl, Shr, Eq, Ne, Lt, Le, Gt, Ge].map(Code::Binary);
        let codes =
            [&binary[..], &[Code::Copy, Code::Mux, Code::Concat, Code::Slice, Code::Parity]]
                .concat();
        let step = |result: Slot| {
            let code = codes[random.below(codes.len())];
            let mut operands = [0; 3].map(|_| random.below(result as usize) as Slot);
            match code {
                Code::Mux => operands[0] = 0,
                Code::Concat => operands[2] = 1,
                Code::Slice => operands[1] = 1,
                _ => {}
            }
            Step::Scalars(code, vec![Instruction { result, operands }])
        };
        (16..80).map(step).collect()
    }

    #[test]
    fn machine_code_equals_the_interpreter() {
        let mut random = Random::new(1);
        for _ in 0..2000 {
            let program = random_program(&mut random);
            let mut slots = [0; 128].map(|_| (random.word() as i64 >> random.below(64)) as u64);
            (slots[0], slots[1]) = (slots[0] & 1, slots[1] & 63);
            let known = |(slot, value): (usize, &u64)| match random.below(2) {
                0 => Use::Shared,
                _ if slot < 16 => Use::Constant(*value),
                _ => Use::Private,
            };
            let uses: Vec<Use> = slots.iter().enumerate().map(known).collect();
            let mut interpreted = slots;
            for step in &program {
                let Step::Scalars(code, run) = step else { unreachable!() };
                scalar::execute(*code, run, &mut interpreted);
            }
            assemble(&program, &uses).unwrap().run(&mut slots);
            for slot in (0..128).filter(|slot| uses[*slot] != Use::Private) {
                assert_eq!(slots[slot], interpreted[slot], "slot {slot}");
            }
        }
    }
}
