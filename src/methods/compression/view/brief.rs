//! A compression's answer in words.

use crate::methods::common::section_use::LineSection;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::{ResourceUse, SectionUse, Summary};
use crate::page::brief::{Brief, Limit};
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::words::{count, decimal, percent};

const QUESTION: &str = "How full is this timetable, and why?";

/// What a section's rate is a share of.
pub fn section_base(summary: &Summary) -> String {
    match summary.section_base_s.filter(|_| summary.rate_of == "span") {
        Some(Seconds::DAY) => "day".into(),
        Some(base) if base != summary.base_s => "period".into(),
        _ => summary.rate_of.clone(),
    }
}

/// Both lists have the worst first.
pub fn of(
    network: &Network,
    options: &CompressionOptions,
    summary: &Summary,
    sections: &[SectionUse],
    resources: &[ResourceUse],
) -> Brief {
    let share = percent(summary.rate(summary.occupation_s));
    let cycle = summary
        .cycle_s
        .map(|cycle| format!(" It could repeat every {} min.", decimal(cycle / 60.0, 2)))
        .unwrap_or_default();
    let Some(fullest) = sections.first().filter(|_| summary.section.is_some()) else {
        let answer = format!(
            "Pushed together, the {} need {}: {share} of the {}.{cycle}",
            count(summary.trains, "train"),
            summary.occupation_s,
            summary.rate_of
        );
        let limit = Some(Limit::at(&*summary.bottleneck, ", which lies on the most critical paths"));
        return Brief { limit, help: saving(summary, resources), ..Brief::new(QUESTION, answer) };
    };
    let mut all = network.counted_links().map(|(link, _)| LineSection::of(network, link));
    let name = match all.find(|section| section.name(network) == fullest.section) {
        Some(section) => section.name(&network.by_names()),
        None => fullest.section.clone(),
    };
    let is_over = summary.is_over(fullest.occupation_s, options.uic_limit);
    let answer = format!(
        "The fullest section, {name}, is occupied {} of the {}: {} the UIC 406 limit of {}. Pushed together, all trains take {} from first to last, {share} of the {}.{cycle}",
        percent(summary.section_rate(fullest.occupation_s)),
        section_base(summary),
        if is_over { "over" } else { "within" },
        percent(options.uic_limit),
        summary.occupation_s,
        summary.rate_of
    );
    let each = fullest.occupation_s.as_f64() / f64::from(fullest.trains.max(1));
    let kind = if name.contains('↔') { "single track" } else { "section" };
    let why = format!(", where {} need {} min each", count(fullest.trains, "train"), decimal(each / 60.0, 1));
    let allowed = options.uic_limit * summary.section_base_s.unwrap_or(summary.base_s).as_f64();
    let spare = ((allowed - fullest.occupation_s.as_f64()) / each.max(1.0) + 1e-9).floor() as i64;
    let help = match spare {
        ..0 => format!("About {} fewer would bring it within the limit.", count(-spare, "train")),
        0 => "One more such train would take it over the limit.".into(),
        _ => format!("About {} would reach the limit.", count(spare, "more such train")),
    };
    Brief { limit: Some(Limit::at(format!("{kind} {name}"), &why)), help: Some(help), ..Brief::new(QUESTION, answer) }
}

fn saving(summary: &Summary, resources: &[ResourceUse]) -> Option<String> {
    let (best, without) =
        resources.iter().filter_map(|own| Some((own, own.without_s?))).min_by_key(|&(_, without)| without)?;
    Some(match summary.occupation_s - without {
        Seconds::ZERO => "Freeing any one place saves nothing, as another then holds the trains apart.".into(),
        saved => format!("If {} were no constraint, that would save {saved}.", best.resource),
    })
}
