//! The places on a run's own routes: what they are called, and how full they are.

use crate::ids::with_ids;
use crate::methods::common::section_use::LineSection;
use crate::methods::saturation::results::{History, Offer};
use crate::methods::saturation::study::Study;
use crate::page::table::InputRows;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Sharing};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy, Default)]
pub struct Held {
    pub trains: u32,
    /// Of the horizon. On double track each train counts for its headway.
    pub share: f64,
}

pub type Loads = FxHashMap<LineSection, Held>;

/// A train's time on a line section.
type Hold = (Range<Seconds>, LineSection, Claim);

pub struct Places {
    /// With names in place of ids.
    pub network: Arc<Network>,
    /// By the kind and name that offers store.
    resources: FxHashMap<(&'static str, String), Resource>,
    /// The line sections of the routes that were asked about, in their order.
    pub sections: Vec<LineSection>,
    of_fixed_trains: Vec<Hold>,
    by_iteration: Mutex<FxHashMap<u32, Arc<Loads>>>,
}

impl Places {
    pub fn new(study: &Study) -> Self {
        let network = &study.network;
        let occupation =
            Occupation::with_limits(network, study.conventions(), &study.closures, vec![Some(0); network.links.len()]);
        let mut resources = BTreeSet::new();
        for (route, _) in with_ids(&network.routes).filter(|(_, route)| route.is_in_use()) {
            resources.extend(occupation.claims(&Course::of_route(network, route)).iter().map(|claim| claim.resource));
        }
        let mut seen = FxHashSet::default();
        let links =
            study.asked_about().flat_map(|(_, route)| route.links()).filter(|&link| !network.links[link].linking);
        let sections: Vec<LineSection> =
            links.map(|link| LineSection::of(network, link)).filter(|&own| seen.insert(own)).collect();
        let of_fixed_trains = holds(study, study.fixed.iter(), &sections);
        Self {
            network: Arc::new(network.by_names()),
            resources: resources
                .into_iter()
                .map(|resource| ((resource.kind(), resource.name(network)), resource))
                .collect(),
            sections,
            of_fixed_trains,
            by_iteration: Mutex::default(),
        }
    }

    pub fn named_in(&self, offer: &Offer) -> Option<Resource> {
        let kind = offer.resource_kind.as_deref()?;
        let name = offer.resource.as_ref()?;
        self.resources
            .iter()
            .find(|((own_kind, own_name), _)| *own_kind == kind && own_name == name)
            .map(|(_, &resource)| resource)
    }

    /// An offer's reason, with its place called by its stations' names.
    pub fn reason(&self, offer: &Offer) -> String {
        let reason = offer.reason.clone().unwrap_or_default();
        match self.named_in(offer).zip(offer.resource.as_ref()) {
            Some((resource, stored)) => reason.replace(stored, &resource.name(&self.network)),
            None => reason,
        }
    }

    pub fn loads(&self, study: &Study, history: &History, iteration: u32) -> Arc<Loads> {
        let mut known = self.by_iteration.lock().unwrap_or_else(PoisonError::into_inner);
        let work_out = || {
            let mut all = self.of_fixed_trains.clone();
            all.extend(holds(study, history.after(iteration).map(|(_, train)| train), &self.sections));
            Arc::new(loads(study, all, &self.sections))
        };
        known.entry(iteration).or_insert_with(work_out).clone()
    }

    /// The rows of the input that describe a resource.
    pub fn input_rows(&self, network: &Network, resource: Resource) -> InputRows {
        let id = |node: NodeId| network.nodes[node].id.to_string();
        let both_ways = |link: LinkId| {
            [link, link.reversed()].map(|link| vec![id(network.links[link].from), id(network.links[link].to)])
        };
        let [from, to] = resource.ends(network);
        let (table, keys) = match (resource, network.link_between(from, to)) {
            (Resource::Stretch(stretch), _) => {
                ("sections", network.stretches[stretch].links.iter().flat_map(|&link| both_ways(link)).collect())
            }
            (_, Some(link)) => ("sections", both_ways(link).into()),
            (_, None) => ("nodes", vec![vec![id(from)]]),
        };
        InputRows { place: resource.name(&self.network), table, keys }
    }
}

/// Those of the trains that come near the sections.
fn holds<'a>(study: &Study, trains: impl Iterator<Item = &'a Train>, sections: &[LineSection]) -> Vec<Hold> {
    let network = &study.network;
    let occupation = occupation_of(study);
    let mut is_near = vec![false; network.nodes.len()];
    for link in sections.iter().flat_map(|section| section.links(network)) {
        is_near[network.links[link].from] = true;
    }
    let mut holds = Vec::new();
    for train in trains.filter(|train| train.calls.iter().any(|call| is_near[call.node])) {
        for claim in occupation.claims(&Course::of_train(network, train)) {
            let Some(section) = LineSection::holding(claim.resource) else { continue };
            let start = claim.from.time(&train.calls);
            let is_line = matches!(claim.sharing, Sharing::InOrder { .. });
            let end = if is_line { start } else { claim.until.time(&train.calls) } + claim.clearance;
            holds.push((start..end, section, claim));
        }
    }
    holds
}

fn occupation_of(study: &Study) -> Occupation<'_> {
    Occupation::new(&study.network, Conventions::timetabling(study.options.headway, false))
}

fn loads(study: &Study, mut holds: Vec<Hold>, sections: &[LineSection]) -> Loads {
    let occupation = occupation_of(study);
    let mut loads: Loads = sections.iter().map(|&section| (section, Held::default())).collect();
    holds.sort_by_key(|(during, ..)| during.start);
    // A headway by pair depends on the train behind.
    let mut behind = FxHashMap::default();
    for (during, section, claim) in holds.iter_mut().rev().filter(|(.., claim)| claim.resource.line().is_some()) {
        let follower = behind.insert(*section, claim.manner).unwrap_or(claim.manner);
        if claim.manner != Manner::Usual {
            during.end =
                during.start + occupation.separation(claim.resource, claim.manner, follower).unwrap_or_default();
        }
    }
    // Fixed trains, and those that follow one another, may be on one track together, and that time counts once.
    let mut counted_until: FxHashMap<LineSection, Seconds> = FxHashMap::default();
    for (during, section, claim) in holds {
        let inside =
            if study.wraps() { during } else { during.start.max(study.options.from)..during.end.min(study.end()) };
        let Some(held) = loads.get_mut(&section).filter(|_| !inside.is_empty()) else { continue };
        let tracks = claim.sharing.at_once().unwrap_or(1);
        let counted = counted_until.entry(section).or_insert(inside.start);
        let start = if tracks == 1 { inside.start.max(*counted).min(inside.end) } else { inside.start };
        *counted = inside.end.max(*counted);
        held.trains += 1;
        held.share += (inside.end - start).as_f64() / study.horizon().as_f64() / f64::from(tracks);
    }
    loads
}
