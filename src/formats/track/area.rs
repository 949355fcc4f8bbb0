//! The part of a timetable that `--area` keeps.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::railway::ids::NodeId;
use crate::words::suggestion;

/// Which stations lie in a box, or on the shortest ways between some named ones.
pub fn stations_inside(text: &str, layout: &Layout) -> Result<Vec<bool>> {
    let stations = &layout.stations;
    let parts: Vec<&str> = text.split(if text.contains('|') { '|' } else { ',' }).map(str::trim).collect();
    let numbers: Option<Vec<f64>> = parts.iter().map(|part| part.replace(',', ".").parse().ok()).collect();
    if let Some(&[lat_a, lon_a, lat_b, lon_b]) = numbers.as_deref() {
        let within = |value: f64, a: f64, b: f64| (a.min(b)..=a.max(b)).contains(&value);
        let in_box = |(lat, lon)| within(lat, lat_a, lat_b) && within(lon, lon_a, lon_b);
        return Ok(stations.iter().map(|station| station.position.is_some_and(in_box)).collect());
    }
    let find = |typed: &&str| {
        let found = stations.iter().position(|station| station.id.to_lowercase() == typed.to_lowercase());
        found.map(NodeId::from).ok_or_else(|| {
            let help = suggestion(typed, stations.iter().map(|station| &*station.id));
            Error::not_found(format!("--area: no station is called \"{typed}\"")).help(help)
        })
    };
    let named = parts.iter().map(find).collect::<Result<Vec<NodeId>>>()?;
    let mut inside = vec![false; stations.len()];
    for (at, &from) in named.iter().enumerate() {
        let ways = named[at..].iter().filter_map(|&to| layout.shortest(from, to, f64::INFINITY, |_| true));
        for station in ways.flatten() {
            inside[station] = true;
        }
    }
    Ok(inside)
}
