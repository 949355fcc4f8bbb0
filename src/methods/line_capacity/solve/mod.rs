//! Works out each section's figures from its mix of trains.

pub mod traffic;

use self::traffic::{Means, Traffic};
use super::options::{CapacitySource, LineCapacityOptions, QualityOptions};
use super::results::SectionCapacity;
use crate::control::{Control, Status};
use crate::error::{Error, Result};
use crate::methods::common::assumptions::Scope;
use crate::methods::common::section_use::{self, LineSection};
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::railway::network::Link;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::conventions::Conventions;
use crate::tables::results::Results;

const MOST_AN_HOUR: u32 = 3600;

/// The mean knock-on waiting of one of so many trains in a period, in minutes. None if they do not fit at all.
fn waiting(means: &Means, trains: f64, minutes: f64) -> Option<f64> {
    let buffer = minutes / trains - means.headway;
    let delay = means.mean_delay.max(1e-9);
    let probability = means.delay_probability;
    let within = |time: f64| 1.0 - (-time / delay).exp();
    let conflicts = means.equal_rank * within(means.equal_headway).powi(2)
        + (1.0 - means.equal_rank) * means.unequal_headway / delay * within(2.0 * means.unequal_headway)
        + means.headway / buffer * within(means.headway).powi(2);
    (buffer > 0.0).then(|| {
        (probability - probability.powi(2) / 2.0) * delay.powi(2) / (buffer + delay * within(means.headway)) * conflicts
    })
}

fn quality(means: &Means, trains: f64, minutes: f64, constant: f64) -> Option<f64> {
    Some(trains * waiting(means, trains, minutes)? / (constant * (-1.3 * means.passenger).exp() * minutes))
}

fn most_within_quality(means: &Means, minutes: f64, tracks: u32, options: &QualityOptions) -> u32 {
    let allowed = |&trains: &u32| {
        quality(means, f64::from(trains) / f64::from(tracks), minutes, options.strele_constant)
            .is_some_and(|own| own <= options.quality)
    };
    (1..=MOST_AN_HOUR).take_while(allowed).count() as u32
}

/// Trains an hour. Parallel tracks share the traffic evenly.
pub fn per_hour(source: CapacitySource, link: &Link, means: &Means, options: &QualityOptions) -> u32 {
    match source {
        CapacitySource::Strele => most_within_quality(means, 60.0, link.tracks_each_way(), options),
        _ => ((options.uic_limit * 60.0 * f64::from(link.tracks_each_way()) / means.headway + 1e-9) as u32)
            .min(MOST_AN_HOUR),
    }
}

pub fn solve(railway: &Railway, options: &LineCapacityOptions, control: &Control) -> Result<Outcome> {
    solve_under(railway, options, Conventions::line_capacity(options.headway, options.edition.format_1), control)
}

