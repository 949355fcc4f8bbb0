//! Each rule, on cases small enough for paper, and the checker against timetables that break one.

use super::{dropped, extra, saturate, summary};
use crate::control::Status;
use crate::formats::examples;
use crate::methods::saturation::check::Replay;
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::{Change, Iteration, Summary};
use crate::methods::saturation::study::Study;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use crate::tables::table::Tables;
use crate::testing::{solve, tables, try_solve};

fn line(sections: &str, routes: &str, stops: &str) -> Tables {
    tables(&[
        ("nodes", "node,kind,tracks,crossing\nA,station,,2\nB,halt,,\nC,station,,2"),
        ("sections", &format!("from,to,tracks,headway,buffer,capacity\n{sections}")),
        ("routes", &format!("route,per_hour,extra\n{routes}")),
        ("route_stops", &format!("route,seq,node,run,min_dwell,max_dwell\n{stops}")),
    ])
}

const PUBLISHED: (&str, &str) = ("rules", "published");
const X_TO_B: &str = "X,1,A,,0,0\nX,2,B,10,0,0";

#[test]
fn headway_and_buffer_are_rounded_as_one_sum() {
    assert_eq!(extra(&line("A,B,2,150s,96s,", "X,,yes", X_TO_B), &[]), 15);
    assert_eq!(extra(&line("A,B,2,150s,97s,", "X,,yes", X_TO_B), &[]), 12);
    assert_eq!(extra(&line("A,B,4,5,,", "X,,yes", X_TO_B), &[]), 24);
    // Entries from minute 0 to minute 50.
    assert_eq!(extra(&line("A,B,2,5,,", "X,,yes", X_TO_B), &[PUBLISHED]), 11);
}

#[test]
fn a_fast_train_may_pass_a_slow_one_only_under_the_published_rules() {
    // Behind the fast train come slow ones every 5 minutes, and the last needs 5 + 15 before the fast one again.
    let input = line("A,B,2,5,,", "P,1,no\nX,,yes", "P,1,A,,0,0\nP,2,B,5,0,0\nX,1,A,,0,0\nX,2,B,20,0,0");
    assert_eq!((extra(&input, &[]), extra(&input, &[PUBLISHED])), (8, 9));
}

#[test]
fn a_stretch_is_held_through_its_halts_until_the_crossing_time_is_over() {
    let input = line("A,B,1,,,\nB,C,1,,,", "X,,yes", "X,1,A,,0,0\nX,2,B,4,1,1\nX,3,C,5,0,0");
    assert_eq!((extra(&input, &[]), extra(&input, &[PUBLISHED])), (60 / 12, 11));
}

#[test]
fn capacity_holds_in_any_sixty_minutes_and_is_given_as_the_reason() {
    let outcome = saturate(
        &line("A,B,2,2,,7", "P,2,no\nX,,yes", &format!("{X_TO_B}\nP,1,A,,0,0\nP,2,B,9,0,0")),
        &[("hours", "3")],
    );
    assert_eq!((summary(&outcome).extra, summary(&outcome).optimal, summary(&outcome).iterations), (15, true, 16));
    assert_eq!(dropped(&outcome)[0].reason.as_deref(), Some("section A→B already takes its 7 trains in every hour"));
}

#[test]
fn too_many_scheduled_trains_are_infeasible_with_the_resource_to_blame() {
    let outcome = saturate(&line("A,B,2,5,,", "X,13,no", X_TO_B), &[]);
    assert_eq!(outcome.status, Status::Infeasible);
    assert!(outcome.reason.contains("proven: section A→B"), "{}", outcome.reason);
}

#[test]
fn a_route_with_no_limit_and_a_route_too_long_for_the_last_hour_are_errors() {
    let error = |input: &Tables, options| try_solve::<SaturationOptions>(input, options).err().unwrap().to_string();
    assert!(error(&line("A,B,2,0,,", "X,,yes", X_TO_B), &[]).contains("meets no limit"));
    assert!(
        error(&line("A,B,2,3,,", "X,1,no", "X,1,A,,0,0\nX,2,B,61,0,0"), &[PUBLISHED])
            .contains("cannot run wholly inside")
    );
}

#[test]
fn the_bundled_network_takes_thirty_extra_trains_and_a_seed_repeats() {
    let input = examples::tables("nrw").unwrap();
    for rules in ["standard", "published"] {
        let [first, second] = [(); 2].map(|()| solve::<SaturationOptions>(&input, &[("rules", rules), ("seed", "7")]));
        let found = summary(&first);
        assert_eq!((found.scheduled, found.extra, found.optimal, found.iterations), (114, 30, true, 7));
        assert!(first.results.tables().zip(second.results.tables()).all(|(a, b)| a.cells == b.cells));
    }
}

/// A route and its arrival and departure minutes at each stop.
type Timing<'a> = (&'a str, &'a [(i64, i64)]);

