//! Every engine stops.

use super::solve::in_memory;
use crate::engines::Outcome;
use crate::engines::control::Control;
use crate::formats::examples;
use crate::model::options::{Engine, Request};
use crate::model::run::Status;
use crate::testing::Pairs;
use std::time::{Duration, Instant};

/// An example that the engine has an answer for, with each way of solving it. A new engine must add its own.
fn cases(engine: Engine) -> (&'static str, &'static [Pairs<'static>]) {
    match engine {
        Engine::Saturation => {
            ("nrw", &[&[], &[("method", "milp"), ("hours", "1"), ("step", "3min")], &[("what-if", "yes")]])
        }
        Engine::Compression => ("station", &[&[]]),
        Engine::LineCapacity => ("nrw", &[&[]]),
        Engine::Flow => ("rodalies", &[&[]]),
        Engine::Mfd => ("three-lines", &[&[], &[("max-scenarios", "20")]]),
        Engine::Sidings => ("line-356", &[&[("build", "2")], &[("method", "milp")]]),
    }
}

fn each_case(control: impl Fn() -> Control, check: impl Fn(Engine, &Outcome) -> bool) {
    for engine in Engine::ALL {
        let (example, ways) = cases(engine);
        for options in ways {
            let request = Request::new(engine, options).unwrap();
            let outcome = in_memory(&examples::tables(example).unwrap(), &request, &control()).unwrap();
            assert!(check(engine, &outcome), "{engine:?} {options:?}: {:?}, {}", outcome.status, outcome.reason);
        }
    }
}

#[test]
fn an_engine_whose_time_is_long_over_is_stopped_and_never_infeasible() {
    let long_ago = Instant::now() - Duration::from_secs(5);
    each_case(|| Control::until(1, 2, Some(long_ago)), |_, outcome| outcome.status == Status::Stopped);
}

#[test]
fn a_cancel_stops_every_search() {
    let cancelled = || {
        let control = Control::new(1, 2, None);
        control.cancel();
        control
    };
    // These have no search, so a small case ends in the moment that a cancel leaves it.
    let may_finish = |engine| matches!(engine, Engine::Compression | Engine::LineCapacity);
    each_case(cancelled, |engine, outcome| {
        outcome.status == Status::Stopped || (may_finish(engine) && outcome.answered)
    });
}
