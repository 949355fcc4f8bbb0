//! A sidings run.

mod brief;

use super::options::SidingsOptions;
use super::results::{Journey, Ranked, RouteCall, Summary};
use super::variants::Variants;
use crate::error::Result;
use crate::ids::Name;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::look::Look;
use crate::page::panels::{Page, Panel};
use crate::page::plot::{Shape, Tone};
use crate::page::table::{Cell, Row, Table, row};
use crate::page::train_graph::TrainGraph;
use crate::railway::Railway;
use crate::railway::ids::NodeId;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use crate::tables::results::Results;
use crate::words::{count, decimal};
use rustc_hash::FxHashMap;
use serde_json::json;
use std::sync::Arc;

pub fn answer(results: &Results) -> Result<Answer> {
    let summary = results.first::<Summary>()?;
    let variants = results.all::<Ranked>()?;
    let by_name = |figure: fn(&Ranked) -> Option<f64>, all: bool| -> serde_json::Map<_, _> {
        variants
            .iter()
            .filter(|own| all || !own.proven)
            .map(|own| (own.variant.to_string(), json!(figure(own))))
            .collect()
    };
    let figures = json!({
        "variants": by_name(|own| own.weighted_minutes, true),
        "best": summary.as_ref().map(|own| &own.best),
        "saved_minutes": summary.as_ref().map(|own| own.saved_minutes),
        "proven": summary.as_ref().map(|own| own.proven),
        "unproven_bounds": by_name(|own| own.bound, false),
    });
    let text =
        variants.first().and_then(|best| Some(format!("{}, {} min", best.variant, decimal(best.weighted_minutes?, 2))));
    let main = variants
        .first()
        .and_then(|best| best.weighted_minutes)
        .map(|minutes| Figure::to_lower("weighted minutes of waiting", minutes));
    Ok(Answer { text: text.unwrap_or_default(), figures, main })
}

pub struct SidingsView {
    ways_to_build: Variants,
    summary: Summary,
    /// The best first.
    variants: Arc<Vec<Ranked>>,
    journeys: Arc<FxHashMap<Name, Vec<Journey>>>,
    calls: FxHashMap<Name, Vec<RouteCall>>,
    brief: Brief,
}

fn minutes(own: &Ranked) -> Cell {
    match (own.weighted_minutes, own.proven) {
        (Some(minutes), true) => minutes.into(),
        (Some(minutes), false) => {
            Cell::Number(format!("{}–{}?", decimal(own.bound.unwrap_or(0.0), 2), decimal(minutes, 2)), minutes)
        }
        (None, true) => "impossible".into(),
        (None, false) => "not found".into(),
    }
}

impl SidingsView {
    pub fn new(railway: &Railway, options: &SidingsOptions, results: &Results) -> Result<Self> {
        let journeys = results
            .all::<Journey>()?
            .chunk_by(|a, b| a.variant == b.variant)
            .map(|own| (own[0].variant.clone(), own.to_vec()))
            .collect();
        let calls = results
            .all::<RouteCall>()?
            .chunk_by(|a, b| a.variant == b.variant)
            .map(|own| (own[0].variant.clone(), own.to_vec()))
            .collect();
        let ways_to_build = Variants::new(railway, options)?;
        let summary = results.first()?.unwrap_or_default();
        let variants = results.all()?;
        let brief = brief::of(&ways_to_build, &summary, &variants, &calls);
        Ok(Self { ways_to_build, summary, brief, variants: Arc::new(variants), journeys: Arc::new(journeys), calls })
    }

    fn ranking(&self) -> Table {
        let routes = self
            .journeys
            .values()
            .next()
            .into_iter()
            .flatten()
            .map(|own| format!("{} {}", own.route, decimal(own.minimum_s.as_minutes(), 1)));
        let priced = self.variants.iter().any(|own| own.cost.is_some() && own.changes > 0);
        let columns: Vec<String> = ["variant", "weighted min"]
            .into_iter()
            .chain(priced.then_some("cost"))
            .map(String::from)
            .chain(routes)
            .collect();
        let variants = self.variants.clone();
        let journeys = self.journeys.clone();
        Table::lazy(
            "Variants, with each route's minimum journey and the minutes over it",
            &columns,
            variants.len(),
            move |at| {
                let own = &variants[at];
                let over = journeys
                    .get(&own.variant)
                    .into_iter()
                    .flatten()
                    .map(|journey| (journey.journey_s - journey.minimum_s).as_minutes());
                let cells = [(&own.variant).into(), minutes(own)]
                    .into_iter()
                    .chain(priced.then(|| own.cost.into()))
                    .chain(over.map(|over| Cell::Number(format!("+{}", decimal(over, 1)), over)));
                Row { cells: cells.collect(), ..Row::default() }.key(&own.variant).strong(own.changes == 0)
            },
        )
    }

    /// The longest routes first, because they show the most.
    fn lines(&self) -> Vec<&Route> {
        let mut routes: Vec<_> = self.ways_to_build.routes().map(|(_, route, _)| route).collect();
        routes.sort_by_key(|route| std::cmp::Reverse(route.stops.len()));
        routes
    }

