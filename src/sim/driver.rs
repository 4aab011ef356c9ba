//! Drives a stream core: offers packets, takes its output, and holds it to the AXI4-Stream rules.

use std::io::{BufWriter, Read, Write};
use std::time::Instant;

use super::traffic::{Beat, Packet, beats_of};
use super::{Simulator, find};
use crate::error::During;
use crate::hdl::graph::mask;
use crate::random::Random;
use crate::{Error, Result};

/// Cycles without a transfer, though the driver is willing, after which a core has hung.
const SILENT_CYCLES: u64 = 100_000;
/// Beats out without a beat in, after which a core has run away.
const UNPROMPTED_BEATS: u64 = 1 << 22;
/// Cycles watched after the last packet, for output that should not come.
const DRAIN_CYCLES: u64 = 16;

/// What a run measured.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Bytes into the core.
    pub input_bytes: u64,
    /// Bytes out of it.
    pub output_bytes: u64,
    /// Packets that came out flagged with `m_axis_tuser`.
    pub failed_packets: u64,
    /// Cycles from the first beat in to the last beat out, both counted.
    pub cycles: u64,
    /// Cycles from the first beat in to the first beat out.
    pub latency: u64,
    /// Cycles from the first beat in to the last beat in, both counted.
    pub input_cycles: u64,
    /// Time spent in the clock loop.
    pub seconds: f64,
    /// A hash of every transfer and its cycle, for comparing runs of one build.
    pub(crate) trace: u64,
}

/// Where the stream ports are among the design's.
struct Pins {
    /// `rst`, `s_axis_tdata`, `_tkeep`, `_tvalid`, `_tlast`, `m_axis_tready`.
    inputs: [usize; 6],
    /// `s_axis_tready`, `m_axis_tdata`, `_tkeep`, `_tvalid`, `_tlast`, `_tuser`.
    outputs: [usize; 6],
    input_lanes: u32,
    output_lanes: u32,
}

/// One side's stalls: spells of full rate, of short pauses and of long ones.
#[derive(Default)]
struct Pace {
    /// Of 16 cycles, how many stall in this spell.
    stalled: usize,
    left: usize,
}

impl Pace {
    fn willing(&mut self, random: Option<&mut Random>) -> bool {
        let Some(random) = random else { return true };
        if self.left == 0 {
            self.stalled = [0, 0, 0, 2, 8, 8, 14, 16][random.below(8)];
            // A rare spell is long enough to fill or drain the deepest FIFO.
            let longest = if random.below(16) == 0 { 1200 } else { 40 };
            self.left = 1 + random.below(longest);
        }
        self.left -= 1;
        random.below(16) >= self.stalled
    }
}

impl Simulator {
    /// From now on, stalls both sides at random, and puts noise on the input while it is not valid.
    pub fn stall(&mut self, seed: u64) {
        self.stalls = Some(Random::new(seed));
    }

    /// Holds a stream core's `rst` high for two cycles. A first run does this by itself.
    pub fn reset(&mut self) -> Result<()> {
        let pins = self.pins()?;
        self.inputs.fill(0);
        self.inputs[pins.inputs[0]] = 1;
        self.settled = false;
        self.step()?;
        self.step()?;
        self.inputs[pins.inputs[0]] = 0;
        Ok(())
    }

    /// Offers `packets` back to back, and returns the packets that come out.
    pub fn push<P: AsRef<[u8]>>(&mut self, packets: &[P]) -> Result<(Vec<Packet>, Report)> {
        if self.design.host.is_some() {
            return self.push_singly(packets);
        }
        let lanes = self.input_lanes()?;
        let beats = packets.iter().flat_map(|packet| beats_of(packet.as_ref(), lanes));
        self.push_beats(beats, None)
    }

    /// The bytes that enter in a cycle once the buffers are full, if `packets` come again and again.
    pub(crate) fn steady_rate(&mut self, packets: &[Vec<u8>]) -> Result<f64> {
        let once = self.push(packets)?.1;
        let twice = self.push(&[packets, packets].concat())?.1;
        Ok((once.input_bytes as f64 / twice.cycles.saturating_sub(once.cycles) as f64).min(1.0))
    }

    fn push_singly<P: AsRef<[u8]>>(&mut self, packets: &[P]) -> Result<(Vec<Packet>, Report)> {
        let (mut results, mut total) = (Vec::new(), Report::default());
        for packet in packets {
            let mut bytes = Vec::new();
            let report = self.stream(packet.as_ref(), &mut bytes)?;
            results.push(Packet { bytes, failed: report.failed_packets > 0 });
            total = Report {
                input_bytes: total.input_bytes + report.input_bytes,
                output_bytes: total.output_bytes + report.output_bytes,
                failed_packets: total.failed_packets + report.failed_packets,
                cycles: total.cycles + report.cycles,
                latency: if total.cycles == 0 { report.latency } else { total.latency },
                input_cycles: total.cycles + report.input_cycles,
                seconds: total.seconds + report.seconds,
                trace: total.trace.rotate_left(7) ^ report.trace,
            };
        }
        Ok((results, total))
    }

