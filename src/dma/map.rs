//! The register map. The logic, the C header, the test benches and the datasheet all come from it.

use std::fmt;
use std::ops::Range;

/// The bytes of a register.
pub const REGISTER_BYTES: usize = 4;
/// What `ID` reads as: "SYST" in memory order.
pub const MAGIC: usize = u32::from_le_bytes(*b"SYST") as usize;
/// The version of this map. A driver refuses another.
pub const MAP_VERSION: usize = 1;
/// The address at which the core's name starts.
pub const NAME_OFFSET: usize = 0x100;
/// The most bytes of that name, with its closing zero.
pub const NAME_BYTES: usize = 0x100;

/// What software can do with a register.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// It shows the hardware's state. Reading changes nothing.
    Read,
    /// It holds what is written, and is zero after reset.
    ReadWrite,
    /// Each bit that is written as 1 acts once. It reads as zero.
    Write,
}

impl fmt::Display for Access {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Read => "read",
            Self::ReadWrite => "read, write",
            Self::Write => "write 1",
        })
    }
}

pub struct Register {
    pub name: &'static str,
    pub access: Access,
    pub fields: &'static [Field],
}

pub struct Field {
    pub name: &'static str,
    pub bits: Range<usize>,
    pub meaning: &'static str,
}

impl Field {
    pub fn mask(&self) -> u32 {
        self.bits.clone().map(|bit| 1 << bit).sum()
    }
}

/// Makes the table, and for the logic a constant with each register's number and each field's lowest bit.
macro_rules! registers {
    ($($number:literal $register:ident: $access:ident {
        $($field:ident: $low:literal..$end:literal, $meaning:literal;)+
    })+) => {
        $(
            pub const $register: usize = $number;
            $(pub const $field: usize = $low;)+
        )+
        /// In the order of their addresses, from 0 up.
        pub const REGISTERS: &[Register] = &[$(Register {
            name: stringify!($register),
            access: Access::$access,
            fields: &[$(Field { name: stringify!($field), bits: $field..$end, meaning: $meaning }),+],
        }),+];
        const _: () = {
            let mut count = 0;
            $(assert!($register == count, "registers are numbered in order"); count += 1;)+
            assert!(count * REGISTER_BYTES <= NAME_OFFSET);
        };
    };
}

registers! {
    0 ID: Read {
        ID_MAGIC: 0..32, "The bytes `SYST`, the first lowest.";
    }
    1 VERSION: Read {
        VERSION_MAP: 0..8, "The version of this register map.";
        VERSION_FORMAT: 8..16, "The version of Systole's formats that the core writes or reads.";
    }
    2 CONFIG: Read {
        CONFIG_SLOTS: 0..8, "The jobs that it can hold.";
        CONFIG_WORD: 8..16, "The bytes of the memory port's data.";
        CONFIG_DECODER: 16..17, "1 for a decoder, 0 for an encoder.";
    }
    3 QUEUE: Read {
        QUEUE_JOBS: 0..5, "The jobs that have been submitted and not collected.";
        QUEUE_SLOT: 8..12, "The slot that the next job takes. Jobs take the slots in turn.";
        QUEUE_REFUSED: 16..17, "The latest submission found every slot taken, and did nothing.";
    }
    4 SOURCE: ReadWrite {
        SOURCE_ADDRESS: 0..32, "Where the next job's input starts.";
    }
    5 LENGTH: ReadWrite {
        LENGTH_BYTES: 0..32, "The bytes of that input.";
    }
    6 DESTINATION: ReadWrite {
        DESTINATION_ADDRESS: 0..32, "Where its output is to start.";
    }
    7 CAPACITY: ReadWrite {
        CAPACITY_BYTES: 0..32, "The most bytes that it may write.";
    }
    8 COMMAND: Write {
        COMMAND_SUBMIT: 0..1, "Queues a job with those four values.";
        COMMAND_COLLECT: 1..2, "Drops the result that is shown, if any, and frees its slot.";
    }
    9 ABORT: Write {
        ABORT_SLOTS: 0..16, "Bit n aborts the job in slot n, unless it has ended.";
    }
    10 INTERRUPT: ReadWrite {
        INTERRUPT_ENABLE: 0..1, "With 1, `irq` is high while a result is shown.";
    }
    11 RESULT: Read {
        RESULT_STATUS: 0..3, "The status of the oldest job, or 0 until it has ended.";
    }
    12 WRITTEN: Read {
        WRITTEN_BYTES: 0..32, "The bytes that it has written, from the start of its destination.";
    }
}

pub const REGISTER_COUNT: usize = REGISTERS.len();

macro_rules! statuses {
    ($($status:ident = $code:literal, $meaning:literal;)+) => {
        $(pub const $status: usize = $code;)+
        /// How a job can end: each name, code and meaning.
        pub const STATUSES: &[(&str, usize, &str)] = &[$((stringify!($status), $status, $meaning)),+];
    };
}

statuses! {
    DONE = 1, "The whole output is in memory.";
    BAD_DATA = 2, "The core flagged the input. Discard the output.";
    BUS_ERROR = 3, "The memory answered a read or a write with an error. Discard the output.";
    DESTINATION_FULL = 4, "The output is longer than the capacity. As much as fits has been written.";
    ABORTED = 5, "It was aborted before its output ended.";
}
