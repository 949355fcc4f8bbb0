//! One train's critical path: a list of who waits for whom, and the stairways of only those trains.

use super::stored::CompressionView;
use crate::ids::Name;
use crate::methods::compression::results::Contact;
use crate::page::document::Focus;
use crate::page::panels::Page;
use crate::page::plot::{Axis, Plot, Scale, Shape, Tone};
use crate::page::table::{Cell, Detail, Table, row};
use crate::railway::blocking::Block;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use std::collections::BTreeSet;

/// The picture shows so many steps round the chosen one.
const STEPS_SHOWN: usize = 3;
const MOST_ROWS: usize = 4;

impl CompressionView {
    pub(super) fn path_page(&self, top: TrainId, focus: &Focus) -> Page {
        let path = self.critical_path(top);
        let time_of = |contact: &Contact| {
            let shift = self.blocking.trains.find::<TrainId>(&contact.train).map(|train| self.trains[train].shift_s);
            contact.time_s - shift.filter(|_| focus.alternative).unwrap_or_default()
        };
        let rows = path.iter().enumerate().map(|(step, contact)| {
            let leaves = contact.rests_on.as_deref().unwrap_or("(the start)");
            let row = row![Cell::clock(time_of(contact)), leaves, &contact.resource, &contact.train];
            row.key(step).link(Detail::Resource(contact.resource.to_string()))
        });
        let title = format!("Critical path of {}, which ends at {}", self.trains[top].train, self.end_of(top).clock());
        let page = Page::of(Table::new(title, &["time", "once this train", "has left", "may enter"], rows));
        let chosen = focus.chosen.as_ref().and_then(|step| step.parse::<usize>().ok()).unwrap_or(0);
        let page = match path.get(chosen).and_then(|contact| contact.rule.as_ref()) {
            Some(rule) => page.caption(format!("Step {}: {rule}.", chosen + 1)),
            None => page,
        };
        let first = chosen.saturating_sub(STEPS_SHOWN / 2).min(path.len().saturating_sub(STEPS_SHOWN));
        let shown = &path[first..path.len().min(first + STEPS_SHOWN)];
        page.beside(self.path_picture(shown, path.get(chosen).copied(), focus.alternative))
    }

    fn path_picture(&self, steps: &[&Contact], chosen: Option<&Contact>, original: bool) -> Plot {
        let names = &self.blocking;
        let shift = |block: &Block| if original { Seconds::ZERO } else { self.trains[block.train].shift_s };
        let blocks_at = |train: &Name, resource: &Name| {
            let resource = names.resources.find::<ResourceId>(resource);
            let own = names.trains.find::<TrainId>(train).into_iter().flat_map(|train| self.blocks_of(train));
            own.filter(move |block| Some(block.resource) == resource)
        };
        let mut touching = Vec::<(&Block, bool)>::new();
        for &step in steps {
            let is_chosen = chosen.is_some_and(|chosen| std::ptr::eq(chosen, step));
            let off = |block: &&Block, edge: Seconds| (edge + self.trains[block.train].shift_s - step.time_s).0.abs();
            let before = step
                .rests_on
                .iter()
                .flat_map(|train| blocks_at(train, &step.resource))
                .min_by_key(|block| off(block, block.end));
            let after = blocks_at(&step.train, &step.resource).min_by_key(|block| off(block, block.start));
            touching.extend(before.into_iter().chain(after).map(|block| (block, is_chosen)));
        }
        let start = touching.iter().map(|(block, _)| block.start + shift(block)).min().unwrap_or_default();
        let end = touching.iter().map(|(block, _)| block.end + shift(block)).max().unwrap_or_default();
        let trains: BTreeSet<TrainId> = touching.iter().map(|(block, _)| block.train).collect();
        let in_view = |block: &&Block| block.start + shift(block) <= end && block.end + shift(block) >= start;
        let blocks: Vec<&Block> = trains.iter().flat_map(|&train| self.blocks_of(train)).filter(in_view).collect();
        let mut resources: Vec<ResourceId> = Vec::new();
        for block in touching.iter().map(|(block, _)| block).chain(&blocks) {
            if resources.len() < MOST_ROWS && !resources.contains(&block.resource) {
                resources.push(block.resource);
            }
        }
        resources.sort_by_key(|&resource| self.rows[resource]);
        let rows = resources
            .iter()
            .zip(0..)
            .map(|(&resource, row)| (f64::from(row), names.resources.list[resource].to_string()));
        let y = Axis::new(-0.5, resources.len() as f64 - 0.5, Scale::Named(rows.collect()));
        let margin = Seconds((end - start).0 / 8);
        let title = format!("{} stairways of these trains", if original { "Original" } else { "Compressed" });
        let mut plot = Plot::new(title, Axis::clock(start, end + margin), y);
        let row_of = |block: &Block| resources.iter().position(|&own| own == block.resource).map(|row| row as f64);
        for block in blocks {
            let Some(row) = row_of(block) else { continue };
            let tone = match touching
                .iter()
                .filter(|(own, _)| std::ptr::eq(*own, block))
                .map(|&(_, is_chosen)| is_chosen)
                .max()
            {
                Some(true) => Tone::Strong,
                Some(false) => Tone::Accent,
                None => Tone::Faint,
            };
            let [from, to] = [block.start, block.end].map(|time| (time + shift(block)).as_f64());
            plot.add(tone, Shape::Box((from, row - 0.25), (to, row + 0.25)));
        }
        touching.sort_by_key(|&(_, is_chosen)| !is_chosen);
        let mut named = BTreeSet::new();
        for (block, _) in touching.into_iter().filter(|(block, _)| named.insert(block.train)) {
            let point = ((block.start + shift(block)).as_f64(), row_of(block).unwrap_or(0.0));
            plot.add(Tone::Plain, Shape::Tag(point, self.trains[block.train].train.to_string()));
        }
        plot.legend = vec![(Tone::Strong, "this step"), (Tone::Accent, "other steps"), (Tone::Faint, "same trains")];
        plot
    }
}
