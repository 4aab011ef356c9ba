//! The native engine's back ends. Cranelift's is among them with `--features cranelift`.

#![allow(clippy::vec_init_then_push)]

#[path = "common/netlists.rs"]
mod netlists;

use netlists::{Builder, agree};
use systole_base::random::Random;
use systole_hdl::flatten::Leaf;
use systole_hdl::graph::Op;
use systole_sim::{Backend, Simulator, Tuning};

fn compilers() -> Vec<Backend> {
    let mut backends = Backend::available();
    backends.retain(|backend| *backend != Backend::Interpreter);
    assert!(!backends.is_empty(), "this host needs `--features cranelift`");
    backends
}

#[test]
fn random_netlists_run_as_in_the_interpreter() {
    let cases = std::env::var("SYSTOLE_CASES").map_or(600, |cases| cases.parse().unwrap());
    let mut changes = 0;
    for seed in 0..cases {
        println!("seed {seed}");
        let mut random = Random::new(seed);
        let length = 200 + random.below(3000);
        changes += agree(&random.bytes(length, 256), &compilers());
    }
    assert!(changes as u64 > 50 * cases, "the netlists are nearly constant: {changes}");
}

/// The lowering makes no such netlist. Unbounded, these accesses would reach across all of memory.
#[test]
fn an_address_beyond_a_ram_or_a_table_wraps() {
    let mut builder = Builder::new(&[]);
    let [write, read, _, data, address] = builder.flat.inputs[..] else { panic!() };
    let word = builder.ram(4, [write, address, data, read, address]);
    builder.tables.push(vec![10, 11, 12, 13]);
    let entry = builder.with(|graph| graph.add(Op::Lookup(0, address), 4));
    let design = builder.finish([word, entry]);
    for backend in compilers() {
        let mut simulator = Simulator::on_backend(&design, backend, Tuning::of(backend)).unwrap();
        let (mut random, mut words) = (Random::new(1), [0; 4]);
        simulator.set("b", 1).unwrap();
        // Long enough for the steady edge too.
        for _ in 0..40_000 {
            let (writes, data, address) = (random.word() & 1, random.word() >> 31, random.word());
            for (port, value) in [("a", writes), ("d", data), ("e", address)] {
                simulator.set(port, value).unwrap();
            }
            assert_eq!(simulator.get("y").unwrap(), 10 + address % 4);
            simulator.step().unwrap();
            let word = &mut words[address as usize % 4];
            assert_eq!(simulator.get("x").unwrap(), *word);
            *word = if writes == 1 { data } else { *word };
        }
    }
}

#[test]
fn a_delay_line_keeps_its_values_when_its_ring_is_full() {
    let mut builder = Builder::new(&[]);
    let mut value = builder.flat.inputs[4];
    for _ in 0..5 {
        let stored = builder.leaf(Leaf::Stored, 64, None);
        builder.register(stored, value);
        value = stored;
    }
    let design = builder.finish([value, value]);
    for backend in compilers() {
        let mut simulator = Simulator::on_backend(&design, backend, Tuning::of(backend)).unwrap();
        for cycle in 0..40_000_u64 {
            simulator.set("e", cycle).unwrap();
            assert_eq!(simulator.get("x").unwrap(), cycle.saturating_sub(5), "{backend:?}");
            simulator.step().unwrap();
        }
    }
}
