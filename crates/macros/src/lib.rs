//! The attributes `block` and `hdl`. Use them through `systole::hdl::prelude`.

mod block;
mod body;

use proc_macro::TokenStream;
use syn::parse_macro_input;

/// Takes a block's name and comments to its Verilog module, and lets `wire_up!` connect it.
///
/// Write it above `#[derive(LogicBlock, Default)]`, and end each constructor with `..Self::default()`.
#[proc_macro_attribute]
pub fn block(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    block::expand(parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Stands on an `impl Logic`, and expands to RustHDL's `#[hdl_gen]` on its `update`. It compiles
/// faster than that alone, and the body may hold more:
///
/// - `wire_up!(self);` first gives every register, RAM and child its clock and reset, and makes
///   every register hold its value;
/// - `self.word.next[lane] = …` assigns one of `Lanes`;
/// - `cat!(high, …, low)` concatenates;
/// - `.rotate_left(amount)` and `.rotate_right(amount)` rotate `Bits` or `Lanes`;
/// - integer constants and const generics, whose names are in capitals, can be used anywhere.
#[proc_macro_attribute]
pub fn hdl(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    body::expand(parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}
