//! The facts that a run found most worth checking.

use super::records;
use crate::model::doubts::{Doubt, Setting};

records! {
    FactToCheck in "facts_to_check" { fact: String, change: f64, effect: String, edits: String }
}

impl FactToCheck {
    pub fn new(doubt: &Doubt, change: f64, effect: String) -> Self {
        let words = |setting: &Setting| -> Vec<String> {
            let values = setting.values.iter().map(|(column, value)| format!("{column}={value}"));
            [setting.table.into()].into_iter().chain(setting.key.clone()).chain(values).collect()
        };
        let edits = serde_json::json!(doubt.settings.iter().map(words).collect::<Vec<_>>()).to_string();
        Self { fact: doubt.fact.clone(), change, effect, edits }
    }

    /// A line for the shell that makes the fact true in a scenario.
    pub fn command(&self, file: &str, scenario: &str) -> String {
        let edits: Vec<Vec<String>> = serde_json::from_str(&self.edits).unwrap_or_default();
        let file = if file.starts_with('-') { format!("./{file}") } else { file.into() };
        let line = |words: &Vec<String>| {
            let scenario = (scenario != "base").then(|| format!("--scenario={scenario}"));
            let no_more_flags = words.iter().any(|word| word.starts_with('-')).then(|| "--".into());
            let all = ["railcap".into(), "set".into(), file.clone()].into_iter().chain(scenario).chain(no_more_flags);
            all.chain(words.iter().cloned()).map(|word| crate::words::shell_word(&word)).collect::<Vec<_>>().join(" ")
        };
        edits.iter().map(line).collect::<Vec<_>>().join(" && ")
    }
}
