//! A compression run.

mod stairways;

use super::options::CompressionOptions;
use super::results::{CircuitStep, Contact, Overlap, Pair, Part, ResourceUse, SectionUse, Shift, Summary, ZoneUse};
use super::stairways::Stairways;
use crate::error::{Error, Result};
use crate::methods::outcome::Answer;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail, Table, row};
use crate::railway::Railway;
use crate::railway::blocking::Blocking;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::words::{count, decimal, percent};
use serde_json::json;
use std::sync::Arc;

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
    Ok(Answer { text: text.unwrap_or_default(), figures })
}

pub struct CompressionView {
    options: CompressionOptions,
    summary: Summary,
    blocking: Blocking,
    trains: Vec<Shift>,
    /// The most critical first.
    resources: Arc<Vec<ResourceUse>>,
    /// By the train that rests.
    contacts: Vec<Vec<Contact>>,
    parts: Vec<Part>,
    pairs: Arc<Vec<Pair>>,
    sections: Vec<SectionUse>,
    circuit: Vec<CircuitStep>,
    overlaps: Arc<Vec<Overlap>>,
    zones: Vec<ZoneUse>,
    /// The blocks of each train, by start and end.
    by_train: Vec<Vec<u32>>,
    /// Each resource's row in the picture.
    rows: Vec<usize>,
}

impl CompressionView {
    pub fn new(railway: &Railway, options: &CompressionOptions, results: &Results) -> Result<Self> {
        let (blocking, trains) =
            (Stairways::restore(railway, options, results)?.blocking.into_owned(), results.all::<Shift>()?);
        if trains.len() != blocking.trains.list.len() {
            return Err(Error::project_file("the run's trains are not those of its input")
                .help("`railcap verify` looks for the fault"));
        }
        let mut contacts = vec![Vec::new(); trains.len()];
        for contact in results.all::<Contact>()? {
            blocking
                .trains
                .find::<TrainId>(&contact.train)
                .into_iter()
                .for_each(|train| contacts[train].push(contact.clone()));
        }
        let (by_train, rows) = stairways::lay_out(&blocking);
        Ok(Self {
            options: options.clone(),
            summary: results.first()?.unwrap_or_default(),
            resources: Arc::new(results.all()?),
            parts: results.all()?,
            pairs: Arc::new(results.all()?),
            sections: results.all()?,
            circuit: results.all()?,
            overlaps: Arc::new(results.all()?),
            zones: results.all()?,
            blocking,
            trains,
            contacts,
            by_train,
            rows,
        })
    }

    fn end_of(&self, train: TrainId) -> Seconds {
        self.by_train[train].iter().map(|&at| self.blocking.blocks[at as usize].end).max().unwrap_or_default()
            + self.trains[train].shift_s
    }

    /// Every contact that a train rests on, directly or not, latest first.
    fn critical_path(&self, top: TrainId) -> Vec<&Contact> {
        let (mut seen, mut open, mut path) = (vec![false; self.trains.len()], vec![top], Vec::new());
        while let Some(train) = open.pop() {
            if !std::mem::replace(&mut seen[train], true) {
                path.extend(&self.contacts[train]);
                open.extend(
                    self.contacts[train]
                        .iter()
                        .filter_map(|contact| self.blocking.trains.find::<TrainId>(contact.rests_on.as_ref()?)),
                );
            }
        }
        path.sort_by_key(|contact| -contact.time_s);
        path
    }

    fn tops_page(&self, focus: &Focus) -> Page {
        let mut tops: Vec<(Seconds, TrainId)> = (0..self.trains.len())
            .map(TrainId::from)
            .filter(|&train| self.trains[train].on_top >= self.options.min_resources)
            .map(|train| (self.end_of(train), train))
            .collect();
        tops.sort_by_key(|&(end, train)| (-end, self.trains[train].train != self.summary.last_train));
        let rows = tops.iter().map(|&(end, train)| {
            let own = &self.trains[train];
            row![&own.train, own.on_top, Cell::clock(end), own.order_loop]
                .key(&own.train)
                .link(Detail::Train(own.train.to_string()))
        });
        let page = Page::of(Table::new(
            format!("Trains on top: {} of {}", tops.len(), self.trains.len()),
            &["train", "resources", "ends", "order loop"],
            rows,
        ));
        let chosen =
            focus.chosen.as_ref().and_then(|name| self.blocking.trains.find(name)).or(tops.first().map(|top| top.1));
        let Some(train) = chosen else { return page };
        let (path, name) = (self.critical_path(train), &self.trains[train].train);
        let resources: rustc_hash::FxHashSet<_> = path.iter().map(|contact| &contact.resource).collect();
        let sets = if self.end_of(train) == self.summary.occupation_s { " sets the occupation, and" } else { "" };
        page.caption(format!("The critical path of {name}{sets} runs over {}.", count(resources.len(), "resource")))
            .below(self.path_picture(train, &path, focus.alternative))
    }

    fn path_page(&self, train: TrainId, original: bool) -> Page {
        let path = self.critical_path(train);
        let rows = path.iter().map(|contact| {
            let below = contact.rests_on.as_deref().unwrap_or("time zero");
            row![Cell::clock(contact.time_s), &contact.train, below, &contact.resource]
                .link(Detail::Resource(contact.resource.to_string()))
        });
        let table = Table::new(
            format!("Critical path of {}", self.trains[train].train),
            &["time", "train", "rests on", "at"],
            rows,
        );
        Page::of(table).below(self.path_picture(train, &path, original))
    }

