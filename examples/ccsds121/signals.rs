//! Seeded signals such as an ADC gives.

use systole_base::random::Random;

pub const SAMPLES: usize = 1 << 16;

/// Nearly Gaussian, with a standard deviation of 1.
fn noise(random: &mut Random) -> f64 {
    (0..12).map(|_| random.below(1000) as f64 / 999.0).sum::<f64>() - 6.0
}

/// A sine of `period` samples that spans 60 % of `bits`, one of 90 samples that spans 20 %, and noise.
pub fn noisy_sines(bits: usize, period: f64, deviation: f64) -> Vec<i64> {
    let (mut random, half) = (Random::new(period as u64), f64::from(1 << (bits - 1)));
    let sample = |time: usize| {
        let [slow, fast] =
            [period, 90.0].map(|it| (std::f64::consts::TAU * time as f64 / it).sin());
        (half * (1.0 + 0.6 * slow + 0.2 * fast) + deviation * noise(&mut random)).round() as i64
    };
    (0..SAMPLES).map(sample).collect()
}

/// From the middle of 16 bits, in steps of such noise.
pub fn random_walk(deviation: f64) -> Vec<i64> {
    let (mut random, mut level) = (Random::new(1), 32_768.0);
    let sample = |_| {
        level += deviation * noise(&mut random);
        level.round() as i64
    };
    (0..SAMPLES).map(sample).collect()
}

/// As little-endian samples of 16 bits, with the channels in turn.
pub fn interleaved(channels: &[Vec<i64>]) -> Vec<u8> {
    let times = 0..channels[0].len();
    let samples = times.flat_map(|time| channels.iter().map(move |channel| channel[time] as u16));
    samples.flat_map(u16::to_le_bytes).collect()
}
