use super::options::SidingsOptions;
use super::results::{Ranked, RouteCall, Summary};
use crate::control::Status;
use crate::edits::rows::{Edit, RowChoice};
use crate::formats::examples;
use crate::methods::common::check::between_trains::{Among, Occupancy, Rules};
use crate::railway::Railway;
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::{Call, Train};
use crate::tables::table::{Table, Tables};
use crate::tables::value::Value;
use crate::testing::{Pairs, recheck, solve, tables, try_solve};

#[track_caller]
fn ranked(input: &Tables, options: Pairs) -> Vec<Ranked> {
    solve::<SidingsOptions>(input, options).results.all().unwrap()
}

#[test]
fn line_356_has_its_26_known_values() {
    let known = "siding:PK 14 siding:CO 28 siding:OW 6 siding:ZW 22 siding:SK 20 double:PW-PK 14 double:PK-CZ 14 double:CZ-CO 28 double:CO-OW 0 \
                 double:OW-BO 6 double:BO-ZW 22 double:ZW-MG 22 double:PB-LO 16 double:SW-SK 20 double:SK-RO 16";
    let known = known.split_whitespace().collect::<Vec<_>>();
    let found = ranked(&examples::tables("line-356").unwrap(), &[]);
    assert_eq!((found.len(), &*found[0].variant), (26, "double:CO-OW"));
    for own in found {
        let expected =
            known.chunks(2).find(|pair| pair[0] == &*own.variant).map_or(30.0, |pair| pair[1].parse().unwrap());
        assert_eq!((own.weighted_minutes, own.proven), (Some(expected), true), "{}", own.variant);
    }
}

#[test]
fn a_budget_keeps_the_dear_siding_out_and_little_effort_is_called_unproven() {
    let mut input = examples::tables("line-356").unwrap();
    assert!(
        ranked(&input, &[("variant", "base"), ("effort", "0.0001")])
            .iter()
            .all(|own| own.bound <= Some(30.0) && (own.proven == (own.bound == Some(30.0))))
    );
    for (row, cost) in [(1, "4"), (4, "11"), (12, "5")] {
        input = input.edited(&Edit::set("nodes", RowChoice::At(row), &[("siding_cost", cost)])).unwrap();
    }
    let names: Vec<_> =
        ranked(&input, &[("build", "2"), ("budget", "10")]).into_iter().map(|own| own.variant).collect();
    assert!(
        names.len() == 4
            && names.iter().all(|name| !name.contains("OW"))
            && names.contains(&"siding:PK+siding:SK".into()),
        "{names:?}"
    );
}

/// Two routes against each other over four nodes, in steps of five minutes.
fn small_line(rng: &mut fastrand::Rng) -> Tables {
    let mut pick = |choices: &[&str]| choices[rng.usize(..choices.len())].to_string();
    let nodes: String = (0..4)
        .map(|at| {
            format!("\nN{at},{},{}", pick(&["station,2", "station,2", "station,1", "halt,1"]), pick(&["0", "0", "5"]))
        })
        .collect();
    let sections: String = (1..4).map(|at| format!("\nN{},N{at},{},5", at - 1, pick(&["1", "1", "1", "2"]))).collect();
    let stop = |(route, seq): (&str, usize)| {
        let dwell = if seq == 0 || seq == 3 { "0,0".into() } else { pick(&["0,15", "0,15", "5,20", "0,0"]) };
        format!("\n{route},{seq},N{},{},{dwell}", if route == "up" { seq } else { 3 - seq }, pick(&["5", "5", "10"]))
    };
    let stops: String =
        ["up", "down"].into_iter().flat_map(|route| (0..4).map(move |seq| (route, seq))).map(stop).collect();
    tables(&[
        ("nodes", &format!("node,kind,tracks,crossing{nodes}")),
        ("sections", &format!("from,to,tracks,headway{sections}")),
        ("routes", &format!("route,per_hour,weight,return\nup,{},1,down\ndown,2,3,up", pick(&["1", "2", "2"]))),
        ("route_stops", &format!("route,seq,node,run,min_dwell,max_dwell{stops}")),
    ])
}

/// Tries every start and every dwell, with the checker as the judge.
fn brute_force(input: &Tables) -> Option<f64> {
    let network = Railway::new(input).unwrap().network;
    let timetable = |number: i64| {
        let mut digits = (0..).map(|place| number >> (2 * place) & 3);
        let mut cost = 0.0;
        let mut occupancy = Occupancy::new(Rules {
            signal_blocks: true,
            network: &network,
            step: Step(Seconds(300)),
            published: false,
            default_headway: Seconds(300),
            period: Some(Seconds::HOUR),
        });
        for (route, start) in network.routes.iter().zip([0, number >> 8]) {
            let mut time = Seconds(300 * start);
            let mut calls = Vec::new();
            for (at, stop) in route.stops.iter().enumerate() {
                let wait = Seconds(if at == 1 || at == 2 { 300 * digits.next()? } else { 0 });
                calls.push(Call {
                    node: stop.node,
                    arrival: time + stop.run,
                    departure: time + stop.run + stop.min_dwell + wait,
                });
                time = calls[at].departure;
                cost += route.weight * wait.as_minutes();
                (Some(calls[at].dwell()) <= stop.max_dwell).then_some(())?;
            }
            let train = Train { name: route.name.clone(), route: None, extra: false, repeats: true, calls };
            let trains = i64::from(route.frequency?.trains);
            for nth in 0..trains {
                occupancy.add(
                    &Train {
                        name: format!("{}{nth}", route.name).into(),
                        ..train.shifted(Seconds(3600 / trains * nth))
                    },
                    false,
                );
            }
        }
        occupancy.breaches(Among::PlacedTrains).is_empty().then_some(cost)
    };
    (0..6 << 8).filter_map(timetable).reduce(f64::min)
}

