//! The bytes of x86-64 instructions.

use super::displacements::origins;
use super::opcodes::*;
use crate::native::compiled::arena::{Address, Base};

pub const RAX: u8 = 0;
pub const RCX: u8 = 1;
const RDX: u8 = 2;
pub const RBX: u8 = 3;
const RSP: u8 = 4;
pub const RBP: u8 = 5;
const RSI: u8 = 6;
const RDI: u8 = 7;
/// From here on, a register's instructions need a prefix.
pub const FIRST_HIGH: u8 = 8;

const REX: u8 = 0x40;
/// The modes of a ModRM byte.
const SHORT_DISPLACEMENT: u8 = 0x40;
const LONG_DISPLACEMENT: u8 = 0x80;
const DIRECT: u8 = 0xc0;

/// The register that holds a base. The first three are those in which the arguments arrive.
pub fn register_of(base: Base) -> u8 {
    match base {
        Base::Common => RDI,
        Base::Now => RSI,
        Base::Next => RDX,
        Base::Ring => RBX,
    }
}

/// An instruction's register or memory operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(u8),
    Memory(Address),
    /// Plus a register, times 1, 2, 4 or 8.
    Indexed(Address, u8, usize),
}

impl Operand {
    /// The X and B bits of a prefix.
    fn extension(self) -> u8 {
        match self {
            Self::Register(register) => register >> 3,
            Self::Memory(_) => 0,
            Self::Indexed(_, index, _) => index >> 3 << 1,
        }
    }
}

/// An instruction whose displacement is still to be written, by its places in the bytes.
struct Access {
    start: usize,
    mod_rm: usize,
    displacement: usize,
    address: Address,
    /// No base register may move before it.
    is_looped: bool,
}

#[derive(Default)]
pub struct Code {
    pub bytes: Vec<u8>,
    accesses: Vec<Access>,
    /// The end of each jump, and its target.
    pub jumps: Vec<(usize, usize)>,
    pub is_looped: bool,
    pub has_vectors: bool,
}

impl Code {
    /// Writes an instruction on 64 bits if `is_wide`, and otherwise on 32. `register` may be more
    /// of the opcode.
    pub fn legacy(&mut self, is_wide: bool, opcode: &[u8], register: u8, operand: Operand) {
        self.prefixed(None, is_wide, false, opcode, register, operand);
    }

    /// An instruction on the low byte of a register, which the fifth to eighth have only with a prefix.
    pub fn on_byte(&mut self, byte: Operand, opcode: &[u8], register: u8, operand: Operand) {
        let needs_rex = matches!(byte, Operand::Register(RSP..));
        self.prefixed(None, false, needs_rex, opcode, register, operand);
    }

    pub fn prefixed(
        &mut self,
        prefix: Option<u8>,
        is_wide: bool,
        needs_rex: bool,
        opcode: &[u8],
        register: u8,
        operand: Operand,
    ) {
        let start = self.bytes.len();
        let rex = u8::from(is_wide) << 3 | register >> 3 << 2 | operand.extension();
        self.bytes.extend(prefix);
        self.bytes.extend((needs_rex || rex != 0).then_some(REX | rex));
        self.bytes.extend(opcode);
        self.operands(start, register, operand);
    }

    /// Writes a VEX instruction on general registers, or on 128-bit ones.
    pub fn scalar(&mut self, is_wide: bool, opcode: Vex, register: u8, source: u8, other: Operand) {
        const WIDE: u8 = 0x80;
        self.vex(if is_wide { WIDE } else { 0 }, opcode, register, source, other);
    }

    /// Writes a VEX instruction on 256-bit registers.
    pub fn vector(&mut self, opcode: Vex, register: u8, source: u8, operand: Operand) {
        const LONG: u8 = 0x04;
        self.has_vectors = true;
        self.vex(LONG, opcode, register, source, operand);
    }

    fn vex(&mut self, size: u8, opcode: Vex, register: u8, source: u8, operand: Operand) {
        let (start, Vex(map, prefix, opcode)) = (self.bytes.len(), opcode);
        let extension = register >> 3 << 2 | operand.extension();
        let rest = size | (!source & 15) << 3 | prefix as u8;
        if map == Map::X0F && rest < 0x80 && operand.extension() == 0 {
            self.bytes.extend([VEX_SHORT, !extension >> 2 << 7 | rest, opcode]);
        } else {
            self.bytes.extend([VEX_LONG, !extension << 5 | map as u8, rest, opcode]);
        }
        self.operands(start, register, operand);
    }

    /// The ModRM byte and the index.
    fn operands(&mut self, start: usize, register: u8, operand: Operand) {
        const HAS_INDEX: u8 = 4;
        let (register, mod_rm) = ((register & 7) << 3, self.bytes.len());
        let address = match operand {
            Operand::Register(other) => return self.bytes.push(DIRECT | register | other & 7),
            Operand::Memory(address) => {
                self.bytes.push(register | register_of(address.base));
                address
            }
            Operand::Indexed(address, index, scale) => {
                let index = (scale.ilog2() as u8) << 6 | (index & 7) << 3;
                self.bytes.extend([register | HAS_INDEX, index | register_of(address.base)]);
                address
            }
        };
        let (displacement, is_looped) = (self.bytes.len(), self.is_looped);
        self.accesses.push(Access { start, mod_rm, displacement, address, is_looped });
    }

