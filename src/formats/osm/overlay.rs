//! A map over a scenario's nodes: each is placed on the track, and each section is followed along it.

use super::course::Course;
use super::extract::Place;
use super::fill::{Courses, Filler};
use super::report::{MapReport, finding};
use super::search::{Ends, course_between};
use super::tags::{PlaceKind, Use};
use super::tracks::{Tracks, metres_between, position_of, project};
use crate::error::{Error, Result};
use crate::formats::source::Entry;
use crate::formats::track::unlisted;
use crate::ids::with_ids;
use crate::railway::Railway;
use crate::railway::geography::{Position, crow_km};
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, Node};
use crate::tables::table::{Table, Tables};
use crate::words::{decimal, folded};
use geo::Coord;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A node is on the track within so many metres of it.
const ON_THE_TRACK: f64 = 300.0;
/// Its line may be any that is at most so much further off than the nearest.
const STATION_WIDTH: f64 = 250.0;
/// A metre between a node and its track counts as so many along the track.
const OFF_TRACK_WEIGHT: f64 = 5.0;
/// A station of the same name is another one if it is further than this from where the node is said to be.
const NAMESAKE_KM: f64 = 25.0;
/// Words that one source puts in a station's name, and another does not.
const STATION_WORDS: [&str; 14] = [
    "station", "railway", "rail", "gare", "de", "d", "du", "bahnhof", "bf", "estacion", "stazione", "gara", "halt",
    "halte",
];

struct Placed {
    at: Coord,
    ends: Ends,
}

pub fn lay(entry: &Entry, tracks: &Tracks, places: &[Place], scenario: &Tables) -> Result<([Table; 2], MapReport)> {
    let network = Railway::new(scenario)?.network;
    if network.links.is_empty() {
        let help = "import its sections first, or import the map alone into a new --scenario";
        return Err(Error::input("the scenario has nodes but no sections to follow on the map").help(help));
    }
    let mut filler = Filler::new(scenario, &network);
    let placed = place_nodes(tracks, places, &network, &mut filler);
    if placed.iter().all(Option::is_none) {
        return Err(another_region(entry, tracks, &network));
    }
    let named = network.by_names();
    let chains = chains(&network);
    let follow = |chain: &Vec<LinkId>| {
        let from = placed[network.links[chain[0]].from].as_ref()?;
        let to = placed[network.links[chain[chain.len() - 1]].to].as_ref()?;
        let known_km = network.links[chain[0]].km.filter(|_| chain.len() == 1 && filler.has_true_km(chain[0]));
        Some(follow(tracks, from, to, known_km))
    };
    let followed: Vec<_> = chains.par_iter().map(follow).collect();
    let mut courses = Courses::new();
    for (chain, course) in chains.iter().zip(followed) {
        match course {
            Some(Ok(course)) => share_out(&network, chain, &course, &mut courses, &mut filler),
            Some(Err(why)) => filler
                .report
                .unmatched_sections
                .extend(chain.iter().map(|&link| finding(named.section_name(link), &why))),
            None => {}
        }
    }
    Ok(filler.fill(tracks, &courses))
}

fn bare_name(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_alphanumeric()).map(folded);
    words.filter(|word| !STATION_WORDS.contains(&word.as_str())).collect()
}

/// A loop that a timetable's import made up lies on the straight line between two stations, and not on the track.
fn is_made_up(node: &Node) -> bool {
    node.links.len() == 2 && node.remark.as_deref() == Some(unlisted::REMARK)
}

fn place_nodes(tracks: &Tracks, places: &[Place], network: &Network, filler: &mut Filler) -> Vec<Option<Placed>> {
    let mut by_name = FxHashMap::<String, Vec<&Place>>::default();
    for place in places.iter().filter(|place| on_track(tracks, place.position).is_some()) {
        by_name.entry(bare_name(&place.name)).or_default().push(place);
    }
    by_name.remove("");
    let mut placed = Vec::new();
    for (id, node) in with_ids::<NodeId, _>(&network.nodes) {
        if is_made_up(node) {
            placed.push(None);
            continue;
        }
        let namesakes = by_name.get(&bare_name(node.label())).map_or(&[][..], Vec::as_slice);
        let found = node.position.and_then(|position| on_track(tracks, position)).or_else(|| {
            let position = namesake(node, namesakes)?;
            if node.position.is_none() {
                filler.set_position(id, position);
            }
            on_track(tracks, position)
        });
        let report = &mut filler.report;
        match (&found, node.position.map(project)) {
            (Some(_), _) => report.nodes += 1,
            (None, Some(at)) if tracks.covers(at) => {
                let metres = tracks.near(at).next().map_or(0.0, |(_, metres)| metres);
                report
                    .unplaced_nodes
                    .push(finding(node.label(), format!("{} km from it", decimal(metres / 1000.0, 1))));
            }
            (None, Some(_)) => report.nodes_outside.push(node.label().to_string()),
            (None, None) => {
                let stations = if namesakes.is_empty() { "no station has" } else { "several stations have" };
                report.unplaced_nodes.push(finding(node.label(), format!("no position, and {stations} its name")));
            }
        }
        placed.push(found);
    }
    placed
}

