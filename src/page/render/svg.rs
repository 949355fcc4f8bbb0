//! A plot as SVG. The template escapes every name, and none is cut.

use crate::page::plot::{Axis, Mark, Plot, Point, Scale, Shape, Station, Tone};
use crate::words::printable;
use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

/// About the width of the text on A4, so that the letters print at their own size.
const WIDTH: f64 = 800.0;
const FONT: f64 = 12.0;
/// More marks than this make a page that no browser enjoys, so the faintest go.
const MOST_MARKS: usize = 40_000;
const MOST_NAMES_ON_A_MAP: usize = 45;

/// Colour, width and dashes. Width and dashes keep the tones apart in print.
pub fn stroke(tone: Tone) -> (&'static str, f64, Option<&'static str>) {
    match tone {
        Tone::Faint => ("#9aa3ad", 0.8, None),
        Tone::Plain => ("#39424c", 1.2, None),
        Tone::Low => ("#2a8a57", 1.6, None),
        Tone::Accent => ("#1565c0", 1.6, None),
        Tone::Medium => ("#c77700", 2.8, Some("7 3")),
        Tone::High => ("#c62828", 4.2, None),
        Tone::Strong => ("#b0207a", 2.8, None),
    }
}

fn round(value: f64) -> f64 {
    (value.clamp(-1e6, 1e6) * 10.0).round() / 10.0
}

fn text_width(text: &str) -> f64 {
    text.width() as f64 * FONT * 0.6
}

/// The part of the picture between the axes.
struct Frame {
    x: Axis,
    y: Axis,
    left: f64,
    top: f64,
    wide: f64,
    tall: f64,
}

impl Frame {
    fn at(&self, (a, b): Point) -> Point {
        (round(self.left + self.x.place(a) * self.wide), round(self.top + self.y.place(b) * self.tall))
    }

    fn shows(&self, shape: &Shape) -> bool {
        let spans = |points: &[Point]| {
            let places = || points.iter().map(|point| (self.x.place(point.0), self.y.place(point.1)));
            let reaches = |pick: fn(Point) -> f64| {
                places().any(|at| pick(at) >= -1e-9) && places().any(|at| pick(at) <= 1.0 + 1e-9)
            };
            reaches(|at| at.0) && reaches(|at| at.1)
        };
        match shape {
            Shape::Line(points) => spans(points),
            Shape::Box(a, b) => spans(&[*a, *b]),
            Shape::Symbol(point, _) | Shape::Label(point, _) | Shape::Tag(point, _) => spans(&[*point]),
        }
    }
}

/// The texts that have been placed, each as its left end, right end and level.
#[derive(Default)]
struct Taken(Vec<(f64, f64, f64)>);

impl Taken {
    fn take(&mut self, (x, y): Point, width: f64) -> bool {
        let is_free = self
            .0
            .iter()
            .all(|&(start, end, level)| (level - y).abs() > FONT || x > end + 4.0 || x + width + 4.0 < start);
        if is_free {
            self.0.push((x, x + width, y));
        }
        is_free
    }
}

