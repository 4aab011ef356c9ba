//! What is proved of the DMA.

use std::sync::Arc;

use super::{Proof, Rams};
use crate::dma::{self, Geometry, Identity, WritePort, Writer};
use crate::stream::shell::{Buffering, of_beats};
use crate::stream::{Pipeline, SkidBuffer};
use crate::{Design, Result};

/// The bytes of the memory port in every proof.
const WORD: usize = 4;

pub(super) fn proofs() -> Result<Vec<Proof>> {
    let real = Geometry::of_bus(WORD);
    let small = Geometry { burst: WORD, ..real };
    let whole = Arc::new(move || {
        let stages = Pipeline::of("skid", SkidBuffer::default());
        let core = of_beats::<WORD, WORD, 0>(stages, Buffering::default());
        dma::around(Box::new(core), &Identity { name: "copy".into(), is_decoder: false }, real)
    });
    let handshakes = Proof::new(
        "both ports of the DMA keep AXI's handshakes, and no burst crosses 4 KiB",
        Design::lowered("subject", whole)?,
        include_str!("../../../sim/formal/axi.v"),
    );
    let bound = Proof::new(
        "each byte of each write burst is within its job's destination",
        Design::unchecked("subject", move || Writer::<WORD>::new(real))?,
        include_str!("../../../sim/formal/destination.v"),
    );
    Ok(vec![
        Proof { rams: Rams::Unknown, ..handshakes },
        Proof { is_inductive: true, ..bound },
        Proof::new(
            "with a FIFO of 4 and bursts of up to 2, each word reaches the bus in its place, and `wlast` is right",
            Design::unchecked("subject", move || WritePort::<WORD>::new(small))?,
            include_str!("../../../sim/formal/write_port.v"),
        ),
    ])
}
