//! What every method does, and what the rest of railcap may know of one.

use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::options::declare::{Declaration, Edition, Options};
use crate::options::stored::{self, Written};
use crate::page::document::Document;
use crate::railway::Railway;
use crate::solvers::lp::Program;
use crate::tables::results::{Layout, Results};
use crate::tables::spec::TableSpec;
use crate::tables::table::Tables;
use crate::words::list;
use std::any::Any;
use std::sync::Arc;

/// What a method says of itself.
pub struct About {
    /// Its name in a stored run.
    pub name: &'static str,
    pub command: &'static str,
    pub question: &'static str,
    /// What its command does, after the question.
    pub help: &'static str,
    /// The digit and title of its screen in the workbench. With none, the network's screen starts it.
    pub screen: Option<(char, &'static str)>,
    /// Sets of input tables, of which it needs one whole.
    pub needs: &'static [&'static [&'static TableSpec]],
    pub result_tables: &'static [Layout],
    /// Those that `answer` reads. They are small, as a list of runs reads them for every run.
    pub answer_tables: &'static [Layout],
    /// `solve` hands in nothing that its checker has not passed, so the whole need not be checked again.
    pub checks_each_step: bool,
    pub has_exact_model: bool,
}

/// A model that another solver can take.
pub struct ExactModel {
    pub program: Program,
    /// What its optimum is.
    pub objective: &'static str,
    /// Why the run cannot go ahead here, if it cannot.
    pub too_large: Option<Error>,
}

/// A capacity method. It is implemented on the method's options, as they say how its question is asked.
pub trait Method: Any + Send + Sync {
    fn about() -> &'static About
    where
        Self: Sized;

    /// Any stored results in brief, even none.
    fn answer(results: &Results) -> Result<Answer>
    where
        Self: Sized;

    fn solve(&self, task: &Task) -> Result<Outcome>;

    /// Everything that is wrong with the results, by the manual's rules. It uses nothing that `solve` builds.
    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>>;

    /// None if the results hold nothing to show.
    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>>;

    /// The run on whose timetable it works, in place of the scenario's.
    fn source_run(&self) -> Option<RunId> {
        None
    }

    /// The options that it takes from that run, where that has them.
    fn taken_from_source(&self) -> &'static [&'static str] {
        &[]
    }

    /// The input with the timetable that the run made, if it made one.
    fn timetable(&self, _tables: &Tables, _results: &Results) -> Result<Option<Tables>> {
        Ok(None)
    }

    /// The name and input of one way of building that the run tried, by default the best. None if it tries none.
    fn variant(&self, _tables: &Tables, _results: &Results, _name: Option<&str>) -> Result<Option<(String, Tables)>> {
        Ok(None)
    }

    fn exact_model(&self, _railway: &Railway) -> Result<Option<ExactModel>> {
        Ok(None)
    }
}

/// Options that were read, and the same as they are stored.
type Loaded = (Arc<dyn Method>, Written);
type Load = fn(&[(String, String)], Edition) -> Result<Loaded>;

/// One of railcap's methods, for a program that offers them all.
#[derive(Clone, Copy)]
pub struct MethodKind {
    about: fn() -> &'static About,
    declarations: fn() -> Vec<Declaration>,
    pub(crate) answer: fn(&Results) -> Result<Answer>,
    pub(crate) load: Load,
}

fn load<M: Method + Options>(written: &[(String, String)], edition: Edition) -> Result<Loaded> {
    let mut options: M = stored::read(written)?;
    options.follow(edition);
    let written = stored::write(&options);
    Ok((Arc::new(options), written))
}

impl MethodKind {
    pub(crate) const fn of<M: Method + Options>() -> Self {
        Self { about: M::about, declarations: M::declarations, answer: M::answer, load: load::<M> }
    }

    pub(crate) fn about(self) -> &'static About {
        (self.about)()
    }

    /// The tables that each of its sets of input lacks. None if one set is whole.
    pub(crate) fn lacking(self, tables: &Tables) -> Option<String> {
        let lacks =
            |set: &&[&TableSpec]| set.iter().filter(|spec| !tables.has(spec)).map(|spec| spec.name).collect::<Vec<_>>();
        let missing = self.about().needs.iter().map(lacks);
        missing.clone().all(|names| !names.is_empty()).then(|| missing.map(list).collect::<Vec<_>>().join(", or else "))
    }

    /// Its name in a stored run and in JSON, such as `saturation`.
    pub fn name(self) -> &'static str {
        self.about().name
    }

    /// What it answers.
    pub fn question(self) -> &'static str {
        self.about().question
    }

    /// Its own options. Every method also takes those of [`RunOptions`](crate::RunOptions).
    pub fn options(self) -> Vec<Declaration> {
        (self.declarations)()
    }
}

impl PartialEq for MethodKind {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl std::fmt::Debug for MethodKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
