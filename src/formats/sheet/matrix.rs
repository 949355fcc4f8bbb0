//! A timetable as it is printed: a row or two for each station, and a column for each train.

use super::body::Body;
use super::header;
use super::place::{Place, Row};
use crate::error::Result;
use crate::formats::cells::clock;
use crate::formats::cells::raw::{Kept, Raw};
use crate::formats::loaded::{Loaded, Read};
use crate::ids::Name;
use crate::limits;
use crate::railway::time::Seconds;
use crate::tables::columns::{TIMETABLE, timetable};
use crate::tables::spec::Column;
use crate::tables::table::Table;
use crate::tables::value::Value;
use crate::words::{count, excerpt, folded, list};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const CORNERS: [&str; 19] = [
    "",
    "station",
    "stations",
    "stop",
    "stops",
    "node",
    "location",
    "train",
    "trains",
    "trainno",
    "trainnumber",
    "headcode",
    "bahnhof",
    "zug",
    "zugnummer",
    "gare",
    "stacja",
    "estacion",
    "stationtrain",
];
const ROUTE_ROWS: [&str; 4] = ["route", "line", "linie", "ligne"];
/// Rows and columns that say something else of a train or a station.
const REMARKS: [&str; 20] = [
    "type",
    "days",
    "notes",
    "note",
    "operator",
    "from",
    "to",
    "origin",
    "destination",
    "class",
    "platform",
    "plat",
    "pl",
    "track",
    "gleis",
    "km",
    "miles",
    "chains",
    "mileage",
    "timingload",
];
const ARRIVALS: [&str; 6] = ["a", "an", "arr", "arrive", "arrives", "arrival"];
const DEPARTURES: [&str; 6] = ["d", "ab", "dep", "depart", "departs", "departure"];
const PASSING: [&str; 12] = ["|", "│", "¦", "↓", "↑", "I", "l", "p", "P", "pass", "Pass", "PASS"];
/// The train does not come this way.
const ELSEWHERE: &str = "-–—.…·<>~≀ ";

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Arrival,
    Departure,
    /// The row does not say, or says that trains pass.
    Either,
}

fn event_named(word: &str) -> Option<Event> {
    match folded(word).as_str() {
        word if ARRIVALS.contains(&word) => Some(Event::Arrival),
        word if DEPARTURES.contains(&word) => Some(Event::Departure),
        "pass" | "p" | "arrdep" | "ad" | "anab" => Some(Event::Either),
        _ => None,
    }
}

/// Splits "Ashby arr" and "Ashby (d)". A capital A or a bare "an" may well belong to the name.
fn split_event(label: &str) -> (&str, Option<Event>) {
    let Some((station, word)) = label.rsplit_once(' ') else { return (label, None) };
    let is_clear = word.len() > 2 || word.starts_with(char::is_lowercase);
    match event_named(word).filter(|_| is_clear) {
        Some(event) => (station.trim_end_matches([' ', ',']), Some(event)),
        None => (label, None),
    }
}

/// The time inside "(08:15)", "p08:15" or "08/15", all of which mean that the train passes then.
fn bare_time(text: &str) -> String {
    let text = text.trim_matches(['(', ')', '[', ']']).trim_start_matches('p').trim();
    if text.matches('/').count() == 1 { text.replace('/', ":") } else { text.into() }
}

fn is_time(cell: &Kept) -> bool {
    match cell.raw() {
        Raw::Text(text) => clock::read(Raw::Text(&bare_time(text))).is_ok(),
        other => clock::read(other).is_ok(),
    }
}

fn text_at(cells: &[Kept], at: usize) -> String {
    cells.get(at).map(|cell| cell.raw().text()).unwrap_or_default()
}

struct Call {
    line: u32,
    station: Rc<str>,
    /// Arrival and departure.
    times: [Option<Kept>; 2],
}

struct Train {
    column: usize,
    name: String,
    route: String,
    calls: Vec<Call>,
}

pub struct Matrix {
    place: Place,
    header_line: u32,
    station_column: usize,
    event_column: Option<usize>,
    /// The columns that hold no train.
    other_columns: Vec<usize>,
    trains: Vec<Train>,
    /// That of the latest row, which a row with no name continues.
    station: Rc<str>,
    calls: usize,
    passes: usize,
    ignored: Vec<String>,
    renamed: Vec<String>,
}

impl Matrix {
    /// Looks for a row of trains with times below it, in a sheet's first rows. `is_named` if it is called timetable.
    pub fn find(place: &Place, rows: &[Row], is_named: bool) -> Result<Option<Self>> {
        let found =
            (0..rows.len()).find_map(|at| Some((at, Self::with_header(place, &rows[at], &rows[at + 1..], is_named)?)));
        let Some((at, mut matrix)) = found else { return Ok(None) };
        rows[at + 1..].iter().try_for_each(|(line, cells)| matrix.row(*line, cells))?;
        Ok(Some(matrix))
    }

