//! A row of leaves between a broadcast tree and a reduction tree (Stauffer and Hirschberg 1991,
//! figure 5). Every node is a register, so no wire grows with the size.
//!
//! ```text
//!        message ─▶ ○              broadcast[1]
//!              ┌────┴────┐
//!              ○         ○         broadcast[0]
//!           ┌──┴─┐    ┌──┴─┐
//!           □ ⇄  □ ⇄  □ ⇄  □       leaves, each seeing both neighbours
//!           └──┬─┘    └──┬─┘
//!              ○         ○         reduce[0]
//!              └────┬────┘
//!                   ○ ─▶ result    reduce[1]
//! ```

use rust_hdl_core::prelude::Verilog;
use rust_hdl_core::prelude::ast::VerilogStatement;

use super::super::access::Slot;
use super::relay::Relay;
use crate::hdl::prelude::*;
use crate::hdl::{AnyOf, Found};
use systole_hdl::parts::statements::{for_each_i, wire};
use systole_hdl::parts::tree::{clock_all, clocking, levels, reduce, reduction};

/// The cycles from a message to its reply: a level each way, and the leaves.
pub fn round_trip(leaves: usize) -> usize {
    2 * leaves.next_power_of_two().ilog2() as usize + 1
}

/// A leaf's answer. It is all zeros from every leaf but one.
pub type Reply<const W: usize> = Found<W>;

/// `M` is broadcast, and `S` is shown to the neighbours. An end leaf is its own outer neighbour.
#[derive(LogicInterface, Default)]
pub struct LeafLinks<M: Synth, const W: usize, S: Synth> {
    pub position: Signal<In, Bits<16>>,
    pub slot: Signal<In, Slot>,
    pub message: Signal<In, M>,
    pub before: Signal<In, S>,
    pub after: Signal<In, S>,
    pub shown: Signal<Out, S>,
    /// The leaf's answer, which must come from a register.
    pub reply: Signal<Out, Reply<W>>,
}

pub type LeafPorts<'a, M, const W: usize, S> =
    (&'a mut Signal<In, Clock>, &'a mut Signal<In, bool>, &'a mut LeafLinks<M, W, S>);

/// A block with the fields `clock`, `reset` and `io`. `leaf!` implements it.
pub trait Leaf<const W: usize>: Block + Default {
    type Message: Synth;
    type Shown: Synth;

    fn ports(&mut self) -> LeafPorts<'_, Self::Message, W, Self::Shown>;
}

/// Makes a block with the parameters `W` and `R` a [`Leaf`], given what it hears and shows.
macro_rules! leaf {
    ($block:ident: $message:ty, $shown:ty) => {
        impl<const W: usize, const R: usize> super::tree::Leaf<W> for $block<W, R> {
            type Message = $message;
            type Shown = $shown;

            fn ports(&mut self) -> super::tree::LeafPorts<'_, $message, W, $shown> {
                (&mut self.clock, &mut self.reset, &mut self.io)
            }
        }
    };
}
pub(super) use leaf;

/// Broadcasts each message to a row of leaves, and gathers the one reply.
#[block]
#[derive(LogicBlock, Default)]
pub struct Tree<L: Leaf<W>, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot: Signal<In, Slot>,
    pub message: Signal<In, L::Message>,
    pub result: Signal<Out, Reply<W>>,
    /// Level by level, from the leaves to the root.
    broadcast: Vec<Vec<Relay<L::Message>>>,
    leaves: Vec<L>,
    reduce: Vec<Vec<AnyOf<W>>>,
}

impl<L: Leaf<W>, const W: usize> Tree<L, W> {
    /// A tree of at least two leaves.
    pub fn new(leaves: usize, leaf: impl Fn() -> L) -> Self {
        let (broadcast, levels) = (levels(leaves), levels(leaves));
        Self {
            broadcast,
            leaves: (0..leaves).map(|_| leaf()).collect(),
            reduce: levels,
            ..Self::default()
        }
    }
}

impl<L: Leaf<W>, const W: usize> Logic for Tree<L, W> {
    fn update(&mut self) {
        let mut above = vec![(self.slot.val(), self.message.val())];
        for level in self.broadcast.iter_mut().rev() {
            for (i, node) in level.iter_mut().enumerate() {
                (node.clock.next, node.reset.next) = (self.clock.val(), self.reset.val());
                (node.slot_in.next, node.data_in.next) = above[i / 2];
            }
            above = level.iter().map(|node| (node.slot_out.val(), node.data_out.val())).collect();
        }
        let shown: Vec<L::Shown> =
            self.leaves.iter_mut().map(|leaf| leaf.ports().2.shown.val()).collect();
        let mut below = Vec::new();
        for (i, leaf) in self.leaves.iter_mut().enumerate() {
            let (clock, reset, io) = leaf.ports();
            (clock.next, reset.next, io.position.next) =
                (self.clock.val(), self.reset.val(), i.to_bits());
            (io.slot.next, io.message.next) = above[i / 2];
            (io.before.next, io.after.next) =
                (shown[i.saturating_sub(1)], *shown.get(i + 1).unwrap_or(&shown[i]));
            below.push(io.reply.val());
        }
        clock_all(&mut self.reduce, self.clock.val());
        self.result.next = reduce(&mut self.reduce, below);
    }

    fn hdl(&self) -> Verilog {
        let relays: Vec<usize> = self.broadcast.iter().map(Vec::len).collect();
        let mut wires = broadcasting(self.leaves.len(), &relays);
        wires.extend(clocking(&self.reduce));
        wires.extend(reduction("", "leaves[@].io.reply", self.leaves.len()));
        Verilog::Combinatorial(wires)
    }
}

/// The wires of `count` leaves, and of the tree above them, with so many `relays` in each level.
fn broadcasting(count: usize, relays: &[usize]) -> Vec<VerilogStatement> {
    let last = count - 1;
    let shared = [("clock", "clock"), ("reset", "reset"), ("io.position", "i")];
    let shared = shared.map(|(pin, source)| wire(&format!("leaves[i].{pin}"), source));
    let neighbours = vec![
        wire("leaves[i].io.before", "leaves[i-1].io.shown"),
        wire("leaves[i-1].io.after", "leaves[i].io.shown"),
    ];
    let mut wires = vec![
        for_each_i(0..count, shared.into()),
        for_each_i(1..count, neighbours),
        wire("leaves[0].io.before", "leaves[0].io.shown"),
        wire(&format!("leaves[{last}].io.after"), &format!("leaves[{last}].io.shown")),
    ];
    // Of the level below: its size, and the paths of its two inputs.
    let mut below = (count, ["leaves[@].io.slot".to_owned(), "leaves[@].io.message".into()]);
    for (level, relays) in relays.iter().copied().enumerate() {
        let relay = format!("broadcast[{level}]");
        let fed = below.1.iter().zip(["slot_out", "data_out"]);
        let fed =
            fed.map(|(input, pin)| wire(&input.replace('@', "i"), &format!("{relay}[i/2].{pin}")));
        let own = ["clock", "reset"].map(|pin| wire(&format!("{relay}[i].{pin}"), pin));
        wires.extend([for_each_i(0..below.0, fed.collect()), for_each_i(0..relays, own.into())]);
        below = (relays, ["slot_in", "data_in"].map(|pin| format!("{relay}[@].{pin}")));
    }
    let [slot, message] = below.1.map(|input| input.replace('@', "0"));
    wires.extend([wire(&slot, "slot"), wire(&message, "message")]);
    wires
}
