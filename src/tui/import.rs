//! Importing a source into the scenario in hand.

use super::dialog::Dialog;
use super::form::Field;
use super::workbench::{Event, ScreenId, Workbench};
use crate::options::declare::Options;
use crate::{ImportOptions, Imported, Trust};

pub fn open_form(bench: &mut Workbench) {
    let mut fields = vec![
        Field::text("source", "", "A folder, zip, CSV file, workbook, GTFS feed or Netzgrafik file")
            .called("File or folder"),
    ];
    fields.extend(Field::of_options(&ImportOptions::declarations(), &[]));
    bench.form(format!("Import into {}", bench.scenario), fields, |form, bench| {
        let source = form.path()?;
        let options: ImportOptions = form.options()?;
        let scenario = bench.scenario.clone();
        bench.ask(move |project| project.import(&scenario, source, &options), show);
        Ok(())
    });
}

fn show(bench: &mut Workbench, imported: Imported) {
    if let Some(undo) = imported.undo {
        bench.emit(Event::Edited(undo));
    }
    bench.emit(Event::GoTo(ScreenId::Network));
    let mut remarks: Vec<String> = imported.trust.iter().flat_map(Trust::lines).collect();
    remarks.extend(imported.notes);
    remarks.extend(imported.warnings.iter().take(200).map(|warning| format!("warning: {warning}")));
    if !remarks.is_empty() {
        bench.dialog = Some(Dialog::notice("Imported", remarks));
    }
}
