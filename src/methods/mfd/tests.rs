use super::options::MfdOptions;
use super::results::{CircuitStep, CurvePoint, Entry, LineState, Summary};
use super::solve::solve_lines;
use crate::formats::examples;
use crate::methods::method::Method;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::tables::table::Tables;
use crate::testing::{Pairs, control, recheck, solve, tables, try_solve};
use crate::words::decimal;

/// For each line, its blocks: the block's number, the run and the separation.
type Lines = Vec<Vec<(usize, i64, i64)>>;

fn line_blocks(lines: &Lines) -> Tables {
    let rows = lines.iter().enumerate().flat_map(|(line, blocks)| {
        blocks.iter().enumerate().map(move |(seq, (block, run, gap))| format!("\nL{line},{seq},B{block},{run}s,{gap}s"))
    });
    tables(&[("line_blocks", &format!("line,seq,block,run,separation{}", rows.collect::<String>()))])
}

fn curve(input: &Tables, options: Pairs) -> Vec<CurvePoint> {
    solve::<MfdOptions>(input, options).results.all().unwrap()
}

#[test]
fn the_ring_has_its_known_headways_and_three_phases() {
    let ring = tables(&[("line_blocks", include_str!("../../../fixtures/ring/line_blocks.csv"))]);
    let points = curve(&ring, &[]);
    let headways: Vec<String> = points.iter().map(|point| decimal(3600.0 / point.flow.unwrap(), 2)).collect();
    assert_eq!(headways.join(" "), "1210 605 403.33 302.5 242 201.67 190 190 190 217.5 435");
    assert_eq!(
        [5, 6, 8, 9].map(|at| points[at].phase.as_str()),
        ["free flow", "maximum flow", "maximum flow", "congestion"]
    );
    let patient: Summary = solve::<MfdOptions>(&ring, &[("max-waiting", "1min")]).results.first().unwrap().unwrap();
    assert_eq!(patient.efficient_trains, Some(6));
}

#[test]
fn three_lines_reach_their_known_flows() {
    let input = examples::tables("three-lines").unwrap();
    let points = curve(&input, &[]);
    let flow = |trains: usize| points[trains - 3].flow.unwrap();
    assert_eq!([3, 4, 7, 9, 18].map(|trains| (flow(trains) * 1e6).round() / 1e6), [6.0, 8.0, 12.0, 12.0, 12.0]);
    assert!(flow(6) >= 11.725 && points.iter().all(|point| point.flow <= Some(12.0 + 1e-9)));
    assert!(curve(&input, &[("trains", "red=7,green=7,yellow=7")])[0].flow >= Some(10.0 - 1e-9));
}

#[test]
fn random_rings_equal_the_closed_form() {
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let blocks: Vec<_> = (0..rng.usize(2..12)).map(|block| (block, rng.i64(1..300), rng.i64(0..200))).collect();
        let runs = blocks.iter().map(|block| block.1).sum::<i64>() as f64;
        let gaps = blocks.iter().map(|block| block.2).sum::<i64>() as f64;
        let slowest = blocks.iter().map(|block| block.1 + block.2).max().unwrap() as f64;
        for (point, options) in [&[][..], &[("keep-mix", "yes")]].into_iter().flat_map(|options| {
            curve(&line_blocks(&vec![blocks.clone()]), options).into_iter().map(move |point| (point, options))
        }) {
            let trains = f64::from(point.trains);
            let free = blocks.len() as f64 - f64::from(point.trains);
            assert!(
                (3600.0 / point.flow.unwrap() - (runs / trains).max(slowest).max(gaps / free)).abs() < 1e-6,
                "seed {seed} {options:?}"
            );
        }
    }
}

/// Moves tokens block by block, each waiting its turn. Returns the time of a lap in the long run, or none at a deadlock.
fn simulate(lines: &Lines, trains: &[usize], offsets: &[f64]) -> Option<f64> {
    const LAPS: usize = 1000;
    let tokens: Vec<(usize, usize)> =
        (0..lines.len()).flat_map(|line| (0..trains[line]).map(move |train| (line, train))).collect();
    let mut turns = vec![Vec::new(); 20];
    for (token, &(line, train)) in tokens.iter().enumerate() {
        let phase =
            |step: usize| train as f64 / trains[line] as f64 + step as f64 / lines[line].len() as f64 + offsets[line];
        let steps = (0..(LAPS + 3) * lines[line].len())
            .filter(|&step| (2.0..LAPS as f64 + 2.0).contains(&(phase(step) + 1e-9)));
        for step in steps {
            turns[lines[line][step % lines[line].len()].0].push((
                (phase(step) * 1e9).round() as i64,
                line,
                step % lines[line].len(),
                token,
                step,
            ));
        }
    }
    for turns in &mut turns {
        turns.sort_unstable_by(|a, b| b.cmp(a));
    }
    let first_step =
        |token: usize| turns.iter().flatten().filter(|turn| turn.3 == token).map(|turn| turn.4).min().unwrap();
    let mut next: Vec<usize> = (0..tokens.len()).map(first_step).collect();
    let mut ready = vec![0; tokens.len()];
    let mut inside = vec![None; tokens.len()];
    let mut free_at = vec![Some(0); 20];
    let mut laps = Vec::new();
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for (token, &(line, _)) in tokens.iter().enumerate() {
            let (block, run, gap) = lines[line][next[token] % lines[line].len()];
            if let Some(free) = free_at[block]
                .filter(|_| turns[block].last().is_some_and(|turn| (turn.3, turn.4) == (token, next[token])))
            {
                let time = free.max(ready[token]);
                inside[token]
                    .replace((block, gap))
                    .into_iter()
                    .for_each(|(left, gap): (usize, i64)| free_at[left] = Some(time + gap));
                if token == 0 && next[token].is_multiple_of(lines[line].len()) {
                    laps.push(time);
                }
                free_at[block] = None;
                ready[token] = time + run;
                next[token] += 1;
                moved = turns[block].pop().is_some();
            }
        }
    }
    (laps.len() > 950).then(|| (laps[940] - laps[100]) as f64 / 840.0)
}

