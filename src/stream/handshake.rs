//! The two ends of a stream.

// RustHDL derives a `join` without a comment.
#![allow(missing_docs)]

use crate::hdl::prelude::*;

/// The receiving end of a stream. A beat moves when `valid` and `ready` are both high.
#[derive(LogicInterface, Default)]
pub struct Sink<T: Synth> {
    /// A beat is offered. It stays until it is taken.
    pub valid: Signal<In, bool>,
    /// That beat.
    pub beat: Signal<In, T>,
    /// The receiver takes it.
    pub ready: Signal<Out, bool>,
}

/// The sending end of a stream. Most stages fill only while `ready` is high, so a stage whose
/// `ready` waits for `valid` needs a [`SkidBuffer`](super::SkidBuffer) or a [`Fifo`](super::Fifo) before it.
#[derive(LogicInterface, Default)]
#[join = "Sink"]
pub struct Source<T: Synth> {
    /// A beat is offered. It must stay until it is taken.
    pub valid: Signal<Out, bool>,
    /// That beat.
    pub beat: Signal<Out, T>,
    /// The receiver takes it.
    pub ready: Signal<In, bool>,
}
