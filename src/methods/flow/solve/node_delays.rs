//! How full one node is, once the delays that its lines cause each other are counted.
//!
//! A line's part of the node's time is P = dwells·(1 − d) + waits·d, and d·(1 − π) = P·π, where π is the other
//! lines' part. Delay feeds on itself, so past some traffic these have no solution, often well before the parts add
//! up to 1. The node's load is its traffic over the most, in the same proportions, that still has one.

/// One line into the node, in shares of the period.
#[derive(Clone, Copy, Default)]
pub struct Line {
    /// If none of its trains is delayed.
    pub dwells: f64,
    /// If all are.
    pub waits: f64,
}

/// The node with its traffic multiplied so that the parts add up to `filled`.
#[derive(Clone, Copy)]
struct Level {
    filled: f64,
    factor: f64,
}

impl Line {
    /// With the sum of the parts given, the two equations are a quadratic in this one.
    fn part(self, Level { filled, factor }: Level) -> f64 {
        let dwells = factor * self.dwells;
        let extra = factor * self.waits - dwells;
        let square = 1.0 + extra;
        let linear = 1.0 - filled - dwells - extra * filled;
        let constant = dwells * (1.0 - filled);
        let root = (linear * linear + 4.0 * square * constant).max(0.0).sqrt();
        match linear > 0.0 {
            true => 2.0 * constant / (linear + root),
            false if square > 0.0 => (root - linear) / (2.0 * square),
            false => f64::INFINITY,
        }
    }

    fn delayed(self, level: Level) -> f64 {
        let part = self.part(level);
        (part * (level.filled - part) / (1.0 - level.filled + part)).clamp(0.0, 1.0)
    }

    /// How much its part grows with a little more time of its own, the delay that this causes included.
    fn growth(self, level: Level) -> f64 {
        let free = 1.0 - level.filled + self.part(level);
        let rise_of_delay = (1.0 - level.filled) / (free * free) - 1.0;
        1.0 / (1.0 - level.factor * (self.waits - self.dwells) * rise_of_delay).max(1e-6)
    }

    /// How much its part grows with the sum of all parts, at the same traffic.
    fn growth_with_the_rest(self, level: Level) -> f64 {
        let part = self.part(level);
        let free = 1.0 - level.filled + part;
        self.growth(level) * level.factor * (self.waits - self.dwells) * part / (free * free)
    }
}

/// Just short of a full node, where a line with no trains would have no defined delay.
const FULL: f64 = 1.0 - 1e-9;

fn level(lines: &[Line], filled: f64) -> Level {
    let longest: f64 = lines.iter().map(|line| line.dwells.max(line.waits)).sum();
    let excess = |factor: f64| lines.iter().map(|line| line.part(Level { filled, factor })).sum::<f64>() / filled - 1.0;
    let mut low = filled / longest;
    let mut high = 2.0 * low;
    while excess(high) < 0.0 && high < 1e9 {
        (low, high) = (high, 2.0 * high);
    }
    Level { filled, factor: zero_between(low, high, excess) }
}

/// Where a rising function passes zero, or the end that is nearest to that. It is the Illinois kind of false position.
fn zero_between(low: f64, high: f64, value: impl Fn(f64) -> f64) -> f64 {
    let mut kept = (low, value(low));
    let mut last = (high, value(high));
    if kept.1 >= 0.0 || last.1 <= 0.0 {
        return if kept.1 >= 0.0 { low } else { high };
    }
    for _ in 0..100 {
        // A value without limit would keep every guess at the other end.
        let [kept_size, last_size] = [kept.1, last.1].map(|value| value.abs().min(2.0));
        let guess = last.0 + (kept.0 - last.0) * last_size / (kept_size + last_size);
        let found = value(guess);
        kept = if (found < 0.0) == (last.1 < 0.0) { (kept.0, kept_size / 2.0) } else { last };
        last = (guess, found);
        if found.abs() < 1e-13 || (last.0 - kept.0).abs() < 1e-12 * guess {
            break;
        }
    }
    last.0
}

/// Where the node carries the most. Up to there, more traffic makes the parts grow; beyond it they grow by themselves.
fn fullest(lines: &[Line]) -> Level {
    let feedback = |filled: f64| {
        let level = level(lines, filled);
        lines.iter().map(|line| line.growth_with_the_rest(level)).sum::<f64>() - 1.0
    };
    level(lines, zero_between(1e-9, FULL, feedback))
}

/// A node's load, and its slope.
pub struct NodeLoad {
    /// 1 at the most that it can carry.
    pub load: f64,
    /// By line: the load that a share of dwell, and of wait, adds. The load is the sum of these times the shares.
    pub slopes: Vec<Line>,
}

pub fn load(lines: &[Line]) -> NodeLoad {
    let fullest = is_used(lines).then(|| fullest(lines));
    let slope = |line: &Line| {
        let (delayed, growth) = fullest.map_or((0.0, 1.0), |level| (line.delayed(level), line.growth(level)));
        Line { dwells: growth * (1.0 - delayed), waits: growth * delayed }
    };
    let mut slopes: Vec<Line> = lines.iter().map(slope).collect();
    let load = fullest.map_or(0.0, |level| 1.0 / level.factor);
    let sum: f64 = lines.iter().zip(&slopes).map(|(line, own)| line.dwells * own.dwells + line.waits * own.waits).sum();
    let scale = if sum > 1e-12 { load / sum } else { 1.0 };
    for slope in &mut slopes {
        *slope = Line { dwells: slope.dwells * scale, waits: slope.waits * scale };
    }
    NodeLoad { load, slopes }
}

/// By line: the share of its trains that is delayed. Of two solutions it is the calmer.
pub fn delays(lines: &[Line]) -> Vec<f64> {
    if !is_used(lines) {
        return vec![0.0; lines.len()];
    }
    let filled = zero_between(1e-12, fullest(lines).filled, |filled| level(lines, filled).factor - 1.0);
    let level = level(lines, filled);
    lines.iter().map(|line| line.delayed(level)).collect()
}

/// With no dwell nothing holds the node, so no train is ever delayed.
fn is_used(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.dwells > 1e-12)
}
