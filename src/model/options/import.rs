//! Options of an import, and of adding a route.

use super::{duration, number};
use crate::model::time::Seconds;
use chrono::NaiveDate;
use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum DistanceUnit {
    Feet,
    #[value(alias = "m", alias = "meters")]
    Metres,
    Km,
    Miles,
}

impl DistanceUnit {
    /// The shortest first.
    pub const ALL: [Self; 4] = [Self::Feet, Self::Metres, Self::Km, Self::Miles];

    pub fn km(self) -> f64 {
        match self {
            Self::Feet => 0.000_304_8,
            Self::Metres => 0.001,
            Self::Km => 1.0,
            Self::Miles => 1.609_344,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Feet => "feet",
            Self::Metres => "metres",
            Self::Km => "km",
            Self::Miles => "miles",
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
pub struct ImportOptions {
    /// GTFS: the day to take [default: a typical weekday of the feed]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    pub date: Option<NaiveDate>,
    /// GTFS: keep a box (LAT,LON,LAT,LON), or these stations and the lines between them (A,B,…)
    #[arg(long, value_name = "AREA", allow_hyphen_values = true)]
    pub area: Option<String>,
    /// GTFS: keep these agencies, by id or name, with commas between them
    #[arg(long, value_name = "NAMES")]
    pub agency: Option<String>,
    /// GTFS: the route types that count as rail [default: 2,100-199]
    #[arg(long, value_name = "TYPES", value_delimiter = ',', value_parser = type_range)]
    pub route_types: Vec<(u32, u32)>,
    /// GTFS: take trips on rail routes as trains even if they call at bus stops. --tracks does so too
    #[arg(long)]
    pub keep_buses: bool,
    /// GTFS: the unit of shape_dist_traveled [default: the one that fits the stops' positions]
    #[arg(long, value_enum, value_name = "UNIT")]
    pub distance_unit: Option<DistanceUnit>,
    /// GTFS: the headway of every section [default: 3min, or less where trains follow closer]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub headway: Option<Seconds>,
    /// The tracks of every section, with every node a station [default: inferred for GTFS, 2 for Netzgrafik]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100))]
    pub tracks: Option<u32>,
    /// Encoding of text files, if the guess is wrong (utf-8, windows-1250, …)
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args, Clone, Debug)]
pub struct RouteOptions {
    /// The new route's name
    pub name: String,
    /// Its first station, by id or name
    #[arg(long, value_name = "A")]
    pub from: String,
    /// Its last station
    #[arg(long, value_name = "B")]
    pub to: String,
    /// A station on the way. Give it again for more, in order
    #[arg(long, value_name = "N")]
    pub via: Vec<String>,
    /// Its top speed [default: the type's, else 80]
    #[arg(long, value_name = "KMH", value_parser = number(1.0, 1000.0))]
    pub speed: Option<f64>,
    /// Its train type
    #[arg(long = "type", value_name = "TYPE", default_value = "freight")]
    pub train_type: String,
    /// Also add the way back, as NAME-return
    #[arg(long = "return", alias = "both-ways")]
    pub with_return: bool,
}

fn encoding(label: &str) -> Result<&'static Encoding, String> {
    let label = label.to_lowercase().replace("utf-8-sig", "utf-8").replace("latin-", "latin");
    Encoding::for_label_no_replacement(label.as_bytes())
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
