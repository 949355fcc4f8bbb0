//! Random delays. Each depends only on the seed, the day and the train, so two timetables can have the same bad days.

use crate::railway::time::Seconds;

/// No delay is drawn longer.
const LONGEST: f64 = Seconds::DAY.0 as f64;

/// One train's draws.
#[derive(Clone, Copy)]
pub struct Draws {
    train: u64,
    probability: f64,
    mean: f64,
}

/// SplitMix64's step, which turns numbers in a row into unrelated ones.
fn mixed(number: u64) -> u64 {
    let number = number.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let number = (number ^ (number >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let number = (number ^ (number >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    number ^ (number >> 31)
}

/// A day of one seed.
#[derive(Clone, Copy)]
pub struct Luck(u64);

impl Luck {
    pub fn of(seed: u64, day: u32) -> Self {
        Self(mixed(mixed(seed) ^ u64::from(day)))
    }
}

fn whole_seconds(seconds: f64) -> i32 {
    (seconds.min(LONGEST) + 0.5) as i32
}

impl Draws {
    pub fn new(name: &str, lap: i64, probability: f64, mean: Seconds) -> Self {
        Self {
            train: mixed(xxhash_rust::xxh3::xxh3_64(name.as_bytes()) ^ lap as u64),
            probability,
            mean: mean.as_f64(),
        }
    }

    /// Above 0 and below 1.
    fn uniform(&self, luck: Luck, call: usize) -> f64 {
        ((mixed((self.train ^ luck.0).wrapping_add(call as u64)) >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    /// At its first departure, in seconds. One number decides whether and how long, so it grows with both figures.
    pub fn at_start(&self, luck: Luck) -> i32 {
        let uniform = self.uniform(luck, 0);
        if uniform < self.probability { self.delay_at(uniform) } else { 0 }
    }

    fn delay_at(&self, uniform: f64) -> i32 {
        whole_seconds(self.mean * (self.probability / uniform).ln())
    }

    /// The same for up to `N` days. The late days are listed first, because a processor cannot guess which they are.
    pub fn at_starts<const N: usize>(&self, days: &[Luck]) -> [i32; N] {
        let (mut late_days, mut count) = ([(0, 0.0); N], 0);
        for (day, &luck) in days.iter().enumerate() {
            let uniform = self.uniform(luck, 0);
            late_days[count] = (day, uniform);
            count += usize::from(uniform < self.probability);
        }
        let mut delays = [0; N];
        for &(day, uniform) in &late_days[..count] {
            delays[day] = self.delay_at(uniform);
        }
        delays
    }

    /// On the run to a call, in seconds.
    pub fn on_the_way(&self, luck: Luck, call: usize, mean: f64) -> i32 {
        if mean > 0.0 { whole_seconds(-mean * self.uniform(luck, call).ln()) } else { 0 }
    }
}
