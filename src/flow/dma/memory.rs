//! A model of a memory on a simulated core's AXI4 port.

use std::collections::VecDeque;
use std::ops::Range;

use crate::{Error, Result, Simulator};
use systole_base::random::Random;

const OKAY: u64 = 0b00;
const SLVERR: u64 = 0b10;
const PAGE: usize = 4096;

/// A burst that the memory has taken.
struct Burst {
    /// The addresses of the burst's words that have yet to move.
    bytes: Range<usize>,
    /// The first cycle in which a read's words may come.
    due: u64,
    has_failed: bool,
}

/// Memory from address 0 up. It answers anything beyond its bytes with an error.
pub struct Memory {
    pub bytes: Vec<u8>,
    /// The cycles from a read's address to its first word, and from a write's last word to its response.
    pub latency: u64,
    /// The bursts that it takes at once in each direction.
    pub most_bursts: usize,
    /// Addresses that it answers with an error too.
    pub faulty: Range<usize>,
    /// The bytes that it has given.
    pub bytes_read: usize,
    word: usize,
    stalls: Option<Random>,
    reads: VecDeque<Burst>,
    writes: VecDeque<Burst>,
    /// When each write's response is due, and whether it is an error.
    responses: VecDeque<(u64, bool)>,
    /// These were offered in the last cycle and not taken, so they must stay.
    holds_word: bool,
    holds_response: bool,
}

impl Memory {
    /// A memory for a port of `word` bytes. With a seed, every channel stalls at random.
    pub(super) fn new(word: usize, seed: Option<u64>) -> Self {
        Self {
            bytes: Vec::new(),
            latency: 1,
            most_bursts: usize::MAX,
            faulty: 0..0,
            bytes_read: 0,
            word,
            stalls: seed.map(Random::new),
            reads: VecDeque::new(),
            writes: VecDeque::new(),
            responses: VecDeque::new(),
            holds_word: false,
            holds_response: false,
        }
    }

    /// Whether no burst is under way.
    pub fn is_idle(&self) -> bool {
        self.reads.is_empty() && self.writes.is_empty() && self.responses.is_empty()
    }

    /// Forgets the bursts that are under way, as in a reset.
    pub(super) fn reset(&mut self) {
        self.reads.clear();
        self.writes.clear();
        self.responses.clear();
        (self.holds_word, self.holds_response) = (false, false);
    }

    /// Drives the memory's side of the coming clock edge, and returns whether anything moves.
    pub(super) fn serve(&mut self, core: &mut Simulator) -> Result<bool> {
        // An answer comes after its request, so the later channels go first.
        let moves = [
            self.give_word(core)?,
            self.respond(core)?,
            self.take_word(core)?,
            self.take_burst(core, "ar")?,
            self.take_burst(core, "aw")?,
        ];
        Ok(moves.contains(&true))
    }

    fn is_willing(&mut self) -> bool {
        self.stalls.as_mut().is_none_or(|random| random.below(4) > 0)
    }

    fn is_faulty(&self, address: usize) -> bool {
        let end = address + self.word;
        end > self.bytes.len() || (address < self.faulty.end && self.faulty.start < end)
    }

    fn take_burst(&mut self, core: &mut Simulator, channel: &str) -> Result<bool> {
        let is_read = channel == "ar";
        let open =
            if is_read { self.reads.len() } else { self.writes.len() + self.responses.len() };
        let is_ready = self.is_willing() && open < self.most_bursts;
        let port = |signal: &str| format!("m_axi_{channel}{signal}");
        core.set(&port("ready"), is_ready.into())?;
        if !is_ready || core.get(&port("valid"))? == 0 {
            return Ok(false);
        }
        let start = core.get(&port("addr"))? as usize;
        let end = start + (core.get(&port("len"))? as usize + 1) * self.word;
        if !start.is_multiple_of(self.word) || start / PAGE != (end - 1) / PAGE {
            return Err(broken(core, format!("a burst runs from {start:#x} to {end:#x}")));
        }
        let burst =
            Burst { bytes: start..end, due: core.cycle() + self.latency, has_failed: false };
        if is_read { &mut self.reads } else { &mut self.writes }.push_back(burst);
        Ok(true)
    }

    fn give_word(&mut self, core: &mut Simulator) -> Result<bool> {
        let is_due = self.reads.front().is_some_and(|burst| burst.due <= core.cycle());
        let is_valid = is_due && (self.is_willing() || self.holds_word);
        core.set("m_axi_rvalid", is_valid.into())?;
        if !is_valid {
            return Ok(false);
        }
        let Range { start, end } = self.reads[0].bytes;
        let (fails, is_last) = (self.is_faulty(start), start + self.word == end);
        core.set_bytes("m_axi_rdata", if fails { &[] } else { &self.bytes[start..][..self.word] })?;
        core.set("m_axi_rresp", if fails { SLVERR } else { OKAY })?;
        core.set("m_axi_rlast", is_last.into())?;
        self.holds_word = core.get("m_axi_rready")? == 0;
        if !self.holds_word {
            self.bytes_read += self.word;
            self.reads[0].bytes.start += self.word;
            if is_last {
                self.reads.pop_front();
            }
        }
        Ok(!self.holds_word)
    }

    fn take_word(&mut self, core: &mut Simulator) -> Result<bool> {
        let is_ready = self.is_willing() && !self.writes.is_empty();
        core.set("m_axi_wready", is_ready.into())?;
        if !is_ready || core.get("m_axi_wvalid")? == 0 {
            return Ok(false);
        }
        let Range { start, end } = self.writes[0].bytes;
        let (data, strobes) = (core.get_bytes("m_axi_wdata")?, core.get("m_axi_wstrb")?);
        let is_last = start + self.word == end;
        if core.get("m_axi_wlast")? != u64::from(is_last) || strobes == 0 {
            return Err(broken(
                core,
                format!("the word for {start:#x} has no byte, or a wrong `wlast`"),
            ));
        }
        if self.is_faulty(start) {
            self.writes[0].has_failed = true;
        } else {
            for lane in (0..self.word).filter(|lane| strobes >> lane & 1 == 1) {
                self.bytes[start + lane] = data[lane];
            }
        }
        self.writes[0].bytes.start += self.word;
        if is_last {
            self.responses.push_back((core.cycle() + self.latency, self.writes[0].has_failed));
            self.writes.pop_front();
        }
        Ok(true)
    }

    fn respond(&mut self, core: &mut Simulator) -> Result<bool> {
        let is_due = self.responses.front().is_some_and(|(due, _)| *due <= core.cycle());
        let is_valid = is_due && (self.is_willing() || self.holds_response);
        core.set("m_axi_bvalid", is_valid.into())?;
        if !is_valid {
            return Ok(false);
        }
        core.set("m_axi_bresp", if self.responses[0].1 { SLVERR } else { OKAY })?;
        self.holds_response = core.get("m_axi_bready")? == 0;
        if !self.holds_response {
            self.responses.pop_front();
        }
        Ok(!self.holds_response)
    }
}

fn broken(core: &Simulator, rule: String) -> Error {
    Error::Mismatch(format!("cycle {}: the core broke a rule of AXI: {rule}", core.cycle()))
}
