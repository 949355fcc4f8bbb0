//! A fundamental diagram run.

mod brief;

use super::options::MfdOptions;
use super::results::{CircuitStep, CurvePoint, Entry, LineState, Scenario, Summary};
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::panels::Page;
use crate::page::plot::{Axis, Plot, Scale, Shape, Tone};
use crate::page::table::{Cell, Detail, Table, row};
use crate::railway::Railway;
use crate::railway::lines::Lines;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::words::{count, decimal};
use rustc_hash::FxHashMap;
use serde_json::json;
use std::sync::Arc;

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let own = summary.as_ref();
    let curve = results.all::<CurvePoint>()?;
    let point = |own: &CurvePoint| json!({"trains": own.trains, "flow": own.flow.unwrap_or(0.0), "waiting_s": own.waiting_s, "bound": own.bound, "phase": own.phase});
    let figures = json!({
        "capacity": own.map(|own| own.capacity.unwrap_or(0.0)),
        "efficient_trains": own.map(|own| own.efficient_trains),
        "curve": curve.iter().map(point).collect::<Vec<_>>(),
        "bound": own.map(|own| own.bound),
        "scenarios": own.map(|own| own.scenarios),
        "deadlocks": own.map(|own| own.deadlocks),
        "exhaustive": own.map(|own| own.exhaustive),
    });
    let text = own.map(|own| {
        own.capacity
            .zip(own.efficient_trains)
            .map_or("nothing runs".into(), |(flow, trains)| format!("{}/h with {trains}", decimal(flow, 2)))
    });
    let main = own.map(|own| Figure::to_raise("trains an hour", own.capacity.unwrap_or(0.0)));
    Ok(Answer { text: text.unwrap_or_default(), figures, main })
}

fn minutes(seconds: Option<f64>) -> Cell {
    seconds.map(|seconds| Cell::decimals(seconds / 60.0, 1)).into()
}

fn flow(flow: Option<f64>) -> Cell {
    flow.map_or("deadlock".into(), |flow| Cell::decimals(flow, 2))
}

pub struct MfdView {
    lines: Lines,
    max_waiting: Option<Seconds>,
    summary: Summary,
    curve: Vec<CurvePoint>,
    scenarios: Arc<Vec<Scenario>>,
    states: Arc<Vec<LineState>>,
    /// By scenario.
    events: FxHashMap<u32, Vec<Entry>>,
    circuits: Vec<CircuitStep>,
    brief: Brief,
}

impl MfdView {
    pub fn new(railway: &Railway, options: &MfdOptions, results: &Results) -> Result<Self> {
        let mut events = FxHashMap::<u32, Vec<Entry>>::default();
        for entry in results.all::<Entry>()? {
            events.entry(entry.scenario).or_default().push(entry);
        }
        let summary = results.first()?.unwrap_or_default();
        let curve = results.all()?;
        let circuits = results.all()?;
        Ok(Self {
            lines: Lines::of(railway, options)?.0,
            max_waiting: options.max_waiting,
            brief: brief::of(options, &summary, &curve, &circuits),
            summary,
            curve,
            scenarios: Arc::new(results.all()?),
            states: Arc::new(results.all()?),
            circuits,
            events,
        })
    }

    fn point(&self, focus: &Focus) -> Option<&CurvePoint> {
        self.curve.get(self.steps(0)?.at(focus))
    }

    fn states_of(&self, scenario: u32) -> &[LineState] {
        self.states.chunks(self.lines.lines.len()).nth((scenario as usize).wrapping_sub(1)).unwrap_or_default()
    }

