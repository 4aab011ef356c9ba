//! Syntax trees for the generic containers, whose members `#[hdl_gen]` cannot name.

use std::ops::Range;

use rust_hdl_core::prelude::ast::{VerilogExpression, VerilogLoop, VerilogStatement};

/// `target.next = source.val()`, with both written as Rust paths below `self`.
pub fn wire(target: &str, source: &str) -> VerilogStatement {
    let signal = |path: &str| VerilogExpression::Signal(path.into());
    VerilogStatement::Assignment(signal(target), signal(source))
}

/// `for i in range { block }`.
pub fn for_each_i(range: Range<usize>, block: Vec<VerilogStatement>) -> VerilogStatement {
    let (from, to) = (range.start.into(), range.end.into());
    VerilogStatement::Loop(VerilogLoop { index: "i".into(), from, to, block })
}

/// Assigns zeros to `target`, whatever its type.
pub fn clear(target: &str) -> VerilogStatement {
    let zero = VerilogExpression::Literal(0_u64.into());
    VerilogStatement::Assignment(VerilogExpression::Signal(target.into()), zero)
}
