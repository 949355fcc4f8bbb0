//! The facts that a run found most worth checking.

use super::doubts::{Doubt, RowChange};
use crate::edits::rows::{Edit, RowChoice};
use crate::tables::columns;
use crate::tables::results::records;
use crate::words::shell_word;

records! {
    /// An assumed value that would change the answer if it were otherwise. The largest change comes first.
    FactToCheck in "facts_to_check" {
        /// Such as "a loop at Cedar".
        fact: String,
        /// How far the method's main figure would move.
        change: f64,
        /// The same in words.
        effect: String,
        /// As JSON: for each edit that makes it so, the words of `railcap set`.
        edits: String,
    }
}

impl FactToCheck {
    pub(crate) fn new(doubt: &Doubt, change: f64, effect: String) -> Self {
        let words = |row_change: &RowChange| -> Vec<String> {
            let values = row_change.values.iter().map(|(column, value)| format!("{column}={value}"));
            [row_change.table.into()].into_iter().chain(row_change.key.clone()).chain(values).collect()
        };
        let edits = serde_json::json!(doubt.changes.iter().map(words).collect::<Vec<_>>()).to_string();
        Self { fact: doubt.fact.clone(), change, effect, edits }
    }

    /// The edits that make it true.
    pub(crate) fn as_edits(&self) -> Vec<Edit> {
        let edits: Vec<Vec<String>> = serde_json::from_str(&self.edits).unwrap_or_default();
        let edit = |words: &Vec<String>| {
            let (table, rest) = words.split_first()?;
            let (key, cells) = rest.split_at_checked(columns::named(table)?.key.len())?;
            let cells: Vec<(&str, &str)> = cells.iter().filter_map(|cell| cell.split_once('=')).collect();
            Some(Edit::set(table, RowChoice::key(key), &cells))
        };
        edits.iter().filter_map(edit).collect()
    }

    /// A line for the shell that makes the fact true in a scenario.
    pub(crate) fn command(&self, file: &str, scenario: &str) -> String {
        let edits: Vec<Vec<String>> = serde_json::from_str(&self.edits).unwrap_or_default();
        let file = if file.starts_with('-') { format!("./{file}") } else { file.into() };
        let line = |words: &Vec<String>| {
            let scenario = (scenario != "base").then(|| format!("--scenario={scenario}"));
            let no_more_flags = words.iter().any(|word| word.starts_with('-')).then(|| "--".into());
            let all = ["railcap".into(), "set".into(), file.clone()].into_iter().chain(scenario).chain(no_more_flags);
            all.chain(words.iter().cloned()).map(|word| shell_word(&word)).collect::<Vec<_>>().join(" ")
        };
        edits.iter().map(line).collect::<Vec<_>>().join(" && ")
    }
}