    fn with_header(place: &Place, (line, cells): &Row, below: &[Row], is_named: bool) -> Option<Self> {
        let headings: Vec<String> = cells.iter().map(|cell| cell.raw().text()).collect();
        let column =
            |at: usize| below.iter().filter_map(move |(_, cells)| cells.get(at)).filter(|cell| !cell.raw().is_blank());
        let is_remark = |at: usize| REMARKS.contains(&folded(&text_at(cells, at)).as_str());
        let station_column = (0..headings.len()).find(|&at| !is_remark(at) && column(at).next().is_some())?;
        let event_column = (station_column + 1..station_column + 4).find(|&at| {
            let is_event = |cell: &Kept| event_named(&cell.raw().text()).is_some();
            column(at).any(|cell| is_event(cell) && !PASSING.contains(&cell.raw().text().as_str()))
                && !column(at).any(is_time)
        });
        let other_columns: Vec<usize> = (0..headings.len().max(station_column + 4))
            .filter(|&at| at <= station_column || Some(at) == event_column || is_remark(at))
            .collect();
        let columns: Vec<usize> =
            (0..headings.len()).filter(|at| !other_columns.contains(at) && !headings[*at].is_empty()).collect();
        let has_corner = CORNERS.contains(&folded(&headings[station_column]).as_str());
        let has_colon =
            |cell: &Kept| matches!(cell.raw(), Raw::Days(_)) || (cell.raw().text().contains(':') && is_time(cell));
        let has_times =
            columns.iter().any(|&at| column(at).any(|cell| if is_named { is_time(cell) } else { has_colon(cell) }));
        // A list of calls with a mistake in its header is no matrix.
        let is_list = columns.iter().any(|&at| header::meaning(&TIMETABLE, &headings[at]).is_some());
        let is_header = has_corner || (is_named && !columns.iter().any(|&at| is_time(&cells[at])));
        // A row such as "Mondays to Fridays" may stand above the trains.
        let next_is_header = below.first().is_some_and(|(_, next)| {
            CORNERS[1..].contains(&folded(&text_at(next, station_column)).as_str())
                && !CORNERS[1..].contains(&folded(&headings[station_column]).as_str())
                && columns.iter().any(|&at| !text_at(next, at).is_empty())
        });
        if !is_header || next_is_header || is_list || !has_times {
            return None;
        }
        let mut seen = FxHashMap::<&str, usize>::default();
        let mut renamed = Vec::new();
        let mut trains = Vec::new();
        for column in columns {
            let times = *seen.entry(&headings[column]).and_modify(|times| *times += 1).or_insert(1);
            let name = if times == 1 { headings[column].clone() } else { format!("{} ({times})", headings[column]) };
            if times > 1 {
                renamed.push(name.clone());
            }
            trains.push(Train { column, name, route: String::new(), calls: Vec::new() });
        }
        let ignored =
            (0..headings.len()).filter(|&at| is_remark(at)).map(|at| format!("the column {}", headings[at])).collect();
        Some(Self {
            place: place.clone(),
            header_line: *line,
            station_column,
            event_column,
            other_columns,
            trains,
            station: "".into(),
            calls: 0,
            passes: 0,
            ignored,
            renamed,
        })
    }

