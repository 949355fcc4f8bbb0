//! Writing what the map shows into the nodes and sections. It replaces what was assumed or observed, and never what was given.

use super::course::Course;
use super::loops::Across;
use super::open_line::OpenLine;
use super::report::{MapChange, MapReport, finding};
use super::tracks::Tracks;
use crate::formats::track::given::is_given;
use crate::ids::with_ids;
use crate::railway::geography::{Position, crow_km};
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, NodeKind};
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::provenance::{Source, mark, source_of};
use crate::tables::spec::Column;
use crate::tables::table::{Row, Table, Tables};
use crate::tables::value::{Field, Value};
use crate::words::count;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// How a remark that came from a map starts.
const FROM_MAP: &str = "map: ";

/// By section, in the direction that its table lists.
pub type Courses = BTreeMap<LinkId, Course>;

pub struct Filler {
    /// As the tables were, with names in place of ids.
    network: Network,
    nodes: Table,
    sections: Table,
    pub report: MapReport,
}

fn is_users_own<T>(row: Row, column: Column<T>) -> bool {
    is_given(row, column) && source_of(row, column) == Some(Source::Given)
}

/// Returns the value before and after, if it changed.
fn set<T: Field>(
    table: &mut Table,
    row: usize,
    column: Column<T>,
    value: T,
    source: Source,
) -> Option<(String, String)> {
    let before = table.row(row).written(column.at);
    table.set(row, column, value);
    mark(table, row, column, source);
    Some((before, table.row(row).written(column.at))).filter(|(before, after)| before != after)
}

/// What the timetable's trains were seen to do stays in the remark.
fn set_remark(table: &mut Table, row: usize, column: Column<crate::ids::Name>, words: &str) {
    if !is_users_own(table.row(row), column) {
        let old = table.row(row).name(column);
        let parts: Vec<&str> =
            [words].into_iter().chain(old.split("; ").filter(|part| part.starts_with("trains "))).collect();
        set(table, row, column, format!("{FROM_MAP}{}", parts.join("; ")).into(), Source::Mapped);
    }
}

impl Filler {
    pub fn new(tables: &Tables, network: &Network) -> Self {
        Self {
            network: network.by_names(),
            nodes: tables.copy_of(&NODES),
            sections: tables.copy_of(&SECTIONS),
            report: MapReport::default(),
        }
    }

    pub fn fill(mut self, tracks: &Tracks, courses: &Courses) -> ([Table; 2], MapReport) {
        let surveyed: Vec<(LinkId, OpenLine)> =
            courses.par_iter().map(|(&id, course)| (id, OpenLine::of(tracks, course))).collect();
        for (id, line) in &surveyed {
            self.fill_section(*id, line);
        }
        self.report.sections = surveyed.len();
        let km = |single_only: bool| {
            let lines = surveyed.iter().filter(|(_, line)| !single_only || line.tracks == 1);
            (lines.map(|(_, line)| line.km).sum::<f64>() * 10.0).round() / 10.0 + 0.0
        };
        (self.report.km, self.report.single_km) = (km(false), km(true));

        let lines_out = |node: NodeId| -> Vec<Course> {
            let out = |link: &LinkId| {
                courses
                    .get(&link.section())
                    .map(|own| if *link == link.section() { own.clone() } else { own.reversed() })
            };
            self.network.nodes[node].links.iter().filter_map(out).collect()
        };
        let on_mapped_line = with_ids::<NodeId, _>(&self.network.nodes)
            .filter(|(_, node)| node.links.iter().any(|link| courses.contains_key(&link.section())));
        let nodes: Vec<NodeId> = on_mapped_line.map(|(id, _)| id).collect();
        let across: Vec<_> = nodes
            .par_iter()
            .map(|&node| tracks.has_sidings.then(|| Across::at_node(tracks, &lines_out(node))))
            .collect();
        for (node, across) in nodes.into_iter().zip(across) {
            match across {
                Some(across) => self.fill_node(node, across),
                None => self.match_line_tracks(node),
            }
        }
        ([self.nodes, self.sections], self.report)
    }

    /// A section may have a row for each direction.
    fn rows_of(&self, id: LinkId) -> Vec<usize> {
        let mut rows = vec![self.network.links[id].row, self.network.links[id.reversed()].row];
        rows.dedup();
        rows
    }

    /// An import with `--tracks` leaves the straight line between two stations unmarked.
    pub fn has_true_km(&self, id: LinkId) -> bool {
        let link = &self.network.links[id];
        let crow = self.network.nodes[link.from]
            .position
            .zip(self.network.nodes[link.to].position)
            .map(|(a, b)| crow_km(a, b));
        let is_straight = link.km.zip(crow).is_some_and(|(km, crow)| (km - crow).abs() < 0.0006);
        !is_straight
            && matches!(source_of(self.sections.row(link.row), sections::KM), Some(Source::Observed | Source::Given))
    }

    fn fill_section(&mut self, id: LinkId, line: &OpenLine) {
        let link = self.network.links[id].clone();
        let place = self.network.section_name(id);
        if !self.set_section(id, sections::TRACKS, line.tracks.min(100), true)
            && (link.tracks == 1) != (line.tracks == 1)
        {
            self.report
                .kept
                .push(finding(&place, format!("{}, and {} on the map", count(link.tracks, "track"), line.tracks)));
        }
        self.set_section(id, sections::KM, line.km.min(20_000.0), self.has_true_km(id));
        if let Some(speed) = line.speed {
            self.set_section(id, sections::SPEED, speed, true);
        }
        set_remark(&mut self.sections, link.row, sections::REMARK, &line.remark());
    }

