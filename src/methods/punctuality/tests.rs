//! Closed forms, seeded properties, and the checker against days that break a rule.

use super::check::{Lateness, replay};
use super::draws::Luck;
use super::options::PunctualityOptions;
use super::results::{Buffer, LateCall, Summary, Wait};
use super::solve::model::Model;
use super::solve::play::Player;
use crate::methods::method::Method;
use crate::methods::saturation::options::SaturationOptions;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::tables::table::Tables;
use crate::testing::{Pairs, control, fixture, options, recheck, solve, tables, try_solve};

fn summary(input: &Tables, given: Pairs) -> Summary {
    solve::<PunctualityOptions>(input, given).results.first().unwrap().unwrap()
}

const EXACT: [(&str, &str); 2] = [("recovery", "0%"), ("dispatch", "planned")];

fn closed_form() -> f64 {
    1.0 - ((-1.5f64).exp() + (-2f64).exp()) / 4.0
}

#[test]
fn two_trains_give_their_closed_forms() {
    for (case, place) in [("following", "section A→B"), ("crossing", "single track A↔B")] {
        let results = solve::<PunctualityOptions>(
            &fixture(&format!("delays/{case}")),
            &[&EXACT[..], &[("days", "100000")]].concat(),
        )
        .results;
        let found: Summary = results.first().unwrap().unwrap();
        assert!((found.low..found.high).contains(&closed_form()) && found.high - found.low < 0.005, "{found:?}");
        assert!((found.mean_delay_s - 96.4).abs() < 1.5 * found.mean_delay_margin_s, "{found:?}");
        assert!((found.knock_on_s - 36.4).abs() < 1.5 * found.knock_on_margin_s, "{found:?}");
        let pair = &results.all::<Wait>().unwrap()[1];
        assert_eq!((&*pair.place, pair.leader.as_deref(), pair.follower.as_deref()), (place, Some("T1"), Some("T2")));
        assert!((pair.wait_s - 2.0 * found.knock_on_s).abs() < 1e-6);
        // A third minute of slack takes 120 e^-0.5 s down to 120 e^-0.75 s.
        let saved = results.first::<Buffer>().unwrap().unwrap().saved_s;
        assert!((saved - 16.1).abs() < 6.0, "{saved}");
    }
}

#[test]
fn the_interval_covers_the_true_value_for_about_95_of_100_seeds() {
    let input = fixture("delays/following");
    let covers = |seed: &u32| {
        let found = summary(&input, &[&EXACT[..], &[("seed", &*seed.to_string())]].concat());
        (found.low..=found.high).contains(&closed_form())
    };
    let covered = (1..=300).filter(covers).count();
    assert!((274..=295).contains(&covered), "{covered} of 300");
}

/// A forked line with any of the rules, and a timetable that takes no notice of them.
fn random_line(seed: u64) -> Tables {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let pick = |rng: &mut fastrand::Rng, choices: &[&str]| choices[rng.usize(..choices.len())].to_string();
    let is_single = seed.is_multiple_of(2);
    let mut nodes = String::from("node,kind,tracks,crossing,length,arrival_gap,reoccupation");
    let mut sections = String::from("from,to,tracks,headway,following,block_margin,blocks,km");
    for at in 0..8 {
        let kind = pick(rng, &["station,2", "station,2", "station,3", "station,", "halt,1", "halt,"]);
        let rules =
            [pick(rng, &["", "1"]), pick(rng, &["", "500"]), pick(rng, &["", "", "2"]), pick(rng, &["", "", "2"])];
        nodes += &format!("\nN{at},{kind},{}", rules.join(","));
        let tracks = if is_single { "1".into() } else { pick(rng, &["1", "2", "2", "4"]) };
        let rules = [
            pick(rng, &["2", "3"]),
            pick(rng, &["", "3"]),
            pick(rng, &["", "", "", "1"]),
            pick(rng, &["", "", "", "3"]),
        ];
        sections += &match at {
            0 => String::new(),
            _ => format!("\nN{},N{at},{tracks},{},5", if at == 6 { 3 } else { at - 1 }, rules.join(",")),
        };
    }
    let ways = [vec![0, 1, 2, 3, 4, 5], vec![0, 1, 2, 3, 6, 7], vec![5, 4, 3, 6], vec![1, 2, 3, 2, 1]];
    let mut routes = String::from("route,type");
    let mut stops = String::from("route,seq,node,run");
    let mut timetable = String::from("train,route,node,arrival,departure");
    let mut turnarounds = String::from("arriving,departing,minimum");
    for train in 0..14 {
        let mut way = ways[rng.usize(..ways.len())].clone();
        if rng.bool() {
            way.reverse();
        }
        routes += &format!("\nR{train},{}", pick(rng, &["freight", "regional", "long-distance"]));
        let mut time = Seconds::minutes(rng.i64(0..if seed.is_multiple_of(3) { 60 } else { 300 }));
        for (seq, node) in way.into_iter().enumerate() {
            let dwell = Seconds::minutes([0, 0, 1, 6][rng.usize(..4)]);
            stops += &format!("\nR{train},{seq},N{node},5");
            timetable += &format!("\nT{train},R{train},N{node},{},{}", time.clock(), (time + dwell).clock());
            time += dwell + Seconds::minutes(rng.i64(3..8));
        }
        turnarounds += &if train % 4 == 1 { format!("\nT{},T{train},5", train - 1) } else { String::new() };
    }
    let period = format!("key,value{}", pick(rng, &["", "\ntimetable_period,5h"]));
    let headways = format!("leader,follower,headway{}", pick(rng, &["", "\nfreight,regional,6\nregional,freight,1"]));
    tables(&[
        ("nodes", &nodes),
        ("sections", &sections),
        ("routes", &routes),
        ("route_stops", &stops),
        ("timetable", &timetable),
        ("turnarounds", &turnarounds),
        ("settings", &period),
        ("headways", &headways),
        ("train_types", "type,length\nfreight,700"),
        ("junctions", "node,from_a,to_a,from_b,to_b,margin\nN3,N2,N6,N4,N2,2\nN3,N6,,,N6,1"),
    ])
}

