//! A scenario's input: its tables, its map and its timetable.

use crate::error::Result;
use crate::ids::{Name, Names};
use crate::methods::common::assumptions::Scope;
use crate::methods::request::Request;
use crate::page::document::{Document, Focus};
use crate::page::map::{Map, Subject};
use crate::page::panels::{Page, Panel};
use crate::page::plot::Tone;
use crate::page::table::{Cell, InputRows, Row, Table, row};
use crate::page::train_graph::TrainGraph;
use crate::project::sweep::plan::Plan;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::tables::spec::{self, TableSpec};
use crate::tables::table::Tables;
use crate::tables::value::{Kind, Value};
use crate::words::{count, shell_word};
use std::sync::Arc;

pub struct NetworkView {
    pub tables: Tables,
    /// Each node's id and name.
    pub stations: Arc<Vec<(String, String)>>,
    railway: Railway,
    /// The tables that have a tab.
    specs: Vec<&'static TableSpec>,
    map: Map,
    /// Each route of the timetable, with its trains and the longest of them.
    services: Vec<(Name, usize, usize)>,
}

impl NetworkView {
    pub fn new(tables: Tables) -> Result<Self> {
        let railway = Railway::new(&tables)?;
        let mut names = Names::default();
        let mut services = Vec::new();
        for (at, train) in railway.timetable.trains.iter().enumerate() {
            let name = train.route.as_ref().unwrap_or(&train.name);
            let service: usize = names.add(name);
            services.resize(names.list.len(), (name.clone(), 0, at));
            let (_, trains, longest) = &mut services[service];
            *trains += 1;
            *longest = if train.calls.len() > railway.timetable.trains[*longest].calls.len() { at } else { *longest };
        }
        services.sort_by_key(|&(_, trains, _)| std::cmp::Reverse(trains));
        let stations =
            railway.network.nodes.iter().map(|node| (node.id.to_string(), node.label().to_string())).collect();
        Ok(Self {
            stations: Arc::new(stations),
            specs: tables.iter().map(|table| table.spec).collect(),
            tables,
            railway,
            map: Map::default(),
            services,
        })
    }

    pub fn table_at(&self, tab: usize) -> Option<&'static TableSpec> {
        self.specs.get(tab).copied()
    }

    /// What a cell's row is called, and the cell's text.
    pub fn cell(&self, spec: &'static TableSpec, row: usize, column: usize) -> (String, String) {
        let table = self.tables.get(spec);
        let row = table.row(row);
        (format!("{} {}", spec.name, row.key().join(" ")), row.written(column))
    }

    /// One row, to see who changed it.
    pub fn input_row(&self, spec: &'static TableSpec, row: usize) -> InputRows {
        InputRows {
            place: self.cell(spec, row, 0).0,
            table: spec.name,
            keys: vec![self.tables.get(spec).row(row).key()],
        }
    }

    /// What `--vary` calls a cell, up to its values.
    pub fn vary_text(&self, spec: &'static TableSpec, row: usize, column: usize) -> String {
        let key: Vec<String> = self.tables.get(spec).row(row).key().iter().map(|word| shell_word(word)).collect();
        format!("{} {} {}=", spec.name, key.join(" "), spec.columns[column].name)
    }

    /// Finds most faults of a sweep, in no time to speak of.
    pub fn try_sweep(&self, request: &Request, varied: &[String]) -> Result<()> {
        let plan = Plan::new(request.kind(), request.written(), varied)?;
        [1, plan.points()].into_iter().try_for_each(|point| plan.point(&self.tables, point).map(drop))
    }

    pub fn has_routes(&self) -> bool {
        !self.railway.network.routes.is_empty()
    }

    fn table(&self, spec: &'static TableSpec) -> Table {
        let table = self.tables.get(spec);
        let columns = spec.column_names().collect::<Vec<_>>();
        let marks_guesses =
            spec.position("assumed").is_some_and(|at| table.rows().any(|row| row.cells[at] != Value::Null));
        let title = if marks_guesses { format!("{} · ~ marks an assumed value", spec.name) } else { spec.name.into() };
        Table::lazy(title, &columns, table.len(), move |at| {
            let row = table.row(at);
            let assumed = spec.position("assumed").map(|at| row.written(at)).unwrap_or_default();
            let cell = |(at, column): (usize, &spec::ColumnSpec)| {
                let guessed = assumed.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == column.name);
                let text = format!("{}{}", if guessed { "~" } else { "" }, row.written(at));
                match (&row.cells[at], column.kind) {
                    (Value::Int(_), Kind::Flag) | (Value::Text(_) | Value::Null, _) => Cell::Text(text),
                    (Value::Int(number), _) => Cell::Number(text, *number as f64),
                    (Value::Real(number), _) => Cell::Number(text, *number),
                }
            };
            Row { cells: spec.columns.iter().enumerate().map(cell).collect(), ..Row::default() }
        })
    }

    fn timetable(&self, focus: &Focus) -> Page {
        let network = &self.railway.network;
        let timetable = &self.railway.timetable;
        let chosen = self
            .services
            .iter()
            .find(|(name, ..)| Some(&**name) == focus.chosen.as_deref())
            .unwrap_or(&self.services[0]);
        let line = &timetable.trains[chosen.2];
        let start = timetable.trains.iter().map(|train| train.start()).min().unwrap_or_default();
        let end = timetable.trains.iter().map(|train| train.end()).max().unwrap_or_default();
        let window = (start - start.modulo(Seconds::HOUR), end);
        let title = format!("Train graph along {}", chosen.0);
        let mut graph = TrainGraph::new(
            title,
            network,
            line.calls.iter().map(|call| call.node),
            window,
            timetable.period,
            Some(line),
        );
        for train in &timetable.trains {
            graph.add(
                train,
                if train.route.as_ref().unwrap_or(&train.name) == &chosen.0 { Tone::Accent } else { Tone::Faint },
            );
        }
        let mut plot = graph.finish();
        plot.legend = vec![(Tone::Strong, "selected"), (Tone::Accent, "this route"), (Tone::Faint, "others")];
        let routes = self.services.iter().map(|(name, trains, _)| row![name, *trains].key(name));
        Page::of(Table::new("Routes", &["route", "trains"], routes)).below(plot)
    }
}

