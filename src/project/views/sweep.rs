//! A sweep's table and chart.

use crate::control::Status;
use crate::error::Result;
use crate::ids::{Names, RunId};
use crate::methods::outcome::Figure;
use crate::page::brief::{Brief, Limit};
use crate::page::document::{Document, Focus};
use crate::page::panels::Page;
use crate::page::plot::{Axis, Plot, Point, Scale, Shape, Tone};
use crate::page::table::{Cell, Detail, Row, Table, row};
use crate::project::run::RunInfo;
use crate::project::store::sweeps::StoredSweep;
use crate::project::sweep::plan::Plan;
use crate::words::{capitalised, count, decimal, list};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// More lines than this cannot be told apart, so the chart has those round the chosen one.
const MOST_LINES: usize = 6;

/// One point's run in brief.
pub struct Answered {
    pub info: RunInfo,
    pub text: String,
    pub main: Option<Figure>,
}

impl Answered {
    /// Only a figure that can be relied on.
    fn value(&self) -> Option<f64> {
        self.main.filter(|_| self.info.is_checked()).map(|main| main.value)
    }
}

pub struct SweepView {
    sweep: StoredSweep,
    plan: Arc<Plan>,
    /// By point.
    runs: Arc<BTreeMap<u32, Answered>>,
    brief: Brief,
}

impl SweepView {
    /// `brief_of` reads a whole run, so it is asked only of the best.
    pub fn new(
        sweep: StoredSweep,
        runs: BTreeMap<u32, Answered>,
        brief_of: impl Fn(RunId) -> Option<Brief>,
    ) -> Result<Self> {
        let plan = Arc::new(Plan::of(&sweep)?);
        let view = Self { sweep, plan, runs: Arc::new(runs), brief: Brief::default() };
        Ok(Self { brief: view.in_words(brief_of), ..view })
    }

    fn figure(&self) -> Option<Figure> {
        self.runs.values().find_map(|run| run.main)
    }

    fn in_words(&self, brief_of: impl Fn(RunId) -> Option<Brief>) -> Brief {
        let varied = list(self.plan.varied.iter().map(|vary| &vary.name));
        let sign = if self.figure().is_some_and(|figure| figure.more_is_better) { -1.0 } else { 1.0 };
        let values = || self.runs.iter().filter_map(|(&point, run)| Some((point, run.value()?)));
        let best = values().min_by(|a, b| (a.1 * sign).total_cmp(&(b.1 * sign)));
        let worst = values().min_by(|a, b| (b.1 * sign).total_cmp(&(a.1 * sign)));
        let own = best.and_then(|(point, _)| brief_of(self.runs[&point].info.id)).unwrap_or_default();
        let question = if own.question.is_empty() { self.sweep.method.question() } else { &own.question };
        let question = format!("{question} How does that change with {varied}?");
        let mut answer = match best.zip(worst).zip(self.figure()) {
            None => "No point has an answer.".into(),
            Some((((_, most), (_, least)), figure)) if most == least => {
                format!("Every point that has an answer gives {} {}.", decimal(most, 1), figure.name)
            }
            Some((((best, most), (worst, least)), figure)) => format!(
                "The answer goes from {} {} at {} to {} at {}.",
                decimal(least, 1),
                figure.name,
                self.plan.in_words(worst),
                decimal(most, 1),
                self.plan.in_words(best)
            ),
        };
        answer.extend(own.caveat.map(|caveat| format!(" At the best point, {caveat}.")));
        let unanswered = self.runs.len() - values().count();
        if unanswered > 0 {
            answer += &format!(" There is no checked answer at {}.", count(unanswered, "point"));
        }
        let open = self.plan.points() as usize - self.runs.len().min(self.plan.points() as usize);
        if open > 0 {
            answer += &format!(" {open} of {} have not been run yet.", count(self.plan.points(), "point"));
        }
        let as_good = best.map_or(0, |(_, most)| values().filter(|(_, value)| *value == most).count());
        let help = (as_good > 1 && as_good < values().count())
            .then(|| format!("Nothing more is gained at {}.", count(as_good - 1, "later point")));
        let limit =
            own.limit.map(|limit| Limit { sentence: limit.sentence.replacen(':', " at the best point:", 1), ..limit });
        Brief { limit, help, assumes: own.assumes, ..Brief::new(question, answer) }
    }

