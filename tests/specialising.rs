//! The native engine compiles a core anew as it runs, under assumptions. No change of traffic may show that.

mod common;

use common::{Random, compress, core, in_parallel};
use systole::{Direction, Simulator, catalogue};
use systole_sim::{Backend, Tuning};

#[test]
fn each_back_end_keeps_step_with_the_interpreter_as_the_traffic_changes() {
    let others = ["gzip:lanes=8", "lz4:lanes=4", "mtf:size=128,arch=tree", "pairs:cells=99"];
    let defaults = catalogue().iter().map(|info| info.name).filter(|name| *name != "pairs");
    in_parallel(defaults.chain(others).collect(), |text| {
        let (core, mut random) = (core(text), Random(3));
        let readme: Vec<u8> =
            include_bytes!("../README.md").iter().map(|byte| byte % 128).collect();
        let short = (0..40).map(|packet| random.bytes(2 * (packet % 9), 128)).collect();
        let phases: [Vec<Vec<u8>>; 3] = [vec![readme[..2400].into()], short, vec![vec![0; 600]]];
        for direction in [Direction::Encode, Direction::Decode] {
            let design = core.design(direction).unwrap();
            let input = |packet: &Vec<u8>| match direction {
                Direction::Encode => packet.clone(),
                Direction::Decode => compress(&core, packet),
            };
            let run = |backend: Backend| {
                let eager = Tuning { delay: 0, stride: 4, batches: 2, ..Tuning::of(backend) };
                let tuning = Tuning { tolerance: 0.01, least_gain: 0.02, switch_cost: 4, ..eager };
                let mut simulator = Simulator::on_backend(&design, backend, tuning).unwrap();
                let mut traces = Vec::new();
                for (phase, packets) in phases.iter().cycle().take(5).enumerate() {
                    if phase == 3 {
                        simulator.stall(1);
                    }
                    let inputs: Vec<Vec<u8>> = packets.iter().map(input).collect();
                    traces.push(simulator.push(&inputs).unwrap().1.trace);
                }
                traces
            };
            let all: Vec<Vec<u64>> = Backend::available().into_iter().map(run).collect();
            assert!(all.len() > 1 && all.iter().all(|one| *one == all[0]), "{text}: {all:?}");
        }
    });
}
