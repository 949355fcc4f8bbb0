//! Overpass's JSON and GeoJSON, streamed one element or feature at a time.

use super::extract::{Extract, OsmId, Pin, WayNode};
use super::tags::{Tags, Wanted};
use crate::error::{Error, Problem, Result};
use crate::formats::options::ImportOptions;
use crate::formats::source::Entry;
use crate::formats::text;
use crate::limits;
use crate::words::{excerpt_of, printable};
use geojson::{GeometryValue, JsonObject, JsonValue};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::io::BufReader;

/// An element of Overpass's, or a feature of GeoJSON's.
#[derive(Deserialize)]
struct Item {
    #[serde(rename = "type", default)]
    kind: String,
    #[serde(default)]
    id: JsonValue,
    lat: Option<f64>,
    lon: Option<f64>,
    center: Option<LatLon>,
    #[serde(default)]
    nodes: Vec<OsmId>,
    #[serde(alias = "properties")]
    tags: Option<JsonObject>,
    #[serde(default)]
    geometry: JsonValue,
}

#[derive(Clone, Copy, Deserialize)]
struct LatLon {
    lat: f64,
    lon: f64,
}

/// Whether this is the start of a list of elements or features, bare or under its key.
pub fn is_json_map(start: &str) -> bool {
    let squeezed: String = start.chars().filter(|letter| !letter.is_whitespace()).collect();
    let has = |marks: &[&str]| marks.iter().any(|mark| squeezed.contains(mark));
    match squeezed.chars().next() {
        Some('[') => has(&[r#""type":"way""#, r#""type":"node""#, r#""type":"Feature""#]),
        Some('{') => {
            has(&[r#""elements":["#, r#""features":["#, r#""type":"Feature"#]) && !has(&["\"betriebspunktName\""])
        }
        _ => false,
    }
}

pub fn unfinished_query(entry: &Entry) -> Problem {
    entry
        .problem("Overpass remarks that it did not finish the query, so part of the map is missing")
        .help("ask for a smaller area, or raise the query's timeout")
}

pub fn read(entry: &Entry, wanted: Wanted, options: &ImportOptions) -> Result<Extract> {
    let mut extract = Extract::default();
    each_item(entry, options, &mut |item| match item.kind.as_str() {
        "Feature" => add_feature(entry, item, wanted, &mut extract),
        _ => add_element(entry, item, wanted, &mut extract),
    })?;
    let missing = extract.missing();
    if !missing.is_empty() {
        each_item(entry, options, &mut |item| {
            let id = item.id.as_i64().filter(|id| item.kind == "node" && missing.binary_search(id).is_ok());
            if let (Some(id), Some(lat), Some(lon)) = (id, item.lat, item.lon) {
                extract.add_pin(id, pin(entry, lat, lon)?);
            }
            Ok(())
        })?;
    }
    Ok(extract)
}

fn pin(entry: &Entry, lat: f64, lon: f64) -> Result<Pin> {
    let problem = || {
        entry.problem(format!("{lat}, {lon} is no latitude and longitude")).help("save the map in WGS 84 (EPSG:4326)")
    };
    Pin::new(lat, lon).ok_or_else(|| problem().into())
}

/// Converters put the tags among the properties, under `tags`, or in one text called `other_tags`.
fn tags(properties: &JsonObject) -> Vec<(String, String)> {
    let mut all = Vec::new();
    for (key, value) in properties {
        match value {
            JsonValue::Object(inner) if key == "tags" => all.extend(tags(inner)),
            JsonValue::String(text) if key == "other_tags" => {
                let pairs = text.trim_matches('"').split("\",\"").filter_map(|pair| pair.split_once("\"=>\""));
                all.extend(pairs.map(|(key, value)| (key.into(), value.into())));
            }
            JsonValue::String(text) => all.push((key.clone(), text.clone())),
            JsonValue::Number(number) => all.extend(number.as_f64().map(|number| (key.clone(), number.to_string()))),
            _ => {}
        }
    }
    all
}

fn add_element(entry: &Entry, item: Item, wanted: Wanted, extract: &mut Extract) -> Result<()> {
    let tags = item.tags.as_ref().map(tags).unwrap_or_default();
    let own_place = item.lat.zip(item.lon).or(item.center.map(|own| (own.lat, own.lon)));
    if let Some((lat, lon)) = own_place {
        extract.add_node(wanted, Tags(&tags), pin(entry, lat, lon)?);
    }
    if item.kind != "way" {
        return Ok(());
    }
    let points = Option::<Vec<Option<LatLon>>>::deserialize(item.geometry)
        .map_err(|error| damaged(entry, &error))?
        .unwrap_or_default();
    let node = |at: usize| {
        let pin = points.get(at).copied().flatten().map(|own| pin(entry, own.lat, own.lon)).transpose()?;
        Ok(WayNode { id: item.nodes.get(at).copied().unwrap_or_default(), pin })
    };
    let nodes = (0..points.len().max(item.nodes.len())).map(node).collect::<Result<_>>()?;
    extract.add_way(wanted, item.id.as_i64().unwrap_or_default(), &tags, || nodes)
}

fn add_feature(entry: &Entry, item: Item, wanted: Wanted, extract: &mut Extract) -> Result<()> {
    let tags = item.tags.as_ref().map(tags).unwrap_or_default();
    if item.geometry.is_null() || tags.iter().all(|(key, _)| key != "railway") {
        return Ok(());
    }
    let pin = |position: &geojson::Position| match *position.as_slice() {
        [lon, lat, ..] => pin(entry, lat, lon),
        _ => Err(entry.problem("a position has fewer than two numbers").into()),
    };
    let lines = match geojson::Geometry::deserialize(item.geometry).map_err(|error| damaged(entry, &error))?.value {
        GeometryValue::Point { coordinates } => {
            extract.add_node(wanted, Tags(&tags), pin(&coordinates)?);
            Vec::new()
        }
        GeometryValue::LineString { coordinates } => vec![coordinates],
        GeometryValue::MultiLineString { coordinates } | GeometryValue::Polygon { coordinates } => coordinates,
        GeometryValue::MultiPolygon { coordinates } => coordinates.concat(),
        _ => Vec::new(),
    };
    // Such as "way/123" or "w123".
    let id = item
        .id
        .as_i64()
        .or_else(|| item.id.as_str()?.trim_start_matches(|letter: char| !letter.is_ascii_digit()).parse().ok());
    for line in lines.iter().filter(|line| !line.is_empty()) {
        let nodes =
            line.iter().map(|position| Ok(WayNode { id: 0, pin: Some(pin(position)?) })).collect::<Result<_>>()?;
        extract.add_way(wanted, id.unwrap_or_default(), &tags, || nodes)?;
    }
    Ok(())
}

fn damaged(entry: &Entry, error: &serde_json::Error) -> Error {
    let cause = printable(&excerpt_of(&error.to_string(), 200));
    entry.problem(format!("the JSON is damaged or cut short: {cause}")).help("get the file again").into()
}

fn each_item(entry: &Entry, options: &ImportOptions, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
    let encoding = options.encoding().or(text::evident(&entry.start()?)).unwrap_or(encoding_rs::UTF_8);
    entry.stream_up_to(limits::MAP_BYTES, |bytes| {
        let mut reader =
            serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, text::decoded(bytes, encoding)));
        let mut items = Items { entry, visit, failure: None };
        let read = items.deserialize(&mut reader).and_then(|()| reader.end());
        read.map_err(|error| items.failure.take().unwrap_or_else(|| damaged(entry, &error)))
    })
}

/// Hands each item on as it is read.
struct Items<'a> {
    entry: &'a Entry,
    visit: &'a mut dyn FnMut(Item) -> Result<()>,
    /// Why the reading was stopped, if the JSON itself is sound.
    failure: Option<Error>,
}

impl Items<'_> {
    fn stop<E: de::Error>(&mut self, failure: Error) -> E {
        self.failure = Some(failure);
        E::custom("stopped")
    }
}

impl<'de> DeserializeSeed<'de> for &mut Items<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Items<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a list of elements or features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some(item) = list.next_element()? {
            (self.visit)(item).map_err(|failure| self.stop(failure))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(key) = object.next_key::<String>()? {
            match key.as_str() {
                "elements" | "features" => object.next_value_seed(&mut *self)?,
                "remark" if object.next_value::<JsonValue>()?.to_string().contains("error") => {
                    return Err(self.stop(unfinished_query(self.entry).into()));
                }
                "remark" => {}
                _ => _ = object.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}