    fn diagram(&self, cursor: &CurvePoint) -> Page {
        let series = |value: &dyn Fn(&CurvePoint) -> Option<f64>| {
            self.curve.iter().filter_map(|own| Some((f64::from(own.trains), value(own)?))).collect::<Vec<_>>()
        };
        let mut flows = Plot::chart(
            "Trains an hour, by trains on the lines",
            true,
            vec![(Tone::Faint, "bound", series(&|own| Some(own.bound)))],
        );
        let phases = [("free flow", Tone::Low), ("maximum flow", Tone::High), ("congestion", Tone::Medium)];
        let running: Vec<&CurvePoint> = self.curve.iter().filter(|own| own.flow.is_some()).collect();
        for pair in running.windows(2) {
            let phase = if pair[0].phase == "free flow" { &pair[0].phase } else { &pair[1].phase };
            let tone = phases.iter().find(|(name, _)| name == phase).map_or(Tone::Plain, |(_, tone)| *tone);
            flows.add(
                tone,
                Shape::Line(pair.iter().map(|own| (f64::from(own.trains), own.flow.unwrap_or(0.0))).collect()),
            );
        }
        flows.legend.extend(phases.map(|(name, tone)| (tone, name)));
        for own in self.curve.iter().filter(|own| own.flow.is_none()) {
            flows.add(Tone::Plain, Shape::Symbol((own.trains.into(), 0.0), '×'));
        }
        flows.add_cursor((cursor.trains.into(), cursor.flow.unwrap_or(0.0)));
        if let Some((trains, flow)) = self.summary.efficient_trains.zip(self.summary.capacity) {
            flows.add(Tone::Strong, Shape::Symbol((trains.into(), flow), '★'));
        }
        let mut waits = Plot::chart(
            "Mean waiting per lap in minutes",
            true,
            vec![(Tone::Accent, "", series(&|own| Some(own.waiting_s? / 60.0)))],
        );
        waits.x = flows.x.clone();
        waits.add_cursor((cursor.trains.into(), cursor.waiting_s.unwrap_or(0.0) / 60.0));
        let caption = match cursor.flow.zip(cursor.waiting_s) {
            Some((flow, waiting)) => format!(
                "● {}: {} an hour (bound {}), waiting {} min, {}. ★ is the most efficient.",
                count(cursor.trains, "train"),
                decimal(flow, 2),
                decimal(cursor.bound, 2),
                decimal(waiting / 60.0, 1),
                cursor.phase
            ),
            None => format!("● {}: deadlock in every order tried.", count(cursor.trains, "train")),
        };
        Page::of(flows).caption(caption).below(waits)
    }

    fn scenario_page(&self, scenario: u32, focus: &Focus) -> Page {
        let states = self.states_of(scenario);
        let rows = states.iter().map(|own| row![&own.line, own.trains, minutes(own.period_s)].key(&own.line));
        let title = count(states.iter().map(|own| own.trains).sum::<u32>(), "train");
        let steps = self
            .circuits
            .iter()
            .filter(|step| step.scenario == scenario)
            .map(|step| row![format!("{} #{}", step.line, step.passage), &step.block, &step.rule, step.time_s]);
        let runs = self.events.contains_key(&scenario);
        let circuit = Table::new(
            if runs { "Critical circuit" } else { "Deadlock: each waits for the one before" },
            &["train", "block", "rule", "time"],
            steps,
        );
        let page = Page::of(Table::new(title, &["line", "trains", "period, min"], rows)).beside(circuit);
        let chosen = states.iter().position(|own| Some(&*own.line) == focus.chosen.as_deref()).unwrap_or(0);
        self.train_graph(scenario, chosen).into_iter().fold(page, Page::below)
    }

    /// One line's blocks from top to bottom, with other lines' trains on the blocks that they share.
    fn train_graph(&self, scenario: u32, chosen: usize) -> Option<Plot> {
        let line = &self.lines.lines[chosen];
        let states = self.states_of(scenario);
        let times: FxHashMap<_, f64> = self
            .events
            .get(&scenario)?
            .iter()
            .map(|entry| ((&entry.line, entry.passage - 1, entry.seq as usize - 1), entry.time_s))
            .collect();
        let period = states.get(chosen)?.period_s?;
        let names = line
            .blocks
            .iter()
            .zip(0..)
            .map(|(block, at)| (f64::from(at) + 0.5, self.lines.blocks.list[block.block].to_string()));
        let y = Axis::new(0.0, line.blocks.len() as f64, Scale::Named(names.collect()));
        let mut plot =
            Plot::new(format!("Train graph of {}, one period", line.name), Axis::new(0.0, period, Scale::Clock), y);
        for (at, (other, state)) in self.lines.lines.iter().zip(states).enumerate() {
            for (passage, (seq, block)) in (0..state.passages)
                .flat_map(|passage| other.blocks.iter().enumerate().map(move |block| (passage, block)))
            {
                let next_lap = passage + state.trains;
                let time = |passage, seq| times.get(&(&state.line, passage, seq)).copied();
                let leaves = time(passage, seq + 1)
                    .or(time(next_lap % state.passages, 0)
                        .map(|time| time + period * f64::from(next_lap / state.passages)));
                let enters = time(passage, seq)?.rem_euclid(period);
                let stays = leaves? - time(passage, seq)?;
                let rows = line
                    .blocks
                    .iter()
                    .enumerate()
                    .filter(|&(row, own)| if at == chosen { row == seq } else { own.block == block.block });
                for (row, start) in rows.flat_map(|(row, _)| [(row as f64, enters), (row as f64, enters - period)]) {
                    match at == chosen {
                        true => plot.add(
                            Tone::Accent,
                            Shape::Line(vec![
                                (start, row),
                                (start + block.run.as_f64(), row + 1.0),
                                (start + stays, row + 1.0),
                            ]),
                        ),
                        false => plot.add(Tone::Faint, Shape::Box((start, row + 0.2), (start + stays, row + 0.8))),
                    }
                }
            }
        }
        plot.legend = vec![(Tone::Accent, "this line"), (Tone::Faint, "held by another")];
        Some(plot)
    }
}

