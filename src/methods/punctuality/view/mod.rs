//! A punctuality run.

mod bad_day;

use self::bad_day::BadDay;
use super::options::{Dispatch, PunctualityOptions};
use super::results::{Along, Buffer, Group, Summary, Wait};
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::{Brief, Limit};
use crate::page::document::{Document, Focus, Measures};
use crate::page::panels::Page;
use crate::page::plot::{Plot, Scale, Tone};
use crate::page::table::{Cell, Table, row};
use crate::railway::Railway;
use crate::railway::network::Network;
use crate::tables::results::Results;
use crate::words::{count, decimal, percent, shortened};
use serde_json::{Value, json};

const TABS: [&str; 5] = ["Trains", "Knock-on", "Buffers", "Along", "Bad day"];

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let (groups, waits): (Vec<Group>, Vec<Wait>) = (results.all()?, results.all()?);
    let of = |figure: fn(&Summary) -> Value| summary.as_ref().map(figure);
    let groups = |kind: &str| -> Vec<Value> {
        let object = |own: &Group| {
            json!({
                kind: own.name, "trains": own.trains, "punctuality": own.punctuality, "interval": [own.low, own.high],
                "mean_delay_s": own.mean_delay_s, "knock_on_s": own.knock_on_s,
            })
        };
        groups.iter().filter(|own| own.kind == kind).map(object).collect()
    };
    let waits = |of_pairs: bool| -> Vec<Value> {
        let object = |own: &Wait| json!({"place": own.place, "leader": own.leader, "follower": own.follower, "wait_s": own.wait_s});
        waits.iter().filter(|own| own.leader.is_some() == of_pairs).map(object).collect()
    };
    let buffer = |own: Buffer| json!({"place": own.place, "leader": own.leader, "follower": own.follower, "saved_s": own.saved_s});
    let figures = json!({
        "punctuality": of(|own| json!(own.punctuality)),
        "interval": of(|own| json!([own.low, own.high])),
        "scheduled_punctuality": of(|own| json!(own.scheduled_punctuality)),
        "mean_delay_s": of(|own| json!(own.mean_delay_s)),
        "mean_delay_margin_s": of(|own| json!(own.mean_delay_margin_s)),
        "knock_on_s": of(|own| json!(own.knock_on_s)),
        "knock_on_margin_s": of(|own| json!(own.knock_on_margin_s)),
        "days": of(|own| json!(own.days)),
        "trains": of(|own| json!(own.trains)),
        "types": groups("type"),
        "routes": groups("route"),
        "places": waits(false),
        "pairs": waits(true),
        "buffers": results.all()?.into_iter().map(buffer).collect::<Vec<_>>(),
    });
    Ok(Answer {
        text: summary.as_ref().map(|own| format!("{} punctual", percent(own.punctuality))).unwrap_or_default(),
        figures,
        main: summary.map(|own| Figure::to_raise("% punctual", 100.0 * own.punctuality)),
    })
}

pub struct PunctualityView {
    network: Network,
    options: PunctualityOptions,
    summary: Summary,
    /// The least punctual first.
    groups: Vec<Group>,
    waits: Vec<Wait>,
    buffers: Vec<Buffer>,
    along: Vec<Along>,
    bad_day: Option<BadDay>,
    brief: Brief,
}

fn minutes(seconds: f64) -> String {
    format!("{} min", decimal(seconds / 60.0, 1))
}

fn minutes_cell(seconds: f64) -> Cell {
    Cell::decimals(seconds / 60.0, 1)
}

fn name_of(group: &Group) -> &str {
    if group.name.is_empty() { "(none)" } else { &group.name }
}

fn between(buffer: &Buffer) -> String {
    match buffer.leader.as_ref().zip(buffer.follower.as_ref()) {
        Some((leader, follower)) => format!("between {leader} and {follower}"),
        None => format!("between all trains at {}", buffer.place),
    }
}

impl PunctualityView {
    pub fn new(railway: &Railway, options: &PunctualityOptions, results: &Results) -> Result<Option<Self>> {
        let Some(summary) = results.first()? else { return Ok(None) };
        let mut groups: Vec<Group> = results.all()?;
        groups.sort_by(|a, b| a.punctuality.total_cmp(&b.punctuality));
        let view = Self {
            network: railway.network.clone(),
            options: options.clone(),
            summary,
            groups,
            waits: results.all()?,
            buffers: results.all()?,
            along: results.all()?,
            bad_day: BadDay::new(&options.day(railway)?, results)?,
            brief: Brief::default(),
        };
        Ok(Some(Self { brief: view.in_words(), ..view }))
    }

    fn in_words(&self) -> Brief {
        let own = &self.summary;
        let [low, high] = [own.low, own.high].map(|share| decimal(100.0 * share, 1));
        let mut answer = format!(
            "{} of {} arrive less than {} late ({low} to {high} %, from {}).",
            percent(own.punctuality),
            count(own.trains, "train"),
            self.options.delays.late,
            count(own.days, "simulated day")
        );
        if let Some(scheduled) = own.scheduled_punctuality.filter(|&share| share != own.punctuality) {
            answer += &format!(" Of the scheduled ones, {} do.", percent(scheduled));
        }
        answer += &format!(
            " Of a mean delay of {}, {} come from other trains.",
            minutes(own.mean_delay_s),
            minutes(own.knock_on_s)
        );
        let mut brief = Brief::new("Will this timetable run on time?", answer);
        brief.limit = self.waits.first().map(|worst| Limit {
            place: worst.place.clone(),
            sentence: format!("Most is passed on at {}: {} a day.", worst.place, minutes(worst.wait_s)),
        });
        let best = self.buffers.first().filter(|best| best.saved_s >= 3.0);
        let order = if self.options.delays.dispatch == Dispatch::Planned { "" } else { ", in the planned order" };
        brief.help = best.map(|best| {
            format!("A minute of buffer {} would save {} a day{order}.", between(best), minutes(best.saved_s))
        });
        brief
    }