    pub fn table(&self) -> Table {
        let names = self.plan.varied.iter().map(|vary| vary.name.as_str());
        let columns: Vec<&str> =
            names.chain([self.figure().map_or("answer", |figure| figure.name), "run", "result"]).collect();
        let plan = self.plan.clone();
        let runs = self.runs.clone();
        Table::lazy("Points", &columns, plan.points() as usize, move |at| {
            let point = at as u32 + 1;
            let value = |text: &str| text.parse().map_or(text.into(), |number| Cell::Number(text.into(), number));
            let mut cells: Vec<Cell> = plan.values(point).into_iter().map(value).collect();
            let Some(run) = runs.get(&point) else {
                cells.extend(row!["", "", "not run yet"].cells);
                return Row { cells, ..Row::default() }.key(point);
            };
            let result = match run.info.status {
                _ if run.info.alteration().is_some() => "ALTERED since it was stored".into(),
                Status::Finished => format!("{} ✓", run.text),
                Status::Stopped if run.info.is_checked() => format!("stopped early: {}", run.text),
                status => format!("{}: {}", status.word(), run.info.reason),
            };
            cells.extend(row![run.value(), run.info.id.0, result].cells);
            Row { cells, ..Row::default() }.key(point).link(Detail::Run(run.info.id))
        })
    }

    /// Along the thing with the most values, with a line for each combination of the others.
    fn chart(&self, chosen: u32) -> Option<Plot> {
        let figure = self.figure()?;
        let (along, vary) = self.plan.varied.iter().enumerate().rev().max_by_key(|(_, vary)| vary.values.len())?;
        let numbers: Option<Vec<f64>> =
            vary.values.iter().map(|text| text.parse().ok().filter(|number: &f64| number.is_finite())).collect();
        let places = numbers.clone().unwrap_or_else(|| (0..vary.values.len()).map(|at| at as f64).collect());
        let place_of: FxHashMap<&str, f64> =
            vary.values.iter().map(String::as_str).zip(places.iter().copied()).collect();
        let locate = |point: u32| {
            let mut values = self.plan.values(point);
            let x = place_of[values.remove(along)];
            (values.join(", "), x)
        };
        let mut names = Names::default();
        let mut lines: Vec<Vec<Point>> = Vec::new();
        for (point, value) in
            self.runs.iter().filter_map(|(&point, run)| Some((point, run.value()?))).filter(|&(point, _)| point > 0)
        {
            let (name, x) = locate(point);
            let line: usize = names.add(&name.into());
            lines.resize_with(names.list.len(), Vec::new);
            lines[line].push((x, value));
        }
        let (chosen_name, chosen_x) = locate(chosen);
        let chosen_line = names.find::<usize>(&chosen_name).unwrap_or(0);
        let first = chosen_line.saturating_sub(MOST_LINES / 2).min(lines.len().saturating_sub(MOST_LINES));
        let mut shown = Vec::new();
        for (line, mut points) in lines.into_iter().enumerate().skip(first).take(MOST_LINES) {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            shown.push((if line == chosen_line { Tone::Accent } else { Tone::Plain }, "", points));
        }
        let others = self.plan.varied.iter().filter(|other| other.name != vary.name).map(|other| &other.name);
        let by = if self.plan.varied.len() > 1 { format!(", a line for each {}", list(others)) } else { String::new() };
        let mut plot = Plot::chart(&format!("{} by {}{by}", capitalised(figure.name), vary.name), true, shown.clone());
        if numbers.is_none() || places.len() <= 8 {
            plot.x = Axis { scale: Scale::Named(places.into_iter().zip(vary.values.clone()).collect()), ..plot.x };
        }
        plot.x = plot.x.part(-0.03, 1.03);
        for ((tone, _, points), name) in shown.iter().zip(&names.list[first..]) {
            for &point in points.iter().filter(|_| points.len() <= 30) {
                plot.add(*tone, Shape::Symbol(point, '•'));
            }
            if let Some(&last) = points.last().filter(|_| !name.is_empty()) {
                plot.add(Tone::Strong, Shape::Label(last, name.to_string()));
            }
        }
        if let Some(value) = self.runs.get(&chosen).and_then(Answered::value) {
            plot.add(Tone::Strong, Shape::Symbol((chosen_x, value), '●'));
        }
        Some(plot)
    }
}

impl Document for SweepView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn badge(&self) -> Option<String> {
        Some(format!("Sweep {}{}", self.sweep.id, if self.sweep.out_of_date { " · out of date" } else { "" }))
    }

    fn headline(&self) -> String {
        let StoredSweep { method, scenario, user, .. } = &self.sweep;
        let checked = self.runs.values().filter(|run| run.info.is_checked()).count();
        let badge = self.badge().unwrap_or_default();
        format!(
            "{badge} · {} on {}, by {user} · {checked} of {} checked",
            method.name(),
            scenario.name,
            count(self.plan.points(), "point")
        )
    }

    fn tabs(&self) -> Vec<String> {
        vec!["Sweep".into()]
    }

    fn page(&self, focus: &Focus) -> Page {
        let chosen =
            focus.chosen.as_ref().and_then(|point| point.parse().ok()).unwrap_or(1u32).clamp(1, self.plan.points());
        match self.chart(chosen) {
            Some(chart) => Page::of(self.table()).below(chart),
            None => Page::of(self.table()),
        }
    }
}
