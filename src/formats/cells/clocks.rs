//! All the clock times of one table. Together they show what 8.15 means, and which way round a date is.

use super::clock::{Bare, Moment, Written, ambiguous};
use super::findings::Findings;
use crate::error::Problem;
use crate::railway::time::Seconds;
use crate::tables::value::Value;

const MOST_DAYS: i32 = 7;

/// Cells are known by their place among the table's cells.
#[derive(Default)]
pub struct Clocks {
    bare: Vec<(usize, Bare)>,
    dated: Vec<(usize, [Option<i32>; 2])>,
    offsets: Vec<(usize, Seconds)>,
    has_colons: bool,
    has_day_fractions: bool,
    has_four_digits: bool,
    has_halves: bool,
}

#[derive(Clone, Copy)]
enum Style {
    Digits,
    Dotted,
    DayFractions,
}

impl Style {
    fn read(self, bare: Bare) -> Option<Seconds> {
        match self {
            Self::Digits => bare.as_digits(),
            Self::Dotted => bare.as_dotted(),
            Self::DayFractions => bare.as_day_fraction(),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Digits | Self::Dotted => "hours and minutes",
            Self::DayFractions => "fractions of a day",
        }
    }
}

impl Clocks {
    /// The cell's value for now.
    pub fn add(&mut self, at: usize, written: Written) -> Value {
        let mut keep = |moment: Moment| {
            self.dated.extend(moment.date.map(|date| (at, date)));
            self.offsets.extend(moment.offset.map(|offset| (at, offset)));
            moment.time
        };
        let time = match written {
            Written::Plain(moment) | Written::DayFraction(moment) => keep(moment),
            Written::FourDigits(time) | Written::WithHalf(time) => time,
            Written::Bare(Bare { whole: 0, hundredths: 0, .. }) => Seconds::ZERO,
            Written::Bare(bare) => {
                self.bare.push((at, bare));
                return Value::Null;
            }
        };
        self.has_colons |= matches!(written, Written::Plain(_) | Written::WithHalf(_));
        self.has_day_fractions |= matches!(written, Written::DayFraction(_));
        self.has_four_digits |= matches!(written, Written::FourDigits(_));
        self.has_halves |= matches!(written, Written::FourDigits(_) | Written::WithHalf(_)) && time.0 % 60 != 0;
        Value::Int(time.0)
    }

    pub fn settle(self, cells: &mut [Value], findings: &mut Findings) {
        self.settle_bare(cells, findings);
        self.settle_dates(cells, findings);
        self.settle_offsets(cells, findings);
        if self.has_halves {
            findings.notes.push("read ½ or H after a time as half a minute more".into());
        }
    }

    /// The one way of writing that explains every bare number, if there is only one.
    fn style(&self) -> Option<Style> {
        let bare = || self.bare.iter().map(|&(_, bare)| bare);
        let all_whole = bare().all(|own| own.hundredths == 0);
        // 8.25 and 8.5 may as well be decimal hours, and 0.25 a quarter of a day.
        let shows_minutes = bare().any(|own| own.decimals == 2 && own.hundredths % 25 != 0);
        let style = match () {
            _ if self.has_day_fractions => Style::DayFractions,
            _ if self.has_colons => return None,
            _ if all_whole && (self.has_four_digits || bare().any(|own| own.whole >= 100)) => Style::Digits,
            _ if self.has_four_digits => return None,
            _ if bare().any(|own| own.hundredths == 75) && !shows_minutes => Style::DayFractions,
            _ if shows_minutes => Style::Dotted,
            _ => return None,
        };
        bare().all(|own| style.read(own).is_some()).then_some(style)
    }

    fn settle_bare(&self, cells: &mut [Value], findings: &mut Findings) {
        let style = self.style();
        for &(at, bare) in &self.bare {
            match style.and_then(|style| style.read(bare)) {
                Some(time) => cells[at] = Value::Int(time.0),
                None => findings.error(at, || ambiguous(&bare.text())),
            }
        }
        if let Some((style, &(_, first))) = style.zip(self.bare.first()) {
            let time = style.read(first).unwrap_or_default().clock();
            findings.notes.push(format!("read times with no colon as {}: {} is {time}", style.words(), first.text()));
        } else if self.has_four_digits {
            findings.notes.push("read times of four digits as hours and minutes".into());
        }
    }

    /// Each dated cell's days after the first, if all can be read one way round and lie close together.
    fn days_after_first(&self, way: usize) -> Option<Vec<i32>> {
        let days: Vec<i32> = self.dated.iter().map(|(_, date)| date[way]).collect::<Option<_>>()?;
        let first = days.iter().copied().min()?;
        days.iter().map(|day| Some(day - first).filter(|&after| after <= MOST_DAYS)).collect()
    }

    fn settle_dates(&self, cells: &mut [Value], findings: &mut Findings) {
        let Some(&(first_cell, first_date)) = self.dated.first() else { return };
        let (days, way) = match [0, 1].map(|way| self.days_after_first(way)) {
            [Some(days), Some(other)] if days == other => (days, ""),
            [Some(days), None] => (days, ", with the day before the month"),
            [None, Some(days)] => (days, ", with the month before the day"),
            _ => {
                let is_near = |way: usize, date: [Option<i32>; 2]| {
                    date[way].zip(first_date[way]).is_some_and(|(own, first)| (own - first).abs() <= MOST_DAYS)
                };
                let far = self.dated.iter().find(|&&(_, date)| !is_near(0, date) && !is_near(1, date));
                return findings.error(far.map_or(first_cell, |&(at, _)| at), || {
                    Problem::new(
                        "the table's dates are over a week apart, or do not agree on the order of day and month",
                    )
                    .help("write HH:MM, with hours past 24")
                });
            }
        };
        for (&(at, _), days) in self.dated.iter().zip(days) {
            shift(&mut cells[at], Seconds::DAY * days.into());
        }
        findings.notes.push(format!("read dates{way}: times count from midnight of the earliest"));
    }

    /// Clocks may change during a timetable. Running times stay true if all are given in one offset.
    fn settle_offsets(&self, cells: &mut [Value], findings: &mut Findings) {
        let in_utc =
            |&&(at, offset): &&(usize, Seconds)| if let Value::Int(time) = cells[at] { time - offset.0 } else { 0 };
        let Some(&(_, first)) = self.offsets.iter().min_by_key(in_utc) else { return };
        for &(at, offset) in &self.offsets {
            shift(&mut cells[at], first - offset);
        }
        let sign = if first < Seconds::ZERO { "" } else { "+" };
        findings.notes.push(format!(
            "read times with an offset as the clock at UTC{sign}{}, that of the earliest",
            first.clock()
        ));
    }
}

fn shift(cell: &mut Value, by: Seconds) {
    if let Value::Int(time) = cell {
        *time += by.0;
    }
}
