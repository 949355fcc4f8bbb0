//! Figures. Train graphs, stairways, charts and maps are all marks between two axes.

use super::look::{Look, Part, View, WHOLE};
use crate::railway::time::Seconds;
use crate::words::decimal;

pub type Point = (f64, f64);

/// Later tones are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Faint,
    Plain,
    Low,
    Accent,
    Medium,
    High,
    Strong,
}

impl Tone {
    pub const LOAD_LEGEND: [(Self, &'static str); 4] =
        [(Self::Faint, "no limit"), (Self::Low, "under 75 %"), (Self::Medium, "75–99 %"), (Self::High, "full")];

    pub fn of_load(share: f64) -> Self {
        match share {
            ..0.75 => Self::Low,
            ..0.995 => Self::Medium,
            _ => Self::High,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    Line(Vec<Point>),
    /// Two opposite corners.
    Box(Point, Point),
    Symbol(Point, char),
    /// Beside its point. Left out where it would cover another label, so the first one added wins.
    Label(Point, String),
    /// A label that starts on its point, and may cover the box that it names.
    Tag(Point, String),
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub shape: Shape,
    pub tone: Tone,
}

#[derive(Clone, Debug)]
pub enum Scale {
    Number,
    Clock,
    Named(Vec<(f64, String)>),
    /// The line of a train graph, in its order.
    Stations(Vec<Station>),
    /// A map's. Both axes then keep one unit.
    Hidden,
}

/// A node on the line of a train graph.
#[derive(Clone, Debug)]
pub struct Station {
    pub at: f64,
    pub name: String,
    /// Trains can cross or overtake there.
    pub has_loop: bool,
    /// Of the section from here to the next station.
    pub single_after: bool,
    pub limit_after: bool,
    pub is_limit: bool,
    /// Where not all can be named, the higher ranks are.
    pub rank: u8,
}

/// A vertical axis runs from `start` at the top to `end` at the bottom.
#[derive(Clone, Debug)]
pub struct Axis {
    pub start: f64,
    pub end: f64,
    pub scale: Scale,
}

impl Axis {
    pub fn new(start: f64, end: f64, scale: Scale) -> Self {
        Self { start, end: if start == end { start + 1.0 } else { end }, scale }
    }

    pub fn clock(start: Seconds, end: Seconds) -> Self {
        Self::new(start.as_f64(), end.as_f64(), Scale::Clock)
    }

    /// Where a value lies, from 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        (value - self.start) / (self.end - self.start)
    }

    /// The part between two places.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |place: f64| self.start + place * (self.end - self.start);
        Self { start: at(from), end: at(to), scale: self.scale.clone() }
    }

    /// Labels with their places. A numeric axis gets at most about `most`.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let (low, high) = (self.start.min(self.end), self.start.max(self.end));
        let least = (high - low) / most.max(1) as f64;
        let every = |step: f64, label: &dyn Fn(f64) -> String| -> Vec<(f64, String)> {
            let values = ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
                .take(200)
                .map(|n| n as f64 * step);
            values.map(|value| (value, label(value))).collect()
        };
        let ticks = match &self.scale {
            Scale::Hidden => Vec::new(),
            Scale::Named(names) => {
                names.iter().filter(|(value, _)| (low - 1e-9..=high + 1e-9).contains(value)).cloned().collect()
            }
            Scale::Stations(stations) => {
                let shown = stations.iter().filter(|station| (low - 1e-9..=high + 1e-9).contains(&station.at));
                shown.map(|station| (station.at, station.name.clone())).collect()
            }
            Scale::Clock => {
                let steps =
                    [1, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200].map(f64::from);
                let step =
                    steps.into_iter().find(|&step| step >= least).unwrap_or((least / 86_400.0).ceil() * 86_400.0);
                every(step, &|value| Seconds(value.round() as i64).clock())
            }
            Scale::Number => {
                let decade = 10f64.powf(least.log10().floor());
                let step = [1.0, 2.0, 5.0, 10.0].into_iter().map(|factor| factor * decade).find(|&step| step >= least);
                every(step.unwrap_or(least), &|value| decimal(value, 6))
            }
        };
        ticks.into_iter().map(|(value, label)| (self.place(value), label)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    pub legend: Vec<(Tone, &'static str)>,
    /// What the symbols mean.
    pub key: &'static str,
    pub first_look: Look,
    /// The names that up and down go through, such as its trains, and the one that is drawn strongly.
    pub choices: Vec<String>,
    pub chosen: Option<String>,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            marks: Vec::new(),
            legend: Vec::new(),
            key: "",
            first_look: Look::Whole,
            choices: Vec::new(),
            chosen: None,
        }
    }

    /// Lines between numeric axes that are just large enough.
    pub fn chart(title: &str, from_zero: bool, lines: Vec<(Tone, &'static str, Vec<Point>)>) -> Self {
        let range = |pick: fn(&Point) -> f64| {
            let values = || lines.iter().flat_map(|(.., points)| points).map(pick);
            (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(1.0))
        };
        let (left, right) = range(|point| point.0);
        let (bottom, top) = range(|point| point.1);
        let margin = ((top - bottom) * 0.08).max(top.abs() * 0.01).max(0.01);
        let y = Axis::new(top + margin, if from_zero { 0.0 } else { bottom - margin }, Scale::Number);
        let mut plot = Self::new(title, Axis::new(left, right, Scale::Number), y);
        for (tone, name, points) in lines {
            if !name.is_empty() {
                plot.legend.push((tone, name));
            }
            plot.add(tone, Shape::Line(points));
        }
        plot
    }

    pub fn add_cursor(&mut self, at: Point) {
        self.add(Tone::Faint, Shape::Line(vec![(at.0, self.y.start), (at.0, self.y.end)]));
        self.add(Tone::Strong, Shape::Symbol(at, '●'));
    }

    pub fn add(&mut self, tone: Tone, shape: Shape) {
        self.marks.push(Mark { shape, tone });
    }

    /// What a terminal with so many columns and rows shows first.
    pub fn first_view(&self, columns: f64, rows: f64) -> View {
        self.view_of(match &self.first_look {
            Look::Whole => return WHOLE,
            Look::Part(part) => *part,
            Look::Trains(traffic) => traffic.in_terminal(self.y.end, columns, rows),
        })
    }

    /// What a printed page shows. It cannot be panned, so a train graph has the whole line and a whole journey.
    pub fn printed_view(&self) -> View {
        self.view_of(match &self.first_look {
            Look::Whole => return WHOLE,
            Look::Part(part) => *part,
            Look::Trains(traffic) => traffic.on_paper(self.y.end),
        })
    }

    fn view_of(&self, [x, y]: Part) -> View {
        [(&self.x, x), (&self.y, y)].map(|(axis, (from, to))| {
            let size = (axis.place(to) - axis.place(from)).abs().clamp(1e-4, 1.0);
            let start = axis.place(from).min(axis.place(to)).clamp(0.0, 1.0 - size);
            (start, start + size)
        })
    }

    /// The axes for a picture of this width over height. A map keeps its proportions.
    pub fn axes_for(&self, x: Axis, y: Axis, aspect: f64) -> (Axis, Axis) {
        if !matches!(self.x.scale, Scale::Hidden) {
            return (x, y);
        }
        let stretch = aspect * ((y.end - y.start) / (x.end - x.start)).abs();
        let widened = |axis: &Axis, factor: f64| axis.part(0.5 - factor / 2.0, 0.5 + factor / 2.0);
        (widened(&x, stretch.max(1.0)), widened(&y, stretch.recip().max(1.0)))
    }
}
