//! The port's handshake. It holds the last instruction, and knows it when it comes again.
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

use crate::stream::prelude::*;

record! {
    pub struct Instruction {
        pub opcode: Bits<11>,
        /// The operands. The low word of the second is every instruction's argument.
        pub high: Bits<64>,
        pub low: Bits<64>,
    }
}

#[derive(LogicBlock, Default)]
pub struct Issue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub has_opcode: Signal<In, bool>,
    pub has_operands: Signal<In, bool>,
    pub offered: Signal<In, Instruction>,
    pub is_busy: Signal<Out, bool>,
    pub current: Signal<Out, Instruction>,
    /// Of `current`: it may take long; it reads all of its operands, and not just the argument.
    /// One that is not long always starts afresh, which clears the state of a power-up.
    pub is_long: Signal<In, bool>,
    pub has_data: Signal<In, bool>,
    /// `current` is new, and replaces whatever is running.
    pub starts: Signal<Out, bool>,
    /// The result is there from the next cycle on.
    pub has_result: Signal<In, bool>,
    opcode: Reg<Bits<11>>,
    held: Reg<Instruction>,
    is_same_call: Reg<bool>,
    is_same_data: Reg<bool>,
    is_loaded: Reg<bool>,
    is_waiting: Reg<bool>,
    busy: Reg<bool>,
    loads: Signal<Local, bool>,
    is_repeat: Signal<Local, bool>,
}

impl Logic for Issue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            opcode,
            held,
            is_same_call,
            is_same_data,
            is_loaded,
            is_waiting,
            busy
        );
        self.is_busy.next = self.busy.q.val();
        self.current.next = self.held.q.val();

        self.loads.next = self.has_operands.val() && self.busy.q.val() && !self.reset.val();
        self.is_loaded.d.next = self.loads.val();
        if self.loads.val() {
            self.held.d.next = self.offered.val();
            self.held.d.next.opcode = self.opcode.q.val();
        }
        self.is_same_call.d.next = self.opcode.q.val() == self.held.q.val().opcode
            && self.offered.val().low.get_bits::<32>(0) == self.held.q.val().low.get_bits::<32>(0);
        self.is_same_data.d.next = self.offered.val().high == self.held.q.val().high
            && self.offered.val().low.get_bits::<32>(32)
                == self.held.q.val().low.get_bits::<32>(32);
        self.is_repeat.next = self.is_long.val()
            && self.is_same_call.q.val()
            && (self.is_same_data.q.val() || !self.has_data.val());
        self.starts.next = self.is_loaded.q.val() && !self.is_repeat.val();

        self.is_waiting.d.next = self.is_waiting.q.val() || self.is_loaded.q.val();
        if self.is_waiting.q.val() && self.has_result.val() {
            self.is_waiting.d.next = false;
            self.busy.d.next = false;
        }
        if self.has_opcode.val() {
            self.opcode.d.next = self.offered.val().opcode;
            self.busy.d.next = true;
        }
        if self.reset.val() {
            self.is_waiting.d.next = false;
            self.busy.d.next = false;
        }
    }
}
