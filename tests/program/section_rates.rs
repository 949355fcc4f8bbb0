//! The rate of each line section, in compression and in line capacity.

use crate::made_up_feed::Feed;
use crate::sandbox::Sandbox;
use serde_json::Value;

fn close(figure: &Value, expected: f64) -> bool {
    figure.as_f64().is_some_and(|figure| (figure - expected).abs() < 1e-3)
}

#[test]
fn the_headline_leads_with_the_fullest_section() {
    let sandbox = Sandbox::on_double_track("bottleneck-is-long-journey");
    let run = sandbox.json("compress p --from 07:00 --to 09:00");
    assert!(
        run["fullest_section"] == "Ashby→Birlow"
            && close(&run["fullest_section_rate"], 0.825)
            && run["sections_over_limit"] == 1
    );
    assert!(run["bottleneck"].as_str().unwrap().starts_with("Corfin→Dunmere") && close(&run["rate"], 0.967), "{run}");
    let headline =
        "Run 1 · fullest section Ashby→Birlow: 82.5 % of the window, over the UIC 406 limit of 75 % · network";
    let shown = sandbox.text("show p 1");
    assert!(
        shown.starts_with("The fullest section, Ashby→Birlow, is occupied 82.5 %") && shown.contains(headline),
        "{shown}"
    );
}

#[test]
fn a_section_takes_its_trains_whole_and_with_full_headways() {
    for (case, hours, rate) in
        [("window-edge-rate", 2, 0.05), ("overlaps-hide-load", 1, 1.0), ("coupled-portions", 1, 0.4)]
    {
        let sandbox = Sandbox::on_double_track(case);
        let run = sandbox.json(&format!("compress p --from 07:00 --to {}:00", 7 + hours));
        let sections = &sandbox.json(&format!("line-capacity p --from 07:00 --hours {hours}"))["sections"];
        assert!(close(&run["fullest_section_rate"], rate) && close(&sections[0]["occupation"], rate), "{case}: {run}");
        assert_eq!(run["overlaps"] == 0, case != "overlaps-hide-load");
    }
}

#[test]
fn compression_and_line_capacity_agree_on_mixed_traffic() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let stations = [("A", 0.0), ("B", 6.0), ("C", 12.0)];
    let mut feed = Feed::line(&stations);
    for train in 0..60 {
        let run = f64::from(rng.u32(4..12));
        let [first, last] = if rng.bool() { ["A", "C"] } else { ["C", "A"] };
        let calls = [(first, 0.0, 0.0), ("B", run, run), (last, 2.0 * run, 2.0 * run)];
        feed.trip("daily", f64::from(300 + train * 11 + rng.u32(0..11)), &calls);
    }
    for (tracks, (window, hours)) in [1, 2, 4]
        .into_iter()
        .flat_map(|tracks| [("", ""), ("--from 8:00 --to 11:00", "--from 8:00 --hours 3")].map(|own| (tracks, own)))
    {
        let (sandbox, _) = feed.import(&format!("--tracks {tracks} --headway 3"));
        let rate = sandbox.json(&format!("compress p {window}"))["fullest_section_rate"].clone();
        let run = sandbox.json(&format!("line-capacity p {hours}"));
        let fullest =
            run["sections"].as_array().unwrap().iter().filter_map(|own| own["occupation"].as_f64()).fold(0.0, f64::max);
        assert!(close(&rate, fullest), "{tracks} tracks {window}: {rate} and {fullest}");
    }
}
