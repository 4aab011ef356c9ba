//! Random code streams, in which a block takes any option and not just the shortest.

use super::super::format::{Format, REMAINDER_OF_SEGMENT, SEGMENT, triangle};
use super::bits::Writer;
use super::encoder::{run_code, write_pairs, write_run, write_split, write_uncoded};
use crate::Result;
use crate::cores::foreign::Chooser;

/// The halves of a pair are below this, so that the decoders take its code.
const PAIR_HALVES: usize = 8;
/// A split leaves up to this many bits of a residual to its unary code.
const UNARY_BITS: usize = 8;

/// A code stream that stands for about `length` bytes.
pub fn foreign_stream(format: Format, chooser: &mut Chooser, length: usize) -> Result<Vec<u8>> {
    let groups = length.div_ceil(format.group() * format.sample.bytes());
    // For each channel, the first block that no CDS covers yet.
    let (mut uncovered, mut writer) = (vec![0; format.channels], Writer::default());
    for group in 0..groups {
        let at = group % format.interval;
        let left = (SEGMENT - at % SEGMENT).min(format.interval - at);
        for uncovered in uncovered.iter_mut().filter(|next| **next <= group) {
            let has_reference = at == 0 && format.has_references();
            let reference = has_reference.then(|| chooser.random.below(format.largest() + 1));
            *uncovered = group + 1;
            if chooser.one_in(5) {
                let blocks = (1 + chooser.random.skewed(SEGMENT)).min(left).min(groups - group);
                write_run(format, reference, any_run_code(chooser, blocks, left), &mut writer);
                *uncovered = group + blocks;
            } else {
                write_any_block(format, chooser, reference, &mut writer);
            }
        }
    }
    let mut coded = Vec::new();
    writer.align();
    writer.drain(&mut coded).map(|()| coded)
}

/// A code for a run of `blocks`, when the segment has `left` more.
fn any_run_code(chooser: &mut Chooser, blocks: usize, left: usize) -> usize {
    if chooser.errs() {
        run_code(left + 1, false)
    } else if blocks == left && (blocks == SEGMENT || chooser.one_in(2)) {
        REMAINDER_OF_SEGMENT
    } else {
        run_code(blocks, false)
    }
}

fn write_any_block(
    format: Format,
    chooser: &mut Chooser,
    reference: Option<usize>,
    writer: &mut Writer,
) {
    // The ID 0 is the second extension's.
    let id = match chooser.random.below(4) {
        0 => 0,
        1 => format.uncoded_id(),
        _ => chooser.random.below(format.uncoded_id()),
    };
    let limit = match id {
        0 => 1 + chooser.random.below(PAIR_HALVES),
        _ if id == format.uncoded_id() => usize::MAX,
        _ => 1 << (id - 1 + chooser.random.skewed(UNARY_BITS + 1)),
    };
    let limit = limit.min(format.largest() + 1);
    let mut block: Vec<usize> = (0..format.block).map(|_| chooser.random.below(limit)).collect();
    if limit > format.largest() && chooser.errs() {
        block[chooser.random.below(format.block)] = limit;
    }
    if reference.is_some() {
        block[0] = 0;
    }
    let coded = &block[usize::from(reference.is_some())..];
    if id == 0 {
        let pairs = block.chunks(2).map(|pair| triangle(pair[0] + pair[1]) + pair[1]);
        write_pairs(format, reference, pairs, writer);
    } else if id == format.uncoded_id() {
        write_uncoded(format, reference, coded, writer);
    } else {
        write_split(format, reference, id - 1, coded, writer);
    }
}
