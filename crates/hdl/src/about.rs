//! What a block tells the lowering beyond its signals and its body.
//!
//! RustHDL's `Probe` has no call for that, and other probes must not see it, so it is left as a note
//! for the capture that is running on this thread.

use std::cell::RefCell;
use std::marker::PhantomData;

use rust_hdl_core::prelude::Probe;
use rust_hdl_core::prelude::ast::VerilogStatement;

use crate::Value;
use crate::graph::PAYLOAD_WIDTH;
use crate::prelude::*;

/// A block's name and comments, from its source.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Description {
    /// Empty if its module is to be named after the field that holds it.
    pub name: &'static str,
    pub comment: &'static str,
    /// The fields that have comments.
    pub fields: &'static [(&'static str, &'static str)],
}

pub trait Described {
    const DESCRIPTION: &'static Description;
}

/// A note about the block that is being visited.
pub(crate) enum Note {
    Description(&'static Description),
    /// The same block with a [`Payload`].
    Template(Box<dyn Block>),
    /// Statements to run before its own.
    Prologue(Vec<VerilogStatement>),
}

thread_local! {
    static NOTES: RefCell<Option<Vec<Note>>> = const { RefCell::new(None) };
}

/// Runs `capture`, during which notes are kept.
pub(crate) fn keeping_notes(capture: impl FnOnce()) {
    NOTES.set(Some(Vec::new()));
    capture();
    NOTES.set(None);
}

pub(crate) fn leave(note: impl FnOnce() -> Note) {
    NOTES.with_borrow_mut(|notes| notes.as_mut().map(|notes| notes.push(note())));
}

pub(crate) fn take_notes() -> Vec<Note> {
    NOTES.with_borrow_mut(|notes| notes.as_mut().map(std::mem::take).unwrap_or_default())
}

/// Leaves a block's description. A block that implements `accept` by hand calls this there.
pub fn describe(description: &'static Description) {
    leave(|| Note::Description(description));
}

/// Implements `Block` for a field that has no signals, given what it does when it is visited.
macro_rules! inert_block {
    ([$($generics:tt)*] $field:ty, |$this:ident| $visited:expr) => {
        impl<$($generics)*> Logic for $field {
            fn update(&mut self) {}
        }

        impl<$($generics)*> Block for $field {
            fn connect_all(&mut self) {}

            fn update_all(&mut self) {}

            fn has_changed(&self) -> bool {
                false
            }

            fn accept(&$this, _name: &str, _probe: &mut dyn Probe) {
                $visited
            }
        }
    };
}

/// The field that `#[block]` adds.
pub struct About<B>(PhantomData<fn() -> B>);

impl<B> Default for About<B> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

inert_block!([B: Described] About<B>, |self| describe(B::DESCRIPTION));

/// Stands for a value of any type, whose width is the Verilog parameter `WIDTH`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Payload;

impl Synth for Payload {
    const BITS: usize = PAYLOAD_WIDTH as usize;

    fn descriptor() -> TypeDescriptor {
        TypeDescriptor { name: "Payload".into(), kind: TypeKind::Bits(Self::BITS) }
    }

    fn vcd(self) -> VCDValue {
        VCDValue::Vector(Vec::new())
    }

    fn verilog(self) -> VerilogLiteral {
        false.into()
    }
}

impl Value for Payload {
    fn from_fields(_next: &mut dyn FnMut() -> u64) -> Self {
        Self
    }
}

/// A field of a block that only stores and moves values of `T`. One Verilog module, made from `B`,
/// the same block with a [`Payload`], then serves for every `T`.
pub struct AnyWidth<T, B> {
    make: Box<dyn Fn() -> B + Send>,
    payload: PhantomData<T>,
}

impl<T, B> AnyWidth<T, B> {
    pub fn new(make: impl Fn() -> B + Send + 'static) -> Self {
        Self { make: Box::new(make), payload: PhantomData }
    }
}

impl<T, B: Default + 'static> Default for AnyWidth<T, B> {
    fn default() -> Self {
        Self::new(B::default)
    }
}

inert_block!([T: Synth, B: Block + 'static] AnyWidth<T, B>, |self| {
    if (1..Payload::BITS).contains(&T::BITS) {
        leave(|| Note::Template(Box::new((self.make)())));
    }
});
