//! Where the reader is in a document: tab, step and pane.

use super::moves::Move;
use super::pane::Pane;
use crate::page::document::{Document, Focus, Message};
use crate::page::panels::{Page, Panel};
use crate::page::plot::Plot;
use crate::page::table::{Row, Table};
use std::sync::Arc;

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

    pub fn saying(headline: &str) -> Self {
        Self::new(Arc::new(Message { headline: headline.into(), lines: Vec::new() }))
    }

    /// The key of the row under the cursor.
    pub fn selected_key(&self) -> Option<String> {
        self.selected()?.1.key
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
        let table = self.table()?;
        let pane = &self.panes[self.active];
        (pane.row < pane.len(table)).then(|| (pane.index(pane.row), table.row(pane.index(pane.row))))
    }

    /// The table's own index of each row that its filter lets through.
    pub fn shown_rows(&self) -> Vec<usize> {
        let Some((table, pane)) = self.table().zip(self.panes.get(self.active)) else { return Vec::new() };
        (0..pane.len(table)).map(|row| pane.index(row)).collect()
    }

    /// Puts the cursor on a row, by the table's own index.
    pub fn select(&mut self, index: usize) {
        if let Some(row) = self.shown_rows().into_iter().position(|own| own == index) {
            self.panes[self.active].row = row;
        }
    }

    pub fn filter(&self) -> &str {
        self.panes.get(self.active).map_or("", |pane| &pane.filter)
    }

    pub fn set_filter(&mut self, filter: String) {
        if let Some(table) = self.table().cloned() {
            let pane = &mut self.panes[self.active];
            pane.filter = filter;
            pane.row = 0;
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

    pub fn navigate(&mut self, movement: Move) {
        let tabs = self.document.tabs().len().max(1);
        let panes = self.panes.len().max(1);
        match (movement, self.document.steps(self.focus.tab)) {
            (Move::NextTab | Move::PreviousTab, steps) => {
                let tab = (self.focus.tab + if movement == Move::NextTab { 1 } else { tabs - 1 }) % tabs;
                let same_steps =
                    self.document.steps(tab).is_none_or(|next| steps.is_none_or(|steps| steps.noun == next.noun));
                self.focus = Focus { step: self.focus.step.filter(|_| same_steps), ..Focus::tab(tab) };
                self.panes = Vec::new();
                self.trail = Vec::new();
                self.active = 0;
                self.enlarged = false;
            }
            (Move::Left, Some(steps)) => self.step_to(steps.at(&self.focus).saturating_sub(1)),
            (Move::Right, Some(steps)) => self.step_to((steps.at(&self.focus) + 1).min(steps.last)),
            (Move::Up | Move::Down, _) if self.picture_with_choices().is_some() => {
                self.choose_next(movement == Move::Down)
            }
            (Move::First, Some(_)) if self.table().is_none() => self.focus.step = Some(0),
            (Move::Last, Some(steps)) if self.table().is_none() => self.focus.step = Some(steps.last),
            (Move::Alternative, _) => self.focus.alternative ^= true,
            (Move::Open, _) => {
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
                self.focus.detail = Some(detail);
                self.focus.chosen = None;
                self.enlarged = false;
            }
            (Move::NextPane, _) => return self.active = (self.active + 1) % panes,
            (Move::PreviousPane, _) => return self.active = (self.active + panes - 1) % panes,
            (Move::Enlarge, _) => return self.enlarged ^= true,
            (Move::Back, _) => _ = self.back(),
            _ => return self.move_inside(movement),
        }
        self.refresh();
    }

    /// The picture in use, if up and down choose among its trains.
    pub fn picture_with_choices(&self) -> Option<&Plot> {
        match self.page.panels().nth(self.active)? {
            Panel::Plot(plot) if !plot.choices.is_empty() => Some(plot),
            _ => None,
        }
    }

    fn choose_next(&mut self, forwards: bool) {
        let Some(Plot { choices, chosen, .. }) = self.picture_with_choices() else { return };
        let at = choices.iter().position(|name| Some(name) == chosen.as_ref()).unwrap_or(0);
        let next = (at + if forwards { 1 } else { choices.len() - 1 }) % choices.len();
        self.focus.chosen = Some(choices[next].clone());
        self.panes[self.active].view = None;
    }

    /// Another step has other trains to show first.
    fn step_to(&mut self, step: usize) {
        self.focus.step = Some(step);
        if self.picture_with_choices().is_some() {
            self.focus.chosen = None;
            self.panes[self.active].view = None;
        }
    }

    /// Goes to the first view whose name starts so.
    pub fn go_to_tab(&mut self, name: &str) {
        if let Some(tab) = self.document.tabs().iter().position(|own| own.starts_with(name)) {
            self.focus = Focus::tab(tab);
            self.panes.clear();
            self.trail.clear();
            self.refresh();
        }
    }

    fn move_inside(&mut self, movement: Move) {
        let pictures = || {
            self.page
                .panels()
                .enumerate()
                .filter_map(|(at, panel)| if let Panel::Plot(plot) = panel { Some((at, plot)) } else { None })
        };
        let on_picture = pictures().any(|(at, _)| at == self.active);
        let view_change = match movement {
            Move::ZoomIn => Some((0.5, [0, 0])),
            Move::ZoomOut => Some((2.0, [0, 0])),
            Move::Whole => Some((1e9, [0, 0])),
            Move::Pan(x, y) => Some((1.0, [x, y])),
            Move::Up if on_picture => Some((1.0, [0, -1])),
            Move::Down if on_picture => Some((1.0, [0, 1])),
            Move::Left | Move::PreviousColumn if on_picture => Some((1.0, [-1, 0])),
            Move::Right | Move::NextColumn if on_picture => Some((1.0, [1, 0])),
            _ => None,
        };
        if let Some((zoom, pan)) = view_change {
            return pictures()
                .filter(|(at, _)| !on_picture || *at == self.active)
                .for_each(|(at, plot)| self.panes[at].move_view(plot, zoom, pan));
        }
        let table = self.table().cloned();
        let Some(pane) = self.panes.get_mut(self.active) else { return };
        let last = table.as_ref().map_or(usize::MAX / 2, |table| pane.len(table).saturating_sub(1));
        match (movement, &table) {
            (Move::Up, _) => pane.row = pane.row.saturating_sub(1),
            (Move::Down, _) => pane.row = (pane.row + 1).min(last),
            (Move::PageUp, _) => pane.row = pane.row.saturating_sub(pane.height.max(1)),
            (Move::PageDown, _) => pane.row = (pane.row + pane.height.max(1)).min(last),
            (Move::First, _) => pane.row = 0,
            (Move::Last, _) => pane.row = last,
            (Move::Left | Move::PreviousColumn, _) => pane.column = pane.column.saturating_sub(1),
            (Move::Right | Move::NextColumn, Some(table)) => {
                pane.column = (pane.column + 1).min(table.columns.len().saturating_sub(1))
            }
            (Move::Sort, Some(table)) => {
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
            for pane in &mut self.panes {
                pane.view = None;
            }
            self.refresh();
        }
    }
}