fn faults(trains: &[Timing]) -> String {
    let input = tables(&[
        ("nodes", "node,tracks,crossing\nA,,\nB,1,2\nC,1,2\nD,,"),
        ("sections", "from,to,tracks,headway,capacity\nA,B,2,3,4\nB,C,1,,\nA,D,2,1,"),
        ("routes", "route,per_hour,extra,spacing\nP,2,no,20\nX,,yes,\nY,,yes,\nZ,,yes,"),
        (
            "route_stops",
            "route,seq,node,run,min_dwell,max_dwell\nP,1,A,,0,0\nP,2,B,4,1,9\nX,1,A,,0,0\nX,2,B,12,0,\nY,1,B,,0,0\nY,2,C,5,0,\nZ,1,A,,0,0\nZ,2,D,1,0,0",
        ),
        ("conflicts", "node,route_a,event_a,route_b,event_b,separation\nA,P,departure,Z,departure,2"),
        ("closures", "from,to,start,end\nA,D,0:40,0:45"),
    ]);
    let options = crate::testing::options(&[("hours", "1"), ("max-wait", "15")]);
    let study = Study::new(&Railway::new(&input).unwrap(), &options).unwrap();
    let train = |(at, &(route, times)): (usize, &Timing)| {
        let stops = &study.network.routes[study.network.route_ids.find::<usize>(route).unwrap()].stops;
        let calls = stops.iter().zip(times).map(|(stop, &(a, d))| Call {
            node: stop.node,
            arrival: Seconds::minutes(a),
            departure: Seconds::minutes(d),
        });
        Train {
            name: format!("{route}{at}").into(),
            route: Some(route.into()),
            extra: route != "P",
            repeats: true,
            calls: calls.collect(),
        }
    };
    let change = Change {
        iteration: Iteration::default(),
        trains: trains.iter().enumerate().map(train).collect(),
        ..Change::default()
    };
    let bookkeeping = ["the count of", "the load of", "against what its offer"];
    Replay::new(&study)
        .apply(&change)
        .into_iter()
        .filter(|fault| !bookkeeping.iter().any(|word| fault.contains(word)))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn the_checker_rejects_a_timetable_with_any_one_rule_broken() {
    let (first, second): (Timing, Timing) = (("P", &[(0, 0), (4, 5)]), ("P", &[(30, 30), (34, 35)]));
    assert_eq!(
        faults(&[
            first,
            second,
            ("X", &[(3, 3), (15, 15)]),
            ("Y", &[(0, 0), (5, 5)]),
            ("Y", &[(7, 7), (12, 12)]),
            ("Z", &[(2, 2), (3, 3)])
        ]),
        ""
    );
    let broken: [(&[Timing], &str); 15] = [
        (&[], "frequency"),
        (&[("P", &[(41, 41), (45, 46)])], "spacing"),
        (&[("P", &[(30, 30), (35, 36)])], "running time"),
        (&[("P", &[(30, 30), (34, 34)])], "dwell"),
        (&[("P", &[(30, 30), (34, 44)])], "dwell"),
        (&[second, ("X", &[(63, 63), (75, 75)])], "outside the horizon"),
        (&[second, ("X", &[(2, 2), (14, 14)])], "enter within the headway"),
        (&[second, ("X", &[(25, 25), (37, 37)])], "overtake"),
        (&[second, ("X", &[(50, 50), (62, 62)])], "leave within the headway"),
        (&[second, ("X", &[(10, 10), (22, 35)])], "too few tracks"),
        (&[second, ("X", &[(33, 33), (45, 61)])], "waits"),
        (&[second, ("Y", &[(0, 0), (5, 5)]), ("Y", &[(6, 6), (11, 11)])], "single track"),
        (
            &[second, ("X", &[(3, 3), (15, 15)]), ("X", &[(6, 6), (18, 18)]), ("X", &[(9, 9), (21, 21)])],
            "over capacity",
        ),
        (&[second, ("Z", &[(59, 59), (60, 60)])], "conflict at A"),
        (&[second, ("Z", &[(44, 44), (45, 45)])], "closure"),
    ];
    for (trains, rule) in broken {
        let found = faults(&[&[first], trains].concat());
        assert!(!found.is_empty() && found.lines().all(|fault| fault.contains(rule)), "{rule}: {found}");
    }
}

#[test]
fn waiting_out_the_crossing_time_to_turn_back_counts_as_waiting() {
    let input = line("A,C,1,,,", "X,,yes", "X,1,A,,0,0\nX,2,C,4,0,\nX,3,A,4,0,0");
    assert_eq!(["2", "1"].map(|limit| extra(&input, &[("max-wait", limit)])), [60 / 12, 0]);
}

/// The extra trains in one hour, on one route with its stops as node, run, minimum and maximum dwell.
fn extra_on(nodes: &str, sections: &str, stops: &[&str]) -> crate::methods::outcome::Outcome {
    let rows: String = stops.iter().zip(1..).map(|(stop, seq)| format!("\nR,{seq},{stop}")).collect();
    let input = crate::testing::tables(&[
        ("nodes", nodes),
        ("sections", sections),
        ("routes", "route,extra\nR,yes"),
        ("route_stops", &format!("route,seq,node,run,min_dwell,max_dwell{rows}")),
    ]);
    crate::testing::solve::<SaturationOptions>(&input, &[("hours", "1")])
}

#[test]
fn a_train_that_turns_back_at_once_never_lets_go_of_the_stretch() {
    // Six minutes for the two runs, and no crossing time at A. The long one at B is lost in the way back.
    let outcome = extra_on("node,crossing\nA,0\nB,5", "from,to,tracks\nA,B,1", &["A,,0,", "B,3,0,0", "A,3,0,"]);
    assert_eq!(outcome.results.first::<Summary>().unwrap().unwrap().extra, 10);
}

#[test]
fn trains_keep_out_of_each_other_s_signal_blocks() {
    // One block: 21 s to set and sight, 9 minutes to run, 12 s to clear and 3 s to release. That rounds up to 10 minutes.
    let outcome = extra_on("node\nA\nB", "from,to,km,blocks\nA,B,9,1", &["A,,0,", "B,9,0,"]);
    assert_eq!(outcome.results.first::<Summary>().unwrap().unwrap().extra, 6);
    assert!(
        outcome.notes.iter().any(|note| note.text.contains("signal blocks: 9 min 36 s on A→B")),
        "{:?}",
        outcome.notes
    );
    assert!(outcome.notes.iter().all(|note| !note.text.contains("a headway of 3 min")));
}
