//! Figures. Train graphs, stairways, charts and maps are all marks between two axes.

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
    /// Left out where it would cover another label.
    Label(Point, String),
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
    /// A map's. Both axes then keep one unit.
    Hidden,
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
    /// The part of the x axis to show first, where all of it would be a blur.
    pub first_look: Option<(f64, f64)>,
    /// A terminal narrows the first look further, to at most this much in a column.
    pub most_per_column: f64,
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
            first_look: None,
            most_per_column: f64::INFINITY,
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

    /// The places on the x axis between which a picture of so many columns starts out.
    pub fn first_view(&self, columns: f64) -> (f64, f64) {
        let Some((from, to)) = self.first_look else { return (0.0, 1.0) };
        let size = ((to - from).min(columns * self.most_per_column) / (self.x.end - self.x.start)).clamp(1e-4, 1.0);
        let start = self.x.place(from).clamp(0.0, 1.0 - size);
        (start, start + size)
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
