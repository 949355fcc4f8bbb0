//! Operating periods: the dates on which train parts run.

use crate::error::Result;
use crate::formats::track::dates::{Dates, Weeks, weekdays};
use crate::formats::xml::Element;
use chrono::{Datelike, Days, NaiveDate, TimeDelta};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// From one date to another. Either end may be open.
#[derive(Clone, Copy)]
struct Span(Option<NaiveDate>, Option<NaiveDate>);

impl Span {
    fn of(element: &Element) -> Result<Self> {
        let single = date(element, "singleDate")?;
        Ok(Self(single.or(date(element, "startDate")?), single.or(date(element, "endDate")?)))
    }

    fn days(self, weekdays: [bool; 7], dates: Dates) -> FixedBitSet {
        dates.of(Weeks { weekdays, first: self.0.unwrap_or(NaiveDate::MIN), last: self.1.unwrap_or(NaiveDate::MAX) })
    }
}

const DAILY: [bool; 7] = [true; 7];

struct TimetablePeriod {
    id: String,
    span: Span,
    holidays: Vec<NaiveDate>,
}

/// What holds on a holiday, or so many days from one, in place of the usual week.
struct Deviance {
    weekdays: [bool; 7],
    days_after_holiday: i64,
    /// The lowest wins.
    ranking: i64,
}

struct OperatingDays {
    span: Span,
    weekdays: [bool; 7],
    deviances: Vec<Deviance>,
}

struct OperatingPeriod {
    id: String,
    timetable_period: Option<String>,
    span: Span,
    /// A digit for each day of the timetable period. It stands for all that follows.
    mask: Option<String>,
    weeks: Vec<OperatingDays>,
    /// Days added (true) and removed (false).
    specials: Vec<(Span, bool)>,
    days_later: usize,
}

#[derive(Default)]
pub struct Periods {
    timetable: Vec<TimetablePeriod>,
    operating: Vec<OperatingPeriod>,
}

fn date(element: &Element, name: &str) -> Result<Option<NaiveDate>> {
    let parse = |text: &str| NaiveDate::parse_from_str(text.get(..10)?, "%Y-%m-%d").ok().filter(|date| date.year() > 0);
    element.read(name, "a date", parse)
}

fn operating_code(element: &Element) -> Result<[bool; 7]> {
    element
        .read("operatingCode", "seven days as 0 or 1", weekdays)?
        .ok_or_else(|| element.lacks("operatingCode").into())
}

