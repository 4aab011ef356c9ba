//! The back end for hosts without AVX2, through Cranelift. It uses only what every processor of the
//! host's kind has, so its vectors have 128 bits.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, AbiParam, Block, InstBuilder, MemFlags, Signature, Type};
use cranelift_codegen::ir::{StackSlot, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::{self, CallConv};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::arena::{Address, Array, Base, VECTOR};
use super::program::{
    Action, Lanes, Lanewise, Loop, Operator, Program, Relation, Step, Store, Term, Test, Value,
    Write,
};

/// The bytes of a vector register.
const PASS: usize = 16;

/// The actions for which a value may stay in a register. With many longer lives, Cranelift's
/// register allocator takes quadratic time.
const LONGEST_LIFE: usize = 64;

/// Executable memory with one function.
pub struct Function {
    module: Option<JITModule>,
    pub entry: *const u8,
}

impl Drop for Function {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the function is called only through its owner, which is being dropped.
            unsafe { module.free_memory() };
        }
    }
}

/// Compiles a program; `None` if Cranelift does not know the host, or the host gives no executable
/// memory.
pub fn compile(program: &Program, actions: &[Action]) -> Option<Function> {
    let mut flags = settings::builder();
    flags.set("enable_verifier", "false").ok()?;
    flags.enable("enable_probestack").ok()?;
    flags.set("probestack_strategy", "inline").ok()?;
    let host = isa::lookup(target_lexicon::HOST).ok()?.finish(settings::Flags::new(flags)).ok()?;
    let convention =
        if cfg!(target_arch = "x86_64") { CallConv::SystemV } else { host.default_call_conv() };
    let mut module = JITModule::new(JITBuilder::with_isa(host, default_libcall_names()));
    let mut context = module.make_context();
    context.func.signature = Signature {
        params: vec![AbiParam::new(I64); Base::ALL.len()],
        returns: vec![AbiParam::new(I8).uext()],
        call_conv: convention,
    };
    translate(program, actions, &mut context.func);
    let id = module.declare_anonymous_function(&context.func.signature).ok()?;
    module.define_function(id, &mut context).ok()?;
    module.finalize_definitions().ok()?;
    Some(Function { entry: module.get_finalized_function(id), module: Some(module) })
}

fn translate(program: &Program, actions: &[Action], function: &mut ir::Function) {
    let [entry, failure] = [(); 2].map(|()| function.dfg.make_block());
    let bases = Base::ALL.map(|_| function.dfg.append_block_param(entry, I64));
    let mut last_reads = vec![0; program.steps.len()];
    for (at, action) in actions.iter().enumerate() {
        action.operands(&program.steps).into_iter().for_each(|value| last_reads[value] = at);
    }
    let (cursor, values) = (FuncCursor::new(function), vec![None; program.steps.len()]);
    let mut translator = Translator { cursor, program, bases, values, last_reads, at: 0, failure };
    translator.cursor.insert_block(entry);
    for (at, action) in actions.iter().enumerate() {
        translator.at = at;
        translator.act(action);
    }
    translator.leave(true);
    translator.cursor.insert_block(failure);
    translator.leave(false);
}

fn integer(size: usize) -> Type {
    Type::int_with_byte_size(size as u16).unwrap_or(I64)
}

fn vector(size: usize) -> Type {
    integer(size).by((PASS / size) as u32).unwrap_or(ir::types::I8X16)
}

/// The flags of every memory access: nothing traps, and nothing need be aligned.
const ACCESS: MemFlags = MemFlags::new().with_notrap();

#[derive(Clone, Copy)]
struct Computed {
    value: ir::Value,
    /// The action that computed it.
    at: usize,
    /// Where it is for the actions that come long after.
    slot: Option<StackSlot>,
}

struct Translator<'a> {
    cursor: FuncCursor<'a>,
    program: &'a Program,
    bases: [ir::Value; 4],
    values: Vec<Option<Computed>>,
    last_reads: Vec<usize>,
    /// The present action.
    at: usize,
    failure: Block,
}

