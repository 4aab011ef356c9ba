//! Moves bytes between a packet, which starts in lane 0, and a buffer, which may start in any lane.

use crate::stream::prelude::*;

/// The shifts that one stage chooses among, which takes one six-input LUT for each bit.
const WAYS: usize = 4;

record! {
    /// A word of a job's bytes. The job ends with a *closing word*, which has no bytes and is
    /// `last`.
    pub struct JobWord<const W: usize> {
        pub data: Bytes<W>,
        pub keep: Bits<W>,
        pub last: bool,
        /// The lanes by which its bytes are to move up.
        pub shift: Bits<6>,
    }
}

/// Moves each job's bytes up by their `shift`, which is below `W`. Those that leave a word enter the
/// next, so the job's closing word takes the last of them. Lanes without a byte are zero.
pub fn aligner<const W: usize>() -> Pipeline<JobWord<W>, JobWord<W>> {
    let mut stages = Pipeline::of("by_ones", Shifter::<W, 1>::default());
    if W > WAYS {
        stages = stages.then("by_fours", Shifter::<W, WAYS>::default());
    }
    if W > WAYS * WAYS {
        stages = stages.then("by_sixteens", Shifter::<W, { WAYS * WAYS }>::default());
    }
    stages
}

/// Moves the bytes up by one base-4 digit of their shift, in steps of `STEP` lanes.
#[block]
#[derive(LogicBlock, Default)]
struct Shifter<const W: usize, const STEP: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<JobWord<W>>,
    source: Source<JobWord<W>>,
    /// The word before, whose highest bytes enter this one.
    earlier_data: Reg<Bytes<W>>,
    earlier_keep: Reg<Bits<W>>,
    shifted: Reg<JobWord<W>>,
    is_valid: Reg<bool>,
    data: Signal<Local, Bytes<W>>,
    keep: Signal<Local, Bits<W>>,
}

stage!([const W: usize, const STEP: usize] Shifter<W, STEP>: JobWord<W> => JobWord<W>);

#[hdl]
impl<const W: usize, const STEP: usize> Logic for Shifter<W, STEP> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.is_valid.q.val();
        self.source.beat.next = self.shifted.q.val();

        self.data.next = self.sink.beat.val().data;
        self.keep.next = self.sink.beat.val().keep;
        for steps in 1..WAYS.min(W / STEP) {
            if self.sink.beat.val().shift & ((W - 1) & ((WAYS - 1) * STEP)).to_bits::<6>()
                == (steps * STEP).to_bits::<6>()
            {
                self.keep.next = (self.sink.beat.val().keep << (steps * STEP).to_bits::<6>())
                    | (self.earlier_keep.q.val() >> (W - steps * STEP).to_bits::<6>());
                for i in 0..W {
                    if i < steps * STEP {
                        self.data.next[i] = self.earlier_data.q.val()[W + i - steps * STEP];
                    } else {
                        self.data.next[i] = self.sink.beat.val().data[i - steps * STEP];
                    }
                }
            }
        }

        if self.source.ready.val() {
            self.is_valid.d.next = self.sink.valid.val();
            self.shifted.d.next.data = self.data.val();
            self.shifted.d.next.keep = self.keep.val();
            self.shifted.d.next.last = self.sink.beat.val().last;
            self.shifted.d.next.shift = self.sink.beat.val().shift;
            for i in 0..W {
                if !self.keep.val().get_bit(i) {
                    self.shifted.d.next.data[i] = 0.into();
                }
            }
            if self.sink.valid.val() {
                self.earlier_data.d.next = self.sink.beat.val().data;
                self.earlier_keep.d.next = self.sink.beat.val().keep;
            }
        }
        if self.reset.val() {
            self.is_valid.d.next = false;
            self.earlier_keep.d.next = 0.into();
        }
    }
}