/// `id` keeps the clip paths of several pictures on one page apart. `credit` is for a picture that stands alone.
pub fn picture(plot: &Plot, id: usize, credit: Option<&str>) -> Markup {
    let [across, down] = plot.printed_view();
    let y = plot.y.part(down.0, down.1);
    let is_map = matches!(plot.x.scale, Scale::Hidden);
    let tall = match &y.scale {
        _ if is_map => 440.0,
        Scale::Named(_) | Scale::Stations(_) => (y.ticks(6).len() as f64 * 19.0).clamp(220.0, 720.0),
        _ => 240.0,
    };
    let side = if matches!(y.scale, Scale::Stations(_)) { 34.0 } else { 14.0 };
    let left = y.ticks(6).iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max) + side;
    // A long name makes the picture wider, and so smaller on the page.
    let width = WIDTH.max(left * 3.0);
    let wide = width - left - 24.0;
    let (x, y) = plot.axes_for(plot.x.part(across.0, across.1), y, wide / tall);
    let title = textwrap::wrap(&printable(&plot.title), (width / 9.0) as usize)
        .into_iter()
        .map(String::from)
        .collect::<Vec<_>>();
    let frame = Frame { x, y, left, top: 22.0 + 18.0 * title.len() as f64, wide, tall };
    let height = frame.top + tall + if plot.key.is_empty() { 52.0 } else { 70.0 };
    let whole_height = height + if credit.is_some() { 18.0 } else { 0.0 };
    let mut marks: Vec<&Mark> = plot.marks.iter().filter(|mark| frame.shows(&mark.shape)).collect();
    let labels: Vec<&Mark> =
        marks.extract_if(.., |mark| matches!(mark.shape, Shape::Label(..) | Shape::Tag(..))).collect();
    marks.sort_by_key(|mark| (matches!(mark.shape, Shape::Symbol(..)), mark.tone));
    marks.drain(..marks.len().saturating_sub(MOST_MARKS));
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={"0 0 " (round(width)) " " (whole_height)} role="img" font-family="sans-serif" font-size=(FONT) fill="#222" {
            title { (printable(&plot.title)) }
            rect width=(round(width)) height=(height) fill="#fff" {}
            @if let Some(credit) = credit { text x="8" y=(whole_height - 6.0) font-size="10" { (credit) } }
            @for (line, text) in title.iter().enumerate() {
                text x="0" y=(18 * (line + 1)) font-size="14" font-weight="bold" { (text) }
            }
            clipPath id={"clip" (id)} { rect x=(round(left - 3.0)) y=(frame.top - 3.0) width=(round(wide + 6.0)) height=(tall + 6.0) {} }
            (axes(&frame))
            g clip-path={"url(#clip" (id) ")"} { @for mark in marks { (shape(&frame, mark)) } }
            (names(&frame, &labels, is_map))
            (legend(plot, frame.top + tall + 42.0))
        }
    }
}

fn axes(frame: &Frame) -> Markup {
    let Frame { left, top, wide, tall, .. } = *frame;
    let mut taken = Taken::default();
    html! {
        @for (place, label) in frame.x.ticks(10) {
            @let along = round(left + place * wide);
            line x1=(along) x2=(along) y1=(top) y2=(top + tall) stroke="#e4e7eb" {}
            text x=(along) y=(top + tall + 20.0) text-anchor="middle" { (printable(&label)) }
        }
        @if let Scale::Stations(stations) = &frame.y.scale {
            (line_of_stations(frame, stations))
        } @else {
            @for (place, label) in frame.y.ticks(6) {
                @let level = round(top + place * tall);
                @if taken.take((0.0, level), 1.0) {
                    line x1=(round(left)) x2=(round(left + wide)) y1=(level) y2=(level) stroke="#e4e7eb" {}
                    text x=(round(left - 6.0)) y=(level + 4.0) text-anchor="end" { (printable(&label)) }
                }
            }
        }
    }
}

/// Each station's line and name, with the track and its loops at the side.
fn line_of_stations(frame: &Frame, stations: &[Station]) -> Markup {
    let level = |station: &Station| frame.at((0.0, station.at)).1;
    let track = round(frame.left - 12.0);
    let right = round(frame.left + frame.wide);
    let mut by_rank: Vec<(usize, &Station)> = stations.iter().enumerate().collect();
    by_rank.sort_by_key(|&(at, station)| {
        std::cmp::Reverse((station.rank == u8::MAX, at == 0 || at + 1 == stations.len(), station.rank))
    });
    let mut taken = Taken::default();
    html! {
        @for pair in stations.windows(2) {
            @let (upper, lower) = (level(&pair[0]), level(&pair[1]));
            @let colour = if pair[0].limit_after { stroke(Tone::High).0 } else { "#222" };
            @if pair[0].limit_after {
                rect x=(round(frame.left)) y=(upper) width=(round(frame.wide)) height=(round(lower - upper)) fill="#fdecea" {}
            }
            @for offset in if pair[0].single_after { &[0.0][..] } else { &[-2.0, 2.0] } {
                line x1=(track + offset) x2=(track + offset) y1=(upper) y2=(lower) stroke=(colour) stroke-width="1.4" {}
            }
        }
        @for (_, station) in by_rank {
            @let y = level(station);
            @let is_named = taken.take((0.0, y), 1.0);
            line x1=(track) x2=(right) y1=(y) y2=(y) stroke=(if station.has_loop { "#b4bcc5" } else { "#e4e7eb" }) {}
            @if station.has_loop {
                path d={"M" (track) " " (y - 5.0) "l4 5l-4 5l-4 -5z"} fill="#fff" stroke="#222" {}
            }
            @if is_named {
                text x=(track - 14.0) y=(y + 4.0) text-anchor="end" font-weight=[(station.rank == u8::MAX).then_some("bold")] { (printable(&station.name)) }
            }
        }
        @if let Some(first) = stations.iter().position(|station| station.limit_after || station.is_limit) {
            @let last = stations[first..].iter().find(|station| !station.limit_after).unwrap_or(&stations[first]);
            text x=(track - 13.0) y=(round((level(&stations[first]) + level(last)) / 2.0 + 3.0)) font-size="9" fill=(stroke(Tone::High).0) { "▶" }
        }
    }
}

