//! The `settings` table.

use super::builder::Builder;
use crate::railway::detailed_rules::DetailedRule;
use crate::railway::time::Seconds;
use crate::tables::columns::{SETTINGS, settings};
use crate::tables::table::Row;
use crate::tables::timetable::PERIOD_SETTING;
use crate::words::excerpt;

const SIDE_SETTING: &str = "drive_on";

impl Builder<'_> {
    pub(super) fn settings(&mut self) {
        for row in self.tables.rows(&SETTINGS) {
            match &*row.name(settings::KEY) {
                PERIOD_SETTING => self.period(row),
                SIDE_SETTING => self.side(row),
                key => {
                    let help = format!("the settings are {PERIOD_SETTING} and {SIDE_SETTING}");
                    self.warnings
                        .push(row.problem(settings::KEY, format!("the unknown setting {key} is ignored")).help(help));
                }
            }
        }
    }

    fn period(&mut self, row: Row) {
        match Seconds::parse_duration(&row.name(settings::VALUE)) {
            Ok(period) if period >= Seconds::minutes(5) => self.railway.timetable.period = Some(period),
            Ok(_) => {
                self.errors.push(row.problem(settings::VALUE, "the period is under 5 minutes").help("a day is 24h"))
            }
            Err(problem) => self.errors.push(problem.at(SETTINGS.name, row.index).column("value")),
        }
    }

    fn side(&mut self, row: Row) {
        let value = row.name(settings::VALUE);
        match value.to_lowercase().as_str() {
            "right" => {}
            "left" => self.railway.network.junctions.drives_on_left = true,
            _ => {
                let problem = row.problem(settings::VALUE, format!("trains cannot drive on \"{}\"", excerpt(&value)));
                // Format 1 stored any setting, and had no flat junctions.
                let matters = self.railway.network.has_rule(DetailedRule::FlatJunctions);
                let problems = if matters { &mut self.errors } else { &mut self.warnings };
                problems.push(problem.help("write left or right"));
            }
        }
    }
}
