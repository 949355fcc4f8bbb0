//! Each detailed rule in each method, on the cases of `fixtures/rules`.
//!
//! A result for the railway without a rule breaks that rule, if it is too good for the railway with it. The checkers must say so.

use crate::edits::rows::{Edit, RowChoice};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::Contact;
use crate::methods::line_capacity::options::LineCapacityOptions;
use crate::methods::method::Method;
use crate::methods::outcome::Outcome;
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::{NewTrain, Offer, Remedy, Summary};
use crate::methods::sidings::options::SidingsOptions;
use crate::options::declare::Options;
use crate::railway::Railway;
use crate::tables::columns::{ROUTE_STOPS, ROUTES, TIMETABLE, route_stops, routes};
use crate::tables::table::{Table, Tables};
use crate::testing::{Pairs, fixture, options, solve};

struct Case {
    folder: &'static str,
    /// The table that holds the rule, and its column unless it is the whole table.
    rule: (&'static str, Option<&'static str>),
    /// The most extra trains with the rule and without it, as CP-SAT proves them.
    most: [u32; 2],
    /// What a dropped route and a critical path say.
    words: &'static str,
    remedy: &'static str,
}

#[rustfmt::skip]
const CASES: [Case; 8] = [
    Case { folder: "following", rule: ("sections", Some("following")), most: [8, 4], words: "trains follow 5 min apart", remedy: "more block posts on" },
    Case { folder: "absolute-block", rule: ("sections", Some("block_margin")), most: [6, 12], words: "A→B is absolute block", remedy: "block posts on" },
    Case { folder: "pair-headways", rule: ("headways", None), most: [7, 10], words: "behind freight", remedy: "a minute less headway" },
    Case { folder: "short-loop", rule: ("nodes", Some("length")), most: [3, 5], words: "the loop at M is 600 m, and the train 740 m", remedy: "a longer loop at M" },
    Case { folder: "arrival-gap", rule: ("nodes", Some("arrival_gap")), most: [3, 4], words: "M has no simultaneous entry", remedy: "simultaneous entry at M" },
    Case { folder: "reoccupation", rule: ("nodes", Some("reoccupation")), most: [6, 12], words: "a platform at M is reoccupied", remedy: "a minute less reoccupation at M" },
    Case { folder: "junction", rule: ("junctions", None), most: [9, 12], words: "needs a junction margin", remedy: "a flyover at J" },
    Case { folder: "flat-junction-right", rule: ("nodes", Some("flat_margin")), most: [10, 12], words: "needs a junction margin of 4 min", remedy: "a flyover at J" },
];

const MOST: Pairs = &[("hours", "1"), ("most", "yes"), ("effort", "0.2"), ("facts", "0")];

fn every_row() -> RowChoice {
    RowChoice::Where(Vec::new())
}

impl Case {
    fn with_rule(&self) -> Tables {
        fixture(&format!("rules/{}", self.folder))
    }

    fn without_rule(&self) -> Tables {
        let edit = match self.rule {
            (table, Some(column)) => Edit::set(table, every_row(), &[(column, "")]),
            (table, None) => Edit::remove(table, every_row()),
        };
        self.with_rule().edited(&edit).unwrap()
    }

    /// Block posts let more trains run, so for them it is the other way round.
    fn looser_and_stricter(&self) -> [Tables; 2] {
        let [with, without] = [self.with_rule(), self.without_rule()];
        if self.most[0] > self.most[1] { [with, without] } else { [without, with] }
    }
}

fn saturate(tables: &Tables, seed: u64) -> Outcome {
    solve::<SaturationOptions>(tables, &[MOST, &[("seed", &seed.to_string())]].concat())
}

fn summary(outcome: &Outcome) -> Summary {
    outcome.results.first().unwrap().unwrap()
}

/// The tables with a saturation's timetable, which may have been made for other tables.
fn with_timetable(tables: &Tables, saturated: &Outcome) -> Tables {
    options::<SaturationOptions>(MOST).timetable(tables, &saturated.results).unwrap().unwrap()
}

/// What a method's checker finds on one railway, in the result for another.
fn faults<M: Method + Options>(solved_on: &Tables, checked_on: &Tables, flags: Pairs) -> Vec<String> {
    let outcome = solve::<M>(solved_on, flags);
    options::<M>(flags).check(&Railway::new(checked_on).unwrap(), &outcome.results).unwrap()
}

#[test]
fn each_case_gives_its_optimum_with_and_without_its_rule() {
    for case in &CASES {
        let found = [case.with_rule(), case.without_rule()].map(|tables| summary(&saturate(&tables, 1)));
        assert_eq!(found.each_ref().map(|own| own.extra), case.most, "{}", case.folder);
        assert!(found.iter().all(|own| own.bound >= Some(own.extra)), "{}", case.folder);
    }
    assert_eq!(summary(&saturate(&fixture("rules/flat-junction-left"), 1)).extra, 12);
}

#[test]
fn all_the_rules_at_once_leave_room_for_twelve_trains() {
    let outcome = solve::<SaturationOptions>(&fixture("rules/fork-detailed"), &[("hours", "1"), ("most", "yes")]);
    assert!(summary(&outcome).extra >= 12);
}

