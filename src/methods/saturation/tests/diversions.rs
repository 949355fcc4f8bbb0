//! Trains that go another way once their own is full.

use super::{dropped, saturate, summary};
use crate::edits::route::RouteOptions;
use crate::edits::rows::{Edit, RowChoice};
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::{NewTrain, Offer};
use crate::railway::Railway;
use crate::testing::{Pairs, fixture, options, recheck, tables};

#[test]
fn each_iteration_adds_one_train_and_the_main_route_fills_first() {
    let ways: [Pairs; 3] = [&[], &[("method", "milp"), ("step", "5")], &[("punctuality-loss", "100%"), ("days", "10")]];
    for way in ways {
        let outcome = saturate(&fixture("diversion"), way);
        let trains: Vec<NewTrain> = outcome.results.all().unwrap();
        let added: Vec<(u32, &str)> =
            trains.iter().filter(|own| own.extra).map(|own| (own.iteration, &*own.route)).collect();
        let expected: Vec<_> = (1..=16).map(|at| (at, if at <= 10 { "freight" } else { "freight-via-C" })).collect();
        assert_eq!(added, expected, "{way:?}");
        assert!(summary(&outcome).optimal && summary(&outcome).even_share == Some(16));
        assert!(dropped(&outcome)[0].reason.as_ref().unwrap().contains("freight-via-C is tried instead"));
    }
}

#[test]
fn the_checker_rejects_a_diversion_before_the_main_route_is_full() {
    let input = fixture("diversion");
    let apart =
        input.edited(&Edit::set("routes", RowChoice::key(&["freight-via-C"]), &[("alternative_to", "")])).unwrap();
    let results = saturate(&apart, &[]).results;
    let faults = recheck(&input, &options::<SaturationOptions>(&[("hours", "1")]), &results, |_: &mut Vec<Offer>| {});
    assert!(faults.contains("iteration 1: route freight-via-C gained 1"), "{faults}");
}

#[test]
fn an_alternative_of_an_alternative_is_refused() {
    let edit = Edit::set("routes", RowChoice::key(&["local"]), &[("alternative_to", "freight-via-C")]);
    let error = fixture("diversion").edited(&edit).and_then(|input| Railway::new(&input)).err().unwrap().to_string();
    assert!(error.contains("row 1, column alternative_to") && error.contains("is an alternative itself"), "{error}");
}

#[test]
fn a_new_route_gets_no_diversion_that_reverses_or_is_much_longer() {
    // The way by R turns back there, that by L is three times as long, and that by N is sensible.
    let map = tables(&[
        ("nodes", "node,lat,lon\nA,50,8\nB,50,8.3\nN,50.05,8.15\nR,49.99,8.4\nS,49.99,8.5\nL,49.6,8.15"),
        ("sections", "from,to,km\nA,B,30\nA,N,20\nN,B,20\nA,R,30\nR,B,5\nR,S,5\nA,L,45\nL,B,45"),
    ]);
    let wanted = RouteOptions { alternatives: Some(3), with_return: true, ..RouteOptions::new("F", "A", "B") };
    let (input, added) = map.with_route(&wanted).unwrap();
    let network = Railway::new(&input).unwrap().network;
    let nodes =
        |at: usize| network.routes[at].stops.iter().map(|stop| &*network.nodes[stop.node].id).collect::<String>();
    assert_eq!((added.alternatives, [2, 3].map(nodes)), (vec!["F-alt1".into()], ["ANB".into(), "BNA".into()]));
    assert_eq!(network.routes[3].alternative_to, Some(1.into()));
}
