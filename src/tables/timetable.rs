//! Putting a timetable that a method has made into a scenario's tables.

use super::columns::{BLOCKING, SETTINGS, TIMETABLE, TURNAROUNDS, settings, timetable, turnarounds};
use super::table::{Table, Tables};
use crate::ids::Name;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::Timetable;
use rustc_hash::FxHashSet;

impl Timetable {
    fn to_table(&self, network: &Network) -> Table {
        let mut table = Table::new(&TIMETABLE);
        for (train, call) in self.trains.iter().flat_map(|train| train.calls.iter().map(move |call| (train, call))) {
            table.add([
                timetable::TRAIN.is(train.name.clone()),
                timetable::ROUTE.is(train.route.clone()),
                timetable::EXTRA.is(train.extra),
                timetable::NODE.is(network.nodes[call.node].id.clone()),
                timetable::ARRIVAL.is(call.arrival),
                timetable::DEPARTURE.is(call.departure),
                timetable::REPEATS.is((!train.repeats).then_some(false)),
            ]);
        }
        table
    }
}

/// The tables with this timetable in place of any other.
pub fn with_timetable(mut tables: Tables, timetable: &Timetable, network: &Network) -> Tables {
    tables.put(settings_with_period(&tables, timetable.period));
    tables.put(timetable.to_table(network));
    if !tables.has(&BLOCKING) {
        // Turnarounds name trains, and those of a timetable that was replaced are gone.
        let names: FxHashSet<_> = timetable.trains.iter().map(|train| &train.name).collect();
        let mut kept = Table::new(&TURNAROUNDS);
        for row in tables.rows(&TURNAROUNDS) {
            if names.contains(&row.name(turnarounds::ARRIVING)) && names.contains(&row.name(turnarounds::DEPARTING)) {
                kept.add_copy(row);
            }
        }
        tables.put(kept);
    }
    tables
}

pub const PERIOD_SETTING: &str = "timetable_period";

/// A scenario's settings, with this as the time after which the timetable repeats.
pub fn settings_with_period(tables: &Tables, period: Option<Seconds>) -> Table {
    let mut table = Table::new(&SETTINGS);
    for row in tables.rows(&SETTINGS).filter(|row| &*row.name(settings::KEY) != PERIOD_SETTING) {
        table.add_copy(row);
    }
    if let Some(period) = period {
        table.add([settings::KEY.is(Name::from(PERIOD_SETTING)), settings::VALUE.is(Name::from(period.as_input()))]);
    }
    table
}
