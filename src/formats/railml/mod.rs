//! railML 2.x as a schedule, and a timetable as railML.

mod infrastructure;
mod periods;
mod timetable;
mod trains;
mod untimed_ends;
pub mod write;

use self::infrastructure::Infrastructure;
use self::periods::Periods;
use self::timetable::Timetable;
use super::loaded::Loaded;
use super::options::ImportOptions;
use super::source::Entry;
use super::track::schedule::Schedule;
use super::xml::{Element, XmlFile};
use crate::error::Result;
use crate::limits;
use crate::railway::time::Seconds;
use crate::words::{excerpt, printable};

/// What railML has no attribute for is written in this namespace.
const OWN_NAMESPACE: &str = "urn:railcap:railml";
/// The `operationalType` of a boundary, which railML does not list.
const BOUNDARY: &str = "other:boundary";

pub fn read(entry: &Entry, options: &ImportOptions, loaded: &mut Loaded) -> Result<Schedule> {
    let mut infrastructure = Infrastructure::default();
    let mut periods = Periods::default();
    let mut timetable = Timetable::default();
    XmlFile::open(entry, limits::FILE_BYTES, options, &mut loaded.notes)?.elements(|element| {
        if element.place().0.is_empty() {
            require_version_2(element)?;
        }
        infrastructure.take(element)?;
        periods.take(element)?;
        timetable.take(element)
    })?;
    if timetable.parts.is_empty() {
        let help = "railcap reads railML's timetable; export the file with its train parts";
        return Err(entry.problem("it has no trains").help(help).into());
    }
    loaded.warnings.extend(infrastructure.unread_positions(entry));
    let trips = trains::trips(entry, &timetable, &periods, &infrastructure, options, loaded)?;
    Ok(Schedule {
        sections: infrastructure.sections(entry)?,
        stations: infrastructure.stations,
        trips,
        has_whole_trains: timetable.trains.iter().any(|train| train.is_operational),
        period: timetable.period.unwrap_or(Seconds::DAY),
    })
}

fn require_version_2(root: &Element) -> Result<()> {
    let version = root.first_of(&["version"])?.or_else(|| (root.place().1 == "railML").then(|| "3".into()));
    match version.filter(|version| !version.starts_with('2')) {
        None => Ok(()),
        Some(version) => {
            let problem =
                root.problem(format!("this is railML {}, and railcap reads railML 2", printable(&excerpt(&version))));
            Err(problem.help("export it as railML 2.x").into())
        }
    }
}

/// The error for a reference to an id that the file lacks.
fn unknown(entry: &Entry, line: u64, what: &str, id: &str) -> crate::error::Error {
    entry.problem_at(line, format!("the file has no {what} with the id \"{}\"", printable(&excerpt(id)))).into()
}
