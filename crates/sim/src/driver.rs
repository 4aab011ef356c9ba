//! Drives a stream core: offers packets, takes its output, and holds it to the AXI4-Stream rules.

use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::time::Instant;

use systole_base::error::{During, READING, WRITING};
use systole_base::random::Random;
use systole_base::{Error, Result};
use systole_hdl::graph::mask;

use crate::Simulator;
use crate::ports::Ports;
use crate::traffic::{Beat, Beats, Packet, WIDEST};
use crate::watch::{Report, Watch};

/// Cycles watched after the last packet, for output that should not come.
const DRAIN_CYCLES: u64 = 16;

const INPUTS: [&str; 6] =
    ["s_axis_tdata", "s_axis_tkeep", "rst", "s_axis_tvalid", "s_axis_tlast", "m_axis_tready"];
const OUTPUTS: [&str; 6] = [
    "m_axis_tdata",
    "m_axis_tkeep",
    "s_axis_tready",
    "m_axis_tvalid",
    "m_axis_tlast",
    "m_axis_tuser",
];

/// One side's ports: the lowest word of each of `INPUTS` or `OUTPUTS`, and the bytes of a beat.
struct Pins {
    words: [usize; 6],
    lanes: u32,
}

impl Pins {
    fn new(design: &str, ports: &Ports, names: [&str; 6]) -> Result<Self> {
        let (mut words, mut widths) = ([0; 6], [0; 6]);
        for (at, name) in names.into_iter().enumerate() {
            let missing =
                || Error::Usage(format!("`{design}` is not a stream core: it has no `{name}`"));
            let (port, place) = ports.get(name).ok_or_else(missing)?;
            (words[at], widths[at]) = (place.start, port.width);
        }
        let [data, lanes, ..] = widths;
        if data != 8 * lanes {
            return Err(Error::Usage(
                "each `tkeep` must have a bit for each byte of its `tdata`".into(),
            ));
        }
        if data as usize > 64 * WIDEST {
            return Err(Error::Usage(format!(
                "`{}` has {data} bits; at most {}",
                names[0],
                64 * WIDEST
            )));
        }
        Ok(Self { words, lanes })
    }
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
        let rst = self.pins()?[0].words[2];
        self.inputs.fill(0);
        (self.inputs[rst], self.settled) = (1, false);
        self.step()?;
        self.step()?;
        self.inputs[rst] = 0;
        Ok(())
    }

    /// Offers `packets` back to back, and returns the packets that come out.
    pub fn push<P: AsRef<[u8]>>(&mut self, packets: &[P]) -> Result<(Vec<Packet>, Report)> {
        self.push_slices(&packets.iter().map(P::as_ref).collect::<Vec<_>>())
    }

    fn push_slices(&mut self, packets: &[&[u8]]) -> Result<(Vec<Packet>, Report)> {
        fn beats<const W: usize>(
            packets: &[&[u8]],
            lanes: u32,
        ) -> impl Iterator<Item = Result<Beat<W>>> {
            packets.iter().flat_map(move |packet| Beats::new(*packet, lanes, u64::MAX))
        }
        if self.design.host.is_some() {
            return self.push_singly(packets);
        }
        match (self.input_lanes()?, self.is_narrow()?) {
            (lanes, true) => self.gather::<1>(&mut beats(packets, lanes), None),
            (lanes, false) => self.gather::<WIDEST>(&mut beats(packets, lanes), None),
        }
    }

    /// The bytes that enter in a cycle once the buffers are full, if `packets` come again and again.
    #[doc(hidden)]
    pub fn steady_rate(&mut self, packets: &[Vec<u8>]) -> Result<f64> {
        let once = self.push(packets)?.1;
        let twice = self.push(&[packets, packets].concat())?.1;
        // The difference of two runs can be shorter than a port allows.
        let rate = once.input_bytes as f64 / twice.cycles.saturating_sub(once.cycles) as f64;
        Ok(rate.min(self.input_lanes().unwrap_or(1).into()))
    }

    fn push_singly(&mut self, packets: &[&[u8]]) -> Result<(Vec<Packet>, Report)> {
        let (mut results, mut total) = (Vec::new(), Report::default());
        for packet in packets {
            let mut bytes = Vec::new();
            let report = self.stream(*packet, &mut bytes)?;
            results.push(Packet { bytes, failed: report.failed_packets > 0 });
            total = total.then(&report);
        }
        Ok((results, total))
    }

    /// As `push`, but of any beats, and given up after `cycles` if there is such a limit.
    #[doc(hidden)]
    pub fn push_beats(
        &mut self,
        beats: &mut dyn Iterator<Item = Result<Beat>>,
        cycles: Option<u64>,
    ) -> Result<(Vec<Packet>, Report)> {
        self.gather(beats, cycles)
    }

    fn gather<const W: usize>(
        &mut self,
        beats: &mut dyn Iterator<Item = Result<Beat<W>>>,
        cycles: Option<u64>,
    ) -> Result<(Vec<Packet>, Report)> {
        let (mut packets, mut bytes) = (Vec::new(), Vec::new());
        let report = self.drive(beats, cycles, &mut |beat| {
            bytes.extend(beat.bytes());
            if beat.last {
                packets.push(Packet { bytes: std::mem::take(&mut bytes), failed: beat.user });
            }
            Ok(())
        })?;
        Ok((packets, report))
    }

    /// Streams all of `input` through as one packet, in bounded memory.
    pub fn stream(&mut self, input: impl Read, output: impl Write) -> Result<Report> {
        self.stream_packets(input, u64::MAX, output)
    }

    /// As [`stream`](Self::stream), but cut into packets of `bytes`, and a last of what is left.
    /// They are offered back to back, and their outputs follow each other.
    pub fn stream_packets(
        &mut self,
        mut input: impl Read,
        bytes: u64,
        mut output: impl Write,
    ) -> Result<Report> {
        self.stream_any(&mut input, bytes, &mut output)
    }

    fn stream_any(
        &mut self,
        input: &mut dyn Read,
        bytes: u64,
        output: &mut dyn Write,
    ) -> Result<Report> {
        if bytes == 0 {
            return Err(Error::Usage("a packet must have at least one byte".into()));
        }
        let Some(host) = self.design.host.clone() else {
            return match self.is_narrow()? {
                true => self.stream_beats::<1>(input, bytes, output),
                false => self.stream_beats::<WIDEST>(input, bytes, output),
            };
        };
        let (mut input, mut total) = (BufReader::new(input), Report::default());
        loop {
            total = total.then(&host.run(self, &mut input.by_ref().take(bytes), output)?);
            if bytes == u64::MAX || input.fill_buf().during(READING)?.is_empty() {
                return Ok(total);
            }
        }
    }

    fn stream_beats<const W: usize>(
        &mut self,
        input: &mut dyn Read,
        bytes: u64,
        output: &mut dyn Write,
    ) -> Result<Report> {
        let mut output = BufWriter::new(output);
        let mut beats = Beats::<_, W>::new(input, self.input_lanes()?, bytes);
        let report = self.drive(&mut beats, None, &mut |beat| {
            // Byte by byte is faster here: a copy of unknown length would be a call to `memcpy`.
            beat.bytes().try_for_each(|byte| output.write_all(&[byte])).during(WRITING)
        })?;
        output.flush().during(WRITING)?;
        Ok(report)
    }

    /// The bytes of a beat in.
    #[doc(hidden)]
    pub fn input_lanes(&self) -> Result<u32> {
        Ok(self.pins()?[0].lanes)
    }

    fn is_narrow(&self) -> Result<bool> {
        Ok(self.pins()?.iter().all(|side| side.lanes <= 8))
    }

    /// The inputs, and the outputs.
    fn pins(&self) -> Result<[Pins; 2]> {
        let name = self.design.name();
        Ok([
            Pins::new(name, &self.input_ports, INPUTS)?,
            Pins::new(name, &self.output_ports, OUTPUTS)?,
        ])
    }

    fn drive<const W: usize>(
        &mut self,
        beats: &mut dyn Iterator<Item = Result<Beat<W>>>,
        limit: Option<u64>,
        receive: &mut dyn FnMut(Beat<W>) -> Result<()>,
    ) -> Result<Report> {
        let [inputs, outputs] = self.pins()?;
        if self.cycle == 0 {
            self.reset()?;
        }
        let (started, origin) = (Instant::now(), self.cycle);
        let (mut source, mut sink) = (Pace::default(), Pace::default());
        let mut watch = Watch::new(&self.design);
        let (mut next, mut offered) = (beats.next().transpose()?, false);
        let mut drained = 0;
        while drained < DRAIN_CYCLES && Some(self.cycle - origin) != limit {
            let cycle = self.cycle - origin;
            offered = next.is_some() && (offered || source.willing(self.stalls.as_mut()));
            let ready = sink.willing(self.stalls.as_mut());
            self.offer(&inputs, next.filter(|_| offered), ready);
            self.settle()?;
            let broke = |rule: &str| Error::Protocol { cycle, rule: rule.into() };
            let (accepts, shown) = self.observe(&outputs).map_err(broke)?;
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

    fn offer<const W: usize>(&mut self, pins: &Pins, beat: Option<Beat<W>>, ready: bool) {
        let noise = self.stalls.as_mut().map_or(0, Random::word);
        let (keep, last) = (noise.rotate_right(48) & mask(pins.lanes), noise >> 63 == 1);
        let shown = beat.unwrap_or(Beat { keep, last, ..Beat::default() });
        // Lanes that are not kept carry noise too.
        let kept = beat.map_or(0, |beat| 64 - beat.keep.leading_zeros());
        for (word, first) in (0..W).map(|word| (word, 8 * word as u32)).filter(|w| w.1 < pins.lanes)
        {
            let free = mask(8 * (pins.lanes - first)) & !mask(8 * kept.saturating_sub(first));
            self.inputs[pins.words[0] + word] =
                shown.data[word] | (noise.rotate_left(first) & free);
        }
        let values = [shown.keep, 0, beat.is_some().into(), shown.last.into(), ready.into()];
        pins.words[1..].iter().zip(values).for_each(|(pin, value)| self.inputs[*pin] = value);
        self.settled = false;
    }

    /// Whether the core is ready, and the beat that it shows. The error is a broken rule.
    fn observe<const W: usize>(
        &self,
        pins: &Pins,
    ) -> std::result::Result<(bool, Option<Beat<W>>), &'static str> {
        const UNKNOWN: &str = "a valid output is unknown (X)";
        let pin = |index: usize| self.outputs[pins.words[index]];
        let (ready, valid) = pin(2).zip(pin(3)).ok_or("`tready` or `tvalid` is unknown (X)")?;
        if valid == 0 {
            return Ok((ready == 1, None));
        }
        let (Some(keep), Some(last), Some(user)) = (pin(1), pin(4), pin(5)) else {
            return Err(UNKNOWN);
        };
        let mut beat = Beat { data: [0; W], keep, last: last == 1, user: user == 1 };
        for word in (0..W).filter(|word| 8 * word < pins.lanes as usize) {
            beat.data[word] = self.outputs[pins.words[0] + word].ok_or(UNKNOWN)?;
        }
        if keep & keep.wrapping_add(1) != 0 {
            Err("`m_axis_tkeep` has a gap")
        } else if !beat.last && keep != mask(pins.lanes) {
            Err("a beat other than the last is short")
        } else if !beat.last && beat.user {
            Err("`m_axis_tuser` is high on a beat other than the last")
        } else {
            Ok((ready == 1, Some(beat)))
        }
    }
}
