//! The proofs of `verify --formal`.

mod common;

use common::{core, in_parallel};

#[test]
fn the_stream_parts_and_each_family_are_proved() {
    let prove = |(family, count): (&str, usize)| {
        let checks = systole::prove(&core(family), |_| {}).unwrap();
        assert!(
            checks.len() == count && checks.iter().all(|check| check.failure.is_none()),
            "{checks:#?}"
        );
    };
    // The stream parts first, so that the rest find them proved.
    prove(("deflate", 19));
    in_parallel(vec![("ccsds121", 9), ("bwt", 9), ("pairs", 9), ("lz77", 8), ("mtf", 9)], prove);
}

#[test]
fn the_dma_is_proved() {
    let checks = systole::prove_dma(|_| {}).unwrap();
    assert!(checks.len() == 3 && checks.iter().all(|check| check.failure.is_none()), "{checks:#?}");
}
