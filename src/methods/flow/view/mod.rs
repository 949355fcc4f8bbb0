//! A flow run.

mod brief;

use super::case::FlowCase;
use super::options::FlowOptions;
use super::results::{Arc, DirectArc, Iteration, IterationTrains, Journey, Load, PathRow, Summary, SweepPoint, Trains};
use crate::RunOptions;
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::map::{Map, Subject};
use crate::page::panels::{Page, Panel};
use crate::page::plot::{Plot, Tone};
use crate::page::table::{Cell, Table, row};
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::tables::results::Results;
use crate::words::{decimal, percent};
use rustc_hash::FxHashMap;
use serde_json::json;

const TABS: [&str; 7] = ["Corridors", "Bottlenecks", "Iterations", "Dwell", "Journeys", "Sections", "Map"];

/// The models that have bottlenecks.
const LOADED: [&str; 4] = ["lower", "estimate", "upper", "direct"];

fn figure(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| format!("{value:.1}"))
}

fn trains(value: Option<f64>) -> Cell {
    value.map(|value| Cell::decimals(value, 1)).into()
}

impl Summary {
    /// The trains with their delays: solved directly, or else estimated.
    fn expected(&self) -> Option<f64> {
        self.direct.or(self.estimate)
    }

    fn expected_delayed_share(&self) -> Option<f64> {
        self.direct_delayed_share.or(self.delayed_share)
    }

    /// The model that the answer is from.
    fn leading_model(&self) -> &'static str {
        match (self.direct, self.estimate) {
            (Some(_), _) => "direct",
            (None, Some(_)) => "estimate",
            (None, None) => "upper",
        }
    }
}

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let own = summary.as_ref();
    let figures = json!({
        "lower": own.map(|own| own.lower), "estimate": own.map(|own| own.estimate), "upper": own.map(|own| own.upper),
        "platoon": own.map(|own| own.platoon), "iterations": own.map(|own| own.iterations), "converged": own.map(|own| own.converged),
        "residual": own.map(|own| own.residual), "delayed_share": own.map(|own| own.delayed_share),
        "direct": own.map(|own| own.direct), "direct_residual": own.map(|own| own.direct_residual),
        "direct_delayed_share": own.map(|own| own.direct_delayed_share),
    });
    Ok(Answer {
        text: own.map(|own| [own.lower, own.expected(), Some(own.upper)].map(figure).join(" / ")).unwrap_or_default(),
        figures,
        main: own.and_then(Summary::expected).map(|estimate| Figure::to_raise("estimated trains", estimate)),
    })
}

pub struct FlowView {
    case: FlowCase,
    summary: Summary,
    /// By model, then by stream.
    trains: FxHashMap<String, Vec<Trains>>,
    loads: Vec<Load>,
    arcs: Vec<Arc>,
    paths: Vec<PathRow>,
    journeys: Vec<Journey>,
    iterations: Vec<Iteration>,
    iteration_trains: Vec<IterationTrains>,
    sweep: Vec<SweepPoint>,
    map: Map,
    brief: Brief,
}

impl FlowView {
    pub fn new(railway: &Railway, options: &FlowOptions, results: &Results) -> Result<Self> {
        let mut trains = FxHashMap::<String, Vec<Trains>>::default();
        for row in results.all::<Trains>()? {
            trains.entry(row.model.to_string()).or_default().push(row);
        }
        let mut loads: Vec<Load> = results.all()?;
        loads.sort_by(|a, b| b.price.total_cmp(&a.price).then(b.load.total_cmp(&a.load)));
        let case = FlowCase::new(railway, options, &RunOptions::default().control())?;
        let summary: Summary = results.first()?.unwrap_or_default();
        let as_arc =
            |DirectArc { from_node, to_node, trains, delayed_share }| Arc { from_node, to_node, trains, delayed_share };
        let arcs = match summary.direct {
            Some(_) => results.all()?.into_iter().map(as_arc).collect(),
            None => results.all()?,
        };
        Ok(Self {
            brief: brief::of(&case, &summary, &loads),
            case,
            summary,
            arcs,
            paths: results.all()?,
            journeys: results.all()?,
            iterations: results.all()?,
            iteration_trains: results.all()?,
            sweep: results.all()?,
            map: Map::default(),
            trains,
            loads,
        })
    }

    fn sum(&self, model: &str, streams: &[usize], of: impl Fn(&Trains) -> f64) -> Option<f64> {
        streams.iter().map(|&at| self.trains.get(model)?.get(at).map(&of)).sum()
    }

