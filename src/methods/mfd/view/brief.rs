//! A fundamental diagram's answer in words.

use crate::ids::Name;
use crate::methods::mfd::options::MfdOptions;
use crate::methods::mfd::results::{CircuitStep, CurvePoint, Summary};
use crate::page::brief::{Brief, Limit};
use crate::railway::time::Seconds;
use crate::words::{decimal, percent};
use std::collections::BTreeMap;

const QUESTION: &str = "How many trains an hour can the lines carry, and with how large a fleet?";

pub fn of(options: &MfdOptions, summary: &Summary, curve: &[CurvePoint], circuits: &[CircuitStep]) -> Brief {
    let patience = options.max_waiting.map(|limit| format!(" within {limit} of waiting")).unwrap_or_default();
    let Some((flow, fleet)) = summary.capacity.zip(summary.efficient_trains) else {
        return Brief::new(QUESTION, format!("No order of trains that was tried can run{patience}."));
    };
    let proof = match flow >= summary.bound - 1e-6 {
        true => "No order of trains carries more (proven).".into(),
        false => format!("That is the best found; no order carries more than {}.", decimal(summary.bound, 2)),
    };
    let answer =
        format!("The lines carry {} trains an hour{patience}, with a fleet of {fleet}. {proof}", decimal(flow, 2));
    let mut brief = Brief::new(QUESTION, answer);
    let mut held = BTreeMap::<&Name, Seconds>::new();
    for step in circuits.iter().filter(|step| Some(step.scenario) == summary.efficient_scenario) {
        *held.entry(&step.block).or_default() += step.time_s;
    }
    let whole: Seconds = held.values().copied().sum();
    brief.limit = held.into_iter().max_by_key(|&(_, time)| time).map(|(block, time)| {
        let share = percent(time.as_f64() / whole.as_f64().max(1.0));
        Limit::at(format!("block {block}"), &format!(", which makes {share} of the chain of waits that sets the pace"))
    });
    let next = curve.iter().find(|point| point.trains > fleet);
    brief.help = next.map(|point| match (point.flow, point.waiting_s) {
        (Some(more), Some(waiting)) => format!(
            "A fleet of {} carries {} an hour, and waits {} min in each lap.",
            point.trains,
            decimal(more, 2),
            decimal(waiting / 60.0, 1)
        ),
        _ => format!("A fleet of {} would not help: it locks up.", point.trains),
    });
    brief
}
