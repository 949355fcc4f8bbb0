//! Where trains are few, most loops never see a crossing. A very long stretch is then far less likely than a loop
//! at the stop in it where even the expresses call. That is the one loop that is assumed with no train needing it.

use super::layout::{Layout, SectionId};
use super::places::make_station;
use super::trains::Train;
use crate::formats::draft::{Section, Station};
use crate::railway::ids::NodeId;
use crate::railway::network::NodeKind;
use crate::tables::provenance::Source;

const LONG_KM: f64 = 30.0;
/// Of the trains that come by: the share that calls at a stop of the expresses, and at one that they skip.
const NEARLY_ALL: f64 = 0.9;
const ONLY_SOME: f64 = 0.6;

pub fn assume_loops(layout: &Layout, sections: &[Section], stations: &mut [Station], trains: &[Train]) {
    // By node: the trains that call, and all that come by.
    let mut visits = vec![(0.0, 0.0); stations.len()];
    for call in trains.iter().flat_map(|train| &train.calls) {
        let (calling, all) = &mut visits[call.station];
        *calling += f64::from(call.stops);
        *all += 1.0;
    }
    let calling = |node: NodeId| visits[node].0 / f64::max(visits[node].1, 1.0);
    let is_inside = |node: NodeId| is_inside_a_stretch(layout, sections, stations, node);
    let mut loops = Vec::new();
    for stretch in layout.lines(|a, b| is_inside(layout.node_between(a, b))) {
        let (halts, km) = halts_along(layout, &stretch, is_inside);
        let is_skipped = |&(_, node): &(f64, NodeId)| visits[node].1 > 0.0 && calling(node) <= ONLY_SOME;
        if km >= LONG_KM && halts.iter().any(is_skipped) {
            let of_expresses = halts.iter().filter(|&&(_, node)| calling(node) >= NEARLY_ALL);
            let off_middle = |halt: &&(f64, NodeId)| (halt.0 - km / 2.0).abs();
            loops.extend(
                of_expresses.min_by(|a, b| off_middle(a).total_cmp(&off_middle(b))).map(|&(_, node)| (node, km)),
            );
        }
    }
    for (node, km) in loops {
        let remark = format!("no train is seen to cross here, but expresses call, in {km:.0} km with no other loop");
        make_station(&mut stations[node], Source::Assumed, remark);
    }
}

/// The nodes inside a stretch, each with its km from one end, and the stretch's length.
fn halts_along(
    layout: &Layout,
    stretch: &[SectionId],
    is_inside: impl Fn(NodeId) -> bool,
) -> (Vec<(f64, NodeId)>, f64) {
    let ends = stretch.iter().flat_map(|&id| [(id, layout.sections[id].ends.0), (id, layout.sections[id].ends.1)]);
    let Some((mut section, mut node)) = ends.into_iter().find(|&(_, node)| !is_inside(node)) else {
        return (Vec::new(), 0.0);
    };
    let mut halts = Vec::new();
    let mut km = 0.0;
    loop {
        km += layout.sections[section].hop.length();
        node = layout.sections[section].other_end(node);
        match layout.sections_at[node].iter().find(|&&next| next != section) {
            Some(&next) if is_inside(node) => section = next,
            _ => return (halts, km),
        }
        halts.push((km, node));
    }
}

pub fn is_inside_a_stretch(layout: &Layout, sections: &[Section], stations: &[Station], node: NodeId) -> bool {
    let own = &layout.sections_at[node];
    stations[node].kind.value != NodeKind::Station
        && own.len() == 2
        && own.iter().all(|&id| sections[id].tracks.value == 1)
}
