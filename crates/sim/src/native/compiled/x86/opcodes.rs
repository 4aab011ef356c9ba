//! The x86-64 opcodes that are used, by their names in Intel's manual.

/// An opcode with a ModRM byte: the register takes the result, unless it is a store.
pub type Legacy = &'static [u8];

pub const MOV_LOAD: Legacy = &[0x8b];
pub const MOV_STORE: Legacy = &[0x89];
pub const MOV_STORE_BYTE: Legacy = &[0x88];
pub const MOV_IMMEDIATE: Legacy = &[0xc7];
pub const MOVZX_BYTE: Legacy = &[0x0f, 0xb6];
pub const MOVZX_WORD: Legacy = &[0x0f, 0xb7];
pub const IMUL: Legacy = &[0x0f, 0xaf];
pub const TEST: Legacy = &[0x85];
pub const TEST_BYTE_IMMEDIATE: Legacy = &[0xf6];
pub const TEST_IMMEDIATE: Legacy = &[0xf7];
/// This opcode follows `REPEAT_PREFIX`.
pub const POPCNT: Legacy = &[0x0f, 0xb8];
/// Its register field holds a [`Shift`].
pub const SHIFT_IMMEDIATE: Legacy = &[0xc1];
/// The register field of these holds an [`Arithmetic`].
pub const ARITHMETIC_BYTE_IMMEDIATE: Legacy = &[0x83];
pub const ARITHMETIC_IMMEDIATE: Legacy = &[0x81];

pub const OPERAND_SIZE_PREFIX: u8 = 0x66;
pub const REPEAT_PREFIX: u8 = 0xf3;
pub const VEX_SHORT: u8 = 0xc5;
pub const VEX_LONG: u8 = 0xc4;
pub const LEA: u8 = 0x8d;
pub const ESCAPE: u8 = 0x0f;
/// These follow `ESCAPE`, and have a [`Flags`] added.
pub const CMOVCC: u8 = 0x40;
pub const JCC: u8 = 0x80;
pub const SETCC: u8 = 0x90;
/// These have a register's number added.
pub const PUSH: u8 = 0x50;
pub const POP: u8 = 0x58;
pub const MOV_CONSTANT: u8 = 0xb8;
pub const RET: u8 = 0xc3;
pub const VZEROUPPER: [u8; 3] = [0xc5, 0xf8, 0x77];

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left = 4,
    Right = 5,
}

/// A condition code.
#[derive(Clone, Copy, PartialEq)]
pub enum Flags {
    Below = 2,
    NotBelow = 3,
    Zero = 4,
    NotZero = 5,
    NotAbove = 6,
    Above = 7,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Map {
    X0F = 1,
    X0F38 = 2,
    X0F3A = 3,
}

#[derive(Clone, Copy)]
pub enum Prefix {
    None = 0,
    X66 = 1,
    XF3 = 2,
    XF2 = 3,
}

/// An opcode with a VEX prefix.
#[derive(Clone, Copy)]
pub struct Vex(pub Map, pub Prefix, pub u8);

pub const ANDN: Vex = Vex(Map::X0F38, Prefix::None, 0xf2);
pub const RORX: Vex = Vex(Map::X0F3A, Prefix::XF2, 0xf0);
pub const SHLX: Vex = Vex(Map::X0F38, Prefix::X66, 0xf7);
pub const SHRX: Vex = Vex(Map::X0F38, Prefix::XF2, 0xf7);

const fn packed(opcode: u8) -> Vex {
    Vex(Map::X0F, Prefix::X66, opcode)
}

const fn packed_38(opcode: u8) -> Vex {
    Vex(Map::X0F38, Prefix::X66, opcode)
}

pub const VMOVDQU_LOAD: Vex = Vex(Map::X0F, Prefix::XF3, 0x6f);
pub const VMOVDQU_STORE: Vex = Vex(Map::X0F, Prefix::XF3, 0x7f);
pub const VMOVQ: Vex = packed(0x6e);
pub const VMOVMSKPS: Vex = Vex(Map::X0F, Prefix::None, 0x50);
pub const VMOVMSKPD: Vex = packed(0x50);
pub const VPMOVMSKB: Vex = packed(0xd7);
pub const VPACKSSWB: Vex = packed(0x63);
pub const VPAND: Vex = packed(0xdb);
pub const VPANDN: Vex = packed(0xdf);
pub const VPOR: Vex = packed(0xeb);
pub const VPXOR: Vex = packed(0xef);
pub const VPBLENDVB: Vex = Vex(Map::X0F3A, Prefix::X66, 0x4c);

/// An opcode for each size of lane: 1, 2, 4 and 8 bytes.
pub type Sized = [Vex; 4];

pub const VPADD: Sized = [packed(0xfc), packed(0xfd), packed(0xfe), packed(0xd4)];
pub const VPSUB: Sized = [packed(0xf8), packed(0xf9), packed(0xfa), packed(0xfb)];
pub const VPCMPEQ: Sized = [packed(0x74), packed(0x75), packed(0x76), packed_38(0x29)];
pub const VPCMPGT: Sized = [packed(0x64), packed(0x65), packed(0x66), packed_38(0x37)];
pub const VPBROADCAST: Sized = [packed_38(0x78), packed_38(0x79), packed_38(0x58), packed_38(0x59)];
/// Bytes shift in pairs. The register is `VPSLL` or `VPSRL`.
pub const VPSHIFT_IMMEDIATE: Sized = [packed(0x71), packed(0x71), packed(0x72), packed(0x73)];
pub const VPSLL: u8 = 6;
pub const VPSRL: u8 = 2;
