//! The PBF format: compressed blocks, which are read on all cores and dropped at once.

use super::extract::{Extract, OsmId, Pin, WayNode};
use super::tags::{Tags, Wanted};
use crate::error::{Error, Result};
use crate::formats::source::{Entry, too_big};
use crate::limits;
use crate::words::{excerpt, excerpt_of, printable};
use osmpbf::{Blob, BlobReader, BlobType, ByteOffset, PrimitiveBlock};
use rayon::prelude::*;
use std::fmt::Display;
use std::path::Path;

const KNOWN_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];
/// So many blocks are shared out at a time.
const BLOCKS_IN_A_BATCH: usize = 256;

struct Pbf<'a> {
    entry: &'a Entry,
    path: &'a Path,
}

pub fn read(entry: &Entry, wanted: Wanted) -> Result<Extract> {
    too_big(&entry.name, "the file", entry.size, limits::MAP_BYTES)?;
    let path =
        entry.path().ok_or_else(|| entry.problem("a PBF cannot be read inside a zip").help("unpack it first"))?;
    let file = Pbf { entry, path };
    let blocks = file.data_blocks()?;
    // Nodes nearly always come before ways. Then reading the second part first unpacks each block only once.
    let has_only_nodes = |&block: &ByteOffset| {
        file.block(block).is_ok_and(|own| own.groups().all(|group| group.ways().len() + group.relations().len() == 0))
    };
    let (first, second) = blocks.split_at(blocks.partition_point(has_only_nodes));
    let mut extract = Extract::default();
    file.scan(second, Some(wanted), &mut extract)?;
    file.scan(first, Some(wanted), &mut extract)?;
    if !extract.missing().is_empty() {
        file.scan(&blocks, None, &mut extract)?;
    }
    Ok(extract)
}

impl Pbf<'_> {
    fn damaged(&self, at: u64, cause: impl Display) -> Error {
        let cause = printable(&excerpt_of(&cause.to_string(), 200));
        self.entry
            .problem(format!("the PBF is damaged or cut short after byte {at}: {cause}"))
            .help("get the file again")
            .into()
    }

    fn blob(&self, at: ByteOffset) -> Result<Blob> {
        let blob = BlobReader::seekable_from_path(self.path).and_then(|mut reader| reader.blob_from_offset(at));
        blob.map_err(|error| self.damaged(at.0, error))
    }

    fn block(&self, at: ByteOffset) -> Result<PrimitiveBlock> {
        self.blob(at)?.to_primitiveblock().map_err(|error| self.damaged(at.0, error))
    }

    fn data_blocks(&self) -> Result<Vec<ByteOffset>> {
        let mut reader = BlobReader::seekable_from_path(self.path).map_err(|error| self.entry.unreadable(error))?;
        let mut blocks = Vec::new();
        let mut at = 0;
        while at < self.entry.size {
            let header = reader.next_header_skip_blob().ok_or_else(|| self.damaged(at, "a block has no header"))?;
            let (header, _) = header.map_err(|error| self.damaged(at, error))?;
            let end = reader.seek_raw(std::io::SeekFrom::Current(0)).map_err(|error| self.damaged(at, error))?;
            if header.get_blob_size() <= 0 || end > self.entry.size {
                return Err(self.damaged(at, "a block is not whole"));
            }
            match header.blob_type() {
                BlobType::OsmHeader => self.require_known_features(ByteOffset(at))?,
                BlobType::OsmData => blocks.push(ByteOffset(at)),
                BlobType::Unknown(_) => {}
            }
            at = end;
        }
        Ok(blocks)
    }

    fn require_known_features(&self, at: ByteOffset) -> Result<()> {
        let header = self.blob(at)?.to_headerblock().map_err(|error| self.damaged(at.0, error))?;
        match header.required_features().iter().find(|own| !KNOWN_FEATURES.contains(&own.as_str())) {
            None => Ok(()),
            Some(feature) => {
                let problem = self
                    .entry
                    .problem(format!("the PBF has {}, which railcap cannot read", printable(&excerpt(feature))));
                Err(problem.help("take an extract of today's map, without its history").into())
            }
        }
    }

    /// Finds the nodes that the extract lacks, and adds whatever is wanted.
    fn scan(&self, blocks: &[ByteOffset], wanted: Option<Wanted>, extract: &mut Extract) -> Result<()> {
        let missing = extract.missing();
        for batch in blocks.chunks(BLOCKS_IN_A_BATCH) {
            let found: Vec<Result<Extract>> =
                batch.par_iter().map(|&at| found_in(&self.block(at)?, wanted, &missing)).collect();
            found.into_iter().try_for_each(|own| extract.append(own?))?;
        }
        Ok(())
    }
}

fn found_in(block: &PrimitiveBlock, wanted: Option<Wanted>, missing: &[OsmId]) -> Result<Extract> {
    let railway = block.raw_stringtable().iter().position(|text| text == b"railway");
    let wanted = wanted.filter(|_| railway.is_some());
    let is_railway = |key: usize| Some(key) == railway;
    let mut missing = Missing { ids: missing, next: 0 };
    let mut found = Extract::default();
    for group in block.groups() {
        let mut add_node = |id, lat, lon, tags: Option<Vec<(&str, &str)>>| {
            if let Some(pin) = (missing.has(id)).then(|| Pin::new(lat, lon)).flatten() {
                found.add_pin(id, pin);
            }
            if let Some((wanted, tags)) = wanted.zip(tags) {
                Pin::new(lat, lon).into_iter().for_each(|pin| found.add_node(wanted, Tags(&tags), pin));
            }
        };
        for node in group.dense_nodes() {
            let tags = node.raw_tags().any(|(key, _)| is_railway(key as usize)).then(|| node.tags().collect());
            add_node(node.id(), node.lat(), node.lon(), tags);
        }
        for node in group.nodes() {
            let tags = node.raw_tags().any(|(key, _)| is_railway(key as usize)).then(|| node.tags().collect());
            add_node(node.id(), node.lat(), node.lon(), tags);
        }
        let Some(wanted) = wanted else { continue };
        for way in group.ways().filter(|way| way.raw_tags().any(|(key, _)| is_railway(key as usize))) {
            found.add_way(wanted, way.id(), &way.tags().collect::<Vec<_>>(), || {
                let mut pins = way.node_locations().map(|own| Pin::new(own.lat(), own.lon()));
                way.refs().map(|id| WayNode { id, pin: pins.next().flatten() }).collect()
            })?;
        }
    }
    Ok(found)
}

/// A sorted list that is asked mostly in order, and so seldom has to be searched.
struct Missing<'a> {
    ids: &'a [OsmId],
    /// The first that is not below the id last asked for.
    next: usize,
}

impl Missing<'_> {
    fn has(&mut self, id: OsmId) -> bool {
        let is_behind = self.next > 0 && self.ids[self.next - 1] >= id;
        if is_behind || self.ids.get(self.next).is_some_and(|&next| next < id) {
            self.next = self.ids.partition_point(|&own| own < id);
        }
        self.ids.get(self.next) == Some(&id)
    }
}