    /// As `push`, but of any beats, and given up after `cycles` if there is such a limit.
    pub(crate) fn push_beats(
        &mut self,
        mut beats: impl Iterator<Item = Result<Beat>>,
        cycles: Option<u64>,
    ) -> Result<(Vec<Packet>, Report)> {
        let (mut packets, mut bytes) = (Vec::new(), Vec::new());
        let report = self.drive(&mut beats, cycles, &mut |beat| {
            bytes.extend(beat.bytes());
            if beat.last {
                packets.push(Packet { bytes: std::mem::take(&mut bytes), failed: beat.user });
            }
            Ok(())
        })?;
        Ok((packets, report))
    }

    /// Streams all of `input` through as one packet, in bounded memory.
    pub fn stream(&mut self, mut input: impl Read, mut output: impl Write) -> Result<Report> {
        if let Some(host) = self.design.host.clone() {
            return host.run(self, &mut input, &mut output);
        }
        const ACTION: &str = "cannot write the output";
        let mut output = BufWriter::new(output);
        let mut beats = beats_of(input, self.input_lanes()?);
        let report = self.drive(&mut beats, None, &mut |beat| {
            // A copy of one byte needs no call.
            beat.bytes().try_for_each(|byte| output.write_all(&[byte])).during(ACTION)
        })?;
        output.flush().during(ACTION)?;
        Ok(report)
    }

    /// The bytes of a beat in.
    pub(crate) fn input_lanes(&self) -> Result<u32> {
        Ok(self.pins()?.input_lanes)
    }

    fn pins(&self) -> Result<Pins> {
        let all = |ports: &[crate::Port], names: [&str; 6]| {
            let mut found = [0; 6];
            for (index, name) in found.iter_mut().zip(names) {
                *index = find(ports, "port", name).map_err(|_| {
                    Error::Usage(format!(
                        "`{}` is not a stream core: it has no `{name}`",
                        self.design.name()
                    ))
                })?;
            }
            Ok(found)
        };
        let inputs = [
            "rst",
            "s_axis_tdata",
            "s_axis_tkeep",
            "s_axis_tvalid",
            "s_axis_tlast",
            "m_axis_tready",
        ];
        let outputs = [
            "s_axis_tready",
            "m_axis_tdata",
            "m_axis_tkeep",
            "m_axis_tvalid",
            "m_axis_tlast",
            "m_axis_tuser",
        ];
        let (inputs, outputs) =
            (all(&self.input_ports, inputs)?, all(&self.output_ports, outputs)?);
        let input_lanes = self.input_ports[inputs[1]].width / 8;
        let output_lanes = self.output_ports[outputs[1]].width / 8;
        let keeps = (self.input_ports[inputs[2]].width, self.output_ports[outputs[2]].width);
        if keeps != (input_lanes, output_lanes) {
            return Err(Error::Usage(
                "each `tkeep` must have a bit for each byte of its `tdata`".into(),
            ));
        }
        Ok(Pins { inputs, outputs, input_lanes, output_lanes })
    }

    fn drive(
        &mut self,
        beats: &mut dyn Iterator<Item = Result<Beat>>,
        limit: Option<u64>,
        receive: &mut dyn FnMut(Beat) -> Result<()>,
    ) -> Result<Report> {
        let pins = self.pins()?;
        if self.cycle == 0 {
            self.reset()?;
        }
        let (started, origin) = (Instant::now(), self.cycle);
        let (mut source, mut sink) = (Pace::default(), Pace::default());
        let mut watch = Watch {
            patience: SILENT_CYCLES + self.design.patience,
            burst: UNPROMPTED_BEATS + self.design.burst,
            ..Watch::default()
        };
        let (mut next, mut offered) = (beats.next().transpose()?, false);
        let mut drained = 0;
        while drained < DRAIN_CYCLES && Some(self.cycle - origin) != limit {
            let cycle = self.cycle - origin;
            offered = next.is_some() && (offered || source.willing(self.stalls.as_mut()));
            let ready = sink.willing(self.stalls.as_mut());
            self.offer(&pins, next.filter(|_| offered), ready);
            self.settle()?;
            let broke = |rule: &str| Error::Protocol { cycle, rule: rule.into() };
            let (accepts, shown) = self.observe(&pins).map_err(broke)?;
            let taken = next.filter(|_| offered && accepts);
            watch.cycle(cycle, taken, shown, ready).map_err(broke)?;
            if let Some(symptom) = watch.symptom(next.is_some(), offered, ready) {
                return Err(Error::Hang { cycle, symptom });
            }
            if let Some(beat) = shown.filter(|_| ready) {
                receive(beat)?;
            }
            if taken.is_some() {
                (next, offered) = (beats.next().transpose()?, false);
            }
            self.step()?;
            drained += u64::from(next.is_none() && watch.owed() == 0);
        }
        // Whoever steps the clock next starts from an idle bus.
        self.inputs.fill(0);
        Ok(Report { seconds: started.elapsed().as_secs_f64(), ..watch.report })
    }

