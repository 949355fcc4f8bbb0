//! Blocking times from a macroscopic timetable.

use super::deriver::Deriver;
use crate::error::{Error, Result};
use crate::ids::Name;
use crate::limits::CALLS;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::Contact;
use crate::methods::compression::stairways::repetition_name;
use crate::railway::Railway;
use crate::railway::blocking::Blocking;
use crate::railway::ids::{NodeId, ResourceId, RouteId, TrainId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::Manner;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::railway::zone::Zone;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Default)]
pub struct Derived {
    pub blocking: Blocking,
    /// By resource: the nodes at its two ends.
    pub(super) ends: Vec<[NodeId; 2]>,
    /// By resource: the line section that it is part of.
    pub sections: Vec<Option<Name>>,
    /// By train, resource and start: the claim behind each block, where the network has detailed rules.
    pub(super) origins: FxHashMap<(TrainId, ResourceId, Seconds), Origin>,
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub claimed: Resource,
    /// Of a train that this one keeps behind, and its own.
    pub manners: [Manner; 2],
    pub route: Option<RouteId>,
}

impl Derived {
    /// The detailed rule that keeps a train from starting a block earlier, if it is one.
    pub fn rule_in_words(&self, occupation: &Occupation, contact: &Contact, start: Seconds) -> Option<String> {
        if self.origins.is_empty() || contact.rests_on.is_none() {
            return None;
        }
        let key = (self.blocking.trains.find(&contact.train)?, self.blocking.resources.find(&contact.resource)?, start);
        let Origin { claimed, manners, route } = *self.origins.get(&key)?;
        let network = occupation.network;
        let train_type = route.and_then(|route| network.type_named(network.routes[route].train_type.as_ref()));
        occupation.rule_in_words(claimed, manners, train_type)
    }

    /// The resources that lie between nodes of a zone.
    pub fn members(&self, network: &Network, zone: &Zone) -> Vec<bool> {
        let mut inside = vec![false; network.nodes.len()];
        for node in zone.members.iter().filter_map(|member| network.node_ids.find::<NodeId>(member)) {
            inside[node] = true;
        }
        self.ends.iter().map(|ends| ends.iter().all(|&node| inside[node])).collect()
    }
}

pub fn derive(railway: &Railway, options: &CompressionOptions) -> Result<Derived> {
    let trains = trains_of(railway, options)?;
    Ok(Deriver::new(&Occupation::new(&railway.network, options.conventions()), &trains).derive())
}

/// With a whole window, a repeating timetable's other periods reach into it too.
pub fn trains_of<'a>(railway: &'a Railway, options: &CompressionOptions) -> Result<Cow<'a, [Train]>> {
    let timetable = &railway.timetable;
    let ((Some(from), Some(to)), Some(period), None) = (options.window(), timetable.period, options.period) else {
        return Ok(Cow::Borrowed(&timetable.trains));
    };
    let starts: FxHashMap<&Name, Seconds> = timetable.trains.iter().map(|train| (&train.name, train.start())).collect();
    let mut trains = Vec::new();
    let mut calls = 0;
    // A train blocks signals ahead of it before it starts.
    for train in timetable.between(from, to + Seconds::HOUR) {
        calls += train.calls.len();
        if calls > CALLS {
            let message = format!("the repeating timetable has over {CALLS} calls in this window");
            return Err(Error::too_large(message).help("bring --from and --to closer, or use --period"));
        }
        let periods = (train.start() - starts[&train.name]).0 / period.0;
        trains.push(Train { name: repetition_name(&train.name, periods), ..train });
    }
    Ok(Cow::Owned(trains))
}
