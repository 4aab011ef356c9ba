//! Chooses where a base register points as the code goes on, so that most displacements are one
//! byte. A large design runs as fast as the processor can fetch its code.

use std::collections::HashMap;

/// The distance between the places that a register may point at.
const GRAIN: isize = 32;
/// The bytes that a short displacement saves, and those of the instruction that moves a register.
const SAVING: isize = 3;
const MOVE: isize = 7;

/// The best way found so far that ends with the register at some place.
#[derive(Clone, Copy)]
struct Way {
    saved: isize,
    /// Its last move, in the list of all.
    last_move: Option<usize>,
}

struct Move {
    /// The access before which it comes.
    access: usize,
    to: isize,
    before: Option<usize>,
}

/// For each of the `offsets` that are accessed in turn, the place that the register should point at.
/// It starts at 0. This is Viterbi's algorithm.
pub fn origins(offsets: &[isize]) -> Vec<isize> {
    let mut best = Way { saved: 0, last_move: None };
    let (mut ways, mut moves) = (HashMap::from([(0, best)]), Vec::new());
    for (access, offset) in offsets.iter().enumerate() {
        let (earlier, lowest) =
            (best, (offset - isize::from(i8::MAX) + GRAIN - 1).div_euclid(GRAIN));
        for to in (lowest..lowest + 256 / GRAIN).map(|place| place * GRAIN) {
            let way = ways.entry(to).or_insert(Way { saved: isize::MIN, last_move: None });
            if way.saved < earlier.saved - MOVE {
                moves.push(Move { access, to, before: earlier.last_move });
                *way = Way { saved: earlier.saved - MOVE, last_move: Some(moves.len() - 1) };
            }
            way.saved += SAVING;
            best = if way.saved > best.saved { *way } else { best };
        }
    }
    let (mut origins, mut end) = (vec![0; offsets.len()], offsets.len());
    for at in std::iter::successors(best.last_move, |at| moves[*at].before) {
        origins[moves[at].access..end].fill(moves[at].to);
        end = moves[at].access;
    }
    origins
}
