//! Punctuality from the command line, and saturation under a limit on its loss.

use crate::real_data;
use crate::sandbox::Sandbox;

#[test]
fn a_limit_on_the_loss_takes_fewer_trains_and_a_later_run_confirms_it() {
    let sandbox = Sandbox::new();
    sandbox.json("line p \"Ash 0 loop\" \"Birch 8 loop\" \"Cedar 16 loop\" \"Dale 24 loop\"");
    sandbox.json("route p R --from Ash --to Dale --return --type regional --per-hour 1 --dwell 1");
    sandbox.json("route p F --from Ash --to Dale --return");
    let most = sandbox.json("saturate p --effort 0.1 --facts 0")["extra"].as_i64().unwrap();
    for (run, dispatch) in [(2, "rank"), (5, "planned")] {
        let days = format!("--dispatch {dispatch} --days 300");
        let limited = sandbox.json(&format!("saturate p --effort 0.1 --punctuality-loss 10% {days}"));
        assert!((1..most).contains(&limited["extra"].as_i64().unwrap()), "{limited}");
        let steps = limited["punctuality_by_iteration"].as_array().unwrap();
        assert_eq!(steps.len() as i64, limited["iterations"].as_i64().unwrap() + 1);

        let played = sandbox.json(&format!("punctuality p --run {run} {days}"));
        let [own, reported] = [&played, &limited].map(|run| run["scheduled_punctuality"].as_f64().unwrap());
        assert!((own - reported).abs() < 1e-9, "{own} and {reported}");
        let fresh = sandbox.json(&format!("punctuality p --run {run} --dispatch {dispatch} --seed 77"));
        assert!(
            steps[0]["scheduled_punctuality"].as_f64().unwrap() - fresh["scheduled_punctuality"].as_f64().unwrap()
                < 0.12
        );
    }
    assert_eq!(sandbox.json("verify p")["ok"], true);
    sandbox.json("report p 2 3 -o r.html");
    let report = sandbox.read("r.html");
    for words in ["against extra trains", "A bad day", "Mean delay along", "calibrated"] {
        assert!(report.contains(words), "{words}");
    }
    assert!(sandbox.text("compare p 3 6").contains("knock-on"));
}

#[test]
fn it_sweeps_and_refuses_what_is_no_probability() {
    let sandbox = Sandbox::with("delays/crossing");
    let sweep = sandbox.json("sweep p --vary \"train_types late delay_probability=0,0.5,1\" --json -- punctuality");
    let shares: Vec<f64> =
        sweep["runs"].as_array().unwrap().iter().map(|run| run["punctuality"].as_f64().unwrap()).collect();
    assert!(shares[0] == 1.0 && shares[1] < 1.0 && shares[2] < shares[1], "{shares:?}");
    assert!(sandbox.error("set p train_types late delay_probability=1.5").contains("delay_probability"));
    assert!(sandbox.error("punctuality p --recovery 120%").contains("0% to 100%"));
}

#[test]
fn a_real_timetable_plays_with_its_misfits() {
    let Some(sandbox) = real_data::sandbox() else { return };
    for source in
        ["gtfs/caltrain --date 2017-08-02 --tracks 1", "gtfs/wkd.zip --date 2023-05-10", "railml/zurich-2.2.railml"]
    {
        sandbox.json(&format!("import p data/{source}"));
        let [planned, by_rank] =
            ["planned", "rank"].map(|dispatch| sandbox.json(&format!("punctuality p --days 40 --dispatch {dispatch}")));
        assert!(planned["checked"] == true && by_rank["checked"] == true, "{source}");
        assert!(
            [planned, by_rank]
                .iter()
                .all(|run| run["knock_on_s"].as_f64() > Some(0.0) && run["punctuality"].as_f64() > Some(0.3)),
            "{source}"
        );
        std::fs::remove_file(sandbox.path("p")).unwrap();
    }
}
