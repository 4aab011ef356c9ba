//! The bytes of x86-64 instructions.

use super::layout::{Address, BIAS};

/// Scratch registers. A loop counts in `rax`.
pub const RAX: u8 = 0;
pub const RCX: u8 = 1;

/// An instruction's register or memory operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(u8),
    Memory(Address),
    /// Plus a register, shifted left.
    Indexed(Address, u8, u8),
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

/// A VEX opcode: its map, its implied prefix and its byte.
pub type Vex = [u8; 3];

#[derive(Default)]
pub struct Code(pub Vec<u8>);

impl Code {
    /// `register` is a register's number, or more of the opcode.
    pub fn legacy(&mut self, is_wide: bool, opcode: &[u8], register: u8, operand: Operand) {
        // Always with a REX prefix, which also makes each register's low byte its own.
        self.0.push(0x40 | u8::from(is_wide) << 3 | register >> 3 << 2 | operand.extension());
        self.0.extend(opcode);
        self.operands(register, operand);
    }

    /// On 256 bits; or, if `is_scalar`, on 64.
    pub fn vex(
        &mut self,
        is_scalar: bool,
        [map, prefix, opcode]: Vex,
        register: u8,
        source: u8,
        operand: Operand,
    ) {
        let extension = register >> 3 << 2 | operand.extension();
        let width = if is_scalar { 0x80 } else { 0x04 };
        let rest = width | (!source & 15) << 3 | prefix;
        // The two-byte prefix, where it will do: shorter code runs faster.
        if map == 1 && !is_scalar && operand.extension() == 0 {
            self.0.extend([0xc5, !extension >> 2 << 7 | rest, opcode]);
        } else {
            self.0.extend([0xc4, !extension << 5 | map, rest, opcode]);
        }
        self.operands(register, operand);
    }

    fn operands(&mut self, register: u8, operand: Operand) {
        let (address, index) = match operand {
            Operand::Register(other) => return self.0.push(0xc0 | (register & 7) << 3 | other & 7),
            Operand::Memory(address) => (address, None),
            Operand::Indexed(address, index, shift) => {
                (address, Some(shift << 6 | (index & 7) << 3))
            }
        };
        let (base, offset) = (address.base as u8, address.offset.wrapping_sub(BIAS));
        let is_near = i8::try_from(offset).is_ok();
        self.0.push(
            if is_near { 0x40 } else { 0x80 } | (register & 7) << 3 | index.map_or(base, |_| 4),
        );
        self.0.extend(index.map(|index| index | base));
        self.0.extend(&offset.to_le_bytes()[..if is_near { 1 } else { 4 }]);
    }

    /// One of the eight classic operations, by its number, with a constant.
    pub fn immediate(&mut self, operation: u8, operand: Operand, value: i32) {
        let is_short = i8::try_from(value).is_ok();
        self.legacy(true, &[if is_short { 0x83 } else { 0x81 }], operation, operand);
        self.0.extend(&value.to_le_bytes()[..if is_short { 1 } else { 4 }]);
    }

    /// Leaves the flags alone.
    pub fn constant(&mut self, register: u8, value: u64) {
        let is_wide = value >> 32 != 0;
        self.0.extend([0x40 | u8::from(is_wide) << 3 | register >> 3, 0xb8 | register & 7]);
        self.0.extend(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }
}
