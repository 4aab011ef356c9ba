//! Encodes a segment at a time, since a run of zero blocks is written where it starts.

use std::io::{BufRead, Read, Write};

use super::super::format::{Format, REMAINDER_OF_SEGMENT, SEGMENT, triangle};
use super::bits::Writer;
use super::predictor::History;
use crate::{Error, Result};
use systole_base::error::{During, READING};

/// One channel's part of a segment, filled to whole blocks with zeros.
struct Part {
    /// The bits of the reference sample, which has a zero in its place among the residuals.
    reference: Option<usize>,
    residuals: Vec<usize>,
}

pub fn encode(format: Format, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut histories = vec![History::new(format); format.channels];
    let (mut writer, mut samples_before) = (Writer::default(), 0);
    for first_block in (0..format.interval).step_by(SEGMENT).cycle() {
        let blocks = SEGMENT.min(format.interval - first_block);
        let samples = read_samples(format, input, blocks * format.group(), samples_before)?;
        let has_reference = first_block == 0 && format.has_references();
        let parts = histories.iter_mut().enumerate();
        let parts: Vec<Part> = parts
            .map(|(channel, history)| predict(format, &samples, channel, has_reference, history))
            .collect();
        write_segment(format, &parts, blocks, &mut writer);
        writer.drain(output)?;
        samples_before += samples.len();
        if samples.len() < blocks * format.group() {
            break;
        }
    }
    writer.align();
    writer.drain(output)
}

/// The next `count` samples, or all that are left.
fn read_samples(
    Format { sample: kind, .. }: Format,
    input: &mut dyn BufRead,
    count: usize,
    samples_before: usize,
) -> Result<Vec<i64>> {
    let (mut bytes, width) = (Vec::new(), kind.bytes());
    input.take((count * width) as u64).read_to_end(&mut bytes).during(READING)?;
    let samples: Vec<i64> = bytes.chunks_exact(width).map(|bytes| kind.read(bytes)).collect();
    if let Some(at) = samples.iter().position(|sample| !kind.range().contains(sample)) {
        let (sample, byte) = (samples[at], (samples_before + at) * width);
        return Err(Error::Data(format!("the sample at byte {byte} is {sample}, outside {kind}")));
    }
    match bytes.len() % width {
        0 => Ok(samples),
        rest => Err(Error::Data(format!(
            "the input ends inside a sample: the last has {rest} of its {width} bytes"
        ))),
    }
}

fn predict(
    format: Format,
    samples: &[i64],
    channel: usize,
    has_reference: bool,
    history: &mut History,
) -> Part {
    let mut own = samples.iter().copied().skip(channel).step_by(format.channels);
    let mut part = Part { reference: None, residuals: Vec::new() };
    if has_reference {
        let reference = own.next().unwrap_or(0);
        history.restart(reference);
        part = Part { reference: Some(reference as usize & format.largest()), residuals: vec![0] };
    }
    part.residuals.extend(own.map(|sample| history.residual(sample)));
    part.residuals.resize(samples.len().div_ceil(format.group()) * format.block, 0);
    part
}

/// The segment has `blocks` blocks of each channel, unless the input ends before that.
fn write_segment(format: Format, parts: &[Part], blocks: usize, writer: &mut Writer) {
    let is_zero = |block: &[usize]| block.iter().all(|residual| *residual == 0);
    // For each channel, the first block that no CDS covers yet.
    let mut uncovered = vec![0; parts.len()];
    for at in 0..parts[0].residuals.len() / format.block {
        for (part, uncovered) in parts.iter().zip(&mut uncovered).filter(|(_, next)| **next <= at) {
            let rest = &part.residuals[at * format.block..];
            let reference = part.reference.filter(|_| at == 0);
            let run = rest.chunks(format.block).take_while(|block| is_zero(block)).count();
            *uncovered = at + run.max(1);
            match run {
                0 => write_block(format, reference, &rest[..format.block], writer),
                _ => write_run(format, reference, run_code(run, *uncovered == blocks), writer),
            }
        }
    }
}

fn write_reference(format: Format, reference: Option<usize>, writer: &mut Writer) {
    if let Some(reference) = reference {
        writer.put(reference, format.sample.bits);
    }
}

/// The unary code for a run of `blocks` zero blocks.
pub fn run_code(blocks: usize, ends_segment: bool) -> usize {
    match blocks {
        ..=REMAINDER_OF_SEGMENT => blocks - 1,
        _ if ends_segment => REMAINDER_OF_SEGMENT,
        _ => blocks,
    }
}

pub fn write_run(format: Format, reference: Option<usize>, code: usize, writer: &mut Writer) {
    writer.put(0, format.id_bits() + 1);
    write_reference(format, reference, writer);
    writer.put_unary(code);
}

pub fn write_uncoded(
    format: Format,
    reference: Option<usize>,
    coded: &[usize],
    writer: &mut Writer,
) {
    writer.put(format.uncoded_id(), format.id_bits());
    write_reference(format, reference, writer);
    coded.iter().for_each(|value| writer.put(*value, format.sample.bits));
}

pub fn write_pairs(
    format: Format,
    reference: Option<usize>,
    codes: impl Iterator<Item = usize>,
    writer: &mut Writer,
) {
    writer.put(1, format.id_bits() + 1);
    write_reference(format, reference, writer);
    codes.for_each(|code| writer.put_unary(code));
}

pub fn write_split(
    format: Format,
    reference: Option<usize>,
    k: usize,
    coded: &[usize],
    writer: &mut Writer,
) {
    writer.put(k + 1, format.id_bits());
    write_reference(format, reference, writer);
    coded.iter().for_each(|value| writer.put_unary(value >> k));
    coded.iter().for_each(|value| writer.put(*value, k));
}

/// Writes the block in its shortest option. Of equal ones the standard takes no compression, then
/// the second extension, then the smallest split.
fn write_block(format: Format, reference: Option<usize>, block: &[usize], writer: &mut Writer) {
    let (coded, bits) = (&block[usize::from(reference.is_some())..], format.sample.bits);
    // A pair with a sum this large loses anyway, and a larger one could overflow.
    let pairs = block.chunks(2).map(|pair| triangle((pair[0] + pair[1]).min(1 << 16)) + pair[1]);
    let uncoded_length = coded.len() * bits;
    let pairs_length = 1 + pairs.clone().map(|code| code + 1).sum::<usize>();
    let split_length = |k: usize| coded.iter().map(|value| (value >> k) + 1 + k).sum::<usize>();
    let best_split = (0..format.splits()).map(|k| (split_length(k), k)).min();
    let (split_length, k) = best_split.unwrap_or((usize::MAX, 0));

    if uncoded_length <= pairs_length.min(split_length) {
        write_uncoded(format, reference, coded, writer);
    } else if pairs_length <= split_length {
        write_pairs(format, reference, pairs, writer);
    } else {
        write_split(format, reference, k, coded, writer);
    }
}
