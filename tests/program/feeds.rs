//! Small made-up feeds, each irregular in several ways.

use crate::made_up_feed::Feed;
use crate::sandbox::Sandbox;
use serde_json::json;

/// A line from A east to D, and a triangle from D by E or straight to F.
fn feed(sandbox: &Sandbox) {
    let files = [
        ("agency", "agency_id,agency_name\n1,Rail\n2,Other"),
        ("routes", "route_id,agency_id,route_short_name,route_type\nr,1,R,106\no,2,O,2\nbus,1,B,3"),
        ("calendar_dates", "service_id,date,exception_type\nday,20260311,1\nother,20260314,1"),
        (
            "stops",
            "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,Alpha,50,8,\nA1,x,50,8,A\nA2,y,50,8,A\nB1,Beta Platform 1,50,8.1,\n\
             B2,Beta Platform 2,50.0002,8.1,\nC,Gamma,50.002,8.2,\nD,Delta,50,8.3,\nE,Epsilon,50.06,8.35,\nF,Beta,50,8.4,",
        ),
        (
            "trips",
            "route_id,service_id,trip_id\nr,day,local\nr,day,express\nr,day,night\no,day,round\no,day,chord\nr,day,lone\nbus,day,bus\nr,other,weekend",
        ),
        ("frequencies", "trip_id,start_time,end_time,headway_secs\nchord,10:00:00,11:00:00,1200"),
        (
            "stop_times",
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nlocal,8:18:00,8:18:00,D,40\nlocal,8:00:00,8:00:00,A1,1\nlocal,,,B1,2\n\
             local,8:12:00,8:12:00,C,10\nexpress,9:00:00,9:00:00,D,1\nexpress,9:12:00,9:12:00,A2,2\nnight,47:50:00,47:50:00,A1,1\nnight,47:50:00,47:55:00,B2,2\n\
             night,48:01:00,,A2,3\nround,8:00:00,8:00:00,D,1\nround,8:06:00,8:06:00,E,2\nround,8:12:00,8:12:00,F,3\nchord,0:00:00,0:00:00,D,1\n\
             chord,0:06:00,0:06:00,F,2\nlone,8:00:00,8:00:00,C,1\nbus,8:00:00,8:00:00,A,1\nbus,8:30:00,8:30:00,F,2",
        ),
    ];
    for (name, text) in &files {
        sandbox.write(&format!("feed/nested/{name}.txt"), format!("{text}\n"));
    }
}

#[test]
fn a_feed_becomes_one_line_and_a_triangle() {
    let sandbox = Sandbox::new();
    feed(&sandbox);
    let imported = sandbox.json("import p feed");
    assert_eq!(
        (&imported["trains"], &imported["tables"]["nodes"], &imported["tables"]["sections"]),
        (&json!(7), &json!(6), &json!(6))
    );
    assert!(
        imported["warnings"][0].as_str().unwrap().contains("lone")
            && imported["notes"][0].as_str().unwrap().contains("2026-03-11")
    );
    assert_eq!(
        sandbox.count(
            "timetable WHERE node = 'Beta' AND (train, arrival_s) IN (VALUES ('local', 29160), ('express', 32880))"
        ),
        2
    );
    assert!(sandbox.error("saturate p").contains("railcap route"));
    assert!(sandbox.error("route p F --from Alpha --to Gama").contains("did you mean Gamma"));
    assert_eq!(sandbox.json("compress p")["checked"], true);
}

