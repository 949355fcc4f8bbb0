//! Which part of a picture to show first, where all of it would be a blur.

/// A range of each axis, in its own units.
pub type Part = [(f64, f64); 2];

/// The same, from 0 to 1.
pub type View = [(f64, f64); 2];

pub const WHOLE: View = [(0.0, 1.0); 2];

/// With less room than this between them, two trains' lines run together.
const COLUMNS_PER_TRAIN: f64 = 8.0;
const ROWS_PER_TRAIN: f64 = 3.5;
const TRAINS_ON_PAPER: f64 = 24.0;
const SHORTEST_WINDOW: f64 = 600.0;

#[derive(Clone, Debug)]
pub enum Look {
    Whole,
    Part(Part),
    Trains(Traffic),
}

/// How busy a train graph is round its selected train. Times are in seconds, and places in km along the line.
#[derive(Clone, Debug)]
pub struct Traffic {
    /// The selected train's times and places.
    pub journey: Vec<(f64, f64)>,
    pub stations: Vec<f64>,
    /// The part of the line that has to be in view.
    pub focus: (f64, f64),
    /// The mean time between two trains there, of either direction.
    pub headway: f64,
    /// How many trains are on the line at once.
    pub at_once: f64,
}

impl Traffic {
    /// When the selected train enters a part of the line, and when it has left.
    fn times_in(&self, (from, to): (f64, f64)) -> (f64, f64) {
        let mut times = Vec::new();
        for pair in self.journey.windows(2) {
            let [(left, near), (reached, far)] = [pair[0], pair[1]];
            if near.max(far) > from && near.min(far) < to || near == far && (from..=to).contains(&near) {
                let time_at = |km: f64| left + (reached - left) * (km.clamp(from, to) - near) / (far - near);
                times.extend(if near == far { [left, reached] } else { [time_at(near), time_at(far)] });
            }
        }
        let start = self.journey.first().map_or(0.0, |point| point.0);
        (times.first().copied().unwrap_or(start), times.last().copied().unwrap_or(start))
    }

    /// The whole line if its trains can be told apart, and else as much round the focus as allows that.
    pub fn in_terminal(&self, length: f64, columns: f64, rows: f64) -> Part {
        let readable = (self.headway * columns / COLUMNS_PER_TRAIN).max(SHORTEST_WINDOW);
        let (start, end) = self.times_in((0.0, length));
        let share = (rows / ROWS_PER_TRAIN / self.at_once.max(1.0)).min(1.5 * readable / (end - start).max(1.0));
        let least = (self.focus.1 - self.focus.0) * 1.5;
        let size = if share > 0.75 { length } else { (share * length).max(least).min(length) };
        let top = ((self.focus.0 + self.focus.1 - size) / 2.0).clamp(0.0, length - size);
        // A picture that ends at stations has names at its edges.
        let nearest = |km: f64, allowed: &dyn Fn(f64) -> bool| {
            let close = self.stations.iter().copied().filter(|&at| allowed(at) && (at - km).abs() < size / 2.0);
            close.min_by(|a, b| (a - km).abs().total_cmp(&(b - km).abs())).unwrap_or(km)
        };
        let line = (nearest(top, &|at| at <= self.focus.0), nearest(top + size, &|at| at >= self.focus.1));
        let (start, end) = self.times_in(line);
        let needed = (end - start) * 1.25;
        let window = readable.min(needed * 4.0).max(needed.min(readable * 2.0)).max(SHORTEST_WINDOW);
        let (enters, leaves) = if window < needed { self.times_in(self.focus) } else { (start, end) };
        let middle = (enters + leaves) / 2.0;
        [(middle - window / 2.0, middle + window / 2.0), line]
    }

    pub fn on_paper(&self, length: f64) -> Part {
        let (start, end) = self.times_in((0.0, length));
        let needed = (end - start) * 1.15;
        let window = (self.headway * TRAINS_ON_PAPER).min(needed * 6.0).max(needed).max(SHORTEST_WINDOW);
        let middle = (start + end) / 2.0;
        [(middle - window / 2.0, middle + window / 2.0), (0.0, length)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 200 km in four hours, with the limit from km 90 to km 110.
    fn traffic(headway: f64, at_once: f64) -> Traffic {
        Traffic {
            journey: vec![(0.0, 0.0), (14_400.0, 200.0)],
            stations: Vec::new(),
            focus: (90.0, 110.0),
            headway,
            at_once,
        }
    }

    #[test]
    fn a_quiet_line_is_shown_whole_and_a_busy_one_round_its_limit() {
        let [(start, end), line] = traffic(7200.0, 2.0).in_terminal(200.0, 60.0, 12.0);
        assert!(start <= 0.0 && end >= 14_400.0 && line == (0.0, 200.0));
        let [(start, end), (top, bottom)] = traffic(600.0, 24.0).in_terminal(200.0, 60.0, 12.0);
        assert!((end - start) / 600.0 <= 10.0 && start < 6480.0 && end > 7920.0, "{start} {end}");
        assert!(top < 90.0 && bottom > 110.0 && bottom - top < 50.0, "{top} {bottom}");
    }

    #[test]
    fn paper_shows_the_journey_to_its_end_however_busy_the_line_is() {
        let [(start, end), line] = traffic(60.0, 240.0).on_paper(200.0);
        assert!(start <= 0.0 && end >= 14_400.0 && line == (0.0, 200.0));
    }
}
