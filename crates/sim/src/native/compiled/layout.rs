//! Where the code keeps the ports and the state, and what is there at power-up.

use std::collections::HashMap;

use super::arena::{Address, Arena, Array};
use super::idioms::register_files::RegisterFile;
use super::lanes::{LaneSizes, as_lane};
use crate::Model;
use crate::native::Interpreter;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::NodeId;

/// The words at the arena's start, in which a back end may keep values. Their addresses are short.
pub const SCRATCH_WORDS: usize = 32;

pub struct Layout {
    /// Where the inputs start. Each has a word.
    pub inputs: Address,
    pub outputs: Address,
    /// Where each input and register is kept.
    pub homes: HashMap<NodeId, Address>,
    pub memories: Vec<Array>,
    pub register_files: Vec<Array>,
    /// The state of a generator, if undefined reads are to give noise.
    pub noise: Option<Address>,
    /// Where the two banks start.
    pub banks: [usize; 2],
    /// The bytes of single values, with which a bank starts.
    pub singles: usize,
}

/// Each lane of `node` in `state`, as a vector holds it.
pub fn lanes_of(flat: &Flat, state: &Interpreter, node: NodeId) -> Vec<u64> {
    let lane = |lane: usize| as_lane(state.inside(node, lane).unwrap_or(0), flat.graph.width(node));
    (0..flat.lanes[node].unwrap_or(1)).map(lane).collect()
}

impl Layout {
    pub fn new(
        flat: &Flat,
        sizes: &LaneSizes,
        files: &[RegisterFile],
        state: &Interpreter,
        noise: Option<u64>,
        arena: &mut Arena,
    ) -> Self {
        let value = |node: &NodeId| state.inside(*node, 0).unwrap_or(0);
        let [_, inputs, outputs] = [SCRATCH_WORDS, flat.inputs.len(), flat.outputs.len()]
            .map(|words| arena.place(8, &vec![0; 8 * words]));
        let mut homes: HashMap<NodeId, Address> =
            flat.inputs.iter().zip(0..).map(|(node, at)| (*node, inputs.plus(8 * at))).collect();

        let mut register_files = Vec::new();
        for file in files {
            let words: Vec<u64> = file.words.iter().map(value).collect();
            let array = arena.ram(flat.graph.width(file.data), &words);
            homes
                .extend(file.words.iter().enumerate().map(|(at, word)| (*word, array.element(at))));
            register_files.push(array);
        }

        let mut bank = Arena::default();
        for node in flat.stored().filter(|node| flat.lanes[*node].is_none()) {
            homes
                .entry(node)
                .or_insert_with(|| bank.word_of(flat.graph.width(node), value(&node)).now());
        }
        let noise = noise.map(|seed| bank.word(seed).now());
        let singles = bank.used();
        for node in flat.stored().filter(|node| flat.lanes[*node].is_some()) {
            let lanes = lanes_of(flat, state, node);
            homes.insert(node, bank.vector(sizes.bytes[node], &lanes).now());
        }
        let banks = [(); 2].map(|()| arena.place(64, bank.bytes()).offset as usize);

        let ram = |(index, (_, shown)): (usize, &(_, NodeId))| {
            arena.ram(flat.graph.width(*shown), state.words(index))
        };
        let memories = flat.memories.iter().enumerate().map(ram).collect();
        Self { inputs, outputs, homes, memories, register_files, noise, banks, singles }
    }
}
