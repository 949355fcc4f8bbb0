//! A scenario's input: its tables, its map and its timetable.

use super::map::Map;
use super::page::{Cell, Page, Panel, Row, Table, row};
use super::plot::Tone;
use super::train_graph::TrainGraph;
use super::{Document, Focus};
use crate::error::Result;
use crate::model::assumptions::Scope;
use crate::model::ids::Name;
use crate::model::input::Input;
use crate::model::spec::{self, Kind, TableSpec};
use crate::model::tables::{Tables, Value};
use crate::model::time::Seconds;
use crate::words::count;

pub struct NetworkView {
    pub tables: Tables,
    input: Input,
    /// The tables that have a tab.
    specs: Vec<&'static TableSpec>,
    map: Map,
    /// Each route of the timetable, with its trains and the longest of them.
    services: Vec<(Name, usize, usize)>,
}

impl NetworkView {
    pub fn new(tables: Tables) -> Result<Self> {
        let input = Input::new(&tables)?;
        let (mut names, mut services) = (crate::model::ids::Names::default(), Vec::new());
        for (at, train) in input.timetable.trains.iter().enumerate() {
            let name = train.route.as_ref().unwrap_or(&train.name);
            let service: usize = names.add(name);
            services.resize(names.list.len(), (name.clone(), 0, at));
            let (_, trains, longest) = &mut services[service];
            *trains += 1;
            *longest = if train.calls.len() > input.timetable.trains[*longest].calls.len() { at } else { *longest };
        }
        services.sort_by_key(|&(_, trains, _)| std::cmp::Reverse(trains));
        Ok(Self {
            specs: tables.iter().map(|table| table.spec).collect(),
            tables,
            input,
            map: Map::default(),
            services,
        })
    }

    pub fn table_at(&self, tab: usize) -> Option<&'static TableSpec> {
        self.specs.get(tab).copied()
    }

    fn table(&self, spec: &'static TableSpec) -> Table {
        let (table, columns) = (self.tables.get(spec), spec.column_names().collect::<Vec<_>>());
        let marks_guesses =
            spec.position("assumed").is_some_and(|at| table.rows().any(|row| row.cells[at] != Value::Null));
        let title = if marks_guesses { format!("{} · ~ marks an assumed value", spec.name) } else { spec.name.into() };
        Table::lazy(title, &columns, table.len(), move |at| {
            let row = table.row(at);
            let assumed = spec.position("assumed").map(|at| row.written(at)).unwrap_or_default();
            let cell = |(at, column): (usize, &spec::Column)| {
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
        let (network, timetable) = (&self.input.network, &self.input.timetable);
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
        let mut graph =
            TrainGraph::new(title, network, line.calls.iter().map(|call| call.node), window, timetable.period);
        graph.look_at(line.start());
        for train in &timetable.trains {
            graph.add(
                train,
                if train.route.as_ref().unwrap_or(&train.name) == &chosen.0 { Tone::Accent } else { Tone::Faint },
            );
        }
        graph.plot.legend = vec![(Tone::Accent, "this route"), (Tone::Faint, "others")];
        let routes = self.services.iter().map(|(name, trains, _)| row![crate::words::excerpt(name), *trains].key(name));
        Page::of(Table::new("Routes", &["route", "trains"], routes)).below(graph.plot)
    }
}

impl Document for NetworkView {
    fn headline(&self) -> String {
        let (input, network) = (&self.input, &self.input.network);
        let single = network.sections().filter(|(_, link)| link.is_single()).count();
        let sizes = [
            (network.nodes.len(), "node"),
            (network.links.len() / 2, "section"),
            (single, "single-track section"),
            (network.routes.len(), "route"),
            (input.timetable.trains.len(), "timetabled train"),
            (input.blocking.blocks.len(), "blocking time"),
            (input.lines.lines.len(), "line"),
            (input.corridors.len(), "corridor"),
        ];
        let sizes: Vec<String> =
            sizes.into_iter().filter(|(size, _)| *size > 0).map(|(size, noun)| count(size, noun)).collect();
        if sizes.is_empty() {
            "This scenario has no network yet. Press i to import one.".into()
        } else {
            sizes.join(" · ")
        }
    }

    fn tabs(&self) -> Vec<String> {
        let pictures = [("Map", !self.input.network.nodes.is_empty()), ("Train graph", !self.services.is_empty())];
        let pictures = pictures.into_iter().filter(|(_, shown)| *shown).map(|(name, _)| name);
        self.specs.iter().map(|spec| spec.name).chain(pictures).map(String::from).collect()
    }

    fn page(&self, focus: &Focus) -> Page {
        let network = &self.input.network;
        match (self.table_at(focus.tab), self.tabs().get(focus.tab).map(String::as_str)) {
            (Some(spec), _) => Page::of(self.table(spec)),
            (_, Some("Map")) => {
                let mut plot = self.map.plot("Map", network, |link| {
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
            _ => Page::of(Panel::text("", vec!["Press i to import tables, a GTFS feed or a Netzgrafik file.".into()])),
        }
    }
}