impl Translator<'_> {
    fn leave(&mut self, has_passed: bool) {
        let result = self.cursor.ins().iconst(I8, i64::from(has_passed));
        self.cursor.ins().return_(&[result]);
    }

    /// A pointer and an offset, with `bytes` added if there are any.
    fn place(&mut self, address: Address, bytes: Option<ir::Value>) -> (ir::Value, i32) {
        let base = self.bases[address.base as usize];
        (bytes.map_or(base, |bytes| self.cursor.ins().iadd(base, bytes)), address.offset as i32)
    }

    fn load(&mut self, size: usize, (base, offset): (ir::Value, i32)) -> ir::Value {
        let loaded = self.cursor.ins().load(integer(size), ACCESS, base, offset);
        if size == 8 { loaded } else { self.cursor.ins().uextend(I64, loaded) }
    }

    fn narrowed(&mut self, size: usize, value: Value) -> ir::Value {
        let value = self.value(value);
        if size == 8 { value } else { self.cursor.ins().ireduce(integer(size), value) }
    }

    /// Leaves are made anew for each use, which spares registers.
    fn value(&mut self, value: Value) -> ir::Value {
        match (self.values[value], self.program.steps[value]) {
            (Some(Computed { at, slot: Some(slot), .. }), _) if self.at > at + LONGEST_LIFE => {
                self.cursor.ins().stack_load(I64, slot, 0)
            }
            (Some(computed), _) => computed.value,
            (_, Step::Number(number)) => self.cursor.ins().iconst(I64, number as i64),
            (_, Step::Word(home)) => {
                let place = self.place(home, None);
                self.load(if self.program.possible[value] >> 32 == 0 { 4 } else { 8 }, place)
            }
            _ => unreachable!("a value is computed before it is used"),
        }
    }

    fn test(&mut self, Test { relation, a, b, holds }: Test) -> ir::Value {
        let (mut a, mut b) = (self.value(a), self.value(b));
        let condition = match relation {
            Relation::Equal => IntCC::Equal,
            Relation::Below => IntCC::UnsignedLessThan,
            Relation::Above => IntCC::UnsignedGreaterThan,
            Relation::Disjoint => {
                (a, b) = (self.cursor.ins().band(a, b), self.cursor.ins().iconst(I64, 0));
                IntCC::Equal
            }
        };
        self.cursor.ins().icmp(if holds { condition } else { condition.complement() }, a, b)
    }

    /// An element that is within `array`, whatever `index` is; the spare one unless `enable` is true.
    fn element(&mut self, array: Array, index: Value, enable: Option<Test>) -> (ir::Value, i32) {
        let index = self.value(index);
        let mut index = self.cursor.ins().band_imm(index, array.index_mask() as i64);
        if let Some(test) = enable {
            let spare = self.cursor.ins().iconst(I64, array.spare() as i64);
            let is_enabled = self.test(test);
            index = self.cursor.ins().select(is_enabled, index, spare);
        }
        let bytes = self.cursor.ins().ishl_imm(index, i64::from(array.size().ilog2()));
        self.place(array.start(), Some(bytes))
    }

    fn act(&mut self, action: &Action) {
        let (data, (base, offset)) = match *action {
            Action::Compute(value) => return self.define(value),
            Action::Check(test) => {
                let (passes, rest) = (self.test(test), self.cursor.func.dfg.make_block());
                self.cursor.ins().brif(passes, rest, &[], self.failure, &[]);
                return self.cursor.insert_block(rest);
            }
            Action::Loop(ref body) => return self.sweep(body),
            Action::Store(Store { size, to, value }) => {
                (self.narrowed(size, value), self.place(to, None))
            }
            Action::Broadcast(Store { size, to, value }) => {
                let lane = self.narrowed(size, value);
                (self.cursor.ins().splat(vector(size), lane), self.place(to, None))
            }
            Action::Write(Write { array, enable, index, data }) => {
                (self.narrowed(array.size(), data), self.element(array, index, enable))
            }
        };
        self.cursor.ins().store(ACCESS, data, base, offset);
    }

    fn define(&mut self, step: Value) {
        let (value, at) = (self.compute(step), self.at);
        let slot = (self.last_reads[step] > at + LONGEST_LIFE).then(|| {
            let word = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
            let slot = self.cursor.func.create_sized_stack_slot(word);
            self.cursor.ins().stack_store(value, slot, 0);
            slot
        });
        self.values[step] = Some(Computed { value, at, slot });
    }

    fn compute(&mut self, value: Value) -> ir::Value {
        match self.program.steps[value] {
            Step::Number(_) | Step::Word(_) => self.value(value),
            Step::Field(a, rotation, kept) => self.field(a, rotation, kept),
            Step::Binary(operator, a, b) => self.binary(operator, a, b),
            Step::Select(test, a, b) => {
                let (a, b, holds) = (self.value(a), self.value(b), self.test(test));
                self.cursor.ins().select(holds, a, b)
            }
            Step::Flag(test) => {
                let holds = self.test(test);
                self.cursor.ins().uextend(I64, holds)
            }
            Step::CountOnes(a) => {
                let a = self.value(a);
                self.cursor.ins().popcnt(a)
            }
            Step::Element(array, index, _) => {
                let place = self.element(array, index, None);
                self.load(array.size(), place)
            }
            Step::Lane(lanes) => {
                let place = self.place(lanes.start, None);
                self.load(lanes.size, place)
            }
            Step::Signs(lanes) => self.signs(lanes),
        }
    }

    fn field(&mut self, a: Value, rotation: u32, kept: u64) -> ir::Value {
        let (mut field, possible) = (self.value(a), self.program.possible[a]);
        if rotation != 0 {
            field = self.cursor.ins().rotr_imm(field, i64::from(rotation));
        }
        if possible.rotate_right(rotation) & !kept != 0 {
            field = self.cursor.ins().band_imm(field, kept as i64);
        }
        field
    }

    fn binary(&mut self, operator: Operator, a: Value, b: Value) -> ir::Value {
        let (a, b) = (self.value(a), self.value(b));
        let instruction = self.cursor.ins();
        match operator {
            Operator::And => instruction.band(a, b),
            Operator::AndNot => instruction.band_not(b, a),
            Operator::Or => instruction.bor(a, b),
            Operator::Xor => instruction.bxor(a, b),
            Operator::Add => instruction.iadd(a, b),
            Operator::Sub => instruction.isub(a, b),
            Operator::Mul => instruction.imul(a, b),
            Operator::Shl => instruction.ishl(a, b),
            Operator::Shr => instruction.ushr(a, b),
        }
    }

    fn signs(&mut self, Lanes { start, size, .. }: Lanes) -> ir::Value {
        let mut signs = self.cursor.ins().iconst(I32, 0);
        for first in (0..VECTOR).step_by(PASS) {
            let (base, offset) = self.place(start.plus(first as isize), None);
            let lanes = self.cursor.ins().load(vector(size), ACCESS, base, offset);
            let bits = self.cursor.ins().vhigh_bits(I32, lanes);
            let bits = self.cursor.ins().ishl_imm(bits, (first / size) as i64);
            signs = self.cursor.ins().bor(signs, bits);
        }
        self.cursor.ins().uextend(I64, signs)
    }

    fn sweep(&mut self, body: &Loop) {
        let bytes = body.lanes * body.size;
        if bytes <= PASS {
            return self.pass(body, None);
        }
        let [pass, rest] = [(); 2].map(|()| self.cursor.func.dfg.make_block());
        let done = self.cursor.func.dfg.append_block_param(pass, I64);
        let zero = self.cursor.ins().iconst(I64, 0);
        self.cursor.ins().jump(pass, &[zero.into()]);
        self.cursor.insert_block(pass);
        self.pass(body, Some(done));
        let done = self.cursor.ins().iadd_imm(done, PASS as i64);
        let repeats = self.cursor.ins().icmp_imm(IntCC::UnsignedLessThan, done, bytes as i64);
        self.cursor.ins().brif(repeats, pass, &[done.into()], rest, &[]);
        self.cursor.insert_block(rest);
    }

    /// One pass, after `done` bytes.
    fn pass(&mut self, body: &Loop, done: Option<ir::Value>) {
        let mut made: Vec<Option<ir::Value>> = vec![None; body.terms.len()];
        for (at, reads) in body.reads().iter().enumerate().filter(|read| !read.1.is_empty()) {
            let mut operand = |term: &usize| {
                let (base, offset) = match (made[*term], body.terms[*term]) {
                    (Some(computed), _) => return computed,
                    (_, Term::Lanes(start)) => self.place(start, done),
                    (_, Term::Same(home)) => self.place(home, None),
                    _ => unreachable!("a term is computed before it is used"),
                };
                self.cursor.ins().load(vector(body.size), ACCESS, base, offset)
            };
            let of: Vec<ir::Value> = reads.iter().map(&mut operand).collect();
            made[at] = self.term(body.terms[at], &of, done);
        }
    }

    fn term(&mut self, term: Term, of: &[ir::Value], done: Option<ir::Value>) -> Option<ir::Value> {
        if let Term::Store(to, _) = term {
            let (base, offset) = self.place(to, done);
            self.cursor.ins().store(ACCESS, of[0], base, offset);
            return None;
        }
        let instruction = self.cursor.ins();
        Some(match term {
            Term::Apply(Lanewise::And, ..) => instruction.band(of[0], of[1]),
            Term::Apply(Lanewise::AndNot, ..) => instruction.band_not(of[1], of[0]),
            Term::Apply(Lanewise::Or, ..) => instruction.bor(of[0], of[1]),
            Term::Apply(Lanewise::Xor, ..) => instruction.bxor(of[0], of[1]),
            Term::Apply(Lanewise::Add, ..) => instruction.iadd(of[0], of[1]),
            Term::Apply(Lanewise::Sub, ..) => instruction.isub(of[0], of[1]),
            Term::Apply(Lanewise::Equal, ..) => instruction.icmp(IntCC::Equal, of[0], of[1]),
            Term::Apply(Lanewise::Greater, ..) => {
                instruction.icmp(IntCC::SignedGreaterThan, of[0], of[1])
            }
            Term::Shift(_, by @ 1..) => instruction.ishl_imm(of[0], i64::from(by)),
            Term::Shift(_, by) => instruction.ushr_imm(of[0], i64::from(-by)),
            Term::Blend(..) => instruction.bitselect(of[0], of[2], of[1]),
            Term::Lanes(_) | Term::Same(_) | Term::Store(..) => return None,
        })
    }
}