    fn of_kind(&self, kind: &'static str) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(move |own| own.kind == kind)
    }

    fn groups_table(&self, kind: &'static str) -> Table {
        let rows = self.of_kind(kind).map(|own| {
            let interval = format!("{:.1}–{:.1}", 100.0 * own.low, 100.0 * own.high);
            row![
                name_of(own),
                own.trains,
                Cell::share(own.punctuality),
                interval,
                minutes_cell(own.mean_delay_s),
                minutes_cell(own.knock_on_s)
            ]
        });
        Table::new(format!("By {kind}"), &[kind, "trains", "punctual", "95 % interval", "delay, min", "knock-on"], rows)
    }

    fn knock_on_page(&self) -> Page {
        let (pairs, places): (Vec<&Wait>, Vec<&Wait>) = self.waits.iter().partition(|own| own.leader.is_some());
        let places = places.into_iter().map(|own| row![&own.place, minutes_cell(own.wait_s)]);
        let pairs = pairs
            .into_iter()
            .map(|own| row![own.leader.as_ref(), own.follower.as_ref(), minutes_cell(own.wait_s), &own.place]);
        Page::of(Table::new("Where delay is passed on", &["place", "min a day"], places))
            .below(Table::new("From which train to which", &["from", "to", "min a day", "mostly at"], pairs))
            .caption("The time that trains wait for one another. They may make some of it up later.")
    }

    fn buffers_page(&self) -> Page {
        let rows = self.buffers.iter().map(|own| row![minutes_cell(own.saved_s), between(own)]);
        Page::of(Table::new("Where a minute of buffer helps most", &["saves min a day", "a minute more"], rows))
            .caption("Each was tried alone in the planned order, as if the timetable had the minute to give.")
    }

    fn along_page(&self, focus: &Focus) -> Page {
        let mut routes: Vec<&[Along]> = self.along.chunk_by(|a, b| a.route == b.route).collect();
        let gained = |own: &[Along]| own[own.len() - 1].mean_delay_s - own[0].mean_delay_s;
        routes.sort_by(|a, b| gained(b).total_cmp(&gained(a)));
        let chosen = routes.iter().find(|own| Some(&*own[0].route) == focus.chosen.as_deref()).or(routes.first());
        let rows = routes.iter().map(|own| {
            row![&own[0].route, minutes_cell(own[0].mean_delay_s), minutes_cell(own[own.len() - 1].mean_delay_s)]
                .key(&own[0].route)
        });
        let page = Page::of(Table::new("Mean delay, minutes", &["route", "at its start", "at its end"], rows));
        let Some(chosen) = chosen else { return page };
        let points = chosen.iter().zip(0..).map(|(own, at)| (f64::from(at), own.mean_delay_s / 60.0)).collect();
        let mut plot = Plot::chart(
            &format!("Mean delay along {}, minutes", chosen[0].route),
            true,
            vec![(Tone::Strong, "", points)],
        );
        let label = |at: usize| {
            let node = self
                .network
                .node_ids
                .find::<usize>(&chosen[at].node)
                .map_or(&chosen[at].node, |node| self.network.nodes[node].label());
            (at as f64, shortened(node, 14))
        };
        let mut named: Vec<usize> = (0..=4).map(|part| part * (chosen.len() - 1) / 4).collect();
        named.dedup();
        plot.x.scale = Scale::Named(named.into_iter().map(label).collect());
        page.below(plot)
    }
}

impl Document for PunctualityView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn headline(&self) -> String {
        let own = &self.summary;
        format!(
            "{} punctual · mean delay {} · knock-on {}",
            percent(own.punctuality),
            minutes(own.mean_delay_s),
            minutes(own.knock_on_s)
        )
    }

    fn tabs(&self) -> Vec<String> {
        TABS.map(String::from).into()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        vec![0, 1, 2]
    }

    fn report_tabs(&self) -> Vec<usize> {
        vec![4, 0, 1, 2, 3]
    }

    fn page(&self, focus: &Focus) -> Page {
        match (focus.tab, &self.bad_day) {
            (1, _) => self.knock_on_page(),
            (2, _) => self.buffers_page(),
            (3, _) => self.along_page(focus),
            (4, Some(bad_day)) => bad_day.page(&self.network, focus),
            _ => Page::of(self.groups_table("route")).below(self.groups_table("type")),
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let own = &self.summary;
        let totals: [(&str, Cell); 5] = [
            ("trains", own.trains.into()),
            ("punctuality", Cell::share(own.punctuality)),
            ("of the scheduled trains", own.scheduled_punctuality.map(Cell::share).into()),
            ("mean delay, minutes", Cell::decimals(own.mean_delay_s / 60.0, 2)),
            ("knock-on, minutes", Cell::decimals(own.knock_on_s / 60.0, 2)),
        ];
        let each = |title, kind| {
            Measures::new(title, kind, self.of_kind(kind).map(|own| (name_of(own), Cell::share(own.punctuality))))
        };
        vec![
            Measures::new("Answer", "figure", totals),
            each("Punctuality by type", "type"),
            each("Punctuality by route", "route"),
        ]
    }
}