    pub fn arithmetic(&mut self, is_wide: bool, operation: Arithmetic, to: u8, other: Operand) {
        const TO_REGISTER: u8 = 3;
        self.legacy(is_wide, &[(operation as u8) << 3 | TO_REGISTER], to, other);
    }

    pub fn immediate(&mut self, is_wide: bool, operation: Arithmetic, to: Operand, value: i32) {
        let (opcode, length) = match i8::try_from(value) {
            Ok(_) => (ARITHMETIC_BYTE_IMMEDIATE, 1),
            Err(_) => (ARITHMETIC_IMMEDIATE, 4),
        };
        self.legacy(is_wide, opcode, operation as u8, to);
        self.bytes.extend(&value.to_le_bytes()[..length]);
    }

    /// Loads a constant, and leaves the flags alone.
    pub fn constant(&mut self, register: u8, value: u64) {
        let is_wide = value >> 32 != 0;
        self.with_register(is_wide, MOV_CONSTANT, register);
        self.bytes.extend(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    /// An opcode whose low bits are a register's.
    pub fn with_register(&mut self, is_wide: bool, opcode: u8, register: u8) {
        let rex = u8::from(is_wide) << 3 | register >> 3;
        self.bytes.extend((rex != 0).then_some(REX | rex));
        self.bytes.push(opcode | register & 7);
    }

    /// Loads `size` bytes, with zeros above them.
    pub fn load(&mut self, size: usize, register: u8, from: Operand) {
        match size {
            1 => self.on_byte(from, MOVZX_BYTE, register, from),
            2 => self.legacy(false, MOVZX_WORD, register, from),
            _ => self.legacy(size == 8, MOV_LOAD, register, from),
        }
    }

    pub fn store(&mut self, size: usize, to: Operand, register: u8) {
        match size {
            1 => self.on_byte(Operand::Register(register), MOV_STORE_BYTE, register, to),
            2 => self.prefixed(Some(OPERAND_SIZE_PREFIX), false, false, MOV_STORE, register, to),
            _ => self.legacy(size == 8, MOV_STORE, register, to),
        }
    }

    /// Writes a jump, and returns its end, which must go in `jumps`.
    pub fn jump(&mut self, flags: Flags) -> usize {
        self.bytes.extend([ESCAPE, JCC | flags as u8, 0, 0, 0, 0]);
        self.bytes.len()
    }

    /// The code with its displacements, and the moves of the base registers that make those short.
    pub fn finish(self) -> Vec<u8> {
        let mut wanted = Base::ALL.map(|base| {
            let own = self.accesses.iter().filter(|one| one.address.base == base && !one.is_looped);
            let offsets: Vec<isize> = own.map(|one| one.address.offset).collect();
            origins(&offsets).into_iter()
        });
        let (mut bytes, mut copied, mut origins) = (Vec::new(), 0, [0; Base::ALL.len()]);
        // How far all that follows each access has moved.
        let mut shifts = Vec::new();
        for access in &self.accesses {
            let Address { base, offset } = access.address;
            let (origin, register) = (&mut origins[base as usize], register_of(base));
            bytes.extend(&self.bytes[copied..access.start]);
            let next = if access.is_looped { None } else { wanted[base as usize].next() };
            if let Some(next) = next.filter(|next| next != origin) {
                bytes.extend([REX | 1 << 3, LEA, register << 3 | register]);
                let mod_rm = bytes.len() - 1;
                displace(&mut bytes, mod_rm, next - std::mem::replace(origin, next));
            }
            let mod_rm = bytes.len() + access.mod_rm - access.start;
            bytes.extend(&self.bytes[access.start..access.displacement]);
            displace(&mut bytes, mod_rm, offset - *origin);
            copied = access.displacement;
            shifts.push(bytes.len() - copied);
        }
        bytes.extend(&self.bytes[copied..]);
        let moved = |place: usize| {
            let before = self.accesses.partition_point(|one| one.displacement <= place);
            place + before.checked_sub(1).map_or(0, |last| shifts[last])
        };
        for (end, target) in self.jumps.iter().map(|(end, target)| (moved(*end), moved(*target))) {
            bytes[end - 4..end].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
        }
        bytes
    }
}

fn displace(bytes: &mut Vec<u8>, mod_rm: usize, by: isize) {
    let is_short = i8::try_from(by).is_ok();
    bytes[mod_rm] |= if is_short { SHORT_DISPLACEMENT } else { LONG_DISPLACEMENT };
    bytes.extend(&by.to_le_bytes()[..if is_short { 1 } else { 4 }]);
}
