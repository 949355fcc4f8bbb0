//! Works line capacities out again, in the formulas' own letters.

use super::options::{CapacitySource, LineCapacityOptions, QualityOptions};
use super::results::SectionCapacity;
use super::solve::traffic::Means;
use crate::error::Result;
use crate::methods::common::check::faults::Faults;
use crate::railway::Railway;
use crate::tables::results::Results;

/// The quality factor of n trains an hour on one track.
fn factor(means: &Means, n: f64, c: f64) -> Option<f64> {
    let Means {
        headway: z,
        equal_headway: zg,
        unequal_headway: zv,
        equal_rank: pg,
        passenger,
        delay_probability: p,
        mean_delay,
    } = *means;
    let (b, t) = (60.0 / n - z, mean_delay.max(1e-9));
    let bracket = pg * (-zg / t).exp_m1().powi(2) - (1.0 - pg) * (zv / t) * (-2.0 * zv / t).exp_m1()
        + (z / b) * (-z / t).exp_m1().powi(2);
    let w = (p - p * p / 2.0) * t * t / (b - t * (-z / t).exp_m1()) * bracket;
    (b > 0.0).then(|| n * w * (1.3 * passenger).exp() / (c * 60.0))
}

/// The most trains an hour that the chosen limit allows.
pub fn capacity(source: CapacitySource, tracks: u32, means: &Means, options: &QualityOptions) -> u32 {
    let too_many = |trains: &u32| match (source, f64::from(trains + 1) / f64::from(tracks)) {
        (CapacitySource::Strele, n) => factor(means, n, options.strele_constant).is_none_or(|q| q > options.quality),
        (_, n) => n * means.headway / 60.0 > options.uic_limit + 1e-11,
    };
    (0..3600).find(too_many).unwrap_or(3600)
}

pub fn check(railway: &Railway, options: &LineCapacityOptions, results: &Results) -> Result<Vec<String>> {
    let (network, (traffic, hours), mut faults) = (&railway.network, options.traffic(railway), Faults::default());
    let rows: Vec<SectionCapacity> = results.all()?;
    faults.require(rows.is_empty() || rows.len() == network.counted_links().count(), || {
        "some sections are missing".into()
    });
    for (row, (id, link)) in rows.iter().zip(network.counted_links()) {
        let (name, means, tracks) = (network.link_name(id), traffic.means(id), link.tracks_each_way());
        let most = |source| means.map(|means| capacity(source, tracks, &means, &options.quality));
        faults.same(&format!("the STRELE capacity of {name}"), row.strele, most(CapacitySource::Strele));
        faults.same(&format!("the UIC 406 capacity of {name}"), row.uic, most(CapacitySource::Uic));
        let n = traffic.trains_on(id) / hours;
        let q = means.and_then(|means| factor(&means, n / f64::from(tracks), options.quality.strele_constant));
        let close = |a: f64, b: f64| (a - b).abs() <= 1e-6 * (1.0 + b.abs());
        faults.require(close(row.trains_per_hour, n) && close(row.quality.unwrap_or(-1.0), q.unwrap_or(-1.0)), || {
            format!("the traffic or quality of {name} is not as stored")
        });
    }
    Ok(faults.0)
}