    fn graph(&self, variant: &Ranked, line: usize) -> Panel {
        let Some((calls, changes)) =
            self.calls.get(&variant.variant).zip(self.ways_to_build.parse(&variant.variant).ok())
        else {
            return Panel::text(&variant.variant, variant.reason.iter().cloned().collect());
        };
        let network = self.ways_to_build.network(&changes);
        let trains = self.ways_to_build.timetable(calls).trains;
        let cycle = self.ways_to_build.cycle;
        let line = self.lines()[line];
        let title = format!("{}: {} along {}", variant.variant, minutes(variant).text(), line.name);
        let mut graph = TrainGraph::new(
            title,
            &network,
            line.stops.iter().map(|stop| stop.node),
            (Seconds::ZERO, cycle),
            Some(cycle),
            trains.iter().find(|train| train.route.as_ref() == Some(&line.name)),
        );
        for train in &trains {
            graph.add(train, Tone::Faint);
        }
        // Two trains cross at a loop if they come from different sides and one arrives before the other has left.
        let stays = trains.iter().flat_map(|train| train.calls.windows(2).map(|pair| (pair[0].node, pair[1])));
        let stays: Vec<_> = stays
            .filter(|(_, call)| {
                graph.distance_of(call.node).is_some()
                    && network.nodes[call.node].links.iter().any(|&link| network.links[link].is_single())
            })
            .collect();
        let crosses = |(from, call): &&(NodeId, Call)| {
            stays.iter().any(|(side, other)| {
                other.node == call.node && side != from && (call.arrival - other.arrival).modulo(cycle) <= other.dwell()
            })
        };
        let place = |(_, call): &(NodeId, Call)| Some((call.arrival.modulo(cycle), graph.distance_of(call.node)?));
        let crossings: Vec<(Seconds, f64)> = stays.iter().filter(crosses).filter_map(place).collect();
        let mut plot = graph.finish();
        for (time, km) in crossings {
            for lap in 0..=plot.x.end as i64 / cycle.0 {
                plot.add(Tone::Accent, Shape::Symbol(((time + cycle * lap).as_f64(), km), '×'));
            }
        }
        plot.first_look = Look::Whole;
        plot.key = "│ single ◊ loop ║ double × trains cross";
        plot.into()
    }
}

impl Document for SidingsView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn headline(&self) -> String {
        let Some((best, minutes)) = self.variants.first().and_then(|best| Some((best, best.weighted_minutes?))) else {
            return "no timetable".into();
        };
        let proof = if self.summary.proven { "proven" } else { "unproven" };
        let left = decimal(minutes, 2);
        let siding = self
            .variants
            .iter()
            .find(|own| own.changes == 1 && own.variant.starts_with("siding:") && own.variant != best.variant);
        let siding = siding
            .and_then(|own| Some(format!(" · best loop {} leaves {}", own.variant, decimal(own.weighted_minutes?, 2))))
            .unwrap_or_default();
        match self.summary.saved_minutes {
            _ if self.variants.len() == 1 => format!("{} has {left} weighted extra minutes · {proof}", best.variant),
            _ if best.changes == 0 => format!(
                "none of {} saves anything: the base has {left} weighted extra minutes · {proof}",
                count(self.variants.len() - 1, "variant")
            ),
            Some(saved) => format!(
                "{} saves {} of {} weighted minutes{siding} · {proof}",
                best.variant,
                decimal(saved, 2),
                decimal(saved + minutes, 2)
            ),
            None => format!(
                "{}; {} has one with {left} weighted extra minutes{siding} · {proof}",
                if self.summary.proven { "the base has no timetable" } else { "no timetable was found for the base" },
                best.variant
            ),
        }
    }

    fn tabs(&self) -> Vec<String> {
        vec!["Variants".into(), "Timetables".into()]
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        (tab == 0).then(|| Steps { noun: "route", first: 0, last: self.lines().len() - 1, start: 0 })
    }

    fn hint(&self, _tab: usize) -> Option<&'static str> {
        Some("o today's  m make scenario")
    }

    fn page(&self, focus: &Focus) -> Page {
        let Some(chosen) =
            self.variants.iter().find(|own| Some(&*own.variant) == focus.chosen.as_deref()).or(self.variants.first())
        else {
            return Page::default();
        };
        if focus.tab == 1 {
            let calls =
                self.calls.get(&chosen.variant).into_iter().flatten().map(|call| {
                    row![&call.route, &call.node, Cell::clock(call.arrival_s), Cell::clock(call.departure_s)]
                });
            let variants = Table::new(
                "Variant",
                &["variant", "min"],
                self.variants.iter().take(500).map(|own| row![&own.variant, minutes(own)].key(&own.variant)),
            );
            return Page::of(variants).beside(Table::new(
                format!("Timetable of {}", chosen.variant),
                &["route", "node", "arrival", "departure"],
                calls,
            ));
        }
        let line = self.steps(0).map_or(0, |steps| steps.at(focus));
        let base = self.variants.iter().find(|own| own.changes == 0 && focus.alternative);
        Page::of(self.ranking()).below(self.graph(base.unwrap_or(chosen), line))
    }

    fn measures(&self) -> Vec<Measures> {
        let best = self.variants.first();
        let totals = [
            ("best", self.summary.best.as_ref().into()),
            ("its weighted minutes", best.map(minutes).into()),
            ("minutes saved", Cell::from(self.summary.saved_minutes)),
        ];
        let journeys = best
            .and_then(|best| self.journeys.get(&best.variant))
            .into_iter()
            .flatten()
            .map(|own| (&own.route, own.journey_s.into()));
        vec![
            Measures::new("Answer", "figure", totals),
            Measures::new("Weighted minutes", "variant", self.variants.iter().map(|own| (&own.variant, minutes(own)))),
            Measures::new("Best's journeys", "route", journeys),
        ]
    }
}
