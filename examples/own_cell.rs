//! A cell of your own: chained, simulated, traced and exported. The chain keeps the largest numbers that
//! it has seen, in order. The argument is the directory for the Verilog (`rtl_out/top_eight`).

#![allow(clippy::vec_init_then_push)]

use systole::hdl::prelude::*;
use systole::{Design, Engine, Existing, Simulator, Trace};

/// Keeps the larger of its number and the one that arrives, and passes the smaller on.
#[derive(LogicBlock, Default)]
struct Sorter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Bits<8>>,
    kept: Reg<Bits<8>>,
    passed: Reg<Bits<8>>,
}

cell!(Sorter: Bits<8>);

impl Logic for Sorter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept, passed);
        self.io.output.next = self.passed.q.val();
        if self.reset.val() {
            self.kept.d.next = 0.into();
            self.passed.d.next = 0.into();
        } else if self.io.input.val() > self.kept.q.val() {
            self.kept.d.next = self.io.input.val();
            self.passed.d.next = self.kept.q.val();
        } else {
            self.passed.d.next = self.io.input.val();
        }
    }
}

/// Resets the chain, and sends it ten numbers and then zeros.
fn drive(simulator: &mut Simulator) -> systole::Result<()> {
    simulator.set("reset", 1)?;
    simulator.step()?;
    simulator.set("reset", 0)?;
    for number in [31, 4, 15, 92, 65, 35, 89, 79, 32, 38].into_iter().chain([0; 8]) {
        simulator.set("data_in", number)?;
        simulator.step()?;
    }
    Ok(())
}

fn main() -> systole::Result<()> {
    let design = Design::new("top_eight", || Chain::new(8, Sorter::default))?;
    println!("{}", Trace::of_design(&design, drive)?.table(None)?);

    let mut simulator = Simulator::new(&design, Engine::Native)?;
    drive(&mut simulator)?;
    let kept = (0..8).map(|cell| simulator.get(&format!("cells[{cell}].kept")));
    let kept = kept.collect::<systole::Result<Vec<u64>>>()?;
    assert_eq!(kept, [92, 89, 79, 65, 38, 35, 32, 31]);
    println!("the cells hold {kept:?}");

    let directory = std::env::args().nth(1).unwrap_or("rtl_out/top_eight".into());
    let files = design.export(&directory, Existing::Keep)?;
    println!("wrote {} in {directory}", files.join(" and "));
    Ok(())
}