impl Document for MfdView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn report_tabs(&self) -> Vec<usize> {
        vec![0, 1, 2]
    }

    fn headline(&self) -> String {
        let own = &self.summary;
        let limit = self.max_waiting.map(|limit| format!(" within {limit} of waiting")).unwrap_or_default();
        let of = format!("{}{}", if own.exhaustive { "all " } else { "" }, count(own.scenarios, "scenario"));
        match own.capacity.zip(own.efficient_trains) {
            Some((flow, trains)) => format!(
                "best found {} trains an hour{limit}, with {} · bound {} · {of}",
                decimal(flow, 2),
                count(trains, "train"),
                decimal(own.bound, 2)
            ),
            None if own.deadlocks == own.scenarios => format!("deadlock: no order tried can run · {of}"),
            None => format!("nothing runs{limit} · {of}"),
        }
    }

    fn tabs(&self) -> Vec<String> {
        ["Diagram", "Curve", "Most efficient", "Scenarios"].map(String::from).into()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        vec![1, 2]
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        let start = self.curve.iter().position(|own| Some(own.trains) == self.summary.efficient_trains).unwrap_or(0);
        (tab == 0).then_some(Steps { noun: "trains", first: 0, last: self.curve.len().saturating_sub(1), start })
    }

    fn opens(&self, focus: &Focus) -> Option<Detail> {
        (focus.tab == 0 && focus.detail.is_none()).then_some(Detail::Cursor)
    }

    fn page(&self, focus: &Focus) -> Page {
        match (&focus.detail, focus.tab, self.point(focus)) {
            (Some(Detail::Scenario(scenario)), ..) => self.scenario_page(*scenario, focus),
            (Some(_), _, Some(point)) => self.scenario_page(point.scenario, focus),
            (_, 0, Some(point)) => self.diagram(point),
            (_, 2, _) => self.scenario_page(self.summary.efficient_scenario.unwrap_or(1), focus),
            (_, 3, _) => {
                let scenarios = self.scenarios.clone();
                let states = self.states.clone();
                let lines = self.lines.lines.len();
                Page::of(Table::lazy(
                    "Every scenario solved",
                    &["trains", "flow", "bound", "waiting, min", "by line"],
                    scenarios.len(),
                    move |at| {
                        let by_line: Vec<String> = states
                            .iter()
                            .skip(at * lines)
                            .take(lines.min(20))
                            .map(|own| format!("{}={}", own.line, own.trains))
                            .collect();
                        row![
                            scenarios[at].trains,
                            flow(scenarios[at].flow),
                            Cell::decimals(scenarios[at].bound, 2),
                            minutes(scenarios[at].waiting_s),
                            by_line.join(",")
                        ]
                    },
                ))
            }
            _ => {
                let rows = self.curve.iter().map(|own| {
                    let row = row![
                        own.trains,
                        flow(own.flow),
                        Cell::decimals(own.bound, 2),
                        minutes(own.waiting_s),
                        &own.phase
                    ];
                    row.link(Detail::Scenario(own.scenario)).strong(Some(own.trains) == self.summary.efficient_trains)
                });
                Page::of(Table::new(
                    "The best for each number of trains",
                    &["trains", "flow", "bound", "waiting, min", "phase"],
                    rows,
                ))
            }
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let own = &self.summary;
        let totals = [
            ("capacity", own.capacity.into()),
            ("efficient trains", own.efficient_trains.into()),
            ("bound", own.bound.into()),
            ("deadlocks", Cell::from(own.deadlocks)),
        ];
        let fleet = own
            .efficient_scenario
            .map(|scenario| self.states_of(scenario))
            .unwrap_or_default()
            .iter()
            .map(|state| (&state.line, state.trains.into()));
        vec![
            Measures::new("Answer", "figure", totals),
            Measures::new("Fleet", "line", fleet),
            Measures::new("Flow", "trains", self.curve.iter().map(|own| (own.trains, flow(own.flow)))),
            Measures::new("Waiting, min", "trains", self.curve.iter().map(|own| (own.trains, minutes(own.waiting_s)))),
        ]
    }
}
