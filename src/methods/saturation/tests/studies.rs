//! Each study option, on a case small enough for paper in which it changes the answer.

use super::{dropped, extra, saturate, summary};
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::{Breach, NetworkEffect, Offer, Remedy, Summary};
use crate::tables::table::Tables;
use crate::testing::{Pairs, fixture, tables};

const KEEP: (&str, &str) = ("keep-timetable", "yes");

/// A line A–B–C with a headway of 10 minutes, and an extra route over it that takes 10 minutes a section.
fn line(changes: Pairs) -> Tables {
    let usual = [
        ("nodes", "node\nA\nB\nC"),
        ("sections", "from,to,headway\nA,B,10\nB,C,10"),
        ("routes", "route,type,extra\nX,freight,yes"),
        ("route_stops", "route,seq,node,run,max_dwell\nX,1,A,,0\nX,2,B,10,\nX,3,C,10,0"),
    ];
    tables(
        &usual
            .into_iter()
            .filter(|(name, _)| changes.iter().all(|own| own.0 != *name))
            .chain(changes.iter().copied())
            .collect::<Vec<_>>(),
    )
}

fn fixed(rows: &str) -> String {
    format!("train,node,arrival,departure\n{rows}")
}

#[test]
fn a_fixed_train_keeps_its_seconds() {
    let with = |time: &str| {
        extra(
            &line(&[("timetable", &fixed(&format!("T,A,8:2{time},8:2{time}\nT,B,8:3{time},8:3{time}")))]),
            &[KEEP, ("from", "8:00")],
        )
    };
    // 8:00, 8:10, 8:30, 8:40 and 8:50. One second earlier, the fixed train leaves room for only one before it.
    assert_eq!(with("0:00"), 5);
    assert_eq!(
        extra(&line(&[("timetable", &fixed("T,A,8:19:59,8:19:59\nT,B,8:29:59,8:29:59"))]), &[KEEP, ("from", "8:00")]),
        4
    );
}

#[test]
fn a_night_train_also_holds_the_small_hours_and_breaches_are_listed() {
    let trains = fixed("T,A,25:20,25:20\nT,B,25:30,25:30\nU,A,25:22,25:22\nU,B,25:32,25:32");
    let once = line(&[("timetable", &trains)]);
    let daily = line(&[("timetable", &trains), ("settings", "key,value\ntimetable_period,24h")]);
    let outcome = saturate(&daily, &[KEEP, ("from", "1:00")]);
    assert_eq!((extra(&once, &[KEEP, ("from", "1:00")]), summary(&outcome).extra), (6, 5));
    assert_eq!(
        outcome.results.all::<Breach>().unwrap()[0].to_string(),
        "section A→B at 01:22: T and U enter within the headway"
    );
}

#[test]
fn a_pile_of_fixed_trains_is_not_listed_pair_by_pair() {
    let pile: Vec<String> = (0..200).map(|train| format!("T{train},A,0:20,0:20\nT{train},B,0:30,0:30")).collect();
    let outcome = saturate(&line(&[("timetable", &fixed(&pile.join("\n")))]), &[KEEP]);
    assert_eq!((summary(&outcome).extra, outcome.results.all::<Breach>().unwrap().len()), (5, 196 * 4 + 3 + 2 + 1));
}

#[test]
fn when_nothing_fits_the_reason_names_section_time_and_trains() {
    let input = line(&[
        ("sections", "from,to,tracks\nA,B,1\nB,C,2"),
        ("timetable", &fixed("Slow,B,7:55,7:55\nSlow,A,9:30,9:30")),
    ]);
    let outcome = saturate(&input, &[KEEP, ("from", "8:00")]);
    let found = summary(&outcome);
    let why = dropped(&outcome).remove(0);
    assert_eq!((found.extra, found.optimal, why.proven), (0, true, Some(true)));
    assert!(why.reason.as_ref().unwrap().contains("single track A↔B at 08:00, held by Slow (07:55–09:30)"), "{why:?}");
}

#[test]
fn a_zone_ignores_the_bottleneck_outside_it() {
    let input = line(&[("sections", "from,to,headway\nA,B,10\nB,C,20"), ("zones", "zone,member\nwest,A\nwest,B")]);
    let outcome = saturate(&input, &[("zone", "west")]);
    assert_eq!((extra(&input, &[]), summary(&outcome).extra), (3, 6));
    let effect: NetworkEffect = outcome.results.first().unwrap().unwrap();
    assert_eq!((effect.in_network, effect.in_zone), (3, 6));
}