    fn offer(&mut self, pins: &Pins, beat: Option<Beat>, ready: bool) {
        let noise = self.stalls.as_mut().map_or(0, Random::word);
        let (all_data, all_keep) = (mask(8 * pins.input_lanes), mask(pins.input_lanes));
        let values = match beat {
            // Lanes that are not kept carry noise too.
            Some(Beat { data, keep, last, .. }) => [
                0,
                data | (noise & all_data & !mask(8 * (64 - keep.leading_zeros()))),
                keep,
                1,
                last.into(),
                ready.into(),
            ],
            None => [0, noise & all_data, (noise >> 48) & all_keep, 0, noise >> 63, ready.into()],
        };
        pins.inputs.iter().zip(values).for_each(|(pin, value)| self.inputs[*pin] = value);
        self.settled = false;
    }

    /// Whether the core is ready, and the beat that it shows. The error is a broken rule.
    fn observe(&self, pins: &Pins) -> std::result::Result<(bool, Option<Beat>), &'static str> {
        let pin = |index: usize| self.outputs[pins.outputs[index]];
        let [ready, data, keep, valid, last, user] =
            [pin(0), pin(1), pin(2), pin(3), pin(4), pin(5)];
        let (ready, valid) = ready.zip(valid).ok_or("`tready` or `tvalid` is unknown (X)")?;
        if valid == 0 {
            return Ok((ready == 1, None));
        }
        let (Some(data), Some(keep), Some(last), Some(user)) = (data, keep, last, user) else {
            return Err("a valid output is unknown (X)");
        };
        let beat = Beat { data, keep, last: last == 1, user: user == 1 };
        if keep & keep.wrapping_add(1) != 0 {
            Err("`m_axis_tkeep` has a gap")
        } else if !beat.last && keep != mask(pins.output_lanes) {
            Err("a beat other than the last is short")
        } else if !beat.last && beat.user {
            Err("`m_axis_tuser` is high on a beat other than the last")
        } else {
            Ok((ready == 1, Some(beat)))
        }
    }
}

/// Follows the transfers of a run.
#[derive(Default)]
struct Watch {
    report: Report,
    first_input: Option<u64>,
    has_output: bool,
    packets_begun: u64,
    packets_in: u64,
    packets_out: u64,
    /// The beat shown last cycle, if it was not taken.
    held: Option<Beat>,
    silent: u64,
    patience: u64,
    burst: u64,
    unprompted: u64,
}

impl Watch {
    fn owed(&self) -> u64 {
        self.packets_in.saturating_sub(self.packets_out)
    }

    #[inline]
    fn cycle(
        &mut self,
        cycle: u64,
        taken: Option<Beat>,
        shown: Option<Beat>,
        ready: bool,
    ) -> std::result::Result<(), &'static str> {
        if self.held.is_some() && self.held != shown {
            return Err("its output changed while stalled");
        }
        self.held = shown.filter(|_| !ready);
        if let Some(beat) = taken {
            self.report.input_bytes += u64::from(beat.keep.trailing_ones());
            self.report.input_cycles = cycle + 1 - *self.first_input.get_or_insert(cycle);
            self.packets_begun = self.packets_in + 1;
            self.packets_in += u64::from(beat.last);
            (self.silent, self.unprompted) = (0, 0);
        }
        if shown.is_some() && self.packets_out == self.packets_begun {
            return Err("it gives output for a packet that it has not been given");
        }
        if let Some(beat) = shown.filter(|_| ready) {
            let elapsed = cycle - self.first_input.unwrap_or(0);
            if !std::mem::replace(&mut self.has_output, true) {
                self.report.latency = elapsed;
            }
            self.report.cycles = elapsed + 1;
            self.report.output_bytes += u64::from(beat.keep.trailing_ones());
            self.report.failed_packets += u64::from(beat.user);
            self.packets_out += u64::from(beat.last);
            (self.silent, self.unprompted) = (0, self.unprompted + 1);
        }
        if taken.is_some() || shown.is_some() {
            let beat = shown.unwrap_or_default();
            let flags = [taken.is_some(), shown.is_some(), beat.last, beat.user];
            let flags = flags.iter().fold(beat.keep, |bits, flag| bits << 1 | u64::from(*flag));
            let mixed =
                (self.report.trace ^ (cycle << 16 | flags)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.report.trace = mixed.rotate_left(23) ^ beat.data;
        }
        Ok(())
    }

    fn symptom(&mut self, has_input: bool, offered: bool, ready: bool) -> Option<String> {
        self.silent += u64::from(ready && (offered || !has_input));
        if self.unprompted > self.burst {
            return Some(format!("it has given {} beats since it last took one", self.burst));
        }
        (self.silent > self.patience).then(|| {
            let waiting = if has_input {
                "takes no input and gives no output"
            } else {
                "does not end its output"
            };
            let Report { input_bytes, output_bytes, .. } = self.report;
            format!(
                "for {} cycles it {waiting}, after {input_bytes} bytes in and {output_bytes} out",
                self.patience
            )
        })
    }
}
