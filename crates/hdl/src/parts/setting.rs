//! Constants that are chosen when a block is built.

use rust_hdl_core::prelude::Probe;

use crate::prelude::*;

/// RustHDL's `Constant` with a default, so that a block that has one can derive `Default`.
/// A branch that a setting rules out makes no hardware.
#[derive(Clone, Copy)]
pub struct Setting<T: Synth>(Constant<T>);

impl<T: Synth> Setting<T> {
    /// A setting of `value`.
    pub fn new(value: T) -> Self {
        Self(Constant::new(value))
    }

    /// Its value.
    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<const N: usize> Setting<Bits<N>> {
    /// A setting of the low `N` bits of `number`.
    pub fn of(number: usize) -> Self {
        Self::new((number as u64 & crate::graph::mask(N as u32)).into())
    }
}

impl<T: Synth> Default for Setting<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Synth> Logic for Setting<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Setting<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
