//! The network from above: by latitude and longitude, or laid out from its connections alone.

use super::plot::{Axis, Plot, Point, Scale, Shape, Tone};
use crate::ids::with_ids;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, NodeKind};
use std::collections::VecDeque;
use std::sync::OnceLock;

/// Works out the positions when they are first needed.
#[derive(Default)]
pub struct Map(OnceLock<(Vec<Point>, bool)>);

impl Map {
    pub fn plot(&self, title: &str, network: &Network, tone: impl Fn(LinkId) -> Tone) -> Plot {
        let (points, geographic) = self
            .0
            .get_or_init(|| geographic(network).map_or_else(|| (schematic(network), false), |points| (points, true)));
        let range = |pick: fn(&Point) -> f64| {
            let (low, high) =
                points.iter().map(pick).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
            let margin = ((high - low) * 0.06).max(1e-4);
            if points.is_empty() { (0.0, 1.0) } else { (low - margin, high + margin) }
        };
        let (west, east) = range(|point| point.0);
        let (south, north) = range(|point| point.1);
        let title = if *geographic { title.into() } else { format!("{title} (schematic)") };
        let mut plot = Plot::new(title, Axis::new(west, east, Scale::Hidden), Axis::new(north, south, Scale::Hidden));
        for (id, link) in network.sections() {
            let tone = if link.linking { Tone::Faint } else { tone(id).max(tone(id.reversed())) };
            plot.add(tone, Shape::Line(vec![points[link.from], points[link.to]]));
        }
        // Junctions and line ends get the first chance of a label.
        let mut nodes: Vec<_> = network.nodes.iter().zip(points).collect();
        nodes.sort_by_key(|(node, _)| std::cmp::Reverse((node.links.len() != 2, node.links.len())));
        for (node, &point) in nodes.into_iter().take(400) {
            let tone = if node.kind == NodeKind::Boundary { Tone::Faint } else { Tone::Plain };
            plot.add(tone, Shape::Label(point, node.label().to_string()));
        }
        plot
    }

    /// The map with each section in the tone of its load, as a share of its limit.
    pub fn of_loads(&self, title: &str, network: &Network, load: impl Fn(LinkId) -> Option<f64>) -> Plot {
        let plot = self.plot(title, network, |link| load(link).map_or(Tone::Faint, Tone::of_load));
        Plot { legend: Tone::LOAD_LEGEND.into(), ..plot }
    }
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
