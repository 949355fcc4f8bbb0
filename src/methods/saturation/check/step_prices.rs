//! Confirms the bound of a horizon with ends from its certificate, in whole numbers and without any search for a timetable.
//!
//! Each part of the certificate prices some steps of some resources. If every path on a route pays at least 1, no more
//! trains can run on such routes than the priced room is worth. Every route must be held so by some part.

use super::bound::{WHOLE, periods};
use super::cheapest_path::{BARRED, running_sums};
use super::way::Way;
use crate::methods::common::check::between_trains::Occupancy;
use crate::methods::common::check::between_trains::beside_fixed::Counted;
use crate::methods::saturation::results::Price;
use crate::methods::saturation::study::Study;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// By resource: each step's price.
type Prices<'a> = BTreeMap<&'a str, Vec<i64>>;

/// The most extra trains that the prices allow, or why they prove nothing.
pub fn proven_by(study: &Study, occupancy: &Occupancy, prices: &[Price]) -> Result<i128, String> {
    if study.options.update_mix {
        return Err("the capacities change".into());
    }
    let way = |route: &Route, is_extra| Way::new(study, occupancy, route, is_extra);
    let growing: Vec<&Route> = study.growing().map(|(_, route)| route).collect();
    let extra: Vec<Way> = growing.par_iter().map(|route| way(route, true)).collect();
    // A scheduled train that meets no price pays nothing.
    let priced_names: BTreeSet<&str> = prices.iter().map(|price| price.resource.as_str()).collect();
    let meets_a_price = |way: &Way| way.resources().any(|on| priced_names.contains(occupancy.name_of(on).as_str()));
    let scheduled = study.scheduled().map(|(_, route, frequency)| (way(route, false), frequency));
    let scheduled: Vec<_> = scheduled.filter(|(way, _)| meets_a_price(way)).collect();
    let steps = study.steps(study.horizon() + study.longest_journey() + study.longest_separation() * 2) as usize;
    let resources: BTreeSet<Counted> =
        extra.iter().chain(scheduled.iter().map(|(way, _)| way)).flat_map(Way::resources).collect();
    let room = |on: Counted| (on, (occupancy.name_of(on), occupancy.room(on, study.options.from, steps)));
    let stock = Stock { rooms: resources.into_par_iter().map(room).collect() };
    let names: BTreeSet<&str> = stock.rooms.values().map(|(name, _)| name.as_str()).collect();
    let parts = parts(study, prices.iter().filter(|price| names.contains(price.resource.as_str())), steps)?;

    let no_prices = Prices::new();
    let pays_enough = |way: &Way| {
        let is_met = |prices: &&Prices| way.resources().any(|on| prices.contains_key(stock.rooms[&on].0.as_str()));
        parts.values().filter(is_met).chain([&no_prices]).any(|prices| {
            let sums = stock.sums(way, prices);
            way.at_prices(|on| &sums[&on]).costs_at_least(WHOLE, 0..study.steps(study.horizon()) as usize)
        })
    };
    if let Some(at) = extra.par_iter().position_first(|way| !pays_enough(way)) {
        return Err(format!("a train on {} pays too little", growing[at].name));
    }

    let mut most = 0;
    for prices in parts.values() {
        let mut worth = stock.worth(prices);
        for (way, frequency) in &scheduled {
            let sums = stock.sums(way, prices);
            let priced = way.at_prices(|on| &sums[&on]);
            for starts in periods(study, *frequency) {
                worth -= i128::from(frequency.trains) * i128::from(priced.cheapest(starts));
            }
        }
        most += worth.div_euclid(WHOLE.into());
    }
    Ok(most)
}

fn parts<'a>(
    study: &Study,
    prices: impl Iterator<Item = &'a Price>,
    steps: usize,
) -> Result<BTreeMap<u32, Prices<'a>>, String> {
    let step = study.options.step.0;
    let step_at = |time: Option<Seconds>| usize::try_from(time?.0.checked_sub(study.options.from.0)? / step.0).ok();
    let routes = study.growing().count();
    let mut parts = BTreeMap::<u32, Prices>::new();
    for price in prices {
        if price.part as usize > routes {
            return Err("it has more parts than there are routes".into());
        }
        let own = parts.entry(price.part).or_default().entry(&price.resource).or_insert_with(|| vec![0; steps]);
        let cells =
            step_at(price.from_s).zip(step_at(price.until_s)).and_then(|(from, until)| own.get_mut(from..until));
        let cells = cells.filter(|_| (0..BARRED).contains(&price.billionths) && price.unit_s == step);
        cells.ok_or_else(|| format!("the price of {} cannot be", price.resource))?.fill(price.billionths);
    }
    Ok(parts)
}

/// Each resource of the routes, with its name and its room at each step.
struct Stock {
    rooms: BTreeMap<Counted, (String, Vec<u32>)>,
}

impl Stock {
    fn worth(&self, prices: &Prices) -> i128 {
        let priced = self.rooms.values().filter_map(|(name, room)| Some(room.iter().zip(prices.get(name.as_str())?)));
        priced.flatten().map(|(&room, &price)| i128::from(room) * i128::from(price)).sum()
    }

    /// For each resource of a way: the running sums of its steps' prices. A step with no room may have any price.
    fn sums(&self, way: &Way, prices: &Prices) -> BTreeMap<Counted, Vec<i64>> {
        let of = |on: Counted| {
            let (name, room) = &self.rooms[&on];
            let prices = prices.get(name.as_str());
            let price = |step: usize| if room[step] == 0 { BARRED } else { prices.map_or(0, |prices| prices[step]) };
            (on, running_sums((0..room.len()).map(price)))
        };
        way.resources().map(of).collect()
    }
}
