//! Pictures of blocking-time stairways, and the stacking of trains one by one.

use super::stored::CompressionView;
use crate::ids::with_ids;
use crate::page::panels::Page;
use crate::page::plot::{Axis, Plot, Scale, Shape, Tone};
use crate::page::table::{Cell, Detail, Table, row};
use crate::railway::blocking::Block;
use crate::railway::ids::TrainId;
use crate::railway::time::Seconds;
use crate::words::count;

/// With more blocks than this, a picture shows only the trains that it is about.
const MOST_BLOCKS: usize = 100_000;

impl CompressionView {
    pub(super) fn blocks_of(&self, train: TrainId) -> impl Iterator<Item = &Block> {
        self.by_train[train].iter().map(|&at| &self.blocking.blocks[at as usize])
    }

    fn empty_picture(&self, title: String, original: bool) -> Plot {
        let mut names: Vec<(f64, String)> =
            self.blocking.resources.iter().zip(&self.rows).map(|(name, &row)| (row as f64, name.into())).collect();
        names.sort_by(|a, b| a.0.total_cmp(&b.0));
        let blocks = || self.blocking.blocks.iter();
        let times =
            blocks().map(|block| block.start).min().zip(blocks().map(|block| block.end).max()).filter(|_| original);
        let (start, end) = times.unwrap_or((Seconds::ZERO, self.summary.occupation_s));
        Plot::new(title, Axis::clock(start, end), Axis::new(-0.5, names.len() as f64 - 0.5, Scale::Named(names)))
    }

    fn draw(&self, plot: &mut Plot, block: &Block, original: bool, tone: Tone) {
        let row = self.rows[block.resource] as f64;
        let shift = if original { Seconds::ZERO } else { self.trains[block.train].shift_s };
        plot.add(
            tone,
            Shape::Box(((block.start + shift).as_f64(), row - 0.3), ((block.end + shift).as_f64(), row + 0.3)),
        );
    }

    pub(super) fn stacking_page(&self, step: usize) -> Page {
        let mut stacked = vec![0; self.trains.len()];
        let mut parts = vec![0; self.trains.len()];
        let ids = self.parts.iter().filter_map(|part| Some((self.blocking.trains.find::<TrainId>(&part.train)?, part)));
        for (train, _) in ids.clone() {
            parts[train] += 1;
        }
        for (train, part) in ids.clone().take(step) {
            stacked[train] += part.blocks as usize;
        }
        let latest = step.checked_sub(1).and_then(|at| ids.clone().nth(at));
        let mut plot = self.empty_picture(format!("Stack {step} of {}", self.parts.len()), false);
        let mut contour: Vec<Option<(Seconds, TrainId)>> = vec![None; self.rows.len()];
        for (train, &blocks) in with_ids::<TrainId, _>(&stacked) {
            let first_new = latest
                .filter(|(last, _)| *last == train)
                .map_or(usize::MAX, |(_, part)| blocks.saturating_sub(part.blocks as usize));
            for (at, block) in self.blocks_of(train).take(blocks).enumerate() {
                let top = &mut contour[self.rows[block.resource]];
                *top = (*top).max(Some((block.end + self.trains[train].shift_s, train)));
                if at >= first_new || self.blocking.blocks.len() <= MOST_BLOCKS {
                    self.draw(&mut plot, block, false, if at >= first_new { Tone::Strong } else { Tone::Faint });
                }
            }
        }
        let edge = |(row, top): (usize, &Option<(Seconds, TrainId)>)| {
            [-0.5, 0.5].map(|side| (top.map_or(0.0, |top| top.0.as_f64()), row as f64 + side))
        };
        plot.add(Tone::Accent, Shape::Line(contour.iter().enumerate().flat_map(edge).collect()));
        plot.legend = vec![(Tone::Strong, "just stacked"), (Tone::Accent, "contour")];
        let mut tops = std::collections::BTreeMap::<TrainId, (u32, Seconds)>::new();
        for &(end, train) in contour.iter().flatten() {
            let top = tops.entry(train).or_default();
            *top = (top.0 + 1, top.1.max(end));
        }
        let mut tops: Vec<_> = tops.into_iter().collect();
        tops.sort_by_key(|(_, (_, end))| -*end);
        let caption = latest.map_or("Nothing is stacked yet.".into(), |(train, part)| {
            let split = self.trains[train]
                .order_loop
                .filter(|_| parts[train] > 1)
                .map(|own| format!(", part {} of {} in order loop {own}", part.part, parts[train]));
            let height = tops.first().map(|(_, (_, end))| *end).unwrap_or_default();
            format!(
                "Stacked {}{}: {}. The contour reaches {height}.",
                part.train,
                split.unwrap_or_default(),
                count(part.blocks, "block")
            )
        });
        let rows = tops.into_iter().map(|(train, (resources, end))| {
            row![&self.trains[train].train, resources, Cell::clock(end)]
                .link(Detail::Train(self.trains[train].train.to_string()))
        });
        Page::of(Table::new("On top so far", &["train", "on", "contour"], rows)).beside(plot).caption(caption)
    }
}
