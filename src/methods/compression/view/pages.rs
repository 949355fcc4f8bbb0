//! A compression's tables.

use super::brief::section_base;
use super::stored::CompressionView;
use crate::methods::compression::results::SectionUse;
use crate::page::document::Focus;
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail, Table, row};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::words::{count, percent};

impl CompressionView {
    pub(super) fn tops_page(&self, focus: &Focus) -> Page {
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
        let steps = count(self.critical_path(train).len(), "step");
        let sets = if self.end_of(train) == self.summary.occupation_s { " sets the occupation, and" } else { "" };
        page.caption(format!("The critical path of {}{sets} has {steps}.", self.trains[train].train))
    }

    pub(super) fn resource_page(&self, name: &str) -> Page {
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

    pub(super) fn resources_page(&self) -> Page {
        let resources = self.resources.clone();
        let summary = self.summary.clone();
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

    pub(super) fn sections_page(&self) -> Page {
        let rate = |section: &SectionUse| self.summary.section_rate(section.occupation_s);
        let over = |section: &SectionUse| self.summary.is_over(section.occupation_s, self.options.uic_limit);
        let rows = self.sections.iter().map(|own| {
            row![&own.section, own.trains, own.occupation_s, Cell::load(rate(own)), if over(own) { "over" } else { "" }]
        });
        let caption = format!(
            "{} over the UIC 406 limit of {} of the {}.",
            count(self.sections.iter().filter(|own| over(own)).count(), "section"),
            percent(self.options.uic_limit),
            section_base(&self.summary)
        );
        Page::of(Table::new(
            "Each line section compressed alone",
            &["section", "trains", "occupation", "rate", "limit"],
            rows,
        ))
        .caption(caption)
    }

    pub(super) fn zones_page(&self) -> Page {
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

    pub(super) fn cycle_page(&self) -> Page {
        let rows = self.circuit.iter().map(|step| {
            row![&step.train, &step.next_train, &step.resource, step.time_s, step.periods as f64]
                .link(Detail::Resource(step.resource.to_string()))
        });
        let caption = "Each train lets the next go only after this time, counted between their shifts. The times over the periods give the minimum cycle time.";
        Page::of(Table::new("Critical circuit", &["train", "holds up", "at", "time", "periods"], rows)).caption(caption)
    }
}
