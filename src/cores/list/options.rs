//! The lists' entries in the catalogue: their options, which combinations can be built, and how a
//! frame's header holds them.

use std::sync::Arc;

use super::List;
use super::shape::{Architecture, ListDecoder, ListStart, Policy, Shape, Words};
use crate::choice::Choice;
use crate::cores::catalogue::Proof;
use crate::cores::catalogue::{Circuit, CoreInfo};
use crate::cores::options::{OptionInfo, Options};
use crate::{Coder, Result};

const MOST_BYTES: usize = 256;
const MOST_WORDS: usize = 4096;

/// The lists' options. Only `ahead` has the first.
const OPTIONS: [OptionInfo; 9] = [
    OptionInfo::numbers(
        "k",
        "4",
        1,
        MOST_WORDS,
        "the places that a symbol moves towards the front",
    ),
    OptionInfo::numbers(
        "size",
        "256",
        2,
        MOST_WORDS,
        "entries; at most 256 bytes, and on the Xnet a square",
    ),
    OptionInfo::names(
        "arch",
        Architecture::NAMES,
        "linear",
        "how the cells are linked; the bytes are the same",
    ),
    OptionInfo::names(
        "decoder",
        ListDecoder::NAMES,
        "direct",
        "whether a decoder's cells hold symbols or their places",
    ),
    OptionInfo::names(
        "list",
        ListStart::NAMES,
        "fixed",
        "starts as the bytes below `size`, or empty; words always grow",
    ),
    OptionInfo::names(
        "words",
        Words::NAMES,
        "bytes",
        "holds bytes, words of up to 8 bytes, or their hashes",
    ),
    OptionInfo::coder("fibonacci"),
    OptionInfo::BUS,
    OptionInfo::FRAME,
];

pub const PERMUTATION: Proof = Proof::Invariant {
    core: "mtf:size=4",
    claim: "the list stays a permutation",
    harness: include_str!("permutation.v"),
    depth: None,
};

pub const MTF: CoreInfo = CoreInfo {
    name: "mtf",
    summary: "move-to-front list: adapts fastest",
    aliases: &[("xmtf", "arch=xnet")],
    candidates: &["mtf", "mtf:words=hashed,coder=huffman"],
    fit: |_| Ok(Vec::new()),
    proofs: &[PERMUTATION, Proof::RoundTrip { core: "mtf:size=4,coder=none", depth: 32 }],
    recognizes: |_| false,
    samples: &[
        "mtf",
        "mtf:size=2,coder=none,frame=raw",
        "mtf:size=37,arch=tree,coder=gamma,frame=raw",
        "mtf:size=25,arch=xnet,list=growing,coder=delta,frame=raw",
        "mtf:size=21,words=bounded,coder=huffman,frame=raw",
        "mtf:size=70,decoder=indexed,words=hashed,coder=arithmetic,frame=raw",
    ],
    options: OPTIONS.split_at(1).1,
    build: |options| build(Policy::MoveToFront, options),
    family: 1,
    read_header,
};

pub const TRANSPOSE: CoreInfo = CoreInfo {
    name: "transpose",
    summary: "transpose list: adapts slowly, and settles closest",
    aliases: &[
        ("enc1", "arch=linear"),
        ("dec1a", "arch=linear,decoder=direct"),
        ("dec1b", "arch=linear,decoder=indexed"),
        ("enc2", "arch=tree"),
        ("dec2", "arch=tree"),
        ("xtr", "arch=xnet"),
    ],
    candidates: &["transpose"],
    proofs: &[PERMUTATION, Proof::RoundTrip { core: "transpose:size=4,coder=none", depth: 36 }],
    recognizes: |_| false,
    samples: &[
        "transpose:size=23,list=growing,coder=sss,frame=raw",
        "transpose:size=50,decoder=indexed,coder=none",
        "transpose:size=44,arch=tree,coder=huffman",
        "transpose:size=9,arch=xnet,bus=32,frame=raw",
    ],
    build: |options| build(Policy::Transpose, options),
    family: 2,
    ..MTF
};

