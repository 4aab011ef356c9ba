//! The two rows of cells that hold a Huffman code and build the next one.

use crate::coders::classes::Declassifier;
use crate::stream::prelude::*;

states! {
    /// What the builder does with this symbol's step.
    pub enum BuilderState {
        /// Puts one class in the queue, as a tree of its own.
        Load,
        /// Takes the lightest tree off the queue; its codes gain a 0.
        First,
        /// Takes the next; its codes gain a 1, and it joins the first.
        Second,
        /// Puts the joined tree in the queue.
        Join,
        /// The new code replaces the one in use.
        Install,
    }
}

record! {
    /// A tree, named for one of its classes.
    pub struct Tree {
        pub weight: Bits<12>,
        pub name: Bits<6>,
    }
}

record! {
    /// What is broadcast to every cell.
    pub struct BuilderCommand {
        /// Back to the state at a packet's start.
        pub clear: bool,
        /// A symbol is coded, and the builder takes a step.
        pub advance: bool,
        pub step: BuilderState,
        /// The tree that enters the queue, or the first of the two being joined.
        pub tree: Tree,
        /// The name of the tree at the queue's front.
        pub lightest: Bits<6>,
    }
}

record! {
    /// What a class's cell knows. The fields that its direction does not use are zero.
    pub struct Entry {
        /// The code's bits.
        pub length: Bits<5>,
        /// For an encoder: the code, the first bit lowest.
        pub code: Bits<16>,
        /// For a decoder: the class.
        pub class: Bits<6>,
        /// For a decoder: the class ends the packet.
        pub is_last: bool,
        /// For a decoder: the length with the extra bits.
        pub total: Bits<6>,
        /// For a decoder: `total` again, one-hot.
        pub one_hot: Bits<32>,
    }
}

record! {
    /// A class's count. A hit is known late in its cycle, so it is added in the next.
    pub struct Tally {
        pub count: Bits<12>,
        /// `count` lacks the last cycle's hit.
        pub was_hit: bool,
    }
}

/// One class: its count, its code, and its next code so far. A code grows from the leaf towards
/// the root, so the bit added last is the one sent first.
#[block]
#[derive(LogicBlock, Default)]
pub struct ClassCell {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Bits<6>>,
    pub order: Signal<In, BuilderCommand>,
    /// An encoder's class, or a decoder's next bits.
    pub key: Signal<In, Bits<16>>,
    /// The class that `Load` and `Install` weigh.
    pub loaded: Signal<In, Bits<6>>,
    /// `key` is this class's.
    pub is_hit: Signal<Out, bool>,
    pub answer: Signal<Out, Entry>,
    /// Zero unless this class is `loaded`.
    pub tally: Signal<Out, Tally>,
    /// The count of the class that was weighed a cycle ago, less a quarter.
    pub aged: Signal<In, Bits<12>>,
    decodes: Setting<bool>,
    /// The first code is each class's number, in this many bits.
    flat_length: Setting<Bits<5>>,
    declassifier: Declassifier,
    count: Reg<Bits<12>>,
    was_hit: Reg<bool>,
    was_weighed: Reg<bool>,
    code: Reg<Bits<16>>,
    length: Reg<Bits<5>>,
    /// A mask of `length` ones.
    mask: Reg<Bits<16>>,
    tree: Reg<Bits<6>>,
    next_code: Reg<Bits<16>>,
    next_length: Reg<Bits<5>>,
    /// The bits in which the key differs from the code. `nibbles` has the OR of each four. Both are
    /// kept, so that the comparison takes only three levels of LUTs.
    differences: Keep<Bits<16>>,
    nibbles: Keep<Bits<4>>,
    differing: Signal<Local, Bits<4>>,
    is_loaded: Signal<Local, bool>,
    base_count: Signal<Local, Bits<12>>,
}

