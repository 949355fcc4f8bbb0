//! Where the reader is in a document: tab, step, pane, row, sorting, filter and zoom.

use super::keys::Action;
use crate::views::page::{Page, Panel, Row, Table};
use crate::views::plot::{Axis, Plot, Scale};
use crate::views::{Document, Focus};
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Pane {
    /// The cursor, among the rows that are shown.
    pub row: usize,
    pub column: usize,
    /// The first row and column on screen, and the room. Drawing keeps them up to date.
    pub top: usize,
    pub left: usize,
    pub height: usize,
    pub width: usize,
    /// A column, and whether downwards.
    pub sort: Option<(usize, bool)>,
    pub filter: String,
    /// The rows to show, if they are sorted or filtered.
    order: Option<Vec<usize>>,
    /// The visible part of a picture's two axes, from 0 to 1.
    view: Option<[(f64, f64); 2]>,
}

impl Pane {
    pub fn len(&self, table: &Table) -> usize {
        self.order.as_ref().map_or(table.len, Vec::len)
    }

    /// The table's own index of a shown row.
    pub fn index(&self, row: usize) -> usize {
        self.order.as_ref().map_or(row, |order| order[row])
    }

    fn arrange(&mut self, table: &Table) {
        self.order = (self.sort.is_some() || !self.filter.is_empty()).then(|| {
            let (wanted, column) = (self.filter.to_lowercase(), self.sort.map_or(0, |(column, _)| column));
            let holds = |row: &Row| {
                wanted.is_empty() || row.cells.iter().any(|cell| cell.text().to_lowercase().contains(&wanted))
            };
            let mut rows: Vec<_> = table
                .rows()
                .enumerate()
                .filter(|(_, row)| holds(row))
                .map(|(at, row)| (at, row.cells.into_iter().nth(column)))
                .collect();
            if let Some((_, downwards)) = self.sort {
                rows.sort_by(|(_, a), (_, b)| {
                    let (Some(a), Some(b)) = (a, b) else { return a.is_some().cmp(&b.is_some()) };
                    let order = match (a.value(), b.value()) {
                        (Some(a), Some(b)) => a.total_cmp(&b),
                        (None, None) => natord::compare_ignore_case(a.text(), b.text()),
                        (a, b) => a.is_some().cmp(&b.is_some()),
                    };
                    if downwards { order.reverse() } else { order }
                });
            }
            rows.into_iter().map(|(at, _)| at).collect()
        });
        self.row = self.row.min(self.len(table).saturating_sub(1));
        self.column = self.column.min(table.columns.len().saturating_sub(1));
    }

    fn view(&self, plot: &Plot) -> [(f64, f64); 2] {
        self.view.unwrap_or([plot.first_view(self.width.max(40) as f64), (0.0, 1.0)])
    }

    pub fn axes(&self, plot: &Plot) -> (Axis, Axis) {
        let [x, y] = self.view(plot);
        (plot.x.part(x.0, x.1), plot.y.part(y.0, y.1))
    }

    fn move_view(&mut self, plot: &Plot, zoom: f64, pan: [i8; 2]) {
        // A line of few nodes is always shown whole, and only its time zooms.
        let few = matches!(&plot.y.scale, Scale::Named(names) if names.len() <= self.height)
            || matches!(plot.y.scale, Scale::Number);
        let mut view = self.view(plot);
        for (axis, (from, to)) in view.iter_mut().enumerate() {
            let least = match &plot.y.scale {
                _ if axis == 0 => 1e-4,
                _ if few => 1.0,
                Scale::Named(names) => (self.height as f64 / 2.0 / names.len() as f64).min(1.0),
                _ => 1e-4,
            };
            let size = ((*to - *from) * zoom).clamp(least.max(1e-4), 1.0);
            let centre = ((*from + *to) / 2.0 + f64::from(pan[axis]) * size / 4.0).clamp(size / 2.0, 1.0 - size / 2.0);
            (*from, *to) = (centre - size / 2.0, centre + size / 2.0);
        }
        self.view = Some(view);
    }
}

