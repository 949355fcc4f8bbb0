//! A project made of the bundled examples.

use super::handle::Project;
use super::run::RunInfo;
use super::store::file::{Access, Store};
use crate::control::Status;
use crate::error::{Error, Result};
use crate::formats::examples;
use crate::ids::RunId;
use crate::methods::request::Request;
use crate::punctuality;
use crate::{RouteOptions, flow, mfd, saturation, sidings};
use std::ops::ControlFlow;
use std::path::Path;

/// The log of a demo starts with this.
const MARK: &str = "made from a bundled example";

impl Project {
    /// Makes a project of the bundled examples, or opens it again with the user's changes. It never adds to another project.
    pub fn demo(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if Store::is_vacant(path)
            && let Some(store) = Store::create(path, add_examples)?
        {
            return Ok(Self { store });
        }
        let project = Self::open(path, Access::Write)?;
        if project.log()?.first().is_none_or(|edit| edit.description != MARK) {
            return Err(Error::conflict(format!("{} is a project of your own", path.display()))
                .help("name a new file for the demo"));
        }
        Ok(project)
    }

    /// The scenario that a demo opens on.
    pub(crate) const DEMO_LINE: &str = "wagrowiec";

    /// Gives each screen of the demo a result, unless it has one. Returns the run on the first example.
    pub(crate) fn run_demo(&self) -> Result<RunId> {
        let earlier = self.runs()?;
        let ensure = |scenario: &str, request: Request| {
            let is_same = |run: &&RunInfo| {
                let same_question =
                    run.method == request.kind() && run.options == request.written() && run.scenario == scenario;
                same_question && run.status == Status::Finished && !run.out_of_date
            };
            match earlier.iter().rfind(is_same) {
                Some(run) => Ok::<_, Error>(run.id),
                None => Ok(self.run_with(scenario, &request, |_| ControlFlow::Continue(()))?.run),
            }
        };
        let first = ensure(&self.scenarios()?[0].name, Request::new(saturation::Options::default())?)?;
        // Once the line has runs, they are the user's.
        if self.scenario(Self::DEMO_LINE).is_ok() && earlier.iter().all(|run| run.scenario != Self::DEMO_LINE) {
            let saturated = ensure(Self::DEMO_LINE, Request::new(saturation::Options::default())?)?;
            ensure(Self::DEMO_LINE, self.compression_of(saturated)?)?;
            ensure(Self::DEMO_LINE, Request::new(flow::Options { balanced: true, ..Default::default() })?)?;
            ensure(Self::DEMO_LINE, Request::new(mfd::Options { max_scenarios: 60, ..Default::default() })?)?;
            ensure(Self::DEMO_LINE, Request::new(sidings::Options::default())?)?;
            ensure(
                Self::DEMO_LINE,
                Request::new(punctuality::Options { run: Some(saturated), ..Default::default() })?,
            )?;
        }
        Ok(first)
    }
}

fn add_examples(store: &Store) -> Result<()> {
    for example in &examples::ALL {
        let mut tables = examples::tables(example.folder)?;
        if example.scenario == Project::DEMO_LINE {
            let freight = RouteOptions { with_return: true, ..RouteOptions::new("F", "Poznań Wschód", "Wągrowiec") };
            tables = tables.with_route(&freight)?.0;
        }
        store.add_scenario(example.scenario, example.note, &tables, MARK)?;
    }
    Ok(())
}
