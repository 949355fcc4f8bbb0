//! Train parts and trains, as the file lists them.

use crate::error::{Error, Result};
use crate::formats::xml::Element;
use crate::ids::{Interner, Name};
use crate::limits;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

/// The kinds of time that a file may have, the one nearest to a working timetable first.
const SCOPES: [&str; 7] = ["scheduled", "calculated", "published", "expected", "actual", "earliest", "latest"];

#[derive(Clone, Copy)]
pub struct Times {
    /// Its place in `SCOPES`.
    pub scope: usize,
    pub arrival: Seconds,
    pub departure: Seconds,
}

pub struct Call {
    pub point: Name,
    pub line: u64,
    pub sequence: Option<i64>,
    /// None where the file does not say.
    pub stands: Option<bool>,
    pub times: Vec<Times>,
    /// To the next call, in the file's unit.
    pub distance: Option<f64>,
}

pub struct Part {
    pub id: String,
    pub line: u64,
    pub name: String,
    pub service: Option<String>,
    pub category: Option<String>,
    pub operating_period: Option<String>,
    pub is_cancelled: bool,
    pub is_extra: bool,
    pub calls: Vec<Call>,
}

/// The parts that run one stage of a train's way, coupled or on different days.
pub struct Stage {
    pub sequence: Option<i64>,
    pub is_cancelled: bool,
    /// Each id with the line on which it stands.
    pub parts: Vec<(String, u64)>,
}

pub struct Train {
    pub name: String,
    /// What runs on the track. A commercial train is what a passenger stays in.
    pub is_operational: bool,
    pub is_cancelled: bool,
    pub stages: Vec<Stage>,
}

#[derive(Default)]
pub struct Timetable {
    pub parts: Vec<Part>,
    pub trains: Vec<Train>,
    /// The type of train, by the category's id.
    pub categories: FxHashMap<String, String>,
    /// Of a file that railcap wrote: the time after which it repeats.
    pub period: Option<Seconds>,
    texts: Interner,
    calls: usize,
}

impl Timetable {
    pub fn take(&mut self, element: &Element) -> Result<()> {
        match element.place() {
            ("railml", "timetable") => {
                let period = |text: &str| text.parse::<u32>().ok().filter(|&seconds| seconds > 0);
                self.period = element.read("periodSeconds", "a whole number", period)?.map(|own| Seconds(own.into()));
            }
            ("categories", "category") => {
                let usage = if element.is("trainUsage", "goods")? { "freight" } else { "" };
                self.categories
                    .insert(element.need("id")?, element.first_of(&["code", "name"])?.unwrap_or(usage.into()));
            }
            ("trainParts", "trainPart") => self.parts.push(Part {
                id: element.need("id")?,
                line: element.line,
                name: name(element)?,
                service: element.first_of(&["line", "trainLine"])?,
                category: element.first_of(&["categoryRef"])?,
                operating_period: None,
                is_cancelled: element.flag("cancellation")?,
                is_extra: element.flag("extra")?,
                calls: Vec::new(),
            }),
            ("trains", "train") => self.trains.push(Train {
                name: name(element)?,
                is_operational: !element.is("type", "commercial")?,
                is_cancelled: element.flag("cancellation")?,
                stages: Vec::new(),
            }),
            ("trainPart" | "ocpsTT" | "ocpTT", _) => self.add_to_part(element)?,
            ("train" | "trainPartSequence", _) => self.add_to_train(element)?,
            _ => {}
        }
        Ok(())
    }

    fn add_to_part(&mut self, element: &Element) -> Result<()> {
        let Some(part) = self.parts.last_mut() else { return Ok(()) };
        match (element.place().1, part.calls.last_mut()) {
            ("operatingPeriodRef", _) => part.operating_period = element.first_of(&["ref"])?,
            ("ocpTT", _) => {
                self.calls += 1;
                if self.calls > limits::SCHEDULE_CALLS {
                    return Err(Error::too_large(format!("the railML file has over {} calls", limits::SCHEDULE_CALLS)));
                }
                part.calls.push(Call {
                    point: self.texts.get(&element.need("ocpRef")?),
                    line: element.line,
                    sequence: element.number("sequence")?,
                    stands: element.text("ocpType")?.map(|kind| kind != "pass"),
                    times: Vec::new(),
                    distance: None,
                });
            }
            ("times", Some(call)) => call.times.extend(times(element)?),
            ("sectionTT", Some(call)) => {
                call.distance = element.number("distance")?.filter(|own: &f64| own.is_finite())
            }
            _ => {}
        }
        Ok(())
    }

    fn add_to_train(&mut self, element: &Element) -> Result<()> {
        let Some(train) = self.trains.last_mut() else { return Ok(()) };
        match (element.place().1, train.stages.last_mut()) {
            ("trainPartSequence", _) => train.stages.push(Stage {
                sequence: element.number("sequence")?,
                is_cancelled: element.flag("cancellation")?,
                parts: Vec::new(),
            }),
            ("trainPartRef", Some(stage)) => stage.parts.push((element.need("ref")?, element.line)),
            _ => {}
        }
        Ok(())
    }
}

fn name(element: &Element) -> Result<String> {
    Ok(element.first_of(&["trainNumber", "name", "code", "id"])?.unwrap_or_default())
}

/// None if it has neither an arrival nor a departure. One alone stands for both.
fn times(element: &Element) -> Result<Option<Times>> {
    let time = |name: &str, day: &str| -> Result<Option<Seconds>> {
        let days = element
            .read(day, "a number of days", |text| text.parse().ok().filter(|days: &i64| (-300..300).contains(days)))?;
        // Times may end with their zone, which is the same throughout.
        let clock = |text: &str| Seconds::parse_clock(text.split(['Z', '+', '-']).next()?).ok();
        Ok(element.read(name, "a time", clock)?.map(|time| time + Seconds::DAY * days.unwrap_or(0)))
    };
    let (arrival, departure) = (time("arrival", "arrivalDay")?, time("departure", "departureDay")?);
    let scope = element.text("scope")?;
    let scope = SCOPES.iter().position(|known| Some(*known) == scope.as_deref()).unwrap_or(SCOPES.len());
    Ok(arrival.or(departure).map(|arrival| Times { scope, arrival, departure: departure.unwrap_or(arrival) }))
}
