//! When a train holds a stretch of single track.

use crate::railway::ids::{NodeId, StretchId};
use crate::railway::network::{Event, Network};
use crate::railway::time::Seconds;

/// A stretch is held from one event of a train's stops until another, and then for the crossing time.
pub struct Passage {
    pub stretch: StretchId,
    pub from: (usize, Event),
    pub until: (usize, Event),
    pub crossing: Seconds,
}

/// A train that starts or ends inside a stretch holds it while it stands there too.
pub fn over_stretches(network: &Network, nodes: &[NodeId]) -> Vec<Passage> {
    let (mut passages, mut entered) = (Vec::new(), None);
    for (at, pair) in nodes.windows(2).enumerate() {
        let Some(stretch) = network.link_between(pair[0], pair[1]).and_then(|link| network.links[link].stretch) else {
            continue;
        };
        let (near, far) = (&network.nodes[pair[0]], &network.nodes[pair[1]]);
        let from = *entered.get_or_insert((at, if near.inside.is_some() { Event::Arrival } else { Event::Departure }));
        if far.inside.is_none() || at + 2 == nodes.len() {
            let until = (at + 1, if far.inside.is_some() { Event::Departure } else { Event::Arrival });
            passages.push(Passage { stretch, from, until, crossing: far.crossing });
            entered = None;
        }
    }
    passages
}
