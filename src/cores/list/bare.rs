//! An array alone, with the papers' ports: the word `w` and its position `p`.

use super::access::{Access, Slot};
use super::arrays::{Array, array, timing};
use super::shape::Shape;
use crate::hdl::prelude::*;
use crate::{Design, Direction, Result};

/// The list's array with its paper's ports: a word in, and its position out.
#[block]
#[derive(LogicBlock, Default)]
struct Encoder<const W: usize, const R: usize> {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    in_valid: Signal<In, bool>,
    in_ready: Signal<Out, bool>,
    w: Signal<In, Bits<W>>,
    out_valid: Signal<Out, bool>,
    p: Signal<Out, Bits<R>>,
    list: Array<W, R>,
}

inputs!([const W: usize, const R: usize] Encoder<W, R>: clk, rst, in_valid, w);

#[hdl]
impl<const W: usize, const R: usize> Logic for Encoder<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.list.sink.valid.next = self.in_valid.val();
        self.list.sink.beat.next.slot = Slot::Seeking;
        self.list.sink.beat.next.symbol = self.w.val();
        self.list.sink.beat.next.rank = 0.into();
        self.in_ready.next = self.list.sink.ready.val();
        self.list.source.ready.next = true;
        self.out_valid.next = self.list.source.valid.val();
        self.p.next = self.list.source.beat.val().rank;
    }
}

record! {
    /// Ports of a growing list only: where `F` and `N` are zero, there are none.
    struct New<const F: usize, const N: usize> {
        valid: Bits<F>,
        w: Bits<N>,
    }
}

/// The list's array with its paper's ports: a position in, and its word out.
#[block]
#[derive(LogicBlock, Default)]
struct Decoder<const W: usize, const R: usize, const F: usize, const N: usize> {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    in_valid: Signal<In, bool>,
    in_ready: Signal<Out, bool>,
    p: Signal<In, Bits<R>>,
    new: Signal<In, New<F, N>>,
    out_valid: Signal<Out, bool>,
    w: Signal<Out, Bits<W>>,
    grows: Setting<bool>,
    list: Array<W, R>,
    access: Signal<Local, Access<W, R>>,
}

inputs!(
    [const W: usize, const R: usize, const F: usize, const N: usize] Decoder<W, R, F, N>:
    clk, rst, in_valid, p, new
);

#[hdl]
impl<const W: usize, const R: usize, const F: usize, const N: usize> Logic for Decoder<W, R, F, N> {
    fn update(&mut self) {
        wire_up!(self);
        self.access.next.slot = Slot::Seeking;
        self.access.next.symbol = 0.into();
        self.access.next.rank = self.p.val();
        if self.grows.val() && self.new.val().valid.any() {
            self.access.next.slot = Slot::Found;
            self.access.next.symbol = bit_cast::<W, N>(self.new.val().w);
        }
        self.list.sink.valid.next = self.in_valid.val();
        self.list.sink.beat.next = self.access.val();
        self.in_ready.next = self.list.sink.ready.val();
        self.list.source.ready.next = true;
        self.out_valid.next = self.list.source.valid.val();
        self.w.next = self.list.source.beat.val().symbol;
    }
}

/// The bare array of a fixed list, whose symbols and ranks both have `W` bits.
pub fn fixed<const W: usize>(shape: Shape, direction: Direction, name: &str) -> Result<Design> {
    design::<W, W, 0, 0>(shape, direction, name)
}

pub fn design<const W: usize, const R: usize, const F: usize, const N: usize>(
    shape: Shape,
    direction: Direction,
    name: &str,
) -> Result<Design> {
    let (list, grows) = (move || array::<W, R>(shape, direction), Setting::<bool>::new);
    let mut design = match direction {
        Direction::Encode => {
            Design::unchecked(name, move || Encoder { list: list(), ..Encoder::default() })
        }
        Direction::Decode => Design::unchecked(name, move || Decoder::<W, R, F, N> {
            grows: grows(shape.grows),
            list: list(),
            ..Decoder::default()
        }),
    }?;
    let timing = timing(shape, direction);
    let growth = match (shape.grows, direction) {
        (false, _) => "The list starts as 0, 1, 2, and so on; w and p must be below its size.",
        (true, Direction::Encode) => {
            "The list starts empty. A new w gives p = the number of entries before it came."
        }
        (true, Direction::Decode) => {
            "The list starts empty. For a new word raise new_valid, with the word in new_w\n\
             and p = the number of entries so far."
        }
    };
    design.header = format!(
        "It is {}.\n\n\
         clk, rst            One clock. rst is synchronous and active high, and restarts the list.\n\
         in_valid, in_ready  The input is taken when both are high: at most once in {} cycles.\n\
         out_valid           Its result, in order, for one cycle. The array cannot be stalled.\n\
         w, p                The word, and its position in the list, counted from 0.\n\n{growth}\n",
        timing.description, timing.interval,
    );
    Ok(design)
}
