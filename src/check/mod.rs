//! Tests results against the rules. Nothing here shares code with an engine.

mod claims;
pub mod compression;
pub mod flow;
pub mod line_capacity;
pub mod mfd;
pub mod occupancy;
pub mod running;
pub mod saturation;
mod section_rates;
pub mod sidings;

use crate::error::Result;
use crate::model::input::Input;
use crate::model::options::{Engine, Request};
use crate::model::results::Results;
use crate::model::study::Study;

/// Everything that is wrong with a run's results. None means that they pass.
pub fn results(input: &Input, request: &Request, results: &Results) -> Result<Vec<String>> {
    match request.engine {
        Engine::Compression => compression::check(input, &request.parse()?, results),
        Engine::LineCapacity => line_capacity::check(input, &request.parse()?, results),
        Engine::Flow => flow::check(input, &request.parse()?, results),
        Engine::Mfd => mfd::check(input, &request.parse()?, results),
        Engine::Sidings => sidings::check(input, &request.parse()?, results),
        Engine::Saturation => saturation::check(&Study::new(input, &request.parse()?)?, results),
    }
}

/// Collects the rules that a result breaks.
#[derive(Default)]
pub struct Faults(pub Vec<String>);

impl Faults {
    pub fn require(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            self.0.push(fault());
        }
    }

    pub fn same<T: PartialEq + std::fmt::Debug>(&mut self, what: &str, stored: T, actual: T) {
        self.require(stored == actual, || format!("{what} is stored as {stored:?}, but is {actual:?}"));
    }
}
