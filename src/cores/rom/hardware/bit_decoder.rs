//! Decodes one position of a word, within the cycle.

use crate::coders::FindOne;
use crate::stream::prelude::*;

record! {
    /// What passes from each position to the next.
    pub struct Progress {
        pub state: Bits<12>,
        /// The stream's next bits, the first highest, and how many this word has taken.
        pub window: Bits<64>,
        pub taken: Bits<7>,
        /// The bits decoded so far, the newest lowest.
        pub recent: Bits<32>,
    }
}

/// One step of the ANS (asymmetric numeral systems) decoder: it gives one bit of a word.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitDecoder {
    /// Four bytes of odds, and then how far back each context is.
    pub model: Signal<In, Bits<42>>,
    pub before: Signal<In, Progress>,
    pub after: Signal<Out, Progress>,
    logarithm: FindOne,
    context: Signal<Local, Bits<2>>,
    odds: Signal<Local, Bits<8>>,
    share: Signal<Local, Bits<13>>,
    scaled: Signal<Local, Bits<13>>,
    is_rare: Signal<Local, bool>,
    shift: Signal<Local, Bits<4>>,
}

impl BitDecoder {
    pub fn new() -> Self {
        Self { logarithm: FindOne::logarithm(1 << 12), ..Self::default() }
    }
}

#[hdl]
impl Logic for BitDecoder {
    fn update(&mut self) {
        self.context.next = (bit_cast::<2, _>(
            (self.before.val().recent >> self.model.val().get_bits::<5>(37)).get_bits::<1>(0),
        ) << 1)
            | bit_cast::<2, _>(
                (self.before.val().recent >> self.model.val().get_bits::<5>(32)).get_bits::<1>(0),
            );
        self.odds.next = bit_cast::<8, _>(
            self.model.val().get_bits::<32>(0) >> (bit_cast::<5, _>(self.context.val()) << 3),
        );
        self.share.next = bit_cast::<13, _>(
            (bit_cast::<17, _>(self.odds.val().get_bits::<3>(0)) | 8)
                << self.odds.val().get_bits::<4>(3)
                >> 4,
        );
        self.is_rare.next = bit_cast::<13, _>(self.before.val().state) < self.share.val();
        if self.is_rare.val() {
            self.scaled.next = bit_cast::<13, _>(self.before.val().state) + self.share.val();
        } else {
            self.scaled.next =
                (bit_cast::<13, _>(self.before.val().state) | 0x1000) - (self.share.val() << 1);
        }
        self.logarithm.bits.next = bit_cast::<32, _>(self.scaled.val());
        self.shift.next = bits::<4>(12) - bit_cast::<4, _>(self.logarithm.place.val());
        self.after.next.state = bit_cast::<12, _>(
            (((bit_cast::<24, _>(self.scaled.val()) << 12)
                | bit_cast::<24, _>(self.before.val().window.get_bits::<12>(52)))
                << self.shift.val())
                >> 12,
        );
        self.after.next.window = self.before.val().window << self.shift.val();
        self.after.next.taken = self.before.val().taken + bit_cast::<7, _>(self.shift.val());
        self.after.next.recent = (self.before.val().recent << 1)
            .replace_bit(0, self.odds.val().get_bit(7) != self.is_rare.val());
    }
}
