//! Shifts the trains together, and finds what holds them apart.

pub mod compressed;
mod critical;
mod cyclic;
pub mod derive;
pub mod deriver;
pub mod notes;
mod order;
pub mod sections;
mod sections_format_1;
mod shift;
mod stacking;

use self::compressed::{Compressed, impossible_turns};
use super::options::CompressionOptions;
use super::results::{Contact, DerivedBlock, Overlap, SectionUse, ZoneUse};
use super::stairways::Stairways;
use crate::control::Control;
use crate::error::{Error, Problem, Result};
use crate::methods::common::assumptions::Scope;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::blocking::Block;
use crate::railway::occupation::Occupation;
use crate::railway::zone::Zone;

pub fn compress(railway: &Railway, options: &CompressionOptions, control: &Control) -> Result<Outcome> {
    if railway.blocking.blocks.is_empty() && railway.timetable.trains.is_empty() {
        let help = "import a blocking table, a timetable or a GTFS feed, or name a saturation run with --run";
        return Err(Error::input("this scenario has no blocking table and no timetable table").help(help));
    }
    let derived = options.uses_timetable(railway).then(|| derive::derive(railway, options)).transpose()?;
    compress_blocks(railway, options, derived, control)
}

/// With no derived blocks, it takes those of the `blocking` table.
pub fn compress_blocks(
    railway: &Railway,
    options: &CompressionOptions,
    derived: Option<derive::Derived>,
    control: &Control,
) -> Result<Outcome> {
    let all = derived.as_ref().map_or(&railway.blocking, |derived| &derived.blocking);
    let select = |zone: Option<&Zone>| {
        let members = zone.map(|zone| {
            derived.as_ref().map_or_else(|| all.members(zone), |derived| derived.members(&railway.network, zone))
        });
        Stairways::select(railway, options, all, members.as_deref())
    };
    let stairways = select(options.zone.as_ref().map(|zone| railway.zone(zone)).transpose()?)?;
    if stairways.blocking.blocks.is_empty() {
        return Err(nothing_left(options, &all.blocks));
    }
    control.go_on()?;
    let mut compressed = Compressed::new(&stairways, options)?;
    control.go_on()?;
    let cycle =
        options.period.map(|period| cyclic::least(&stairways, &compressed.by_resource, &compressed.rank, period));
    let mut cycle = cycle.transpose().map_err(|circuit| impossible_turns(&stairways, circuit))?;
    let between_periods = cycle.as_mut().map(|cycle| std::mem::take(&mut cycle.overlaps)).unwrap_or_default();
    let misfits = between_periods.len();
    compressed.overlap_count += misfits as u32;
    compressed.overlaps.extend(between_periods);
    if options.strict {
        let problem =
            |overlap: &Overlap| Problem::new(overlap.to_string()).help("move one of them, or leave --strict out");
        Error::unless_empty(compressed.overlaps.iter().take(1000).map(problem).collect())?;
    }
    let network = &railway.network;
    let uses = if derived.is_some() { sections::alone(railway, options)? } else { Vec::new() };
    let mut notes =
        Scope::new(network, uses.iter().flat_map(|(section, _)| section.links(network))).notes(Some(options.headway));
    notes.extend(notes::on_overlaps(&compressed, misfits));
    notes.extend(notes::on_timetable(railway, options));
    control.go_on()?;
    let occupation = Occupation::new(network, options.conventions());
    let rule_of = |contact: &Contact, start| derived.as_ref()?.rule_in_words(&occupation, contact, start);
    let (mut summary, mut results) = compressed.records(options, cycle, rule_of);
    if let Some(derived) = derived.as_ref().filter(|_| options.edition.format_1) {
        results.extend(sections_format_1::alone(derived, &stairways.blocking));
    } else if let Some((fullest, own)) = uses.first() {
        summary.section = Some(fullest.name(network));
        summary.section_s = Some(own.occupation);
        summary.section_base_s = Some(sections::period(railway, options).unwrap_or(summary.base_s));
        summary.sections_over = Some(sections::count_over(&uses, &summary, options.uic_limit));
        notes.extend(notes::on_sections(options, &summary, &uses));
        results.extend(uses.iter().map(|(section, own)| SectionUse {
            section: section.name(network),
            trains: own.trains,
            occupation_s: own.occupation,
        }));
    }
    results.push(summary);
    if derived.is_some() {
        let kept = &stairways.blocking;
        results.extend(kept.blocks.iter().map(|block| DerivedBlock {
            train: kept.trains.list[block.train].clone(),
            resource: kept.resources.list[block.resource].clone(),
            start_s: block.start,
            end_s: block.end,
        }));
    }
    for zone in railway.zones.iter().take_while(|_| !control.must_stop()) {
        let own = select(Some(zone))?;
        if !own.blocking.blocks.is_empty() {
            results.push(zone_use(zone, &Compressed::new(&own, options)?));
        }
    }
    Ok(Outcome::answer(control.ending("no train can be shifted earlier"), results, notes))
}

fn zone_use(zone: &Zone, compressed: &Compressed) -> ZoneUse {
    ZoneUse {
        zone: zone.name.clone(),
        trains: compressed.shifts.len() as u32,
        occupation_s: compressed.occupation(),
        trains_on_top: compressed.tops.len() as u32,
        bottleneck: compressed.stairways.resource_name(compressed.ranked[0]).clone(),
    }
}

fn nothing_left(options: &CompressionOptions, all: &[Block]) -> Error {
    let starts = || all.iter().map(|block| block.start);
    let help = starts()
        .min()
        .zip(starts().max())
        .map(|(first, last)| format!("the blocks start between {} and {}", first.clock(), last.clock()));
    let message: String = match (options.window(), &options.zone) {
        _ if all.is_empty() => "the window is empty, or no train of the timetable uses any resource".into(),
        ((None, None), Some(zone)) => format!("zone {zone} is empty: no train uses its resources"),
        _ => "the window is empty: no block starts in it".into(),
    };
    Problem { help, ..Problem::new(message) }.into()
}
