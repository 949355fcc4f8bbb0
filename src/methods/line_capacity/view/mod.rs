//! A line capacity run.

use super::options::LineCapacityOptions;
use super::results::SectionCapacity;
use crate::error::Result;
use crate::methods::outcome::{Answer, Figure};
use crate::page::brief::{Brief, Limit};
use crate::page::document::{Document, Focus, Measures};
use crate::page::map::{Map, Subject};
use crate::page::panels::Page;
use crate::page::table::{Cell, Table, row};
use crate::railway::Railway;
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use crate::tables::results::Results;
use crate::words::{count, decimal, percent};
use serde_json::json;

pub fn answer(results: &Results) -> Result<Answer> {
    let sections: Vec<SectionCapacity> = results.all()?;
    let object = |own: &SectionCapacity| {
        json!({
            "from": own.from_node, "to": own.to_node, "both_ways": own.both_ways, "trains_per_hour": own.trains_per_hour,
            "quality": own.quality, "strele": own.strele, "uic": own.uic, "occupation": own.occupation, "headway_s": own.headway_s,
        })
    };
    Ok(Answer {
        text: count(sections.len(), "section"),
        figures: json!({"sections": sections.iter().map(object).collect::<Vec<_>>()}),
        main: sections
            .iter()
            .filter_map(|own| own.occupation)
            .reduce(f64::max)
            .map(|share| Figure::to_lower("% occupation of the fullest section", 100.0 * share)),
    })
}

pub struct LineCapacityView {
    network: Network,
    options: LineCapacityOptions,
    /// The worst quality first.
    sections: Vec<SectionCapacity>,
    map: Map,
    brief: Brief,
}

fn name(section: &SectionCapacity) -> String {
    format!("{}{}{}", section.from_node, if section.both_ways { '↔' } else { '→' }, section.to_node)
}

/// A section whose trains do not fit at all has no quality factor, and is the worst.
fn strain(section: &SectionCapacity) -> f64 {
    section.quality.unwrap_or(if section.occupation.is_some() { f64::INFINITY } else { -1.0 })
}

fn ends(network: &Network, section: &SectionCapacity) -> Option<[NodeId; 2]> {
    Some([network.node_ids.find(&section.from_node)?, network.node_ids.find(&section.to_node)?])
}

/// `sections` has the worst first.
fn brief(network: &Network, options: &LineCapacityOptions, sections: &[SectionCapacity]) -> Brief {
    let limits = &options.quality;
    let is_over = |own: &&SectionCapacity| strain(own) > limits.quality || own.occupation > Some(limits.uic_limit);
    let in_use = count(sections.iter().filter(|own| own.uic.is_some()).count(), "section");
    let answer = match sections.iter().filter(is_over).count() {
        0 => format!("None of {in_use} has more trains than STRELE or UIC 406 allows for a punctual service."),
        over => format!("Of {in_use}, STRELE or UIC 406 finds {over} too full for a punctual service."),
    };
    let mut brief = Brief::new("How many trains does each section take, and still run on time?", answer);
    let Some(worst @ SectionCapacity { strele: Some(strele), uic: Some(uic), .. }) = sections.first() else {
        return brief;
    };
    let Some([from, to]) = ends(network, worst).map(|ends| ends.map(|node| network.nodes[node].label())) else {
        return brief;
    };
    let now = worst.trains_per_hour;
    let why = format!(", with {} trains an hour, where STRELE allows {strele} and UIC 406 {uic}", decimal(now, 1));
    brief.limit = Some(Limit::at(format!("section {from}{}{to}", if worst.both_ways { '↔' } else { '→' }), &why));
    let spare = f64::from(*strele.min(uic)) - now;
    brief.help = Some(match spare < 0.0 {
        true => format!("It needs {} fewer an hour, or trains of more even speed.", decimal(-spare, 1)),
        false => format!("It has room for {} more an hour, of the same mix.", decimal(spare, 1)),
    });
    brief
}

impl LineCapacityView {
    pub fn new(railway: &Railway, options: &LineCapacityOptions, results: &Results) -> Result<Self> {
        let mut sections: Vec<SectionCapacity> = results.all()?;
        sections.sort_by(|a, b| strain(b).total_cmp(&strain(a)));
        Ok(Self {
            brief: brief(&railway.network, options, &sections),
            network: railway.network.clone(),
            options: options.clone(),
            sections,
            map: Map::default(),
        })
    }
}

impl Document for LineCapacityView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn report_tabs(&self) -> Vec<usize> {
        vec![1, 0]
    }

    fn headline(&self) -> String {
        let limits = &self.options.quality;
        let late = self.sections.iter().filter(|own| strain(own) > limits.quality).count();
        let full = self.sections.iter().filter(|own| own.occupation > Some(limits.uic_limit)).count();
        format!(
            "of {}, {late} are above quality factor {} and {full} above the UIC 406 limit of {}",
            count(self.sections.len(), "section"),
            limits.quality,
            percent(limits.uic_limit)
        )
    }

    fn tabs(&self) -> Vec<String> {
        vec!["Sections".into(), "Map".into()]
    }

    fn page(&self, focus: &Focus) -> Page {
        if focus.tab == 1 {
            let loads = self.sections.iter().filter_map(|own| {
                Some((
                    self.network.link_named(&own.from_node, &own.to_node)?,
                    own.trains_per_hour / f64::from(own.strele?).max(0.5),
                ))
            });
            let loads: rustc_hash::FxHashMap<_, _> = loads.collect();
            let limit = self.sections.first().and_then(|worst| ends(&self.network, worst));
            return Page::of(self.map.of_loads(
                "Trains against STRELE capacity",
                &self.network,
                &Subject { limit, ..Subject::default() },
                |link| loads.get(&link).copied(),
            ));
        }
        let rows = self.sections.iter().map(|own| {
            let quality = if strain(own).is_infinite() {
                Cell::Number("overfull".into(), f64::MAX)
            } else {
                own.quality.map(|factor| Cell::decimals(factor, 2)).into()
            };
            row![name(own), own.trains_per_hour, quality, own.strele, own.occupation.map(Cell::share), own.uic]
        });
        let table =
            Table::new("Line capacity", &["section", "trains/h", "quality", "STRELE", "occupation", "UIC 406"], rows);
        Page::of(table).caption(
            "STRELE and UIC 406 are capacities in trains an hour at the present mix. A lower quality factor is better.",
        )
    }

    fn measures(&self) -> Vec<Measures> {
        let each = |title, figure: fn(&SectionCapacity) -> Cell| {
            Measures::new(title, "section", self.sections.iter().map(|own| (name(own), figure(own))))
        };
        vec![
            each("STRELE", |own| own.strele.into()),
            each("UIC 406", |own| own.uic.into()),
            each("Quality", |own| own.quality.into()),
        ]
    }
}
