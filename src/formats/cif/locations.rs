//! Timing points by their TIPLOC codes, with names and positions.

use super::record::Record;
use crate::error::Result;
use crate::formats::delimited::TextFile;
use crate::formats::draft::{Station, Unique};
use crate::railway::geography::Position;
use crate::railway::ids::NodeId;
use proj4rs::proj::Proj;
use rustc_hash::FxHashMap;

/// The Ordnance Survey's grid, EPSG:27700.
const NATIONAL_GRID: &str = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy \
    +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489 +units=m";
const LATITUDE_AND_LONGITUDE: &str = "+proj=longlat +datum=WGS84";

#[derive(Default)]
pub struct Locations {
    by_code: FxHashMap<Box<str>, NodeId>,
    ids: Unique,
    pub list: Vec<Station>,
}

impl Locations {
    /// One that is new is added, with its code as its name.
    pub fn of(&mut self, code: &str) -> NodeId {
        if let Some(&known) = self.by_code.get(code) {
            return known;
        }
        let id = self.ids.name(code);
        self.by_code.insert(code.into(), self.list.len().into());
        self.list.push(Station::new(id.clone(), id, None));
        NodeId::from(self.list.len() - 1)
    }

    /// From a record that inserts or amends a TIPLOC. An amendment may give it a new code.
    pub fn describe(&mut self, record: Record) {
        for code in [record.field(3..=9), record.field(73..=79)].into_iter().filter(|code| !code.is_empty()) {
            self.set_name(code, record.field(19..=44));
        }
    }

    fn set_name(&mut self, code: &str, name: &str) -> NodeId {
        let location = self.of(code);
        if !name.is_empty() {
            self.list[location].name = Unique::default().name(name);
        }
        location
    }

    pub fn read_station_file(&mut self, file: TextFile) -> Result<()> {
        let projection = |text| Proj::from_proj_string(text).map_err(|error| file.entry.unreadable(error));
        let projections = (projection(NATIONAL_GRID)?, projection(LATITUDE_AND_LONGITUDE)?);
        file.each_line(|line, text| {
            let record = Record::new(file.entry, line, text);
            if record.field(1..=5) == "A" && !text.contains("FILE-SPEC=") && !record.field(37..=43).is_empty() {
                let location = self.set_name(record.field(37..=43), record.field(6..=31));
                self.list[location].position = position(record, &projections)?;
            }
            Ok(())
        })
    }
}

/// The file gives hundreds of metres after a leading 1 or 6. Anything else stands for no position.
fn position(record: Record, (grid, earth): &(Proj, Proj)) -> Result<Option<Position>> {
    let number = |columns| {
        record.need(
            columns,
            "a grid reference",
            |text| if text.is_empty() { Some(0) } else { text.parse::<i32>().ok() },
        )
    };
    let (east, north) = (number(53..=57)? - 10_000, number(59..=63)? - 60_000);
    if !(1..7000).contains(&east) || !(1..13_000).contains(&north) {
        return Ok(None);
    }
    let mut point = (f64::from(east) * 100.0, f64::from(north) * 100.0, 0.0);
    let degrees = |radians: f64| (radians.to_degrees() * 1e5).round() / 1e5;
    Ok(proj4rs::transform::transform(grid, earth, &mut point).ok().map(|()| (degrees(point.1), degrees(point.0))))
}
