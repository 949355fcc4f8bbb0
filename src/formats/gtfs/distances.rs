//! Distances along the imported day's trips, from `shape_dist_traveled` or from the feed's shapes.

use super::feed::{Feed, number};
use super::stations::Stations;
use super::trips::Trip;
use crate::error::Result;
use crate::formats::options::{DistanceUnit, ImportOptions};
use crate::ids::Name;
use crate::railway::geography::{KM_PER_DEGREE, Position, crow_km};
use crate::railway::ids::NodeId;
use crate::words::decimal;
use rustc_hash::FxHashMap;

/// A station further than this from a shape is not on it.
const ON_SHAPE_KM: f64 = 0.4;
/// Track is never shorter than the crow flies, which is good to this share because the earth is no sphere.
const LEAST_WINDING: f64 = 0.993;
const MOST_WINDING: f64 = 2.5;

/// Its points, each with its sequence number.
type Shape = Vec<(f64, Position)>;

/// Leaves each stop's distance in km, or blank.
pub fn measure(
    feed: &Feed,
    trips: &mut [Trip],
    stations: &mut Stations,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let mut imported: Vec<(&mut Trip, Vec<NodeId>)> = Vec::new();
    for trip in trips.iter_mut().filter(|trip| trip.is_imported()) {
        let way = trip.stops.iter().map(|row| stations.of(row.stop)).collect();
        imported.push((trip, way));
    }
    let position = |station: &NodeId| stations.list[*station].position;
    let mut totals = Totals::default();
    for (trip, way) in &imported {
        totals.add(trip, way.iter().map(position));
    }
    let unit = options.distance_unit.or_else(|| totals.unit(notes));
    let shapes = shapes(feed, imported.iter().map(|(trip, _)| &trip.shape))?;
    let mut known = FxHashMap::<(Name, Vec<NodeId>), Vec<Option<f64>>>::default();
    for (trip, way) in imported {
        let shape = shapes.get(&trip.shape).filter(|shape| !shape.is_empty());
        // Straight lines from stop to stop say nothing of the track, nor does a distance along them.
        let only_joins_stops = shape.is_some_and(|shape| shape.len() <= way.len());
        for row in &mut trip.stops {
            row.distance =
                row.distance.zip(unit).map(|(distance, unit)| distance * unit.km()).filter(|_| !only_joins_stops);
        }
        if let Some(shape) = shape.filter(|_| !only_joins_stops && trip.stops.iter().all(|row| row.distance.is_none()))
        {
            let kms = known
                .entry((trip.shape.clone(), way))
                .or_insert_with_key(|(_, way)| along(shape, way.iter().map(position)));
            for (row, km) in trip.stops.iter_mut().zip(kms) {
                row.distance = *km;
            }
        }
    }
    Ok(())
}

fn shapes<'a>(feed: &Feed, wanted: impl Iterator<Item = &'a Name>) -> Result<FxHashMap<Name, Shape>> {
    let mut shapes: FxHashMap<Name, Shape> =
        wanted.filter(|id| !id.is_empty()).map(|id| (id.clone(), Vec::new())).collect();
    if !shapes.is_empty() {
        feed.rows_if_any("shapes", ["shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"], 4, |row| {
            if let Some(points) = shapes.get_mut(row.cells[0]) {
                let position = (row.need(2, "a number", number)?, row.need(3, "a number", number)?);
                points.push((row.need(1, "a number", number)?, position));
            }
            Ok(())
        })?;
    }
    for points in shapes.values_mut() {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.1);
    }
    Ok(shapes)
}

/// For each trip with distances: its length by them, over its length as the crow flies from stop to stop.
#[derive(Default)]
struct Totals(Vec<f64>);

impl Totals {
    fn add(&mut self, trip: &Trip, positions: impl Iterator<Item = Option<Position>>) {
        let known: Vec<_> = trip.stops.iter().zip(positions).filter_map(|(row, at)| row.distance.zip(at)).collect();
        let given: f64 = known.windows(2).map(|pair| pair[1].0 - pair[0].0).sum();
        let crow: f64 = known.windows(2).map(|pair| crow_km(pair[0].1, pair[1].1)).sum();
        if given > 0.0 && crow > 0.0 {
            self.0.push(given / crow);
        }
    }

    /// GTFS leaves the unit open, but a feed has only one. It is the one that makes the usual trip a little longer
    /// than the crow flies.
    fn unit(mut self, notes: &mut Vec<String>) -> Option<DistanceUnit> {
        self.0.sort_by(f64::total_cmp);
        let ratio = *self.0.get(self.0.len() / 2)?;
        let winding = |unit: DistanceUnit| ratio * unit.km();
        let fitting = |least: f64| {
            DistanceUnit::ALL.into_iter().filter(move |&unit| (least..MOST_WINDING).contains(&winding(unit)))
        };
        let Some(unit) = fitting(LEAST_WINDING).next().or(fitting(0.95).next()) else {
            notes.push("shape_dist_traveled fits no unit and is not used; --distance-unit names one".into());
            return None;
        };
        let rival = fitting(0.95).find(|&other| other != unit);
        let rival = rival.map(|other| format!(" (in {} it would be {})", other.word(), decimal(winding(other), 2)));
        notes.push(format!(
            "read shape_dist_traveled in {}, which makes the track {} times as long as the crow flies{}; --distance-unit names another",
            unit.word(),
            decimal(winding(unit), 2),
            rival.unwrap_or_default()
        ));
        Some(unit)
    }
}

/// Each station's km at the first place, from the last one on, where the shape comes closest to it.
fn along(shape: &[(f64, Position)], stations: impl Iterator<Item = Option<Position>>) -> Vec<Option<f64>> {
    let mut first = 0;
    let mut km_at_first = 0.0;
    let place = |station: Option<Position>| {
        let station = station?;
        let mut km = km_at_first;
        let mut best = None::<(f64, usize, f64, f64)>;
        let flat = |at: Position| {
            ((at.1 - station.1) * station.0.to_radians().cos() * KM_PER_DEGREE, (at.0 - station.0) * KM_PER_DEGREE)
        };
        for (at, pair) in shape.windows(2).enumerate().skip(first) {
            let (a, b) = (flat(pair[0].1), flat(pair[1].1));
            let dx = b.0 - a.0;
            let dy = b.1 - a.1;
            let length = crow_km(pair[0].1, pair[1].1);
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
        first = at;
        km_at_first = km_at_start;
        Some(km)
    };
    stations.map(place).collect()
}
