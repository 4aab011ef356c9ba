//! Lets RustHDL's own simulator drive a block whose type the caller does not know.

use rust_hdl_core::prelude::{Atom, Block, Clock, In, Signal};

use super::Value;

/// An input signal that can be set from numbers.
pub trait Input {
    /// RustHDL's identity for the signal.
    #[doc(hidden)]
    fn identity(&self) -> usize;
    /// Takes the numbers of [`Value::from_fields`].
    #[doc(hidden)]
    fn set(&mut self, next: &mut dyn FnMut() -> u64);
}

impl<T: Value> Input for Signal<In, T> {
    fn identity(&self) -> usize {
        self.id()
    }

    fn set(&mut self, next: &mut dyn FnMut() -> u64) {
        self.next = T::from_fields(next);
    }
}

impl Value for Clock {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        Self::from(next() != 0)
    }
}

/// A block that can be the top of a design. [`inputs!`](crate::inputs) implements it.
pub trait Inputs: Block {
    /// Every input signal, the clock too, in any order.
    fn inputs(&mut self) -> Vec<&mut dyn Input>;
}

/// Lists a block's input signals, so that it can be the top of a `Design`:
/// `inputs!(Counter: clock, reset, enable);`. Generic parameters go first, in brackets.
#[macro_export]
macro_rules! inputs {
    ([$($generics:tt)*] $block:ty: $($($field:ident).+),+ $(,)?) => {
        impl<$($generics)*> $crate::Inputs for $block {
            fn inputs(&mut self) -> Vec<&mut dyn $crate::Input> {
                vec![$(&mut self.$($field).+),+]
            }
        }
    };
    ($block:ty: $($fields:tt)+) => {
        $crate::inputs!([] $block: $($fields)+);
    };
}
