//! A network from a map alone: its stations, the junctions where lines part, and the sections between them.

use super::course::STEP;
use super::extract::Place;
use super::fill::{Courses, Filler};
use super::layout::{Layout, Line, SiteId};
use super::loops::Across;
use super::open_line::OpenLine;
use super::report::{MapReport, finding};
use super::skeleton::{DotId, Skeleton};
use super::tags::PlaceKind;
use super::tracks::{Tracks, metres_between, position_of, project};
use crate::error::Result;
use crate::formats::draft::{USUAL_HEADWAY, Unique};
use crate::formats::loaded::Loaded;
use crate::formats::options::ImportOptions;
use crate::formats::source::Entry;
use crate::ids::{Name, with_ids};
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::railway::network::NodeKind;
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::provenance::{Source, add_marked};
use crate::tables::table::{Table, Tables};
use crate::words::{count, list};
use geo::Coord;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};

/// In metres. A stop lies on its track, and a station's point beside it.
const STOP_ON_TRACK: f64 = 5.0;
const STATION_BY_TRACK: f64 = 300.0;
/// Points of one name that are nearer than this along the line are one station.
const ONE_STATION: f64 = 1500.0;
/// A loop that is further than this from both ends of its section is a node of its own.
const OWN_LOOP: f64 = 800.0;
const STEPS_OF_A_LOOP: usize = 5;

pub fn build(
    entry: &Entry,
    tracks: &Tracks,
    places: &[Place],
    options: &ImportOptions,
    loaded: &mut Loaded,
) -> Result<([Table; 2], MapReport)> {
    let skeleton = Skeleton::of(tracks);
    let stations = place_stations(tracks, &skeleton, places);
    let mut layout = Layout::new(&skeleton, &stations);
    if stations.is_empty() {
        let help =
            "add railway=station, halt and stop to the extract, or lay the map over a feed or over tables of nodes";
        loaded
            .warnings
            .push(entry.problem("the map has no stations, so its nodes are only junctions and ends").help(help));
    }
    loaded.notes.extend(drop_fragments(&mut layout));
    if layout.lines.is_empty() {
        return Err(entry
            .problem("the map's track is too short to make a section")
            .help("take a larger extract")
            .into());
    }
    let loops = if tracks.has_sidings { add_loops(tracks, &mut layout) } else { FxHashSet::default() };
    loaded.notes.extend(parts_note(&layout));

    let tables = bare_tables(&layout, places, &loops, options);
    let section = |at: usize| LinkId::from(2 * at);
    let courses: Courses =
        layout.lines.iter().enumerate().map(|(at, line)| (section(at), line.course.clone())).collect();
    let (tables, report) = Filler::new(&tables, &Railway::new(&tables)?.network).fill(tracks, &courses);

    let lines_at = layout.lines_at();
    let in_network = with_ids::<SiteId, _>(&layout.sites).filter(|&(id, _)| !lines_at[id].is_empty());
    let named: FxHashSet<&Name> = in_network.filter_map(|(_, site)| Some(&places[site.station?].name)).collect();
    let left_out = places.iter().filter(|place| place.kind >= PlaceKind::Halt && !named.contains(&place.name));
    let unplaced_nodes = left_out.map(|place| finding(&place.name, "on no line to another station")).collect();
    Ok((
        tables,
        MapReport {
            nodes: lines_at.iter().filter(|own| !own.is_empty()).count(),
            changes: Vec::new(),
            unplaced_nodes,
            ..report
        },
    ))
}

