//! Trains over time along a line of nodes.

use super::look::{Look, Traffic};
use super::plot::{Axis, Plot, Point, Scale, Shape, Station, Tone};
use crate::railway::ids::NodeId;
use crate::railway::network::{Network, NodeKind};
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};

/// A section with no length is drawn this long.
const USUAL_KM: f64 = 3.0;
/// The traffic is measured for this long before and after the selected train passes.
const AROUND: f64 = 5400.0;

pub struct TrainGraph<'a> {
    title: String,
    network: &'a Network,
    /// Each node's distance along the line, if it is on it.
    distance: Vec<Option<f64>>,
    stations: Vec<Station>,
    window: (Seconds, Seconds),
    period: Option<Seconds>,
    lines: Vec<(Tone, Vec<Point>)>,
    selected: Option<&'a Train>,
}

impl<'a> TrainGraph<'a> {
    /// With a period, each train is drawn in every repetition that the window shows.
    /// The window grows to hold the whole of the selected train's journey.
    pub fn new(
        title: String,
        network: &'a Network,
        line: impl Iterator<Item = NodeId>,
        window: (Seconds, Seconds),
        period: Option<Seconds>,
        selected: Option<&'a Train>,
    ) -> Self {
        let mut distance = vec![None; network.nodes.len()];
        let mut stations: Vec<Station> = Vec::new();
        let mut before = None;
        for id in line.filter(|&node| network.nodes[node].kind != NodeKind::Boundary) {
            let link =
                before.replace(id).and_then(|from| network.link_between(from, id)).map(|link| &network.links[link]);
            if distance[id].is_some() {
                continue;
            }
            let km = link.and_then(|link| link.km).unwrap_or(USUAL_KM).max(0.05);
            let at = stations.last().map_or(0.0, |last| last.at + km);
            if let Some(last) = stations.last_mut() {
                last.single_after = link.is_some_and(|link| link.is_single());
            }
            let node = &network.nodes[id];
            let has_loop = network.has_loop(id);
            let rank = u8::from(node.kind == NodeKind::Station) + u8::from(has_loop) + u8::from(node.links.len() != 2);
            let name = node.label().to_string();
            stations.push(Station {
                at,
                name,
                has_loop,
                single_after: false,
                limit_after: false,
                is_limit: false,
                rank,
            });
            distance[id] = Some(at);
        }
        let margin = |train: &Train| Seconds((train.end() - train.start()).0 / 8);
        let window =
            selected.map_or(window, |train| (window.0.min(train.start()), window.1.max(train.end() + margin(train))));
        Self { title, network, distance, stations, window, period, lines: Vec::new(), selected }
    }

    /// Marks the part of the line between two nodes, or one node, if they are on it.
    pub fn mark_limit(&mut self, ends: [NodeId; 2]) {
        let [Some(a), Some(b)] = ends.map(|node| self.distance[node]) else { return };
        for station in &mut self.stations {
            station.limit_after = (a.min(b)..a.max(b)).contains(&station.at);
            station.is_limit = a == b && station.at == a;
            if station.at == a || station.at == b {
                station.rank = u8::MAX;
            }
        }
    }

    pub fn distance_of(&self, node: NodeId) -> Option<f64> {
        self.distance[node]
    }

    fn points(&self, calls: &[Call], shift: Seconds) -> Vec<Point> {
        let mut points = Vec::with_capacity(2 * calls.len());
        for call in calls {
            if let Some(km) = self.distance[call.node] {
                points.extend([call.arrival, call.departure].map(|time| ((time + shift).as_f64(), km)));
            }
        }
        points.dedup();
        points
    }

    pub fn add(&mut self, train: &Train, tone: Tone) {
        let on_line = |call: &Call| self.distance[call.node].is_some();
        for calls in train.calls.chunk_by(|a, b| on_line(a) && on_line(b)).filter(|calls| calls.len() > 1) {
            let (start, end) = (calls[0].arrival, calls[calls.len() - 1].departure);
            let period = self.period.filter(|_| train.repeats);
            let laps = period.map_or(0..=0, |period| {
                (self.window.0 - end).0.div_euclid(period.0)..=(self.window.1 - start).0.div_euclid(period.0)
            });
            for shift in laps.take(300).map(|lap| period.unwrap_or_default() * lap) {
                if end + shift >= self.window.0 && start + shift <= self.window.1 {
                    self.lines.push((tone, self.points(calls, shift)));
                }
            }
        }
    }

