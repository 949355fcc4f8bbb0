//! What each iteration's trains cost in punctuality.

use super::stored::SaturationView;
use crate::methods::saturation::results::Punctuality;
use crate::page::brief::Limit;
use crate::page::panels::Page;
use crate::page::plot::{Plot, Tone};
use crate::page::table::{Cell, Table, row};
use crate::words::{count, decimal, percent};

fn points(share: f64) -> String {
    decimal(100.0 * share, 2)
}

impl SaturationView {
    fn punctuality(&self) -> Vec<&Punctuality> {
        self.changes.iter().filter_map(|change| change.punctuality.as_ref()).collect()
    }

    pub(super) fn loss_in_words(&self) -> Option<String> {
        let steps = self.punctuality();
        let (first, last) = (steps.first()?, steps.last()?);
        let more =
            if self.summary.as_ref().is_some_and(|summary| summary.optimal) { "" } else { " Better paths may exist." };
        Some(format!(
            "The scheduled trains go from {} to {} punctual, a loss of {} ± {} points on fresh days.{more}",
            percent(first.scheduled_punctuality),
            percent(last.scheduled_punctuality),
            points(last.loss),
            points(last.loss_margin)
        ))
    }

    /// If some route was dropped for it.
    pub(super) fn punctuality_limit(&self) -> Option<Limit> {
        let limit = self.study.options.punctuality_loss?;
        let mut reasons = self.routes.iter().filter_map(|route| route.dropped.as_ref()?.reason.as_ref());
        reasons
            .any(|reason| reason.contains("points of punctuality"))
            .then(|| Limit::at("punctuality", &format!(", which may fall by {} points", points(limit))))
    }

    pub(super) fn punctuality_page(&self, iteration: u32) -> Page {
        let steps = self.punctuality();
        let Some((first, own)) = steps.first().zip(steps.get(iteration as usize)) else { return Page::default() };
        let point = |own: &Punctuality| (f64::from(own.extra), 100.0 * own.scheduled_punctuality);
        let least =
            100.0 * (first.scheduled_punctuality - self.study.options.punctuality_loss.unwrap_or_default()).max(0.0);
        let most_extra = f64::from(steps[steps.len() - 1].extra.max(1));
        let lines = vec![
            (Tone::High, "limit", vec![(0.0, least), (most_extra, least)]),
            (Tone::Accent, "scheduled trains", steps.iter().map(|own| point(own)).collect()),
        ];
        let mut plot = Plot::chart("Punctuality in %, against extra trains", false, lines);
        plot.add_cursor(point(own));
        let before = |at: u32| steps[at.saturating_sub(1) as usize];
        let caption = match own.extra.saturating_sub(before(iteration).extra) {
            _ if iteration == 0 => {
                format!("With no extra trains, {} are punctual.", percent(own.scheduled_punctuality))
            }
            0 => format!("Iteration {iteration} added no train."),
            added => format!(
                "Iteration {iteration} added {}, at a cost of {} points.",
                count(added, "train"),
                points(own.loss - before(iteration).loss)
            ),
        };
        let rows = steps.iter().zip(0..).map(|(own, at)| {
            let [loss, cost] = [own.loss, own.loss - before(at).loss].map(|share| Cell::decimals(100.0 * share, 2));
            row![at, own.extra, Cell::share(own.scheduled_punctuality), loss, cost].strong(at == iteration)
        });
        Page::of(plot)
            .beside(Table::new("Points lost", &["iteration", "extra", "punctual", "in all", "by it"], rows))
            .caption(caption)
    }
}
