//! Turns tables into an `Input`, and finds everything that is wrong with them.

mod blocks;
pub mod builder;
mod detailed_rules;
mod idle_rules;
mod network;
mod settings;
mod studies;
mod timetable;
mod unlikely;

use self::builder::{Builder, Problems};
use super::columns::{self, BLOCKING, TIMETABLE};
use super::table::Tables;
use crate::error::{Error, Problem, Result};
use crate::limits;
use crate::railway::Railway;
use rustc_hash::FxHashSet;

impl Railway {
    /// New tables as an input with its warnings, or every error in them.
    pub fn validate(tables: &Tables) -> Result<(Self, Vec<Problem>)> {
        refuse_too_many_trains(tables)?;
        let mut builder = build(tables, limits::CALLS)?;
        builder.unlikely_input();
        builder.idle_rules();
        Ok((builder.railway, builder.warnings.0))
    }

    /// Tables that were stored. An earlier release may have let them pass today's limits.
    pub fn new(tables: &Tables) -> Result<Self> {
        build(tables, usize::MAX).map(|builder| builder.railway)
    }
}

fn refuse_too_many_trains(tables: &Tables) -> Result<()> {
    for (spec, train) in [(&TIMETABLE, columns::timetable::TRAIN), (&BLOCKING, columns::blocking::TRAIN)] {
        let mut trains = FxHashSet::default();
        if let Some(row) =
            tables.rows(spec).find(|row| trains.insert(row.value(train)) && trains.len() > limits::TRAINS)
        {
            let message = format!("a timetable may have at most {} trains", limits::TRAINS);
            return Err(row.problem(train, message).help("cut it down to the part that you study").into());
        }
    }
    Ok(())
}

fn build(tables: &Tables, most_calls: usize) -> Result<Builder<'_>> {
    let mut builder = Builder {
        tables,
        railway: Railway::default(),
        most_calls,
        errors: Problems::default(),
        warnings: Problems::default(),
    };
    builder.blanks_and_duplicates();
    builder.network();
    builder.detailed_rules();
    builder.settings();
    builder.timetable();
    builder.studies();
    builder.blocks();
    Error::unless_empty(std::mem::take(&mut builder.errors.0))?;
    Ok(builder)
}
