//! What each result shows, as plain tables and figures. The workbench, `show`, `compare` and `report` all render these.

use super::brief::Brief;
use super::panels::{Page, Panel};
use super::table::{Cell, Detail, Table};

/// Something to look at: a run, a comparison, a scenario or the history.
pub trait Document: Send + Sync {
    /// Its main figures, on one line.
    fn headline(&self) -> String;

    /// Of a result. It takes the headline's place at the top.
    fn brief(&self) -> Option<&Brief> {
        None
    }

    /// Which run it is and whether to rely on it, in a few words.
    fn badge(&self) -> Option<String> {
        None
    }

    /// The tabs that a report prints, in its order.
    fn report_tabs(&self) -> Vec<usize> {
        (0..self.tabs().len()).collect()
    }

    fn tabs(&self) -> Vec<String>;

    fn page(&self, focus: &Focus) -> Page;

    /// What left and right go through on a tab.
    fn steps(&self, _tab: usize) -> Option<Steps> {
        None
    }

    /// What Enter opens where the row under the cursor has no link.
    fn opens(&self, _focus: &Focus) -> Option<Detail> {
        None
    }

    /// The hint for a key that only this tab has.
    fn hint(&self, _tab: usize) -> Option<&'static str> {
        None
    }

    /// The tabs that give the answer best as text.
    fn leading_tabs(&self) -> Vec<usize> {
        vec![0]
    }

    /// The figures that a comparison sets side by side.
    fn measures(&self) -> Vec<Measures> {
        Vec::new()
    }
}

/// Where in a document the reader is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Focus {
    pub tab: usize,
    /// None for the document's own choice.
    pub step: Option<usize>,
    /// The key of the row under the cursor.
    pub chosen: Option<String>,
    pub detail: Option<Detail>,
    pub alternative: bool,
}

impl Focus {
    pub fn tab(tab: usize) -> Self {
        Self { tab, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub noun: &'static str,
    pub first: usize,
    pub last: usize,
    pub start: usize,
}

impl Steps {
    pub fn at(self, focus: &Focus) -> usize {
        focus.step.unwrap_or(self.start).clamp(self.first, self.last)
    }
}

pub struct Measures {
    pub title: &'static str,
    /// What the rows are.
    pub noun: &'static str,
    pub rows: Vec<(String, Cell)>,
}

impl Measures {
    pub fn new<K: ToString>(
        title: &'static str,
        noun: &'static str,
        rows: impl IntoIterator<Item = (K, Cell)>,
    ) -> Self {
        Self { title, noun, rows: rows.into_iter().map(|(key, cell)| (key.to_string(), cell)).collect() }
    }
}

/// A document that only has something to say.
pub struct Message {
    pub headline: String,
    pub lines: Vec<String>,
}

impl Document for Message {
    fn headline(&self) -> String {
        self.headline.clone()
    }

    fn tabs(&self) -> Vec<String> {
        Vec::new()
    }

    fn page(&self, _: &Focus) -> Page {
        Page::of(Panel::text("", self.lines.clone()))
    }
}

/// A document of one table.
pub struct OneTable(pub String, pub Table);

impl Document for OneTable {
    fn headline(&self) -> String {
        self.0.clone()
    }

    fn tabs(&self) -> Vec<String> {
        Vec::new()
    }

    fn page(&self, _: &Focus) -> Page {
        Page::of(self.1.clone())
    }
}