#[test]
fn a_feed_is_cut_down_and_a_broken_one_is_refused() {
    let sandbox = Sandbox::new();
    feed(&sandbox);
    let trains = |options: &str| sandbox.json(&format!("import p feed {options}"))["trains"].as_i64().unwrap();
    assert_eq!(
        ["--agency Other", "--area Beta,Delta", "--area 49,8.25,51,9", "--route-types 3"].map(trains),
        [4, 2, 4, 1]
    );
    assert!(sandbox.error("import p feed --date 2026-03-12").contains("from 2026-03-11 to 2026-03-14"));
    let stops = sandbox.read("feed/nested/stops.txt").replace("Alpha", "Älphäö");
    let (before, after) = stops.split_once("amma").unwrap();
    sandbox.write("feed/nested/stops.txt", [before.as_bytes(), b"\xe4mma", after.as_bytes()].concat());
    assert!(sandbox.json("import p feed")["warnings"].to_string().contains("could not be decoded, in G"));
    let whole = sandbox.read("feed/nested/stop_times.txt");
    sandbox.write("feed/nested/stop_times.txt", &whole[..whole.len() - 10]);
    assert!(sandbox.error("import p feed").contains("ends in the middle of a row"));
}

#[test]
fn one_odd_distance_makes_no_line_of_its_own() {
    let sandbox = Sandbox::on_double_track("one-odd-distance");
    sandbox.json("route p fr --from Ashby --to Corfin");
    assert_eq!(sandbox.input("sections", "km"), ["4.5"; 3]);
    assert_eq!(sandbox.json("saturate p --from 07:00 --hours 1 --facts 0")["extra"], 1);
}

#[test]
fn a_feed_has_one_unit_of_distance_and_the_import_names_it() {
    let sandbox = Sandbox::new();
    assert!(sandbox.json("import p fixtures/feeds/miles")["notes"].to_string().contains("in miles"));
    assert_eq!(sandbox.input("sections", "km"), ["10.461", "14.484"]);
    sandbox.json("import p fixtures/feeds/miles --distance-unit km");
    assert_eq!(sandbox.input("sections", "km"), ["6.5", "9"]);
}

#[test]
fn a_shape_that_only_joins_the_stops_holds_no_distances() {
    let sandbox = Sandbox::new();
    let mut feed = Feed::line(&[]);
    for hour in 0..3 {
        feed.trip("daily", f64::from(hour) * 60.0, &[("A", 0., 0.), ("B", 6., 6.), ("C", 12., 12.)]);
    }
    for hour in 0..3 {
        feed.trip("daily", f64::from(hour) * 60.0 + 30.0, &[("A", 0., 0.), ("C", 9., 9.)]);
    }
    feed.write(&sandbox);
    sandbox.write("feed/stops.txt", "stop_id,stop_name,stop_lat,stop_lon\nA,A,50,8\nB,B,50.03,8.1\nC,C,50,8.2\n");
    let trips: String = (0..6).map(|trip| format!("r,daily,t{trip},{}\n", trip / 3)).collect();
    sandbox.write("feed/trips.txt", format!("route_id,service_id,trip_id,shape_id\n{trips}"));
    let points = "0,1,50,8.002\n0,2,50.03,8.1\n0,3,50,8.2\n1,1,50,8.002\n1,2,50,8.2\n";
    sandbox.write("feed/shapes.txt", format!("shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n{points}"));
    assert_eq!(sandbox.json("import p feed")["tables"]["sections"], 2);
}

#[test]
fn a_train_turns_back_only_where_the_feed_says_so() {
    // The line to E leaves the main line between A and B, but the stopping trains make it seem to leave at B.
    let sandbox = Sandbox::new();
    let mut feed = Feed::line(&[]);
    feed.trip("daily", 400.0, &[("A", 0., 0.), ("B", 5., 5.), ("C", 7., 7.)]);
    feed.trip("daily", 500.0, &[("E", 0., 0.), ("B", 9., 9.)]);
    feed.trip("daily", 600.0, &[("A", 0., 0.), ("B", 5., 5.), ("C", 7., 7.), ("E", 18., 18.)]);
    feed.trip("daily", 700.0, &[("B", 0., 0.), ("C", 2., 8.), ("B", 10., 10.)]);
    feed.write(&sandbox);
    sandbox.write(
        "feed/stops.txt",
        "stop_id,stop_name,stop_lat,stop_lon\nA,A,50,8\nB,B,50,8.1\nC,C,50,8.12\nE,E,50.1,8.1\n",
    );
    sandbox.json("import p feed");
    assert_eq!(sandbox.rows("group_concat(node, '') FROM timetable GROUP BY train")[2..], ["ABCE", "BCB"]);
}

