use super::options::CompressionOptions;
use super::results::{Part, ResourceUse, SectionUse, Shift, Summary};
use super::solve::compress_blocks;
use super::solve::derive::derive;
use crate::methods::method::Method;
use crate::railway::Railway;
use crate::railway::blocking::Block;
use crate::railway::time::Seconds;
use crate::solvers::lp::Program;
use crate::tables::results::Results;
use crate::testing::{control, recheck, solve, tables, try_solve};

/// Train, resource, start and end.
type Blocks = Vec<(usize, usize, i64, i64)>;

fn csv(blocks: &Blocks) -> String {
    let row = |&(train, resource, start, end): &(_, _, i64, i64)| {
        format!("T{train},R{resource},{},{}\n", Seconds(start).full_clock(), Seconds(end).full_clock())
    };
    format!("train,resource,start,end\n{}", blocks.iter().map(row).collect::<String>())
}

fn summary(results: &Results) -> Summary {
    results.first().unwrap().unwrap()
}

#[test]
fn loop_free_input_agrees_with_the_dense_max_plus_product() {
    const RESOURCES: usize = 6;
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut blocks = Blocks::new();
        let mut contour = [0i64; RESOURCES];
        for train in 0..8 {
            let mut used: Vec<usize> =
                (0..RESOURCES).filter(|&resource| resource == train % RESOURCES || rng.bool()).collect();
            rng.shuffle(&mut used);
            let own: Blocks = used
                .iter()
                .zip(0..)
                .map(|(&resource, at)| (train, resource, at * 50, at * 50 + rng.i64(1..120)))
                .collect();
            // M(i, j) = end on j − start on i, for the resources that the train uses.
            let before = contour;
            for &(_, j, _, end) in &own {
                contour[j] = own.iter().map(|&(_, i, start, _)| before[i] + end - start).max().unwrap();
            }
            blocks.extend(own.iter().map(|&(train, resource, start, end)| {
                (train, resource, start + 1000 * train as i64, end + 1000 * train as i64)
            }));
        }
        let results = solve::<CompressionOptions>(&tables(&[("blocking", &csv(&blocks))]), &[]).results;
        for own in results.all::<ResourceUse>().unwrap() {
            assert_eq!(own.contour_s.0, contour[own.resource[1..].parse::<usize>().unwrap()], "seed {seed}");
        }
        let critical: ResourceUse = results.first().unwrap().unwrap();
        blocks.retain(|block| format!("R{}", block.1) != *critical.resource);
        let without = solve::<CompressionOptions>(&tables(&[("blocking", &csv(&blocks))]), &[]).results;
        assert_eq!(critical.without_s, Some(summary(&without).occupation_s), "seed {seed}");
        assert_eq!((summary(&results).order_loops, results.all::<Part>().unwrap().len()), (0, 8));
    }
}

/// The least occupation, or with a period the least cycle time, from every pair of blocks.
fn by_lp(blocks: &Blocks, trains: usize, turn: i64, period: Option<i64>) -> Option<f64> {
    let mut program = Program::default();
    let answer = program.real(-1.0, 0.0, 1e7);
    let shifts: Vec<_> = (0..trains).map(|_| program.real(0.0, -1e7, 1e7)).collect();
    let length = period.unwrap_or(1 << 40);
    for (a, b) in blocks.iter().flat_map(|a| blocks.iter().map(move |b| (a, b))).filter(|(a, b)| a.1 == b.1) {
        let key = |block: &(usize, usize, i64, i64)| (block.2 % length, block.3 - block.2, block.0);
        let wraps = i64::from(key(a) >= key(b));
        if wraps == 0 || period.is_some() {
            let periods = a.2 / length - b.2 / length + wraps;
            let overlap = (a.3 - b.2 - periods * length).max(0);
            program.at_most(
                [(shifts[a.0], 1.0), (shifts[b.0], -1.0), (answer, -periods as f64)],
                (b.2 - a.3 + overlap) as f64,
            );
        }
    }
    for block in blocks.iter().filter(|_| period.is_none()) {
        program.at_most([(shifts[block.0], -1.0)], block.2 as f64);
        program.at_most([(shifts[block.0], 1.0), (answer, -1.0)], -block.3 as f64);
    }
    let arrival = blocks.iter().filter(|block| block.0 == 0).map(|block| block.3).max()?;
    let departure = blocks.iter().filter(|block| block.0 == trains - 1).map(|block| block.2).min()?;
    program.at_most([(shifts[0], 1.0), (shifts[trains - 1], -1.0)], (departure - arrival - turn) as f64);
    program.solve().unwrap().solution().map(|best| -best.objective)
}