pub const AHEAD: CoreInfo = CoreInfo {
    name: "ahead",
    summary: "move-ahead-k list: between move-to-front and transpose",
    aliases: &[],
    candidates: &["ahead"],
    fit: |_| Ok(Vec::new()),
    proofs: &[PERMUTATION, Proof::RoundTrip { core: "ahead:k=2,size=4,coder=none", depth: 32 }],
    recognizes: |_| false,
    samples: &[
        "ahead:k=3,size=41,coder=arithmetic,bus=8",
        "ahead:size=6,arch=tree,words=bounded,coder=none,frame=raw",
    ],
    options: &OPTIONS,
    build: |options| build(Policy::Ahead(options.number("k")), options),
    family: 3,
    read_header: |bits| format!("k={},{}", (bits >> 19 & 0xfff) + 1, read_header(bits)),
};

pub const HYBRID: CoreInfo = CoreInfo {
    name: "hybrid",
    summary: "move-to-front for a packet's first 2,048 symbols, then transpose: the best on bytes",
    aliases: &[],
    candidates: &["hybrid:coder=huffman", "hybrid:coder=arithmetic"],
    proofs: &[PERMUTATION, Proof::RoundTrip { core: "hybrid:size=4,coder=none", depth: 32 }],
    samples: &[
        "hybrid:size=20,arch=tree,decoder=indexed,coder=sss,frame=raw",
        "hybrid:size=16,words=hashed",
    ],
    build: |options| build(Policy::Hybrid, options),
    family: 4,
    ..MTF
};

fn build(policy: Policy, options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let words: Words = options.choice("words");
    if words != Words::Bytes {
        options.default_to("list", ListStart::Growing);
    }
    let start: ListStart = options.choice("list");
    let shape = Shape {
        policy,
        size: options.number("size"),
        architecture: options.choice("arch"),
        decoder: options.choice("decoder"),
        grows: start == ListStart::Growing && words != Words::Hashed,
        holds_bytes: words == Words::Bytes,
    };
    let moves_any_distance = matches!(policy, Policy::Ahead(_) | Policy::Hybrid);
    let (is_xnet, is_indexed) =
        (shape.architecture == Architecture::Xnet, shape.decoder == ListDecoder::Indexed);
    let side = shape.size.isqrt();
    let square = (side + usize::from(shape.size - side * side > side)).max(2).pow(2);
    let (why, key, nearest): (&str, &str, &dyn std::fmt::Display) = match () {
        _ if shape.holds_bytes && shape.size > MOST_BYTES => (
            "a list of bytes has at most `size=256`; a list of words can be longer",
            "size",
            &MOST_BYTES,
        ),
        _ if !shape.holds_bytes && start == ListStart::Fixed => {
            ("a list of words starts empty", "list", &ListStart::Growing)
        }
        _ if is_xnet && moves_any_distance => {
            ("the Xnet runs only `mtf` and `transpose`", "arch", &Architecture::Tree)
        }
        _ if is_xnet && square != shape.size => ("the Xnet is a square", "size", &square),
        _ if is_xnet && is_indexed => {
            ("the Xnet has no indexed decoder", "decoder", &ListDecoder::Direct)
        }
        _ if is_indexed && shape.grows => (
            "an indexed decoder has a cell for each symbol, so its list cannot grow",
            "decoder",
            &ListDecoder::Direct,
        ),
        _ if shape.architecture == Architecture::Linear && moves_any_distance && shape.grows => (
            "its linear array is searched from the back, so it learns too late that a symbol is new",
            "arch",
            &Architecture::Tree,
        ),
        _ => return Ok(Arc::new(List { shape, words, coder: options.choice("coder") })),
    };
    Err(options.refuse(why, key, nearest))
}

impl List {
    /// The header's fields, from the lowest bit: the coder (4 bits), size − 1 (12), growing (1),
    /// words (2), and k − 1 (12).
    pub(super) fn header(&self) -> u32 {
        let grows = self.shape.grows || self.words != Words::Bytes;
        let k = if let Policy::Ahead(k) = self.shape.policy { k } else { 1 };
        let fields = [
            (self.coder as usize, 0),
            (self.shape.size - 1, 4),
            (grows.into(), 16),
            (self.words as usize, 17),
            (k - 1, 19),
        ];
        fields.iter().map(|(value, shift)| (*value as u32) << shift).sum()
    }
}

fn read_header(bits: u32) -> String {
    let name = |names: &[&'static str], at: u32| names.get(at as usize).copied().unwrap_or("");
    format!(
        "coder={},size={},list={},words={}",
        Coder::name_in(bits),
        (bits >> 4 & 0xfff) + 1,
        name(ListStart::NAMES, bits >> 16 & 1),
        name(Words::NAMES, bits >> 17 & 3),
    )
}
