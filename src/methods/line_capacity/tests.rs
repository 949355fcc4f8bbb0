use super::options::LineCapacityOptions;
use super::results::SectionCapacity;
use super::solve::solve_under;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::Summary;
use crate::methods::method::Method;
use crate::railway::Railway;
use crate::railway::occupation::conventions::Conventions;
use crate::railway::time::Seconds;
use crate::tables::table::Tables;
use crate::testing::{control, recheck, solve, tables};

#[test]
fn a_slow_leader_adds_its_lead_to_the_mean_headway() {
    // Of four ordered pairs, one needs 3 + 4 minutes: the mean is 4, and 75 % of an hour holds 11.
    let railway = tables(&[
        ("nodes", "node\nA\nB"),
        ("sections", "from,to,headway\nA,B,3"),
        ("routes", "route,type,per_hour\nfast,odd,2\nslow,freight,2"),
        ("route_stops", "route,seq,node,run\nfast,1,A,\nfast,2,B,6\nslow,1,A,\nslow,2,B,10"),
    ]);
    let outcome = solve::<LineCapacityOptions>(&railway, &[]);
    let section: SectionCapacity = outcome.results.first().unwrap().unwrap();
    assert_eq!((section.trains_per_hour, section.headway_s, section.uic), (4.0, Some(240.0), Some(11)));
    assert!(outcome.notes.iter().any(|note| note.text.contains("regional train's delays for odd")));
    let raise = |rows: &mut Vec<SectionCapacity>| rows[0].strele = rows[0].strele.map(|trains| trains + 1);
    assert!(recheck(&railway, &LineCapacityOptions::default(), &outcome.results, raise).contains("STRELE"));
}

/// Signal blocks from A to B, and then a stretch in which the trains end.
fn signalled_line() -> Tables {
    let trains = "S,A,8:00,8:00\nS,B,8:08,8:08\nS,H,8:12,8:15\nF,A,8:30,8:30\nF,B,8:34,8:34\nF,H,8:38,8:41";
    tables(&[
        ("nodes", "node,kind\nA,\nB,\nH,halt\nC,"),
        ("sections", "from,to,tracks,km,blocks\nA,B,2,4,2\nB,H,1,4,\nH,C,1,4,"),
        ("timetable", &format!("train,node,arrival,departure\n{trains}")),
    ])
}

#[test]
fn signal_blocks_and_standing_in_a_stretch_count_as_in_compression() {
    let input = signalled_line();
    let sections: Vec<SectionCapacity> = solve::<LineCapacityOptions>(&input, &[]).results.all().unwrap();
    let compressed: Summary = solve::<CompressionOptions>(&input, &[]).results.first().unwrap().unwrap();
    // The second block frees 480 + 24 + 3 s after the slow train's entry and 255 s after the fast one's. Each claims it 21 s before.
    assert_eq!(compressed.section_s, Some(Seconds::minutes(14)));
    assert_eq!((sections[0].occupation.unwrap() * 3600.0).round(), f64::from(507 + 21 + 255 + 21));
    assert_eq!(sections[2].headway_s, Some(420.0));
}

#[test]
fn the_checker_catches_a_mistake_in_the_construction() {
    let railway = Railway::new(&signalled_line()).unwrap();
    let options = LineCapacityOptions::default();
    let right = Conventions::line_capacity(options.headway, false);
    let mistakes = [
        (right, ""),
        (Conventions { signal_times: None, ..right }, "the mean headway of A→B"),
        (Conventions { holds_stretch_at_its_ends: false, ..right }, "the mean headway of B↔H"),
    ];
    for (conventions, fault) in mistakes {
        let results = solve_under(&railway, &options, conventions, &control()).unwrap().results;
        let faults = options.check(&railway, &results).unwrap().join("\n");
        assert!(faults.contains(fault) && faults.is_empty() == fault.is_empty(), "{faults}");
    }
}

#[test]
fn a_section_with_no_trains_takes_the_mix_of_its_extra_routes() {
    let input = tables(&[
        ("nodes", "node\nA\nB"),
        ("sections", "from,to,headway\nA,B,3"),
        ("routes", "route,extra\nR,yes"),
        ("route_stops", "route,seq,node,run\nR,1,A,\nR,2,B,6"),
    ]);
    let section: SectionCapacity = solve::<LineCapacityOptions>(&input, &[]).results.first().unwrap().unwrap();
    assert_eq!((section.trains_per_hour, section.quality, section.uic), (0.0, Some(0.0), Some(15)));
}