#[test]
fn loops_overlaps_turnarounds_and_periods_agree_with_an_lp() {
    let mut with_loops = 0;
    let mut refused = 0;
    for seed in 0..600 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut blocks = Blocks::new();
        let trains = 6;
        for train in 0..trains {
            let mut time = if train == 0 {
                0
            } else if train == trains - 1 {
                1500
            } else {
                rng.i64(0..1800)
            };
            for _ in 0..4 {
                blocks.push((train, rng.usize(0..4), time, time + rng.i64(1..90)));
                time += rng.i64(1..350);
            }
        }
        let turn = rng.i64(0..3000);
        let input = tables(&[
            ("blocking", &csv(&blocks)),
            ("turnarounds", &format!("arriving,departing,minimum\nT0,T5,{turn}s")),
        ]);
        let occupation = by_lp(&blocks, trains, turn, None);
        let cycle = by_lp(&blocks, trains, turn, Some(2000));
        match try_solve::<CompressionOptions>(&input, &[("period", "2000s")]) {
            Ok(outcome) => {
                let found = summary(&outcome.results);
                assert!((found.occupation_s.as_f64() - occupation.unwrap()).abs() < 1e-4, "seed {seed}");
                assert!((found.cycle_s.unwrap() - cycle.unwrap()).abs() < 1e-4, "seed {seed}");
                with_loops += found.order_loops.min(1);
            }
            Err(error) => {
                assert!(
                    occupation.and(cycle).is_none() && error.to_string().contains("turnarounds, row 1"),
                    "seed {seed}: {error}"
                );
                refused += 1;
            }
        }
    }
    assert!(with_loops > 30 && refused > 3, "{with_loops} with loops, {refused} refused");
}

#[test]
fn ten_like_trains_use_thirty_minutes_of_a_long_section() {
    let rows: String =
        (0..10).map(|train| format!("T{train},A,{0}:00,{0}:00\nT{train},B,{0}:40,{0}:40\n", train + 6)).collect();
    let input = tables(&[
        ("nodes", "node\nA\nB"),
        ("sections", "from,to,headway\nA,B,3"),
        ("timetable", &format!("train,node,arrival,departure\n{rows}")),
    ]);
    let results = solve::<CompressionOptions>(&input, &[]).results;
    assert_eq!(results.first::<SectionUse>().unwrap().unwrap().occupation_s, Seconds::minutes(30));
    assert_eq!(summary(&results).occupation_s, Seconds::minutes(70));
}

#[test]
fn signal_blocks_have_their_six_parts() {
    // Two blocks of 60 s. The second is blocked from 9 + 12 + 60 s before the train enters it until 6 + 3 s after it leaves.
    let timetable = "train,node,arrival,departure\nT,A,8:00,8:00\nT,B,8:02,8:02";
    let input =
        tables(&[("nodes", "node\nA\nB"), ("sections", "from,to,km,blocks\nA,B,4,2"), ("timetable", timetable)]);
    let uses = solve::<CompressionOptions>(&input, &[]).results.all::<ResourceUse>().unwrap();
    assert_eq!(
        uses.iter().map(|own| (&*own.resource, own.used_s.0)).collect::<Vec<_>>(),
        [("A→B block 2", 150), ("A→B block 1", 90)]
    );
}

const TWO_TRAINS: &str =
    "train,resource,start,end\nA,in,23:50,23:55\nA,out,23:55,00:02\nB,out,24:30,24:35\nB,in,24:35,24:40";

#[test]
fn a_turnaround_holds_outside_the_zone_and_across_midnight() {
    let with = |extra: &[(&str, &str)]| {
        let input = tables(&[&[("blocking", TWO_TRAINS), ("zones", "zone,member\nZ,in")], extra].concat());
        summary(&solve::<CompressionOptions>(&input, &[("zone", "Z")]).results).occupation_s
    };
    assert_eq!(with(&[]), Seconds::minutes(10));
    assert_eq!(with(&[("turnarounds", "arriving,departing,minimum\nA,B,8")]), Seconds::minutes(12 + 8 + 10));
}

#[test]
fn an_empty_window_says_so() {
    let error =
        try_solve::<CompressionOptions>(&tables(&[("blocking", TWO_TRAINS)]), &[("from", "8:00"), ("to", "9:00")]);
    assert!(error.err().unwrap().to_string().contains("the window is empty"));
}

