//! The network from above: by latitude and longitude, or laid out from its connections alone.

use super::look::{Look, Part};
use super::plot::{Axis, Plot, Point, Scale, Shape, Tone};
use crate::ids::with_ids;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, Node, NodeKind};
use std::collections::VecDeque;
use std::sync::OnceLock;

/// Works out the positions when they are first needed.
#[derive(Default)]
pub struct Map(OnceLock<(Vec<Point>, bool)>);

/// What a map is about.
#[derive(Default)]
pub struct Subject {
    /// The routes that were asked about, as their nodes.
    pub routes: Vec<Vec<NodeId>>,
    /// The ends of the limiting place.
    pub limit: Option<[NodeId; 2]>,
}

const MOST_LABELS: usize = 400;

impl Map {
    pub fn plot(&self, title: &str, network: &Network, subject: &Subject, tone: impl Fn(LinkId) -> Tone) -> Plot {
        let (points, geographic) = self
            .0
            .get_or_init(|| geographic(network).map_or_else(|| (schematic(network), false), |points| (points, true)));
        let [(west, east), (south, north)] = bounds(points).map(|(low, high)| {
            let margin = ((high - low) * 0.06).max(1e-4);
            (low - margin, high + margin)
        });
        let title = if *geographic { title.into() } else { format!("{title} (schematic)") };
        let mut plot = Plot::new(title, Axis::new(west, east, Scale::Hidden), Axis::new(north, south, Scale::Hidden));
        for (id, link) in network.sections() {
            let tone = if link.linking { Tone::Faint } else { tone(id).max(tone(id.reversed())) };
            plot.add(tone, Shape::Line(vec![points[link.from], points[link.to]]));
        }
        if let Some([a, b]) = subject.limit.map(|ends| ends.map(|node| points[node])) {
            plot.add(Tone::High, Shape::Symbol(((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0), '▶'));
            plot.key = "▶ limit";
        }
        for (node, tone) in worth_naming(network, subject).into_iter().take(MOST_LABELS) {
            plot.add(tone, Shape::Label(points[node], network.nodes[node].label().to_string()));
        }
        let on_routes: Vec<Point> = subject.routes.iter().flatten().map(|&node| points[node]).collect();
        if !on_routes.is_empty() {
            let [(west, east), (south, north)] = bounds(&on_routes);
            let margin = (east - west).max(north - south) * 0.15 + 1e-4;
            plot.first_look = Look::Part([(west - margin, east + margin), (south - margin, north + margin)]);
        }
        plot
    }

    /// The map with each section in the tone of its load, as a share of its limit.
    pub fn of_loads(
        &self,
        title: &str,
        network: &Network,
        subject: &Subject,
        load: impl Fn(LinkId) -> Option<f64>,
    ) -> Plot {
        let plot = self.plot(title, network, subject, |link| load(link).map_or(Tone::Faint, Tone::of_load));
        Plot { legend: Tone::LOAD_LEGEND.into(), ..plot }
    }
}

fn bounds(points: &[Point]) -> Part {
    let range = |pick: fn(&Point) -> f64| {
        let values = || points.iter().map(pick);
        (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(1.0))
    };
    [range(|point| point.0), range(|point| point.1)]
}

/// In the order in which they get their chance of a label: the limit, the routes' ends, their junctions and stations,
/// and then the other nodes, with the most lines first.
fn worth_naming(network: &Network, subject: &Subject) -> Vec<(NodeId, Tone)> {
    let mut rank = vec![0; network.nodes.len()];
    for route in &subject.routes {
        for (at, &node) in route.iter().enumerate() {
            let is_end = at == 0 || at + 1 == route.len();
            rank[node] = rank[node].max(if is_end { 2 } else { i32::from(network.nodes[node].kind != NodeKind::Halt) });
        }
    }
    for &node in subject.limit.iter().flatten() {
        rank[node] = 3;
    }
    let mut nodes: Vec<_> = with_ids::<NodeId, _>(&network.nodes).collect();
    nodes
        .sort_by_key(|&(id, node)| std::cmp::Reverse((rank[id], node.links.len() != 2, node.links.len(), node.tracks)));
    let tone = |(id, node): (NodeId, &Node)| match rank[id] {
        3 => (id, Tone::High),
        2 => (id, Tone::Accent),
        0 if node.kind == NodeKind::Boundary || !subject.routes.is_empty() => (id, Tone::Faint),
        _ => (id, Tone::Plain),
    };
    nodes.into_iter().map(tone).collect()
}

/// Nodes with no position lie among their neighbours, as long as most have one.
fn geographic(network: &Network) -> Option<Vec<Point>> {
    let known: Vec<(f64, f64)> = network.nodes.iter().filter_map(|node| node.position).collect();
    if known.len() * 2 <= network.nodes.len() {
        return None;
    }
    let mean = |points: &[Point]| {
        points
            .iter()
            .fold((0.0, 0.0), |sum, at| (sum.0 + at.0 / points.len() as f64, sum.1 + at.1 / points.len() as f64))
    };
    let centre = mean(&known);
    let mut points = Vec::new();
    points.extend(network.nodes.iter().map(|node| node.position.unwrap_or(centre)));
    for _ in 0..20 {
        for (id, node) in
            with_ids::<NodeId, _>(&network.nodes).filter(|(_, node)| node.position.is_none() && !node.links.is_empty())
        {
            points[id] = mean(&node.links.iter().map(|&link| points[network.links[link].to]).collect::<Vec<_>>());
        }
    }
    Some(points.into_iter().map(|(lat, lon)| (lon * centre.0.to_radians().cos(), lat)).collect())
}

fn hops_from(network: &Network, start: usize) -> Vec<f64> {
    let mut hops = vec![f64::NAN; network.nodes.len()];
    let mut queue = VecDeque::from([(NodeId::from(start), 0.0)]);
    while let Some((node, distance)) = queue.pop_front() {
        if hops[node].is_nan() {
            hops[node] = distance;
            queue.extend(network.nodes[node].links.iter().map(|&link| (network.links[link].to, distance + 1.0)));
        }
    }
    let apart = hops.iter().copied().fold(0.0, f64::max) + 2.0;
    hops.into_iter().map(|distance| if distance.is_nan() { apart } else { distance }).collect()
}

/// Stress majorisation against a few far-apart pivots and each node's neighbours, so that it stays linear in size.
fn schematic(network: &Network) -> Vec<Point> {
    let count = network.nodes.len();
    let mut pivots = Vec::<(usize, Vec<f64>)>::new();
    let mut nearest = vec![f64::MAX; count];
    while pivots.len() < count.min(if count > 3000 { 8 } else { 30 }) {
        let pivot = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        let hops = hops_from(network, pivot);
        for (nearest, hops) in nearest.iter_mut().zip(&hops) {
            *nearest = nearest.min(*hops);
        }
        pivots.push((pivot, hops));
    }
    let from = |pivot: usize, node: usize| pivots.get(pivot).map_or(0.0, |(_, hops)| hops[node]);
    let mut rng = fastrand::Rng::with_seed(1);
    let start = |node| {
        (
            (from(1, node) - from(2, node)) / 2.0 + rng.f64() * 0.1,
            (from(3, node) - from(4, node)) / 2.0 + rng.f64() * 0.1,
        )
    };
    let mut points: Vec<Point> = (0..count).map(start).collect();
    for node in (0..if count > 3000 { 10 } else { 80 }).flat_map(|_| 0..count) {
        let neighbours = network.nodes[node].links.iter().map(|&link| (usize::from(network.links[link].to), 1.0));
        let others = pivots
            .iter()
            .filter(|(pivot, _)| *pivot != node)
            .map(|(pivot, hops)| (*pivot, hops[node]))
            .chain(neighbours);
        let mut sum = (0.0, 0.0);
        let mut weights = 0.0;
        for (other, ideal) in others {
            let dx = points[node].0 - points[other].0;
            let dy = points[node].1 - points[other].1;
            let weight = 1.0 / ideal;
            let scale = ideal / dx.hypot(dy).max(1e-9);
            sum = (sum.0 + weight * (points[other].0 + dx * scale), sum.1 + weight * (points[other].1 + dy * scale));
            weights += weight;
        }
        if weights > 0.0 {
            points[node] = (sum.0 / weights, sum.1 / weights);
        }
    }
    // A terminal is far wider than it is tall.
    points.into_iter().map(|(x, y)| (x * 1.6, y)).collect()
}
