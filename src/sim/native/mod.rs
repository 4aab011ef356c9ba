//! The native engine: machine code where the processor allows, and otherwise an interpreter.

mod interpreter;
#[cfg(target_arch = "x86_64")]
mod machine;

use super::Model;
use crate::Design;
use interpreter::Interpreter;

pub(super) fn start(design: &Design, power_up: Option<u64>) -> Box<dyn Model> {
    let interpreter = Interpreter::new(design, power_up);
    #[cfg(target_arch = "x86_64")]
    if let Some(machine) = machine::Machine::new(design, &interpreter, power_up) {
        return Box::new(machine.revealed_by(interpreter));
    }
    Box::new(interpreter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::graph::mask;
    use crate::random::Random;
    use crate::{Core, Direction, catalogue};

    #[test]
    fn the_engine_equals_the_interpreter_in_every_register() {
        for sample in catalogue().iter().flat_map(|info| info.samples) {
            for direction in [Direction::Encode, Direction::Decode] {
                let design = sample.parse::<Core>().unwrap().design(direction).unwrap();
                let (mut fast, mut plain) = (start(&design, None), Interpreter::new(&design, None));
                let (mut random, ports) = (Random::new(1), design.inputs());
                let mut outputs = [0; 2].map(|_| vec![None; design.outputs().len()]);
                for cycle in 0..300 {
                    let value = |port: &crate::Port| match &*port.name {
                        "rst" | "Reset" => u64::from(cycle < 2),
                        "s_axis_tlast" => u64::from(random.below(50) == 0),
                        _ => random.word() & mask(port.width),
                    };
                    let inputs: Vec<u64> = ports.iter().map(value).collect();
                    fast.settle(&inputs, &mut outputs[0]).unwrap();
                    plain.settle(&inputs, &mut outputs[1]).unwrap();
                    assert_eq!(outputs[0], outputs[1], "{sample}, cycle {cycle}");
                    if cycle % 50 == 49 {
                        fast.reveal(&inputs).unwrap();
                        for node in design.flat.registers.iter().map(|register| register.stored) {
                            for lane in 0..design.flat.lanes[node].unwrap_or(1) {
                                assert_eq!(
                                    fast.inside(node, lane),
                                    plain.inside(node, lane),
                                    "{sample}"
                                );
                            }
                        }
                    }
                    fast.clock().and(plain.clock()).unwrap();
                }
            }
        }
    }
}