pub struct Browser {
    pub document: Arc<dyn Document>,
    pub focus: Focus,
    pub page: Page,
    pub panes: Vec<Pane>,
    pub active: usize,
    pub enlarged: bool,
    /// The places that Esc goes back to.
    trail: Vec<(Focus, Vec<Pane>, usize)>,
}

impl Browser {
    pub fn new(document: Arc<dyn Document>) -> Self {
        let mut browser = Self {
            document,
            focus: Focus::default(),
            page: Page::default(),
            panes: Vec::new(),
            active: 0,
            enlarged: false,
            trail: Vec::new(),
        };
        browser.refresh();
        browser
    }

    /// Shows a newer form of the same document, and keeps the place.
    pub fn update(&mut self, document: Arc<dyn Document>) {
        let tab = self.document.tabs().into_iter().nth(self.focus.tab);
        self.document = document;
        match self.document.tabs().iter().position(|name| Some(name) == tab.as_ref()) {
            Some(tab) => self.focus.tab = tab,
            None => (self.focus, self.panes) = (Focus::default(), Vec::new()),
        }
        self.refresh();
        if let (Some(key), Some(Panel::Table(table)), Some(pane)) =
            (&self.focus.chosen, self.page.panels().next(), self.panes.first_mut())
        {
            pane.row = (0..pane.len(table))
                .find(|&row| table.row(pane.index(row)).key.as_ref() == Some(key))
                .unwrap_or(pane.row);
        }
    }

    fn refresh(&mut self) {
        self.page = self.document.page(&self.focus);
        self.panes.resize_with(self.page.panels().count(), Pane::default);
        self.active = self.active.min(self.panes.len().saturating_sub(1));
        for (panel, pane) in self.page.panels().zip(&mut self.panes) {
            if let Panel::Table(table) = panel {
                pane.arrange(table);
            }
        }
    }

    pub fn table(&self) -> Option<&Table> {
        if let Panel::Table(table) = self.page.panels().nth(self.active)? { Some(table) } else { None }
    }

    /// The row under the cursor, with its index in its table.
    pub fn selected(&self) -> Option<(usize, Row)> {
        let (table, pane) = (self.table()?, &self.panes[self.active]);
        (pane.row < pane.len(table)).then(|| (pane.index(pane.row), table.row(pane.index(pane.row))))
    }

    pub fn filter(&self) -> &str {
        self.panes.get(self.active).map_or("", |pane| &pane.filter)
    }

    pub fn set_filter(&mut self, filter: String) {
        if let Some(table) = self.table().cloned() {
            let pane = &mut self.panes[self.active];
            (pane.filter, pane.row) = (filter, 0);
            pane.arrange(&table);
            self.follow_cursor();
        }
    }

    /// Returns whether there was anything to go back from.
    pub fn back(&mut self) -> bool {
        if !self.filter().is_empty() {
            self.set_filter(String::new());
        } else if !std::mem::take(&mut self.enlarged) {
            let Some(place) = self.trail.pop() else { return false };
            (self.focus, self.panes, self.active) = place;
            self.refresh();
        }
        true
    }

