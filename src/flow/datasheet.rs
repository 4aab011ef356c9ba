//! A core's one-page datasheet. Its timing is simulated, not claimed.

use super::samples::{Samples, signal, text};
use crate::{Core, Design, Direction, Engine, Port, Report, Result, Simulator, template};
use systole_base::random::Random;

/// The least bytes of the packets that the rates are measured on.
const LONG: usize = 2048;
/// The bytes of the packets that the pause is measured on.
const SHORT: usize = 64;

fn meaning(port: &str) -> &'static str {
    match port.trim_start_matches("s_axis_").trim_start_matches("m_axis_") {
        "rst" => "synchronous, active high; hold it for two cycles",
        "sync" => "a rising edge pushes out all that has entered, and keeps the dictionary",
        "tdata" => "the first byte is lowest",
        "tkeep" => {
            "a bit for each byte; only a last beat may be short, and an empty beat carries nothing"
        }
        "tlast" => "ends a packet",
        "tuser" => "1 on the last beat of a packet that failed; discard that packet",
        _ => "a beat moves when `tvalid` and `tready` are both high",
    }
}

fn run(
    core: &Core,
    direction: Direction,
    design: &Design,
    packets: Vec<Vec<u8>>,
) -> Result<Report> {
    Ok(Simulator::new(design, Engine::Native)?
        .push(Samples::of(core, packets)?.ends(direction).0)?
        .1)
}

/// The cycles for each byte of a packet's second half, which costs no latency and no frame; and the latency.
fn pace(
    core: &Core,
    direction: Direction,
    design: &Design,
    bytes: impl Fn(usize) -> Vec<u8>,
) -> Result<(f64, u64)> {
    let facts = core.facts();
    let long = if facts.is_standard { facts.period } else { LONG.next_multiple_of(facts.size) };
    let long = long.min(facts.longest_packet / 2);
    let [half, whole] =
        [long, 2 * long].map(|length| run(core, direction, design, vec![bytes(length)]));
    let (half, whole) = (half?, whole?);
    Ok((whole.cycles.saturating_sub(half.cycles) as f64 / long as f64, whole.latency))
}

impl Core {
    /// The uncompressed bytes that one direction moves in a cycle, simulated on English text.
    pub fn bytes_per_cycle(&self, direction: Direction) -> Result<f64> {
        let design = self.design(direction)?;
        let (cycles, _) = pace(self, direction, &design, |length| text(self, length))?;
        // The difference of two runs can be shorter than a port allows.
        let ports = if direction == Direction::Encode { design.inputs() } else { design.outputs() };
        let lanes =
            ports.iter().find(|port| port.name.ends_with("tkeep")).map_or(1, |keep| keep.width);
        Ok((1.0 / cycles).min(lanes.into()))
    }
}

/// A wide core's small fractions get another digit.
fn cycles_a_byte(cycles: f64) -> String {
    format!("{cycles:.0$}", if cycles < 0.5 { 3 } else { 2 })
}

pub fn text_of(core: &Core, direction: Direction, design: &Design) -> Result<String> {
    let (facts, run) =
        (core.facts(), |packets: Vec<Vec<u8>>| run(core, direction, design, packets));
    let (on_text, latency) = pace(core, direction, design, |length| text(core, length))?;
    let (on_noise, _) =
        pace(core, direction, design, |length| Random::new(5).bytes(length, facts.alphabet))?;
    let (on_samples, _) = pace(core, direction, design, |length| signal(core, length))?;
    let short = |count: usize| run(vec![text(core, SHORT); count]).map(|report| report.cycles);
    let period = (short(24)? - short(8)?) as f64 / 16.0;

    let mut ports = String::from("| `clk` | in | 1 | the only clock |\n");
    for (way, list) in [("in", design.inputs()), ("out", design.outputs())] {
        for port in list {
            ports += &format!(
                "| `{}` | {way} | {} | {} |\n",
                port.name,
                port.width,
                meaning(&port.name)
            );
        }
    }
    let frame = match core.is_framed() {
        true => {
            "Each packet is a Systole frame: an 8-byte header, the code stream, an end marker, \
                 and the original's length and CRC-32. That adds 21 to 24 bytes."
        }
        false if facts.is_standard => "Each packet is one whole stream of that standard.",
        false => "Each packet is the bare code stream, so most damage to it goes unnoticed.",
    };
    let has_limit = direction == Direction::Encode && facts.longest_packet < usize::MAX;
    let length = match has_limit {
        true => format!("of up to {} bytes", facts.longest_packet),
        false => "of any length".into(),
    };
    let is_wide_keep = |port: &Port| port.name.ends_with("tkeep") && port.width > 1;
    let failures = match direction {
        Direction::Encode if facts.alphabet < 256 => {
            format!("A packet fails if it holds a byte above {}.", facts.alphabet - 1)
        }
        Direction::Encode if facts.sample.has_spare_bits() => format!(
            "A packet fails if it holds a sample outside {}, or a beat with part of a sample.",
            facts.sample
        ),
        Direction::Encode if facts.sample.bytes() > 1 => {
            "A packet fails only if it has a beat with part of a sample.".into()
        }
        Direction::Encode if has_limit => {
            "A packet fails if it is too long, or breaks the rules of `tkeep`.".into()
        }
        Direction::Encode if design.inputs().iter().any(is_wide_keep) => {
            "A packet fails only if its `tkeep` has a hole, or is short before the last beat."
                .into()
        }
        Direction::Encode => "No packet fails: every byte has a code.".into(),
        Direction::Decode if core.is_framed() => {
            "A packet fails if it is damaged, cut short or made for another core.".into()
        }
        Direction::Decode => "A packet fails if it is not a code stream of this core.".into(),
    };
    let options: Vec<String> =
        core.options().map(|(key, value)| format!("`{key}={value}`")).collect();
    Ok(template::fill(
        include_str!("datasheet.md"),
        &[
            ("TOP", &design.name()),
            ("DIRECTION", &direction),
            ("CORE", core),
            ("OPTIONS", &options.join(", ")),
            ("CIRCUIT", &facts.circuit[direction as usize]),
            ("LENGTH", &length),
            ("PORTS", &ports.trim_end()),
            ("TEXT", &cycles_a_byte(on_text)),
            ("NOISE", &cycles_a_byte(on_noise)),
            ("SAMPLES", &cycles_a_byte(on_samples)),
            ("LATENCY", &latency),
            ("SHORT", &SHORT),
            ("PERIOD", &format!("{period:.1}")),
            ("PAUSE", &format!("{:.1}", (period - on_text * SHORT as f64).max(0.0))),
            ("RAM", &design.storage()[1]),
            ("WORST_CASE", &core.worst_case(direction)),
            ("FORMAT", &facts.format),
            ("FRAME", &frame),
            ("FAILURES", &failures),
        ],
    ))
}