/// The position of the station that has a node's name, unless it could be either of two.
fn namesake(node: &Node, namesakes: &[&Place]) -> Option<Position> {
    const ONE_STATION_KM: f64 = 1.5;
    let is_near = |place: &&&Place| node.position.is_none_or(|own| crow_km(own, place.position) <= NAMESAKE_KM);
    let near: Vec<&Place> = namesakes.iter().filter(is_near).copied().collect();
    let best = near.iter().find(|place| place.kind >= PlaceKind::Halt).or(near.first())?;
    near.iter().all(|other| crow_km(other.position, best.position) <= ONE_STATION_KM).then_some(best.position)
}

fn on_track(tracks: &Tracks, position: Position) -> Option<Placed> {
    let at = project(position);
    let nearest = tracks.near(at).next().map(|(_, metres)| metres).filter(|&metres| metres <= ON_THE_TRACK)?;
    let near = tracks.near(at).take_while(|&(_, metres)| metres <= nearest + STATION_WIDTH);
    let usable = near.filter(|(spot, _)| tracks.used_as(spot.piece) != Use::Crossover);
    Some(Placed { at, ends: usable.map(|(spot, metres)| (spot.piece, (spot, metres * OFF_TRACK_WEIGHT))).collect() })
}

fn another_region(entry: &Entry, tracks: &Tracks, network: &Network) -> Error {
    let km_off = |node: &Node| {
        Some(tracks.near(project(node.position?)).next().map(|(spot, _)| position_of(spot.at)))
            .flatten()
            .zip(node.position)
            .map(|(a, b)| crow_km(a, b))
    };
    let nearest =
        network.nodes.iter().filter_map(|node| Some((node, km_off(node)?))).min_by(|a, b| a.1.total_cmp(&b.1));
    let (why, help) = match nearest {
        Some((node, km)) => (
            format!("the nearest, {}, is {} km from it", node.label(), decimal(km, 1)),
            "it may be a map of another region",
        ),
        None => ("none has a position, or the name of one of its stations".into(), "fill in lat and lon"),
    };
    let help = format!("{help}; for a network from the map alone, name a new --scenario");
    entry.problem(format!("no node of the scenario lies on the map's track: {why}")).help(help).into()
}

/// The sections from each real node to the next. Mostly that is one.
fn chains(network: &Network) -> Vec<Vec<LinkId>> {
    let onward = |&link: &LinkId| {
        let end = &network.nodes[network.links[link].to];
        end.links.iter().copied().find(|&next| is_made_up(end) && next != link.reversed())
    };
    let firsts = with_ids::<LinkId, _>(&network.links).filter(|(_, link)| !is_made_up(&network.nodes[link.from]));
    let chains = firsts.map(|(first, _)| std::iter::successors(Some(first), onward).collect::<Vec<_>>());
    chains.filter(|chain| chain[0] < chain[chain.len() - 1].reversed()).collect()
}

/// The track between two nodes, or why there is none to believe.
fn follow(tracks: &Tracks, from: &Placed, to: &Placed, known_km: Option<f64>) -> Result<Course, String> {
    let straight = metres_between(from.at, to.at);
    let longest = (3.0 * straight + 1000.0).max(known_km.unwrap_or(0.0) * 1300.0);
    let to_the_track = 2.0 * OFF_TRACK_WEIGHT * (ON_THE_TRACK + STATION_WIDTH);
    let course = course_between(tracks, &from.ends, &to.ends, longest + to_the_track)
        .filter(|course| course.metres() <= longest);
    let course = course.ok_or("no track joins its ends without a reversal or a long way round")?;
    let km = course.metres() / 1000.0;
    match known_km {
        Some(known) if (km - known).abs() > 0.25 * known + 1.0 => {
            Err(format!("it is {known} km long, and the track {} km", decimal(km, 1)))
        }
        _ => Ok(course),
    }
}

/// Gives each section of a chain its share of the course, and moves the made-up loops between them onto the track.
fn share_out(network: &Network, chain: &[LinkId], course: &Course, courses: &mut Courses, filler: &mut Filler) {
    let length = |link: &LinkId| network.links[*link].km.unwrap_or(1.0).max(0.001);
    let whole: f64 = chain.iter().map(length).sum();
    let steps = course.0.len() - 1;
    if steps < chain.len() {
        return;
    }
    let (mut covered, mut first) = (0.0, 0);
    for (at, link) in chain.iter().enumerate() {
        covered += length(link);
        let left = chain.len() - at - 1;
        let last = ((covered / whole * steps as f64).round() as usize).clamp(first + 1, steps - left);
        let part = course.part(first, last);
        courses.insert(link.section(), if *link == link.section() { part } else { part.reversed() });
        if left > 0 {
            filler.set_position(network.links[*link].to, position_of(course.0[last].1.at));
        }
        first = last;
    }
}
