//! Line capacities for a study: from the table, or computed from the mix of trains.

use crate::ids::with_ids;
use crate::methods::line_capacity::options::CapacitySource;
use crate::methods::line_capacity::solve;
use crate::methods::line_capacity::solve::traffic::Traffic;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::occupation::conventions::Conventions;

/// The mix on each section, with so many extra trains on each route.
pub fn traffic(study: &Study, extra: impl Iterator<Item = (RouteId, u32)>) -> Traffic<'_> {
    let conventions = Conventions::line_capacity(study.options.headway, study.options.edition.format_1);
    Traffic::new(&study.network, conventions, &study.counted(extra))
}

/// Entries an hour by link, with so many extra trains on each route.
pub fn per_hour(study: &Study, extra: &[u32]) -> Vec<Option<u32>> {
    let source = study.options.capacity;
    let mut capacities = vec![None; study.network.links.len()];
    let traffic = (source != CapacitySource::Table)
        .then(|| traffic(study, with_ids(extra).map(|(route, &trains)| (route, trains))));
    for (id, link) in study.network.counted_links() {
        let computed =
            |traffic: &Traffic| Some(solve::per_hour(source, link, &traffic.means(id)?, &study.options.quality));
        capacities[id] =
            traffic.as_ref().map_or(study.network.capacity(id), computed).map(|trains| trains + study.raise(id));
    }
    capacities
}
