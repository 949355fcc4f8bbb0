//! Finds one more train a lap through the gaps that the others leave. Times are phases: shares of the period.

use crate::railway::lines::Line;

/// When a train enters each block of its line. It enters the first again one period later.
pub type Lap = Vec<f64>;

/// How much of its own times a new train is first asked to find room for. The others give way for the rest,
/// and the period grows by that.
const SHARES: [f64; 6] = [1.0, 0.7, 0.5, 0.3, 0.1, 0.001];

/// By block: when it is free, over three periods.
pub struct Gaps {
    free: Vec<Vec<(f64, f64)>>,
    period_s: f64,
}

/// The soonest way into one gap of a block.
#[derive(Clone, Copy)]
struct Reached {
    enters: f64,
    must_leave: f64,
    /// Its place among the ways into the block before.
    after: usize,
}

impl Gaps {
    pub fn new<'a>(trains: impl Iterator<Item = (&'a Line, &'a Lap)>, blocks: usize, period_s: f64) -> Self {
        let mut held = vec![Vec::new(); blocks];
        for (line, lap) in trains {
            for (seq, block) in line.blocks.iter().enumerate() {
                let leaves = lap.get(seq + 1).copied().unwrap_or(lap[0] + 1.0);
                let enters = lap[seq].rem_euclid(1.0);
                held[block.block].push((enters, enters + leaves - lap[seq]));
            }
        }
        let between = |mut held: Vec<(f64, f64)>| {
            held.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut free = Vec::with_capacity(4 * held.len() + 1);
            let mut from = -1.0;
            for period in [-1.0, 0.0, 1.0, 2.0] {
                for &(enters, leaves) in &held {
                    free.push((from, enters + period));
                    from = leaves + period;
                }
            }
            free.push((from, 3.0));
            free
        };
        Self { free: held.into_iter().map(between).collect(), period_s }
    }

    /// None if the few starts that were tried lead nowhere.
    pub fn lap(&self, line: &Line, rng: &mut fastrand::Rng) -> Option<Lap> {
        let shares = SHARES[rng.usize(..3)..].iter().flat_map(|&share| [share; 4]);
        shares.into_iter().find_map(|share| self.lap_from(line, rng.usize(..line.blocks.len()), share, rng))
    }

    fn lap_from(&self, line: &Line, first: usize, share: f64, rng: &mut fastrand::Rng) -> Option<Lap> {
        let count = line.blocks.len();
        let block = |nth: usize| line.blocks[(first + nth) % count];
        let run = |nth: usize| share * block(nth).run.as_f64() / self.period_s + 1e-7;
        let margin = |nth: usize| share * block(nth).separation.as_f64() / self.period_s + 1e-7;
        let moment = rng.f64();
        let &(from, until) = self.free[block(0).block].iter().find(|gap| gap.1 > moment)?;
        let start = (from + margin(0)).max(if rng.bool() { moment } else { 0.0 });
        let mut ways = vec![vec![Reached { enters: start, must_leave: until - margin(0), after: 0 }]];
        for nth in 1..count {
            let before = &ways[nth - 1];
            let gaps = &self.free[block(nth).block];
            let mut next = Vec::new();
            let mut after = 0;
            for &(from, until) in gaps.iter().skip_while(|gap| gap.1 < before[0].enters) {
                let enters = |way: &Reached| (way.enters + run(nth - 1)).max(from + margin(nth));
                while before.get(after).is_some_and(|way| enters(way) > way.must_leave) {
                    after += 1;
                }
                let Some(way) = before.get(after).filter(|way| enters(way) < start + 1.0) else { break };
                if enters(way) + run(nth) <= until - margin(nth) {
                    next.push(Reached { enters: enters(way), must_leave: until - margin(nth), after });
                }
            }
            if next.is_empty() {
                return None;
            }
            ways.push(next);
        }
        let closes = |way: &Reached| way.enters + run(count - 1) <= start + 1.0 && way.must_leave >= start + 1.0;
        let mut at = ways[count - 1].iter().position(closes)?;
        let mut lap = vec![0.0; count];
        for nth in (0..count).rev() {
            // The lap is written from the line's first block, so what comes before that moves a period on.
            lap[(first + nth) % count] = ways[nth][at].enters + f64::from(first + nth < count);
            at = ways[nth][at].after;
        }
        Some(lap)
    }
}
