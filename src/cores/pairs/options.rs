//! The options of `pairs`, and how a frame's header holds them.

use std::sync::Arc;

use super::Pairs;
use crate::choice::{Choice, choices};
use crate::coders::Tail;
use crate::cores::catalogue::Proof;
use crate::cores::catalogue::{Circuit, CoreInfo};
use crate::cores::options::{OptionInfo, Options, Values};
use crate::{Coder, Result};

const MOST_CELLS: usize = 16_127;

choices! {
    /// What a pipe does once every cell has a pair.
    pub enum Full {
        /// Keeps its pairs to the end of the packet.
        Freeze = "freeze",
        /// Changes places with a second pipe, which has been learning meanwhile.
        Swap = "swap",
    }
}

choices! {
    /// What a pipe's cells can do.
    pub enum Pipe {
        /// Only encode, or only decode.
        OneWay = "oneway",
        /// Either, like the paper's chip.
        Dual = "dual",
    }
}

pub const ONE_LEADER: Proof = Proof::Invariant {
    core: "pairs:cells=4",
    claim: "at most one cell leads",
    harness: include_str!("leader.v"),
    depth: None,
};

pub const PAIRS: CoreInfo = CoreInfo {
    name: "pairs",
    summary: "Storer and Reif's pipe: a dictionary that learns pairs of pointers",
    aliases: &[],
    candidates: &["pairs", "pairs:full=swap", "pairs:cells=767,full=swap", "pairs:cells=255"],
    fit: |_| Ok(Vec::new()),
    proofs: &[ONE_LEADER, Proof::RoundTrip { core: "pairs:cells=1", depth: 33 }],
    recognizes: |_| false,
    samples: &[
        "pairs:cells=1,sync=on,frame=raw",
        "pairs:cells=45,pipe=dual",
        "pairs:cells=21,full=swap",
    ],
    options: &[
        OptionInfo::numbers("cells", "3839", 1, MOST_CELLS, "pairs in the dictionary"),
        OptionInfo::names(
            "full",
            Full::NAMES,
            "freeze",
            "keep a full dictionary, or swap it for a fresh one (two pipes)",
        ),
        OptionInfo::names(
            "pipe",
            Pipe::NAMES,
            "oneway",
            "cells that work one way, or both ways as in the paper",
        ),
        OptionInfo::SYNC,
        OptionInfo {
            key: "segment",
            default: None,
            help: "the cells that `--bare` exports, to be chained; by default all",
            accepts: Values::Numbers(1, MOST_CELLS),
        },
        OptionInfo::coder("none"),
        OptionInfo::BUS,
        OptionInfo::FRAME,
    ],
    build,
    family: 5,
    read_header,
};

fn build(options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let cells = options.number("cells");
    options.default_to("segment", cells);
    let core = Pairs {
        cells,
        segment: options.number("segment"),
        swaps: options.choice::<Full>("full") == Full::Swap,
        is_dual: options.choice::<Pipe>("pipe") == Pipe::Dual,
        syncs: options.is("sync", "on"),
        coder: options.choice("coder"),
    };
    if core.segment > cells {
        Err(options.refuse("a segment is part of the pipe", "segment", &cells))
    } else if core.coder != Coder::None && core.tail().alphabet > Tail::MOST_SYMBOLS {
        Err(options.refuse("only fixed-width codes take so many pointers", "coder", &Coder::None))
    } else if core.coder != Coder::None && core.syncs {
        Err(options.refuse("a sync pads with fixed-width codes", "coder", &Coder::None))
    } else if core.swaps && core.is_dual {
        Err(options.refuse(
            "a swapping decoder's pipes must run in both directions",
            "pipe",
            &Pipe::OneWay,
        ))
    } else {
        Ok(Arc::new(core))
    }
}

impl Pairs {
    pub(super) fn header(&self) -> u32 {
        self.coder as u32
            | (self.cells as u32) << 4
            | u32::from(self.swaps) << 18
            | u32::from(self.syncs) << 19
    }
}

fn read_header(bits: u32) -> String {
    let flag = |place: u32| (bits >> place & 1) as usize;
    let (full, sync) = (Full::NAMES[flag(18)], ["off", "on"][flag(19)]);
    format!("coder={},cells={},full={full},sync={sync}", Coder::name_in(bits), bits >> 4 & 0x3fff)
}
