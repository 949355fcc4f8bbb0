//! Where the reader is in one table or picture: row, column, sorting, filter and zoom.

use crate::page::look::View;
use crate::page::plot::{Axis, Plot, Scale};
use crate::page::table::{Row, Table};
use crate::words::without_accents;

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
    /// By the table's own index.
    pub marked: Vec<usize>,
    /// The rows to show, if they are sorted or filtered.
    order: Option<Vec<usize>>,
    /// The visible part of a picture's two axes, from 0 to 1.
    pub view: Option<View>,
}

impl Pane {
    pub fn len(&self, table: &Table) -> usize {
        self.order.as_ref().map_or(table.len, Vec::len)
    }

    /// The table's own index of a shown row.
    pub fn index(&self, row: usize) -> usize {
        self.order.as_ref().map_or(row, |order| order[row])
    }

    pub fn arrange(&mut self, table: &Table) {
        self.order = (self.sort.is_some() || !self.filter.is_empty()).then(|| {
            let wanted = without_accents(&self.filter);
            let column = self.sort.map_or(0, |(column, _)| column);
            let holds = |row: &Row| {
                wanted.is_empty() || row.cells.iter().any(|cell| without_accents(cell.text()).contains(&wanted))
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

    fn view(&self, plot: &Plot) -> View {
        // The names at the side take their part of the width.
        self.view.unwrap_or_else(|| plot.first_view(self.width.max(40) as f64 * 0.75, self.height.max(6) as f64))
    }

    pub fn axes(&self, plot: &Plot) -> (Axis, Axis) {
        let [x, y] = self.view(plot);
        (plot.x.part(x.0, x.1), plot.y.part(y.0, y.1))
    }

    pub fn move_view(&mut self, plot: &Plot, zoom: f64, pan: [i8; 2]) {
        // A line of few nodes is always shown whole, and only its time zooms.
        let few = matches!(&plot.y.scale, Scale::Named(names) if names.len() <= self.height)
            || matches!(plot.y.scale, Scale::Number);
        let mut view = self.view(plot);
        for (axis, (from, to)) in view.iter_mut().enumerate() {
            let least = match &plot.y.scale {
                _ if axis == 0 => 1e-4,
                _ if few => 1.0,
                Scale::Stations(stations) => (2.0 / stations.len() as f64).min(1.0),
                Scale::Named(names) => (self.height as f64 / 2.0 / names.len() as f64).min(1.0),
                _ => 1e-4,
            };
            let size = ((*to - *from) * zoom).clamp(least.max(1e-4), 1.0);
            let centre = ((*from + *to) / 2.0 + f64::from(pan[axis]) * size / 4.0).clamp(size / 2.0, 1.0 - size / 2.0);
            *from = centre - size / 2.0;
            *to = centre + size / 2.0;
        }
        self.view = Some(view);
    }
}
