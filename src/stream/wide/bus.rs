//! The top of a core whose compressed side has a width that is chosen at run time.

use std::sync::Arc;

use super::gearbox;
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;
use crate::stream::shell::{Buffering, MakeShell, of_beats};

/// How a wide core's ports are built.
#[derive(Clone, Copy)]
pub struct Ports {
    /// The bytes of the compressed side: a power of two, up to 32.
    pub bus: usize,
    /// An encoder has the input `sync`.
    pub has_sync: bool,
    pub buffering: Buffering,
}

/// Builds a core's stages, as often as an engine needs them.
pub type Maker<const I: usize, const O: usize> =
    Box<dyn Fn() -> Pipeline<Beat<I>, Beat<O>> + Send + Sync>;

macro_rules! with_bus {
    ($ports:ident, $function:ident::<$($width:ident),*>($stages:ident)) => {
        match $ports.bus {
            1 => $function::<$($width,)* 1>($ports, $stages),
            2 => $function::<$($width,)* 2>($ports, $stages),
            4 => $function::<$($width,)* 4>($ports, $stages),
            8 => $function::<$($width,)* 8>($ports, $stages),
            16 => $function::<$($width,)* 16>($ports, $stages),
            _ => $function::<$($width,)* 32>($ports, $stages),
        }
    };
}

/// An encoder from `N` lanes, through `stages` that give words of `W` bytes, to the bus.
pub fn encoder<const N: usize, const W: usize>(ports: Ports, stages: Maker<N, W>) -> MakeShell {
    with_bus!(ports, encoder_on::<N, W>(stages))
}

/// A decoder from the bus, through `stages` that take words of `W` bytes, to `N` lanes.
pub fn decoder<const W: usize, const N: usize>(ports: Ports, stages: Maker<W, N>) -> MakeShell {
    with_bus!(ports, decoder_on::<W, N>(stages))
}

fn encoder_on<const N: usize, const W: usize, const K: usize>(
    Ports { has_sync, buffering, .. }: Ports,
    stages: Maker<N, W>,
) -> MakeShell {
    let geared = move || stages().join(gearbox::<W, K>());
    match has_sync {
        true => Arc::new(move || Box::new(of_beats::<N, K, 1>(geared(), buffering))),
        false => Arc::new(move || Box::new(of_beats::<N, K, 0>(geared(), buffering))),
    }
}

fn decoder_on<const W: usize, const N: usize, const K: usize>(
    Ports { buffering, .. }: Ports,
    stages: Maker<W, N>,
) -> MakeShell {
    // The check of a wide `tkeep` and a gearbox are too much for one cycle.
    let words = || match K > W {
        true => Pipeline::of("beat_skid", SkidBuffer::default()).join(gearbox::<K, W>()),
        false => gearbox(),
    };
    Arc::new(move || Box::new(of_beats::<K, N, 0>(words().join(stages()), buffering)))
}
