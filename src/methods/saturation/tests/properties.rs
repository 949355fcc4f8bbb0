//! The search against the exact model, on tiny random networks.

use super::{dropped, saturate, summary, with_defaults};
use crate::control::Control;
use crate::edits::rows::{Edit, RowChoice};
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::NewTrain;
use crate::methods::saturation::solve::logic_search;
use crate::methods::saturation::solve::milp::Model;
use crate::methods::saturation::solve::prepared::Prepared;
use crate::methods::saturation::study::Study;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::solvers::lp::Verdict;
use crate::tables::table::Tables;
use crate::testing::{tables, try_solve};

/// A line of three or four nodes, with times in tens of minutes so that the exact model stays small.
pub(super) fn tiny(rng: &mut fastrand::Rng) -> Tables {
    let length = rng.usize(3..=4);
    let pick = |rng: &mut fastrand::Rng, choices: &[&str]| choices[rng.usize(..choices.len())].to_string();
    let mut nodes = String::from("node,kind,tracks,crossing");
    for at in 0..length {
        nodes += &format!(
            "\nN{at},{},{}",
            pick(rng, &["station,1", "station,2", "station,", "halt,1"]),
            pick(rng, &["0", "0", "10"])
        );
    }
    let mut sections = String::from("from,to,tracks,headway,capacity");
    for at in 1..length {
        sections += &format!(
            "\nN{},N{at},{},{},{}",
            at - 1,
            pick(rng, &["1", "2", "2", "4"]),
            pick(rng, &["10", "20"]),
            pick(rng, &["", "", "3"])
        );
    }
    let mut stops = String::from("route,seq,node,run,min_dwell,max_dwell");
    let mut timetable = String::from("train,route,node,arrival,departure");
    let alike = rng.u64(..);
    for (route, first) in [("S", 0), ("X", 0), ("Y", rng.usize(0..length - 1))] {
        // In a third of the networks, X and Y run alike where they meet.
        let own = if route != "S" && alike.is_multiple_of(3) { alike } else { rng.u64(..) };
        let (mut model, mut time): (Vec<usize>, _) = ((first..length).collect(), rng.i64(0..3600));
        if own.is_multiple_of(2) {
            model.reverse();
        }
        for (seq, node) in model.into_iter().enumerate() {
            let rng = &mut fastrand::Rng::with_seed(own ^ node as u64);
            let dwell = pick(rng, &["0,0", "0,10", "0,", "0,", "10,20"]);
            stops += &format!(
                "\n{route},{seq},N{node},{},{}",
                pick(rng, &["10", "10", "10", "20"]),
                if route == "S" && dwell == "10,20" { "0,10" } else { &dwell }
            );
            if route == "S" {
                let clock = |time| Seconds(time).full_clock();
                timetable += &format!("\nT,S,N{node},{},{}", clock(time), clock(time + 100 * (seq as i64 % 2)));
                time += rng.i64(200..900);
            }
        }
    }
    tables(&[
        ("nodes", &nodes),
        ("sections", &sections),
        ("routes", "route,type,per_hour,extra\nS,regional,1,no\nX,freight,,yes\nY,regional,,yes"),
        ("route_stops", &stops),
        ("timetable", &timetable),
        (
            "conflicts",
            &format!(
                "node,route_a,event_a,route_b,event_b,separation\nN1,S,arrival,X,departure,{}",
                pick(rng, &["0", "10", "20"])
            ),
        ),
        ("train_types", &format!("type,brake,accelerate\nfreight,{},0", pick(rng, &["0", "0", "10"]))),
        ("closures", &format!("from,to,start,end{}", pick(rng, &["", "", "\nN0,N1,0:20,0:35", "\nN1,,0:00,0:30"]))),
    ])
}

