//! Track from OpenStreetMap: laid over a scenario's nodes, or as a network of its own. `docs/maps.md` gives the method.

mod alone;
mod course;
mod extract;
mod fill;
mod json;
mod layout;
mod loops;
mod open_line;
mod overlay;
mod pbf;
pub mod report;
mod search;
mod skeleton;
mod tags;
mod tracks;
mod xml;

pub use self::json::is_json_map;

use self::tags::Wanted;
use self::tracks::Tracks;
use super::loaded::Loaded;
use super::options::{ImportOptions, Reading};
use super::source::Entry;
use super::track::area;
use crate::error::{Error, Result};
use crate::tables::columns::NODES;
use crate::tables::provenance::MAP_CREDIT;
use crate::tables::table::Tables;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Pbf,
    Xml,
    /// Overpass's, or GeoJSON.
    Json,
}

pub(super) fn read(
    entry: &Entry,
    format: Format,
    options: &ImportOptions,
    scenario: &Tables,
    loaded: &mut Loaded,
) -> Result<Reading> {
    let is_alone = !scenario.has(&NODES);
    let only_a_box = || Error::usage("for a map, --area is a box").help("give LAT,LON,LAT,LON");
    let in_area =
        options.area.as_ref().filter(|_| is_alone).map(|text| area::in_box(text).ok_or_else(only_a_box)).transpose()?;
    let wanted = Wanted(&options.railways);
    let extract = match format {
        Format::Pbf => pbf::read(entry, wanted)?,
        Format::Xml => xml::read(entry, wanted, options, &mut loaded.notes)?,
        Format::Json => json::read(entry, wanted, options)?,
    };
    let mut map = extract.finish(entry)?;
    if let Some(in_area) = in_area {
        map.keep_only(in_area)?;
    }
    let tracks = Tracks::new(map.ways)?;
    if !tracks.has_sidings {
        loaded.notes.push("the map has no sidings, so it says nothing about loops".into());
    }
    let (tables, report) = match is_alone {
        true => alone::build(entry, &tracks, &map.places, options, loaded)?,
        false => overlay::lay(entry, &tracks, &map.places, scenario)?,
    };
    loaded.add_built(&entry.name, tables.into_iter());
    loaded.map = Some(report);
    loaded.notes.push(MAP_CREDIT.into());
    Ok(if is_alone { Reading::MapAlone } else { Reading::MapOverNodes })
}
