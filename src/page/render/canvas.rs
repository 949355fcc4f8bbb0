//! A plot as character cells: braille dots, or plain ASCII.

use super::text::fit;
use crate::page::plot::{Axis, Plot, Point, Shape, Tone};
use crate::words::shortened;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

#[derive(Clone, Copy, Default)]
pub struct Glyph {
    dots: u8,
    /// A label's or symbol's character. A NUL is the second half of a wide one.
    letter: Option<char>,
    pub tone: Option<Tone>,
}

pub struct Canvas {
    width: usize,
    height: usize,
    /// The columns that the y labels take.
    left: usize,
    /// The rows above the x labels.
    rows: usize,
    ascii: bool,
    glyphs: Vec<Glyph>,
}

/// A sample of a tone's line for a legend. Tones differ in pattern and weight too, not in colour alone.
pub fn swatch(tone: Tone, ascii: bool) -> &'static str {
    match (tone, ascii) {
        (Tone::Faint, false) => "⠂⠂",
        (Tone::Medium, false) => "⠖⠖",
        (Tone::High | Tone::Strong, false) => "⠶⠶",
        (_, false) => "⠒⠒",
        (Tone::Faint, true) => "..",
        (Tone::Plain | Tone::Low, true) => "::",
        (Tone::Accent, true) => "++",
        (Tone::Medium, true) => "==",
        (Tone::High | Tone::Strong, true) => "##",
    }
}

impl Canvas {
    pub fn draw(plot: &Plot, x: Axis, y: Axis, (width, height): (usize, usize), ascii: bool) -> Self {
        let rows = height.saturating_sub(usize::from(!x.ticks(1).is_empty() || !y.ticks(9).is_empty()));
        let y_ticks = y.ticks((rows / 2).max(2));
        let left = y_ticks.iter().map(|(_, label)| label.width() + 1).max().unwrap_or(0).min(width / 4).min(24);
        let mut canvas = Self { width, height, left, rows, ascii, glyphs: vec![Glyph::default(); width * height] };
        if rows == 0 || width <= left {
            return canvas;
        }
        let across = (width - left) as f64 * 2.0 - 1.0;
        let down = rows as f64 * 4.0 - 1.0;
        let (x, y) = plot.axes_for(x, y, across / down);
        let dot = |(a, b): Point| (x.place(a) * across, y.place(b) * down);
        // The two ends of a line matter most, so they are written first.
        for (place, label) in y_ticks.iter().filter(|(place, _)| !(1e-9..1.0 - 1e-9).contains(place)).chain(&y_ticks) {
            let label = fit(&shortened(label, left.saturating_sub(1)), left.saturating_sub(1));
            let column = left.saturating_sub(label.width() + 1);
            let row = (place * down / 4.0) as usize;
            if (0..left).all(|column| canvas.glyphs[row.min(rows - 1) * width + column].letter.is_none()) {
                canvas.write(column, row.min(rows - 1), &label, Tone::Plain, 0);
            }
        }
        for (place, label) in x.ticks((width - left) / 10) {
            let column = (left + (place * across / 2.0) as usize).saturating_sub(label.width() / 2);
            canvas.write(column.min(width.saturating_sub(label.width())), height - 1, &label, Tone::Plain, 1);
        }
        for mark in &plot.marks {
            match &mark.shape {
                Shape::Line(points) => {
                    for pair in points.windows(2) {
                        canvas.line(dot(pair[0]), dot(pair[1]), mark.tone);
                    }
                }
                Shape::Box(a, b) => canvas.fill(dot(*a), dot(*b), mark.tone),
                _ => {}
            }
        }
        for mark in &plot.marks {
            let (Shape::Symbol(point, _) | Shape::Label(point, _)) = &mark.shape else { continue };
            let (at_x, at_y) = dot(*point);
            if !(-0.5..across + 0.5).contains(&at_x) || !(-0.5..down + 0.5).contains(&at_y) {
                continue;
            }
            let column = left + at_x as usize / 2;
            let row = at_y as usize / 4;
            match &mark.shape {
                Shape::Symbol(_, symbol) => {
                    canvas.glyphs[row * width + column] =
                        Glyph { dots: 0, letter: Some(*symbol), tone: Some(mark.tone) }
                }
                Shape::Label(_, text) => canvas.write(
                    column.min(width.saturating_sub(text.width().min(24))),
                    row,
                    &fit(text, 24),
                    mark.tone,
                    1,
                ),
                _ => {}
            }
        }
        canvas
    }

