//! How large a remedy has to be. `--what-if` and the workbench's suggestions take the same sizes.

use super::study::Study;
use crate::ids::Name;
use crate::railway::ids::StretchId;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use rustc_hash::FxHashSet;

impl Study {
    /// In metres, of the routes' trains and the fixed ones.
    pub fn longest_train(&self) -> Option<f64> {
        let network = &self.network;
        let fixed: FxHashSet<&Name> = self.fixed.iter().filter_map(|train| train.route.as_ref()).collect();
        let routes = network.routes.iter().filter(|route| route.is_in_use() || fixed.contains(&route.name));
        routes.filter_map(|route| network.type_named(route.train_type.as_ref())?.length).reduce(f64::max)
    }

    /// With one block post halfway, a train follows after half the slowest run and a minute to clear the block.
    /// It is no closer than on double track. None if the stretch is too short to gain by that.
    pub fn following_with_a_block_post(&self, stretch: StretchId) -> Option<Seconds> {
        let network = &self.network;
        let run = |route: &Route| {
            let inside = route
                .stops
                .iter()
                .filter(|stop| stop.link.is_some_and(|link| network.links[link].stretch == Some(stretch)));
            inside.take(network.stretches[stretch].links.len()).map(|stop| stop.run).sum::<Seconds>()
        };
        let slowest = network.routes.iter().filter(|route| route.is_in_use()).map(run).max()?;
        let half = Seconds::minutes((slowest.as_minutes() / 2.0).ceil() as i64);
        Some((half + Seconds::MINUTE).max(self.options.headway)).filter(|&following| following < slowest)
    }
}
