//! A comparison in a sentence: what changed, and what that bought.

use super::run::RunView;
use crate::page::brief::{Brief, Limit};
use crate::page::document::Document;
use crate::page::table::Table;
use crate::tables::diff::Difference;
use crate::words::{count, decimal, list};
use std::collections::BTreeSet;

/// More changes than this are counted, not listed.
const CHANGES_NAMED: usize = 3;

/// `inputs` has each difference from the first run, with the other run's number. `options` has a column for each run.
pub fn in_words(runs: &[RunView], inputs: &[(u32, Difference)], options: &Table) -> Brief {
    let first = &runs[0];
    let mut sentences = Vec::new();
    for (at, run) in runs.iter().enumerate().skip(1) {
        let own: Vec<&Difference> =
            inputs.iter().filter(|(id, _)| *id == run.info.id.0).map(|(_, difference)| difference).collect();
        let mut changes = changed_input(&own);
        for row in options.rows().filter(|row| row.cells[1].text() != row.cells[at + 1].text()) {
            let [name, before, after] = [0, 1, at + 1].map(|column| or_none(row.cells[column].text()));
            if !["note", "threads", "railcap version"].contains(&name) {
                changes.push(format!("--{name} {after} in place of {before}"));
            }
        }
        let changes = if changes.is_empty() { "the same input and options".into() } else { list(changes) };
        sentences.push(format!("With {changes}, {}.", bought(first, run)));
    }
    let question = first.brief().map_or(first.info.method.question(), |brief| &brief.question);
    let place = |run: &RunView| Some(run.brief()?.limit.as_ref()?.place.clone());
    let limit = place(first).zip(place(&runs[runs.len() - 1])).map(|(before, after)| {
        let sentence = if before == after {
            format!("The limit stays at {after}.")
        } else {
            format!("The limit moves from {before} to {after}.")
        };
        Limit { place: after, sentence }
    });
    let doubtful = runs.iter().filter(|run| !run.info.is_checked()).map(|run| run.info.id).collect::<Vec<_>>();
    let assumes = (!doubtful.is_empty())
        .then(|| format!("Do not rely on this: run {} is not checked, or was altered.", list(doubtful)));
    Brief { limit, assumes, ..Brief::new(question, sentences.join(" ")) }.with_single_stops()
}

fn or_none(text: &str) -> &str {
    if text.is_empty() { "none" } else { text }
}

/// Marks of where a value came from, and the waiting that follows a new loop, are no changes to tell of.
fn changed_input(differences: &[&Difference]) -> Vec<String> {
    let has_new_loop = |own: &&Difference| own.table == "nodes" && own.column == "kind" && own.after == "station";
    let loops: Vec<&str> = differences.iter().copied().filter(has_new_loop).map(|own| own.key.as_str()).collect();
    let follows_loop = |own: &Difference| {
        own.table == "nodes" && loops.contains(&own.key.as_str()) || !loops.is_empty() && own.column == "max_dwell"
    };
    let told: Vec<&Difference> = differences
        .iter()
        .copied()
        .filter(|own| !["assumed", "observed", "remark"].contains(&own.column) && !follows_loop(own))
        .collect();
    let mut changes: Vec<String> = loops.iter().map(|node| format!("a loop at {node}")).collect();
    for alike in told.chunk_by(|a, b| (a.table, a.column, &a.after) == (b.table, b.column, &b.after)) {
        let Difference { table, key, column, before, after } = alike[0];
        let noun = table.strip_suffix('s').unwrap_or("row").replace('_', " ");
        let rows = if alike.len() == 1 { format!("{noun} {key}") } else { count(alike.len(), &noun) };
        changes.push(match *column {
            "" if after == "present" => format!("{rows} added"),
            "" if after == "absent" => format!("{rows} removed"),
            "" => format!("{table} in another order"),
            "tracks" if *table == "sections" && before == "1" && after == "2" => format!("a second track on {rows}"),
            _ if alike.len() == 1 => format!("{column} {} in place of {} on {rows}", or_none(after), or_none(before)),
            _ => format!("{column} {} on {rows}", or_none(after)),
        });
    }
    if changes.len() > CHANGES_NAMED {
        let tables: BTreeSet<&str> = differences.iter().map(|own| own.table).collect();
        return vec![format!("{} to {}", count(differences.len(), "change"), list(tables))];
    }
    changes
}

fn bought(first: &RunView, other: &RunView) -> String {
    let (Some(before), Some(after)) = (first.main, other.main) else {
        let lacking = if other.main.is_none() { other } else { first };
        return format!("run {} has no answer to compare", lacking.info.id);
    };
    let [from, to] = [before.value, after.value].map(|value| decimal(value, 1));
    let change = after.value - before.value;
    match from == to {
        true => format!("nothing is gained: the answer stays at {to} {}", after.name),
        false => format!(
            "the answer goes from {from} to {to} {}: {} {}",
            after.name,
            decimal(change.abs(), 1),
            if change > 0.0 { "more" } else { "less" }
        ),
    }
}
