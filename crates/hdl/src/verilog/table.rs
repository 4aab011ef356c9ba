//! A ROM, as a function: `always @*` would never run if the address never changed.

use std::collections::BTreeMap;

use super::layout::{FILLED, enclosed, filled_to};
use super::logic::{literal, range};

/// In a table with more arms than this, several share a line.
const MOST_SINGLE_ARMS: usize = 16;

/// The function `name`, which gives the one of `words` that its argument `address` numbers.
pub fn function(name: &str, address: &str, words: &[u64], width: u32) -> Vec<String> {
    let bits = words.len().ilog2();
    let mut places: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (at, word) in words.iter().enumerate().filter(|(_, word)| **word != 0) {
        places.entry(*word).or_default().push(at);
    }
    // Addresses that hold the same word share an arm.
    let mut arms: Vec<(u64, Vec<usize>)> = places.into_iter().collect();
    arms.sort_by_key(|arm| arm.1[0]);
    let arm = |(word, addresses): &(u64, Vec<usize>)| {
        let labels: Vec<String> = addresses.iter().map(|at| literal(*at as u64, bits)).collect();
        format!("{}: {name} = {};", labels.join(", "), literal(*word, width))
    };
    let mut lines: Vec<String> = arms.iter().map(arm).collect();
    if lines.len() > MOST_SINGLE_ARMS {
        lines = filled_to(FILLED - 2, "", " ", lines);
    }
    lines.push(format!("default: {name} = {};", literal(0, width)));
    enclosed(
        format!("function {}{name}(input {}{address});", range(width), range(bits)),
        enclosed(format!("case ({address})"), lines, "endcase"),
        "endfunction",
    )
}