#[test]
fn random_shared_networks_agree_with_a_token_simulation() {
    let mut deadlocks = 0;
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut line = |own: usize| {
            let mut blocks: Vec<usize> = [0, 1].into_iter().chain(2 + 5 * own..2 + 5 * own + rng.usize(1..5)).collect();
            rng.shuffle(&mut blocks);
            blocks.into_iter().map(|block| (block, rng.i64(30..200), rng.i64(0..60))).collect()
        };
        let lines: Lines = vec![line(0), line(1)];
        let trains = [0, 1].map(|line| rng.usize(1..lines[line].len()));
        let offset = (rng.f64() * 1000.0).round() / 1000.0 + 0.0003;
        let options =
            [("trains", &*format!("L0={},L1={}", trains[0], trains[1])), ("offsets", &*format!("L1={offset}"))];
        let results = solve::<MfdOptions>(&line_blocks(&lines), &options).results;
        let period = results.first::<LineState>().unwrap().unwrap().period_s;
        let simulated = simulate(&lines, &trains, &[0.0, offset]);
        assert!(
            period.zip(simulated).map_or(period == simulated, |(a, b)| (a - b).abs() < 1e-6),
            "seed {seed}: {period:?}, simulated {simulated:?}"
        );
        assert!(!results.all::<CircuitStep>().unwrap().is_empty());
        deadlocks += u32::from(period.is_none());
    }
    assert!((3..50).contains(&deadlocks), "{deadlocks}");
}

#[test]
fn routes_alone_give_a_diagram() {
    for case in ["nrw", "line-356"] {
        let points = curve(&examples::tables(case).unwrap(), &[("max-scenarios", "200")]);
        assert!(points.iter().filter(|point| point.flow.is_some()).count() > 1, "{case}");
    }
}

#[test]
fn too_many_trains_are_refused_and_the_checker_rejects_an_early_entry() {
    let input = line_blocks(&vec![vec![(0, 60, 30), (1, 90, 30), (2, 60, 30)]]);
    assert!(
        try_solve::<MfdOptions>(&input, &[("trains", "L0=3")])
            .err()
            .unwrap()
            .to_string()
            .contains("line L0 cannot hold 3 trains")
    );
    let results = solve::<MfdOptions>(&input, &[]).results;
    let faults = recheck(&input, &MfdOptions::default(), &results, |events: &mut Vec<Entry>| events[2].time_s -= 40.0);
    assert!(faults.contains("too soon"), "{faults}");
}

#[test]
fn the_checker_catches_a_mistake_in_the_lines() {
    let input = tables(&[
        ("nodes", "node,crossing\nA,\nB,1\nC,1"),
        ("sections", "from,to,tracks,headway\nA,B,2,4\nB,C,1,"),
        ("routes", "route,per_hour,return\nout,1,back\nback,1,out"),
        (
            "route_stops",
            "route,seq,node,run,min_dwell\nout,1,A,,2\nout,2,B,3,1\nout,3,C,6,2\nback,1,C,,0\nback,2,B,6,1\nback,3,A,3,0",
        ),
    ]);
    let railway = Railway::new(&input).unwrap();
    let options = MfdOptions::default();
    let faults_with = |longer_separations: Seconds| {
        let (mut lines, notes) = crate::railway::lines::Lines::of(&railway, &options).unwrap();
        for block in lines.lines[0].blocks.iter_mut().filter(|block| block.separation > Seconds::ZERO) {
            block.separation += longer_separations;
        }
        let results = solve_lines(lines, notes, &options, &control(), || {}).unwrap().results;
        options.check(&railway, &results).unwrap().join("\n")
    };
    assert_eq!(faults_with(Seconds::ZERO), "");
    assert!(faults_with(-Seconds::MINUTE).contains("too soon after another"));
    assert!(faults_with(Seconds::MINUTE).contains("critical circuit"));
}

#[test]
fn on_single_track_trains_that_are_not_evenly_spread_can_run_where_no_offsets_do() {
    let input = crate::testing::fixture("examples/line-356");
    let capacity = |more: crate::testing::Pairs| {
        let given = [&[("trains", "S1-out=2,S2-out=2")], more].concat();
        crate::testing::solve::<MfdOptions>(&input, &given).results.first::<Summary>().unwrap().unwrap().capacity
    };
    // A lap takes just over two hours with no waits, so four trains carry at most 1.97 an hour.
    assert!(capacity(&[]) >= Some(1.5) && capacity(&[("offsets", "S2-out=0.25")]).is_none());
}

#[test]
fn line_356_runs_until_one_of_the_eight_places_that_both_lines_use_is_left() {
    let points = curve(&examples::tables("line-356").unwrap(), &[("effort", "0.3")]);
    let running: Vec<u32> = points.iter().filter(|point| point.flow.is_some()).map(|point| point.trains).collect();
    assert_eq!(running, (2..=7).collect::<Vec<u32>>());
}
