//! A plot as SVG. The template escapes every name.

use crate::page::plot::{Plot, Point, Scale, Shape, Tone};
use crate::words::printable;
use maud::{Markup, html};

const WIDTH: f64 = 960.0;
const FONT: f64 = 12.0;
/// More marks than this make a page that no browser enjoys, so the faintest go.
const MOST_MARKS: usize = 40_000;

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

/// `id` keeps the clip paths of several pictures on one page apart.
pub fn picture(plot: &Plot, id: usize) -> Markup {
    let names = if let Scale::Named(names) = &plot.y.scale { names.len() } else { 0 };
    let is_map = matches!(plot.x.scale, Scale::Hidden);
    let tall = if is_map { 520.0 } else { (names as f64 * 16.0).clamp(260.0, 760.0) };
    let text_width = |text: &str| text.chars().count().min(30) as f64 * FONT * 0.58;
    let left = plot.y.ticks(6).iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max) + 16.0;
    let top = 36.0;
    let wide = WIDTH - left - 24.0;
    let (from, to) = plot.first_view(wide);
    let (x, y) = plot.axes_for(plot.x.part(from, to), plot.y.clone(), wide / tall);
    let at = |(a, b): Point| (round(left + x.place(a) * wide), round(top + y.place(b) * tall));
    let seen = |points: &[Point]| {
        points.iter().any(|point| x.place(point.0) >= 0.0) && points.iter().any(|point| x.place(point.0) <= 1.0)
    };
    let mut marks: Vec<_> = plot
        .marks
        .iter()
        .filter(|mark| match &mark.shape {
            Shape::Line(points) => seen(points),
            Shape::Box(a, b) => seen(&[*a, *b]),
            Shape::Symbol(point, _) | Shape::Label(point, _) => seen(&[*point]),
        })
        .collect();
    marks.sort_by_key(|mark| (matches!(mark.shape, Shape::Label(..) | Shape::Symbol(..)), mark.tone));
    marks.drain(..marks.len().saturating_sub(MOST_MARKS));
    let mut taken: Vec<(f64, f64, f64)> = Vec::new();
    let mut has_room = |(x, y): Point, width: f64| {
        let free = taken.iter().all(|&(start, end, level)| (level - y).abs() >= FONT || x > end || x + width < start);
        if free {
            taken.push((x, x + width, y));
        }
        free
    };
    let height = top + tall + 52.0;
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={"0 0 " (WIDTH) " " (height)} role="img" font-family="sans-serif" font-size=(FONT) fill="#222" {
            title { (printable(&plot.title)) }
            rect width=(WIDTH) height=(height) fill="#fff" {}
            text x="8" y="18" font-size="14" font-weight="bold" { (printable(&plot.title)) }
            clipPath id={"clip" (id)} { rect x=(round(left - 3.0)) y=(top - 3.0) width=(round(wide + 6.0)) height=(tall + 6.0) {} }
            @for (place, label) in y.ticks(6) {
                @let level = round(top + place * tall);
                @if has_room((0.0, level), 1.0) {
                    line x1=(round(left)) x2=(round(left + wide)) y1=(level) y2=(level) stroke="#e4e7eb" {}
                    text x=(round(left - 6.0)) y=(level + 4.0) text-anchor="end" { (crate::page::render::text::fit(&label, 30)) }
                }
            }
            @for (place, label) in x.ticks(12) {
                @let along = round(left + place * wide);
                line x1=(along) x2=(along) y1=(top) y2=(top + tall) stroke="#e4e7eb" {}
                text x=(along) y=(top + tall + 18.0) text-anchor="middle" { (printable(&label)) }
            }
            @for mark in marks {
                @let (colour, width, dashes) = stroke(mark.tone);
                @let clip = format!("url(#clip{id})");
                @match &mark.shape {
                    Shape::Line(points) => {
                        @let path: Vec<String> = points.iter().map(|&point| at(point)).map(|(x, y)| format!("{x},{y}")).collect();
                        polyline points=(path.join(" ")) fill="none" stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] clip-path=(clip) {}
                    }
                    Shape::Box(a, b) => {
                        @let (a, b) = (at(*a), at(*b));
                        rect x=(a.0.min(b.0)) y=(a.1.min(b.1)) width=(round((a.0 - b.0).abs().max(0.6))) height=(round((a.1 - b.1).abs().max(0.6)))
                            fill=(colour) fill-opacity=(if mark.tone >= Tone::High { 1.0 } else { 0.55 }) clip-path=(clip) {}
                    }
                    Shape::Symbol(point, symbol) => {
                        text x=(at(*point).0) y=(at(*point).1 + 6.0) text-anchor="middle" font-size="17" fill=(colour) { (symbol) }
                    }
                    Shape::Label(point, label) => {
                        @let (x, y) = at(*point);
                        @if is_map { circle cx=(x) cy=(y) r="2" {} }
                        @if has_room((x, y), text_width(label) + 6.0) {
                            text x=(round((x + 4.0).min(WIDTH - text_width(label)))) y=(y - 4.0) fill=(colour) stroke="#fff" stroke-width="3" paint-order="stroke" {
                                (crate::page::render::text::fit(label, 30))
                            }
                        }
                    }
                }
            }
            text x=(WIDTH - 24.0) y=(height - 8.0) text-anchor="end" { (plot.key) }
            @for (place, (tone, meaning)) in plot.legend.iter().enumerate() {
                @let (colour, width, dashes) = stroke(*tone);
                @let along = 16.0 + place as f64 * 190.0;
                line x1=(along) x2=(along + 26.0) y1=(height - 12.0) y2=(height - 12.0) stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] {}
                text x=(along + 32.0) y=(height - 8.0) { (meaning) }
            }
        }
    }
}
