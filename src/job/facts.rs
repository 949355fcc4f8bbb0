//! Tries what may be true in place of an assumed value, and ranks those facts by how far the answer moves.

use super::edit::{self, RowEdit};
use crate::engines::compression;
use crate::engines::control::Control;
use crate::engines::section_use::LineSection;
use crate::error::Result;
use crate::model::doubts::Doubt;
use crate::model::input::Input;
use crate::model::options::compression::CompressionOptions;
use crate::model::results::Results;
use crate::model::results::compression::Summary;
use crate::model::results::facts::FactToCheck;
use crate::model::tables::Tables;
use crate::model::time::Seconds;
use crate::words::percent;

/// Facts that change nothing by themselves are listed only to make up so many.
const FEWEST_LISTED: usize = 3;

/// The input as the doubt's own commands would leave it.
fn input_with(tables: &Tables, doubt: &Doubt) -> Result<Input> {
    let mut tables = tables.clone();
    for setting in &doubt.settings {
        let spec = edit::table_named(setting.table)?;
        let row = edit::find_row(&tables, spec, &setting.key)?;
        tables = edit::edited(&tables, spec, &RowEdit::Set(row, setting.values.clone()))?.0;
    }
    Input::new(&tables)
}

/// At most `most` facts, the largest change first. `answer` gives the change on another input, and the same in words.
/// It gives none if it was cut short.
pub fn ranked(
    tables: &Tables,
    doubts: &[Doubt],
    most: usize,
    control: &Control,
    answer: impl Fn(&Input, &Doubt, &Control) -> Result<Option<(f64, String)>>,
) -> Vec<FactToCheck> {
    let mut facts = Vec::new();
    for (at, doubt) in doubts.iter().enumerate().take_while(|_| !control.should_stop()) {
        let share = |at: usize| at as f64 / doubts.len() as f64;
        control.report(share(at), format!("trying it with {}", doubt.fact));
        // A doubt that makes the input unsound, or the question unanswerable, is no fact to check.
        let tried = input_with(tables, doubt).and_then(|input| answer(&input, doubt, &control.unheard()));
        facts.extend(tried.ok().flatten().map(|(change, effect)| FactToCheck::new(doubt, change, effect)));
    }
    facts.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
    let changing = facts.iter().filter(|fact| fact.change != 0.0).count();
    facts.truncate(most.min(changing.max(FEWEST_LISTED)));
    facts
}

/// The doubts about the fullest section of a compression.
pub fn of_compression(
    tables: &Tables,
    input: &Input,
    options: &CompressionOptions,
    results: &Results,
    control: &Control,
) -> Result<Vec<FactToCheck>> {
    let (network, summary) = (&input.network, results.first::<Summary>()?.unwrap_or_default());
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
    Ok(ranked(tables, &doubts, doubts.len(), control, |input, _, _| {
        let fullest = compression::sections::alone(input, options)?.into_iter().next();
        Ok(fullest.map(|(section, own)| {
            let then = summary.section_rate(own.occupation);
            (then - rate, format!("the fullest section is then {}, at {}", section.name(&input.network), percent(then)))
        }))
    }))
}
