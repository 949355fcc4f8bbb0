//! A train type's rank and entry delays: those of the `train_types` table, or else the usual ones for its name.

use super::network::Network;
use super::time::Seconds;
use crate::ids::Name;

#[derive(Clone, Copy, Debug)]
pub struct Delays {
    /// 1 is the highest.
    pub rank: u32,
    pub passenger: bool,
    /// That a train enters late.
    pub probability: f64,
    /// Of a train that does.
    pub mean: Seconds,
    /// The type has no figures of its own and no usual name, so it got a regional train's.
    pub is_guessed: bool,
}

const REGIONAL: Delays = Delays { rank: 2, passenger: true, probability: 0.6, mean: Seconds(270), is_guessed: false };

/// What follows in brackets does not count, so "freight (GEX)" is freight.
fn usual(name: &str) -> Delays {
    let name = name.split_once(" (").map_or(name, |(kind, _)| kind);
    match name.to_lowercase().replace([' ', '_'], "-").as_str() {
        "long-distance" => Delays { rank: 1, probability: 0.5, mean: Seconds::minutes(5), ..REGIONAL },
        "regional" => REGIONAL,
        "suburban" => Delays { rank: 3, probability: 0.25, mean: Seconds::minutes(2), ..REGIONAL },
        "freight" => Delays { rank: 4, passenger: false, mean: Seconds::minutes(10), ..REGIONAL },
        _ => Delays { is_guessed: true, ..REGIONAL },
    }
}

impl Delays {
    pub fn of(network: &Network, train_type: Option<&Name>) -> Self {
        let usual = usual(train_type.map_or("", |name| name));
        let Some(given) = network.type_named(train_type) else { return usual };
        Self {
            rank: given.rank.unwrap_or(usual.rank),
            passenger: given.passenger.unwrap_or(usual.passenger),
            probability: given.delay_probability.unwrap_or(usual.probability),
            mean: given.mean_delay.unwrap_or(usual.mean),
            is_guessed: usual.is_guessed && (given.delay_probability.is_none() || given.mean_delay.is_none()),
        }
    }
}
