//! A saturation run.

pub mod brief;
mod iterations;
mod lists;
pub mod pictures;
pub mod places;
mod punctuality;
pub mod stored;
pub mod suggestions;

use self::stored::{SaturationView, Tab};
use super::results::Price;
use super::results::Punctuality;
use super::results::{Remedy, Summary};
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail};
use crate::railway::ids::LinkId;
use crate::tables::results::Results;
use crate::words::count;
use serde_json::json;

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let solved = summary.as_ref().filter(|summary| summary.bound.is_some());
    let remedy = |remedy: Remedy| json!({"remedy": remedy.remedy, "resource": remedy.resource, "extra": remedy.extra, "gained": remedy.gained});
    let is_bound_checked = results.first::<Price>()?.is_some();
    let steps: Vec<Punctuality> = results.all()?;
    let step = |own: &Punctuality| json!({"iteration": own.iteration, "extra": own.extra, "scheduled_punctuality": own.scheduled_punctuality, "loss": own.loss});
    let figures = json!({
        "scheduled": summary.as_ref().map(|summary| summary.scheduled),
        "extra": summary.as_ref().map(|summary| summary.extra),
        "bound": solved.map(|summary| summary.bound),
        "bound_checked": solved.map(|_| is_bound_checked),
        "optimal": summary.as_ref().map(|summary| summary.optimal),
        "unrounded_bound": solved.map(|summary| summary.unrounded_bound),
        "iterations": summary.as_ref().map(|summary| summary.iterations),
        "even_share": solved.map(|summary| summary.even_share),
        "waiting_s": solved.map(|summary| summary.waiting_s.0),
        "remedies": results.all()?.into_iter().map(remedy).collect::<Vec<_>>(),
        "punctuality": steps.last().map(|own| own.punctuality),
        "scheduled_punctuality": steps.last().map(|own| own.scheduled_punctuality),
        "punctuality_loss": steps.last().map(|own| own.loss),
        "punctuality_by_iteration": steps.iter().map(step).collect::<Vec<_>>(),
    });
    let text = solved.map(|summary| format!("{} extra, bound {}", summary.extra, summary.bound.unwrap_or(0)));
    let main = solved.map(|summary| Figure::to_raise("extra trains", summary.extra.into()));
    Ok(Answer { text: text.unwrap_or_default(), figures, main })
}

impl Document for SaturationView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn report_tabs(&self) -> Vec<usize> {
        let order = [
            Tab::Punctuality,
            Tab::Map,
            Tab::Trains,
            Tab::Remedies,
            Tab::Routes,
            Tab::NetworkEffect,
            Tab::Iterations,
            Tab::Paths,
            Tab::Assumed,
        ];
        let shown = self.shown_tabs();
        order.into_iter().filter_map(|tab| shown.iter().position(|&(own, _)| own == tab)).collect()
    }

    fn opens(&self, focus: &Focus) -> Option<Detail> {
        let iteration = self
            .steps(focus.tab)
            .filter(|_| self.shown_tabs()[focus.tab].0 == Tab::Trains && focus.detail.is_none())?
            .at(focus);
        Some(Detail::Train(self.selected(iteration as u32, focus.chosen.as_deref())?.name.to_string()))
    }

    fn headline(&self) -> String {
        let Some(summary) = &self.summary else {
            return format!(
                "{} extra after {}",
                self.changes[self.last() as usize].iteration.extra,
                count(self.last(), "iteration")
            );
        };
        let kind = if self.study.options.keep_timetable { "fixed" } else { "scheduled" };
        if self.study.growing().next().is_none() {
            return format!(
                "{} {kind} trains fit in {} h · no route is open to extra trains",
                summary.scheduled, self.study.options.hours
            );
        }
        let bound = summary.bound.unwrap_or(0);
        let optimal = match (summary.optimal, self.rounding_may_cost()) {
            (false, _) => "",
            (true, false) => " · optimal",
            (true, true) => " · optimal at this step",
        };
        let limit = self.study.options.keep_timetable.then(|| self.limit()).flatten();
        let limit = limit.map(|place| format!(" · limited by {place}")).unwrap_or_default();
        format!(
            "{} {kind} + {} extra in {} h · bound {bound}{optimal}{limit}",
            summary.scheduled, summary.extra, self.study.options.hours
        )
    }

    fn tabs(&self) -> Vec<String> {
        self.shown_tabs().into_iter().map(|(_, name)| name.into()).collect()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        let leads = |tab| {
            matches!(tab, Tab::Punctuality | Tab::Routes | Tab::Remedies | Tab::NetworkEffect)
                || (tab == Tab::Paths && self.study.options.keep_timetable)
        };
        self.shown_tabs().into_iter().enumerate().filter(|(_, (tab, _))| leads(*tab)).map(|(at, _)| at).collect()
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        let stepped = matches!(
            self.shown_tabs().get(tab)?.0,
            Tab::Trains | Tab::Punctuality | Tab::Iterations | Tab::Changes | Tab::Map
        );
        stepped.then_some(Steps {
            noun: "iteration",
            first: 0,
            last: self.last() as usize,
            start: self.last() as usize,
        })
    }

    fn page(&self, focus: &Focus) -> Page {
        let iteration = self.steps(focus.tab).map_or(self.last(), |steps| steps.at(focus) as u32);
        if let Some(Detail::Train(name)) = &focus.detail {
            return self.train_page(name, iteration);
        }
        match self.shown_tabs()[focus.tab].0 {
            Tab::Trains => self.trains_page(iteration, focus),
            Tab::Iterations => self.iteration_page(iteration, focus),
            Tab::Punctuality => self.punctuality_page(iteration),
            Tab::Routes => self.routes_page(focus),
            Tab::Paths => Page::of(self.paths()),
            Tab::Changes => Page::of(self.changed_trains(iteration)),
            Tab::Remedies => self.remedies_page(),
            Tab::NetworkEffect => self.network_effect(),
            Tab::Assumed => Page::of(self.assumed()),
            Tab::Breaches => Page::of(self.breach_table()),
            Tab::Map => self.map_page(iteration),
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let summary = self.summary.clone().unwrap_or_default();
        let extra = self.extra_by_route(self.last());
        let network = &self.study.network;
        let totals: [(&str, Cell); 6] = [
            ("scheduled trains", summary.scheduled.into()),
            ("extra trains", extra.values().sum::<u32>().into()),
            ("bound", summary.bound.into()),
            ("optimal", summary.optimal.into()),
            ("iterations", self.last().into()),
            ("waiting, minutes", summary.waiting_s.as_minutes().into()),
        ];
        let both_ways = |link: LinkId| {
            self.load(link, self.last()).0
                + if network.links[link].is_single() { 0 } else { self.load(link.reversed(), self.last()).0 }
        };
        let sections = network
            .sections()
            .filter(|(_, link)| !link.linking)
            .map(|(id, _)| (network.arc_name(id).replace('→', "–"), both_ways(id).into()));
        vec![
            Measures::new("Answer", "figure", totals),
            Measures::new(
                "Extra trains",
                "route",
                self.routes.iter().map(|route| (&route.name, extra.get(&route.name).copied().unwrap_or(0).into())),
            ),
            Measures::new("Trains both ways", "section", sections),
        ]
    }
}