#[test]
fn a_route_that_only_touches_the_zone_gets_no_trains() {
    let input = line(&[
        ("routes", "route,extra\nX,yes\nY,yes"),
        ("route_stops", "route,seq,node,run\nX,1,A,\nX,2,B,10\nY,1,B,\nY,2,C,10"),
        ("zones", "zone,member\nwest,A\nwest,B"),
    ]);
    let outcome = saturate(&input, &[("zone", "west")]);
    assert_eq!(summary(&outcome).extra, 6);
    assert!(outcome.notes.iter().any(|note| note.text.starts_with("no extra trains are added on Y,")));
}

#[test]
fn a_closure_that_bars_a_scheduled_train_names_its_hour() {
    let input = line(&[("routes", "route,per_hour\nX,1"), ("closures", "from,to,start,end\nB,A,0:50,2:20")]);
    let reason = saturate(&input, &[("hours", "3")]).reason;
    assert!(
        reason.contains("due from 01:00 to 02:00 has no free path") && reason.contains("closure of A–B"),
        "{reason}"
    );
}

#[test]
fn keep_mix_grows_in_whole_mixes() {
    let stops = "route,seq,node,run\nP,1,A,\nP,2,B,10\nQ,1,A,\nQ,2,B,10";
    let input =
        line(&[("sections", "from,to,headway\nA,B,4"), ("routes", "route,per_hour\nP,2\nQ,4"), ("route_stops", stops)]);
    // 15 slots hold the 6 scheduled trains and three mixes of 1 + 2.
    assert_eq!((extra(&input, &[]), extra(&input, &[("keep-mix", "yes")])), (0, 9));
}

#[test]
fn most_gives_up_the_route_that_uses_both_sections() {
    let stops =
        "route,seq,node,run\nlong,1,A,\nlong,2,B,10\nlong,3,C,10\nwest,1,A,\nwest,2,B,10\neast,1,B,\neast,2,C,10";
    let input = line(&[("routes", "route,extra\nlong,yes\nwest,yes\neast,yes"), ("route_stops", stops)]);
    let even = summary(&saturate(&input, &[]));
    assert_eq!((even.extra, even.even_share, even.bound), (9, Some(9), Some(12)));
    assert_eq!(extra(&input, &[("most", "yes")]), 12);
}

/// A→B is open for departures from 0:00 to 0:10, and B→C from 0:30 to 0:40. Two trains fit if each waits 20 minutes at B.
const GAPS: (&str, &str) = ("closures", "from,to,start,end\nA,B,0:20,1:00\nB,C,0:00,0:30\nB,C,0:50,1:00");

#[test]
fn closures_and_the_wait_limit() {
    let with = |limit| extra(&line(&[GAPS]), &[("max-wait", limit)]);
    assert_eq!((extra(&line(&[]), &[]), with("20"), with("10"), with("9")), (6, 2, 1, 0));
    assert_eq!(extra(&line(&[("closures", &format!("{}\nB,,0:15,0:20", GAPS.1))]), &[]), 1);
}

#[test]
fn a_closure_in_a_long_horizon_costs_only_its_own_slots() {
    let closed = ("closures", "from,to,start,end\nA,B,2:00,2:30");
    let scheduled = ("routes", "route,per_hour,extra\nX,2,yes");
    assert_eq!(extra(&line(&[scheduled, closed]), &[("hours", "4")]), 4 * 6 - 4 * 2 - 3);
}

#[test]
fn a_long_horizon_with_edges_loses_trains_only_at_them() {
    let input = line(&[("sections", "from,to,headway\nA,B,3\nB,C,3"), ("routes", "route,per_hour,extra\nX,1,yes")]);
    let found = summary(&saturate(&input, &[("rules", "published"), ("hours", "72"), ("step", "30s")]));
    // Entries every 3 minutes until 20 minutes before the end, less the scheduled trains.
    assert_eq!(found.bound, Some((72 * 60 - 20) / 3 + 1 - 72));
    assert!(found.extra + 2 >= found.bound.unwrap(), "{}", found.extra);
}

/// A fixed train far from the window, for studies in which only closures are in the way.
const NO_OBSTACLE: (&str, &str) = ("timetable", "train,node,arrival,departure\nT,A,20:00,20:00\nT,B,20:10,20:10");

#[test]
fn trains_queue_for_hours_if_they_may_and_wait_no_longer_than_they_must() {
    let input = line(&[
        ("sections", "from,to,headway\nA,B,3\nB,C,3"),
        ("closures", "from,to,start,end\nB,C,0:00,2:00"),
        NO_OBSTACLE,
    ]);
    let found = summary(&saturate(&input, &[KEEP, ("max-wait", "3h"), ("effort", "0.001")]));
    // They leave A from 0:02 to 0:59, and B from 2:00 to 2:57.
    assert_eq!((found.extra, found.optimal, found.waiting_s.as_minutes()), (20, true, 20.0 * 108.0));
}

