//! Importing a source into the scenario in hand.

use super::dialog::Dialog;
use super::form::Field;
use super::workbench::{Event, ScreenId, Workbench};
use crate::options::declare::Options;
use crate::{ImportOptions, Imported};

const DRY_RUN: &str = "dry-run";

pub fn open_form(bench: &mut Workbench) {
    let sources = "CSV, a workbook, GTFS, CIF, railML, Netzgrafik or OpenStreetMap";
    let mut fields = vec![Field::text("source", "", sources).called("File or folder")];
    fields.extend(Field::of_options(&ImportOptions::declarations(), &[]));
    fields.insert(
        2,
        Field::switch(DRY_RUN, false, "Say what the import would do, and change nothing").called("Only try it"),
    );
    bench.form(format!("Import into {}", bench.scenario), fields, |form, bench| {
        let source = form.path()?;
        let options: ImportOptions = form.options()?;
        let scenario = bench.scenario.clone();
        match form.text(DRY_RUN) == "yes" {
            true => bench.ask(move |project| project.try_import(&scenario, source, &options), show_trial),
            false => bench.ask(move |project| project.import(&scenario, source, &options), show),
        }
        Ok(())
    });
}

fn remarks(imported: &Imported) -> Vec<String> {
    let warnings = imported.warnings.iter().take(200).map(|warning| format!("warning: {warning}"));
    imported.lines().into_iter().chain(imported.notes.iter().cloned()).chain(warnings).collect()
}

fn show_trial(bench: &mut Workbench, imported: Imported) {
    let tables: Vec<String> = imported.tables.iter().map(|(name, rows)| format!("{name} {rows}")).collect();
    let lines = [format!("This would be imported: {}", tables.join(", "))].into_iter().chain(remarks(&imported));
    bench.dialog = Some(Dialog::notice("Nothing was changed", lines.collect()));
}

fn show(bench: &mut Workbench, imported: Imported) {
    let remarks = remarks(&imported);
    if let Some(undo) = imported.undo {
        bench.emit(Event::Edited(undo));
    }
    bench.emit(Event::GoTo(ScreenId::Network));
    if !remarks.is_empty() {
        bench.dialog = Some(Dialog::notice("Imported", remarks));
    }
}
