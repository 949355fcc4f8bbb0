//! A compression run.

pub mod brief;
pub mod critical_path;
pub mod pages;
mod stairways;
pub mod stored;

use self::brief::section_base;
use self::stored::CompressionView;
use super::results::Summary;
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail, Table, row};
use crate::tables::results::Results;
use crate::words::{count, decimal, percent};
use serde_json::json;

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let summary = summary.as_ref();
    let figures = json!({
        "occupation_s": summary.map(|summary| summary.occupation_s.0),
        "trains_on_top": summary.map(|summary| summary.trains_on_top),
        "order_loops": summary.map(|summary| summary.order_loops),
        "cycle_s": summary.map(|summary| summary.cycle_s),
        "rate": summary.map(|summary| summary.rate(summary.occupation_s)),
        "rate_of": summary.map(|summary| &summary.rate_of),
        "bottleneck": summary.map(|summary| &summary.bottleneck),
        "fullest_section": summary.map(|summary| &summary.section),
        "fullest_section_rate": summary.map(|summary| summary.section_s.map(|time| summary.section_rate(time))),
        "sections_over_limit": summary.map(|summary| summary.sections_over),
        "trains": summary.map(|summary| summary.trains),
        "overlaps": summary.map(|summary| summary.overlaps),
    });
    let text = summary.map(|summary| match summary.section.as_ref().zip(summary.section_s) {
        Some((section, time)) => format!("{} on {section}", percent(summary.section_rate(time))),
        None => format!("{}, {}", summary.occupation_s, percent(summary.rate(summary.occupation_s))),
    });
    let main = summary.map(|summary| match summary.section_s {
        Some(time) => Figure::to_lower("% occupation of the fullest section", 100.0 * summary.section_rate(time)),
        None => Figure::to_lower("minutes of occupation", summary.occupation_s.as_minutes()),
    });
    Ok(Answer { text: text.unwrap_or_default(), figures, main })
}

impl Document for CompressionView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn report_tabs(&self) -> Vec<usize> {
        let tabs = self.tabs();
        (0..tabs.len()).filter(|&tab| tabs[tab] != "Stacking" && tabs[tab] != "Pairs").collect()
    }

    fn headline(&self) -> String {
        let summary = &self.summary;
        let cycle = summary
            .cycle_s
            .map(|cycle| format!(" · minimum cycle {} min", decimal(cycle / 60.0, 2)))
            .unwrap_or_default();
        let rate = percent(summary.rate(summary.occupation_s));
        let ties = self.resources.iter().skip(1).take_while(|own| own.paths == self.resources[0].paths).count();
        let ties = if ties > 0 { format!(" (tied with {ties})") } else { String::new() };
        let overlaps =
            if summary.overlaps > 0 { format!(" · {}", count(summary.overlaps, "overlap")) } else { String::new() };
        let occupation =
            format!("occupation {}, {rate} of the {}{cycle}{overlaps}", summary.occupation_s, summary.rate_of);
        let Some((section, time)) = summary.section.as_ref().zip(summary.section_s) else {
            return format!("{occupation} · worst bottleneck {}{ties}", summary.bottleneck);
        };
        format!(
            "fullest section {section}: {} of the {}, {} the UIC 406 limit of {} · network {occupation}",
            percent(summary.section_rate(time)),
            section_base(&self.summary),
            if summary.is_over(time, self.options.uic_limit) { "over" } else { "within" },
            percent(self.options.uic_limit)
        )
    }

    fn tabs(&self) -> Vec<String> {
        let tabs = [
            ("Sections", !self.sections.is_empty()),
            ("Critical path", true),
            ("On top", true),
            ("Resources", true),
            ("Stacking", true),
            ("Pairs", true),
            ("Zones", !self.zones.is_empty()),
            ("Cycle", self.summary.cycle_s.is_some()),
            ("Overlaps", !self.overlaps.is_empty()),
        ];
        tabs.into_iter().filter(|(_, shown)| *shown).map(|(name, _)| name.into()).collect()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        if self.sections.is_empty() { vec![0, 2] } else { vec![0, 3] }
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        (self.tabs().get(tab)? == "Stacking").then_some(Steps {
            noun: "stack",
            first: 0,
            last: self.parts.len(),
            start: self.parts.len(),
        })
    }

    fn hint(&self, tab: usize) -> Option<&'static str> {
        (self.tabs().get(tab)? == "Critical path").then_some("o original")
    }

    fn page(&self, focus: &Focus) -> Page {
        match (&focus.detail, self.tabs()[focus.tab].as_str()) {
            (Some(Detail::Train(name)), _) => {
                self.blocking.trains.find(name).map(|train| self.path_page(train, focus)).unwrap_or_default()
            }
            (Some(Detail::Resource(name)), _) => self.resource_page(name),
            (_, "Critical path") => self
                .blocking
                .trains
                .find(&self.summary.last_train)
                .map(|train| self.path_page(train, focus))
                .unwrap_or_default(),
            (_, "On top") => self.tops_page(focus),
            (_, "Resources") => self.resources_page(),
            (_, "Sections") => self.sections_page(),
            (_, "Stacking") => self.stacking_page(self.steps(focus.tab).map_or(0, |steps| steps.at(focus))),
            (_, "Zones") => self.zones_page(),
            (_, "Cycle") => self.cycle_page(),
            (_, "Pairs") => {
                let pairs = self.pairs.clone();
                Page::of(Table::lazy(
                    "Pairs of trains that touch on critical paths",
                    &["first", "second", "paths"],
                    pairs.len(),
                    move |at| {
                        row![&pairs[at].first_train, &pairs[at].second_train, pairs[at].paths]
                            .link(Detail::Train(pairs[at].second_train.to_string()))
                    },
                ))
            }
            _ => {
                let all = self.overlaps.clone();
                Page::of(Table::lazy(
                    "Overlaps in the input",
                    &["resource", "first", "second", "at", "length"],
                    all.len(),
                    move |at| {
                        row![
                            &all[at].resource,
                            &all[at].first_train,
                            &all[at].second_train,
                            Cell::clock(all[at].start_s),
                            all[at].length_s
                        ]
                        .link(Detail::Resource(all[at].resource.to_string()))
                    },
                ))
            }
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let summary = &self.summary;
        let share = |time| Cell::share(self.summary.rate(time));
        let totals: [(&str, Cell); 7] = [
            ("occupation, minutes", summary.occupation_s.as_minutes().into()),
            ("rate", share(summary.occupation_s)),
            ("minimum cycle, minutes", summary.cycle_s.map(|cycle| cycle / 60.0).into()),
            ("trains", summary.trains.into()),
            ("trains on top", summary.trains_on_top.into()),
            ("order loops", summary.order_loops.into()),
            ("worst bottleneck", (&summary.bottleneck).into()),
        ];
        let fullest = summary.section.as_ref().zip(summary.section_s).map(|(section, time)| {
            [("fullest section", section.into()), ("its rate", Cell::share(summary.section_rate(time)))]
        });
        let mut measures = vec![
            Measures::new("Answer", "figure", totals.into_iter().chain(fullest.into_iter().flatten())),
            Measures::new(
                "Critical paths",
                "resource",
                self.resources.iter().map(|own| (&own.resource, own.paths.into())),
            ),
            Measures::new("Own use", "resource", self.resources.iter().map(|own| (&own.resource, share(own.used_s)))),
            Measures::new(
                "Section rates",
                "section",
                self.sections.iter().map(|own| (&own.section, Cell::share(summary.section_rate(own.occupation_s)))),
            ),
        ];
        measures.retain(|measures| !measures.rows.is_empty());
        measures
    }
}
