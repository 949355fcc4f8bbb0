mod bounds;
mod diversions;
mod properties;
mod rules;
mod studies;

use super::options::SaturationOptions;
use super::results::{Offer, Summary};
use crate::methods::outcome::Outcome;
use crate::tables::table::Tables;
use crate::testing::{Pairs, solve};

/// One hour with a small budget, unless the options say otherwise.
#[track_caller]
fn saturate(input: &Tables, options: Pairs) -> Outcome {
    solve::<SaturationOptions>(input, &with_defaults(options))
}

fn with_defaults<'a>(options: Pairs<'a>) -> Vec<(&'a str, &'a str)> {
    let defaults =
        [("hours", "1"), ("effort", "0.05")].into_iter().filter(|(name, _)| options.iter().all(|own| own.0 != *name));
    defaults.chain(options.iter().copied()).collect()
}

fn summary(outcome: &Outcome) -> Summary {
    outcome.results.first().unwrap().unwrap()
}

#[track_caller]
fn extra(input: &Tables, options: Pairs) -> u32 {
    let outcome = saturate(input, options);
    assert!(summary(&outcome).bound.is_some(), "{}", outcome.reason);
    summary(&outcome).extra
}

fn dropped(outcome: &Outcome) -> Vec<Offer> {
    outcome.results.all::<Offer>().unwrap().into_iter().filter(|offer| !offer.accepted).collect()
}
