//! Every method stops, and stores its options.

mod detailed_rules;

use super::METHODS;
use super::outcome::Outcome;
use super::request::Request;
use super::run::solve_and_check;
use crate::control::{Control, Status};
use crate::testing::{Pairs, fixture};
use std::time::{Duration, Instant};

/// By method: an example that it has an answer for, with each way of solving it.
const CASES: &[(&str, &str, &[Pairs])] = &[
    (
        "saturation",
        "examples/nrw",
        &[&[], &[("method", "milp"), ("hours", "1"), ("step", "3min")], &[("what-if", "yes")]],
    ),
    ("compression", "examples/station", &[&[]]),
    ("line-capacity", "examples/nrw", &[&[]]),
    ("punctuality", "delays/crossing", &[&[], &[("dispatch", "planned")]]),
    ("flow", "examples/rodalies", &[&[]]),
    ("mfd", "examples/three-lines", &[&[], &[("max-scenarios", "20")]]),
    ("sidings", "examples/line-356", &[&[("build", "2")], &[("method", "milp")]]),
];

fn each_case(control: impl Fn() -> Control, check: impl Fn(&str, &Outcome) -> bool) {
    for &method in METHODS {
        let &(name, example, ways) = CASES.iter().find(|case| case.0 == method.name()).expect("a case for each method");
        for options in ways {
            let request = Request::from_text(method, options).unwrap();
            let outcome = solve_and_check(&fixture(example), &request, &control(), &|_| {}).unwrap().outcome;
            assert!(check(name, &outcome), "{name} {options:?}: {:?}, {}", outcome.status, outcome.reason);
        }
    }
}

#[test]
fn a_method_whose_time_is_long_over_is_stopped_and_never_infeasible() {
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
    let may_finish = ["compression", "line-capacity"];
    each_case(cancelled, |name, outcome| {
        outcome.status == Status::Stopped || (may_finish.contains(&name) && outcome.answered)
    });
}

#[test]
fn defaults_are_stored_as_the_manual_spells_them_and_read_back() {
    for &method in METHODS {
        let request = Request::from_text(method, &[("seed", "07")]).unwrap();
        let defaults =
            method.options().into_iter().filter_map(|option| Some((option.flag, option.default?.to_string())));
        assert_eq!(request.written(), defaults.chain([("seed".into(), "07".into())]).collect::<Vec<_>>());
        assert_eq!(Request::from_text(method, request.written()).unwrap().written(), request.written());
    }
}
