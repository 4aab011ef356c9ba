//! A core that is driven beat by beat.

use std::ops::Range;

use systole::{Core, Direction, Simulator};

use super::simulator;

/// A core whose output is ready, but for one pause.
pub struct Link {
    hardware: Simulator,
    pub lanes: usize,
    pub output: Vec<u8>,
    pub has_ended: bool,
    /// The cycles in which the output is not ready.
    pause: Range<u64>,
}

impl Link {
    pub fn new(core: &Core, direction: Direction) -> Self {
        let mut hardware = simulator(core, direction);
        hardware.reset().unwrap();
        let lanes = hardware.get_bytes("s_axis_tdata").unwrap().len();
        Self { hardware, lanes, output: Vec::new(), has_ended: false, pause: 0..0 }
    }

    /// Whether the input was ready.
    pub fn step(&mut self) -> bool {
        let takes = !self.pause.contains(&self.hardware.cycle());
        self.hardware.set("m_axis_tready", takes.into()).unwrap();
        if takes && self.hardware.get("m_axis_tvalid").unwrap() == 1 {
            let count = self.hardware.get("m_axis_tkeep").unwrap().count_ones() as usize;
            let data = self.hardware.get_bytes("m_axis_tdata").unwrap();
            self.has_ended = self.hardware.get("m_axis_tlast").unwrap() == 1;
            assert!(self.has_ended || count == data.len(), "a short beat in mid-packet");
            assert_eq!(self.hardware.get("m_axis_tuser").unwrap(), 0);
            self.output.extend(&data[..count]);
        }
        let is_ready = self.hardware.get("s_axis_tready").unwrap() == 1;
        self.hardware.step().unwrap();
        assert!(self.hardware.cycle() < 2_000_000);
        is_ready
    }

    pub fn offer(&mut self, beat: &[u8], is_last: bool) {
        self.hardware.set_bytes("s_axis_tdata", beat).unwrap();
        self.hardware.set("s_axis_tkeep", (1 << beat.len()) - 1).unwrap();
        self.hardware.set("s_axis_tlast", is_last.into()).unwrap();
        self.hardware.set("s_axis_tvalid", 1).unwrap();
        while !self.step() {}
        self.hardware.set("s_axis_tvalid", 0).unwrap();
    }

    pub fn send(&mut self, bytes: &[u8]) {
        bytes.chunks(self.lanes).for_each(|beat| self.offer(beat, false));
    }

    /// Makes the output wait so many `cycles`, from so many after now.
    pub fn pause_after(&mut self, delay: u64, cycles: u64) {
        let start = self.hardware.cycle() + delay;
        self.pause = start..start + cycles;
    }

    pub fn wait(&mut self, cycles: usize) {
        for _ in 0..cycles {
            self.step();
        }
    }

    pub fn sync(&mut self) {
        for level in [1, 0] {
            self.hardware.set("sync", level).unwrap();
            self.step();
        }
    }

    pub fn finish(&mut self) -> Vec<u8> {
        self.offer(&[], true);
        while !self.has_ended {
            self.step();
        }
        self.has_ended = false;
        std::mem::take(&mut self.output)
    }
}
