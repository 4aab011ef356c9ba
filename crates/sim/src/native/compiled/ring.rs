//! Keeps a steady edge's delay lines in a ring buffer. Its window moves down a word at each edge, so
//! a value passes from stage to stage without being copied.

use std::collections::{HashMap, HashSet};

use super::arena::{Address, Arena, Base};
use super::program::{Program, Step, Store};

/// The edges for which there is room. After them the ring must be entered again.
pub const RING_EDGES: usize = 1024;

pub struct Ring {
    /// Where the window is on entry.
    pub start: usize,
    /// Copies the delay lines to the present bank.
    pub flush: Program,
}

/// Makes `enter` copy the delay lines to a ring, and `edge` use them there. Other routines read the
/// registers that are `shown`, so those stay in their bank.
pub fn ring(
    edge: &mut Program,
    enter: &mut Program,
    shown: &HashSet<Address>,
    arena: &mut Arena,
) -> Ring {
    let (mut flush, mut words) = (Program::default(), 0);
    let mut moved: HashMap<Address, Address> = HashMap::new();
    let sizes: HashMap<Address, usize> =
        edge.stores.iter().map(|store| (store.to.now(), store.size)).collect();
    for line in delay_lines(edge, shown, &sizes) {
        // The word before a line takes the value that enters it.
        words += 1;
        for home in line {
            let slot = Address { base: Base::Ring, offset: 8 * words as isize };
            enter.copy(sizes[&home], home, slot);
            flush.copy(sizes[&home], slot, home);
            moved.insert(home, slot);
            words += 1;
        }
    }
    for step in &mut edge.steps {
        if let Step::Word(home) = step {
            *home = *moved.get(home).unwrap_or(home);
        }
    }
    for Store { to, .. } in &mut edge.stores {
        *to = moved.get(&to.now()).map_or(*to, |slot| slot.plus(-8));
    }
    edge.stores.retain(|store| edge.steps[store.value] != Step::Word(store.to));
    let lowest = arena.place(8, &vec![0; 8 * (RING_EDGES + words)]);
    Ring { start: lowest.offset as usize + 8 * RING_EDGES, flush }
}

/// Rows of registers in which each takes the value of the one before.
fn delay_lines(
    edge: &Program,
    shown: &HashSet<Address>,
    sizes: &HashMap<Address, usize>,
) -> Vec<Vec<Address>> {
    let stores = || edge.stores.iter().map(|store| (store.to.now(), edge.steps[store.value]));
    let members: HashSet<Address> =
        stores().map(|store| store.0).filter(|home| !shown.contains(home)).collect();
    let mut followers: HashMap<Address, Address> = HashMap::new();
    for (home, next) in stores().filter(|store| members.contains(&store.0)) {
        if let Step::Word(source) = next
            && members.contains(&source)
            && sizes[&source] == sizes[&home]
        {
            followers.entry(source).or_insert(home);
        }
    }
    let followed: HashSet<Address> = followers.values().copied().collect();
    let heads = stores().map(|store| store.0);
    let heads = heads.filter(|home| followers.contains_key(home) && !followed.contains(home));
    let line = |head| std::iter::successors(Some(head), |home| followers.get(home).copied());
    heads.map(|head| line(head).collect()).collect()
}
