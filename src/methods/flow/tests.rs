use super::case::FlowCase;
use super::options::FlowOptions;
use super::results::{DirectArc, Load, Summary, SweepPoint, Trains};
use super::solve::solve_case;
use crate::formats::examples;
use crate::methods::method::Method;
use crate::railway::Railway;
use crate::tables::table::Tables;
use crate::testing::{Pairs, control, recheck, solve, tables, try_solve};

#[track_caller]
fn flow(input: &Tables, options: Pairs) -> Summary {
    solve::<FlowOptions>(input, &[options, &[("no-sweep", "yes")]].concat()).results.first().unwrap().unwrap()
}

#[test]
fn the_bundled_cases_match_their_independent_answers() {
    let free = ("no-minimums", "yes");
    let cases: [(&str, Pairs, [f64; 3]); 5] = [
        ("rodalies", &[], [985.90, 1690.0, 1912.28]),
        ("rodalies", &[free], [1026.16, 1700.0, 1912.28]),
        ("rodalies", &[free, ("tracks", "1")], [956.14, 956.0, 956.14]),
        ("line-356", &[], [105.51, 105.5, 105.51]),
        ("line-356", &[("tracks", "2")], [270.89, 517.0, 516.69]),
    ];
    for (case, options, [lower, estimate, upper]) in cases {
        let found = flow(&examples::tables(case).unwrap(), options);
        let close = (found.lower.unwrap() - lower).abs() <= 0.01 && (found.upper - upper).abs() <= 0.01;
        assert!(close && (found.estimate.unwrap() / estimate - 1.0).abs() <= 0.06, "{case} {options:?}: {found:?}");
    }
}

/// Sections of 10 and 20 km. The fast type takes 5 and 10 minutes, and the slow one 10 and 20.
fn line(tracks: u32, corridors: &str, mix: &str) -> Tables {
    tables(&[
        ("nodes", "node\nA\nB\nC\nD"),
        ("sections", &format!("from,to,tracks,km\nA,B,{tracks},10\nB,C,{tracks},20")),
        ("train_types", "type,speed\nfast,120\nslow,60"),
        ("corridors", &format!("from,to,min_trains\n{corridors}")),
        ("mix", &format!("from,to,type,share\n{mix}")),
    ])
}

const HALF_EACH: &str = "A,C,fast,0.5\nA,C,slow,0.5";

#[test]
fn platoons_match_cases_worked_out_on_paper() {
    let platoon = |input: &Tables| flow(input, &[("hours", "10")]).platoon.unwrap();
    // n of each type: the slow ones start at 10 n + 10 and end 30 + 20 n later, so n = 560 / 30.
    assert!((platoon(&line(2, "A,C,", HALF_EACH)) - 2.0 * 560.0 / 30.0).abs() < 1e-6);
    assert!((platoon(&line(2, "A,C,\nC,A,", "A,C,fast,1")) - 2.0 * 58.5).abs() < 1e-6);
    // On single track the way back follows, and its first section is the long one: 30 n + 40 + 30 n + 50 = 600.
    assert!((platoon(&line(1, "A,C,\nC,A,", HALF_EACH)) - 4.0 * 8.5).abs() < 1e-6);
}

#[test]
fn a_minute_on_the_bottleneck_is_worth_its_share_of_a_train() {
    let loads: Vec<Load> = solve::<FlowOptions>(&line(2, "A,C,", HALF_EACH), &[]).results.all().unwrap();
    let binding: Vec<_> = loads.iter().filter(|load| &*load.model == "upper" && load.price > 0.0).collect();
    assert_eq!((binding.len(), binding[0].resource.as_str()), (1, "B→C"));
    assert!((binding[0].price - 1.0 / 15.0).abs() < 1e-9 && (binding[0].load - 1.0).abs() < 1e-9);
}

#[test]
fn bad_input_names_the_row_or_section() {
    let error = |input: Tables| try_solve::<FlowOptions>(&input, &[]).err().unwrap().to_string();
    assert!(error(line(2, "A,D,", "")).contains("corridors, row 1: corridor A→D has no path"));
    assert!(error(line(2, "A,C,", "A,C,fast,0.7")).contains("sum to 0.7"));
    assert!(error(line(2, "A,C,120", "")).contains("overloads section B→C (by 120 minutes)"));
    let bare = |sections| error(tables(&[("nodes", "node\nA\nB"), ("sections", sections)]));
    assert!(bare("from,to,km\nA,B,3").contains("sections, row 1, column speed"));
    assert!(bare("from,to,km,speed\nA,B,0,80").contains("unbounded"));
}

#[test]
fn the_checker_rejects_one_train_too_many() {
    let input = line(2, "A,C,", "");
    let results = solve::<FlowOptions>(&input, &[]).results;
    let faults = recheck(&input, &FlowOptions::default(), &results, |rows: &mut Vec<Trains>| {
        for row in rows.iter_mut() {
            row.trains += 1.0;
        }
    });
    assert!(
        ["lower", "estimate", "direct", "upper", "platoon"]
            .iter()
            .all(|model| faults.contains(&format!("{model}: section B→C is over"))),
        "{faults}"
    );
}