#[test]
fn like_trains_share_the_paths_of_a_line() {
    let input = line(&[
        ("routes", "route,extra\nX,yes\nY,yes"),
        (
            "route_stops",
            "route,seq,node,run,max_dwell\nX,1,A,,0\nX,2,B,10,0\nX,3,C,10,0\nY,1,A,,0\nY,2,B,10,0\nY,3,C,10,0",
        ),
        // Either section alone has room for four, but only 0:00 and 0:50 suit both.
        ("closures", "from,to,start,end\nA,B,0:10,0:30\nB,C,0:40,1:00"),
        NO_OBSTACLE,
    ]);
    let outcome = saturate(&input, &[KEEP]);
    assert_eq!((summary(&outcome).extra, summary(&outcome).bound), (2, Some(2)));
    let why = dropped(&outcome).remove(0);
    assert!(why.reason.as_ref().unwrap().starts_with("from A to C such trains have 2 paths"), "{why:?}");
}

#[test]
fn prove_sees_that_opposing_trains_need_the_same_gap() {
    let stops = "route,seq,node,run,max_dwell\nX,1,A,,0\nX,2,B,10,0\nX,3,C,10,0\nY,1,C,,0\nY,2,B,10,0\nY,3,A,10,0";
    let input = line(&[
        ("nodes", "node,tracks\nA,\nB,1\nC,"),
        ("sections", "from,to,tracks\nA,B,1\nB,C,1"),
        ("routes", "route,extra\nX,yes\nY,yes"),
        ("route_stops", stops),
        ("closures", "from,to,start,end\nA,B,0:25,0:45\nA,B,0:55,3:00\nB,C,0:25,0:45\nB,C,0:55,3:00"),
        NO_OBSTACLE,
    ]);
    let counted = summary(&saturate(&input, &[KEEP]));
    let priced = saturate(&input, &[KEEP, ("prove", "yes")]);
    assert_eq!((counted.extra, counted.bound, summary(&priced).bound), (1, Some(2), Some(1)));
    let last = dropped(&priced).pop().unwrap();
    assert_eq!(last.proven, Some(true));
    assert!(!last.reason.as_ref().unwrap().contains("the search"), "{last:?}");
}

#[test]
fn braking_and_accelerating_cost_time_only_with_a_stop() {
    let types = ("train_types", "type,brake,accelerate\nfreight,1,1");
    assert_eq!((extra(&line(&[types]), &[]), extra(&line(&[types, GAPS]), &[])), (6, 1));
}

#[test]
fn a_finer_step_wastes_less() {
    let input = line(&[("sections", "from,to,headway\nA,B,7.5\nB,C,7.5")]);
    assert_eq!((extra(&input, &[]), extra(&input, &[("step", "6s")])), (7, 8));
}

#[test]
fn computed_capacities_follow_the_mix() {
    let stops = "route,seq,node,run\nP,1,A,\nP,2,B,3\nX,1,A,\nX,2,B,6";
    let input = line(&[
        ("sections", "from,to,tracks\nA,B,1"),
        ("routes", "route,type,per_hour,extra\nP,regional,2,no\nX,freight,,yes"),
        ("route_stops", stops),
    ]);
    // The track has minutes for 9. 45 minutes hold 15 trains of 3 minutes, but only 8 once six of them take 6.
    let uic = ("capacity", "uic");
    assert_eq!((extra(&input, &[]), extra(&input, &[uic]), extra(&input, &[uic, ("update-mix", "yes")])), (9, 9, 6));
    assert_eq!(extra(&input, &[uic, ("uic-limit", "40%")]), 6);
    let strele = |quality| extra(&input, &[("capacity", "strele"), ("quality", quality)]);
    assert!(strele("0.2") < strele("0.5") && strele("0.5") < 9);
}

#[test]
fn what_if_ranks_the_remedies() {
    let stops = "route,seq,node,run\nX,1,A,\nX,2,B,10\nY,1,B,\nY,2,C,10";
    let input = line(&[
        ("sections", "from,to,tracks,capacity\nA,B,2,4\nB,C,1,"),
        ("routes", "route,extra\nX,yes\nY,yes"),
        ("route_stops", stops),
    ]);
    let remedies: Vec<Remedy> = saturate(&input, &[("what-if", "yes"), ("effort", "1")]).results.all().unwrap();
    let ranking: Vec<_> = remedies.iter().map(|remedy| (remedy.remedy.as_str(), remedy.gained)).collect();
    assert_eq!(
        ranking,
        [
            ("a second track on B↔C", 20 - 6),
            ("block posts on B↔C, for trains 6 min apart", 4),
            ("one more train an hour on A–B", 1)
        ]
    );
}