/// The same line with a few detailed rules, each at one place or everywhere.
pub(super) fn tiny_with_detailed_rules(rng: &mut fastrand::Rng) -> Tables {
    let all = || RowChoice::Where(Vec::new());
    let middle = || RowChoice::key(&["N1"]);
    let mut time = || ["10", "20"][rng.usize(..2)];
    let edits = [
        Edit::set("sections", all(), &[("following", time())]),
        Edit::set("sections", RowChoice::At(0), &[("block_margin", time())]),
        Edit::add("headways", None, &[("leader", "freight"), ("follower", "regional"), ("headway", "30")]),
        Edit::add("headways", None, &[("leader", "freight"), ("follower", "freight"), ("headway", time())]),
        Edit::set("nodes", middle(), &[("length", "500")]),
        Edit::set("nodes", middle(), &[("arrival_gap", time())]),
        Edit::set("nodes", all(), &[("reoccupation", "10")]),
        Edit::add("junctions", None, &[("node", "N1"), ("from_a", "N0"), ("to_b", "N0"), ("margin", time())]),
        Edit::add(
            "junctions",
            None,
            &[("node", "N1"), ("from_a", "N0"), ("to_a", "N2"), ("from_b", "N2"), ("to_b", "N0"), ("margin", time())],
        ),
    ];
    let line = tiny(rng).edited(&Edit::set("train_types", all(), &[("length", "700")])).unwrap();
    edits.iter().filter(|_| rng.u32(..3) == 0).fold(line, |tables, edit| tables.edited(edit).unwrap())
}

#[test]
fn the_search_never_beats_the_exact_model_and_its_proofs_hold() {
    let Tally { solved, proofs, optimal } = search_against_exact_model(tiny, 0..160);
    assert!(
        solved > 70 && proofs > 40 && optimal * 10 > solved * 7,
        "{solved} solved, {proofs} proofs, {optimal} optimal"
    );
}

#[test]
fn the_search_agrees_with_the_exact_model_under_the_detailed_rules() {
    // The exact model takes long on some networks outside this range.
    let Tally { solved, proofs, optimal } = search_against_exact_model(tiny_with_detailed_rules, 4..96);
    assert!(
        solved > 70 && proofs > 30 && optimal * 10 > solved * 7,
        "{solved} solved, {proofs} proofs, {optimal} optimal"
    );
}

#[test]
fn under_the_detailed_rules_most_finds_the_optimum_of_the_exact_model() {
    let mut compared = 0;
    for seed in 1000..1060 {
        let input = tiny_with_detailed_rules(&mut fastrand::Rng::with_seed(seed));
        let [search, exact] = ["search", "milp"].map(|method| {
            let outcome = try_solve::<SaturationOptions>(
                &input,
                &with_defaults(&[("step", "10"), ("most", "yes"), ("method", method)]),
            );
            outcome
                .inspect_err(|error| assert!(error.to_string().contains("meets no limit"), "seed {seed}: {error}"))
                .ok()
                .map(|outcome| summary(&outcome).extra)
        });
        assert_eq!(search, exact, "seed {seed}");
        compared += u32::from(exact > Some(0));
    }
    assert!(compared > 25, "{compared}");
}

