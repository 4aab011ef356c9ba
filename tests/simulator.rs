//! The simulator's API, and that its driver catches cores that misbehave.

#![allow(clippy::vec_init_then_push)]

mod common;

use common::{core, simulator};
use systole::hdl::prelude::*;
use systole::{Depth, Design, Direction, Engine, Error, Existing, OutputFile, Simulator};

states! {
    enum Fault { None, Deaf, Silent, Fickle, Endless, Dribbling, Unasked, Short, EarlyFlag, Unreset }
}

/// Passes bytes through a register, but for one fault.
#[derive(LogicBlock, Default)]
struct Faulty {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    s_axis_tdata: Signal<In, Bits<8>>,
    s_axis_tkeep: Signal<In, bool>,
    s_axis_tvalid: Signal<In, bool>,
    s_axis_tlast: Signal<In, bool>,
    s_axis_tready: Signal<Out, bool>,
    m_axis_tdata: Signal<Out, Bits<8>>,
    m_axis_tkeep: Signal<Out, bool>,
    m_axis_tvalid: Signal<Out, bool>,
    m_axis_tlast: Signal<Out, bool>,
    m_axis_tuser: Signal<Out, bool>,
    m_axis_tready: Signal<In, bool>,
    fault: Setting<Fault>,
    data: Reg<Bits<8>>,
    last: Reg<bool>,
    full: Reg<bool>,
    rest: Reg<Bits<4>>,
}

inputs!(Faulty: clk, rst, s_axis_tdata, s_axis_tkeep, s_axis_tvalid, s_axis_tlast, m_axis_tready);

impl Logic for Faulty {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, data, last, full);
        self.s_axis_tready.next = !self.full.q.val() && self.fault.val() != Fault::Deaf;
        self.m_axis_tdata.next = self.data.q.val();
        self.m_axis_tkeep.next = self.fault.val() != Fault::Short;
        self.m_axis_tvalid.next = self.full.q.val() || self.fault.val() == Fault::Unasked;
        if self.fault.val() == Fault::Dribbling {
            self.m_axis_tvalid.next = self.full.q.val() && !self.rest.q.val().any();
        }
        // It counts once round after each beat.
        self.rest.clock.next = self.clk.val();
        self.rest.d.next = self.rest.q.val()
            + (self.rest.q.val().any() || (self.full.q.val() && self.m_axis_tready.val()));
        if self.rst.val() {
            self.rest.d.next = 0.into();
        }
        self.m_axis_tlast.next = self.last.q.val() && self.fault.val() != Fault::Silent;
        self.m_axis_tuser.next = self.fault.val() == Fault::EarlyFlag;
        if !self.full.q.val() || self.fault.val() == Fault::Fickle {
            self.data.d.next = self.s_axis_tdata.val();
        }
        if self.s_axis_tready.val() {
            self.last.d.next = self.s_axis_tlast.val();
            self.full.d.next = self.s_axis_tvalid.val();
        } else if self.m_axis_tready.val()
            && self.fault.val() != Fault::Endless
            && self.fault.val() != Fault::Dribbling
        {
            self.full.d.next = false;
        }
        if self.rst.val() && self.fault.val() != Fault::Unreset {
            self.full.d.next = false;
        }
    }
}

fn run(fault: Fault, engine: Engine) -> systole::Result<Vec<u8>> {
    let design =
        Design::new("faulty", move || Faulty { fault: Setting::new(fault), ..Faulty::default() })?;
    let mut simulator = Simulator::new(&design, engine)?;
    simulator.stall(1);
    Ok(simulator.push(&[b"0123456789".repeat(50)])?.0.remove(0).bytes)
}

#[test]
fn the_driver_reports_each_broken_rule() {
    assert_eq!(run(Fault::None, Engine::Icarus).unwrap(), b"0123456789".repeat(50));
    for (fault, engine, symptom) in [
        (Fault::Deaf, Engine::Native, "hangs: for 100000 cycles it takes no input"),
        (Fault::Silent, Engine::Native, "does not end its output"),
        (Fault::Endless, Engine::Native, "beats since it last took one"),
        (Fault::Dribbling, Engine::Native, "cycles since it last took one"),
        (Fault::Fickle, Engine::Native, "changed while stalled"),
        (Fault::Unasked, Engine::Native, "has not been given"),
        (Fault::Short, Engine::Native, "is short"),
        (Fault::EarlyFlag, Engine::Native, "`m_axis_tuser` is high"),
        (Fault::Unreset, Engine::Icarus, "unknown (X)"),
    ] {
        let error = run(fault, engine).unwrap_err();
        assert!(matches!(error, Error::Hang { .. } | Error::Protocol { .. }));
        assert!(error.to_string().contains(symptom), "{fault:?}: {error}");
    }
}

