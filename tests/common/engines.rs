//! One design under several engines at once.

use systole::{Design, Engine, Simulator};

pub struct Lockstep {
    design: Design,
    simulators: Vec<(Engine, Simulator)>,
}

impl Lockstep {
    pub fn new(design: &Design, engines: &[Engine]) -> Self {
        let start = |engine: &Engine| (*engine, Simulator::new(design, *engine).unwrap());
        Self { design: design.clone(), simulators: engines.iter().map(start).collect() }
    }

    /// After the checks of Verilator and Yosys.
    pub fn checked(design: &Design) -> Self {
        systole::lint(design).unwrap();
        systole::synthesize(design).unwrap();
        Self::new(design, Engine::ALL)
    }

    pub fn set(&mut self, port: &str, value: u64) {
        self.set_bytes(port, &value.to_le_bytes());
    }

    pub fn set_bytes(&mut self, port: &str, bytes: &[u8]) {
        self.simulators.iter_mut().for_each(|(_, each)| each.set_bytes(port, bytes).unwrap());
    }

    /// The value that all the engines give.
    pub fn get_bytes(&mut self, port: &str) -> Vec<u8> {
        let first = self.simulators[0].1.get_bytes(port).unwrap();
        for (engine, simulator) in &mut self.simulators[1..] {
            let (name, cycle) = (self.design.name(), simulator.cycle());
            assert_eq!(
                simulator.get_bytes(port).unwrap(),
                first,
                "{name}.{port}, {engine}, cycle {cycle}"
            );
        }
        first
    }

    pub fn get(&mut self, port: &str) -> u64 {
        self.get_bytes(port).iter().rfold(0, |value, byte| value << 8 | u64::from(*byte))
    }

    /// The first engine's simulator.
    pub fn first(&mut self) -> &mut Simulator {
        &mut self.simulators[0].1
    }

    pub fn step(&mut self) {
        self.simulators.iter_mut().for_each(|(_, each)| each.step().unwrap());
    }

    pub fn reset(&mut self) {
        self.set("reset", 1);
        self.step();
        self.set("reset", 0);
    }
}