fn shape(frame: &Frame, mark: &Mark) -> Markup {
    let (colour, width, dashes) = stroke(mark.tone);
    html! {
        @match &mark.shape {
            Shape::Line(points) => {
                @let path: Vec<String> = points.iter().map(|&point| frame.at(point)).map(|(x, y)| format!("{x},{y}")).collect();
                polyline points=(path.join(" ")) fill="none" stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] {}
            }
            Shape::Box(a, b) => {
                @let (a, b) = (frame.at(*a), frame.at(*b));
                rect x=(a.0.min(b.0)) y=(a.1.min(b.1)) width=(round((a.0 - b.0).abs().max(0.6))) height=(round((a.1 - b.1).abs().max(0.6)))
                    fill=(colour) fill-opacity=(if mark.tone >= Tone::High { 1.0 } else { 0.45 }) {}
            }
            Shape::Symbol(point, symbol) => {
                @let (x, y) = frame.at(*point);
                text x=(x) y=(y + 6.0) text-anchor="middle" font-size="17" fill=(colour) stroke="#fff" stroke-width="3" paint-order="stroke" { (symbol) }
            }
            Shape::Label(..) | Shape::Tag(..) => {}
        }
    }
}

/// Each label goes to the first corner of its point where it covers no other.
fn names(frame: &Frame, labels: &[&Mark], is_map: bool) -> Markup {
    let mut taken = Taken::default();
    let mut placed = Vec::new();
    for mark in labels {
        let (Shape::Label(point, text) | Shape::Tag(point, text)) = &mark.shape else { continue };
        let (x, y) = frame.at(*point);
        let size = text_width(text);
        let corners = [(x + 6.0, y - 4.0), (x - 6.0 - size, y + 13.0), (x - 6.0 - size, y - 4.0), (x + 6.0, y + 13.0)];
        let is_inside = |corner: &Point| corner.0 >= frame.left && corner.0 + size <= frame.left + frame.wide + 24.0;
        if let Some(corner) = corners
            .into_iter()
            .filter(is_inside)
            .take(if is_map { 4 } else { 1 })
            .find(|&corner| taken.take(corner, size))
        {
            placed.push(((x, y), corner, text, mark.tone));
        }
        if is_map && placed.len() == MOST_NAMES_ON_A_MAP {
            break;
        }
    }
    html! {
        @for ((x, y), corner, text, tone) in placed {
            @let colour = if tone == Tone::Faint { "#66707a" } else { stroke(tone).0 };
            @let is_left = corner.0 < x;
            @if is_map { circle cx=(x) cy=(y) r="2.2" {} }
            text x=(round(if is_left { x - 6.0 } else { corner.0 })) y=(round(corner.1)) text-anchor=[is_left.then_some("end")]
                fill=(colour) stroke="#fff" stroke-width="3" paint-order="stroke" { (printable(text)) }
        }
    }
}

fn legend(plot: &Plot, level: f64) -> Markup {
    let mut along = 0.0;
    let mut next = |meaning: &str| {
        along += text_width(meaning) + 50.0;
        round(along - text_width(meaning) - 50.0)
    };
    html! {
        @for (tone, meaning) in &plot.legend {
            @let (colour, width, dashes) = stroke(*tone);
            @let x = next(meaning);
            line x1=(x) x2=(x + 26.0) y1=(level - 4.0) y2=(level - 4.0) stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] {}
            text x=(x + 32.0) y=(level) { (meaning) }
        }
        @if !plot.key.is_empty() { text x="0" y=(level + 19.0) { (plot.key) } }
    }
}