/// By dot: the place that names the station there. `places` are in the order of their names, and stations before stops.
fn place_stations(tracks: &Tracks, skeleton: &Skeleton, places: &[Place]) -> FxHashMap<DotId, usize> {
    let is_by_track = |place: &Place| {
        let reach = if place.kind == PlaceKind::Stop { STOP_ON_TRACK } else { STATION_BY_TRACK };
        place.kind != PlaceKind::Junction
            && tracks.near(project(place.position)).next().is_some_and(|(_, metres)| metres <= reach)
    };
    let by_track: Vec<usize> = (0..places.len()).filter(|&at| is_by_track(&places[at])).collect();
    let mut stations = FxHashMap::<DotId, usize>::default();
    for mut namesakes in by_track.chunk_by(|&a, &b| places[a].name == places[b].name).map(<[usize]>::to_vec) {
        while let Some(&first) = namesakes.first() {
            let dot_of = |at: Coord| skeleton.within(at, STATION_BY_TRACK).next();
            let own_dot = |at: usize| dot_of(project(places[at].position));
            let reached = own_dot(first).map(|dot| skeleton.reached_from(dot, ONE_STATION)).unwrap_or_default();
            let own: Vec<usize> = namesakes
                .extract_if(.., |&mut at| at == first || own_dot(at).is_some_and(|dot| reached.contains_key(&dot)))
                .collect();
            // Trains of each direction stop at their own end of the platform.
            let middle = own.iter().map(|&at| project(places[at].position)).fold(Coord::zero(), |sum, at| sum + at)
                / own.len() as f64;
            let middle = skeleton.within(middle, STATION_BY_TRACK).find(|dot| reached.contains_key(dot));
            let dot = if places[first].kind == PlaceKind::Stop { middle.or(own_dot(first)) } else { own_dot(first) };
            // Two names at one place are one station.
            let is_taken =
                |dot: DotId| skeleton.reached_from(dot, 3.0 * STEP).keys().any(|near| stations.contains_key(near));
            if let Some(dot) = dot.filter(|&dot| !is_taken(dot)) {
                stations.insert(dot, first);
            }
        }
    }
    stations
}

/// By site: a number that it shares with all that can be reached from it.
fn parts(layout: &Layout) -> Vec<usize> {
    let mut parts = UnionFind::<usize>::new(layout.sites.len());
    for line in &layout.lines {
        parts.union(line.ends[0].into(), line.ends[1].into());
    }
    parts.into_labeling()
}

/// Works railways, and what the extract's edge cut off, join no two stations.
fn drop_fragments(layout: &mut Layout) -> Option<String> {
    let part_of = parts(layout);
    let mut stations = vec![0; layout.sites.len()];
    for (site, &part) in layout.sites.iter().zip(&part_of) {
        stations[part] += usize::from(site.station.is_some());
    }
    let least = stations.iter().copied().max().unwrap_or(0).min(2);
    let dropped: Vec<_> = layout.lines.extract_if(.., |line| stations[part_of[line.ends[0]]] < least).collect();
    let km = dropped.iter().map(|line| line.course.metres()).sum::<f64>() / 1000.0;
    (!dropped.is_empty()).then(|| format!("left out {km:.0} km of line that joins no two stations"))
}

fn parts_note(layout: &Layout) -> Option<String> {
    let part_of = parts(layout);
    let mut sections = FxHashMap::<usize, usize>::default();
    for line in &layout.lines {
        *sections.entry(part_of[line.ends[0]]).or_default() += 1;
    }
    let mut sizes: Vec<usize> = sections.into_values().collect();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    (sizes.len() > 1).then(|| {
        format!("the network is in {} that no line joins, of {} sections", count(sizes.len(), "part"), list(&sizes))
    })
}

/// Makes a site of each loop on single track that is at no station.
fn add_loops(tracks: &Tracks, layout: &mut Layout) -> FxHashSet<SiteId> {
    let middles = |line: &Line| -> Vec<usize> {
        let course = &line.course;
        if OpenLine::of(tracks, course).tracks > 1 {
            return Vec::new();
        }
        let beside_loop: Vec<usize> =
            (0..course.0.len()).filter(|&at| Across::at(tracks, course.0[at].1).loop_length(1).is_some()).collect();
        let loops = beside_loop
            .chunk_by(|a, b| (b - a) as f64 * STEP < OWN_LOOP / 2.0)
            .filter(|own| own.len() >= STEPS_OF_A_LOOP);
        let is_own = |own: &&[usize]| {
            course.0[own[0]].0 > OWN_LOOP / 2.0 && course.metres() - course.0[own[own.len() - 1]].0 > OWN_LOOP / 2.0
        };
        let middles = loops.filter(is_own).map(|own| own[own.len() / 2]);
        middles.filter(|&at| (OWN_LOOP..course.metres() - OWN_LOOP).contains(&course.0[at].0)).collect()
    };
    let middles: Vec<Vec<usize>> = layout.lines.par_iter().map(middles).collect();
    // From the far end, so that the nearer spots keep their numbers.
    let each =
        middles.into_iter().enumerate().flat_map(|(line, own)| own.into_iter().rev().map(move |spot| (line, spot)));
    each.map(|(line, spot)| layout.split(line, spot)).collect()
}

