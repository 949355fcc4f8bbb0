//! Options as serde sees them: a map from each flag to its text. That is also what a run stores.

use super::declare::Options;
use crate::error::{Error, Result};
use crate::words::{excerpt, suggestion};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

/// Flags with their texts, in order.
pub type Written = Vec<(String, String)>;

fn as_text(value: Value) -> String {
    match value {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

/// An option that is not named keeps its default, so a run from before it existed still loads.
pub fn deserialize<'de, O: Options, D: Deserializer<'de>>(deserializer: D) -> Result<O, D::Error> {
    let mut options = O::default();
    for (flag, value) in Map::deserialize(deserializer)?.into_iter().filter(|(_, value)| !value.is_null()) {
        let text = as_text(value);
        match options.set(&flag, &text) {
            Some(Ok(())) => {}
            Some(Err(why)) => {
                return Err(D::Error::custom(format!("invalid value '{}' for {flag}: {why}", excerpt(&text))));
            }
            None => {
                let known = O::declarations();
                let help = suggestion(&flag, known.iter().map(|known| known.flag.as_str()));
                return Err(D::Error::custom(format!("there is no option {}; {help}", excerpt(&flag))));
            }
        }
    }
    Ok(options)
}

pub fn write(options: &impl Serialize) -> Written {
    match serde_json::to_value(options) {
        Ok(Value::Object(map)) => map.into_iter().map(|(flag, value)| (flag, as_text(value))).collect(),
        _ => Vec::new(),
    }
}

pub fn read<O: DeserializeOwned>(written: &[(String, String)]) -> Result<O> {
    let map = written.iter().map(|(flag, text)| (flag.clone(), Value::from(text.as_str()))).collect();
    serde_json::from_value(Value::Object(map)).map_err(|error| Error::usage(error.to_string()))
}

/// A program may have put any value into a field, so the options are held to the same ranges as typed ones.
pub fn validate<O: Options>(options: &O) -> Result<()> {
    read::<O>(&write(options)).map(drop)
}