#[test]
fn a_dropped_route_names_the_rule_and_its_remedy_gains_trains() {
    for case in &CASES {
        let outcome = solve::<SaturationOptions>(&case.with_rule(), &[MOST, &[("what-if", "yes")]].concat());
        let reasons: String =
            outcome.results.all::<Offer>().unwrap().into_iter().filter_map(|own| own.reason).collect();
        assert!(reasons.contains(case.words), "{}: {reasons}", case.folder);
        let remedies: Vec<Remedy> = outcome.results.all().unwrap();
        assert!(remedies.iter().any(|own| own.remedy.contains(case.remedy) && own.gained > 0), "{remedies:?}");
    }
}

#[test]
fn the_saturation_checker_rejects_a_timetable_that_breaks_one_rule() {
    for (case, seed) in CASES.iter().flat_map(|case| (1..4).map(move |seed| (case, seed))) {
        let [looser, stricter] = case.looser_and_stricter();
        let saturated = saturate(&looser, seed);
        let check =
            |tables| options::<SaturationOptions>(MOST).check(&Railway::new(tables).unwrap(), &saturated.results);
        assert!(check(&looser).unwrap().is_empty());
        let found = check(&stricter).unwrap();
        assert!(found.iter().any(|fault| fault.contains(" and ")), "{}, seed {seed}: {found:?}", case.folder);
    }
}

#[test]
fn sidings_keeps_each_rule_and_its_checker_rejects_a_breach() {
    let base: Pairs = &[("build", "0")];
    for case in &CASES {
        let [looser, stricter] = case.looser_and_stricter();
        // Sidings spaces a route's trains evenly, so each train gets a route of its own.
        let trains: Vec<NewTrain> = saturate(&looser, 1).results.all().unwrap();
        let [looser, stricter] = [looser, stricter].map(|tables| a_route_for_each(&tables, &trains));
        let found = faults::<SidingsOptions>(&looser, &stricter, &[base, &[("effort", "0.05")]].concat());
        assert!(!found.is_empty(), "{}", case.folder);
    }
}

fn a_route_for_each(tables: &Tables, trains: &[NewTrain]) -> Tables {
    let (mut listed, mut stops) = (Table::new(&ROUTES), Table::new(&ROUTE_STOPS));
    for train in trains {
        let route = tables.rows(&ROUTES).find(|row| row.name(routes::ROUTE) == train.route).unwrap();
        listed.add_copy(route);
        listed.set(listed.len() - 1, routes::ROUTE, train.train.clone());
        listed.set(listed.len() - 1, routes::PER_HOUR, 1.0);
        for stop in tables.rows(&ROUTE_STOPS).filter(|row| row.name(route_stops::ROUTE) == train.route) {
            stops.add_copy(stop);
            stops.set(stops.len() - 1, route_stops::ROUTE, train.train.clone());
        }
    }
    let mut tables = tables.clone();
    tables.put(listed);
    tables.put(stops);
    tables
}

#[test]
fn the_compression_checker_rejects_a_result_that_leaves_one_rule_out() {
    for (case, seed) in CASES.iter().flat_map(|case| (1..4).map(move |seed| (case, seed))) {
        let [looser, stricter] = case.looser_and_stricter();
        let saturated = saturate(&stricter, seed);
        let [looser, stricter] = [looser, stricter].map(|tables| with_timetable(&tables, &saturated));
        assert!(faults::<CompressionOptions>(&stricter, &stricter, &[("strict", "yes")]).is_empty());
        assert!(!faults::<CompressionOptions>(&looser, &stricter, &[]).is_empty(), "{}, seed {seed}", case.folder);
    }
}

#[test]
fn a_critical_path_names_the_rule() {
    for case in &CASES {
        let mut tables = with_timetable(&case.with_rule(), &saturate(&case.with_rule(), 1));
        // In a saturated timetable the stretches hold trains apart before these two rules do.
        let calls = match case.folder {
            "short-loop" => {
                Some("1,out,A,,0:00\n1,out,M,0:07,0:27\n1,out,B,0:34,\n2,out,A,,0:30\n2,out,M,0:37,0:49\n2,out,B,0:56,")
            }
            "arrival-gap" => {
                Some("1,out,A,,0:00\n1,out,M,0:07,0:14\n1,out,B,0:21,\n2,in,B,,0:06\n2,in,M,0:13,0:24\n2,in,A,0:31,")
            }
            _ => None,
        };
        if let Some(calls) = calls {
            let text = format!("train,route,node,arrival,departure\n{calls}");
            tables.put(crate::testing::tables(&[("timetable", &text)]).get(&TIMETABLE));
        }
        let contacts: Vec<Contact> = solve::<CompressionOptions>(&tables, &[]).results.all().unwrap();
        let rules: String = contacts.into_iter().filter_map(|contact| contact.rule).collect();
        assert!(rules.contains(case.words), "{}: {rules}", case.folder);
    }
}

#[test]
fn the_line_capacity_checker_rejects_a_result_that_leaves_one_rule_out() {
    // The junctions' trains share no section, so no line section counts them.
    for case in CASES.iter().filter(|case| !case.folder.contains("junction")) {
        let [looser, stricter] = case.looser_and_stricter();
        let saturated = saturate(&looser, 1);
        let [looser, stricter] = [looser, stricter].map(|tables| with_timetable(&tables, &saturated));
        let window: Pairs = &[("keep-timetable", "yes"), ("from", "00:00"), ("hours", "2")];
        assert!(faults::<LineCapacityOptions>(&stricter, &stricter, window).is_empty());
        assert!(!faults::<LineCapacityOptions>(&looser, &stricter, window).is_empty(), "{}", case.folder);
    }
}
