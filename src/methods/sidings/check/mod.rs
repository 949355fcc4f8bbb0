//! Checks every variant's periodic timetable, and the ranking.

use super::options::SidingsOptions;
use super::results::{Ranked, RouteCall, Summary};
use super::variants::Variants;
use crate::error::Result;
use crate::methods::common::check::between_trains::{Among, Occupancy, Rules};
use crate::methods::common::check::faults::Faults;
use crate::methods::common::check::running;
use crate::railway::Railway;
use crate::railway::demand::RouteEvent;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use rustc_hash::FxHashMap;

pub fn check(railway: &Railway, options: &SidingsOptions, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let ways_to_build = Variants::new(railway, options)?;
    let variants = results.all::<Ranked>()?;
    let calls = results.all::<RouteCall>()?;
    let mut all = Faults::default();
    let calls: FxHashMap<_, &[RouteCall]> =
        calls.chunk_by(|a, b| a.variant == b.variant).map(|own| (&own[0].variant, own)).collect();
    for (variant, minutes) in variants.iter().filter_map(|variant| Some((variant, variant.weighted_minutes?))) {
        let mut faults = Faults::default();
        let actual = timetable(
            railway,
            options,
            &ways_to_build,
            &variant.variant,
            calls.get(&variant.variant).copied().unwrap_or_default(),
            &mut faults,
        )?;
        faults.require((actual - minutes).abs() <= 1e-3 * (1.0 + actual), || {
            format!("its weighted dwell is {actual}, not {minutes}")
        });
        faults.require(variant.bound <= Some(minutes) && (!variant.proven || variant.bound == Some(minutes)), || {
            "its bound does not fit its value".into()
        });
        all.0.extend(faults.0.into_iter().map(|fault| format!("{}: {fault}", variant.variant)));
    }
    let value =
        variants.iter().find(|own| Some(&own.variant) == summary.best.as_ref()).and_then(|own| own.weighted_minutes);
    all.same(
        "summary: the best variant's value",
        value,
        variants.iter().filter_map(|own| own.weighted_minutes).reduce(f64::min),
    );
    all.same("summary: proven", summary.proven, variants.iter().all(|own| own.proven));
    Ok(all.0)
}

/// Returns the weighted extra minutes.
fn timetable(
    railway: &Railway,
    options: &SidingsOptions,
    ways_to_build: &Variants,
    variant: &str,
    calls: &[RouteCall],
    faults: &mut Faults,
) -> Result<f64> {
    let network = ways_to_build.network(&ways_to_build.parse(variant)?);
    let trains = ways_to_build.timetable(calls).trains;
    let step = options.step;
    let first_of = |route: &Route| trains.iter().find(|train| train.route.as_ref() == Some(&route.name));
    let mut minutes = 0.0;
    for (_, route, _) in ways_to_build.routes() {
        let Some(train) = first_of(route) else {
            faults.0.push(format!("route {} does not run", route.name));
            continue;
        };
        running::check(&network, step, route, train, faults);
        minutes += route
            .stops
            .iter()
            .zip(&train.calls)
            .map(|(stop, call)| {
                stop.weight.unwrap_or(route.weight) * (call.dwell() - step.round(stop.min_dwell)).as_minutes()
            })
            .sum::<f64>();
    }
    let mut occupancy = Occupancy::new(Rules {
        network: &network,
        step,
        published: false,
        default_headway: options.headway,
        signal_blocks: !options.edition.format_1,
        period: Some(options.cycle),
    });
    for train in &trains {
        occupancy.add(train, false);
    }
    faults.0.extend(occupancy.breaches(Among::PlacedTrains).iter().map(ToString::to_string));
    let time =
        |event: RouteEvent| Some(first_of(&network.routes[event.route])?.calls.get(event.stop)?.time(event.event));
    for interval in &railway.intervals {
        let least = step.round(interval.min);
        let most = step.round_maximum(interval.max, interval.min);
        let apart = time(interval.to).zip(interval.from.map_or(Some(Seconds::ZERO), time)).map(|(to, from)| to - from);
        let holds = apart
            .is_some_and(|apart| (apart - least).modulo(interval.modulus.unwrap_or(options.cycle)) <= most - least);
        faults.require(holds, || format!("intervals row {} does not hold", interval.row + 1));
    }
    Ok(minutes)
}
