//! What the shared code and the datasheet say of this core.

use super::encoder::waiting_residuals;
use super::format::{Format, Predictor, SEGMENT};
use super::{Ccsds121, header};
use crate::cores::bounds::{Limit, Promises};
use crate::cores::catalogue::Facts;

/// More than the cycles that a sample takes through either direction, apart from its waits for others.
const PIPELINE_CYCLES: usize = 40;
/// The cycles of a packet's end, in the encoder and in the decoder.
const END_CYCLES: [usize; 2] = [4, 12];
/// The most bits of code stream that a decoder holds before it has scanned them.
const HELD_BITS: usize = 2048;

fn promises(Ccsds121 { format, bus }: Ccsds121) -> Promises {
    let (bytes, group) = (format.sample.bytes(), format.group());
    // No block is longer than with no compression.
    let block_bits = format.id_bits() + format.block * format.sample.bits;
    let group_bytes = (format.channels * block_bits) as f64 / 8.0;
    let transposed = if format.channels > 1 { 2 * group } else { 0 };
    let latency = [waiting_residuals(format), 2 * format.block]
        .map(|waits| waits + transposed + PIPELINE_CYCLES);
    let [encoding, decoding] =
        END_CYCLES.map(|end| Limit::new(1.0 / bytes as f64, (group - 1 + end) as f64));
    // An encoder holds the trailers of only two packets.
    let shortest = if format.is_framed { latency[0] * bytes } else { 0 };
    Promises {
        cycles: [encoding.counting_at_least(shortest), decoding],
        latency,
        compressed: Limit::new(group_bytes / (group * bytes) as f64, group_bytes + 1.0),
        has_bursts: bus < 2 * bytes,
        ..Promises::default()
    }
}

fn format_text(format: Format) -> String {
    let Format { sample, block, interval, channels, .. } = format;
    let stream = match (format.predictor, channels) {
        (Predictor::Linear, 1) => {
            "CCSDS 121.0-B-3's, with a predictor that the standard lacks".into()
        }
        (_, 1) => "that of CCSDS 121.0-B-3".into(),
        _ => format!("the coded data sets of CCSDS 121.0-B-3 for {channels} channels in turn"),
    };
    let ending = match format.is_framed {
        true => "A packet may have any number of samples, and just those come back.",
        false => {
            "A short last block is filled with residuals of zero, which the decoder gives as samples."
        }
    };
    format!(
        "A beat is one sample of {sample}, little-endian. The code stream is {stream}: blocks of \
         {block} samples, and intervals of {interval} blocks. {ending}"
    )
}

pub fn of(core: Ccsds121) -> Facts {
    let format = core.format;
    let group_bytes = format.group() * format.sample.bytes();
    let encoder = format!(
        "A row of {} identical cells adds up the cost of each code option, and each block takes the \
         shortest. It takes a sample in every cycle.",
        format.splits() + 1
    );
    let decoder = "A scanner finds the parts of each block while the one before is decoded. It gives a \
        sample in every cycle, unless a block has unary codes far longer than its shortest option's.";
    Facts {
        header: header(format),
        sample: format.sample,
        block: format.group(),
        size: group_bytes,
        period: format.segment() * group_bytes,
        patience: waiting_residuals(format) as u64,
        // The shortest code for a whole segment has seven bits.
        burst: (HELD_BITS / 7 * SEGMENT * format.group()) as u64,
        circuit: [encoder, decoder.into()],
        format: format_text(format),
        promises: promises(core),
        ..Facts::default()
    }
}