    pub fn navigate(&mut self, action: Action) {
        let (tabs, panes) = (self.document.tabs().len().max(1), self.panes.len().max(1));
        match (action, self.document.steps(self.focus.tab)) {
            (Action::NextTab | Action::PreviousTab, steps) => {
                let tab = (self.focus.tab + if action == Action::NextTab { 1 } else { tabs - 1 }) % tabs;
                let same_steps =
                    self.document.steps(tab).is_none_or(|next| steps.is_none_or(|steps| steps.noun == next.noun));
                self.focus = Focus { step: self.focus.step.filter(|_| same_steps), ..Focus::tab(tab) };
                (self.panes, self.trail, self.active, self.enlarged) = (Vec::new(), Vec::new(), 0, false);
            }
            (Action::Left, Some(steps)) => self.focus.step = Some(steps.at(&self.focus).saturating_sub(1)),
            (Action::Right, Some(steps)) => self.focus.step = Some((steps.at(&self.focus) + 1).min(steps.last)),
            (Action::First, Some(_)) if self.table().is_none() => self.focus.step = Some(0),
            (Action::Last, Some(steps)) if self.table().is_none() => self.focus.step = Some(steps.last),
            (Action::Alternative, _) => self.focus.alternative ^= true,
            (Action::Open, _) => {
                let Some(detail) =
                    self.selected().and_then(|(_, row)| row.link).or_else(|| self.document.opens(&self.focus))
                else {
                    return;
                };
                self.trail.push((
                    self.focus.clone(),
                    std::mem::take(&mut self.panes),
                    std::mem::take(&mut self.active),
                ));
                (self.focus.detail, self.focus.chosen, self.enlarged) = (Some(detail), None, false);
            }
            (Action::NextPane, _) => return self.active = (self.active + 1) % panes,
            (Action::PreviousPane, _) => return self.active = (self.active + panes - 1) % panes,
            (Action::Enlarge, _) => return self.enlarged ^= true,
            (Action::Back, _) => _ = self.back(),
            _ => return self.move_inside(action),
        }
        self.refresh();
    }

    fn move_inside(&mut self, action: Action) {
        let pictures = || {
            self.page
                .panels()
                .enumerate()
                .filter_map(|(at, panel)| if let Panel::Plot(plot) = panel { Some((at, plot)) } else { None })
        };
        let on_picture = pictures().any(|(at, _)| at == self.active);
        let movement = match action {
            Action::ZoomIn => Some((0.5, [0, 0])),
            Action::ZoomOut => Some((2.0, [0, 0])),
            Action::Whole => Some((1e9, [0, 0])),
            Action::Pan(x, y) => Some((1.0, [x, y])),
            Action::Up if on_picture => Some((1.0, [0, -1])),
            Action::Down if on_picture => Some((1.0, [0, 1])),
            Action::Left | Action::PreviousColumn if on_picture => Some((1.0, [-1, 0])),
            Action::Right | Action::NextColumn if on_picture => Some((1.0, [1, 0])),
            _ => None,
        };
        if let Some((zoom, pan)) = movement {
            return pictures()
                .filter(|(at, _)| !on_picture || *at == self.active)
                .for_each(|(at, plot)| self.panes[at].move_view(plot, zoom, pan));
        }
        let table = self.table().cloned();
        let Some(pane) = self.panes.get_mut(self.active) else { return };
        let last = table.as_ref().map_or(usize::MAX / 2, |table| pane.len(table).saturating_sub(1));
        match (action, &table) {
            (Action::Up, _) => pane.row = pane.row.saturating_sub(1),
            (Action::Down, _) => pane.row = (pane.row + 1).min(last),
            (Action::PageUp, _) => pane.row = pane.row.saturating_sub(pane.height.max(1)),
            (Action::PageDown, _) => pane.row = (pane.row + pane.height.max(1)).min(last),
            (Action::First, _) => pane.row = 0,
            (Action::Last, _) => pane.row = last,
            (Action::Left | Action::PreviousColumn, _) => pane.column = pane.column.saturating_sub(1),
            (Action::Right | Action::NextColumn, Some(table)) => {
                pane.column = (pane.column + 1).min(table.columns.len().saturating_sub(1))
            }
            (Action::Sort, Some(table)) => {
                pane.sort = match pane.sort.filter(|(column, _)| *column == pane.column) {
                    None => Some((pane.column, false)),
                    Some((column, downwards)) => (!downwards).then_some((column, true)),
                };
                pane.row = 0;
                pane.arrange(table);
            }
            _ => {}
        }
        self.follow_cursor();
    }

    fn follow_cursor(&mut self) {
        let key = self.selected().and_then(|(_, row)| row.key);
        if key.is_some() && key != self.focus.chosen {
            self.focus.chosen = key;
            // Another row may mean another picture, for which the old zoom means nothing.
            self.panes.iter_mut().for_each(|pane| pane.view = None);
            self.refresh();
        }
    }
}
