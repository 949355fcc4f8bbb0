//! Which sections are double. Each has evidence of its own, and a line seldom changes from single to double and back.
//! So the sections are labelled together, at the least total cost, which is a minimum cut.

use super::evidence::Evidence;
use super::layout::{Layout, SectionId};
use super::trains::Train;
use crate::ids::with_ids;
use crate::railway::ids::NodeId;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use std::collections::BTreeMap;

// Costs are minus the logarithm of a likelihood. A meeting that double track expects and that does not happen costs 1.
/// A change between single and double track, where all trains run through.
const COST_OF_CHANGE: f64 = 3.0;
const COST_OF_DOUBLE_KM: f64 = 0.04;
/// So many meetings on a usual day settle the matter.
const SURE_MEETINGS: u32 = 3;
/// Where trains are few, the lack of meetings says little. Even so, no more than this is taken for a gap.
const LONGEST_GAP_KM: f64 = 50.0;
const SETTLED: f64 = 1e6;

/// Of the meetings that double track would have, the share that single track has too: at loops that are no listed stop,
/// or by mistakes in the source. The longer a section, the more such loops it hides.
fn meetings_left_on_single(km: f64) -> f64 {
    (km / 100.0).clamp(0.05, 0.2)
}

impl Evidence {
    /// Trains that single track cannot explain, on a usual day.
    fn clashes(&self) -> u32 {
        self.meetings + self.overtakings + self.under_a_minute
    }

    pub fn shows_two_tracks(&self) -> bool {
        self.most_meetings + self.overtakings + self.under_a_minute > 0
    }

    /// Above zero if double track explains the section's trains better.
    fn leaning(&self, km: f64) -> f64 {
        if self.clashes() >= SURE_MEETINGS {
            return SETTLED;
        }
        let seen = self.weight_of_meetings + f64::from(self.overtakings + self.under_a_minute);
        let left = meetings_left_on_single(km);
        -left.ln() * seen - (1.0 - left) * self.expected_weight - COST_OF_DOUBLE_KM * km
    }
}

/// By section. `given` says which the user has settled, and `trains` are the imported day's.
pub fn choose(layout: &Layout, evidence: &[Evidence], given: &[Option<bool>], trains: &[Train]) -> Vec<bool> {
    let leaning = |(id, own): (SectionId, &Evidence)| match given[id] {
        Some(double) => SETTLED * if double { 1.0 } else { -1.0 },
        None => own.leaning(layout.sections[id].hop.length()),
    };
    let leanings: Vec<f64> = with_ids(evidence).map(leaning).collect();
    let mut double = least_cost_labels(&leanings, &ties(layout, trains));
    let anchored =
        |id: SectionId| given[id].is_some() || evidence[id].weight_of_meetings > 0.0 || evidence[id].shows_two_tracks();
    keep_only_gaps(layout, &mut double, anchored);
    drop_long_gaps(layout, &mut double, anchored);
    keep_only_gaps(layout, &mut double, anchored);
    double
}

/// What it costs if two adjoining sections differ. That goes by the share of their trains that run through.
fn ties(layout: &Layout, trains: &[Train]) -> Vec<(SectionId, SectionId, f64)> {
    let mut on_section = vec![0.0f64; layout.sections.len()];
    let mut through = BTreeMap::<(SectionId, SectionId), f64>::new();
    for train in trains {
        for leg in &train.legs {
            on_section[leg.section] += 1.0;
        }
        for pair in train.legs.windows(2) {
            let (a, b) = (pair[0].section, pair[1].section);
            *through.entry((a.min(b), a.max(b))).or_default() += 1.0;
        }
    }
    let tie = |((a, b), trains): ((SectionId, SectionId), f64)| {
        (a, b, COST_OF_CHANGE * (trains / on_section[a].max(on_section[b])))
    };
    through.into_iter().map(tie).collect()
}

/// The sections that stay on the double side of a minimum cut. Of equal cuts, it is the one with fewest.
fn least_cost_labels(leanings: &[f64], ties: &[(SectionId, SectionId, f64)]) -> Vec<bool> {
    let whole = |cost: f64| (cost.abs() * 1000.0) as u64;
    let mut graph = DiGraph::<(), u64>::new();
    let sections: Vec<NodeIndex> = leanings.iter().map(|_| graph.add_node(())).collect();
    let double = graph.add_node(());
    let single = graph.add_node(());
    for (&section, &leaning) in sections.iter().zip(leanings) {
        let (from, to) = if leaning > 0.0 { (double, section) } else { (section, single) };
        graph.add_edge(from, to, whole(leaning));
    }
    for &(a, b, cost) in ties {
        graph.add_edge(sections[a], sections[b], whole(cost));
        graph.add_edge(sections[b], sections[a], whole(cost));
    }
    let (_, flows) = petgraph::algo::dinics(&graph, double, single);
    let mut reached = vec![false; graph.node_count()];
    let mut open = vec![double];
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut reached[node.index()], true) {
            let spare = graph.edges_directed(node, Outgoing).filter(|edge| flows[edge.id().index()] < *edge.weight());
            let used = graph.edges_directed(node, Incoming).filter(|edge| flows[edge.id().index()] > 0);
            open.extend(spare.map(|edge| edge.target()).chain(used.map(|edge| edge.source())));
        }
    }
    reached.truncate(leanings.len());
    reached
}

/// A section with no evidence is double only as a gap in a double line, so loose ends become single again.
fn keep_only_gaps(layout: &Layout, double: &mut [bool], anchored: impl Fn(SectionId) -> bool) {
    let mut open: Vec<SectionId> = (0..double.len()).map(SectionId::from).collect();
    while let Some(id) = open.pop() {
        let (a, b) = layout.sections[id].ends;
        let goes_on = |end: NodeId| layout.sections_at[end].iter().any(|&other| other != id && double[other]);
        if double[id] && !anchored(id) && !(goes_on(a) && goes_on(b)) {
            double[id] = false;
            open.extend(layout.sections_at[a].iter().chain(&layout.sections_at[b]));
        }
    }
}

fn drop_long_gaps(layout: &Layout, double: &mut [bool], anchored: impl Fn(SectionId) -> bool) {
    let in_gap: Vec<bool> = with_ids(double).map(|(id, &double)| double && !anchored(id)).collect();
    for gap in layout.lines(|a, b| in_gap[a] && in_gap[b]).into_iter().filter(|line| in_gap[line[0]]) {
        if gap.iter().map(|&id| layout.sections[id].hop.length()).sum::<f64>() > LONGEST_GAP_KM {
            for id in gap {
                double[id] = false;
            }
        }
    }
}
