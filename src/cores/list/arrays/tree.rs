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
//!                   ○ ─▶ reply     reduce[1]
//! ```

use rust_hdl::prelude::Verilog;

use super::super::access::Slot;
use super::relay::Relay;
use crate::hdl::prelude::*;
use crate::hdl::wiring::{for_each_i, wire};

/// The cycles from a message to its reply: a level each way, and the leaves.
pub fn round_trip(leaves: usize) -> usize {
    2 * leaves.next_power_of_two().ilog2() as usize + 1
}

record! {
    /// All zero from every leaf but one.
    pub struct Reply<const W: usize> {
        pub found: bool,
        pub value: Bits<W>,
    }
}

/// `M` is broadcast, and `S` is shown to the neighbours. An end leaf is its own outer neighbour.
#[derive(LogicInterface, Default)]
pub struct LeafLinks<M: Synth, const W: usize, S: Synth> {
    pub position: Signal<In, Bits<16>>,
    pub slot: Signal<In, Slot>,
    pub message: Signal<In, M>,
    pub before: Signal<In, S>,
    pub after: Signal<In, S>,
    pub shown: Signal<Out, S>,
    /// From a register.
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

/// Passes on whichever of its inputs is not zero. A node with one child gets it on both.
#[derive(LogicBlock, Default)]
struct Reducer<const W: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Reply<W>>,
    right: Signal<In, Reply<W>>,
    reply: Signal<Out, Reply<W>>,
    either: Reg<Reply<W>>,
}

impl<const W: usize> Logic for Reducer<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, either);
        self.reply.next = self.either.q.val();
        self.either.d.next.found = self.left.val().found || self.right.val().found;
        self.either.d.next.value = self.left.val().value | self.right.val().value;
    }
}

#[derive(LogicBlock, Default)]
pub struct Tree<L: Leaf<W>, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot: Signal<In, Slot>,
    pub message: Signal<In, L::Message>,
    pub reply: Signal<Out, Reply<W>>,
    /// Level by level, from the leaves to the root.
    broadcast: Vec<Vec<Relay<L::Message>>>,
    leaves: Vec<L>,
    reduce: Vec<Vec<Reducer<W>>>,
}

impl<L: Leaf<W>, const W: usize> Tree<L, W> {
    /// At least two leaves.
    pub fn new(leaves: usize, leaf: impl Fn() -> L) -> Self {
        fn levels<N: Default>(leaves: usize) -> Vec<Vec<N>> {
            let sizes = std::iter::successors(Some(leaves), |below| {
                (*below > 1).then(|| below.div_ceil(2))
            });
            sizes.skip(1).map(|size| (0..size).map(|_| N::default()).collect()).collect()
        }
        let (broadcast, reduce) = (levels(leaves), levels(leaves));
        Self { broadcast, leaves: (0..leaves).map(|_| leaf()).collect(), reduce, ..Self::default() }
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
        for level in &mut self.reduce {
            for (node, pair) in level.iter_mut().zip(below.chunks(2)) {
                (node.clock.next, node.left.next, node.right.next) =
                    (self.clock.val(), pair[0], pair[pair.len() - 1]);
            }
            below = level.iter().map(|node| node.reply.val()).collect();
        }
        self.reply.next = below[0];
    }

    fn hdl(&self) -> Verilog {
        let (count, last) = (self.leaves.len(), self.leaves.len() - 1);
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
        // Of the level below: its size, and the paths of its inputs and its reply, `@` for a node.
        let mut below = (
            count,
            ["leaves[@].io.slot", "leaves[@].io.message", "leaves[@].io.reply"].map(String::from),
        );
        let at = |path: &str, index: &str| path.replace('@', index);
        for (level, nodes) in self.reduce.iter().enumerate() {
            let (size, [slot, message, reply]) = below;
            let (down, up) = (format!("broadcast[{level}]"), format!("reduce[{level}]"));
            let fed = [(slot, "slot_out"), (message, "data_out")];
            let fed =
                fed.map(|(target, pin)| wire(&at(&target, "i"), &format!("{down}[i/2].{pin}")));
            let own = vec![
                wire(&format!("{down}[i].clock"), "clock"),
                wire(&format!("{down}[i].reset"), "reset"),
                wire(&format!("{up}[i].clock"), "clock"),
                wire(&format!("{up}[i].left"), &at(&reply, "2*i")),
            ];
            let right = vec![wire(&format!("{up}[i].right"), &at(&reply, "2*i+1"))];
            wires.extend([
                for_each_i(0..size, fed.into()),
                for_each_i(0..nodes.len(), own),
                for_each_i(0..size / 2, right),
            ]);
            if size % 2 == 1 {
                wires.push(wire(
                    &format!("{up}[{}].right", size / 2),
                    &at(&reply, &(size - 1).to_string()),
                ));
            }
            below = (
                nodes.len(),
                [
                    format!("{down}[@].slot_in"),
                    format!("{down}[@].data_in"),
                    format!("{up}[@].reply"),
                ],
            );
        }
        let [slot, message, reply] = below.1.map(|path| at(&path, "0"));
        wires.extend([wire(&slot, "slot"), wire(&message, "message"), wire("reply", &reply)]);
        Verilog::Combinatorial(wires)
    }
}
