//! One thing that a sweep varies, as `--vary` gives it.

use crate::edits::rows::{Edit, RowChoice, table_named};
use crate::error::{Error, Result};
use crate::limits;
use crate::words::{decimal, excerpt};
use rustc_hash::FxHashSet;

const HELP: &str =
    "write TABLE KEY COLUMN=A,B,C or OPTION=A,B,C, such as \"sections 9 10 capacity=8,9,10\" or hours=1..6";

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// By its flag.
    Option(String),
    Cell {
        table: &'static str,
        row: RowChoice,
        column: String,
    },
}

#[derive(Clone, Debug)]
pub struct Vary {
    /// Such as "sections 9 10 capacity".
    pub name: String,
    pub target: Target,
    pub values: Vec<String>,
}

impl Vary {
    pub fn parse(text: &str) -> Result<Self> {
        let fault = |cause: &str| Error::usage(format!("--vary \"{}\" {cause}", excerpt(text))).help(HELP);
        // An option's value may hold an equals sign, and so may a row's key.
        let option = text.split_once('=').filter(|(flag, _)| !flag.trim().contains(' '));
        let (name, values) = option.or(text.rsplit_once('=')).ok_or_else(|| fault("has no values"))?;
        let words = shlex::split(name).ok_or_else(|| fault("has a quotation mark that is not closed"))?;
        let target = match &words[..] {
            [] => return Err(fault("names nothing to vary")),
            [flag] => Target::Option(flag.trim_start_matches('-').replace('_', "-")),
            [table, key @ .., column] => {
                let row = if key == ["*"] { RowChoice::Where(Vec::new()) } else { RowChoice::key(key) };
                Target::Cell { table: table_named(table)?.name, row, column: column.to_lowercase() }
            }
        };
        if values.trim().is_empty() {
            return Err(fault("has no values"));
        }
        let mut all = Vec::new();
        for value in values.split(',').map(str::trim) {
            match value.split_once("..") {
                _ if value.is_empty() => return Err(fault("has an empty value; write blank for a blank cell")),
                Some((from, rest)) => all.extend(range(from, rest).map_err(|cause| fault(&cause))?),
                None => all.push(value.to_string()),
            }
            if all.len() > limits::SWEEP_POINTS {
                return Err(Error::too_large(format!("a sweep has at most {} points", limits::SWEEP_POINTS)));
            }
        }
        let mut seen = FxHashSet::default();
        if let Some(twice) = all.iter().find(|value| !seen.insert(*value)) {
            return Err(fault(&format!("has the value {twice} twice")));
        }
        Ok(Self { name: words.join(" ").trim_start_matches('-').into(), target, values: all })
    }

    /// None for an option.
    pub fn edit(&self, value: &str) -> Option<Edit> {
        let Target::Cell { table, row, column } = &self.target else { return None };
        Some(Edit::set(table, row.clone(), &[(column, if value == "blank" { "" } else { value })]))
    }
}

/// `1..5` or `1..2:0.25`, with both its ends.
fn range(from: &str, rest: &str) -> Result<Vec<String>, String> {
    let (to, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let [from, to, step] =
        [from, to, step].map(|text| text.trim().parse::<f64>().ok().filter(|number| number.is_finite()));
    match (from, to, step) {
        (Some(from), Some(to), Some(step)) if from <= to && step > 0.0 => {
            let steps = ((to - from) / step + 1e-9).min(limits::SWEEP_POINTS as f64) as u32;
            Ok((0..=steps).map(|nth| decimal(from + step * f64::from(nth), 9)).collect())
        }
        _ => Err("has a range that is not LOW..HIGH or LOW..HIGH:STEP in plain numbers".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_their_values() {
        let cases = [
            ("sections 9 10 capacity=8,9, 10", "sections 9 10 capacity", "8 9 10"),
            ("nodes 'Ilva Mică' crossing=90s,blank", "nodes Ilva Mică crossing", "90s blank"),
            ("--hours=1..3,24", "hours", "1 2 3 24"),
            ("sections * headway=2..2.3:0.1", "sections * headway", "2 2.1 2.2 2.3"),
            ("trains=red=2,red=3", "trains", "red=2 red=3"),
        ];
        for (text, name, values) in cases {
            let vary = Vary::parse(text).unwrap();
            assert_eq!((vary.name.as_str(), vary.values.join(" ")), (name, values.into()));
        }
    }
}