#[test]
fn the_exact_search_finds_and_proves_the_optimum_of_the_exact_model() {
    let variety: [&[(&str, &str)]; 5] = [
        &[],
        &[("hours", "2")],
        &[("rules", "published"), ("hours", "2")],
        &[("max-wait", "10")],
        &[("keep-timetable", "yes"), ("max-wait", "20")],
    ];
    let mut compared = 0;
    for (seed, network) in (200..350)
        .map(|seed| (seed, tiny as fn(&mut _) -> _))
        .chain((1000..1060).map(|seed| (seed, tiny_with_detailed_rules as _)))
    {
        let input = network(&mut fastrand::Rng::with_seed(seed));
        let own = if seed < 1000 { variety[seed as usize % variety.len()] } else { &[] };
        let request = crate::testing::options::<SaturationOptions>(&with_defaults(
            &[&[("step", "10"), ("prove", "yes")], own].concat(),
        ));
        let Ok(study) = Study::new(&Railway::new(&input).unwrap(), &request) else { continue };
        let Ok(prepared) = Prepared::new(&study) else { continue };
        let control = Control::new(1, 1, None);
        let model = Model::new(&prepared.problem, &prepared.train_sets, 40).unwrap();
        let Some(best) = model.solve(&[(0, 40), (0, 40)], &control).unwrap().solution() else { continue };
        if logic_search::suits(&prepared) {
            // It starts from no trains, so it has to find every one itself.
            let settled = logic_search::settle(&prepared, 0, &control);
            let found = settled.better.map_or(0, |better| better.total_extra());
            assert_eq!(
                (found, settled.most.unwrap_or(prepared.bound())),
                (best.objective.round() as u32, found),
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

struct Tally {
    solved: u32,
    proofs: u32,
    optimal: u32,
}

fn search_against_exact_model(network: fn(&mut fastrand::Rng) -> Tables, seeds: std::ops::Range<u64>) -> Tally {
    let mut solved = 0;
    let mut proofs = 0;
    let mut optimal = 0;
    for seed in seeds {
        let input = network(&mut fastrand::Rng::with_seed(seed));
        let variety: [&[(&str, &str)]; 8] = [
            &[],
            &[("rules", "published"), ("hours", "2")],
            &[("max-wait", "10"), ("hours", "2")],
            &[("keep-timetable", "yes"), ("max-wait", "20")],
            &[("most", "yes"), ("prove", "yes")],
            &[("rules", "published"), ("keep-timetable", "yes"), ("prove", "yes")],
            &[("keep-timetable", "yes"), ("max-wait", "0"), ("prove", "yes")],
            &[("keep-timetable", "yes"), ("max-wait", "10"), ("hours", "2"), ("prove", "yes")],
        ];
        let options = [&[("step", "10")], variety[seed as usize % variety.len()]].concat();
        let request = crate::testing::options::<SaturationOptions>(&with_defaults(&options));
        let Ok(study) = Study::new(&Railway::new(&input).unwrap(), &request) else { continue };
        let prepared = Prepared::new(&study).unwrap();
        let outcome = saturate(&input, &options);
        let model = Model::new(&prepared.problem, &prepared.train_sets, 40).unwrap();
        let exact = |ranges: &[(u32, u32)]| model.solve(ranges, &Control::new(1, 1, None)).unwrap();
        let found = summary(&outcome);
        let most = exact(&[(0, 40), (0, 40)]).solution().map(|best| best.objective.round() as u32);
        let Some(bound) = found.bound else {
            assert!(most.is_none(), "seed {seed}: {}", outcome.reason);
            continue;
        };
        assert!(
            found.extra <= most.unwrap() && most.unwrap() <= bound,
            "seed {seed}: {} ≤ {most:?} ≤ {bound}",
            found.extra
        );
        let trains: Vec<NewTrain> = outcome.results.all().unwrap();
        for offer in dropped(&outcome).into_iter().filter(|offer| offer.proven == Some(true)) {
            let with_it = |route: &str| {
                trains.iter().filter(|train| &*train.route == route && train.iteration <= offer.iteration).count()
                    as u32
                    + u32::from(&*offer.route == route)
            };
            assert!(
                matches!(exact(&["X", "Y"].map(|route| (with_it(route), with_it(route)))), Verdict::Infeasible),
                "seed {seed}: {offer:?}"
            );
            proofs += 1;
        }
        // The exact model's own timetables must pass the checker too.
        if seed % 5 == 0 {
            assert_eq!(
                summary(&saturate(&input, &[&options[..], &[("method", "milp")]].concat())).bound,
                most,
                "seed {seed}"
            );
        }
        solved += 1;
        optimal += u32::from(Some(found.extra) == most);
    }
    Tally { solved, proofs, optimal }
}
