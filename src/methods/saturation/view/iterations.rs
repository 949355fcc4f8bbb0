//! One iteration: who was accepted and dropped, the loads, and the train graph.

use super::stored::{RouteStory, SaturationView};
use crate::page::document::Focus;
use crate::page::panels::Page;
use crate::page::plot::{Plot, Tone};
use crate::page::table::{Cell, Table, row};
use crate::page::train_graph::TrainGraph;
use crate::railway::ids::NodeId;
use crate::railway::timetable::Train;
use crate::words::{count, shortened};

/// The columns of the screen that the grid of ticks may take.
const GRID_WIDTH: u32 = 15;

impl RouteStory {
    pub(super) fn verdict(&self) -> Option<String> {
        let offer = self.dropped.as_ref()?;
        let proof = offer.proof();
        Some(format!(
            "{} dropped in iteration {}, {proof}: {}",
            self.name,
            offer.iteration,
            offer.reason.as_deref().unwrap_or_default()
        ))
    }
}

impl SaturationView {
    pub(super) fn iteration_page(&self, iteration: u32, focus: &Focus) -> Page {
        let page = Page::of(self.offers(iteration)).beside(self.load_table(iteration));
        let chosen = self.routes.iter().find(|route| Some(&*route.name) == focus.chosen.as_deref());
        let Some(route) = chosen.or(self.routes.first()) else { return page };
        let change = &self.changes[iteration as usize].iteration;
        let caption = match route.verdict().filter(|_| route.accepted.len() <= iteration as usize) {
            _ if change.kind == "most" => format!(
                "Looking for the most in any split added {} and took out {}",
                count(change.added, "train"),
                change.removed
            ),
            Some(verdict) => verdict,
            None if iteration == 0 => "Iteration 0 holds the scheduled trains alone".into(),
            None => format!(
                "{} accepted. This iteration added {} and retimed {}",
                route.name,
                count(change.added, "train"),
                change.retimed
            ),
        };
        let line = self.study.network.routes[route.id].stops.iter().map(|stop| stop.node);
        let is_new = |added: u32, train: &Train| added == iteration && train.extra;
        page.caption(caption).below(self.graph(format!("Train graph along {}", route.name), line, iteration, is_new))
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
                route.accepted.get(at as usize - 1).map_or("", |&accepted| if accepted { "✓" } else { "✗" }).into()
            };
            row![&route.name, strip(&mark), extra.get(&route.name).copied().unwrap_or(0)].key(&route.name)
        });
        let title = format!(
            "Iteration {iteration} of {} · {} extra",
            self.last(),
            self.changes[iteration as usize].iteration.extra
        );
        Table::new(title, &["route", &strip(&|at| at.to_string()), "extra"], rows)
    }

    fn load_table(&self, iteration: u32) -> Table {
        let network = &self.study.network;
        let mut loads: Vec<_> = network.counted_links().map(|(link, _)| (link, self.load(link, iteration))).collect();
        let busiest = loads.iter().map(|(_, (trains, _))| *trains).max().unwrap_or(0);
        let share =
            move |(trains, limit): (u32, Option<u32>)| f64::from(trains) / f64::from(limit.unwrap_or(busiest).max(1));
        loads.sort_by(|a, b| b.1.1.is_some().cmp(&a.1.1.is_some()).then(share(b.1).total_cmp(&share(a.1))));
        let heading = if loads.iter().any(|(_, (_, limit))| limit.is_some()) { "trains / capacity" } else { "trains" };
        let rows = loads.into_iter().map(|(link, load)| {
            let text = match load {
                (trains, Some(limit)) => format!("{trains}/{limit}{}", if trains >= limit { " full" } else { "" }),
                (trains, None) => format!("{trains}"),
            };
            row![shortened(&network.link_name(link), 25), Cell::Bar(text, share(load))]
        });
        Table::new("Sections", &["section", heading], rows)
    }

    pub(super) fn graph(
        &self,
        title: String,
        line: impl Iterator<Item = NodeId>,
        iteration: u32,
        is_marked: impl Fn(u32, &Train) -> bool,
    ) -> Plot {
        let study = &self.study;
        let overhang = self.history.after(iteration).map(|(_, train)| train.end()).max().filter(|_| !study.wraps());
        let window = (study.options.from, study.end().max(overhang.unwrap_or_default()));
        let mut graph = TrainGraph::new(title, &study.network, line, window, study.wraps().then(|| study.horizon()));
        for train in &study.fixed {
            graph.add(train, Tone::Faint);
        }
        let mut looked = false;
        for (added, train) in self.history.after(iteration) {
            let marks = graph.plot.marks.len();
            let marked = is_marked(added, train);
            graph.add(
                train,
                if marked {
                    Tone::Strong
                } else if train.extra {
                    Tone::Accent
                } else {
                    Tone::Faint
                },
            );
            if marked
                && graph.plot.marks.len() > marks
                && (!std::mem::replace(&mut looked, true) || graph.runs_its_whole_length(train))
            {
                graph.look_at(train.start());
            }
        }
        let base = if study.options.keep_timetable { "fixed" } else { "scheduled" };
        graph.plot.legend = vec![(Tone::Faint, base), (Tone::Accent, "extra")];
        if looked {
            graph.plot.legend.push((Tone::Strong, "new, with its name"));
        }
        graph.plot
    }
}