    pub fn row(&mut self, line: u32, cells: &[Kept]) -> Result<()> {
        let label = text_at(cells, self.station_column);
        let (station, own_event) = split_event(&label);
        let in_column = self.event_column.and_then(|at| event_named(&text_at(cells, at)));
        // "dep" alone in the stations' column continues the row above.
        let alone = event_named(station).filter(|_| station.len() > 2 && in_column.is_none());
        let event = in_column.or(own_event).or(alone).unwrap_or(Event::Either);
        let word = folded(&label);
        if ROUTE_ROWS.contains(&word.as_str()) && self.calls == 0 {
            for train in &mut self.trains {
                train.route = text_at(cells, train.column);
            }
            return Ok(());
        }
        let is_empty = self.trains.iter().all(|train| text_at(cells, train.column).is_empty());
        if REMARKS.contains(&word.as_str()) && !is_empty && !cells.iter().any(|cell| cell.raw().text().contains(':')) {
            self.ignored.push(format!("{} {line} ({})", self.place.unit(), excerpt(&label)));
            return Ok(());
        }
        if !station.is_empty() && alone.is_none() && station != &*self.station {
            self.station = station.into();
        }
        let mut trains = self.trains.iter_mut().peekable();
        for (at, cell) in
            cells.iter().enumerate().filter(|(at, cell)| !cell.raw().is_blank() && !self.other_columns.contains(at))
        {
            while trains.next_if(|train| train.column < at).is_some() {}
            let Some(train) = trains.next_if(|train| train.column == at) else {
                let message = format!("column {} has a value, but no train's name above it", at + 1);
                return Err(self
                    .place
                    .problem(line, message)
                    .help(format!("name it in {} {}", self.place.unit(), self.header_line))
                    .into());
            };
            match cell.raw() {
                Raw::Text(mark) if PASSING.contains(&mark) => self.passes += 1,
                Raw::Text(mark) if mark.chars().all(|letter| ELSEWHERE.contains(letter)) => {}
                Raw::Text(time) => {
                    self.calls += train.add(line, &self.station, event, Kept::Text(bare_time(time).into()))
                }
                _ => self.calls += train.add(line, &self.station, event, cell.clone()),
            }
        }
        if self.calls > limits::MATRIX_CALLS {
            let message = format!("a matrix may have at most {} calls", limits::MATRIX_CALLS);
            return Err(self.place.problem(line, message).help("give the timetable as a list of calls").into());
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(Read, Loaded)> {
        let headings = ["train", "route", "node", "arrival", "departure"].map(String::from).into();
        let mut body = Body::new(self.place.clone(), &TIMETABLE, self.header_line, headings)?;
        body.expect(self.calls, self.header_line)?;
        for train in &self.trains {
            for call in &train.calls {
                let [arrival, departure] = call.times.each_ref().map(|time| time.as_ref().map(Kept::raw));
                let times = [arrival.or(departure), departure.or(arrival)].map(|time| time.unwrap_or(Raw::Text("")));
                let names = [&*train.name, &train.route, &call.station].map(Raw::Text);
                body.row(call.line, names.into_iter().chain(times))?;
            }
        }
        let (running, idle): (Vec<&Train>, Vec<&Train>) = self.trains.iter().partition(|train| !train.calls.is_empty());
        body.note(format!("read as a matrix, with a column for each of {}", count(running.len(), "train")));
        if self.passes > 0 {
            body.note(format!(
                "at {} for passing, times follow from the distance along the train's route or the shortest way",
                count(self.passes, "mark")
            ));
        }
        if !self.renamed.is_empty() {
            body.note(format!("columns with one name are trains of their own: {}", list(&self.renamed)));
        }
        let idle = idle.iter().map(|train| format!("the column {}, which has no times", excerpt(&train.name)));
        for ignored in self.ignored.into_iter().chain(idle) {
            body.warn(self.place.problem(self.header_line, format!("ignored {ignored}")));
        }
        let (mut read, mut said) = body.finish();
        for problem in &mut said.errors {
            let train = problem.row.map(|at| read.table.row(at.row).name(timetable::TRAIN));
            problem.message += &train.map(|train| format!(" (train {train})")).unwrap_or_default();
        }
        // A train's one time at a station was read twice.
        said.errors.dedup_by(|a, b| (a.row, &a.message) == (b.row, &b.message));
        let upwards = if said.errors.is_empty() { in_running_order(&mut read) } else { 0 };
        if upwards > 0 {
            said.notes.push(format!("{}: read {} from the bottom up", read.file, count(upwards, "column")));
        }
        Ok((read, said))
    }
}

impl Train {
    /// Returns how many calls that adds.
    fn add(&mut self, line: u32, station: &Rc<str>, event: Event, time: Kept) -> usize {
        let free = |call: &Call| match event {
            Event::Arrival => call.times[0].is_none().then_some(0),
            Event::Departure => call.times[1].is_none().then_some(1),
            Event::Either => call.times.iter().position(Option::is_none),
        };
        if let Some(call) = self.calls.last_mut().filter(|call| Rc::ptr_eq(&call.station, station))
            && let Some(at) = free(call)
        {
            call.times[at] = Some(time);
            return 0;
        }
        let times = if event == Event::Departure { [None, Some(time)] } else { [Some(time), None] };
        self.calls.push(Call { line, station: station.clone(), times });
        1
    }
}

/// Turns round the trains whose times rise from the bottom of the page. Returns how many there are.
fn in_running_order(read: &mut Read) -> usize {
    let time = |row: usize, event| read.table.row(row).or_default::<Seconds>(event);
    // The shorter way round the clock.
    let step = |from: Seconds, to: Seconds| {
        ((to - from + Seconds::HOUR * 12).modulo(Seconds::DAY) - Seconds::HOUR * 12).0.signum()
    };
    let rows: Vec<usize> = (0..read.table.len()).collect();
    let mut table = Table::new(&TIMETABLE);
    let mut lines = Vec::new();
    let mut upwards = 0;
    for train in
        rows.chunk_by(|&a, &b| read.table.row(a).value(timetable::TRAIN) == read.table.row(b).value(timetable::TRAIN))
    {
        let is_upward = train
            .windows(2)
            .map(|pair| step(time(pair[0], timetable::ARRIVAL), time(pair[1], timetable::ARRIVAL)))
            .sum::<i64>()
            < 0;
        upwards += usize::from(is_upward);
        for at in 0..train.len() {
            let row = train[if is_upward { train.len() - 1 - at } else { at }];
            let mut times = [time(row, timetable::ARRIVAL), time(row, timetable::DEPARTURE)];
            if is_upward && step(times[0], times[1]) < 0 {
                times.reverse();
            }
            let kept = |column: Column<Name>| column.is(read.table.row(row).get(column));
            let [arrival, departure] = times.map(|time| Value::Int(time.0));
            table.add([
                kept(timetable::TRAIN),
                kept(timetable::ROUTE),
                kept(timetable::NODE),
                (timetable::ARRIVAL.untyped(), arrival),
                (timetable::DEPARTURE.untyped(), departure),
            ]);
            lines.push(read.lines[row]);
        }
    }
    read.table = table;
    read.lines = lines;
    upwards
}