    fn corridors(&self) -> Page {
        let mut rows = Vec::new();
        for corridor in &self.case.corridors {
            let all: Vec<usize> = corridor.streams.clone().collect();
            let types = all
                .iter()
                .map(|&at| &self.case.streams[at])
                .take_while(|stream| stream.path == self.case.streams[all[0]].path);
            let used = self
                .sum(self.summary.leading_model(), &all, |row| row.trains)
                .filter(|&total| total > 0.0 && corridor.min_trains > 0.0);
            for (nth, name) in types.map(|stream| &stream.train_type).enumerate() {
                let own: Vec<usize> =
                    all.iter().copied().filter(|&at| self.case.streams[at].train_type == *name).collect();
                let [lower, estimate, direct, upper, platoon] = ["lower", "estimate", "direct", "upper", "platoon"]
                    .map(|model| self.sum(model, &own, |row| row.trains));
                let delayed = self
                    .sum(self.summary.leading_model(), &own, |row| row.trains * row.delayed_share.unwrap_or(0.0))
                    .zip(direct.or(estimate).filter(|&total| total > 1e-6));
                let used = used.filter(|_| nth == 0).map(|total| Cell::share(corridor.min_trains / total));
                rows.push(row![
                    &corridor.name,
                    name,
                    trains(lower),
                    trains(estimate),
                    trains(direct),
                    trains(upper),
                    trains(platoon),
                    delayed.map(|(part, all)| Cell::share(part / all)),
                    used
                ]);
            }
        }
        let capacity = self.summary.expected().unwrap_or(self.summary.upper).max(1e-9);
        let delayed = self
            .summary
            .expected_delayed_share()
            .map(|share| format!(" {} of the trains are delayed.", percent(share)))
            .unwrap_or_default();
        let caption = format!(
            "The minimum traffic uses {} of the {} model's trains.{delayed} These figures ignore headway, so they do not bound saturation.",
            percent(self.summary.minimum / capacity),
            self.summary.leading_model()
        );
        Page::of(Table::new(
            "Trains by corridor and type",
            &["corridor", "type", "lower", "estimate", "direct", "upper", "platoon", "delayed", "use"],
            rows,
        ))
        .caption(caption)
    }

    fn bottlenecks(&self, model: &str) -> Page {
        let rows = self.loads.iter().filter(|own| &*own.model == model).map(|own| {
            row![
                &own.kind,
                &own.resource,
                Cell::load(own.load),
                (own.price > 1e-9).then(|| Cell::decimals(own.price, 3))
            ]
        });
        let caption = "The shadow price is the trains gained by a minute more, until another resource binds. Resources that bind together share the gain.";
        Page::of(Table::new(format!("Load in the {model} model"), &["kind", "resource", "load", "shadow price"], rows))
            .caption(caption)
    }

    fn iteration(&self, at: usize) -> Page {
        let Some(own) = self.iterations.get(at) else {
            return Page::of(Panel::text("", vec!["The estimate has no iterations.".into()]));
        };
        let rows = self
            .iteration_trains
            .iter()
            .filter(|row| row.iteration == own.iteration)
            .map(|row| row![&row.corridor, trains(Some(row.trains))]);
        let series = |value: fn(&Iteration) -> f64| {
            self.iterations.iter().map(|own| (f64::from(own.iteration), value(own))).collect()
        };
        let mut chart = Plot::chart(
            "Trains by iteration",
            false,
            vec![
                (Tone::Faint, "solved", series(|own| own.solved)),
                (Tone::Accent, "averaged", series(|own| own.averaged)),
            ],
        );
        chart.add_cursor((f64::from(own.iteration), own.averaged));
        let caption = format!(
            "{} trains. The relative change is {}, and the fixed-point residual {}.",
            figure(Some(own.averaged)),
            decimal(own.change, 5),
            decimal(own.residual, 5)
        );
        Page::of(Table::new(
            format!("Iteration {} of {}", own.iteration, self.iterations.len()),
            &["corridor", "trains"],
            rows,
        ))
        .beside(chart)
        .caption(caption)
    }

    fn dwell(&self) -> Page {
        let series = |value: fn(&SweepPoint) -> Option<f64>| {
            self.sweep.iter().filter_map(|own| Some((own.dwell_change * 100.0, value(own)?))).collect()
        };
        let lines = vec![
            (Tone::Plain, "upper", series(|own| own.upper)),
            (Tone::Accent, "direct", series(|own| own.direct)),
            (Tone::Strong, "estimate", series(|own| own.estimate)),
            (Tone::Faint, "lower", series(|own| own.lower)),
        ];
        let rows = self.sweep.iter().map(|own| {
            row![
                Cell::share(own.dwell_change),
                trains(own.direct),
                trains(own.estimate),
                own.delayed_share.map(Cell::share)
            ]
        });
        Page::of(Table::new("Dwell sweep", &["dwell", "direct", "estimate", "delayed"], rows)).beside(Plot::chart(
            "Trains by change of dwell, %",
            false,
            lines,
        ))
    }

