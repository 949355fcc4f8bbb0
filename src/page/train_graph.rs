//! Trains over time along a line of nodes.

use super::plot::{Axis, Plot, Scale, Shape, Tone};
use crate::railway::ids::NodeId;
use crate::railway::network::{Network, Node, NodeKind};
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};

const FIRST_LOOK: Seconds = Seconds(3 * 3600);

pub struct TrainGraph<'a> {
    network: &'a Network,
    /// Each node's distance along the line, if it is on it.
    distance: Vec<Option<f64>>,
    window: (Seconds, Seconds),
    period: Option<Seconds>,
    pub plot: Plot,
}

impl<'a> TrainGraph<'a> {
    /// With a period, each train is drawn in every repetition that the window shows.
    pub fn new(
        title: String,
        network: &'a Network,
        line: impl Iterator<Item = NodeId>,
        window: (Seconds, Seconds),
        period: Option<Seconds>,
    ) -> Self {
        let mut distance = vec![None; network.nodes.len()];
        let mut names = Vec::new();
        let mut covered = 0.0;
        let mut before = None;
        for node in line.filter(|&node| network.nodes[node].kind != NodeKind::Boundary) {
            if distance[node].is_none() {
                let km = before.map(|from| network.link_between(from, node).and_then(|link| network.links[link].km));
                covered += km.map_or(0.0, |km| km.unwrap_or(3.0).max(0.05));
                distance[node] = Some(covered);
                names.push((covered, network.nodes[node].label().to_string()));
            }
            before = Some(node);
        }
        let mut plot = Plot::new(title, Axis::clock(window.0, window.1), Axis::new(0.0, covered, Scale::Named(names)));
        plot.first_look = Some((window.0.as_f64(), (window.0 + FIRST_LOOK).min(window.1).as_f64()));
        plot.most_per_column = Seconds::MINUTE.as_f64();
        Self { network, distance, window, period, plot }
    }

    /// Moves the first look so that it shows a time.
    pub fn look_at(&mut self, time: Seconds) {
        let time = self.period.map_or(time, |period| self.window.0 + (time - self.window.0).modulo(period));
        let start = (time - Seconds::minutes(10)).min(self.window.1).max(self.window.0);
        self.plot.first_look = Some((start.as_f64(), (start + FIRST_LOOK).as_f64()));
    }

    pub fn runs_its_whole_length(&self, train: &Train) -> bool {
        let along: Vec<f64> = train.calls.iter().filter_map(|call| self.distance[call.node]).collect();
        along.first() == Some(&0.0) && along.contains(&self.plot.y.end)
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
                if end + shift < self.window.0 || start + shift > self.window.1 {
                    continue;
                }
                let point = |time: Seconds, node: NodeId| ((time + shift).as_f64(), self.distance[node].unwrap_or(0.0));
                let mut points: Vec<_> = calls
                    .iter()
                    .flat_map(|call| [point(call.arrival, call.node), point(call.departure, call.node)])
                    .collect();
                points.dedup();
                if tone == Tone::Strong {
                    self.plot.add(tone, Shape::Label(points[0], train.name.to_string()));
                }
                self.plot.add(tone, Shape::Line(points));
            }
        }
    }

    pub fn distance_of(&self, node: NodeId) -> Option<f64> {
        self.distance[node]
    }

    /// Names each node by its id and a sign for single track, a loop or double track. Loops get the first chance of a label.
    pub fn mark_tracks(&mut self) {
        let sign = |node: &Node| match node.links.iter().any(|&link| self.network.links[link].is_single()) {
            _ if node.inside.is_some() => '│',
            true => '◊',
            false => '║',
        };
        let mut nodes: Vec<_> = self
            .network
            .nodes
            .iter()
            .zip(&self.distance)
            .filter_map(|(node, distance)| Some(((*distance)?, node)))
            .collect();
        nodes.sort_by_key(|(_, node)| node.inside.is_some());
        self.plot.y.scale = Scale::Named(
            nodes.into_iter().map(|(distance, node)| (distance, format!("{} {}", node.id, sign(node)))).collect(),
        );
    }
}
