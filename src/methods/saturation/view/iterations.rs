//! One iteration: who was accepted and dropped, and how full the sections are.

use super::stored::{RouteStory, SaturationView};
use crate::methods::common::section_use::LineSection;
use crate::page::document::Focus;
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail, Row, Table, row};
use crate::railway::occupation::resource::Resource;
use crate::words::count;

/// The columns of the screen that the grid of ticks may take.
const GRID_WIDTH: u32 = 45;

impl SaturationView {
    pub(super) fn verdict(&self, route: &RouteStory) -> Option<String> {
        let offer = route.dropped.as_ref()?;
        Some(format!(
            "{} dropped in iteration {}, {}: {}",
            route.name,
            offer.iteration,
            offer.proof(),
            self.places.reason(offer)
        ))
    }

    /// Enter on a route leads to the place that stopped it.
    pub(super) fn linked(&self, row: Row, route: &RouteStory) -> Row {
        let place = route.dropped.as_ref().and_then(|offer| self.places.named_in(offer));
        let link = place.map(|resource| Detail::InputRows(self.places.input_rows(&self.study.network, resource)));
        Row { link, ..row.key(&route.name) }
    }

    pub(super) fn iteration_page(&self, iteration: u32, focus: &Focus) -> Page {
        let page = Page::of(self.offers(iteration)).below(self.load_table(iteration));
        let chosen = self.routes.iter().find(|route| Some(&*route.name) == focus.chosen.as_deref());
        let Some(route) = chosen.or(self.routes.first()) else { return page };
        let change = &self.changes[iteration as usize].iteration;
        let caption = match self.verdict(route).filter(|_| route.accepted.len() <= iteration as usize) {
            _ if change.kind == "most" => format!(
                "Looking for the most in any split added {} and took out {}",
                count(change.added, "train"),
                change.removed
            ),
            Some(verdict) => verdict,
            None if iteration == 0 => "Iteration 0 holds the scheduled trains alone".into(),
            None if route.accepted.get(iteration as usize - 1) == Some(&None) => {
                format!("{} is a diversion, and is not needed yet", route.name)
            }
            None => format!(
                "{} accepted. This iteration added {} and retimed {}",
                route.name,
                count(change.added, "train"),
                change.retimed
            ),
        };
        page.caption(caption)
    }

    fn offers(&self, iteration: u32) -> Table {
        let grid = GRID_WIDTH / (self.last().max(1).ilog10() + 2);
        let first = iteration.saturating_sub(grid / 2).min((self.last() + 1).saturating_sub(grid)).max(1);
        let shown = first..=self.last().min(first + grid - 1);
        let width = shown.end().to_string().len();
        let strip = |mark: &dyn Fn(u32) -> String| {
            let gap = |at: u32| {
                if at == iteration {
                    '['
                } else if at == iteration + 1 && at > first {
                    ']'
                } else {
                    ' '
                }
            };
            let marks = shown.clone().map(|at| format!("{}{:>width$}", gap(at), mark(at)));
            marks.chain((iteration == *shown.end()).then(|| "]".into())).collect::<String>()
        };
        let extra = self.extra_by_route(iteration);
        let rows = self.routes.iter().map(|route| {
            let mark = |at: u32| {
                route
                    .accepted
                    .get(at as usize - 1)
                    .copied()
                    .flatten()
                    .map_or("", |accepted| if accepted { "✓" } else { "✗" })
                    .into()
            };
            self.linked(row![&route.name, strip(&mark), extra.get(&route.name).copied().unwrap_or(0)], route)
        });
        let title = format!(
            "Iteration {iteration} of {} · {} extra",
            self.last(),
            self.changes[iteration as usize].iteration.extra
        );
        Table::new(title, &["route", &strip(&|at| at.to_string()), "extra"], rows)
    }

    /// The sections of the routes that were asked about, the fullest first. Of the others, only those with a capacity.
    fn load_table(&self, iteration: u32) -> Table {
        let network = &self.study.network;
        let held = self.places.loads(&self.study, &self.history, iteration);
        let mut entries = Vec::new();
        for (link, _) in network.counted_links() {
            let section = LineSection::of(network, link);
            let held = held.get(&section).map(|held| held.share);
            let (trains, allowed) = self.load(link, iteration);
            let stands_for_stretch = held.is_some() && allowed.is_none();
            if stands_for_stretch && network.counted_as(section.links(network)[0]) != link {
                continue;
            }
            if held.is_none() && allowed.is_none() {
                continue;
            }
            let used = allowed.map(|allowed| f64::from(trains) / f64::from(allowed.max(1)));
            let resource = if stands_for_stretch { section.resource() } else { Resource::Capacity(link) };
            entries.push((resource, trains, allowed, held, used.or(held).unwrap_or(0.0)));
        }
        entries.sort_by(|a, b| b.3.is_some().cmp(&a.3.is_some()).then(b.4.total_cmp(&a.4)).then(b.1.cmp(&a.1)));
        let heading = if entries.iter().any(|entry| entry.2.is_some()) { "trains / capacity" } else { "trains" };
        let network = self.places.network.clone();
        Table::lazy("Sections", &["section", heading, "time held"], entries.len(), move |at| {
            let (resource, trains, allowed, held, share) = entries[at];
            let text = match allowed {
                Some(allowed) => format!("{trains}/{allowed}{}", if trains >= allowed { " full" } else { "" }),
                None => trains.to_string(),
            };
            row![resource.label(&network), Cell::Bar(text, share), held.map(Cell::share)]
        })
    }
}
