//! A new route's running times, against figures worked out by hand.

use crate::sandbox::Sandbox;

/// A to B is 10 km at 40 m/s, and B to C 4 km at 20 m/s.
fn line() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/nodes.csv", "node\nA\nB\nC\nD\n");
    sandbox.write("in/sections.csv", "from,to,km,speed\nA,B,10,144\nB,C,4,72\nC,D,0.2,144\n");
    sandbox.write("in/train_types.csv", "type,speed,acceleration,deceleration\nunit,200,0.5,1\nplain,200,,\n");
    sandbox.json("import p in");
    sandbox
}

fn runs(words: &str) -> Vec<String> {
    let sandbox = line();
    sandbox.json(&format!("route p R {words}"));
    sandbox.input("route_stops", "run_s")[1..].to_vec()
}

#[test]
fn a_train_takes_time_to_start_to_stop_and_to_change_speed() {
    assert_eq!(runs("--from A --to C --type plain"), ["250", "200"]);
    // It loses 40 s in starting and 5 s in slowing to the lower limit, and then 10 s in stopping.
    assert_eq!(runs("--from A --to C --type unit"), ["295", "210"]);
    assert_eq!(runs("--from A --to C --type unit --dwell 1"), ["310", "230"]);
    assert_eq!(runs("--from C --to A --type unit"), ["220", "280"]);
    assert_eq!(runs("--from A --to C --type unit --supplement 10%"), ["325", "231"]);
    // It reaches only 11.55 m/s, after 23.1 s, and stops in 11.5 s.
    assert_eq!(runs("--from C --to D --type unit"), ["35"]);
}

#[test]
fn running_times_follow_a_change_and_keep_their_supplement() {
    let sandbox = line();
    sandbox.json("route p R --from A --to C --type unit --supplement 0.1");
    sandbox.json("set p sections B C speed=144");
    assert_eq!(sandbox.input("route_stops", "run_s")[1..], ["319", "132"]);
    sandbox.json("set p train_types unit acceleration=1");
    assert_eq!(sandbox.input("route_stops", "run_s")[1..], ["297", "132"]);
}
