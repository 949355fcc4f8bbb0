//! A plot as character cells: braille dots, or plain ASCII.

use super::station_rows::StationRows;
use super::text::fit;
use crate::page::plot::{Axis, Plot, Point, Scale, Shape, Tone};
use crate::words::{printable, shortened};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

const WIDEST_LABEL: usize = 26;
/// A map has room for one name in so many cells.
const CELLS_PER_NAME: usize = 70;

#[derive(Clone, Copy, Default)]
struct Glyph {
    dots: u8,
    /// What stands for the dots in ASCII.
    stroke: Option<char>,
    /// A label's or symbol's character. A NUL is the second half of a wide one.
    letter: Option<char>,
    tone: Option<Tone>,
    /// A station's line, which shows where nothing else does.
    ruled: bool,
}

pub struct Canvas {
    width: usize,
    /// The columns that the y labels take.
    left: usize,
    /// The rows above the x labels.
    rows: usize,
    ascii: bool,
    /// A dotted line cannot be followed among others, so a train graph has dashed ones.
    dots_faint_lines: bool,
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
        let is_map = matches!(x.scale, Scale::Hidden);
        let rows = height.saturating_sub(usize::from(!is_map));
        let stations = match &plot.y.scale {
            Scale::Stations(stations) if stations.len() > 1 && rows > 1 => Some(StationRows::new(stations, &y, rows)),
            _ => None,
        };
        let names: Vec<(usize, String)> = match &stations {
            Some(stations) => stations.named.iter().map(|(row, station)| (*row, station.name.clone())).collect(),
            None => y
                .ticks((rows / 2).max(2))
                .into_iter()
                .map(|(place, label)| ((place * (rows as f64 - 0.25)) as usize, label))
                .collect(),
        };
        let side = if stations.is_some() { 3 } else { 1 };
        let widest = names.iter().map(|(_, name)| name.width() + side).max().unwrap_or(0);
        let left = widest.min(width * 3 / 10).min(WIDEST_LABEL + side);
        let glyphs = vec![Glyph::default(); width * height];
        let mut canvas = Self { width, left, rows, ascii, dots_faint_lines: stations.is_none(), glyphs };
        if rows == 0 || width <= left {
            return canvas;
        }
        let (across, down) = canvas.limits();
        let (x, y) = plot.axes_for(x, y, across / down);
        let dot = |(a, b): Point| {
            (
                x.place(a) * across,
                stations.as_ref().map_or_else(|| y.place(b) * down, |rows| rows.row_of(b) * 4.0 + 1.0),
            )
        };
        canvas.name_rows(&names, left.saturating_sub(side));
        if let Some(stations) = stations.as_ref().filter(|_| left >= side) {
            canvas.lay_track(stations);
        }
        for (place, label) in x.ticks((width - left) / 10) {
            let column = (left + (place * across / 2.0) as usize).saturating_sub(label.width() / 2);
            canvas.write(column.min(width.saturating_sub(label.width())), height - 1, &label, Tone::Plain, 1);
        }
        let is_in_view = |a: &Point, b: &Point| x.place(a.0.max(b.0)) >= 0.0 && x.place(a.0.min(b.0)) <= 1.0;
        for mark in &plot.marks {
            match &mark.shape {
                Shape::Line(points) => {
                    for pair in points.windows(2).filter(|pair| is_in_view(&pair[0], &pair[1])) {
                        canvas.line(dot(pair[0]), dot(pair[1]), mark.tone);
                    }
                }
                Shape::Box(a, b) => canvas.fill(dot(*a), dot(*b), mark.tone),
                _ => {}
            }
        }
        let mut labels_left = if is_map { (width * rows / CELLS_PER_NAME).max(4) } else { usize::MAX };
        for mark in &plot.marks {
            let (Shape::Symbol(point, _) | Shape::Label(point, _) | Shape::Tag(point, _)) = &mark.shape else {
                continue;
            };
            let (at_x, at_y) = dot(*point);
            if !(-0.5..across + 0.5).contains(&at_x) || !(-0.5..down + 0.5).contains(&at_y) {
                continue;
            }
            let column = left + at_x as usize / 2;
            let row = at_y as usize / 4;
            let has_its_row = stations.as_ref().is_none_or(|rows| rows.named.iter().any(|(_, own)| own.at == point.1));
            match &mark.shape {
                Shape::Symbol(_, symbol) => canvas.put(column, row, *symbol, mark.tone),
                Shape::Tag(_, text) => {
                    canvas.write(column, row, &fit(text, WIDEST_LABEL.min(width - column)), mark.tone, 1)
                }
                Shape::Label(_, text) if has_its_row && labels_left > 0 => {
                    labels_left -= usize::from(canvas.label(column, row, text, mark.tone, is_map));
                }
                _ => {}
            }
        }
        canvas
    }

    /// The two ends of an axis matter most, so they are written first.
    fn name_rows(&mut self, names: &[(usize, String)], room: usize) {
        for (row, name) in names.first().into_iter().chain(names.last()).chain(names) {
            let row = (*row).min(self.rows - 1);
            if self.glyphs[row * self.width..][..self.left].iter().all(|glyph| glyph.letter.is_none()) {
                let name = fit(&shortened(name, room), room);
                self.write(room.saturating_sub(name.width()), row, &name, Tone::Plain, 0);
            }
        }
    }

    fn lay_track(&mut self, stations: &StationRows) {
        for row in 0..self.rows {
            let (sign, is_limit) = stations.track(row);
            self.put(self.left - 1, row, sign, if is_limit { Tone::High } else { Tone::Plain });
            if is_limit {
                self.put(self.left - 2, row, '▶', Tone::High);
            }
        }
        for &(row, _) in &stations.named {
            for glyph in &mut self.glyphs[row * self.width..][self.left..self.width] {
                glyph.ruled = true;
            }
        }
    }

    fn put(&mut self, column: usize, row: usize, letter: char, tone: Tone) {
        self.glyphs[row * self.width + column] = Glyph { letter: Some(letter), tone: Some(tone), ..Glyph::default() };
    }

    /// Writes a label on whichever side of its point it hides the least, unless it would hide a line as strong as itself.
    fn label(&mut self, column: usize, row: usize, text: &str, tone: Tone, is_map: bool) -> bool {
        let text = fit(&shortened(&printable(text), WIDEST_LABEL), WIDEST_LABEL);
        let size = text.width();
        let mut places = Vec::new();
        for gap in 1..=if is_map { 2 } else { 4 } {
            places.extend([(column.checked_add(gap), row), (column.checked_sub(size + gap - 1), row)]);
        }
        if is_map {
            let centred = column.checked_sub(size / 2);
            places.extend([(centred, row.wrapping_sub(1)), (centred, row + 1)]);
        }
        let cost = |(start, row): (Option<usize>, usize)| {
            let start = start.filter(|&start| start >= self.left && start + size <= self.width && row < self.rows)?;
            let line = &self.glyphs[row * self.width..][..self.width];
            let touches = line[start.saturating_sub(1).max(self.left)..(start + size + 1).min(self.width)]
                .iter()
                .any(|glyph| glyph.letter.is_some_and(char::is_alphanumeric));
            let hidden = &line[start..start + size];
            let is_precious = |glyph: &Glyph| {
                glyph.letter.is_some() || glyph.tone > Some(Tone::Faint) && (is_map || glyph.tone >= Some(tone))
            };
            let inked = hidden.iter().filter(|glyph| glyph.tone.is_some()).count();
            (!touches && !hidden.iter().any(is_precious)).then_some((inked.min(2), start, row))
        };
        let Some((_, start, own_row)) = places.into_iter().filter_map(cost).min_by_key(|place| place.0) else {
            return false;
        };
        self.write(start, own_row, &text, tone, 0);
        if is_map && self.glyphs[row * self.width + column].letter.is_none() {
            self.put(column, row, '•', tone);
        }
        true
    }

    /// Writes a text unless it would come within `margin` of another.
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
            *glyph = Glyph { letter: Some(letter), tone: Some(tone), ..Glyph::default() };
        }
    }

    fn limits(&self) -> (f64, f64) {
        ((self.width - self.left) as f64 * 2.0 - 1.0, self.rows as f64 * 4.0 - 1.0)
    }

    fn dot(&mut self, x: usize, y: usize, tone: Tone, stroke: Option<char>) {
        const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        if x / 2 >= self.width - self.left || y / 4 >= self.rows {
            return;
        }
        let glyph = &mut self.glyphs[y / 4 * self.width + self.left + x / 2];
        // A cell has one colour, so a stronger line takes it whole.
        match glyph.tone.cmp(&Some(tone)) {
            std::cmp::Ordering::Less => *glyph = Glyph { dots: BITS[y % 4][x % 2], stroke, tone: Some(tone), ..*glyph },
            std::cmp::Ordering::Equal => glyph.dots |= BITS[y % 4][x % 2],
            std::cmp::Ordering::Greater => {}
        }
    }

    fn line(&mut self, from: Point, to: Point, tone: Tone) {
        let limits = self.limits();
        let dx = to.0 - from.0;
        let dy = to.1 - from.1;
        let mut enter = 0.0f64;
        let mut leave = 1.0f64;
        for (start, delta, limit) in [(from.0, dx, limits.0), (from.1, dy, limits.1)] {
            let (a, b) = ((-0.49 - start) / delta, (limit + 0.49 - start) / delta);
            enter = enter.max(a.min(b));
            leave = leave.min(a.max(b));
        }
        if enter > leave {
            return;
        }
        let steep = dy.abs() > dx.abs();
        let slope = if dy == 0.0 {
            '_'
        } else if dx * dy > 0.0 {
            '\\'
        } else {
            '/'
        };
        let stroke = (!self.dots_faint_lines && tone <= Tone::Plain).then_some(slope);
        let steps = (dx.abs().max(dy.abs()) * (leave - enter)).ceil().clamp(1.0, 4000.0);
        for step in 0..=steps as usize {
            let along = enter + (leave - enter) * step as f64 / steps;
            let x = (from.0 + dx * along).round() as usize;
            let y = (from.1 + dy * along).round() as usize;
            let even = (if steep { y } else { x }) % 2 == 0;
            let is_gap = if self.dots_faint_lines { !even } else { (if steep { y } else { x }) % 4 == 3 };
            if tone != Tone::Faint || !is_gap {
                self.dot(x, y, tone, stroke);
            }
            if matches!(tone, Tone::High | Tone::Strong) || (tone == Tone::Medium && even) {
                self.dot(x + usize::from(steep), y + usize::from(!steep), tone, stroke);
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
                self.dot(x, y, tone, None);
            }
        }
    }

    /// Each cell that holds something, with its column and row.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, char, Tone)> {
        self.glyphs.iter().enumerate().filter_map(|(at, glyph)| {
            let (symbol, tone) = match (glyph.letter, glyph.tone) {
                (Some('\0'), _) => return None,
                (Some(letter), Some(tone)) => (letter, tone),
                (_, Some(tone)) if self.ascii => (glyph.stroke.or(swatch(tone, true).chars().next())?, tone),
                (_, Some(tone)) => (char::from_u32(0x2800 + u32::from(glyph.dots))?, tone),
                (_, None) => (glyph.ruled.then_some('┈')?, Tone::Faint),
            };
            Some((at % self.width, at / self.width, symbol, tone))
        })
    }
}