    fn map(&self) -> Page {
        let network = &self.case.network;
        let model = self.summary.leading_model();
        let loads: FxHashMap<&str, f64> = self
            .loads
            .iter()
            .filter(|own| &*own.model == model && &*own.kind == "section")
            .map(|own| (own.resource.as_str(), own.load))
            .collect();
        let limit = brief::tightest(&self.summary, &self.loads).and_then(|load| brief::ends_of(network, load));
        let name = |link: LinkId| {
            network.links[link].stretch.map_or_else(|| network.arc_name(link), |stretch| network.stretch_name(stretch))
        };
        Page::of(self.map.of_loads(
            &format!("Load in the {model} model"),
            network,
            &Subject { limit, ..Subject::default() },
            |link| loads.get(name(link).as_str()).copied(),
        ))
    }
}

impl Document for FlowView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn report_tabs(&self) -> Vec<usize> {
        let tabs = self.tabs();
        ["Map", "Corridors", "Bottlenecks", "Dwell", "Journeys"]
            .into_iter()
            .filter_map(|name| tabs.iter().position(|own| own == name))
            .collect()
    }

    fn headline(&self) -> String {
        let own = &self.summary;
        let name = if own.direct.is_some() { "direct" } else { "estimate" };
        let unsettled = match own.estimate.and(own.residual) {
            Some(_) if own.direct.is_some() => String::new(),
            Some(_) if !own.converged => " (not converged)".into(),
            Some(residual) if residual > 0.02 => format!(" (residual {:.0} %)", residual * 100.0),
            _ => String::new(),
        };
        let [lower, expected, upper, platoon] = [own.lower, own.expected(), Some(own.upper), own.platoon].map(figure);
        format!(
            "lower {lower} · {name} {expected}{unsettled} · upper {upper} trains in {} h · in platoons {platoon}",
            decimal(self.case.minutes / 60.0, 2)
        )
    }

    fn tabs(&self) -> Vec<String> {
        TABS.into_iter().filter(|&name| name != "Dwell" || !self.sweep.is_empty()).map(String::from).collect()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        vec![0, 1]
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        let last = self.iterations.len().max(1);
        match tab {
            1 => Some(Steps {
                noun: "model",
                first: 0,
                last: LOADED.len() - 1,
                start: LOADED.iter().position(|&model| model == self.summary.leading_model()).unwrap_or(0),
            }),
            2 => Some(Steps { noun: "iteration", first: 1, last, start: last }),
            _ => None,
        }
    }

    fn page(&self, focus: &Focus) -> Page {
        let step = self.steps(focus.tab).map_or(0, |steps| steps.at(focus));
        match self.tabs()[focus.tab].as_str() {
            "Corridors" => self.corridors(),
            "Bottlenecks" => self.bottlenecks(LOADED[step]),
            "Iterations" => self.iteration(step - 1),
            "Dwell" => self.dwell(),
            "Journeys" => {
                let rows = self.journeys.iter().zip(&self.case.streams).map(|(own, stream)| {
                    let path = self.paths.get(stream.path);
                    let minutes = |seconds: f64| Cell::decimals(seconds / 60.0, 1);
                    row![
                        &own.corridor,
                        own.path,
                        &own.train_type,
                        path.and_then(|path| path.km),
                        minutes(own.journey_s),
                        minutes(own.worst_journey_s),
                        path.map(|path| path.nodes.replace('|', ", "))
                    ]
                });
                Page::of(Table::new(
                    "Journey times in minutes",
                    &["corridor", "path", "type", "km", "no waits", "worst waits", "nodes"],
                    rows,
                ))
            }
            "Sections" => {
                let mut arcs: Vec<&Arc> = self.arcs.iter().collect();
                arcs.sort_by(|a, b| (b.trains * b.delayed_share).total_cmp(&(a.trains * a.delayed_share)));
                let rows = arcs.into_iter().map(|own| {
                    row![
                        format!("{}→{}", own.from_node, own.to_node),
                        trains(Some(own.trains)),
                        trains(Some(own.trains * own.delayed_share)),
                        Cell::load(own.delayed_share)
                    ]
                });
                Page::of(Table::new(
                    format!("Delayed trains in the {} model", self.summary.leading_model()),
                    &["section", "trains", "delayed", "share"],
                    rows,
                ))
            }
            _ => self.map(),
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let own = &self.summary;
        let model = self.summary.leading_model();
        let totals = [
            ("lower", trains(own.lower)),
            ("estimate", trains(own.estimate)),
            ("direct", trains(own.direct)),
            ("upper", trains(Some(own.upper))),
            ("platoon", trains(own.platoon)),
            ("delayed", own.expected_delayed_share().map(Cell::share).into()),
        ];
        let corridors = self.case.corridors.iter().map(|corridor| {
            (&corridor.name, trains(self.sum(model, &corridor.streams.clone().collect::<Vec<_>>(), |row| row.trains)))
        });
        let loads = self
            .loads
            .iter()
            .filter(|load| &*load.model == model)
            .map(|load| (format!("{} {}", load.kind, load.resource), Cell::share(load.load)));
        vec![
            Measures::new("Answer", "figure", totals),
            Measures::new("Trains", "corridor", corridors),
            Measures::new("Loads", "resource", loads),
        ]
    }
}