impl ClassCell {
    pub fn new(classes: usize, decodes: bool) -> Self {
        let flat_length = Setting::of(classes.next_power_of_two().ilog2() as usize);
        Self {
            declassifier: Declassifier::of_classes(classes),
            decodes: Setting::new(decodes),
            flat_length,
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for ClassCell {
    fn update(&mut self) {
        wire_up!(self);
        self.declassifier.class.next = self.position.val();
        self.declassifier.extra.next = 0.into();
        self.answer.next = bits_as::<Entry>(false);
        self.answer.next.length = self.length.q.val();
        if self.decodes.val() {
            self.differences.data_in.next =
                (self.key.val() & self.mask.q.val()) ^ self.code.q.val();
            self.is_hit.next = !self.nibbles.data_out.val().any();
            self.answer.next.class = self.position.val();
            self.answer.next.is_last = self.declassifier.is_last.val();
            self.answer.next.total = bit_cast::<6, 5>(self.length.q.val())
                + bit_cast::<6, 4>(self.declassifier.width.val());
            // No code follows the last class, so it needs no shift. That leaves 32 classes of
            // bytes, which three levels of LUTs can choose among.
            if !self.declassifier.is_last.val() {
                self.answer.next.one_hot =
                    bit_cast::<32, _>(self.mask.q.val() & !(self.mask.q.val() >> 1))
                        << 1
                        << self.declassifier.width.val();
            }
        } else {
            self.differences.data_in.next = 0.into();
            self.is_hit.next = bit_cast::<6, 16>(self.key.val()) == self.position.val();
            self.answer.next.code = self.code.q.val();
        }
        self.differing.next = 0.into();
        for i in 0..4 {
            self.differing.next = self
                .differing
                .val()
                .replace_bit(i, self.differences.data_out.val().get_bits::<4>(4 * i).any());
        }
        self.nibbles.data_in.next = self.differing.val();

        self.is_loaded.next = self.loaded.val() == self.position.val();
        self.tally.next = bits_as::<Tally>(false);
        if self.is_loaded.val() {
            self.tally.next.count = self.count.q.val();
            self.tally.next.was_hit = self.was_hit.q.val();
        }
        self.was_hit.d.next = self.order.val().advance && self.is_hit.val();
        self.was_weighed.d.next = self.order.val().advance
            && self.is_loaded.val()
            && (self.order.val().step == BuilderState::Load
                || self.order.val().step == BuilderState::Install);
        self.base_count.next = self.count.q.val();
        if self.was_weighed.q.val() {
            self.base_count.next = self.aged.val();
        }
        self.count.d.next = self.base_count.val() + ((bits::<12>(0) + self.was_hit.q.val()) << 2);

        if self.order.val().advance {
            match self.order.val().step {
                BuilderState::Load => {
                    self.tree.d.next = self.position.val();
                    self.next_code.d.next = 0.into();
                    self.next_length.d.next = 0.into();
                }
                BuilderState::Join => {}
                BuilderState::Install => {
                    self.code.d.next = self.next_code.q.val();
                    self.length.d.next = self.next_length.q.val();
                    self.mask.d.next =
                        bit_cast::<16, _>(!(!bits::<32>(0) << self.next_length.q.val()));
                }
                _ => {
                    if self.tree.q.val() == self.order.val().lightest {
                        self.next_code.d.next = (self.next_code.q.val() << 1)
                            + (self.order.val().step == BuilderState::Second);
                        self.next_length.d.next = self.next_length.q.val() + 1;
                        if self.order.val().step == BuilderState::Second {
                            self.tree.d.next = self.order.val().tree.name;
                        }
                    }
                }
            }
        }
        if self.order.val().clear {
            self.count.d.next = 8.into();
            self.was_hit.d.next = false;
            self.was_weighed.d.next = false;
            self.code.d.next = bit_cast::<16, 6>(self.position.val());
            self.length.d.next = self.flat_length.val();
            self.mask.d.next = !(!bits::<16>(0) << self.flat_length.val());
        }
    }
}

record! {
    /// What a place of the queue tells the one behind it.
    pub struct QueueLink {
        pub tree: Tree,
        /// The tree that enters goes before this one.
        pub yields: bool,
    }
}

/// One place of a queue that keeps its trees in order, the lightest first. A tree enters behind
/// those of its own weight. An empty place has the largest weight.
#[block]
#[derive(LogicBlock, Default)]
pub struct QueueCell {
    pub clock: Signal<In, Clock>,
    pub order: Signal<In, BuilderCommand>,
    pub ahead: Signal<In, QueueLink>,
    pub behind: Signal<In, Tree>,
    pub own: Signal<Out, QueueLink>,
    pub held: Signal<Out, Tree>,
    tree: Reg<Tree>,
}

#[hdl]
impl Logic for QueueCell {
    fn update(&mut self) {
        wire_up!(self);
        self.held.next = self.tree.q.val();
        self.own.next.tree = self.tree.q.val();
        self.own.next.yields = self.order.val().tree.weight < self.tree.q.val().weight;
        if self.order.val().clear
            || (self.order.val().advance && self.order.val().step == BuilderState::Install)
        {
            self.tree.d.next.weight = 0xfff.into();
        } else if self.order.val().advance {
            if self.order.val().step == BuilderState::First
                || self.order.val().step == BuilderState::Second
            {
                self.tree.d.next = self.behind.val();
            } else if self.ahead.val().yields {
                self.tree.d.next = self.ahead.val().tree;
            } else if self.own.val().yields {
                self.tree.d.next = self.order.val().tree;
            }
        }
    }
}
