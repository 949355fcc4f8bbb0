//! The forms that change a scenario's tables.

use crate::options::declare::Options;
use crate::project::views::network::NetworkView;
use crate::tui::dialog::Dialog;
use crate::tui::form::Field;
use crate::tui::start_run;
use crate::tui::workbench::{Event, ScreenId, Workbench};
use crate::words::count;
use crate::{
    ColumnSpec, Edit, Error, LineOptions, Request, Result, RouteOptions, RowChoice, Scenario, TableSpec, saturation,
    table_named,
};
use std::sync::Arc;

/// With more rows than this, validating an edit would hold up the screen.
const MOST_ROWS_TO_TRY: usize = 20_000;

/// The scenario as it was on screen when a form opened. The edit is refused if somebody changes it meanwhile.
#[derive(Clone)]
pub struct Editor {
    pub seen: Scenario,
    pub view: Arc<NetworkView>,
}

impl Editor {
    fn field(&self, table: &TableSpec, column: &ColumnSpec, text: &str) -> Field {
        let field = Field::text(column.name, text, &column.help()).called(table.label(column));
        if table.names_nodes(column) { field.completing(&self.view.stations) } else { field }
    }

    /// `rows` has at least one.
    pub fn cell_form(self, table: &'static TableSpec, rows: Vec<usize>, column: usize, bench: &mut Workbench) {
        let (title, text) = self.view.cell(table, rows[0], column);
        let title = if rows.len() == 1 { title } else { format!("{} of {}", count(rows.len(), "row"), table.name) };
        let column = &table.columns[column];
        bench.form(title, vec![self.field(table, column, &text)], move |form, bench| {
            self.submit(Edit::set(table.name, RowChoice::Several(rows.clone()), &[(column.name, form.first())]), bench)
        });
    }

    /// For the sections from one station to another.
    pub fn along_form(self, bench: &mut Workbench) {
        let Ok(sections) = table_named("sections") else { return };
        let station = |name| {
            Field::text(name, "", "A station. The way between them is the shortest").completing(&self.view.stations)
        };
        let mut fields = vec![station("from"), station("to")];
        for column in
            sections.columns.iter().filter(|column| !["from", "to", "km", "assumed", "observed"].contains(&column.name))
        {
            let field = Field::text(column.name, "", &format!("{}. Blank leaves it as it is", column.help()))
                .called(sections.label(column));
            fields.push(Field { folded: !["tracks", "speed", "headway"].contains(&column.name), ..field });
        }
        fields.push(station("via").folded());
        bench.form("Change every section along a route", fields, move |form, bench| {
            let mut stations = ["from", "via", "to"].map(|name| form.text(name)).to_vec();
            stations.retain(|name| !name.is_empty());
            let mut cells = form.values();
            cells.retain(|(name, _)| !["from", "via", "to"].contains(&name.as_str()));
            if stations.len() < 2 || cells.is_empty() {
                return Err(Error::usage("fill in both stations, and at least one value"));
            }
            self.submit(Edit::set(sections.name, RowChoice::Along(stations), &cells), bench)
        });
    }

    pub fn row_form(self, table: &'static TableSpec, at: Option<usize>, bench: &mut Workbench) {
        let fields = table.columns.iter().map(|column| self.field(table, column, "")).collect();
        bench.form(format!("Add a row to {}", table.name), fields, move |form, bench| {
            self.submit(Edit::add(table.name, at, &form.values()), bench)?;
            bench.events.extend(at.map(Event::RowAdded));
            Ok(())
        });
    }

    pub fn choose_table(self, bench: &mut Workbench) {
        let names = crate::TABLES.iter().map(|table| table.name.into()).collect();
        let field = Field::choice("table", names, "", "Left and right choose");
        bench.form("Add a row to which table?", vec![field], move |form, bench| {
            self.clone().row_form(table_named(&form.first())?, None, bench);
            Ok(())
        });
    }

    pub fn extra_route_form(self, bench: &mut Workbench) {
        self.route_form("Add a route for extra trains, on the shortest path", &[("return", "yes")], bench);
    }

