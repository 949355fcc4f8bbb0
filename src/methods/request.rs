//! A question for a method: its options, and those of the run.

use super::method::{Method, MethodKind};
use crate::control::Control;
use crate::error::Result;
use crate::limits;
use crate::options::declare::{Edition, Options, options};
use crate::options::stored::{self, Written};
use crate::options::syntax::{self, Takes};
use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

options! {
    /// What every method takes beside its own options.
    pub struct RunOptions {
        /// Stop after this long and keep the best result (10s, 5min)
        time_limit: Option<Duration> => syntax::time_limit().optional().asked_as("Time limit"),
        /// Threads to use [default: every core]
        threads: Option<u32> => syntax::whole("N", 1, limits::THREADS).optional().called("Threads"),
        /// Seed of the search. The same seed and threads give the same result
        seed: u32 = "1" => syntax::whole("N", 0, u32::MAX).called("Seed"),
        /// A remark to store with the run
        note: Option<String> => syntax::text("TEXT").optional().called("Remark"),
    }
}

impl RunOptions {
    /// The time limit counts from now.
    pub(crate) fn control(&self) -> Control {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Control::new(self.seed.into(), self.threads.map_or(cores, |threads| threads as usize), self.time_limit)
    }
}

/// A method with all its options, which are known to be in range.
#[derive(Clone)]
pub struct Request {
    kind: MethodKind,
    pub(crate) method: Arc<dyn Method>,
    pub(crate) run: RunOptions,
    written: Written,
}

fn is_run_option(flag: &str) -> bool {
    RunOptions::declarations().iter().any(|known| known.flag == flag)
}

impl Request {
    /// From any method's options, such as [`saturation::Options`](crate::saturation::Options).
    pub fn new<M: Method + Options>(options: M) -> Result<Self> {
        stored::validate(&options)?;
        let run = RunOptions::default();
        let written = [stored::write(&options), stored::write(&run)].concat();
        Ok(Self { kind: MethodKind::of::<M>(), method: Arc::new(options), run, written })
    }

    /// The same with another time limit, seed, note or number of threads.
    pub fn with(mut self, run: RunOptions) -> Result<Self> {
        stored::validate(&run)?;
        self.written.retain(|(flag, _)| !is_run_option(flag));
        self.written.extend(stored::write(&run));
        Ok(Self { run, ..self })
    }

    /// From what a person typed: flags without their dashes, each with its text. The run keeps that spelling.
    pub fn from_text(kind: MethodKind, given: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Self> {
        let given: Written = given.iter().map(|(flag, text)| (flag.as_ref().into(), text.as_ref().into())).collect();
        Self::under(Edition::default(), kind, &given)
    }

    pub(crate) fn under(edition: Edition, kind: MethodKind, given: &[(String, String)]) -> Result<Self> {
        let (of_run, own): (Written, Written) = given.iter().cloned().partition(|(flag, _)| is_run_option(flag));
        let (method, mut written) = (kind.load)(&own, edition)?;
        let run: RunOptions = stored::read(&of_run)?;
        written.extend(stored::write(&run));
        for (flag, text) in &mut written {
            if let Some((_, typed)) = given.iter().rfind(|(own, _)| own == flag) {
                text.clone_from(typed);
            }
        }
        Ok(Self { kind, method, run, written })
    }

    /// Which method it asks.
    pub fn kind(&self) -> MethodKind {
        self.kind
    }

    /// The method's options, if they are of this type.
    pub fn options<M: Method>(&self) -> Option<&M> {
        (&*self.method as &dyn Any).downcast_ref()
    }

    /// Every option as text. Defaults are included, so that a stored run outlives a change to them.
    pub fn written(&self) -> &[(String, String)] {
        &self.written
    }
}

impl std::fmt::Debug for Request {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Request").field(&self.kind).field(&self.written).finish()
    }
}

/// Options as they would be typed on a command line. With `all` false, only those that change the question or the search.
pub fn as_flags(kind: MethodKind, written: &[(String, String)], all: bool) -> Vec<String> {
    let declarations = [kind.options(), RunOptions::declarations()].concat();
    let mut flags = Vec::new();
    for (flag, text) in written {
        let declared = declarations.iter().find(|known| known.flag == *flag);
        if !all && (flag == "note" || declared.is_some_and(|known| known.default == Some(text))) {
            continue;
        }
        let is_switch = declared.is_some_and(|known| known.takes == Takes::Nothing);
        flags.push(if is_switch { format!("--{flag}") } else { format!("--{flag}={text}") });
    }
    flags
}
