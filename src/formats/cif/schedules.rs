//! A CIF's schedules, as its records insert, revise and delete them.

use super::locations::Locations;
use super::record::Record;
use crate::error::{Error, Result};
use crate::formats::delimited::TextFile;
use crate::formats::track::dates::{Weeks, weekdays};
use crate::ids::{Interner, Name};
use crate::limits;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::words::printable;
use chrono::NaiveDate;
use rustc_hash::FxHashMap;

/// A time so far before the one ahead of it is after midnight. A smaller step back is a slip.
const STEP_BACK_AT_MIDNIGHT: Seconds = Seconds::HOUR;

/// Of one train's schedules that run on a day, the first of these holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Cancellation,
    Short,
    Overlay,
    Permanent,
}

/// Small, because Britain's timetable has millions.
#[derive(Clone, Copy)]
pub struct Call {
    pub location: NodeId,
    /// In seconds.
    pub arrival: u32,
    pub departure: u32,
    pub stands: bool,
}

pub struct Plan {
    /// The train's unique id.
    pub uid: Name,
    pub headcode: Name,
    pub term: Term,
    pub weeks: Weeks,
    /// None for a bus or a ship.
    pub train_type: Option<&'static str>,
    pub calls: Vec<Call>,
}

#[derive(Default)]
pub struct Schedules {
    /// None where a later record revised or deleted it.
    pub plans: Vec<Option<Plan>>,
    pub locations: Locations,
    by_key: FxHashMap<(Name, NaiveDate, Term), usize>,
    texts: Interner,
    calls: usize,
    /// Whether the last plan may take more calls.
    is_open: bool,
}

impl Schedules {
    pub fn read(&mut self, file: TextFile) -> Result<()> {
        let mut has_ended = false;
        let mut last_line = 0;
        file.each_line(|line, text| {
            let record = Record::new(file.entry, line, text);
            let kind = record.field(1..=2);
            if !kind.is_empty() && !kind.starts_with('/') {
                (has_ended, last_line) = (kind == "ZZ", line);
                self.take(kind, record)?;
            }
            Ok(())
        })?;
        let cut = || file.entry.problem_at(last_line, "the CIF is cut short: it does not end with a ZZ record");
        if has_ended { Ok(()) } else { Err(cut().help("get the file again").into()) }
    }

    fn take(&mut self, kind: &str, record: Record) -> Result<()> {
        match kind {
            "LO" | "LI" | "LT" => return self.add_call(kind, record),
            // More about the train, a change on its way, and notes.
            "BX" | "CR" | "TN" | "LN" => return Ok(()),
            _ => self.close(record)?,
        }
        match kind {
            "BS" => self.open(record)?,
            "TI" | "TA" => self.locations.describe(record),
            "HD" | "TD" | "AA" | "ZZ" => {}
            _ => return Err(record.problem(format!("a CIF has no record of the type \"{}\"", printable(kind))).into()),
        }
        Ok(())
    }

    fn close(&mut self, next: Record) -> Result<()> {
        let has_calls = self.plans.last().and_then(Option::as_ref).is_some_and(|plan| !plan.calls.is_empty());
        if std::mem::take(&mut self.is_open) && has_calls {
            return Err(next.problem("the schedule before this line has no LT record, so its end is missing").into());
        }
        Ok(())
    }

    fn open(&mut self, record: Record) -> Result<()> {
        let change = record.need(3..=3, "N, R or D", |text| ["N", "R", "D"].contains(&text).then_some(text))?;
        let uid =
            self.texts.get(record.need(4..=9, "a train's id", |text| Some(text).filter(|text| !text.is_empty()))?);
        let first = record.date(10..=15)?;
        let term = record.need(80..=80, "C, N, O or P", |text| match text {
            "C" => Some(Term::Cancellation),
            "N" => Some(Term::Short),
            "O" => Some(Term::Overlay),
            "P" | "" => Some(Term::Permanent),
            _ => None,
        })?;
        let key = (uid.clone(), first, term);
        if let Some(old) = self.by_key.remove(&key).filter(|_| change != "N") {
            self.plans[old] = None;
        }
        if change == "D" {
            return Ok(());
        }
        let weeks = Weeks {
            first,
            last: record.date(16..=21)?,
            weekdays: record.need(22..=28, "seven days as 0 or 1", weekdays)?,
        };
        let headcode = self.texts.get(record.field(33..=36));
        let train_type = train_type(record.field(30..=30), record.field(31..=32));
        self.by_key.insert(key, self.plans.len());
        self.plans.push(Some(Plan { uid, headcode, term, weeks, train_type, calls: Vec::new() }));
        self.is_open = true;
        Ok(())
    }

    fn add_call(&mut self, kind: &str, record: Record) -> Result<()> {
        let open = self.plans.last_mut().and_then(Option::as_mut).filter(|_| self.is_open);
        let Some(plan) = open.filter(|plan| plan.calls.is_empty() == (kind == "LO")) else {
            let problem = record.problem(format!("this {kind} record is out of place"));
            return Err(problem.help("a schedule is BS, then LO, any LI, and LT").into());
        };
        let (first, second, pass) = match kind {
            "LI" => (record.time(11..=15)?, record.time(16..=20)?, record.time(21..=25)?),
            _ => (record.time(11..=15)?, None, None),
        };
        let arrival = pass.or(first).or(second).ok_or_else(|| record.problem("this location has no working time"))?;
        let arrival =
            not_before(plan.calls.last().map_or(Seconds::ZERO, |last| Seconds(last.departure.into())), arrival);
        let departure = second.filter(|_| pass.is_none()).map_or(arrival, |time| not_before(arrival, time));
        let code = record.need(3..=9, "a TIPLOC", |text| Some(text).filter(|text| !text.is_empty()))?;
        let [arrival, departure] = [arrival, departure].map(|time| time.min(Seconds::LONGEST).0 as u32);
        plan.calls.push(Call { location: self.locations.of(code), arrival, departure, stands: pass.is_none() });
        if kind == "LT" {
            plan.calls.shrink_to_fit();
            self.is_open = false;
        }
        self.calls += 1;
        if self.calls > limits::SCHEDULE_CALLS {
            return Err(Error::too_large(format!("the CIF has over {} calls", limits::SCHEDULE_CALLS)));
        }
        Ok(())
    }
}

/// A CIF's times are of the clock, and do not say which day.
fn not_before(earlier: Seconds, clock: Seconds) -> Seconds {
    let from = (earlier - STEP_BACK_AT_MIDNIGHT).max(Seconds::ZERO);
    from + (clock - from).modulo(Seconds::DAY)
}

fn train_type(status: &str, category: &str) -> Option<&'static str> {
    Some(match (status, category) {
        ("B" | "5" | "S" | "4", _) => return None,
        (_, "EE" | "EL" | "ES") => "empty-stock",
        (_, "OL") => "suburban",
        _ if category.starts_with('X') => "long-distance",
        _ if category.starts_with('O') => "regional",
        ("P" | "1", "") => "regional",
        _ => "freight",
    })
}
