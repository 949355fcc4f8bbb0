//! A flow run's answer in words.

use crate::methods::common::section_use::LineSection;
use crate::methods::flow::case::FlowCase;
use crate::methods::flow::results::{Load, Summary};
use crate::page::brief::{Brief, Limit};
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use crate::words::{decimal, percent};

/// `loads` has the highest shadow price first.
pub fn tightest<'a>(summary: &Summary, loads: &'a [Load]) -> Option<&'a Load> {
    let model = summary.leading_model();
    loads.iter().find(|load| &*load.model == model)
}

pub fn ends_of(network: &Network, load: &Load) -> Option<[NodeId; 2]> {
    if &*load.kind == "node" {
        return network.node_ids.find(&load.resource).map(|node| [node; 2]);
    }
    let mut sections = network.counted_links().map(|(link, _)| LineSection::of(network, link));
    sections.find(|section| section.name(network) == load.resource).map(|section| section.ends(network))
}

pub fn of(case: &FlowCase, summary: &Summary, loads: &[Load]) -> Brief {
    let hours = case.minutes / 60.0;
    let period = format!("{} h", decimal(hours, 2));
    let range = match summary.lower {
        Some(lower) if lower.round() == summary.upper.round() => "waiting for other trains costs none of them".into(),
        Some(lower) => format!("from {lower:.0} if all meet the worst waits, to {:.0} if none waits", summary.upper),
        None => format!("at most {:.0} if none waits", summary.upper),
    };
    let mut answer = match summary.expected() {
        Some(trains) => {
            format!("About {trains:.0} trains fit in {period}, {} an hour: {range}.", decimal(trains / hours, 1))
        }
        None => format!("There is no estimate of the trains that fit in {period}: {range}."),
    };
    if summary.leading_model() == "estimate" && (!summary.converged || summary.residual > Some(0.02)) {
        answer += " The estimate did not settle.";
    }
    let mut brief = Brief::new(format!("How many trains fit in {period}, with no timetable at all?"), answer);
    let Some(load) = tightest(summary, loads) else { return brief };
    let label = |node: NodeId| case.network.nodes[node].label();
    let place = match ends_of(&case.network, load) {
        Some([a, b]) if a == b => format!("node {}", label(a)),
        Some([a, b]) => format!("section {}–{}", label(a), label(b)),
        None => format!("{} {}", load.kind, load.resource),
    };
    brief.limit = Some(Limit::at(place, &format!(", held {} of the time", percent(load.load))));
    brief.help = (load.price > 1e-9).then(|| {
        format!("Every {} min freed there gains a train, until another place is full.", decimal(1.0 / load.price, 1))
    });
    brief
}