impl Document for NetworkView {
    fn headline(&self) -> String {
        let railway = &self.railway;
        let network = &self.railway.network;
        let single = network.sections().filter(|(_, link)| link.is_single()).count();
        let sizes = [
            (network.nodes.len(), "node"),
            (network.links.len() / 2, "section"),
            (single, "single-track section"),
            (network.routes.len(), "route"),
            (railway.timetable.trains.len(), "timetabled train"),
            (railway.blocking.blocks.len(), "blocking time"),
            (railway.lines.lines.len(), "line"),
            (railway.corridors.len(), "corridor"),
        ];
        let sizes: Vec<String> =
            sizes.into_iter().filter(|(size, _)| *size > 0).map(|(size, noun)| count(size, noun)).collect();
        if sizes.is_empty() { "This scenario has no network yet.".into() } else { sizes.join(" · ") }
    }

    fn tabs(&self) -> Vec<String> {
        let pictures = [("Map", !self.railway.network.nodes.is_empty()), ("Train graph", !self.services.is_empty())];
        let pictures = pictures.into_iter().filter(|(_, shown)| *shown).map(|(name, _)| name);
        self.specs.iter().map(|spec| spec.name).chain(pictures).map(String::from).collect()
    }

    fn page(&self, focus: &Focus) -> Page {
        let network = &self.railway.network;
        match (self.table_at(focus.tab), self.tabs().get(focus.tab).map(String::as_str)) {
            (Some(spec), _) => Page::of(self.table(spec)),
            (_, Some("Map")) => {
                let mut plot = self.map.plot("Map", network, &Subject::default(), |link| {
                    if network.links[link].is_single() { Tone::Medium } else { Tone::Plain }
                });
                plot.legend =
                    vec![(Tone::Plain, "double track"), (Tone::Medium, "single track"), (Tone::Faint, "linking line")];
                let guesses: Vec<String> = Scope::whole(network)
                    .notes(None)
                    .into_iter()
                    .map(|note| note.text.split(": ").next().unwrap_or_default().into())
                    .collect();
                Page {
                    caption: (!guesses.is_empty()).then(|| format!("Assumed: {}", guesses.join("; "))),
                    ..Page::of(plot)
                }
            }
            (_, Some(_)) => self.timetable(focus),
            _ => Page::of(Panel::text(
                "",
                vec![
                    "Press N to add a line from its stations' names.".into(),
                    "Press i to import tables, a GTFS feed or a Netzgrafik file.".into(),
                ],
            )),
        }
    }
}