#[test]
fn a_route_has_its_usual_times_and_passes_a_timing_point() {
    assert_eq!(
        Sandbox::with("feeds/first-trip-times").input("route_stops", "run_s, min_dwell_s")[1..],
        ["360 60", "480 0"]
    );
    assert_eq!(Sandbox::with("feeds/passing-point").input("route_stops", "max_dwell_s"), ["null", "0", "null"]);
}

#[test]
fn coupled_portions_are_one_train_and_still_count_as_trips() {
    let sandbox = Sandbox::new();
    let imported = sandbox.json("import p fixtures/feeds/coupled-portions");
    assert!(imported["trains"] == 16 && imported["notes"].to_string().contains("8 trips share their times"));
    assert_eq!(sandbox.rows("count(*) FROM timetable GROUP BY node ORDER BY node"), ["8", "8", "16", "8", "8"]);
}

#[test]
fn invented_times_keep_the_published_order() {
    let sandbox = Sandbox::on_double_track("interpolated-breach");
    assert_eq!(sandbox.json("compress p --from 07:00 --to 08:00")["overlaps"], 0);
    assert_eq!(sandbox.rows("departure_s / 60 - 420 FROM timetable WHERE train = 'Fast'"), ["4", "17", "24", "30"]);
}

#[test]
fn a_new_route_is_no_faster_than_the_timetable() {
    let sandbox = Sandbox::on_double_track("freight-outruns-line");
    assert_eq!(sandbox.json("route p fr --from Ashby --to Corfin")["running_time_s"], 3000);
    assert_eq!(sandbox.json("saturate p --from 07:00 --facts 0")["extra"], 57);
    sandbox.json("set p sections Ashby Birlow speed=80");
    assert_eq!(sandbox.json("route p fast --from Birlow --to Ashby")["running_time_s"], 360);
}

#[test]
fn the_trips_of_one_vehicle_get_a_turnaround() {
    let sandbox = Sandbox::with("feeds/block-id");
    assert_eq!(sandbox.input("turnarounds", "arriving, departing, minimum_s"), ["t1 t2 300"]);
    assert_eq!(sandbox.json("compress p")["checked"], true);
}

#[test]
fn what_is_left_out_is_said() {
    let sandbox = Sandbox::new();
    let cases = [
        ("previous-day --date 2026-01-10", 1, "of the day before, running past midnight into it: frinight"),
        ("replacement-bus-trip", 2, "left out 1 trip of route type 3"),
        ("rail-typed-as-bus", 1, "left out 10 trips of route type 3, though they call only at these stations"),
        ("rail-typed-as-bus --route-types 2,3", 11, ""),
        ("blank-optional-file", 2, ""),
    ];
    for (case, trains, note) in cases {
        let imported = sandbox.json(&format!("import p fixtures/feeds/{case}"));
        assert!(imported["trains"] == trains && imported["notes"].to_string().contains(note), "{case}: {imported}");
    }
}

#[test]
fn no_trip_is_dropped_without_a_word() {
    let sandbox = Sandbox::new();
    let mut feed = Feed::line(&[("A", 0.0), ("B", 6.0)]);
    for trip in 0..7 {
        feed.trip("daily", f64::from(trip) * 20.0, &[("A", 0., 0.), ("B", 6., 6.)]);
    }
    feed.write(&sandbox);
    let trips = "r,daily,t0\nlost,daily,t1\nr,never,t2\nr,daily,t4\nr,daily,t5\nr,daily,t6\nr,daily,t6\n";
    sandbox.write("feed/trips.txt", format!("route_id,service_id,trip_id\n{trips}"));
    sandbox.write(
        "feed/stop_times.txt",
        sandbox.read("feed/stop_times.txt") + "t6,A,0,9:00:00,9:00:00\nt6,B,1,9:06:00,9:06:00\n",
    );
    let periods = "t4,23:10:00,01:10:00,1800\nt5,7:00:00,7:00:00,600\nt9,7:00:00,8:00:00,600\n";
    sandbox.write("feed/frequencies.txt", format!("trip_id,start_time,end_time,headway_secs\n{periods}"));
    let imported = sandbox.json("import p feed");
    let warnings = imported["warnings"].to_string();
    let said = [
        "routes.txt: t1",
        "no calendar: t2",
        "trips.txt: t3",
        "when it starts: t5",
        "each listing: t6",
        "trips.txt: t9",
    ];
    assert!(said.iter().all(|words| warnings.contains(words)), "{warnings}");
    assert_eq!(
        sandbox.rows("departure_s / 60 FROM timetable WHERE node = 'A'"),
        ["0", "1390", "1420", "1450", "1480", "420", "120", "540"]
    );
}

