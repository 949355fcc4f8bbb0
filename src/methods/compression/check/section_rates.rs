//! Works out each line section's occupation again from the timetable, by the manual's rule.

use super::blocks::{Working, reading, workings};
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::common::check::faults::Faults;
use crate::methods::common::check::line_holds::type_of;
use crate::methods::common::check::section_order::{Placed, SectionRules};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::{SectionUse, Summary};
use crate::railway::Railway;
use crate::tables::results::Results;
use rustc_hash::FxHashMap;

/// By section's name: its tracks each way, and its trains.
type Sections = FxHashMap<String, (u32, Vec<Placed>)>;

pub fn check(railway: &Railway, options: &CompressionOptions, results: &Results, faults: &mut Faults) -> Result<()> {
    let summary = results.first::<Summary>()?.unwrap_or_default();
    let sections = results.all::<SectionUse>()?;
    if options.edition.format_1 {
        return Ok(());
    }
    let fullest = sections.iter().map(|own| own.occupation_s).max();
    faults.same("summary: the fullest section's occupation", summary.section_s, fullest);
    faults.same("summary: the fullest section", summary.section.as_ref(), sections.first().map(|own| &own.section));
    let over = sections.iter().filter(|own| summary.is_over(own.occupation_s, options.uic_limit)).count() as u32;
    faults.same("summary: sections over the limit", summary.sections_over.unwrap_or(0), over);
    let rules = SectionRules::new(&railway.network, reading(options));
    let mut entering = entering(railway, options, &rules);
    for own in &sections {
        let Some((tracks, mut trains)) = entering.remove(&own.section) else {
            faults.0.push(format!("no train enters section {} in the window", own.section));
            continue;
        };
        faults.same(&format!("the count of trains on {}", own.section), own.trains as usize, trains.len());
        let holds = rules.need(&mut trains, tracks, own.occupation_s);
        faults.require(holds, || format!("the occupation of {} is not as stored", own.section));
    }
    faults.require(sections.is_empty() || options.zone.is_some() || entering.is_empty(), || {
        "some sections are missing".into()
    });
    Ok(())
}

fn entering(railway: &Railway, options: &CompressionOptions, rules: &SectionRules) -> Sections {
    let network = &railway.network;
    let (from, to) = options.window();
    let period = options.period.or(railway.timetable.period.filter(|_| from.or(to).is_none()));
    let mut by_link = vec![Vec::new(); network.links.len()];
    for Working { train, .. } in workings(railway, options).iter().filter(|working| working.is_chosen) {
        for (hold, profile) in rules.profiles(&train.calls, type_of(network, train)) {
            if from.is_none_or(|from| hold.entry >= from) && to.is_none_or(|to| hold.entry < to) {
                let place = period.map_or(hold.entry, |period| hold.entry.modulo(period));
                // A stretch goes by its first link.
                let link =
                    network.links[hold.link].stretch.map_or(hold.link, |stretch| network.stretches[stretch].links[0]);
                by_link[link].push(Placed { entry: place, profile });
            }
        }
    }
    let mut sections = Sections::default();
    for ((id, link), trains) in with_ids(&network.links).zip(by_link).filter(|(_, trains)| !trains.is_empty()) {
        let name = link.stretch.map_or_else(|| network.arc_name(id), |stretch| network.stretch_name(stretch));
        sections.insert(name, (link.tracks_each_way(), trains));
    }
    sections
}
