//! Works out each line section's occupation again from the timetable, by the manual's rule.

use crate::error::Result;
use crate::methods::common::check::faults::Faults;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::{SectionUse, Summary};
use crate::railway::Railway;
use crate::railway::network::{Link, Network};
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::tables::results::Results;
use rustc_hash::FxHashMap;

/// By section: one of its links, and each train's entry with its run. On a stretch the run lasts until it is free again.
type Runs<'a> = FxHashMap<String, (&'a Link, Vec<(Seconds, Seconds)>)>;

pub fn check(railway: &Railway, options: &CompressionOptions, results: &Results, faults: &mut Faults) -> Result<()> {
    let (summary, sections) = (results.first::<Summary>()?.unwrap_or_default(), results.all::<SectionUse>()?);
    if options.edition.format_1 {
        return Ok(());
    }
    let fullest = sections.iter().map(|own| own.occupation_s).max();
    faults.same("summary: the fullest section's occupation", summary.section_s, fullest);
    faults.same("summary: the fullest section", summary.section.as_ref(), sections.first().map(|own| &own.section));
    let over = sections.iter().filter(|own| summary.is_over(own.occupation_s, options.uic_limit)).count() as u32;
    faults.same("summary: sections over the limit", summary.sections_over.unwrap_or(0), over);
    let mut runs = runs(railway, options);
    for own in &sections {
        let Some((link, mut runs)) = runs.remove(&own.section) else {
            faults.0.push(format!("no train enters section {} in the window", own.section));
            continue;
        };
        faults.same(&format!("the count of trains on {}", own.section), own.trains as usize, runs.len());
        runs.sort_unstable();
        let headway = link.headway.unwrap_or(options.headway);
        let pairs = runs.iter().zip(runs.iter().cycle().skip(1));
        let in_a_row: Seconds = match link.is_single() {
            true => runs.iter().map(|&(_, run)| run).sum(),
            false => pairs.map(|(&(_, leader), &(_, follower))| headway + (leader - follower).max(Seconds::ZERO)).sum(),
        };
        let holds = match link.tracks_each_way() {
            _ if link.blocks.is_some() && !link.is_single() => own.occupation_s > Seconds::ZERO,
            1 => own.occupation_s == in_a_row,
            // However the trains share the tracks, each needs its headway.
            tracks => (own.occupation_s + Seconds(1)) * tracks.into() >= headway * runs.len() as i64,
        };
        faults.require(holds, || format!("the occupation of {} is not as stored", own.section));
    }
    faults.require(sections.is_empty() || options.zone.is_some() || runs.is_empty(), || {
        "some sections are missing".into()
    });
    Ok(())
}

fn runs<'a>(railway: &'a Railway, options: &CompressionOptions) -> Runs<'a> {
    let (from, to) = options.window();
    let trains: Vec<Train> = match (from, to, options.period) {
        (Some(from), Some(to), None) => railway.timetable.between(from, to).collect(),
        _ => railway.timetable.trains.clone(),
    };
    let period = options.period.or(railway.timetable.period.filter(|_| from.or(to).is_none()));
    let is_chosen = |train: &&Train| {
        let called = |name: &String| *train.name == *name.trim() || train.route.as_deref() == Some(name.trim());
        options.trains.is_empty() || options.trains.iter().any(called)
    };
    let mut all = Runs::default();
    for (name, link, entry, run) in trains.iter().filter(is_chosen).flat_map(|train| of_train(&railway.network, train))
    {
        if from.is_none_or(|from| entry >= from) && to.is_none_or(|to| entry < to) {
            all.entry(name)
                .or_insert((link, Vec::new()))
                .1
                .push((period.map_or(entry, |period| entry.modulo(period)), run));
        }
    }
    all
}

fn of_train<'a>(network: &'a Network, train: &Train) -> Vec<(String, &'a Link, Seconds, Seconds)> {
    let (mut runs, mut entered) = (Vec::new(), None);
    for (at, pair) in train.calls.windows(2).enumerate() {
        let Some(id) = network.link_between(pair[0].node, pair[1].node) else { continue };
        let (link, near, far) = (&network.links[id], &network.nodes[pair[0].node], &network.nodes[pair[1].node]);
        match link.stretch {
            _ if link.linking => {}
            None => runs.push((network.arc_name(id), link, pair[0].departure, pair[1].arrival - pair[0].departure)),
            Some(stretch) => {
                let entry =
                    *entered.get_or_insert(if near.inside.is_some() { pair[0].arrival } else { pair[0].departure });
                if far.inside.is_none() || at + 2 == train.calls.len() {
                    let free = if far.inside.is_some() { pair[1].departure } else { pair[1].arrival } + far.crossing;
                    runs.push((network.stretch_name(stretch), link, entry, free - entry));
                    entered = None;
                }
            }
        }
    }
    runs
}
