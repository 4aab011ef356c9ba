//! The port's handshake. It decodes and holds the last instruction, and knows it when it comes again.
//!
//! ```text
//! FpOp    ▔╲____________      with FpInst
//! FpLd    _╱▔╲__________      with the operands
//! FpBusy  _╱▔▔▔▔▔▔▔▔╲___      the result holds from here until after the next FpLd
//! ```
//!
//! An interrupt makes LEON2 run an instruction again, whether it had ended or not. If that began
//! the work again, a sort longer than the gap between interrupts would never end. So `Reset` only
//! lowers `FpBusy`: the work goes on, and the repeated instruction waits for what is left of it.

use super::opcode;
use crate::stream::prelude::*;

states! {
    pub enum Operation { Invalid, Reset, ReadData, WriteData, Bwt, Lz77, InverseBwt, InverseLz77 }
}

record! {
    struct Opcodes {
        read: Bits<10>,
        write: Bits<10>,
        reset: Bits<10>,
        bwt: Bits<10>,
        lz77: Bits<10>,
        inverse_bwt: Bits<10>,
        inverse_lz77: Bits<10>,
    }
}

record! {
    pub struct Instruction {
        pub operation: Operation,
        pub is_single: bool,
        /// The operands. The low word of the second is every instruction's argument.
        pub high: Bits<64>,
        pub low: Bits<64>,
    }
}

/// Takes instructions from the processor, and knows one that comes again after a trap.
#[block]
#[derive(LogicBlock, Default)]
pub struct Issue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub has_opcode: Signal<In, bool>,
    pub has_operands: Signal<In, bool>,
    pub opcode: Signal<In, Bits<10>>,
    pub high: Signal<In, Bits<64>>,
    pub low: Signal<In, Bits<64>>,
    pub is_busy: Signal<Out, bool>,
    pub current: Signal<Out, Instruction>,
    /// `current` is new, and replaces whatever is running.
    pub starts: Signal<Out, bool>,
    /// The result is there from the next cycle on.
    pub has_result: Signal<In, bool>,
    opcodes: Setting<Opcodes>,
    offered: Reg<Bits<10>>,
    held: Reg<Instruction>,
    is_same_call: Reg<bool>,
    is_same_data: Reg<bool>,
    is_loaded: Reg<bool>,
    is_waiting: Reg<bool>,
    busy: Reg<bool>,
    operation: Signal<Local, Operation>,
    loads: Signal<Local, bool>,
    is_repeat: Signal<Local, bool>,
}

impl Issue {
    pub fn new() -> Self {
        let opcodes = Opcodes {
            read: opcode::READ_DATA.to_bits(),
            write: opcode::WRITE_DATA.to_bits(),
            reset: opcode::RESET.to_bits(),
            bwt: opcode::BWT.to_bits(),
            lz77: opcode::LZ77.to_bits(),
            inverse_bwt: opcode::INVERSE_BWT.to_bits(),
            inverse_lz77: opcode::INVERSE_LZ77.to_bits(),
        };
        Self { opcodes: Setting::new(opcodes), ..Self::default() }
    }
}

#[hdl]
impl Logic for Issue {
    fn update(&mut self) {
        wire_up!(self);
        self.is_busy.next = self.busy.q.val();
        self.current.next = self.held.q.val();
        if self.offered.q.val() == self.opcodes.val().read {
            self.operation.next = Operation::ReadData;
        } else if self.offered.q.val() == self.opcodes.val().write {
            self.operation.next = Operation::WriteData;
        } else if self.offered.q.val() == self.opcodes.val().reset {
            self.operation.next = Operation::Reset;
        } else if self.offered.q.val() == self.opcodes.val().bwt {
            self.operation.next = Operation::Bwt;
        } else if self.offered.q.val() == self.opcodes.val().lz77 {
            self.operation.next = Operation::Lz77;
        } else if self.offered.q.val() == self.opcodes.val().inverse_bwt {
            self.operation.next = Operation::InverseBwt;
        } else if self.offered.q.val() == self.opcodes.val().inverse_lz77 {
            self.operation.next = Operation::InverseLz77;
        } else {
            self.operation.next = Operation::Invalid;
        }

        self.loads.next = self.has_operands.val() && self.busy.q.val() && !self.reset.val();
        self.is_loaded.d.next = self.loads.val();
        if self.loads.val() {
            self.held.d.next.operation = self.operation.val();
            self.held.d.next.is_single = self.offered.q.val().get_bits::<2>(0) == 1;
            self.held.d.next.high = self.high.val();
            self.held.d.next.low = self.low.val();
        }
        // The two instructions that take no time always start afresh, which clears the state of a
        // power-up.
        self.is_same_call.d.next = self.operation.val() != Operation::Invalid
            && self.operation.val() != Operation::Reset
            && self.operation.val() == self.held.q.val().operation
            && self.low.val().get_bits::<32>(0) == self.held.q.val().low.get_bits::<32>(0);
        // Only ReadData uses more than its argument.
        self.is_same_data.d.next = self.operation.val() != Operation::ReadData
            || (self.high.val() == self.held.q.val().high
                && self.low.val().get_bits::<32>(32) == self.held.q.val().low.get_bits::<32>(32));
        self.is_repeat.next = self.is_same_call.q.val() && self.is_same_data.q.val();
        self.starts.next = self.is_loaded.q.val() && !self.is_repeat.val();

        self.is_waiting.d.next = self.is_waiting.q.val() || self.is_loaded.q.val();
        if self.is_waiting.q.val() && self.has_result.val() {
            self.is_waiting.d.next = false;
            self.busy.d.next = false;
        }
        if self.has_opcode.val() {
            self.offered.d.next = self.opcode.val();
            self.busy.d.next = true;
        }
        if self.reset.val() {
            self.is_waiting.d.next = false;
            self.busy.d.next = false;
        }
    }
}
