//! The `.osm` format, as editors and Overpass write it.

use super::extract::{Extract, OsmId, Pin, WayNode};
use super::tags::{Tags, Wanted};
use crate::error::Result;
use crate::formats::options::ImportOptions;
use crate::formats::source::Entry;
use crate::formats::xml::{Element, XmlFile};
use crate::limits;

/// The node or the way that is being read.
#[derive(Default)]
enum Object {
    #[default]
    Other,
    Node(Option<Pin>),
    Way(OsmId, Vec<WayNode>),
}

pub fn read(entry: &Entry, wanted: Wanted, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Extract> {
    let file = XmlFile::open(entry, limits::MAP_BYTES, options, notes)?;
    let mut extract = Extract::default();
    let mut object = Object::Other;
    let mut tags = Vec::new();
    file.elements(|element| {
        match (element.place(), &mut object) {
            (("osm", name), _) => {
                add(&mut extract, wanted, std::mem::take(&mut object), &tags)?;
                tags.clear();
                object = match name {
                    "remark" => return Err(super::json::unfinished_query(entry).into()),
                    "node" if !is_deleted(element)? => Object::Node(pin(element)?),
                    "way" if !is_deleted(element)? => Object::Way(id(element, "id")?, Vec::new()),
                    _ => Object::Other,
                };
            }
            (("node" | "way", "tag"), _) => tags.extend(element.first_of(&["k"])?.zip(element.first_of(&["v"])?)),
            (("way", "nd"), Object::Way(_, nodes)) => {
                nodes.push(WayNode { id: element.number("ref")?.unwrap_or_default(), pin: pin(element)? });
            }
            _ => {}
        }
        Ok(())
    })?;
    add(&mut extract, wanted, object, &tags)?;

    let missing = extract.missing();
    if !missing.is_empty() {
        file.elements(|element| {
            if element.place() == ("osm", "node") {
                let id = id(element, "id")?;
                if missing.binary_search(&id).is_ok() {
                    pin(element)?.into_iter().for_each(|pin| extract.add_pin(id, pin));
                }
            }
            Ok(())
        })?;
    }
    Ok(extract)
}

fn add(extract: &mut Extract, wanted: Wanted, object: Object, tags: &[(String, String)]) -> Result<()> {
    match object {
        Object::Node(Some(pin)) => extract.add_node(wanted, Tags(tags), pin),
        Object::Way(id, nodes) => extract.add_way(wanted, id, tags, || nodes)?,
        _ => {}
    }
    Ok(())
}

fn is_deleted(element: &Element) -> Result<bool> {
    Ok(element.is("action", "delete")? || element.is("visible", "false")?)
}

fn id(element: &Element, name: &str) -> Result<OsmId> {
    element.number(name)?.ok_or_else(|| element.lacks(name).into())
}

fn pin(element: &Element) -> Result<Option<Pin>> {
    let Some((lat, lon)) = element.number("lat")?.zip(element.number("lon")?) else { return Ok(None) };
    Pin::new(lat, lon).map(Some).ok_or_else(|| element.problem(format!("{lat}, {lon} is no place on the earth")).into())
}
