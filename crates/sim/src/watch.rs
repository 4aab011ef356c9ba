//! Follows the transfers of a run: counts them, and reports a broken rule or a hang.

use crate::Design;
use crate::traffic::Beat;

/// Cycles without a transfer, though the driver is willing, after which a core has hung.
const SILENT_CYCLES: u64 = 100_000;
/// Beats out without a beat in, after which a core has run away.
const UNPROMPTED_BEATS: u64 = 1 << 22;
/// The cycles that each of those beats may take, so that a core that gives endless beats slowly is
/// stopped too.
const SLOWEST_BURST: u64 = 8;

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
    #[doc(hidden)]
    pub trace: u64,
}

impl Report {
    /// This run and `next`, one after the other.
    pub(crate) fn then(&self, next: &Self) -> Self {
        Self {
            input_bytes: self.input_bytes + next.input_bytes,
            output_bytes: self.output_bytes + next.output_bytes,
            failed_packets: self.failed_packets + next.failed_packets,
            cycles: self.cycles + next.cycles,
            latency: if self.cycles == 0 { next.latency } else { self.latency },
            input_cycles: self.cycles + next.input_cycles,
            seconds: self.seconds + next.seconds,
            trace: self.trace.rotate_left(7) ^ next.trace,
        }
    }
}

#[derive(Default)]
pub struct Watch<const W: usize> {
    pub report: Report,
    first_input: Option<u64>,
    has_output: bool,
    packets_begun: u64,
    packets_in: u64,
    packets_out: u64,
    /// The beat shown last cycle, if it was not taken.
    held: Option<Beat<W>>,
    silent: u64,
    patience: u64,
    burst: u64,
    unprompted: u64,
    /// The cycles that it has been free to use since it last took a beat.
    unfed: u64,
}

impl<const W: usize> Watch<W> {
    pub fn new(design: &Design) -> Self {
        let (patience, burst) = (SILENT_CYCLES + design.patience, UNPROMPTED_BEATS + design.burst);
        Self { patience, burst, ..Self::default() }
    }

    pub fn owed(&self) -> u64 {
        self.packets_in.saturating_sub(self.packets_out)
    }

    #[inline]
    pub fn cycle(
        &mut self,
        cycle: u64,
        taken: Option<Beat<W>>,
        shown: Option<Beat<W>>,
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
            (self.silent, self.unprompted, self.unfed) = (0, 0, 0);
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
            let flags = flags.iter().fold(0, |bits, flag| bits << 1 | u64::from(*flag));
            let flags = flags << 7 | u64::from(beat.keep.trailing_ones());
            let mixed =
                (self.report.trace ^ (cycle << 16 | flags)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.report.trace =
                beat.data.iter().fold(mixed, |hash, word| hash.rotate_left(23) ^ word);
        }
        Ok(())
    }

    pub fn symptom(&mut self, has_input: bool, offered: bool, ready: bool) -> Option<String> {
        let is_free = ready && (offered || !has_input);
        self.silent += u64::from(is_free);
        self.unfed += u64::from(is_free);
        if self.unprompted > self.burst {
            return Some(format!("it has given {} beats since it last took one", self.burst));
        }
        if self.unfed > self.patience + SLOWEST_BURST * self.burst {
            return Some(format!(
                "it has given beats for {} cycles since it last took one",
                self.unfed
            ));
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
