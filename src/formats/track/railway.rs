//! The railway that is being inferred.

use super::given::Given;
use super::layout::{self, Layout};
use super::schedule::ListedSection;
use crate::formats::draft::{Fact, Section, Station, USUAL_HEADWAY};
use crate::formats::options::ImportOptions;
use crate::tables::provenance::Source;
use crate::words::{count, list};

/// The nodes and sections as they are being worked out, in the layout's order.
pub struct Railway {
    pub layout: Layout,
    pub stations: Vec<Station>,
    pub sections: Vec<Section>,
    pub infers_tracks: bool,
    pub infers_headways: bool,
}

impl Railway {
    /// With the defaults, and with what the user gave.
    pub fn new(layout: Layout, listed: &[ListedSection], options: &ImportOptions, given: &Given) -> Self {
        let mut stations = layout.stations.clone();
        for station in &mut stations {
            given.fill_station(station);
        }
        let section = |(at, own): (usize, &layout::Section)| {
            let source = match (options.tracks, own.hop.measured) {
                (Some(_), _) => Source::Given,
                (None, Some(_)) => Source::Observed,
                (None, None) => Source::Assumed,
            };
            let mut section = Section::assumed(options.tracks.unwrap_or(1), options.headway.unwrap_or(USUAL_HEADWAY));
            section.km = own.hop.km().map(|value| Fact { value, source });
            if let Some(tracks) = listed.get(at).and_then(|listed| listed.tracks).filter(|_| options.tracks.is_none()) {
                section.tracks = Fact::given(tracks);
            }
            given.fill_section(&mut section, &stations[own.ends.0].id, &stations[own.ends.1].id);
            section
        };
        let sections = layout.sections.iter().enumerate().map(section).collect();
        Self {
            layout,
            stations,
            sections,
            infers_tracks: options.tracks.is_none(),
            infers_headways: options.headway.is_none(),
        }
    }

    pub fn unlisted_note(&self) -> Option<String> {
        let loops = &self.stations[self.layout.listed..];
        let names = list(loops.iter().map(|station| &station.id));
        (!loops.is_empty()).then(|| {
            format!("assumed {} at no listed stop, where trains cross or overtake: {names}", count(loops.len(), "loop"))
        })
    }
}
