//! Runs side by side: first the inputs and options that differ, then the results.

use super::bought::in_words;
use super::run::RunView;
use crate::control::Status;
use crate::error::{Error, Result};
use crate::ids::{Name, Names};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures};
use crate::page::panels::{Page, Panel};
use crate::page::table::{Cell, Row, Table, row};
use crate::tables::diff::{Difference, differences};
use crate::words::{count, decimal};

pub struct Comparison {
    pub runs: Vec<RunView>,
    /// What differs from the first run's input, for each other run.
    pub inputs: Vec<(u32, Difference)>,
    pub options: Table,
    pub results: Vec<Table>,
    brief: Brief,
}

impl Comparison {
    pub fn new(runs: Vec<RunView>) -> Result<Self> {
        let [first, others @ ..] = &runs[..] else { return Err(Error::usage("there are no runs to compare")) };
        if let Some(other) = others.iter().find(|run| run.info.method != first.info.method) {
            let kind = |run: &RunView| format!("run {} is {}", run.info.id, run.info.method.name());
            return Err(Error::usage(format!("{} and {}", kind(first), kind(other))).help("compare runs of one method"));
        }
        let changed = |run: &RunView| {
            differences(&first.tables, &run.tables)
                .into_iter()
                .map(|difference| (run.info.id.0, difference))
                .collect::<Vec<_>>()
        };
        let inputs: Vec<_> = others.iter().flat_map(changed).collect();
        let headings: Vec<String> = runs.iter().map(|run| format!("{} {}", run.info.id, run.info.scenario)).collect();
        let options = |run: &RunView| {
            let given = run
                .info
                .options
                .iter()
                .filter(|(name, _)| name != "threads")
                .map(|(name, value)| (name.clone(), value.into()));
            let implied = [("threads", run.info.threads.to_string()), ("railcap version", run.info.version.clone())];
            given.chain(implied.map(|(name, value)| (name.into(), value.into()))).collect()
        };
        let options = side_by_side("Options that differ", "option", &headings, runs.iter().map(options).collect());
        let options = Table::new(
            &options.title,
            &options.columns,
            options.rows().filter(|row| row.strong).map(|row| row.strong(false)),
        );
        let mut measures: Vec<Vec<Measures>> = runs.iter().map(Document::measures).collect();
        let mut kinds: Vec<(&str, &str)> = Vec::new();
        for kind in measures.iter().flatten().map(|measures| (measures.title, measures.noun)) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        let table = |(title, noun)| {
            let rows = |own: &mut Vec<Measures>| {
                own.iter_mut().find(|own| own.title == title).map(|own| std::mem::take(&mut own.rows))
            };
            side_by_side(title, noun, &headings, measures.iter_mut().map(|own| rows(own).unwrap_or_default()).collect())
        };
        let results = kinds.into_iter().map(table).collect();
        let brief = in_words(&runs, &inputs, &options);
        Ok(Self { runs, inputs, options, results, brief })
    }

    fn input_table(&self) -> Table {
        let rows = self.inputs.iter().map(|(run, at)| row![*run, at.table, &at.key, at.column, &at.before, &at.after]);
        let before = format!("in run {}", self.runs[0].info.id);
        Table::new("Inputs that differ", &["run", "table", "row", "column", &before, "in that run"], rows)
    }
}

/// One column for each run, and after each but the first its difference from the first. Rows that differ come first.
fn side_by_side(title: &str, noun: &str, headings: &[String], columns: Vec<Vec<(String, Cell)>>) -> Table {
    let mut keys = Names::default();
    let mut cells = Vec::<Vec<Cell>>::new();
    for (run, rows) in columns.into_iter().enumerate() {
        for (key, cell) in rows {
            let at: usize = keys.add(&key.into());
            cells.resize_with(keys.list.len(), || vec![Cell::from(""); headings.len()]);
            cells[at][run] = cell;
        }
    }
    let numeric = cells.iter().flatten().any(|cell| cell.value().is_some());
    let row = |(key, cells): (&Name, Vec<Cell>)| {
        let mut row = row![key, cells[0].clone()].strong(cells.iter().any(|cell| cell.text() != cells[0].text()));
        for cell in &cells[1..] {
            let change = cell
                .value()
                .zip(cells[0].value())
                .map(|(own, first)| own - first)
                .filter(|_| cell.text() != cells[0].text());
            let change = change.map(|change| {
                Cell::Number(format!("{}{}", if change > 0.0 { "+" } else { "" }, decimal(change, 2)), change)
            });
            row.cells.extend([cell.clone()].into_iter().chain(numeric.then(|| change.into())));
        }
        row
    };
    let mut rows: Vec<Row> = keys.list.iter().zip(cells).map(row).collect();
    rows.sort_by_key(|row| noun != "figure" && !row.strong);
    let later =
        headings[1..].iter().flat_map(|heading| [heading.as_str()].into_iter().chain(numeric.then_some("change")));
    Table::new(title, &[noun, &headings[0]].into_iter().chain(later).collect::<Vec<_>>(), rows)
}

pub fn difference_table(title: String, before: &str, after: &str, differences: &[Difference]) -> Table {
    let rows = differences.iter().map(|at| row![at.table, &at.key, at.column, &at.before, &at.after]);
    Table::new(title, &["table", "row", "column", before, after], rows)
}

impl Document for Comparison {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn headline(&self) -> String {
        let runs: Vec<String> = self
            .runs
            .iter()
            .map(|run| {
                format!(
                    "run {} ({}{})",
                    run.info.id,
                    run.info.scenario,
                    if run.info.out_of_date { ", out of date" } else { "" }
                )
            })
            .collect();
        format!(
            "{} · {} and {} differ",
            runs.join(" against "),
            count(self.inputs.len(), "input value"),
            count(self.options.len, "option")
        )
    }

    fn tabs(&self) -> Vec<String> {
        ["Summary".into()].into_iter().chain(self.results.iter().skip(1).map(|table| table.title.clone())).collect()
    }

    fn page(&self, focus: &Focus) -> Page {
        if let Some(table) = self.results.get(focus.tab).filter(|_| focus.tab > 0) {
            return Page::of(table.clone());
        }
        let tables = [self.input_table(), self.options.clone()].into_iter().chain(self.results.first().cloned());
        let page = tables.filter(|table| table.len > 0).fold(Page::default(), Page::below);
        let unfinished = self.runs.iter().filter(|run| run.info.status != Status::Finished);
        let unfinished: Vec<String> = unfinished
            .map(|run| format!("Run {} is {}: {}", run.info.id, run.info.status.word(), run.info.reason))
            .collect();
        if unfinished.is_empty() { page } else { page.below(Panel::text("Take care", unfinished)) }
    }
}
