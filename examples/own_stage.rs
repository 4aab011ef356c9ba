//! A stream stage of your own, 16 bytes wide: a delta filter, which makes slowly changing samples
//! compress better. It gets AXI4-Stream ports, is simulated, and is exported.
//!
//! `cargo run --example own_stage -- [DIRECTORY]`

#![allow(clippy::needless_range_loop)]

use systole::stream::prelude::*;
use systole::stream::{gearbox, with_axi_ports};
use systole::{Design, Engine, Existing, Simulator};

const LANES: usize = 16;

/// Replaces each byte with its difference from the byte before. A packet starts from zero.
#[block]
#[derive(LogicBlock, Default)]
struct DeltaFilter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<LANES>>,
    source: Source<Beat<LANES>>,
    /// The last byte of the beat before.
    carried: Reg<Bits<8>>,
    /// In each lane, the byte before that lane's.
    before: Signal<Local, Bytes<LANES>>,
}

stage!(DeltaFilter: Beat<LANES> => Beat<LANES>);

#[hdl]
impl Logic for DeltaFilter {
    fn update(&mut self) {
        wire_up!(self);
        self.before.next = self.sink.beat.val().data.rotate_left(1);
        self.before.next[0] = self.carried.q.val();

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = self.sink.beat.val();
        for i in 0..LANES {
            // The lanes past a packet's end must stay zero.
            if self.sink.beat.val().count > i.to_bits::<7>() {
                self.source.beat.next.data[i] = self.sink.beat.val().data[i] - self.before.val()[i];
            }
        }

        if self.sink.valid.val() && self.source.ready.val() {
            self.carried.d.next = self.sink.beat.val().data[LANES - 1];
            if self.sink.beat.val().last {
                self.carried.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.carried.d.next = 0.into();
        }
    }
}

fn main() -> systole::Result<()> {
    let stages = || Pipeline::of("filter", DeltaFilter::default());
    let design = Design::new("delta_filter", move || with_axi_ports(stages()))?;

    let ramp: Vec<u8> = (0..1000_u32).map(|time| (3 * time + 3) as u8).collect();
    let (packets, report) = Simulator::new(&design, Engine::Native)?.push(&[&ramp, &ramp])?;
    assert!(packets.iter().all(|packet| packet.bytes == [3; 1000]));
    println!("{} bytes entered in {} cycles", report.input_bytes, report.input_cycles);

    // The same filter, with a 64-bit bus behind it.
    let narrower = Design::new("delta_filter_64", move || {
        with_axi_ports(stages().join(gearbox::<LANES, 8>()))
    })?;
    assert_eq!(Simulator::new(&narrower, Engine::Native)?.push(&[&ramp, &ramp])?.0, packets);

    let directory = std::env::args().nth(1).unwrap_or("rtl_out/delta_filter".into());
    println!("wrote {:?} in {directory}", design.export(&directory, Existing::Keep)?);
    Ok(())
}
