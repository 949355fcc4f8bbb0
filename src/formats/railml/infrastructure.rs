//! Operational points, and the tracks between them.

use super::{BOUNDARY, unknown};
use crate::error::{Problem, Result};
use crate::formats::draft::{Fact, Station, Unique, ends};
use crate::formats::source::Entry;
use crate::formats::track::schedule::ListedSection;
use crate::formats::xml::Element;
use crate::railway::geography::Position;
use crate::railway::ids::NodeId;
use crate::railway::network::NodeKind;
use crate::words::{count, excerpt, printable};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Default)]
struct Track {
    line: u64,
    is_main: bool,
    both_ways: bool,
    /// Where the end that is being read lies, in metres.
    end_at: Option<f64>,
    /// The operational points on it, each with its place.
    points: Vec<(Option<f64>, String)>,
}

#[derive(Default)]
pub struct Infrastructure {
    pub stations: Vec<Station>,
    by_id: FxHashMap<String, NodeId>,
    names: Unique,
    tracks: Vec<Track>,
    /// How many points have a position that is no latitude and longitude.
    projected: usize,
}

impl Infrastructure {
    pub fn take(&mut self, element: &Element) -> Result<()> {
        let metres = |name| {
            element.read(name, "a number of metres", |text| text.parse().ok().filter(|own: &f64| own.is_finite()))
        };
        match (element.place(), self.stations.last_mut(), self.tracks.last_mut()) {
            (("operationControlPoints", "ocp"), ..) => self.add_point(element)?,
            (("ocp", "geoCoord"), Some(station), _) => {
                station.position = position(element)?;
                self.projected += usize::from(station.position.is_none());
            }
            (("ocp", "propOperational"), Some(station), _) => {
                station.kind = match element.text("operationalType")?.as_deref() {
                    Some("station") => Fact::given(NodeKind::Station),
                    Some("stoppingPoint" | "blockPost" | "blockSignal") => Fact::given(NodeKind::Halt),
                    Some("junction" | "crossover") => Fact::given(NodeKind::Junction),
                    Some(BOUNDARY) => Fact::given(NodeKind::Boundary),
                    _ => station.kind,
                };
                station.tracks = element.number::<u32>("tracks")?.map(|tracks| Fact::given(tracks.min(1000)));
            }
            (("tracks", "track"), ..) => self.tracks.push(Track {
                line: element.line,
                is_main: element.text("type")?.is_none_or(|kind| kind == "mainTrack"),
                both_ways: element.is("mainDir", "none")? || element.is("mainDir", "both")?,
                ..Track::default()
            }),
            (("trackTopology", "trackBegin" | "trackEnd"), _, Some(track)) => track.end_at = metres("pos")?,
            (("trackBegin" | "trackEnd", "macroscopicNode"), _, Some(track)) => {
                track.points.push((track.end_at, element.need("ocpRef")?));
            }
            (("crossSections", "crossSection"), _, Some(track)) => {
                let place = metres("pos")?;
                track.points.extend(element.first_of(&["ocpRef"])?.map(|point| (place, point)));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_point(&mut self, element: &Element) -> Result<()> {
        let id = element.need("id")?;
        // The second spelling is railML's own.
        let short = element.first_of(&["code", "abbrevation", "abbreviation", "name", "id"])?.unwrap_or_default();
        let texts = [element.first_of(&["name"])?, element.first_of(&["description"])?];
        // Some programs repeat the code as the name, and put the name in the description.
        let has_code = element.first_of(&["code", "abbrevation", "abbreviation"])?.is_some();
        let name = texts.into_iter().flatten().find(|text| *text != short || !has_code).unwrap_or(short.clone());
        if self.by_id.insert(id.clone(), self.stations.len().into()).is_some() {
            return Err(element.problem(format!("two points have the id \"{}\"", printable(&excerpt(&id)))).into());
        }
        self.stations.push(Station::new(self.names.name(&short), Unique::default().name(&name), None));
        Ok(())
    }

    /// `line` is where the reference stands.
    pub fn point(&self, id: &str, entry: &Entry, line: u64) -> Result<NodeId> {
        self.by_id.get(id).copied().ok_or_else(|| unknown(entry, line, "operational point", id))
    }

    pub fn unread_positions(&self, entry: &Entry) -> Option<Problem> {
        let points = count(self.projected, "point");
        let problem =
            entry.problem(format!("the positions of {points} are not latitude and longitude, and are left blank"));
        (self.projected > 0).then_some(problem)
    }

    /// Points that follow each other on a main track.
    pub fn sections(&self, entry: &Entry) -> Result<Vec<ListedSection>> {
        let mut tracks_between = BTreeMap::<(NodeId, NodeId), Vec<(f64, bool)>>::new();
        for track in self.tracks.iter().filter(|track| track.is_main) {
            let point = |(place, id): &(Option<f64>, String)| {
                Ok((place.unwrap_or_default(), self.point(id, entry, track.line)?))
            };
            let mut points = track.points.iter().map(point).collect::<Result<Vec<_>>>()?;
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            for pair in points.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
                let km = (pair[1].0 - pair[0].0) / 1000.0;
                tracks_between.entry(ends(pair[0].1, pair[1].1)).or_default().push((km, track.both_ways));
            }
        }
        // A file may have one element for a whole line, whatever its tracks.
        let lists_each_track = tracks_between.values().any(|tracks| tracks.len() > 1);
        let section = |(ends, tracks): (_, Vec<(f64, bool)>)| ListedSection {
            ends,
            km: tracks.iter().map(|&(km, _)| km).filter(|&km| km > 0.0).reduce(f64::min),
            tracks: (lists_each_track || tracks[0].1).then_some(tracks.len().min(100) as u32),
        };
        Ok(tracks_between.into_iter().map(section).collect())
    }
}

/// None for a position in another system than WGS 84 or ETRS89.
fn position(element: &Element) -> Result<Option<Position>> {
    let numbers = element.read("coord", "a list of numbers", |text| {
        text.split_whitespace().map(|number| number.parse::<f64>().ok()).collect::<Option<Vec<_>>>()
    })?;
    let in_degrees = element.text("epsgCode")?.is_none_or(|code| code.ends_with("4326") || code.ends_with("4258"));
    Ok(match numbers.as_deref() {
        Some(&[lat, lon, ..]) if in_degrees && lat.abs() <= 90.0 && lon.abs() <= 180.0 => Some((lat, lon)),
        _ => None,
    })
}