    pub fn service_form(self, bench: &mut Workbench) {
        let usual = [("return", "yes"), ("type", "regional"), ("per-hour", "1"), ("dwell", "1min")];
        self.route_form("Add a scheduled service, on the shortest path", &usual, bench);
    }

    fn route_form(self, title: &str, given: &[(&str, &str)], bench: &mut Workbench) {
        let given: Vec<(String, String)> = given.iter().map(|&(flag, text)| (flag.into(), text.into())).collect();
        let mut fields = Field::of_options(&RouteOptions::declarations(), &given);
        for field in fields.iter_mut().filter(|field| ["from", "to", "via"].contains(&field.name.as_str())) {
            field.stations = Some(self.view.stations.clone());
        }
        bench.form(title, fields, move |form, bench| {
            let options: RouteOptions = form.options()?;
            self.view.tables.with_route(&options)?;
            let seen = self.seen.clone();
            bench.ask(move |project| Ok(Event::Edited(project.add_route(&seen, &options)?.0.undo)), Workbench::emit);
            Ok(())
        });
    }

    pub fn line_form(self, bench: &mut Workbench) {
        const STATION: &str = "station";
        let help = "Its name and km post, then loop (or l) if trains can cross there: Cedar 11 loop. Tab adds the next station";
        let mut fields = vec![Field::text(STATION, "", help)];
        fields.extend(Field::of_options(&LineOptions::declarations()[1..], &[]));
        let counts = Field::switch(
            "count",
            !self.view.has_routes(),
            "Adds a freight route from end to end and back, and fills it with trains",
        );
        fields.push(counts.called("Then count the trains that fit"));
        bench.form("Add a line", fields, move |form, bench| {
            let mut given = form.values();
            let stations: Vec<String> =
                given.extract_if(.., |(name, _)| name == STATION).map(|(_, text)| text).collect();
            let options = LineOptions { stations, ..form.options()? };
            let (tables, line) = self.view.tables.with_line(&options)?;
            let (first, last) = (&line.nodes[0], &line.nodes[line.nodes.len() - 1]);
            let name = if self.view.has_routes() { format!("F {last}") } else { "F".into() };
            let route = RouteOptions { with_return: true, ..RouteOptions::new(&name, first, last) };
            let route =
                (!form.text("count").is_empty()).then(|| tables.with_route(&route).map(|_| route)).transpose()?;
            let seen = self.seen.clone();
            let scenario = seen.name.clone();
            bench.ask(
                move |project| project.add_line(&seen, &options),
                move |bench, (edited, _)| {
                    bench.emit(Event::Edited(edited.undo));
                    if let Some(route) = route {
                        count_trains(scenario, route, bench);
                    }
                },
            );
            Ok(())
        });
        if let Some(Dialog::Form(form, _)) = &mut bench.dialog {
            form.grows = Some(STATION);
        }
    }

    /// A fault shows in the form, so that nothing typed is lost.
    fn submit(&self, edit: Edit, bench: &mut Workbench) -> Result<()> {
        if self.view.tables.row_count() < MOST_ROWS_TO_TRY {
            self.view.tables.edited(&edit)?;
        }
        self.store(edit, bench);
        Ok(())
    }

    pub fn store(&self, edit: Edit, bench: &mut Workbench) {
        let seen = self.seen.clone();
        bench.ask(move |project| Ok(Event::Edited(project.edit(&seen, &edit)?.undo)), Workbench::emit);
    }
}

fn count_trains(scenario: String, route: RouteOptions, bench: &mut Workbench) {
    let name = scenario.clone();
    let add = move |project: &crate::Project| {
        Ok((project.add_route(&project.scenario(&name)?, &route)?.0, Request::new(saturation::Options::default())?))
    };
    bench.ask(add, |bench, (edited, request)| {
        bench.emit(Event::Edited(edited.undo));
        bench.emit(Event::GoTo(ScreenId::Method(request.kind())));
        start_run::start(bench, request, scenario);
    });
}
