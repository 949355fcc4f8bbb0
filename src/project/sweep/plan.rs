//! A sweep's points: the input and the options of each.

use super::vary::{Target, Vary};
use crate::edits::rows::table_named;
use crate::error::{Error, Problem, Result};
use crate::limits;
use crate::methods::method::MethodKind;
use crate::methods::request::Request;
use crate::project::store::sweeps::StoredSweep;
use crate::railway::Railway;
use crate::tables::table::Tables;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub struct Plan {
    method: MethodKind,
    options: Vec<(String, String)>,
    pub varied: Vec<Vary>,
}

impl Plan {
    pub fn new(method: MethodKind, options: &[(String, String)], varied: &[String]) -> Result<Self> {
        let varied: Vec<Vary> = varied.iter().map(|text| Vary::parse(text)).collect::<Result<_>>()?;
        if varied.is_empty() {
            return Err(Error::usage("a sweep needs something to vary").help("such as --vary hours=1,2,3"));
        }
        for (at, vary) in varied.iter().enumerate() {
            if varied[..at].iter().any(|other| other.target == vary.target) {
                return Err(
                    Error::usage(format!("{} is varied twice", vary.name)).help("give all its values in one --vary")
                );
            }
            if vary.target == Target::Option("run".into()) {
                return Err(Error::usage("a sweep has one timetable, so run cannot be varied"));
            }
        }
        let points: f64 = varied.iter().map(|vary| vary.values.len() as f64).product();
        if points > limits::SWEEP_POINTS as f64 {
            return Err(Error::too_large(format!(
                "the sweep would have {points} points; the limit is {}",
                limits::SWEEP_POINTS
            )));
        }
        Ok(Self { method, options: options.into(), varied })
    }

    pub fn of(sweep: &StoredSweep) -> Result<Self> {
        Self::new(sweep.method, &sweep.options, &sweep.varied)
    }

    /// They count from 1.
    pub fn points(&self) -> u32 {
        self.varied.iter().map(|vary| vary.values.len() as u32).product()
    }

    /// The last thing varied changes fastest.
    pub fn values(&self, point: u32) -> Vec<&str> {
        let mut rest = point as usize - 1;
        let mut values = Vec::new();
        for vary in self.varied.iter().rev() {
            values.insert(0, vary.values[rest % vary.values.len()].as_str());
            rest /= vary.values.len();
        }
        values
    }

    /// Such as "hours=2, sections 9 10 capacity=8".
    pub fn in_words(&self, point: u32) -> String {
        let each = self.varied.iter().zip(self.values(point)).map(|(vary, value)| format!("{}={value}", vary.name));
        each.collect::<Vec<_>>().join(", ")
    }

    pub fn point(&self, base: &Tables, point: u32) -> Result<(Tables, Request)> {
        let mut tables = base.clone();
        let mut options = self.options.clone();
        for (vary, value) in self.varied.iter().zip(self.values(point)) {
            if let Target::Option(flag) = &vary.target {
                options.retain(|(other, _)| other != flag);
                options.push((flag.clone(), value.into()));
            }
            if let Some(edit) = vary.edit(value) {
                tables = edit.apply(&tables)?.0;
            }
        }
        let request = Request::from_text(self.method, &options)?;
        Ok((tables, request))
    }

    /// The first point whose input or options are unsound, as an error.
    pub fn validate(&self, base: &Tables) -> Result<()> {
        let changes_input = self.varied.iter().any(|vary| matches!(vary.target, Target::Cell { .. }));
        let fault = |point: u32| {
            let tried = self
                .point(base, point)
                .and_then(|(tables, _)| if changes_input { Railway::validate(&tables).map(drop) } else { Ok(()) });
            let mut error = tried.err()?;
            error
                .problems_mut()
                .insert(0, Problem::new(format!("nothing was run, because of the point {}", self.in_words(point))));
            Some(error)
        };
        (1..=self.points()).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)?;
        self.refuse_overwritten(base)
    }

    /// Two spellings can name one row, as a section does from either end. The earlier values would then do nothing.
    fn refuse_overwritten(&self, base: &Tables) -> Result<()> {
        let mut set_later = FxHashSet::default();
        for vary in self.varied.iter().rev() {
            let Target::Cell { table, row, column } = &vary.target else { continue };
            let cells_before = set_later.len();
            set_later.extend(row.find(base, table_named(table)?)?.into_iter().map(|row| (table, row, column)));
            if set_later.len() == cells_before {
                return Err(Error::usage(format!("{} is varied twice: a later --vary sets the same cell", vary.name))
                    .help("give all its values in one --vary"));
            }
        }
        Ok(())
    }
}