impl Periods {
    pub fn take(&mut self, element: &Element) -> Result<()> {
        match (element.place(), self.timetable.last_mut(), self.operating.last_mut()) {
            (("timetablePeriods", "timetablePeriod"), ..) => {
                self.timetable.push(TimetablePeriod {
                    id: element.need("id")?,
                    span: Span::of(element)?,
                    holidays: Vec::new(),
                });
            }
            (("holidays", "holiday"), Some(period), _) => period.holidays.extend(date(element, "holidayDate")?),
            (("operatingPeriods", "operatingPeriod"), ..) => {
                let is_mask = |text: &str| text.bytes().all(|digit| b"01".contains(&digit)).then(|| text.into());
                self.operating.push(OperatingPeriod {
                    id: element.need("id")?,
                    timetable_period: element.first_of(&["timetablePeriodRef"])?,
                    span: Span::of(element)?,
                    mask: element.read("bitMask", "a row of 0 and 1", is_mask)?,
                    weeks: Vec::new(),
                    specials: Vec::new(),
                    days_later: element.number::<u8>("dayOffset")?.unwrap_or(0).into(),
                });
            }
            (("operatingPeriod", "operatingDay"), _, Some(period)) => {
                let weekdays = operating_code(element)?;
                period.weeks.push(OperatingDays { span: Span::of(element)?, weekdays, deviances: Vec::new() });
            }
            (("operatingDay", "operatingDayDeviance"), _, Some(period)) => {
                let deviance = Deviance {
                    weekdays: operating_code(element)?,
                    days_after_holiday: element.number::<i16>("holidayOffset")?.unwrap_or(0).into(),
                    ranking: element.number("ranking")?.unwrap_or(i64::MAX),
                };
                period.weeks.last_mut().into_iter().zip([deviance]).for_each(|(week, own)| week.deviances.push(own));
            }
            (("operatingPeriod", "specialService"), _, Some(period)) => {
                period.specials.push((Span::of(element)?, element.is("type", "include")?));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.operating.is_empty()
    }

    fn timetable_period(&self, period: &OperatingPeriod) -> Option<&TimetablePeriod> {
        self.timetable.iter().find(|own| period.timetable_period.as_ref().is_none_or(|wanted| own.id == *wanted))
    }

    fn mask_start(&self, period: &OperatingPeriod) -> Option<NaiveDate> {
        self.timetable_period(period).and_then(|own| own.span.0).or(period.span.0)
    }

    /// None if the file names no dates.
    pub fn dates(&self, wanted: Option<NaiveDate>) -> Option<Dates> {
        let masks = self.operating.iter().filter_map(|period| {
            let first = self.mask_start(period)?;
            Some(Span(Some(first), first.checked_add_days(Days::new(period.mask.as_ref()?.len() as u64 - 1))))
        });
        let own =
            self.operating.iter().flat_map(|period| period.weeks.iter().map(|week| week.span).chain([period.span]));
        let spans = self.timetable.iter().map(|period| period.span).chain(own).chain(masks);
        Dates::spanning(&spans.filter_map(|span| span.0.zip(span.1)).collect::<Vec<_>>(), wanted)
    }

    /// By id: a bit for each of the dates.
    pub fn days(&self, dates: Dates) -> FxHashMap<&str, FixedBitSet> {
        self.operating.iter().map(|period| (period.id.as_str(), self.days_of(period, dates))).collect()
    }

    fn days_of(&self, period: &OperatingPeriod, dates: Dates) -> FixedBitSet {
        let listed = match period.mask.as_ref().zip(self.mask_start(period)) {
            Some((mask, first)) => {
                let mut runs = dates.none();
                let days = first.iter_days().zip(mask.bytes()).filter(|&(_, digit)| digit == b'1');
                runs.extend(days.filter_map(|(day, _)| dates.place_of(day)));
                runs
            }
            None => self.by_rules(period, dates),
        };
        let mut runs = dates.none();
        runs.extend(listed.ones().map(|day| day + period.days_later).filter(|&day| day < dates.len));
        runs
    }

    fn by_rules(&self, period: &OperatingPeriod, dates: Dates) -> FixedBitSet {
        let timetable = self.timetable_period(period);
        let only_on_listed_days = period.specials.iter().any(|&(_, added)| added);
        let mut runs = dates.none();
        runs.set_range(.., period.weeks.is_empty() && !only_on_listed_days);
        for week in &period.weeks {
            runs.union_with(&week.days(timetable.map_or(&[], |own| &own.holidays), dates));
        }
        for &(span, added) in &period.specials {
            span.days(DAILY, dates).ones().for_each(|day| runs.set(day, added));
        }
        for span in timetable.map(|own| own.span).into_iter().chain([period.span]) {
            runs.intersect_with(&span.days(DAILY, dates));
        }
        runs
    }
}

impl OperatingDays {
    fn days(&self, holidays: &[NaiveDate], dates: Dates) -> FixedBitSet {
        let mut runs = self.span.days(self.weekdays, dates);
        let mut deviances: Vec<&Deviance> = self.deviances.iter().collect();
        deviances.sort_by_key(|own| std::cmp::Reverse(own.ranking));
        for deviance in deviances {
            let instead = self.span.days(deviance.weekdays, dates);
            let days = holidays.iter().map(|&holiday| holiday + TimeDelta::days(deviance.days_after_holiday));
            days.filter_map(|day| dates.place_of(day)).for_each(|day| runs.set(day, instead.contains(day)));
        }
        runs
    }
}
