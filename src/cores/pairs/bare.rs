//! A pipe, or one segment of it, alone. Segments chain port to port, like the paper's chips.

use super::dual::DualCell;
use super::one_way::{DecoderCell, EncoderCell};
use super::{BYTES, Pairs};
use crate::hdl::Chain;
use crate::{Design, Direction, Result};

const ITEMS: &str = "\
slot     0 the nilpointer; 1 a pointer; 2 one that must not pair with the next; 3 a flush.
pointer  A byte, or 256 + a cell.";

const ENCODING: &str = "\
Encoding, an item enters and one leaves in every cycle. Feed bytes unmarked. A marked flush empties
each cell, and an unmarked one keeps its pair. New data may follow either at once.";

const DECODING: &str = "\
Decoding, an item moves in each cycle in which the receiver's stop is low. Mark the first pointer of
each pair to be learnt. A flush empties each cell. Tie back_in_taken high at the far end: it gives
the last cell the lead. Nothing here checks a pointer or bounds its length.";

pub fn segment<const P: usize>(core: &Pairs, direction: Direction) -> Result<Design> {
    let (length, last) = (core.segment, BYTES + core.cells - 1);
    let (design, rules) = match direction {
        _ if core.is_dual => (
            Design::unchecked("pipe", move || Chain::new(length, DualCell::<P>::default)),
            format!(
                "After reset, and to change the mode of an idle pipe, raise load for one cycle: with decodes low\n\
                 and the pointer {BYTES}, or with decodes high and the pointer {last}. Data may follow at once.\n\n\
                 {ENCODING}\n\n{DECODING}"
            ),
        ),
        Direction::Encode => (
            Design::unchecked("pipe", move || Chain::new(length, EncoderCell::<P>::default)),
            format!(
                "Tie shared_first_index to {BYTES} plus the cells before this segment.\n\n{ENCODING}"
            ),
        ),
        Direction::Decode => (
            Design::unchecked("pipe", move || Chain::new(length, DecoderCell::<P>::default)),
            format!(
                "Tie shared_first_index to {last} less the cells before this segment.\n\n{DECODING}"
            ),
        ),
    };
    let mut design = design?;
    design.header = format!(
        "These are {length} of its {} cells. reset is synchronous and active high. To chain segments, join\n\
         data_out to the next one's data_in, and any back_in to the next one's back_out.\n\n{ITEMS}\n\n{rules}\n",
        core.cells
    );
    Ok(design)
}
