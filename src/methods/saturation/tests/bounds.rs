//! Bounds and their certificates, and what more effort may do.

use super::properties::{tiny, tiny_with_detailed_rules};
use super::{dropped, extra, saturate, summary, with_defaults};
use crate::control::Control;
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::{Price, Summary};
use crate::methods::saturation::solve::milp::Model;
use crate::methods::saturation::solve::prepared::Prepared;
use crate::methods::saturation::study::Study;
use crate::railway::Railway;
use crate::tables::results::Record;
use crate::tables::table::Tables;
use crate::testing::{Pairs, fixture, options, recheck, tables};

#[test]
fn the_checker_catches_a_bound_that_its_certificate_does_not_prove() {
    let input = fixture("hard/fork");
    let results = saturate(&input, &[("effort", "0.01")]).results;
    let bound = results.first::<Summary>().unwrap().unwrap().bound.unwrap();
    let asked = options::<SaturationOptions>(&[("hours", "1")]);
    let lowered = recheck(&input, &asked, &results, |rows: &mut Vec<Summary>| rows[0].bound = Some(bound - 1));
    assert!(lowered.contains(&format!("the certificate proves a bound of {bound}")), "{lowered}");
    let cheapened = recheck(&input, &asked, &results, |rows: &mut Vec<Price>| rows[0].billionths /= 2);
    assert!(cheapened.contains("pays too little"), "{cheapened}");
}

/// The counting bound, and the exact model's optimum. None where there is no timetable.
fn bound_and_optimum(input: &Tables, asked: Pairs) -> Option<(u32, u32)> {
    let study = Study::new(&Railway::new(input).unwrap(), &options(&with_defaults(asked))).ok()?;
    let prepared = Prepared::new(&study).ok()?;
    let model = Model::new(&prepared.problem, &prepared.train_sets, 40).unwrap();
    let best = model.solve(&vec![(0, 40); prepared.train_sets.len()], &Control::new(1, 1, None)).unwrap().solution()?;
    Some((prepared.bound(), best.objective.round() as u32))
}

#[test]
fn most_bounds_with_ends_have_a_certificate_and_no_altered_one_proves_too_little() {
    let variety: [Pairs; 4] = [
        &[("keep-timetable", "yes"), ("max-wait", "20")],
        &[("rules", "published"), ("hours", "2")],
        &[("keep-timetable", "yes"), ("max-wait", "10"), ("hours", "2")],
        &[("keep-timetable", "yes"), ("rules", "published"), ("hours", "2")],
    ];
    let (mut bounds, mut certified, mut accepted, mut refused) = (0, 0, 0, 0);
    for seed in 0..160 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let input = if seed % 5 == 0 { tiny_with_detailed_rules(rng) } else { tiny(rng) };
        let asked = [&[("step", "10")], variety[seed as usize % variety.len()]].concat();
        let Some((1.., optimum)) = bound_and_optimum(&input, &asked) else { continue };
        let mut results = saturate(&input, &asked).results;
        let is_certified = results.first::<Price>().unwrap().is_some();
        (bounds, certified) = (bounds + 1, certified + u32::from(is_certified));
        // With no bound to compare it with, the checker says what the certificate proves.
        let unbounded = Summary { bound: None, ..results.first().unwrap().unwrap() };
        results.cells_of(Summary::LAYOUT).clear();
        results.push(unbounded);
        for _ in (0..8).filter(|_| is_certified) {
            let faults = recheck(
                &input,
                &options::<SaturationOptions>(&with_defaults(&asked)),
                &results,
                |rows: &mut Vec<Price>| {
                    let at = rng.usize(..rows.len());
                    rows[at].billionths = rows[at].billionths * rng.i64(0..3) / 2;
                },
            );
            match faults.split_once("proves a bound of ") {
                Some((_, rest)) => {
                    assert!(
                        rest.split(',').next().unwrap().parse::<u32>().unwrap() >= optimum,
                        "seed {seed}: {faults}"
                    );
                    accepted += 1;
                }
                None => refused += u32::from(faults.contains("pays too little")),
            }
        }
    }
    assert!(bounds > 80 && certified * 10 > bounds * 8, "{certified} of {bounds}");
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}

#[test]
fn the_time_lost_between_slow_and_fast_trains_is_never_overstated() {
    let (mut lowered, mut met) = (0, 0);
    for seed in 0..60 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut routes = String::from("route,per_hour,spacing,extra\nX,,,yes");
        let mut stops = format!("route,seq,node,run,min_dwell,max_dwell\nX,1,A,,0,0\nX,2,B,{},0,0", 10 * rng.u32(2..5));
        let scheduled = rng.u32(1..3);
        for route in 0..scheduled {
            routes += &format!("\nS{route},1,{},no", ["", "50", "60"][rng.usize(..3)]);
            stops += &format!("\nS{route},1,A,,0,{}\nS{route},2,B,10,0,0", 10 * rng.u32(..2));
        }
        let line = [("nodes", "node\nA\nB"), ("sections", "from,to,headway\nA,B,10")];
        let input = tables(&[line[0], line[1], ("routes", &routes), ("route_stops", &stops)]);
        let hours = rng.u32(1..4);
        let asked = [("step", "10"), ("hours", &*hours.to_string())];
        let (bound, optimum) = bound_and_optimum(&input, &asked).unwrap();
        assert!(optimum <= bound, "seed {seed}: {optimum} fit, against a bound of {bound}");
        assert!(bound == 0 || saturate(&input, &asked).results.first::<Price>().unwrap().is_some(), "seed {seed}");
        lowered += u32::from(bound < hours * (6 - scheduled));
        met += u32::from(bound == optimum);
    }
    assert!(lowered == 60 && met > 45, "{lowered} lowered, {met} met");
}

#[test]
fn fast_trains_that_keep_their_spacing_cost_slow_paths() {
    // Headways alone would allow 82.
    let outcome = saturate(&fixture("nrw-open"), &[("hours", "3"), ("effort", "1")]);
    assert_eq!((summary(&outcome).extra, summary(&outcome).bound), (78, Some(79)));
    assert!(outcome.results.first::<Price>().unwrap().is_some());
}

#[test]
fn more_effort_never_gives_fewer_trains() {
    let input = fixture("hard/missed");
    for most in ["no", "yes"] {
        let counts = ["1", "2", "3"]
            .map(|effort| extra(&input, &[("rules", "published"), ("hours", "2"), ("most", most), ("effort", effort)]));
        assert!(counts.is_sorted(), "{counts:?}");
    }
}

#[test]
fn a_difference_in_runs_that_rounding_may_have_made_proves_nothing() {
    let input = tables(&[
        ("nodes", "node\nA\nB"),
        ("sections", "from,to,headway\nA,B,10"),
        ("routes", "route,per_hour,extra\nS,1,no\nX,,yes"),
        ("route_stops", "route,seq,node,run\nS,1,A,\nS,2,B,290s\nX,1,A,\nX,2,B,310s"),
    ]);
    let found = summary(&saturate(&input, &[]));
    assert_eq!((found.extra, found.bound, found.unrounded_bound), (4, Some(4), Some(5)));
}

#[test]
fn a_harder_search_goes_on_from_the_first_train_that_was_not_found() {
    for mix in ["no", "yes"] {
        let asked = |effort| [("hours", "2"), ("keep-mix", mix), ("effort", effort)];
        let [easy, hard] = ["1", "2"].map(|effort| saturate(&fixture("rules/fork-detailed"), &asked(effort)));
        assert!(dropped(&easy).iter().any(|offer| offer.proven == Some(false)));
        assert!(summary(&hard).extra >= summary(&easy).extra);
    }
}
