//! Options of an import.

use crate::error::Problem;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::time::Seconds;
use crate::words::list;
use chrono::NaiveDate;
use encoding_rs::Encoding;

/// The unit of a feed's distances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum DistanceUnit {
    /// 0.3048 m.
    Feet,
    /// 1 m.
    Metres,
    /// 1,000 m.
    Km,
    /// 1,609.344 m.
    Miles,
}

const DISTANCE_UNITS: &[(DistanceUnit, &[&str])] = &[
    (DistanceUnit::Feet, &["feet"]),
    (DistanceUnit::Metres, &["metres", "m", "meters"]),
    (DistanceUnit::Km, &["km"]),
    (DistanceUnit::Miles, &["miles"]),
];

impl DistanceUnit {
    /// The shortest first.
    pub(crate) const ALL: [Self; 4] = [Self::Feet, Self::Metres, Self::Km, Self::Miles];

    pub(crate) fn km(self) -> f64 {
        match self {
            Self::Feet => 0.000_304_8,
            Self::Metres => 0.001,
            Self::Km => 1.0,
            Self::Miles => 1.609_344,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Feet => "feet",
            Self::Metres => "metres",
            Self::Km => "km",
            Self::Miles => "miles",
        }
    }
}

/// A kind of railway that the import of a map takes only on request.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OtherRailway {
    /// `railway=light_rail`.
    LightRail,
    /// `railway=narrow_gauge`.
    NarrowGauge,
}

const OTHER_RAILWAYS: &[(OtherRailway, &[&str])] = &[
    (OtherRailway::LightRail, &["light_rail", "light-rail"]),
    (OtherRailway::NarrowGauge, &["narrow_gauge", "narrow-gauge"]),
];

/// What a source turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Tables,
    Feed,
    WorkingTimetable,
    Netzgrafik,
    MapAlone,
    MapOverNodes,
}

options! {
    /// How to read a source. Most of these are for feeds: see `docs/feeds.md`.
    pub struct ImportOptions {
        /// The day to take of a feed, CIF or railML file [default: a typical weekday]
        date: Option<NaiveDate> => syntax::Syntax::new("YYYY-MM-DD", date, NaiveDate::to_string).optional().asked_as("Day of a timetable"),
        /// Of a timetable, or a map alone: keep a box (LAT,LON,LAT,LON), or these stations and the lines between them (A,B,…)
        area: Option<String> => syntax::text("AREA").optional().asked_as("Only this area"),
        /// GTFS: keep these agencies, by id or name, with commas between them
        agency: Option<String> => syntax::text("NAMES").optional().called("Only these operators"),
        /// GTFS: the route types that count as rail [default: 2,100-199]
        route_types: Vec<(u32, u32)> => syntax::Syntax::new("TYPES", type_range, |(low, high)| format!("{low}-{high}")).several(',').called("Route types that are rail"),
        /// GTFS: take trips on rail routes as trains even if they call at bus stops. --tracks does so too
        keep_buses: bool => syntax::switch().called("Keep trips to bus stops"),
        /// GTFS: the unit of shape_dist_traveled [default: the one that fits the stops' positions]
        distance_unit: Option<DistanceUnit> => syntax::choice("UNIT", DISTANCE_UNITS).optional().called("Unit of distance"),
        /// The headway of every section [default: 3min, or less where trains follow closer]
        headway: Option<Seconds> => syntax::duration().optional().called("Headway everywhere"),
        /// The tracks of every section, with every node a station [default: inferred, or 2 for Netzgrafik]
        tracks: Option<u32> => syntax::whole("N", 1, 100).optional().called("Tracks everywhere"),
        /// Encoding of text files, if the guess is wrong (utf-8, windows-1250, …)
        encoding: Option<String> => syntax::Syntax::new("NAME", encoding_name, String::clone).optional().called("Text encoding"),
        /// Of a map: take these railways too, with commas between them
        railways: Vec<OtherRailway> => syntax::choice("KINDS", OTHER_RAILWAYS).several(',').called("Other railways of a map"),
    }
}

impl ImportOptions {
    /// Names the options that were given and have no meaning for the source.
    pub(super) fn idle(&self, reading: Reading) -> Option<Problem> {
        use Reading::{Feed, MapAlone, MapOverNodes, Netzgrafik, Tables, WorkingTimetable};
        let uses: [(&str, bool, &[Reading]); 9] = [
            ("--date", self.date.is_some(), &[Feed, WorkingTimetable]),
            ("--area", self.area.is_some(), &[Feed, WorkingTimetable, MapAlone]),
            ("--agency", self.agency.is_some(), &[Feed]),
            ("--route-types", !self.route_types.is_empty(), &[Feed]),
            ("--keep-buses", self.keep_buses, &[Feed]),
            ("--distance-unit", self.distance_unit.is_some(), &[Feed]),
            ("--headway", self.headway.is_some(), &[Feed, WorkingTimetable, Netzgrafik, MapAlone]),
            ("--tracks", self.tracks.is_some(), &[Feed, WorkingTimetable, Netzgrafik]),
            ("--railways", !self.railways.is_empty(), &[MapAlone, MapOverNodes]),
        ];
        let idle: Vec<&str> =
            uses.iter().filter(|(_, given, sources)| *given && !sources.contains(&reading)).map(|own| own.0).collect();
        let source = match reading {
            Tables => "no feed",
            Feed => "a feed",
            WorkingTimetable => "a working timetable",
            Netzgrafik => "a Netzgrafik",
            MapAlone => "a map",
            MapOverNodes => "a map over the scenario's nodes",
        };
        (!idle.is_empty())
            .then(|| Problem::new(format!("the source is {source}, so these options do nothing: {}", list(&idle))))
    }

    pub(crate) fn encoding(&self) -> Option<&'static Encoding> {
        self.encoding.as_deref().and_then(encoding_named)
    }
}

fn encoding_named(label: &str) -> Option<&'static Encoding> {
    let label = label.to_lowercase().replace("utf-8-sig", "utf-8").replace("latin-", "latin");
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn encoding_name(label: &str) -> Result<String, String> {
    encoding_named(label)
        .map(|_| label.into())
        .ok_or_else(|| "give a name such as utf-8, utf-16le or windows-1250".into())
}

fn date(text: &str) -> Result<NaiveDate, String> {
    let format = if text.contains('-') { "%Y-%m-%d" } else { "%Y%m%d" };
    NaiveDate::parse_from_str(text, format).map_err(|_| "give a date such as 2026-03-11".into())
}

fn type_range(text: &str) -> Result<(u32, u32), String> {
    let (low, high) = text.split_once('-').unwrap_or((text, text));
    low.trim()
        .parse()
        .ok()
        .zip(high.trim().parse().ok())
        .ok_or_else(|| "give numbers or ranges, such as 0,2,100-199".into())
}
