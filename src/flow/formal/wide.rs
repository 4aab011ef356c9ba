//! What is proved of the parts under gzip, LZ4 and Snappy, at small sizes.

use super::{Proof, Rams};
use crate::lz::{BankedWindow, MIXED, Mover, Splitter};
use crate::stream::wide::{BitPacker, CodeJoiner, gearbox};
use crate::{Design, Result};

const GEARBOX: &str = concat!(
    include_str!("../../../sim/formal/wide/monitor.v"),
    include_str!("../../../sim/formal/wide/gearbox.v")
);

pub(super) fn proofs() -> Result<Vec<Proof>> {
    let mut proofs = vec![
        gears::<1, 4>("I = 1, O = 4")?,
        gears::<2, 4>("I = 2, O = 4")?,
        gears::<4, 1>("I = 4, O = 1")?,
        gears::<4, 2>("I = 4, O = 2")?,
        Proof::new(
            "the wide packer's tree joins any four codes",
            Design::unchecked("subject", CodeJoiner::<4, 4, 16>::new)?,
            include_str!("../../../sim/formal/wide/joiner.v"),
        ),
        Proof::new(
            "the wide packer puts each bit of each joined code in its place",
            Design::unchecked("subject", || BitPacker::<8>::new(1))?,
            include_str!("../../../sim/formal/wide/bit_packer.v"),
        ),
        window::<1>("G = 1")?,
        window::<2>("G = 2")?,
    ];
    proofs.extend(copier::<0>("the copier", "")?);
    proofs.extend(copier::<MIXED>("the copier that mixes", "`define MIXES")?);
    Ok(proofs)
}

fn gears<const I: usize, const O: usize>(parameters: &'static str) -> Result<Proof> {
    let claim = format!("the gearbox from {I} bytes to {O} keeps each packet, and the handshake");
    let design = Design::unchecked("subject", gearbox::<I, O>)?;
    Ok(Proof { parameters, ..Proof::new(&claim, design, GEARBOX) })
}

fn window<const G: usize>(parameters: &'static str) -> Result<Proof> {
    let proof = Proof::new(
        &format!("a window in {} banks reads each byte as it was last written", 4 / G),
        Design::unchecked("subject", || BankedWindow::<G, 4>::in_blocks(16))?,
        include_str!("../../../sim/formal/wide/window.v"),
    );
    Ok(Proof { parameters, ..proof })
}

/// The proofs of the copier's two stages. What the first guarantees is what the second assumes.
fn copier<const L: usize>(name: &str, parameters: &'static str) -> Result<[Proof; 2]> {
    let splitter = Proof::new(
        &format!("{name} cuts each phrase into steps that stand for the same bytes"),
        Design::unchecked("subject", Splitter::<4, L>::default)?,
        include_str!("../../../sim/formal/wide/splitter.v"),
    );
    let mover = Proof::new(
        &format!("{name} gives each step's bytes, or zeros and a failed packet"),
        Design::unchecked("subject", || Mover::<2, L>::new(16))?,
        include_str!("../../../sim/formal/wide/mover.v"),
    );
    let mover = Proof { parameters, is_inductive: true, rams: Rams::NamedRegisters, ..mover };
    Ok([Proof { parameters, ..splitter }, mover])
}