#[test]
fn random_small_lines_agree_with_brute_force_and_the_milp() {
    let mut waiting = 0;
    let mut impossible = 0;
    for seed in 0..250 {
        let input = small_line(&mut fastrand::Rng::with_seed(seed));
        let by = |method| ranked(&input, &[("step", "5"), ("variant", "base"), ("method", method)]).remove(0);
        let found = by("search");
        let expected = brute_force(&input);
        assert_eq!(
            (found.weighted_minutes, found.proven, by("milp").weighted_minutes),
            (expected, true, expected),
            "seed {seed}"
        );
        waiting += u32::from(expected > Some(0.0));
        impossible += u32::from(expected.is_none());
    }
    assert!(waiting > 5 && impossible > 5, "{waiting} wait, {impossible} are impossible");
}

fn shuttle(per_hour: u32, intervals: &str) -> Tables {
    tables(&[
        ("nodes", "node\nA\nB\nC"),
        ("sections", "from,to,tracks\nA,B,1\nB,C,1"),
        ("routes", &format!("route,per_hour,weight,return\nup,{per_hour},1,down\ndown,{per_hour},3,up")),
        ("route_stops", "route,seq,node,run\nup,1,A,\nup,2,B,10\nup,3,C,12\ndown,1,C,\ndown,2,B,12\ndown,3,A,10"),
        ("intervals", &format!("route_a,node_a,event_a,route_b,node_b,event_b,min,max\n{intervals}")),
    ])
}

#[test]
fn lines_that_never_meet_add_up() {
    let one = examples::tables("line-356").unwrap();
    let mut all = Tables::default();
    for table in one.iter().filter(|table| !["corridors", "mix", "train_types"].contains(&table.spec.name)) {
        let names = |column: &str| {
            ["node", "route", "from", "to", "return"].contains(&column.trim_end_matches("_a").trim_end_matches("_b"))
        };
        let copy = |copy: usize| {
            table.cells().iter().zip(table.spec.column_names().cycle()).map(move |(cell, column)| match cell {
                Value::Text(name) if names(column) => Value::Text(format!("{name}{copy}").into()),
                other => other.clone(),
            })
        };
        all.put(Table::from_cells(table.spec, (0..6).flat_map(copy).collect()));
    }
    let found = ranked(&all, &[]);
    let value =
        |name: &str| found.iter().find(|own| &*own.variant == name).map(|own| (own.weighted_minutes, own.proven));
    assert_eq!(
        [value("base"), value("siding:OW4")],
        [Some((Some(6.0 * 30.0), true)), Some((Some(5.0 * 30.0 + 6.0), true))]
    );
}

#[test]
fn swapped_weights_move_the_wait_to_the_other_train() {
    // The up train reaches B two minutes before the down train, and must wait for it or have left 20 minutes sooner.
    let input = shuttle(1, ",,,up,A,departure,0,0\n,,,down,C,departure,0,0");
    let base = |options: Pairs| ranked(&input, &[options, &[("variant", "base")]].concat())[0].weighted_minutes;
    assert_eq!((base(&[]), base(&[("swap-weights", "yes")])), (Some(2.0), Some(6.0)));
    let results = solve::<SidingsOptions>(&input, &[]).results;
    assert_eq!(results.first::<Summary>().unwrap().unwrap().saved_minutes, Some(2.0));
    let hurry = |calls: &mut Vec<RouteCall>| {
        for call in calls.iter_mut().filter(|call| &*call.route == "down") {
            call.arrival_s += Seconds(60);
            call.departure_s += Seconds(60);
        }
    };
    let faults = recheck(&input, &SidingsOptions::default(), &results, hurry);
    assert!(faults.contains("intervals row 2") && faults.contains("single track B↔C"), "{faults}");
}

#[test]
fn an_impossible_timetable_names_the_stretch_or_the_rules() {
    let reason = |input: Tables| {
        let outcome = solve::<SidingsOptions>(&input, &[("variant", "base")]);
        assert_eq!(outcome.status, Status::Infeasible);
        outcome.reason
    };
    assert!(reason(shuttle(3, "")).contains("single track B↔C is needed for 72 min of every 60 min"));
    assert!(
        reason(shuttle(1, "up,A,departure,down,B,departure,5,5"))
            .ends_with("cannot all hold: single track A↔B and intervals row 1")
    );
    let error = try_solve::<SidingsOptions>(&shuttle(1, ""), &[("cycle", "30")]).err().unwrap().to_string();
    assert!(error.contains("routes, row 1, column per_hour"), "{error}");
}

#[test]
fn a_variant_that_only_rounding_rules_out_is_not_proven_impossible() {
    let base = |run: &str, step| {
        let input = tables(&[
            ("nodes", "node\nA\nB"),
            ("sections", "from,to,tracks\nA,B,1"),
            ("routes", "route,per_hour\nR,2\nS,2"),
            ("route_stops", &format!("route,seq,node,run\nR,1,A,\nR,2,B,14.5\nS,1,B,\nS,2,A,{run}")),
        ]);
        let results = solve::<SidingsOptions>(&input, &[("variant", "base"), ("step", step)]).results;
        let own: Ranked = results.first().unwrap().unwrap();
        (own.weighted_minutes, own.proven)
    };
    assert_eq!(
        [base("15.5", "1min"), base("15.5", "30s"), base("17", "1min")],
        [(None, false), (Some(0.0), true), (None, true)]
    );
}
