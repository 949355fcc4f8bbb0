//! What the unit tests share.

use crate::RunOptions;
use crate::control::Control;
use crate::error::Result;
use crate::formats::examples;
use crate::methods::method::{Method, MethodKind};
use crate::methods::outcome::Outcome;
use crate::methods::request::Request;
use crate::options::declare::Options;
use crate::options::stored;
use crate::railway::Railway;
use crate::tables::results::{Record, Results};
use crate::tables::table::Tables;

pub type Pairs<'a> = &'a [(&'a str, &'a str)];

/// Tables from their names and CSV text.
pub fn tables(texts: Pairs) -> Tables {
    examples::from_files(texts.iter().map(|(name, text)| (format!("{name}.csv"), format!("{text}\n").into_bytes())))
        .unwrap()
}

/// Typed options from their flags and texts.
#[track_caller]
pub fn options<O: Options>(pairs: Pairs) -> O {
    stored::read(&pairs.iter().map(|&(flag, text)| (flag.into(), text.into())).collect::<Vec<_>>()).unwrap()
}

/// Method and checker, as in a job.
pub fn try_solve<M: Method + Options>(tables: &Tables, options: Pairs) -> Result<Outcome> {
    let request = Request::from_text(MethodKind::of::<M>(), &[options, &[("threads", "2")]].concat())?;
    crate::solve(tables, &request)
}

#[track_caller]
pub fn solve<M: Method + Options>(tables: &Tables, options: Pairs) -> Outcome {
    try_solve::<M>(tables, options).unwrap()
}

/// What the checker says of results after one of their tables has been tampered with.
pub fn recheck<R: Record>(
    tables: &Tables,
    options: &dyn Method,
    results: &Results,
    alter: impl FnOnce(&mut Vec<R>),
) -> String {
    let mut rows = results.all().unwrap();
    let mut results = results.clone();
    alter(&mut rows);
    results.cells_of(R::LAYOUT).clear();
    results.extend(rows);
    options.check(&Railway::new(tables).unwrap(), &results).unwrap().join("\n")
}

/// For a solver that a test calls by itself.
pub fn control() -> Control {
    RunOptions::default().control()
}

/// The tables of a folder under `fixtures`.
pub fn fixture(folder: &str) -> Tables {
    let files = std::fs::read_dir(format!("{}/fixtures/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    examples::from_files(paths.map(|path| (path.display().to_string(), std::fs::read(path).unwrap()))).unwrap()
}