    /// Returns false if the user's own value stays.
    fn set_section<T: Field + Copy>(&mut self, id: LinkId, column: Column<T>, value: T, may_be_given: bool) -> bool {
        let rows = self.rows_of(id);
        if may_be_given && rows.iter().any(|&row| is_users_own(self.sections.row(row), column)) {
            return false;
        }
        let changes: Vec<_> =
            rows.iter().filter_map(|&row| set(&mut self.sections, row, column, value, Source::Mapped)).collect();
        if let Some((before, after)) = changes.into_iter().next() {
            let place = self.network.section_name(id);
            self.report.changes.push(MapChange { table: SECTIONS.name, place, column: column.name, before, after });
        }
        true
    }

    fn set_node<T: Field>(&mut self, node: NodeId, column: Column<T>, value: T, source: Source) {
        if !is_users_own(self.nodes.row(node.into()), column)
            && let Some((before, after)) = set(&mut self.nodes, node.into(), column, value, source)
        {
            let place = self.network.nodes[node].id.to_string();
            self.report.changes.push(MapChange { table: NODES.name, place, column: column.name, before, after });
        }
    }

    pub fn set_position(&mut self, node: NodeId, (lat, lon): Position) {
        self.set_node(node, nodes::LAT, lat, Source::Mapped);
        self.set_node(node, nodes::LON, lon, Source::Mapped);
    }

    /// Those of each section at a node, as they are now.
    fn line_tracks(&self, node: NodeId) -> Vec<u32> {
        let now = |link: &LinkId| {
            self.rows_of(*link).into_iter().find_map(|row| self.sections.row(row).get(sections::TRACKS))
        };
        self.network.nodes[node].links.iter().map(|link| now(link).unwrap_or(2)).collect()
    }

    /// A node that is only assumed to have the tracks of its line keeps up with that.
    fn match_line_tracks(&mut self, node: NodeId) {
        let own = &self.network.nodes[node];
        let line = self.line_tracks(node).into_iter().max().unwrap_or(1).min(2);
        if let Some(tracks) = own.tracks.filter(|_| own.is_assumed("tracks"))
            && (tracks < line || (own.kind == NodeKind::Halt && tracks == 2))
        {
            self.set_node(node, nodes::TRACKS, line, Source::Assumed);
        }
    }

    fn fill_node(&mut self, node: NodeId, across: Across) {
        let lines = self.line_tracks(node);
        let widest = lines.iter().copied().max().unwrap_or(1);
        // Where lines part, all but one may run side by side through the node.
        let running = widest.max(lines.iter().sum::<u32>() - widest);
        let length = across.loop_length(running);
        let (kind, tracks, words) = match (length, lines.len()) {
            (_, 1) => (
                NodeKind::Station,
                across.all_tracks.max(widest),
                format!("the line ends here, with {}", count(across.all_tracks.max(widest), "track")),
            ),
            (Some(metres), _) => (
                NodeKind::Station,
                across.through_tracks,
                format!("{} tracks, with a loop of {metres} m", across.through_tracks),
            ),
            (None, 2) => (NodeKind::Halt, widest, "no loop".into()),
            (None, _) => {
                (NodeKind::Junction, across.through_tracks.clamp(widest, running), "lines part, with no loop".into())
            }
        };
        self.report.loops += usize::from(length.is_some());

        let own = self.network.nodes[node].clone();
        let row = self.nodes.row(node.into());
        let is_observed = |column: Column<Value>| source_of(row, column) == Some(Source::Observed);
        let needs_station =
            own.kind == NodeKind::Station && kind != NodeKind::Station && is_observed(nodes::KIND.untyped());
        let needs_tracks = own.tracks.filter(|&own| own > tracks && is_observed(nodes::TRACKS.untyped()));
        if needs_station || needs_tracks.is_some() {
            // Trains that really run there prove more than a map does.
            let evidence =
                own.remark.as_deref().unwrap_or_default().split("; ").find(|part| part.starts_with("trains "));
            let why = match needs_tracks {
                Some(trains) => {
                    Some(format!("{trains} trains stand there at once, on {}", count(tracks, "mapped track")))
                }
                None => evidence
                    .filter(|words| !words.contains("start"))
                    .map(|words| format!("{words}, with no loop on the map")),
            };
            self.report.disagreements.extend(why.map(|why| finding(&own.id, why)));
            return;
        }
        if (is_users_own(row, nodes::KIND) && own.kind != kind)
            || (is_users_own(row, nodes::TRACKS) && own.tracks != Some(tracks))
        {
            let had_loop = own.kind == NodeKind::Station && own.tracks.is_none_or(|tracks| tracks > widest);
            if lines.len() == 2 && had_loop != length.is_some() {
                let given = if had_loop { "a loop, and none on the map" } else { "no loop, and one on the map" };
                self.report.kept.push(finding(&own.id, given));
                return;
            }
        }
        self.set_node(node, nodes::KIND, kind, Source::Mapped);
        self.set_node(node, nodes::TRACKS, tracks.min(1000), Source::Mapped);
        if let Some(metres) = length {
            self.set_node(node, nodes::LENGTH, metres, Source::Mapped);
        } else if source_of(self.nodes.row(node.into()), nodes::LENGTH) == Some(Source::Mapped) {
            self.nodes.set(node.into(), nodes::LENGTH, None);
            mark(&mut self.nodes, node.into(), nodes::LENGTH, Source::Given);
        }
        set_remark(&mut self.nodes, node.into(), nodes::REMARK, &words);
    }
}