#[test]
fn buses_on_a_rail_route_are_known_by_their_stops() {
    let sandbox = Sandbox::new();
    let mut feed = Feed::line(&[]);
    feed.trip("daily", 400.0, &[("A", 0., 0.), ("B", 6., 6.)]);
    for trip in 0..3 {
        feed.trip("daily", 395.0 + f64::from(trip) * 60.0, &[("b", 0., 0.), ("a", 20., 20.)]);
    }
    feed.write(&sandbox);
    sandbox
        .write("feed/stops.txt", "stop_id,stop_name,stop_lat,stop_lon\nA,A,50,8\nB,B,50,8.1\na,A,50,8\nb,B,50,8.1\n");
    sandbox.write("feed/routes.txt", "route_id,route_type\nr,2\nbus,3\n");
    sandbox
        .write("feed/trips.txt", "route_id,service_id,trip_id\nr,daily,t0\nr,daily,t1\nbus,daily,t2\nbus,daily,t3\n");
    for (option, trains, tracks) in [("", 1, "1"), ("--keep-buses", 2, "2")] {
        let imported = sandbox.json(&format!("import p feed {option}"));
        assert!(
            imported["trains"] == 2
                && imported["track"]["trains"] == trains
                && imported["warnings"].to_string().contains("t1")
        );
        assert_eq!(sandbox.input("sections", "tracks"), [tracks]);
    }
}

#[test]
fn the_typical_day_is_not_one_of_a_thin_tail() {
    let sandbox = Sandbox::new();
    let mut feed = Feed::line(&[("A", 0.0), ("B", 6.0)]);
    feed.hourly("daily", 7, &[("A", 0., 0.), ("B", 6., 6.)]);
    feed.hourly("fortnight", 3, &[("A", 30., 30.), ("B", 36., 36.)]);
    feed.write(&sandbox);
    sandbox
        .write("feed/calendar.txt", sandbox.read("feed/calendar.txt") + "fortnight,1,1,1,1,1,0,0,20260112,20260123\n");
    assert_eq!(sandbox.json("import p feed")["trains"], 10);
}

#[test]
fn buses_on_a_rail_route_are_known_by_their_headsigns_and_prove_no_second_track() {
    let mut feed = Feed::line(&[("A", 0.0), ("B", 8.0)]);
    feed.trip("daily", 400.0, &[("A", 0., 0.), ("B", 6., 6.)]);
    feed.trip("daily", 395.0, &[("B", 0., 0.), ("A", 20., 20.)]);
    for (headsign, trains, tracks) in
        [("A (Bus)", 1, "1"), ("Rail replacement to A", 1, "1"), ("A Bus Station", 2, "2")]
    {
        let sandbox = Sandbox::new();
        feed.write(&sandbox);
        let trips = format!("route_id,service_id,trip_id,trip_headsign\nr,daily,t0,B\nr,daily,t1,{headsign}\n");
        sandbox.write("feed/trips.txt", trips);
        let imported = sandbox.json("import p feed");
        assert!(imported["trains"] == 2 && imported["track"]["trains"] == trains, "{headsign}: {imported}");
        assert_eq!(sandbox.input("sections", "tracks"), [tracks], "{headsign}");
    }
}
