//! What cannot be lowered exactly is an error that names the block.

#![allow(clippy::needless_range_loop, clippy::vec_init_then_push)]

use rust_hdl::prelude::{Signed, Verilog};
use systole::hdl::prelude::*;
use systole::{Design, Error};

/// A block `Bad` with the given body and extra fields, inside a top that is sound.
macro_rules! refused {
    ($test:ident, $reason:literal, { $($field:ident: $kind:ty),* }, $($update:tt)*) => {
        #[test]
        fn $test() {
            #[derive(LogicBlock, Default)]
            struct Bad {
                clock: Signal<In, Clock>,
                a: Signal<In, Bits<4>>,
                y: Signal<Out, Bits<4>>,
                $($field: $kind),*
            }
            impl Logic for Bad {
                $($update)*
            }
            #[derive(LogicBlock, Default)]
            struct Top {
                clock: Signal<In, Clock>,
                a: Signal<In, Bits<4>>,
                y: Signal<Out, Bits<4>>,
                inner: Bad,
            }
            inputs!(Top: clock, a);
            impl Logic for Top {
                fn update(&mut self) {
                    self.inner.clock.next = self.clock.val();
                    self.inner.a.next = self.a.val();
                    self.y.next = self.inner.y.val();
                }
                fn hdl(&self) -> Verilog {
                    let wire = |to: &str, from: &str| {
                        let signal = |name: &str| ast::VerilogExpression::Signal(name.into());
                        ast::VerilogStatement::Assignment(signal(to), signal(from))
                    };
                    Verilog::Combinatorial(vec![wire("inner$clock", "clock"), wire("inner$a", "a"), wire("y", "inner$y")])
                }
            }
            let Err(Error::Lowering { block, reason }) = Design::new("top", Top::default) else {
                panic!("it was not refused")
            };
            assert!(reason.contains($reason), "{reason}");
            // A difference found by simulation belongs to the whole design.
            assert!(block.starts_with("top.inner") || reason.contains("in Rust"), "{block}");
        }
    };
}

refused! {
    a_latch,
    "`y` is not assigned on every path",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        if self.a.val().any() {
            self.y.next = self.a.val();
        }
    }
}

refused! {
    an_open_output, "`spare` is never assigned", { spare: Signal<Out, bool> },
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val();
    }
}

refused! {
    a_read_before_the_write,
    "`y` is read before it is assigned",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.y.val() + self.a.val();
    }
}

refused! {
    a_combinational_loop, "combinational loop runs through `inner.rom.address`", { rom: Rom<Bits<4>> },
    #[hdl_gen]
    fn update(&mut self) {
        self.rom.address.next = bit_cast::<16, 4>(self.rom.data.val() ^ self.a.val());
        self.y.next = self.a.val();
    }
}

refused! {
    a_register_without_its_clock, "`held.clock` is never assigned", { held: Reg<Bits<4>> },
    #[hdl_gen]
    fn update(&mut self) {
        self.held.d.next = self.a.val();
        self.y.next = self.held.q.val();
    }
}

refused! {
    a_second_clock, "one clock", { other: Signal<In, Clock> },
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val();
    }
}

refused! {
    a_signed_signal, "signed", { level: Signal<Local, Signed<4>> },
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val();
    }
}

refused! {
    a_signal_past_the_limit, "8193 bits; at most 8192", { wide: Signal<Local, Bits<8193>> },
    #[hdl_gen]
    fn update(&mut self) {
        self.wide.next = bit_cast::<8193, 4>(self.a.val());
        self.y.next = self.a.val();
    }
}

const LIMIT: u64 = 3;

refused! {
    a_rust_constant,
    "`LIMIT` is not a signal",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() & LIMIT;
    }
}

refused! {
    a_literal_that_does_not_fit,
    "16 does not fit in 4 bits",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() + 16;
    }
}

refused! {
    a_bit_position_of_unknown_width,
    "ambiguous",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = bit_cast::<32, 4>(self.a.val()).get_bits::<4>(self.a.val().index() + 1);
    }
}

refused! {
    arithmetic_that_the_syntax_tree_hides,
    "in Rust but would be",
    {},
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = ((self.a.val().index() + 15) >> 1).to_bits();
    }
}

refused! {
    a_body_without_hdl_gen, "#[hdl_gen]", {},
    fn update(&mut self) {}
}

refused! {
    verilog_text,
    "Verilog text",
    {},
    fn update(&mut self) {}
    fn hdl(&self) -> Verilog {
        Verilog::Custom("assign y = a;".into())
    }
}

#[derive(LogicBlock, Default)]
struct Wire {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<bool>,
}

cell!(Wire: bool);
inputs!(Wire: clock, io.input);

impl Logic for Wire {
    #[hdl_gen]
    fn update(&mut self) {
        self.io.output.next = self.io.input.val();
    }
}

#[test]
fn a_chain_of_no_cells_or_too_many() {
    for (length, reason) in [(0, "empty array"), (65_537, "at most 65536")] {
        let error = Design::new("top", move || Chain::new(length, Wire::default)).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn an_input_that_is_not_listed() {
    assert!(Design::new("top", Wire::default).unwrap_err().to_string().contains("inputs!"));
}

#[test]
fn a_name_that_verilog_would_not_take() {
    for name in ["", "9lives", "a b", "a;b", "../up", "wire", "a__b", "é", "reset", &"n".repeat(97)]
    {
        let result = Design::new(name, || Chain::new(1, Wire::default));
        assert!(matches!(result, Err(Error::Usage(_))), "{name}");
    }
}
