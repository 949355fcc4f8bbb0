//! A detailed rule in a planner's words.

use super::claim::Manner;
use super::resource::Resource;
use super::{Occupation, pair_headways};
use crate::railway::ids::NodeId;
use crate::railway::network::TrainType;
use crate::railway::time::Seconds;
use crate::words::decimal;

impl Occupation<'_> {
    /// What keeps a follower behind a leader on a resource. None where no detailed rule has a part in it.
    /// `train_type` is that of the train that is held back.
    pub fn rule_in_words(
        &self,
        resource: Resource,
        [leader, follower]: [Manner; 2],
        train_type: Option<&TrainType>,
    ) -> Option<String> {
        let network = self.network;
        let id = |node: NodeId| &network.nodes[node].id;
        let time = || self.separation(resource, leader, follower);
        if let (Some(link), Manner::OfType(ahead), Manner::OfType(behind)) = (resource.line(), leader, follower)
            && pair_headways::listed(network, link, leader, follower).is_some()
        {
            let [ahead, behind] = [ahead, behind].map(|own| &network.headways.types.list[own]);
            return Some(format!("on {}, {behind} keeps {} behind {ahead}", network.arc_name(link), time()?));
        }
        Some(match (resource, leader, follower) {
            (Resource::Following(link), ..) => format!("trains follow {} apart on {}", time()?, network.arc_name(link)),
            (Resource::OrderAtHalt(link), ..) => format!("no train can overtake at {}", id(network.links[link].to)),
            (Resource::AbsoluteBlock(link), ..) => format!(
                "{} is absolute block, free again {} after a train has left",
                network.arc_name(link),
                network.links[link].block_margin?
            ),
            (Resource::ShortLoop(node), ..) => {
                let [room, train] = [network.nodes[node].length?, train_type?.length?].map(|metres| decimal(metres, 1));
                format!("the loop at {} is {room} m, and the train {train} m", id(node))
            }
            (Resource::Entry(node), ..) => {
                format!("{} has no simultaneous entry, so arrivals lie {} apart", id(node), time()?)
            }
            (Resource::Tracks(node), ..) if network.nodes[node].reoccupation > Seconds::ZERO => {
                format!(
                    "a platform at {} is reoccupied no sooner than after {}",
                    id(node),
                    network.nodes[node].reoccupation
                )
            }
            (Resource::Junction(node), Manner::Moving(first), Manner::Moving(second)) => format!(
                "at {}, {} needs a junction margin of {} after {}",
                id(node),
                second.name(network),
                time()?,
                first.name(network)
            ),
            _ => return None,
        })
    }
}