    fn resource_page(&self, name: &str) -> Page {
        let resource = self.blocking.resources.find::<ResourceId>(name);
        let mut blocks: Vec<_> = self.blocking.blocks.iter().filter(|block| Some(block.resource) == resource).collect();
        blocks.sort_by_key(|block| (block.start, block.end));
        let rows = blocks.into_iter().map(|block| {
            let own = &self.trains[block.train];
            let rests = self.contacts[block.train]
                .iter()
                .find(|contact| &*contact.resource == name && contact.time_s == block.start + own.shift_s);
            let rests = rests.map(|contact| contact.rests_on.as_deref().unwrap_or("time zero"));
            row![
                &own.train,
                Cell::clock(block.start),
                block.end - block.start,
                Cell::clock(block.start + own.shift_s),
                rests
            ]
            .link(Detail::Train(own.train.to_string()))
        });
        Page::of(Table::new(
            format!("Trains on {name}"),
            &["train", "start", "length", "compressed", "rests here on"],
            rows,
        ))
    }

    fn resources_page(&self) -> Page {
        let (resources, summary) = (self.resources.clone(), self.summary.clone());
        let table = Table::lazy(
            "Resources, the most critical first",
            &["resource", "paths", "own use", "saving"],
            resources.len(),
            move |at| {
                let own = &resources[at];
                let saving = own.without_s.map(|without| summary.occupation_s - without);
                row![&own.resource, own.paths, (own.blocks > 0).then(|| Cell::load(summary.rate(own.used_s))), saving]
                    .link(Detail::Resource(own.resource.to_string()))
            },
        );
        Page::of(table).caption("Paths counts the critical paths that hold the resource. Saving is how far the occupation would fall if it were no constraint.")
    }

    /// What a section's rate is a share of.
    fn section_base(&self) -> String {
        match self.summary.section_base_s.filter(|_| self.summary.rate_of == "span") {
            Some(Seconds::DAY) => "day".into(),
            Some(base) if base != self.summary.base_s => "period".into(),
            _ => self.summary.rate_of.clone(),
        }
    }

    fn sections_page(&self) -> Page {
        let rate = |section: &SectionUse| self.summary.section_rate(section.occupation_s);
        let over = |section: &SectionUse| self.summary.is_over(section.occupation_s, self.options.uic_limit);
        let rows = self.sections.iter().map(|own| {
            row![&own.section, own.trains, own.occupation_s, Cell::load(rate(own)), if over(own) { "over" } else { "" }]
        });
        let caption = format!(
            "{} over the UIC 406 limit of {} of the {}.",
            count(self.sections.iter().filter(|own| over(own)).count(), "section"),
            percent(self.options.uic_limit),
            self.section_base()
        );
        Page::of(Table::new(
            "Each line section compressed alone",
            &["section", "trains", "occupation", "rate", "limit"],
            rows,
        ))
        .caption(caption)
    }

    fn zones_page(&self) -> Page {
        let rows = self.zones.iter().map(|own| {
            row![
                &own.zone,
                own.trains,
                own.occupation_s,
                Cell::load(self.summary.rate(own.occupation_s)),
                own.trains_on_top,
                &own.bottleneck
            ]
        });
        Page::of(Table::new(
            "Each zone compressed alone",
            &["zone", "trains", "occupation", "rate", "on top", "bottleneck"],
            rows,
        ))
    }

    fn cycle_page(&self) -> Page {
        let rows = self.circuit.iter().map(|step| {
            row![&step.train, &step.next_train, &step.resource, step.time_s, step.periods as f64]
                .link(Detail::Resource(step.resource.to_string()))
        });
        let caption = "Each train lets the next go only after this time, counted between their shifts. The times over the periods give the minimum cycle time.";
        Page::of(Table::new("Critical circuit", &["train", "holds up", "at", "time", "periods"], rows)).caption(caption)
    }
}

impl Document for CompressionView {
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
            self.section_base(),
            if summary.is_over(time, self.options.uic_limit) { "over" } else { "within" },
            percent(self.options.uic_limit)
        )
    }

    fn tabs(&self) -> Vec<String> {
        let tabs = [
            ("On top", true),
            ("Resources", true),
            ("Sections", !self.sections.is_empty()),
            ("Stacking", true),
            ("Pairs", true),
            ("Zones", !self.zones.is_empty()),
            ("Cycle", self.summary.cycle_s.is_some()),
            ("Overlaps", !self.overlaps.is_empty()),
        ];
        tabs.into_iter().filter(|(_, shown)| *shown).map(|(name, _)| name.into()).collect()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        if self.sections.is_empty() { vec![0, 1] } else { vec![2, 1] }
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
        (tab == 0).then_some("o original")
    }

    fn page(&self, focus: &Focus) -> Page {
        match (&focus.detail, self.tabs()[focus.tab].as_str()) {
            (Some(Detail::Train(name)), _) => self
                .blocking
                .trains
                .find(name)
                .map(|train| self.path_page(train, focus.alternative))
                .unwrap_or_default(),
            (Some(Detail::Resource(name)), _) => self.resource_page(name),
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
        let (summary, share) = (&self.summary, |time| Cell::share(self.summary.rate(time)));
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