#[test]
fn noise_reaches_every_register_and_follows_its_seed() {
    let design = Design::new("faulty", Faulty::default).unwrap();
    for engine in [Engine::Native, Engine::Verilator] {
        let data = |seed| {
            Simulator::with_noise(&design, engine, seed).unwrap().get("m_axis_tdata").unwrap()
        };
        assert_eq!(data(1), data(1));
        assert!((2..8).any(|seed| data(seed) != data(1)), "{engine}");
        assert_eq!(Simulator::new(&design, engine).unwrap().get("m_axis_tdata").unwrap(), 0);
    }
}

#[test]
fn stalls_follow_their_seed() {
    let cycles = |seed: Option<u64>| {
        let mut simulator = simulator(&core("mtf:size=4"), Direction::Encode);
        seed.into_iter().for_each(|seed| simulator.stall(seed));
        simulator.push(&[[1; 2000]]).unwrap().1.cycles
    };
    assert_eq!(cycles(Some(1)), cycles(Some(1)));
    assert!(cycles(Some(1)) != cycles(Some(2)) && cycles(Some(1)) > cycles(None));
}

#[test]
fn a_cell_can_be_read_while_the_clock_is_stepped() {
    let mut simulator = simulator(&core("mtf:size=32,coder=none,frame=raw"), Direction::Encode);
    let entries: Vec<String> =
        simulator.signals().into_iter().filter(|name| name.ends_with("].entry")).collect();
    assert_eq!(entries.len(), 32);
    simulator.reset().and_then(|()| simulator.step()).unwrap();
    for (port, value) in [("s_axis_tdata", 3), ("s_axis_tkeep", 1), ("s_axis_tvalid", 1)] {
        simulator.set(port, value).unwrap();
    }
    (0..40).for_each(|_| simulator.step().unwrap());
    let list: Vec<u64> = entries[..5].iter().map(|name| simulator.get(name).unwrap()).collect();
    assert_eq!(list, [3, 0, 1, 2, 4]);

    let refusal = |result: systole::Result<()>| result.unwrap_err().to_string();
    assert!(refusal(simulator.set("s_axis_tdata", 256)).contains("8 bits"));
    assert!(refusal(simulator.set("s_axis_tdta", 0)).contains("did you mean `s_axis_tdata`"));
    assert!(
        refusal(simulator.get(&entries[0].replace("[0]", "[32]")).map(drop))
            .contains("unknown signal")
    );
}

#[test]
fn a_waveform_has_the_ports_and_as_much_as_is_asked() {
    let directory = tempfile::tempdir().unwrap();
    let design = core("mtf:size=32").design(Direction::Encode).unwrap();
    let record = |engine, depth| {
        let path = directory.path().join("wave.vcd");
        let mut simulator = Simulator::new(&design, engine).unwrap();
        simulator.record(OutputFile::create(&path, Existing::Replace).unwrap(), depth).unwrap();
        simulator.push(&[[21]]).and_then(|_| simulator.finish()).unwrap();
        std::fs::read_to_string(path).unwrap()
    };
    let (blocks, cells) =
        (record(Engine::Native, Depth::Blocks), record(Engine::Native, Depth::Cells));
    assert!(
        blocks.contains("$scope module packer")
            && !blocks.contains("cells_31")
            && cells.contains("cells_31")
    );
    assert_eq!(cells.matches("$scope").count(), cells.matches("$upscope $end").count());
    for text in [blocks, record(Engine::Icarus, Depth::Cells)] {
        let declared = text.lines().find(|line| line.ends_with(" s_axis_tdata $end")).unwrap();
        assert!(text.contains(&format!("\nb10101 {}\n", declared.split(' ').nth(3).unwrap())));
    }
}
