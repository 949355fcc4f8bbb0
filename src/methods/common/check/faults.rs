//! What a checker finds.

use crate::error::{Error, Result};
use crate::words::list;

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

pub fn passed(faults: Vec<String>) -> Result<()> {
    match faults.is_empty() {
        true => Ok(()),
        false => {
            Err(Error::rejected(format!("the checker rejected the result, so it was not stored: {}", list(faults))))
        }
    }
}