    /// Writes a label unless it would come within `margin` of another.
    fn write(&mut self, column: usize, row: usize, text: &str, tone: Tone, margin: usize) {
        let end = column + text.width();
        let line = &mut self.glyphs[row * self.width..][..self.width];
        if end > self.width
            || line[column.saturating_sub(margin)..(end + margin).min(self.width)]
                .iter()
                .any(|glyph| glyph.letter.is_some())
        {
            return;
        }
        let cells = text.chars().flat_map(|letter| [letter, '\0'].into_iter().take(letter.width().unwrap_or(0)));
        for (glyph, letter) in line[column..].iter_mut().zip(cells) {
            *glyph = Glyph { dots: 0, letter: Some(letter), tone: Some(tone) };
        }
    }

    fn limits(&self) -> (f64, f64) {
        ((self.width - self.left) as f64 * 2.0 - 1.0, self.rows as f64 * 4.0 - 1.0)
    }

    fn dot(&mut self, x: usize, y: usize, tone: Tone) {
        const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        if x / 2 < self.width - self.left && y / 4 < self.rows {
            let glyph = &mut self.glyphs[y / 4 * self.width + self.left + x / 2];
            // A cell has one colour, so a stronger line takes it whole.
            match glyph.tone.cmp(&Some(tone)) {
                std::cmp::Ordering::Less => (glyph.dots, glyph.tone) = (BITS[y % 4][x % 2], Some(tone)),
                std::cmp::Ordering::Equal => glyph.dots |= BITS[y % 4][x % 2],
                std::cmp::Ordering::Greater => {}
            }
        }
    }

    fn line(&mut self, from: Point, to: Point, tone: Tone) {
        let limits = self.limits();
        let mut enter = 0.0f64;
        let mut leave = 1.0f64;
        for (start, delta, limit) in [(from.0, to.0 - from.0, limits.0), (from.1, to.1 - from.1, limits.1)] {
            let (a, b) = ((-0.49 - start) / delta, (limit + 0.49 - start) / delta);
            enter = enter.max(a.min(b));
            leave = leave.min(a.max(b));
        }
        if enter > leave {
            return;
        }
        let dx = to.0 - from.0;
        let dy = to.1 - from.1;
        let steps = (dx.abs().max(dy.abs()) * (leave - enter)).ceil().clamp(1.0, 4000.0);
        for step in 0..=steps as usize {
            let along = enter + (leave - enter) * step as f64 / steps;
            let x = (from.0 + dx * along).round() as usize;
            let y = (from.1 + dy * along).round() as usize;
            let steep = dy.abs() > dx.abs();
            let even = (if steep { y } else { x }) % 2 == 0;
            if tone != Tone::Faint || even {
                self.dot(x, y, tone);
            }
            if matches!(tone, Tone::High | Tone::Strong) || (tone == Tone::Medium && even) {
                self.dot(x + usize::from(steep), y + usize::from(!steep), tone);
            }
        }
    }

    fn fill(&mut self, a: Point, b: Point, tone: Tone) {
        let limits = self.limits();
        let range = |a: f64, b: f64, limit: f64| {
            (a.max(b) >= 0.0 && a.min(b) <= limit)
                .then(|| a.min(b).max(0.0).round() as usize..=a.max(b).min(limit).round() as usize)
        };
        let Some((columns, rows)) = range(a.0, b.0, limits.0).zip(range(a.1, b.1, limits.1)) else { return };
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            // Only the strongest boxes are solid.
            if tone >= Tone::High || (x + y) % 2 == 0 || x == *columns.start() {
                self.dot(x, y, tone);
            }
        }
    }

    /// Each cell that holds something, with its column and row.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, char, Tone)> {
        self.glyphs.iter().take(self.width * self.height).enumerate().filter_map(|(at, glyph)| {
            let tone = glyph.tone?;
            let dots = || {
                if self.ascii {
                    swatch(tone, true).chars().next()
                } else {
                    char::from_u32(0x2800 + u32::from(glyph.dots))
                }
            };
            Some((at % self.width, at / self.width, glyph.letter.or_else(dots).filter(|&symbol| symbol != '\0')?, tone))
        })
    }
}
