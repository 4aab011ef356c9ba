//! The proofs of `verify --formal`.

mod common;

use common::{core, in_parallel};

#[test]
fn the_stream_parts_and_each_family_are_proved() {
    in_parallel(vec!["bwt", "pairs", "lz77", "mtf"], |family| {
        let checks = systole::prove(&core(family), |_| {}).unwrap();
        assert!(
            checks.len() > 5 && checks.iter().all(|check| check.failure.is_none()),
            "{checks:#?}"
        );
    });
}