#[test]
fn on_double_track_the_estimate_lies_between_the_bounds_and_dwell_never_raises_one() {
    for seed in 0..25 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let size = 7;
        let nodes: String = (0..size).map(|at| format!("\nN{at},{}", rng.u32(0..3))).collect();
        let sections: String = (1..size)
            .map(|at| format!("\nN{},N{at},{},{}", rng.usize(0..at), rng.u32(1..15), rng.u32(40..160)))
            .collect();
        let input =
            tables(&[("nodes", &format!("node,dwell{nodes}")), ("sections", &format!("from,to,km,speed{sections}"))]);
        let sweep: Vec<SweepPoint> = solve::<FlowOptions>(&input, &[("tolerance", "0.01")]).results.all().unwrap();
        for point in &sweep {
            let direct = point.direct.unwrap();
            assert!(
                point.lower.unwrap() - 1e-3 <= direct && direct <= point.upper.unwrap() + 1e-3,
                "seed {seed}: {point:?}"
            );
        }
        let values: Vec<[f64; 3]> =
            sweep.iter().map(|point| [point.lower, point.estimate, point.upper].map(Option::unwrap)).collect();
        assert_eq!(values.len(), 9);
        assert!(
            values.iter().all(|[lower, estimate, upper]| lower - 1e-6 <= *estimate && *estimate <= upper + 1e-6),
            "seed {seed}: {values:?}"
        );
        assert!(
            values.windows(2).all(|pair| pair[1][0] <= pair[0][0] + 1e-6 && pair[1][2] <= pair[0][2] + 1e-6),
            "seed {seed}: {values:?}"
        );
    }
}

#[test]
fn the_checker_catches_a_mistake_in_the_paths_times_or_mix() {
    let input = tables(&[
        ("nodes", "node,dwell\nA,1\nB,1\nC,1\nD,1"),
        ("sections", "from,to,km\nA,B,10\nB,C,20\nA,D,25\nD,C,25"),
        ("train_types", "type,speed\nfast,120\nslow,60"),
        ("corridors", "from,to\nA,C"),
        ("mix", &format!("from,to,type,share\n{HALF_EACH}")),
    ]);
    let railway = Railway::new(&input).unwrap();
    let options = FlowOptions { no_sweep: true, ..FlowOptions::default() };
    let faults_with = |mistake: &dyn Fn(&mut FlowCase)| {
        let mut case = FlowCase::new(&railway, &options, &control()).unwrap();
        mistake(&mut case);
        let results = solve_case(case, &options, &control(), || {}).unwrap().results;
        options.check(&railway, &results).unwrap().join("\n")
    };
    let long_way = ["AD", "DC"].map(|ends| railway.network.link_named(&ends[..1], &ends[1..]).unwrap());
    assert_eq!(faults_with(&|_| {}), "");
    assert!(faults_with(&|case| case.paths[0].links = long_way.into()).contains("takes a path that it should not"));
    assert!(faults_with(&|case| case.streams[1].arcs[0].run += 1.0).contains("the journey of slow"));
    assert!(faults_with(&|case| case.streams[1].arcs[1].dwell = 0.0).contains("upper: section B→C is over"));
    let no_mix = |case: &mut FlowCase| case.streams.iter_mut().for_each(|stream| stream.share = None);
    assert!(faults_with(&no_mix).contains("breaks its mix"));
}

#[test]
fn the_direct_solution_reaches_that_of_a_general_nonlinear_solver() {
    let cases: [(Pairs, f64); 2] = [(&[], 1781.59), (&[("no-minimums", "yes")], 1824.67)];
    for (options, ipopt) in cases {
        let found = flow(&examples::tables("rodalies").unwrap(), options);
        assert!(found.direct.unwrap() >= 0.999 * ipopt && found.direct_residual.unwrap() < 0.001, "{found:?}");
    }
}

/// Two lines of 1 minute meet at C, where trains dwell 1 minute. Each goes on by a line of its own of 3 minutes.
fn crossing() -> Tables {
    tables(&[
        ("nodes", "node,dwell\nA,0\nB,0\nC,1\nD,0\nE,0"),
        ("sections", "from,to,km,speed\nA,C,1,60\nB,C,1,60\nC,D,3,60\nC,E,3,60"),
        ("corridors", "from,to,min_trains,max_trains\nA,D,0,\nB,E,200,200"),
    ])
}

#[test]
fn delay_that_feeds_on_itself_limits_a_node_before_it_is_full() {
    let found = flow(&crossing(), &[("hours", "10")]);
    // Iterating the equations from no delay finds their calmest solution, or overflows where there is none.
    let settles = |first: f64| {
        let mut parts = [0.0f64; 2];
        (0..20_000).all(|_| {
            let delayed = [parts[0] * parts[1] / (1.0 - parts[1]), parts[0] * parts[1] / (1.0 - parts[0])];
            parts = [first * (1.0 + 2.0 * delayed[0]) / 600.0, 200.0 * (1.0 + 2.0 * delayed[1]) / 600.0];
            parts[0] + parts[1] <= 1.0
        })
    };
    let first = found.direct.unwrap() - 200.0;
    assert!(first < 199.0 && settles(first - 0.05) && !settles(first + 0.05), "{found:?}");
}

#[test]
fn the_checker_rejects_delays_that_the_flows_do_not_cause() {
    let results = solve::<FlowOptions>(&crossing(), &[]).results;
    let faults = recheck(&crossing(), &FlowOptions::default(), &results, |arcs: &mut Vec<DirectArc>| {
        for arc in arcs {
            arc.delayed_share /= 2.0;
        }
    });
    assert!(faults.contains("direct: node C misses the model"), "{faults}");
}
