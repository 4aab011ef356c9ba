//! Any netlist runs in the native engine's fastest back end as it does in the interpreter.

#![no_main]

#[path = "../../tests/common/netlists.rs"]
mod netlists;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    netlists::agree(bytes, &systole_sim::Backend::available()[..1]);
});