/// The nodes with their names and places, and the sections in the order of the layout's lines.
fn bare_tables(layout: &Layout, places: &[Place], loops: &FxHashSet<SiteId>, options: &ImportOptions) -> Tables {
    const AT_THE_JUNCTION: f64 = 600.0;
    let lines_at = layout.lines_at();
    let indexed = |at: Coord, name: &Name| GeomWithData::new([at.x, at.y], name.clone());
    let stations = layout.sites.iter().filter_map(|site| Some(indexed(site.spot.at, &places[site.station?].name)));
    let junctions = places
        .iter()
        .filter(|place| place.kind == PlaceKind::Junction)
        .map(|own| indexed(project(own.position), &own.name));
    let (stations, junctions) = (RTree::bulk_load(stations.collect()), RTree::bulk_load(junctions.collect()));

    let mut sites: Vec<SiteId> =
        with_ids::<SiteId, _>(&layout.sites).map(|(id, _)| id).filter(|&id| !lines_at[id].is_empty()).collect();
    sites.sort_by_key(|&id| layout.sites[id].station.unwrap_or(usize::MAX));
    let mut unique = Unique::default();
    let mut ids = FxHashMap::<SiteId, Name>::default();
    let mut nodes = Table::new(&NODES);
    for id in sites {
        let at = layout.sites[id].spot.at;
        let near = |what: &str| {
            stations.nearest_neighbor(&[at.x, at.y]).map_or(what.into(), |own| format!("{what} near {}", own.data))
        };
        let junction = junctions
            .nearest_neighbor(&[at.x, at.y])
            .filter(|own| metres_between(at, Coord::from(*own.geom())) <= AT_THE_JUNCTION);
        let (name, kind) = match (layout.sites[id].station.map(|own| &places[own]), lines_at[id].len()) {
            (Some(place), _) if place.kind == PlaceKind::Station => (place.name.to_string(), NodeKind::Station),
            (Some(place), 1) => (place.name.to_string(), NodeKind::Station),
            (Some(place), _) => (place.name.to_string(), NodeKind::Halt),
            (None, _) if loops.contains(&id) => (near("Loop"), NodeKind::Station),
            (None, 1) => (near("End"), NodeKind::Halt),
            (None, 2) => (near("Point"), NodeKind::Halt),
            (None, _) => (junction.map_or_else(|| near("Junction"), |own| own.data.to_string()), NodeKind::Junction),
        };
        let name = unique.name(&name);
        let (lat, lon) = position_of(at);
        let cells = vec![
            (nodes::NODE.is(name.clone()), Source::Given),
            (nodes::NAME.is(name.clone()), Source::Mapped),
            (nodes::KIND.is(kind), Source::Assumed),
            (nodes::LAT.is(lat), Source::Mapped),
            (nodes::LON.is(lon), Source::Mapped),
        ];
        add_marked(&mut nodes, cells);
        ids.insert(id, name);
    }
    let mut sections = Table::new(&SECTIONS);
    let headway_source = if options.headway.is_some() { Source::Given } else { Source::Assumed };
    for line in &layout.lines {
        let cells = vec![
            (sections::FROM.is(ids[&line.ends[0]].clone()), Source::Given),
            (sections::TO.is(ids[&line.ends[1]].clone()), Source::Given),
            (sections::HEADWAY.is(options.headway.unwrap_or(USUAL_HEADWAY)), headway_source),
        ];
        add_marked(&mut sections, cells);
    }
    let mut tables = Tables::default();
    tables.put(nodes);
    tables.put(sections);
    tables
}