pub fn solve_under(
    railway: &Railway,
    options: &LineCapacityOptions,
    conventions: Conventions,
    control: &Control,
) -> Result<Outcome> {
    let network = &railway.network;
    let counted = options.counted(railway);
    let hours = counted.hours();
    let traffic = Traffic::new(network, conventions, &counted);
    control.go_on()?;
    // A timetable's trains have an order, and a section's occupation is then the one that compression gives.
    let in_order = (options.window(railway).is_some() && !options.edition.format_1).then(|| {
        let place = |entry| counted.window.contains(&entry).then_some(entry);
        section_use::all(&Occupation::new(network, conventions), &counted.trains, place)
    });
    let row = |(id, link): (LinkId, &Link)| {
        let means = traffic.means(id);
        let trains_per_hour = traffic.trains_on(id) / hours;
        let per_track = trains_per_hour / f64::from(link.tracks_each_way());
        SectionCapacity {
            from_node: network.nodes[link.from].id.clone(),
            to_node: network.nodes[link.to].id.clone(),
            both_ways: link.is_single(),
            trains_per_hour,
            headway_s: means.map(|means| means.headway * 60.0),
            occupation: means.map(|means| match &in_order {
                Some(uses) => {
                    uses.get(&LineSection::of(network, id)).map_or(0.0, |own| own.occupation.as_f64() / 3600.0 / hours)
                }
                None => per_track * means.headway / 60.0,
            }),
            quality: means.and_then(|means| {
                if per_track > 0.0 {
                    quality(&means, per_track, 60.0, options.quality.strele_constant)
                } else {
                    Some(0.0)
                }
            }),
            strele: means.map(|means| per_hour(CapacitySource::Strele, link, &means, &options.quality)),
            uic: means.map(|means| per_hour(CapacitySource::Uic, link, &means, &options.quality)),
        }
    };
    let sections: Vec<SectionCapacity> = network.counted_links().map(row).collect();
    if sections.iter().all(|section| section.uic.is_none()) {
        let help = "line capacity needs nodes, sections, and either routes with a per_hour or a timetable";
        return Err(Error::input("no section has any trains to take a mix from").help(help));
    }
    let in_use = network.counted_links().map(|(id, _)| id).filter(|&id| traffic.means(id).is_some());
    let mut results = Results::default();
    let mut notes = Scope::new(network, in_use).notes(Some(options.headway));
    results.extend(sections);
    notes.extend(traffic.note());
    if hours > 4.0 {
        notes.push(Note::remark(format!(
            "trains are averaged over {hours:.0} hours: take a peak with --from and --hours, or lower --uic-limit"
        )));
    }
    Ok(Outcome::answer((Status::Finished, "every section is worked out".into()), results, notes))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A LUKS report from C. Wink's dissertation data (CC BY 4.0).
    #[test]
    fn strele_reproduces_the_luks_report() {
        let means = Means {
            headway: 4.06,
            equal_headway: 3.70,
            unequal_headway: 4.31,
            equal_rank: 0.415,
            passenger: 0.605,
            delay_probability: 0.580,
            mean_delay: 6.83,
        };
        assert!((157.0 * waiting(&means, 157.0, 1440.0).unwrap() / 24.0 - 7.64).abs() < 0.02);
        assert!((quality(&means, 157.0, 1440.0, 0.260).unwrap() - 1.08).abs() < 0.005);
        let defaults: LineCapacityOptions = crate::testing::options(&[]);
        let most = [0.5, 1.0, 1.2, 1.5]
            .map(|quality| most_within_quality(&means, 1440.0, 1, &QualityOptions { quality, ..defaults.quality }));
        assert_eq!(most, [116, 152, 163, 176]);
    }

    /// The means, the minutes and the trains, and then what LUKS gives.
    type Report = (Means, f64, f64, [f64; 2], [u32; 4]);

    /// Two more from the same data.
    fn two_reports() -> [Report; 2] {
        let single = Means {
            headway: 9.85,
            equal_headway: 9.85,
            equal_rank: 1.0,
            passenger: 1.0,
            delay_probability: 0.5,
            mean_delay: 2.0,
            ..Means::default()
        };
        let mixed = Means {
            headway: 4.36,
            equal_headway: 3.58,
            unequal_headway: 4.85,
            equal_rank: 0.390,
            passenger: 0.743,
            delay_probability: (9.0 * 0.5 + 26.0 * 0.6) / 35.0,
            mean_delay: (9.0 * 5.0 + 9.0 * 10.0 + 17.0 * 4.5) / 35.0,
        };
        [(single, 960.0, 64.0, [2.42, 0.57], [62, 71, 73, 75]), (mixed, 300.0, 35.0, [10.65, 1.79], [21, 28, 30, 32])]
    }

    /// The trains at which the quality factor is reached, to the nearest whole one.
    fn nearest(means: &Means, minutes: f64, limit: f64) -> u32 {
        (1..)
            .take_while(|&trains| {
                quality(means, f64::from(trains) - 0.5, minutes, 0.260).is_some_and(|own| own <= limit)
            })
            .count() as u32
    }

    #[test]
    fn strele_reproduces_the_waiting_and_quality_of_two_more_reports() {
        let defaults: LineCapacityOptions = crate::testing::options(&[]);
        for (means, minutes, trains, [per_hour, factor], most) in two_reports() {
            assert!((trains * waiting(&means, trains, minutes).unwrap() * 60.0 / minutes - per_hour).abs() < 0.04);
            assert!((quality(&means, trains, minutes, 0.260).unwrap() - factor).abs() < 0.005);
            for (quality, theirs) in [0.5, 1.0, 1.2, 1.5].into_iter().zip(most) {
                let own = most_within_quality(&means, minutes, 1, &QualityOptions { quality, ..defaults.quality });
                assert!((own..=own + 1).contains(&theirs), "{own} and {theirs} at {quality}");
            }
        }
    }

    #[test]
    fn the_peaks_of_luks_are_the_same_formula_with_more_waiting_allowed() {
        let reports = two_reports().map(|report| report.0);
        let in_an_hour = |quality| {
            let defaults: LineCapacityOptions = crate::testing::options(&[]);
            reports.map(|means| most_within_quality(&means, 60.0, 1, &QualityOptions { quality, ..defaults.quality }))
        };
        assert_eq!((in_an_hour(1.0), in_an_hour(3.0)), ([4, 5], [5, 8]));
        assert_eq!(reports.map(|means| nearest(&means, 240.0, 1.35)), [19, 25]);
    }
}
