//! Each line section compressed alone.

use super::derive;
use crate::error::Result;
use crate::ids::Names;
use crate::methods::common::section_use::{self, LineSection, Use};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::Summary;
use crate::methods::compression::stairways::chosen_trains;
use crate::railway::Railway;
use crate::railway::ids::NodeId;
use crate::railway::occupation::Occupation;
use crate::railway::time::Seconds;

/// The time after which the trains that count come again. A window has none.
pub fn period(railway: &Railway, options: &CompressionOptions) -> Option<Seconds> {
    options.period.or(railway.timetable.period.filter(|_| options.window() == (None, None)))
}

/// The sections of the zone with the chosen trains that enter them in the window, the fullest first.
pub fn alone(railway: &Railway, options: &CompressionOptions) -> Result<Vec<(LineSection, Use)>> {
    let network = &railway.network;
    let mut trains = derive::trains_of(railway, options)?;
    let mut names = Names::default();
    let ids: Vec<usize> = trains.iter().map(|train| names.add(&train.name)).collect();
    if let Some(chosen) = chosen_trains(railway, options, &names)? {
        let mut ids = ids.into_iter();
        trains.to_mut().retain(|_| ids.next().is_some_and(|id| chosen[id]));
    }
    let (from, to) = options.window();
    let place = |entry: Seconds| {
        let inside = from.is_none_or(|from| entry >= from) && to.is_none_or(|to| entry < to);
        inside.then(|| period(railway, options).map_or(entry, |period| entry.modulo(period)))
    };
    let occupation = Occupation::new(network, options.conventions());
    let mut uses: Vec<_> = section_use::all(&occupation, &trains, place).into_iter().collect();
    if let Some(zone) = &options.zone {
        let members: rustc_hash::FxHashSet<NodeId> =
            railway.zone(zone)?.members.iter().filter_map(|member| network.node_ids.find(member)).collect();
        uses.retain(|(section, _)| section.ends(network).iter().all(|end| members.contains(end)));
    }
    uses.sort_by_cached_key(|(section, own)| (-own.occupation, section.name(network)));
    Ok(uses)
}

pub fn count_over(uses: &[(LineSection, Use)], summary: &Summary, limit: f64) -> u32 {
    uses.iter().filter(|(_, own)| summary.is_over(own.occupation, limit)).count() as u32
}