/// Some days, each with what the checker finds in it.
fn days(input: &Tables, given: Pairs, days: u32) -> Vec<(Lateness, Vec<String>)> {
    let railway = Railway::new(input).unwrap();
    let day = options::<PunctualityOptions>(given).day(&railway).unwrap();
    let model = Model::new(&day);
    let player = Player::new(&model, day.options.dispatch, 1, &control()).unwrap();
    let played = (0..days).map(|number| (number, player.one_day(number, &control()).unwrap()));
    played.map(|(number, late)| (late.clone(), replay(&day, Luck::of(1, number), &late))).collect()
}

fn with_delays(input: &Tables, probability: f64, minutes: u32) -> Tables {
    let row = |name: &str| format!("\n{name},{},{probability},{minutes}", if name == "freight" { 700 } else { 100 });
    let types = format!(
        "type,length,delay_probability,mean_delay{}",
        ["freight", "regional", "long-distance"].map(row).concat()
    );
    let mut input = input.clone();
    input.put(tables(&[("train_types", &types)]).get(&crate::tables::columns::TRAIN_TYPES));
    input
}

#[test]
fn with_no_delays_every_train_is_on_time() {
    for (seed, dispatch) in (0..150).flat_map(|seed| ["planned", "rank"].map(|own| (seed, own))) {
        let (late, _) = &days(&with_delays(&random_line(seed), 0.0, 5), &[("dispatch", dispatch)], 1)[0];
        assert!(late.iter().flatten().all(|call| *call == [0, 0]), "seed {seed}, {dispatch}");
    }
}

#[test]
fn every_day_ends_and_keeps_the_rules() {
    for (seed, dispatch) in (0..200).flat_map(|seed| ["planned", "rank"].map(|own| (seed, own))) {
        let input = with_delays(&random_line(seed), 0.7, [3, 15, 60][seed as usize / 6 % 3]);
        for (_, faults) in
            days(&input, &[("dispatch", dispatch), ("run-delay", ["0", "4"][usize::from(seed % 5 == 0)])], 8)
        {
            assert_eq!(faults, [""; 0], "seed {seed}, {dispatch}");
        }
    }
}

