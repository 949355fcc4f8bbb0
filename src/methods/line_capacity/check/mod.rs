//! Works line capacities out again, in the formulas' own letters.

pub mod mixes;

use self::mixes::{Letters, Mixes, reading};
use super::counted::Counted;
use super::options::{CapacitySource, LineCapacityOptions, QualityOptions};
use super::results::SectionCapacity;
use crate::error::Result;
use crate::methods::common::check::faults::Faults;
use crate::methods::common::check::line_holds::type_of;
use crate::methods::common::check::section_order::{Placed, SectionRules};
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::tables::results::Results;

/// The quality factor of n trains an hour on one track.
fn factor(letters: &Letters, n: f64, c: f64) -> Option<f64> {
    let Letters { z, zg, zv, pg, prz, p, t } = *letters;
    let t = t.max(1e-9);
    let b = 60.0 / n - z;
    let bracket = pg * (-zg / t).exp_m1().powi(2) - (1.0 - pg) * (zv / t) * (-2.0 * zv / t).exp_m1()
        + (z / b) * (-z / t).exp_m1().powi(2);
    let w = (p - p * p / 2.0) * t * t / (b - t * (-z / t).exp_m1()) * bracket;
    (b > 0.0).then(|| n * w * (1.3 * prz).exp() / (c * 60.0))
}

/// The most trains an hour that the chosen limit allows.
pub fn capacity(source: CapacitySource, tracks: u32, letters: &Letters, options: &QualityOptions) -> u32 {
    let too_many = |trains: &u32| {
        let n = f64::from(trains + 1) / f64::from(tracks);
        match source {
            CapacitySource::Strele => factor(letters, n, options.strele_constant).is_none_or(|q| q > options.quality),
            _ => n * letters.z / 60.0 > options.uic_limit + 1e-11,
        }
    };
    (0..3600).find(too_many).unwrap_or(3600)
}

fn close(stored: Option<f64>, actual: Option<f64>) -> bool {
    stored
        .zip(actual)
        .map_or(stored == actual, |(stored, actual)| (stored - actual).abs() <= 1e-6 * (1.0 + actual.abs()))
}

pub fn check(railway: &Railway, options: &LineCapacityOptions, results: &Results) -> Result<Vec<String>> {
    let network = &railway.network;
    let counted = options.counted(railway);
    let reading = reading(options.headway, options.edition);
    let mixes = Mixes::new(network, &counted, reading);
    let is_in_order = options.window(railway).is_some() && !options.edition.format_1;
    let rules = SectionRules::new(network, reading);
    let mut in_order = is_in_order.then(|| orders(network, &counted, &rules));
    let rows: Vec<SectionCapacity> = results.all()?;
    let mut faults = Faults::default();
    faults.require(rows.is_empty() || rows.len() == network.counted_links().count(), || {
        "some sections are missing".into()
    });
    for (row, (id, link)) in rows.iter().zip(network.counted_links()) {
        let letters = mixes.letters(id);
        let tracks = link.tracks_each_way();
        let mut require = |holds: bool, what: &str| {
            faults.require(holds, || format!("the {what} of {} is not as stored", network.link_name(id)));
        };
        let most = |source| letters.map(|letters| capacity(source, tracks, &letters, &options.quality));
        require(close(row.headway_s, letters.map(|letters| letters.z * 60.0)), "mean headway");
        require(row.strele == most(CapacitySource::Strele), "STRELE capacity");
        require(row.uic == most(CapacitySource::Uic), "UIC 406 capacity");
        let per_hour = mixes.trains_on(id) / counted.hours();
        let n = per_hour / f64::from(tracks);
        require(close(Some(row.trains_per_hour), Some(per_hour)), "traffic");
        let quality = letters.and_then(|letters| factor(&letters, n, options.quality.strele_constant));
        require(close(row.quality, quality), "quality");
        let is_right = match (&mut in_order, row.occupation) {
            (Some(orders), Some(share)) => {
                let stored = Seconds((share * counted.hours() * 3600.0).round() as i64);
                rules.need(&mut orders[section_of(network, id)], tracks, stored)
            }
            _ => close(row.occupation, letters.map(|letters| n * letters.z / 60.0)),
        };
        require(is_right, "occupation");
    }
    Ok(faults.0)
}

/// A stretch goes by its first link.
fn section_of(network: &Network, link: LinkId) -> LinkId {
    network.links[link].stretch.map_or(link, |stretch| network.stretches[stretch].links[0])
}

/// By line section: the timetable's trains that enter it in the window.
fn orders(network: &Network, counted: &Counted, rules: &SectionRules) -> Vec<Vec<Placed>> {
    let mut orders = vec![Vec::new(); network.links.len()];
    for train in counted.trains.iter() {
        let profiles = rules.profiles(&train.calls, type_of(network, train));
        for (hold, profile) in profiles.into_iter().filter(|(hold, _)| counted.window.contains(&hold.entry)) {
            orders[section_of(network, hold.link)].push(Placed { entry: hold.entry, profile });
        }
    }
    orders
}
