//! What is proved of the parts under gzip, LZ4 and Snappy, at small sizes.

use super::Proof;
use crate::lz::{BankedWindow, MIXED, copier};
use crate::stream::wide::{gearbox, packer};
use crate::{Design, Result};

/// A harness of `sim/formal/wide`, with the monitor of beats that they share.
macro_rules! harness {
    ($name:literal) => {
        concat!(
            include_str!("../../../sim/formal/wide/monitor.v"),
            include_str!(concat!("../../../sim/formal/wide/", $name))
        )
    };
}

pub(super) fn proofs() -> Result<Vec<Proof>> {
    Ok(vec![
        gears::<1, 4>("I = 1, O = 4")?,
        gears::<2, 4>("I = 2, O = 4")?,
        gears::<4, 1>("I = 4, O = 1")?,
        gears::<4, 2>("I = 4, O = 2")?,
        Proof::new(
            "the packer of two codes a cycle puts each bit in its place, and ends each packet on a byte",
            Design::unchecked("subject", packer::<4, 2, 8, 1>)?,
            harness!("packer.v"),
        ),
        window::<1>("G = 1")?,
        window::<2>("G = 2")?,
        copies::<0>("")?,
        copies::<MIXED>("`define MIXES")?,
    ])
}

fn gears<const I: usize, const O: usize>(parameters: &'static str) -> Result<Proof> {
    let claim = format!("the gearbox from {I} bytes to {O} keeps each packet, and the handshake");
    let design = Design::unchecked("subject", gearbox::<I, O>)?;
    Ok(Proof { parameters, ..Proof::new(&claim, design, harness!("gearbox.v")) })
}

fn window<const G: usize>(parameters: &'static str) -> Result<Proof> {
    let claim = format!("a window in {} banks reads each byte as it was last written", 4 / G);
    let design = Design::unchecked("subject", || BankedWindow::<G, 4>::in_blocks(16))?;
    Ok(Proof { parameters, ..Proof::new(&claim, design, harness!("window.v")) })
}

fn copies<const L: usize>(parameters: &'static str) -> Result<Proof> {
    let kind = if L > 0 { "that mixes literals and copies " } else { "" };
    let claim = format!("the copier {kind}gives each byte right, or zeros and a failed packet");
    let design = Design::unchecked("subject", || copier::<2, L>(16))?;
    Ok(Proof { parameters, ..Proof::new(&claim, design, harness!("copier.v")) })
}
