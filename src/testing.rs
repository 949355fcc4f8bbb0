//! What the unit tests share.

use crate::engines::Outcome;
use crate::error::Result;
use crate::formats::examples;
use crate::job::{control_for, solve::in_memory};
use crate::model::input::Input;
use crate::model::options::{Engine, Request};
use crate::model::results::{Record, Results};
use crate::model::tables::Tables;

pub type Pairs<'a> = &'a [(&'a str, &'a str)];

/// Tables from their names and CSV text.
pub fn tables(texts: Pairs) -> Tables {
    examples::from_files(texts.iter().map(|(name, text)| (format!("{name}.csv"), format!("{text}\n").into_bytes())))
        .unwrap()
}

/// Engine and checker, as in a job.
pub fn try_solve(tables: &Tables, engine: Engine, options: Pairs) -> Result<Outcome> {
    let request = Request::new(engine, &[options, &[("threads", "2")]].concat())?;
    in_memory(tables, &request, &control_for(&request.parse()?))
}

#[track_caller]
pub fn solve(tables: &Tables, engine: Engine, options: Pairs) -> Outcome {
    try_solve(tables, engine, options).unwrap()
}

/// What the checker says of results after one of their tables has been tampered with.
pub fn recheck<R: Record>(
    tables: &Tables,
    engine: Engine,
    options: Pairs,
    results: &Results,
    alter: impl FnOnce(&mut Vec<R>),
) -> String {
    let (mut rows, mut results) = (results.all().unwrap(), results.clone());
    alter(&mut rows);
    results.cells_of(R::LAYOUT).clear();
    results.extend(rows);
    crate::check::results(&Input::new(tables).unwrap(), &Request::new(engine, options).unwrap(), &results)
        .unwrap()
        .join("\n")
}