    fn traffic(&self, journey: Vec<Point>) -> Option<Traffic> {
        let limit_from = self.stations.iter().position(|station| station.limit_after || station.is_limit);
        let focus = match limit_from {
            Some(first) => {
                (self.stations[first].at, self.stations[first..].iter().find(|station| !station.limit_after)?.at)
            }
            None => (journey.first()?.1, journey.first()?.1),
        };
        let middle = (focus.0 + focus.1) / 2.0;
        let passes_at = |points: &[Point]| {
            let crosses = |pair: &&[Point]| (pair[0].1 - middle) * (pair[1].1 - middle) <= 0.0;
            points.windows(2).find(crosses).map(|pair| pair[0].0)
        };
        let time = passes_at(&journey).unwrap_or(journey.first()?.0);
        let near = (time - AROUND).max(self.window.0.as_f64())..(time + AROUND).min(self.window.1.as_f64());
        let mut passing = 1.0;
        let mut seconds_on_line = 0.0;
        for (_, points) in &self.lines {
            passing += f64::from(passes_at(points).is_some_and(|time| near.contains(&time)));
            seconds_on_line += (points[points.len() - 1].0.min(near.end) - points[0].0.max(near.start)).max(0.0);
        }
        let span = (near.end - near.start).max(1.0);
        let stations = self.stations.iter().map(|station| station.at).collect();
        Some(Traffic { journey, stations, focus, headway: span / passing, at_once: seconds_on_line / span })
    }

    /// The selected train's name and times: at its two ends, at the limit, and then at the other stations.
    fn labels(&self, train: &Train) -> Vec<Shape> {
        let calls: Vec<(&Call, f64)> =
            train.calls.iter().filter_map(|call| Some((call, self.distance[call.node]?))).collect();
        let rank = |km: f64| self.stations.iter().find(|station| station.at == km).map_or(0, |station| station.rank);
        let mut labels = Vec::new();
        for (at, &(call, km)) in calls.iter().enumerate() {
            let is_last = at + 1 == calls.len();
            let rank = if at == 0 || is_last { u8::MAX } else { rank(km) };
            let time = if is_last { call.arrival } else { call.departure };
            let is_named = at == 0
                || rank == u8::MAX && !is_last && labels.iter().filter(|(rank, _)| *rank == u8::MAX).count() < 2;
            let text = if is_named { format!("{} {}", train.name, time.clock()) } else { time.clock() };
            if rank > 1 || self.network.nodes[call.node].kind == NodeKind::Station {
                labels.push((rank, Shape::Label((time.as_f64(), km), text)));
            }
        }
        labels.sort_by_key(|(rank, _)| std::cmp::Reverse(*rank));
        labels.into_iter().map(|(_, label)| label).collect()
    }

    pub fn finish(mut self) -> Plot {
        let journey = self.selected.map(|train| self.points(&train.calls, Seconds::ZERO)).unwrap_or_default();
        let first_look = self.traffic(journey.clone()).map_or(Look::Whole, Look::Trains);
        let labels = self.selected.map(|train| self.labels(train)).unwrap_or_default();
        let has_limit = self.stations.iter().any(|station| station.limit_after || station.is_limit);
        let length = self.stations.last().map_or(0.0, |last| last.at);
        let y = Axis::new(0.0, length, Scale::Stations(std::mem::take(&mut self.stations)));
        let mut plot = Plot::new(self.title, Axis::clock(self.window.0, self.window.1), y);
        plot.first_look = first_look;
        plot.key =
            if has_limit { "│ single ◊ loop ║ double ▶ limit" } else { "│ single ◊ loop ║ double" };
        plot.chosen = self.selected.map(|train| train.name.to_string());
        for (tone, points) in self.lines {
            plot.add(tone, Shape::Line(points));
        }
        plot.add(Tone::Strong, Shape::Line(journey));
        for label in labels {
            plot.add(Tone::Strong, label);
        }
        plot
    }
}

/// A train's journey in a sentence.
pub fn journey_in_words(network: &Network, train: &Train) -> String {
    let inside = |call: &&Call| network.nodes[call.node].kind != NodeKind::Boundary;
    let first = train.calls.iter().find(inside).unwrap_or(&train.calls[0]);
    let last = train.calls.iter().rfind(inside).unwrap_or(first);
    let [from, to] = [first, last].map(|call| network.nodes[call.node].label());
    format!("{} leaves {from} at {} and reaches {to} at {}", train.name, first.departure.clock(), last.arrival.clock())
}
