//! The facts most worth checking, each with the command that sets it.

use crate::methods::common::fact_to_check::FactToCheck;
use crate::page::panels::{Page, Panel};
use crate::project::run::RunInfo;
use serde_json::{Value, json};

pub fn objects(facts: &[FactToCheck], run: &RunInfo) -> Value {
    let object = |own: &FactToCheck| json!({"fact": own.fact, "change": own.change, "effect": own.effect, "command": own.command(&run.file, &run.scenario)});
    facts.iter().map(object).collect()
}

pub fn page(facts: &[FactToCheck], run: &RunInfo) -> Page {
    let lines = |(own, number): (&FactToCheck, usize)| {
        [
            format!("{number}. With {}: {}", own.fact, own.effect),
            format!("   {}", own.command(&run.file, &run.scenario)),
        ]
    };
    Page::of(Panel::text("Most worth checking", facts.iter().zip(1..).flat_map(lines).collect()))
        .caption("Each fact was tried alone, in place of what is assumed. Its command sets it.")
}
