use super::Occupation;
use super::conventions::{Conventions, SignalTimes};
use super::course::Course;
use super::signal_blocks::set_headways;
use crate::methods::compression::options::CompressionOptions;
use crate::railway::Railway;
use crate::railway::ids::RouteId;
use crate::railway::time::{Seconds, Step};
use crate::testing::tables;

const THREE_MINUTES: Seconds = Seconds::minutes(3);

/// Double track from A to B, and then a stretch with a halt inside it.
fn railway() -> Railway {
    let input = tables(&[
        ("nodes", "node,kind,tracks,crossing\nA,,,\nB,,2,\nH,halt,,\nC,,2,1"),
        ("sections", "from,to,tracks,headway,buffer,capacity\nA,B,2,2,1,9\nB,H,1,,,\nH,C,1,,,"),
        ("timetable", "train,node,arrival,departure\nT,A,8:00,8:00\nT,B,8:05,8:06\nT,H,8:10,8:11\nT,C,8:15,8:15"),
    ]);
    Railway::new(&input).unwrap()
}

fn held(conventions: Conventions) -> Vec<String> {
    let railway = railway();
    let occupation = Occupation::new(&railway.network, conventions);
    let train = &railway.timetable.trains[0];
    let course = Course::of_train(&railway.network, train);
    let mut lines = Vec::new();
    for claim in occupation.claims(&course) {
        for part in occupation.stairway(&claim, &course, &train.calls) {
            let name = claim.resource.rule_name(&railway.network);
            lines.push(format!("{name} {}–{}", part.start.clock(), part.end.clock()));
        }
    }
    lines
}

#[test]
fn a_planned_train_holds_what_the_manual_says() {
    let expected = [
        "the capacity of A→B 08:00–09:00",
        "single track B↔C 08:06–08:16",
        "the headway on A→B 08:00–08:03",
        "the headway on A→B 08:05–08:08",
        "the tracks at B 08:05–08:06",
        "the tracks at C 08:15–08:15",
    ];
    let held = held(Conventions::timetabling(THREE_MINUTES, false));
    assert_eq!(held.iter().map(|line| line.replace("C↔B", "B↔C")).collect::<Vec<_>>(), expected);
}

#[test]
fn a_measured_train_has_no_buffer_and_no_capacity() {
    let held = held(Conventions::compression(THREE_MINUTES, SignalTimes::USUAL)).join("\n");
    assert!(held.contains("A→B 08:00–08:02") && !held.contains("capacity"), "{held}");
}

#[test]
fn the_published_rules_hold_single_track_by_the_section() {
    let held = held(Conventions::timetabling(THREE_MINUTES, true)).join("\n");
    assert!(held.contains("B↔H 08:06–08:10") && held.contains("H↔C 08:11–08:15"), "{held}");
}

#[test]
fn the_usual_signal_times_are_the_defaults_of_compression() {
    assert_eq!(CompressionOptions::default().conventions().signal_times, Some(SignalTimes::USUAL));
}

#[test]
fn signal_blocks_set_the_headway_unless_the_table_has_a_longer_one() {
    // Two blocks of 2 minutes: 21 s to set and sight, 120 s each to approach and to run, 12 s to clear and 3 s to release.
    for (given, planned) in [("", 276), ("2", 276), ("6", 360)] {
        let input = tables(&[
            ("nodes", "node\nA\nB"),
            ("sections", &format!("from,to,km,blocks,headway\nA,B,4,2,{given}")),
            ("routes", "route,extra\nR,yes"),
            ("route_stops", "route,seq,node,run\nR,1,A,\nR,2,B,4"),
        ]);
        let mut network = Railway::new(&input).unwrap().network;
        set_headways(&mut network, &[RouteId(0)], &[], Step(Seconds::MINUTE));
        assert_eq!(
            Conventions::timetabling(THREE_MINUTES, false).headway(&network.links[0]),
            Seconds(planned),
            "{given}"
        );
    }
}