#[test]
fn in_the_planned_order_more_delay_or_less_recovery_makes_no_train_earlier() {
    for seed in 0..60 {
        let play = |probability, minutes, recovery, run_delay| {
            let given = [("dispatch", "planned"), ("recovery", recovery), ("run-delay", run_delay)];
            days(&with_delays(&random_line(seed), probability, minutes), &given, 3)
                .into_iter()
                .flat_map(|day| day.0)
                .flatten()
                .flatten()
                .collect::<Vec<_>>()
        };
        let usual = play(0.5, 5, "8%", "1");
        for worse in
            [play(0.7, 5, "8%", "1"), play(0.5, 9, "8%", "1"), play(0.5, 5, "2%", "1"), play(0.5, 5, "8%", "3")]
        {
            assert!(worse != usual && worse.iter().zip(&usual).all(|(worse, usual)| worse >= usual), "seed {seed}");
        }
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    for (seed, dispatch) in [(1, "rank"), (2, "rank"), (3, "planned")] {
        let [one, three] = ["1", "3"].map(|threads| {
            let given = [("dispatch", dispatch), ("days", "200"), ("threads", threads)];
            let request = crate::Request::from_text(crate::MethodKind::of::<PunctualityOptions>(), &given).unwrap();
            let results = crate::solve(&random_line(seed), &request).unwrap().results;
            results.tables().map(|table| table.cells.clone()).collect::<Vec<_>>()
        });
        assert!(one == three, "seed {seed}");
    }
}

/// The first train is 0 to 30 min late, and the second never.
fn two_trains(nodes: &str, tracks: u32, ranks: [u32; 2], calls: &str) -> Tables {
    tables(&[
        ("nodes", &format!("node,kind,tracks\n{nodes}")),
        ("sections", &format!("from,to,tracks,headway\nA,B,{tracks},3\nB,C,{tracks},3\nC,D,{tracks},3")),
        ("routes", "route,type\nP,late\nQ,exact"),
        ("route_stops", "route,seq,node,run\nP,1,A,\nP,2,B,5\nQ,1,A,\nQ,2,B,5"),
        (
            "train_types",
            &format!("type,rank,delay_probability,mean_delay\nlate,{},1,12\nexact,{},0,1", ranks[0], ranks[1]),
        ),
        ("timetable", &format!("train,route,node,arrival,departure\n{calls}")),
    ])
}

/// How late the first train starts, and the second ends, in minutes.
fn outcomes(input: &Tables, dispatch: &str) -> Vec<(f64, f64)> {
    let railway = Railway::new(input).unwrap();
    let first = options::<PunctualityOptions>(&[]).day(&railway).unwrap().runners[0].draws;
    let played = days(input, &[("dispatch", dispatch), ("recovery", "0")], 60).into_iter().zip(0..);
    played
        .map(|((late, _), day)| (f64::from(first.at_start(Luck::of(1, day))) / 60.0, f64::from(late[1][3][0]) / 60.0))
        .collect()
}

#[test]
fn by_rank_a_crossing_moves_to_another_loop() {
    let calls = "P,P,A,,8:00\nP,P,B,8:10,8:10\nP,P,C,8:20,8:22\nP,P,D,8:32,\nQ,Q,D,,8:11\nQ,Q,C,8:21,8:21\nQ,Q,B,8:31,8:31\nQ,Q,A,8:41,";
    let input = two_trains("A,,2\nB,,2\nC,,2\nD,,2", 1, [2, 2], calls);
    assert!(outcomes(&input, "planned").iter().all(|&(first, second)| (second - (first - 1.0).max(0.0)).abs() < 1e-9));
    let by_rank = outcomes(&input, "rank");
    assert!(
        by_rank.iter().any(|&(first, _)| first > 21.0) && by_rank.iter().all(|&(_, second)| second <= 10.0),
        "{by_rank:?}"
    );
    assert!(by_rank.iter().all(|&(first, second)| !(11.5..21.0).contains(&first) || second == 0.0), "{by_rank:?}");
}

#[test]
fn by_rank_a_late_train_waits_where_it_would_hold_up_a_higher_rank() {
    let calls = "P,P,A,,8:00\nP,P,B,8:10,8:10\nP,P,C,8:20,8:20\nP,P,D,8:30,\nQ,Q,A,,8:20\nQ,Q,B,8:25,8:25\nQ,Q,C,8:30,8:30\nQ,Q,D,8:35,";
    let worst = |nodes, ranks| {
        outcomes(&two_trains(nodes, 2, ranks, calls), "rank").into_iter().map(|own| own.1).fold(0.0, f64::max)
    };
    let (loops, halts) = ("A,,4\nB,,4\nC,,4\nD,,4", "A,,4\nB,halt,2\nC,halt,2\nD,,4");
    assert_eq!((worst(loops, [4, 1]), worst(halts, [4, 1])), (0.0, 0.0));
    assert!(worst(halts, [2, 2]) > 10.0, "an equal rank has to stay behind");
}

/// What the checker finds in some days, each time that one event comes a second sooner.
fn faults_of_haste(input: &Tables, dispatch: &str, count: u32) -> Vec<Vec<String>> {
    let railway = Railway::new(input).unwrap();
    let day = options::<PunctualityOptions>(&[("dispatch", dispatch)]).day(&railway).unwrap();
    let mut found = Vec::new();
    for ((late, faults), number) in days(input, &[("dispatch", dispatch)], count).into_iter().zip(0..) {
        assert_eq!(faults, [""; 0]);
        for (train, at) in (0..late.len()).flat_map(|train| (0..2 * late[train].len()).map(move |at| (train, at))) {
            let mut sooner = late.clone();
            sooner[train][at / 2][at % 2] -= 1;
            found.push(replay(&day, Luck::of(1, number), &sooner));
        }
    }
    found
}

#[test]
fn the_checker_rejects_a_day_with_any_one_rule_broken() {
    let rules = [
        "earlier than it can be",
        "the headway on",
        "single track",
        "the tracks at",
        "the order at",
        "the absolute block",
        "the short loop at",
        "stands in a loop that is too short",
        "the entry into",
        "the junction at",
        "has turned",
    ];
    for dispatch in ["planned", "rank"] {
        let mut unseen = rules.to_vec();
        // By rank, no train leaves a halt in the very second of the one ahead.
        unseen.retain(|&rule| dispatch == "planned" || rule != "the order at");
        for seed in 0..200 {
            let found = faults_of_haste(&with_delays(&random_line(seed), 0.8, 20), dispatch, 1).concat();
            unseen.retain(|rule| found.iter().all(|fault| !fault.contains(rule)));
            if unseen.is_empty() {
                break;
            }
        }
        assert_eq!(unseen, [""; 0], "{dispatch}");
    }
}

#[test]
fn in_a_saturated_timetable_no_event_could_be_sooner() {
    for case in ["following", "absolute-block", "pair-headways", "arrival-gap", "junction", "flat-junction-right"] {
        let input = fixture(&format!("rules/{case}"));
        let given = [("hours", "1"), ("effort", "0.1"), ("facts", "0")];
        let results = solve::<SaturationOptions>(&input, &given).results;
        let saturated = options::<SaturationOptions>(&given).timetable(&input, &results).unwrap().unwrap();
        assert!(faults_of_haste(&saturated, "planned", 2).iter().all(|faults| !faults.is_empty()), "{case}");
        assert!(days(&saturated, &[], 20).iter().all(|(_, faults)| faults.is_empty()), "{case}");
    }
}

#[test]
fn the_checker_rejects_altered_results() {
    let input = fixture("delays/crossing");
    let results = solve::<PunctualityOptions>(&input, &EXACT).results;
    let method = options::<PunctualityOptions>(&EXACT);
    let altered = recheck::<Summary>(&input, &method, &results, |rows| rows[0].punctuality += 0.001);
    assert!(altered.contains("not those of its trains"), "{altered}");
    let without_wait = recheck::<LateCall>(&input, &method, &results, |rows| rows.retain(|row| &*row.train == "T1"));
    assert!(without_wait.contains("break single track A↔B"), "{without_wait}");
    let idle = recheck::<LateCall>(&input, &method, &results, |rows| rows[3].departure_late_s += Seconds::MINUTE);
    assert!(idle.contains("waits for nobody"), "{idle}");
}

#[test]
fn a_vehicle_brings_its_delay_to_its_next_train() {
    let mut input = fixture("delays/following");
    let calls =
        "train,route,node,arrival,departure\nT1,first,A,,8:00\nT1,first,B,8:10,\nT2,second,B,,8:17\nT2,second,A,8:27,";
    for table in tables(&[("timetable", calls), ("turnarounds", "arriving,departing,minimum\nT1,T2,5")]).iter() {
        input.put(table.clone());
    }
    for dispatch in ["planned", "rank"] {
        let found = summary(&input, &[("recovery", "0"), ("dispatch", dispatch), ("days", "20000")]);
        assert!((found.knock_on_s - 36.4).abs() < 1.5 * found.knock_on_margin_s, "{found:?}");
    }
}

#[test]
fn a_window_counts_its_trains_and_an_empty_one_is_an_error() {
    let input = fixture("delays/following");
    let second = summary(&input, &[&EXACT[..], &[("from", "8:01"), ("hours", "1")]].concat());
    assert!(second.trains == 1 && second.knock_on_s == second.mean_delay_s && second.knock_on_s > 50.0, "{second:?}");
    let error = |input: &Tables, given| try_solve::<PunctualityOptions>(input, given).err().unwrap().to_string();
    assert!(error(&input, &[("from", "9:00"), ("hours", "2")]).contains("no train first departs from 09:00 to 11:00"));
    assert!(error(&fixture("rules/following"), &[]).contains("no timetable"));
}
