//! Knowing a map or a working timetable by its first bytes, whatever its name.

use super::source::Entry;
use super::{cif, osm, text, xml};
use crate::error::Result;
use encoding_rs::UTF_8;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Map(osm::Format),
    Cif,
    /// The station file that goes with a CIF.
    CifStations,
    Railml,
    Netzgrafik,
    /// Packed in a way that railcap does not unpack.
    Packed(&'static str),
    OtherXml,
}

const PACKINGS: [(&[u8], &str); 5] = [
    (b"\x1f\x8b", "gzip"),
    (b"BZh91AY", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7-Zip"),
];

/// None for what may be a table.
pub fn of(entry: &Entry) -> Result<Option<Content>> {
    let bytes = entry.start()?;
    if let Some((_, packer)) = PACKINGS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Ok(Some(Content::Packed(packer)));
    }
    if bytes.get(6..15) == Some(b"OSMHeader") {
        return Ok(Some(Content::Map(osm::Format::Pbf)));
    }
    let start = text::evident(&bytes).unwrap_or(UTF_8).decode(&bytes).0;
    let start = start.trim_start();
    if let Some(root) = xml::root_of(start) {
        return Ok(Some(match root.to_lowercase().as_str() {
            "osm" => Content::Map(osm::Format::Xml),
            "railml" => Content::Railml,
            _ => Content::OtherXml,
        }));
    }
    Ok(if osm::is_json_map(start) {
        Some(Content::Map(osm::Format::Json))
    } else if entry.extension() == "json"
        || start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
    {
        Some(Content::Netzgrafik)
    } else if cif::is_station_file(start) {
        Some(Content::CifStations)
    } else {
        cif::is_timetable(start).then_some(Content::Cif)
    })
}
