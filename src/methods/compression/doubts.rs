//! The assumed values that a compression's answer may hang on.

use super::options::CompressionOptions;
use super::results::Summary;
use super::solve;
use crate::control::Control;
use crate::error::Result;
use crate::methods::common::fact_to_check::FactToCheck;
use crate::methods::common::facts::ranked;
use crate::methods::common::section_use::LineSection;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::tables::table::Tables;
use crate::words::percent;

/// The doubts about the fullest section of a compression.
pub fn facts_to_check(
    tables: &Tables,
    railway: &Railway,
    options: &CompressionOptions,
    results: &Results,
    control: &Control,
) -> Result<Vec<FactToCheck>> {
    let network = &railway.network;
    let summary = results.first::<Summary>()?.unwrap_or_default();
    let Some((name, rate)) = summary.section.as_ref().zip(summary.section_s.map(|time| summary.section_rate(time)))
    else {
        return Ok(Vec::new());
    };
    let mut sections = network.counted_links().map(|(link, _)| LineSection::of(network, link));
    let mut doubts = match sections.find(|section| section.name(network) == *name) {
        Some(LineSection::Stretch(stretch)) => {
            network.more_room_on(stretch, |link| network.links[link].km.unwrap_or(1.0))
        }
        Some(LineSection::Link(link)) => {
            [-Seconds::MINUTE, Seconds::MINUTE].into_iter().filter_map(|by| network.other_headway(link, by)).collect()
        }
        None => Vec::new(),
    };
    doubts.truncate(2);
    Ok(ranked(tables, &doubts, doubts.len(), control, |railway, _, _| {
        let fullest = solve::sections::alone(railway, options)?.into_iter().next();
        Ok(fullest.map(|(section, own)| {
            let then = summary.section_rate(own.occupation);
            (
                then - rate,
                format!("the fullest section is then {}, at {}", section.name(&railway.network), percent(then)),
            )
        }))
    }))
}
