//! Samples for `ccsds121`, and libaec's `aec` as the judge of its code streams.

use std::process::Command;

use systole::Core;

use super::{Random, core, run};

/// `SYSTOLE_CASES=2000` is a longer campaign.
pub fn cases(usual: u64) -> Vec<u64> {
    (1..=std::env::var("SYSTOLE_CASES").map_or(usual, |count| count.parse().unwrap())).collect()
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub bits: usize,
    pub signed: bool,
    pub block: usize,
    pub interval: usize,
    pub restricted: bool,
    pub predictor: &'static str,
    pub channels: usize,
}

pub const DEFAULT: Options = Options {
    bits: 16,
    signed: false,
    block: 16,
    interval: 128,
    restricted: false,
    predictor: "delay",
    channels: 1,
};

impl Options {
    /// Any that the standard has.
    pub fn standard(random: &mut Random) -> Self {
        let bits = match random.below(3) {
            0 => *random.pick(&[1, 2, 3, 4, 8, 9, 16, 17, 32]),
            _ => 1 + random.below(32),
        };
        Self {
            bits,
            signed: random.below(2) == 0,
            block: 8 << random.below(4),
            interval: *random.pick(&[1, 2, 5, 6, 63, 64, 65, 70, 128, 4096]),
            restricted: bits <= 4 && random.below(2) == 0,
            predictor: ["delay", "delay", "none"][random.below(3)],
            channels: 1,
        }
    }

    pub fn any(random: &mut Random) -> Self {
        let predictor = random.pick(&["delay", "linear", "none"]);
        let channels = *random.pick(&[1, 1, 2, 3, 4, 7, 16]);
        Self { predictor, channels, ..Self::standard(random) }
    }

    fn text(self) -> String {
        let Self { bits, block, interval, predictor, channels, .. } = self;
        let signed = if self.signed { "on" } else { "off" };
        let codes = if self.restricted { "restricted" } else { "basic" };
        format!(
            "ccsds121:bits={bits},signed={signed},block={block},interval={interval},codes={codes},\
             predictor={predictor},channels={channels}"
        )
    }

    pub fn framed(self) -> Core {
        core(&self.text())
    }

    pub fn raw(self) -> Core {
        core(&(self.text() + ",frame=raw"))
    }

    pub fn width(self) -> usize {
        self.bits.div_ceil(8).next_power_of_two()
    }

    pub fn group(self) -> usize {
        self.block * self.channels
    }

    pub fn range(self) -> (i64, i64) {
        let least = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        (least, least + (1 << self.bits) - 1)
    }

    pub fn bytes(self, samples: impl IntoIterator<Item = i64>) -> Vec<u8> {
        samples.into_iter().flat_map(|it| it.to_le_bytes()[..self.width()].to_vec()).collect()
    }

    /// Without the extension of their signs, as `aec` takes signed samples.
    pub fn masked(self, samples: &[u8]) -> Vec<u8> {
        let mask = self.bytes([(1 << self.bits) - 1]);
        samples.iter().zip(mask.iter().cycle()).map(|(byte, mask)| byte & mask).collect()
    }

    /// Each channel has its own stretches of silence, rare steps, spikes, noise of any amplitude, and
    /// jumps between the limits of the range.
    pub fn signal(self, random: &mut Random, samples: usize) -> Vec<u8> {
        let channels: Vec<Vec<i64>> =
            (0..self.channels).map(|_| self.channel(random, samples)).collect();
        self.bytes((0..samples).map(|at| channels[at % self.channels][at / self.channels]))
    }

    fn channel(self, random: &mut Random, samples: usize) -> Vec<i64> {
        let ((least, most), mut signal) = (self.range(), Vec::new());
        while signal.len() * self.channels < samples {
            let anywhere = least + random.below(1 << self.bits) as i64;
            let last = signal.last().copied().unwrap_or(0);
            let level = *random.pick(&[0, least, most, anywhere, last, last]);
            let (kind, amplitude) = (random.below(6), 1 << random.below(self.bits + 1));
            let blocks = if kind == 0 { *random.pick(&[2, 7, 80]) } else { 3 };
            for _ in 0..1 + random.below(blocks * self.block) {
                let sample = match kind {
                    1 if random.below(6) == 0 => level + random.below(4) as i64 - 1,
                    2 if random.below(self.block) == 0 => level + random.below(amplitude) as i64,
                    3 | 4 => level + random.below(amplitude + 1) as i64 - amplitude as i64 / 2,
                    5 => *random.pick(&[least, most, least + 1, most - 1]),
                    _ => level,
                };
                signal.push(sample.clamp(least, most));
            }
        }
        signal
    }

    fn aec(self, decodes: bool, input: &[u8]) -> Vec<u8> {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("in"), input).unwrap();
        let numbers = format!("-n{} -j{} -r{}", self.bits, self.block, self.interval);
        let flags = [
            ("-d", decodes),
            ("-s", self.signed),
            ("-t", self.restricted),
            ("-N", self.predictor == "none"),
        ];
        let flags = flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0);
        let mut aec = Command::new("aec");
        run(aec.args(numbers.split(' ')).args(flags).args(["in", "out"]).current_dir(&directory));
        std::fs::read(directory.path().join("out")).unwrap()
    }

    pub fn aec_encode(self, samples: &[u8]) -> Vec<u8> {
        self.aec(false, &self.masked(samples))
    }

    pub fn aec_decode(self, stream: &[u8]) -> Vec<u8> {
        self.aec(true, stream)
    }
}
