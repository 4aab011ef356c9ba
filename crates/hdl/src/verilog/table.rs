//! A ROM, as a function: `always @*` would never run if the address never changed.

use std::collections::BTreeMap;

use super::layout::{enclosed, filled};
use super::logic::{literal, range};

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
    let mut items = Vec::new();
    for (word, addresses) in arms {
        for at in &addresses {
            let is_last = addresses.last() == Some(at);
            let rest =
                if is_last { format!(": {name} = {};", literal(word, width)) } else { ",".into() };
            items.push(literal(*at as u64, bits) + &rest);
        }
    }
    items.push(format!("default: {name} = {};", literal(0, width)));
    enclosed(
        format!("function {}{name}(input {}{address});", range(width), range(bits)),
        enclosed(format!("case ({address})"), filled("", " ", items), "endcase"),
        "endfunction",
    )
}
