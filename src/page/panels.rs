//! A page, and the panels on it.

use super::plot::Plot;
use super::table::Table;

#[derive(Clone)]
pub enum Panel {
    Table(Table),
    Plot(Box<Plot>),
    /// A title and paragraphs.
    Text(String, Vec<String>),
    /// In full, what a screen has to cut short. Text and reports have no need of it.
    Aside(String),
}

impl Panel {
    pub fn text(title: &str, paragraphs: Vec<String>) -> Self {
        Self::Text(title.into(), paragraphs)
    }

    pub fn title(&self) -> &str {
        match self {
            Self::Table(Table { title, .. }) | Self::Text(title, _) => title,
            Self::Plot(plot) => &plot.title,
            Self::Aside(_) => "",
        }
    }
}

impl From<Table> for Panel {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl From<Plot> for Panel {
    fn from(plot: Plot) -> Self {
        Self::Plot(Box::new(plot))
    }
}

#[derive(Clone, Default)]
pub struct Page {
    /// From top to bottom. The panels of a band stand side by side.
    pub bands: Vec<Vec<Panel>>,
    /// A sentence about the chosen row. It stands under the first band.
    pub caption: Option<String>,
}

impl Page {
    pub fn of(panel: impl Into<Panel>) -> Self {
        Self::default().below(panel)
    }

    pub fn below(mut self, panel: impl Into<Panel>) -> Self {
        self.bands.push(vec![panel.into()]);
        self
    }

    pub fn beside(mut self, panel: impl Into<Panel>) -> Self {
        match self.bands.last_mut() {
            Some(band) => band.push(panel.into()),
            None => return self.below(panel),
        }
        self
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    pub fn panels(&self) -> impl Iterator<Item = &Panel> {
        self.bands.iter().flatten()
    }
}