#[test]
fn the_checker_rejects_a_train_that_is_too_early_or_too_late() {
    let input = tables(&[("blocking", TWO_TRAINS)]);
    let results = solve::<CompressionOptions>(&input, &[]).results;
    for (by, fault) in [(-1, "overlap"), (1, "rest")] {
        let faults = recheck(&input, &CompressionOptions::default(), &results, |shifts: &mut Vec<Shift>| {
            shifts[1].shift_s += Seconds(by)
        });
        assert!(faults.contains(fault), "{faults}");
    }
}

#[test]
fn overlaps_between_periods_are_listed_and_strict_refuses_them() {
    let input = tables(&[("blocking", "train,resource,start,end\nA,R,8:00,8:20\nB,R,8:30,8:50")]);
    let with = |period| summary(&solve::<CompressionOptions>(&input, &[("period", period)]).results);
    assert_eq!((with("60").cycle_s, with("60").overlaps, with("45").overlaps), (Some(2400.0), 0, 1));
    assert!(try_solve::<CompressionOptions>(&input, &[("period", "45"), ("strict", "yes")]).is_err());
}

#[test]
fn the_checker_rejects_a_wrong_section_rate() {
    let timetable = "train,node,arrival,departure\nS,A,8:00,8:00\nS,B,8:10,8:10\nF,A,8:20,8:20\nF,B,8:26,8:26";
    let input = tables(&[("nodes", "node\nA\nB"), ("sections", "from,to,headway\nA,B,3"), ("timetable", timetable)]);
    let results = solve::<CompressionOptions>(&input, &[]).results;
    assert_eq!(summary(&results).section_s, Some(Seconds::minutes(3 + 4 + 3)));
    let shorten = |rows: &mut Vec<SectionUse>| rows[0].occupation_s = Seconds::minutes(6);
    assert!(recheck(&input, &CompressionOptions::default(), &results, shorten).contains("the occupation of A→B"));
}

#[test]
fn where_vehicles_part_and_join_outside_the_zone_the_longest_way_counts() {
    let blocks = "A,in,8:00,8:05\nX,far,8:10,8:15\nY,away,8:10,8:40\nZ,far,9:00,9:05\nB,in,10:00,10:05";
    for turns in ["A,X,1\nA,Y,1", "A,Y,1\nA,X,1"] {
        let input = tables(&[
            ("blocking", &format!("train,resource,start,end\n{blocks}")),
            ("zones", "zone,member\nZone,in"),
            ("turnarounds", &format!("arriving,departing,minimum\n{turns}\nX,Z,1\nY,Z,1\nZ,B,1")),
        ]);
        let found = summary(&solve::<CompressionOptions>(&input, &[("zone", "Zone")]).results);
        assert_eq!(found.occupation_s, Seconds::minutes(5 + 1 + 30 + 1 + 5 + 1 + 5));
    }
}

#[test]
fn the_checker_catches_a_mistake_in_the_blocks() {
    let timetable =
        "train,node,arrival,departure\nS,A,8:00,8:01\nS,B,8:10,8:12\nS,C,8:20,8:21\nF,C,8:30,8:30\nF,B,8:36,8:37";
    let input = tables(&[
        ("nodes", "node,tracks,crossing\nA,2,\nB,2,1\nC,2,1"),
        ("sections", "from,to,tracks\nA,B,2\nB,C,1"),
        ("timetable", timetable),
    ]);
    let railway = Railway::new(&input).unwrap();
    let options = CompressionOptions::default();
    let faults_with = |mistake: &dyn Fn(&mut Vec<Block>)| {
        let mut derived = derive(&railway, &options).unwrap();
        mistake(&mut derived.blocking.blocks);
        let results = compress_blocks(&railway, &options, Some(derived), &control()).unwrap().results;
        options.check(&railway, &results).unwrap().join("\n")
    };
    assert_eq!(faults_with(&|_| {}), "");
    // The first block is that of the stretch, which here loses its crossing time.
    assert!(
        faults_with(&|blocks| blocks[0].end += -Seconds::MINUTE)
            .contains("from 08:12 to 08:21, but that is not stored")
    );
    assert!(faults_with(&|blocks| _ = blocks.remove(1)).contains("train F blocks"));
    for at in 0..derive(&railway, &options).unwrap().blocking.blocks.len() {
        assert_ne!(faults_with(&|blocks| blocks[at].end += Seconds(1)), "", "block {at}");
    }
}
