//! Distances: as the crow flies, and along a feed's shapes.

use super::feed::{Feed, number};
use super::trips::Trip;
use crate::error::Result;
use crate::formats::draft::Station;
use rustc_hash::FxHashMap;

/// Latitude and longitude.
type Position = (f64, f64);

const KM_PER_DEGREE: f64 = 111.195;
/// A station further than this from a shape is not on it.
const ON_SHAPE_KM: f64 = 0.4;

pub fn crow_km(a: Position, b: Position) -> f64 {
    let half_sine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let haversine = half_sine(b.0 - a.0) + a.0.to_radians().cos() * b.0.to_radians().cos() * half_sine(b.1 - a.1);
    2.0 * haversine.sqrt().min(1.0).asin().to_degrees() * KM_PER_DEGREE
}

/// Gives each stop its km along the trip, from `shape_dist_traveled` or else from the trip's shape.
pub fn measure(feed: &Feed, trips: &mut [Trip], stations: &[Station]) -> Result<()> {
    for trip in trips.iter_mut() {
        let unit = unit_km(trip, stations);
        trip.stops.iter_mut().for_each(|stop| stop.km = stop.km.zip(unit).map(|(distance, unit)| distance * unit));
    }
    let lacking = |trip: &Trip| !trip.shape.is_empty() && trip.stops.iter().all(|stop| stop.km.is_none());
    let mut shapes: FxHashMap<String, Vec<(f64, Position)>> =
        trips.iter().filter(|trip| lacking(trip)).map(|trip| (trip.shape.clone(), Vec::new())).collect();
    if shapes.is_empty() || !feed.has("shapes") {
        return Ok(());
    }
    feed.rows("shapes", ["shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"], 4, |row| {
        if let Some(points) = shapes.get_mut(row.cells[0]) {
            points.push((
                row.need(1, "a number", number)?,
                (row.need(2, "a number", number)?, row.need(3, "a number", number)?),
            ));
        }
        Ok(())
    })?;
    shapes.values_mut().for_each(|points| points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let mut known = FxHashMap::<(String, Vec<usize>), Vec<Option<f64>>>::default();
    for trip in trips.iter_mut().filter(|trip| lacking(trip)) {
        let key = (trip.shape.clone(), trip.stops.iter().map(|stop| stop.station).collect());
        let kms = known.entry(key).or_insert_with_key(|(shape, way)| {
            along(&shapes[shape], way.iter().map(|&station| stations[station].position))
        });
        trip.stops.iter_mut().zip(kms).for_each(|(stop, km)| stop.km = *km);
    }
    Ok(())
}

/// GTFS leaves the unit of distances open. It is the one that makes the track a little longer than the crow flies.
fn unit_km(trip: &Trip, stations: &[Station]) -> Option<f64> {
    let leg = |pair: &[super::trips::Stop]| {
        Some((
            pair[1].km? - pair[0].km?,
            crow_km(stations[pair[0].station].position?, stations[pair[1].station].position?),
        ))
    };
    let (given, crow) =
        trip.stops.windows(2).filter_map(leg).fold((0.0, 0.0), |sum, leg| (sum.0 + leg.0, sum.1 + leg.1));
    [0.000_304_8, 0.001, 1.0, 1.609_344].into_iter().find(|unit| (0.95..2.5).contains(&(given * unit / crow)))
}

/// Each station's km at the first place, from the last one on, where the shape comes closest to it.
fn along(shape: &[(f64, Position)], stations: impl Iterator<Item = Option<Position>>) -> Vec<Option<f64>> {
    let (mut first, mut km_at_first) = (0, 0.0);
    let place = |station: Option<Position>| {
        let (station, mut km, mut best) = (station?, km_at_first, None::<(f64, usize, f64, f64)>);
        let flat = |at: Position| {
            ((at.1 - station.1) * station.0.to_radians().cos() * KM_PER_DEGREE, (at.0 - station.0) * KM_PER_DEGREE)
        };
        for (at, pair) in shape.windows(2).enumerate().skip(first) {
            let (a, b) = (flat(pair[0].1), flat(pair[1].1));
            let (dx, dy, length) = (b.0 - a.0, b.1 - a.1, crow_km(pair[0].1, pair[1].1));
            let part = (-(a.0 * dx + a.1 * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
            let off = (a.0 + part * dx).hypot(a.1 + part * dy);
            if off < best.map_or(ON_SHAPE_KM, |best| best.0) {
                best = Some((off, at, km, km + part * length));
            } else if best.is_some() && off > ON_SHAPE_KM {
                break;
            }
            km += length;
        }
        let (_, at, km_at_start, km) = best?;
        (first, km_at_first) = (at, km_at_start);
        Some(km)
    };
    stations.map(place).collect()
}
