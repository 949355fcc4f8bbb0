//! Tries what may be true in place of an assumed value, and ranks those facts by how far the answer moves.

use super::doubts::Doubt;
use super::fact_to_check::FactToCheck;
use crate::control::Control;
use crate::error::Result;
use crate::railway::Railway;
use crate::tables::table::Tables;

/// Facts that change nothing by themselves are listed only to make up so many.
const FEWEST_LISTED: usize = 3;

/// The input as the doubt's own commands would leave it.
fn railway_with(tables: &Tables, doubt: &Doubt) -> Result<Railway> {
    let mut tables = tables.clone();
    for row_change in &doubt.changes {
        tables = row_change.edit().apply(&tables)?.0;
    }
    Railway::new(&tables)
}

/// At most `most` facts, the largest change first. `answer` gives the change on another input, and the same in words.
/// It gives none if it was cut short.
pub fn ranked(
    tables: &Tables,
    doubts: &[Doubt],
    most: usize,
    control: &Control,
    answer: impl Fn(&Railway, &Doubt, &Control) -> Result<Option<(f64, String)>>,
) -> Vec<FactToCheck> {
    let mut facts = Vec::new();
    for (at, doubt) in doubts.iter().enumerate().take_while(|_| !control.should_stop()) {
        let share = |at: usize| at as f64 / doubts.len() as f64;
        control.report(share(at), format!("trying it with {}", doubt.fact));
        // A doubt that makes the input unsound, or the question unanswerable, is no fact to check.
        let tried = railway_with(tables, doubt).and_then(|railway| answer(&railway, doubt, &control.unheard()));
        facts.extend(tried.ok().flatten().map(|(change, effect)| FactToCheck::new(doubt, change, effect)));
    }
    facts.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
    let changing = facts.iter().filter(|fact| fact.change != 0.0).count();
    facts.truncate(most.min(changing.max(FEWEST_LISTED)));
    facts
}