#[test]
fn what_if_tries_a_closure_that_no_refusal_names() {
    let input = line(&[("closures", "from,to,start,end\nA,B,0:20,0:40")]);
    let remedies: Vec<Remedy> = saturate(&input, &[("what-if", "yes")]).results.all().unwrap();
    assert_eq!((remedies[0].remedy.as_str(), remedies[0].gained), ("lifting the closure of A–B", 2));
}

#[test]
fn the_notes_name_what_flatters_an_answer() {
    let notes = |input: &Tables, options| {
        saturate(input, options).notes.into_iter().map(|note| note.text + "\n").collect::<String>()
    };
    let short = line(&[
        ("sections", "from,to,tracks,headway\nA,B,1,3\nB,C,2,3"),
        ("route_stops", "route,seq,node,run\nX,1,A,\nX,2,B,70s\nX,3,C,70s"),
    ]);
    let caveats = ["trains may wait at B,", "takes 4 min and not 2 min 20 s", "closer than it on A↔B"];
    assert!(caveats.iter().all(|caveat| notes(&short, &[]).contains(caveat)), "{}", notes(&short, &[]));
    assert_eq!(notes(&line(&[]), &[("max-wait", "0")]), "");
}

#[test]
fn a_refusal_that_rounding_may_cause_is_not_called_proven() {
    let line = |per_hour: &str| {
        tables(&[
            ("nodes", "node\nA\nB"),
            ("sections", "from,to,headway\nA,B,2.5"),
            ("routes", &format!("route,per_hour,extra\nR,{per_hour},yes")),
            ("route_stops", "route,seq,node,run\nR,1,A,\nR,2,B,5"),
        ])
    };
    let at =
        |per_hour, step| crate::testing::solve::<SaturationOptions>(&line(per_hour), &[("hours", "1"), ("step", step)]);
    // An hour has 20 headways of 3 minutes, and 24 of 2.5.
    for (step, extra, proven) in [("1min", 20, false), ("30s", 24, true)] {
        let results = at("", step).results;
        let summary = results.first::<Summary>().unwrap().unwrap();
        let last = results.all::<Offer>().unwrap().pop().unwrap();
        assert_eq!(
            (summary.extra, last.proven, summary.unrounded_bound == summary.bound),
            (extra, Some(proven), proven)
        );
    }
    let reason = at("22", "1min").reason;
    assert!(reason.contains("not proven") && reason.contains("--step"), "{reason}");
    assert!(at("31", "1min").reason.contains("do not fit, proven"));
}

#[test]
fn a_closure_goes_by_the_time_of_day() {
    let tables = line(&[("closures", "from,to,start,end\nA,B,23:00,04:00")]);
    let extra_from = |from: &str, hours: &str| summary(&saturate(&tables, &[("from", from), ("hours", hours)])).extra;
    assert_eq!([extra_from("00:00", "3"), extra_from("23:00", "3"), extra_from("04:00", "3")], [0, 0, 18]);
    assert_eq!([extra_from("00:00", "24"), extra_from("02:00", "24")], [19 * 6; 2]);
    let notes = saturate(&tables, &[("from", "08:00")]).notes;
    assert!(
        notes.iter().any(|note| note.text.contains("the closure at 23:00–28:00 lies outside 08:00–09:00")),
        "{notes:?}"
    );
}

#[test]
fn a_time_that_rounds_to_nothing_is_named() {
    let notes = saturate(&line(&[("sections", "from,to,headway\nA,B,10\nB,C,1")]), &[("step", "10")]).notes;
    assert!(notes.iter().any(|note| note.text.contains("round the headway on B→C to nothing")), "{notes:?}");
}

#[test]
fn the_exact_search_settles_the_lines_that_the_usual_search_leaves_open() {
    let most = ("most", "yes");
    let missed = saturate(&fixture("hard/missed"), &[most, ("effort", "1"), ("hours", "2"), ("rules", "published")]);
    let fork = saturate(&fixture("hard/fork"), &[most, ("effort", "1"), ("prove", "yes")]);
    assert_eq!(
        [missed, fork].map(|outcome| (summary(&outcome).extra, summary(&outcome).optimal)),
        [(16, true), (18, true)]
    );
}
