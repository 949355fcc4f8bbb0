//! The part of a timetable that `--area` keeps.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::railway::geography::Position;
use crate::railway::ids::NodeId;
use crate::words::suggestion;

fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(if text.contains('|') { '|' } else { ',' }).map(str::trim)
}

/// A test of whether a place lies inside, if the text gives a box.
pub fn in_box(text: &str) -> Option<impl Fn(Position) -> bool + use<>> {
    let numbers: Vec<f64> = parts(text).map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let [lat_a, lon_a, lat_b, lon_b] = numbers[..] else { return None };
    let within = |value: f64, a: f64, b: f64| (a.min(b)..=a.max(b)).contains(&value);
    Some(move |(lat, lon)| within(lat, lat_a, lat_b) && within(lon, lon_a, lon_b))
}

/// Which stations lie in a box, or on the shortest ways between some named ones.
pub fn stations_inside(text: &str, layout: &Layout) -> Result<Vec<bool>> {
    let stations = &layout.stations;
    if let Some(in_box) = in_box(text) {
        return Ok(stations.iter().map(|station| station.position.is_some_and(&in_box)).collect());
    }
    let find = |typed: &str| {
        let is_typed = |name: &str| name.to_lowercase() == typed.to_lowercase();
        let by_id = stations.iter().position(|station| is_typed(&station.id));
        let found = by_id.or_else(|| stations.iter().position(|station| is_typed(&station.name)));
        found.map(NodeId::from).ok_or_else(|| {
            let help = suggestion(typed, stations.iter().map(|station| &*station.id));
            Error::not_found(format!("--area: no station is called \"{typed}\"")).help(help)
        })
    };
    let named = parts(text).map(find).collect::<Result<Vec<NodeId>>>()?;
    let mut inside = vec![false; stations.len()];
    for (at, &from) in named.iter().enumerate() {
        let ways = named[at..].iter().filter_map(|&to| layout.shortest(from, to, f64::INFINITY, |_| true));
        for station in ways.flatten() {
            inside[station] = true;
        }
    }
    Ok(inside)
}
