//! Blocking times from a macroscopic timetable.

use crate::error::{Error, Result};
use crate::ids::Name;
use crate::limits::CALLS;
use crate::methods::common::section_use::LineSection;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::stairways::repetition_name;
use crate::railway::Railway;
use crate::railway::blocking::{Block, Blocking};
use crate::railway::ids::{NodeId, ResourceId, TrainId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Sharing, Stairway};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::railway::zone::Zone;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Default)]
pub struct Derived {
    pub blocking: Blocking,
    /// By resource: the nodes at its two ends.
    ends: Vec<[NodeId; 2]>,
    /// By resource: the line section that it is part of.
    pub sections: Vec<Option<Name>>,
}

impl Derived {
    /// The resources that lie between nodes of a zone.
    pub fn members(&self, network: &Network, zone: &Zone) -> Vec<bool> {
        let mut inside = vec![false; network.nodes.len()];
        for node in zone.members.iter().filter_map(|member| network.node_ids.find::<NodeId>(member)) {
            inside[node] = true;
        }
        self.ends.iter().map(|ends| ends.iter().all(|&node| inside[node])).collect()
    }
}

/// A train's claim on a resource with several tracks or parts, before it has been given a track.
struct Visit {
    train: usize,
    start: Seconds,
    end: Seconds,
    stairway: Stairway,
}

struct Deriver<'a> {
    network: &'a Network,
    trains: &'a [Train],
    derived: Derived,
    /// Ids are given as blocks need them, so that every train and resource has a block.
    train_ids: Vec<Option<TrainId>>,
    /// By resource, track and part.
    resource_ids: FxHashMap<(Resource, usize, usize), ResourceId>,
}

pub fn derive(railway: &Railway, options: &CompressionOptions) -> Result<Derived> {
    let network = &railway.network;
    let trains = trains_of(railway, options)?;
    let occupation = Occupation::new(network, options.conventions());
    let mut deriver = Deriver {
        network,
        trains: &trains,
        derived: Derived::default(),
        train_ids: vec![None; trains.len()],
        resource_ids: FxHashMap::default(),
    };
    let mut shared = FxHashMap::<Resource, (Sharing, Vec<Visit>)>::default();
    for (number, train) in trains.iter().enumerate() {
        let course = Course::of_train(network, train);
        let mut claims = occupation.claims(&course);
        claims.sort_by_key(Claim::is_an_event);
        for claim in claims {
            let start = claim.from.time(&train.calls);
            let end = claim.until.time(&train.calls);
            if claim.sharing == Sharing::OneAtATime {
                deriver.block(number, claim.resource, claim.sharing, 0, 0, start..end + claim.clearance);
            } else if start < end || claim.counts_an_instant || matches!(claim.sharing, Sharing::InOrder { .. }) {
                let stairway = occupation.stairway(&claim, &course, &train.calls);
                let visits = &mut shared.entry(claim.resource).or_insert((claim.sharing, Vec::new())).1;
                visits.push(Visit { train: number, start, end, stairway });
            }
        }
    }
    let mut shared: Vec<_> = shared.into_iter().collect();
    shared.sort_by_key(|(resource, _)| *resource);
    for (resource, (sharing, visits)) in shared {
        deriver.share_out(resource, sharing, visits);
    }
    Ok(deriver.derived)
}

impl Deriver<'_> {
    /// First come, first served. On a line a train takes the track on which it follows furthest behind,
    /// and at a station the one that has been free for longest.
    fn share_out(&mut self, resource: Resource, sharing: Sharing, mut visits: Vec<Visit>) {
        visits.sort_by_key(|visit| (visit.start, visit.end));
        let is_line = matches!(sharing, Sharing::InOrder { .. });
        let mut last_on = vec![None::<Range<Seconds>>; sharing.at_once().unwrap_or(1).max(1) as usize];
        for visit in visits {
            let closeness = |last: &Range<Seconds>| match is_line {
                true => (last.start - visit.start).max(last.end - visit.end),
                false => last.end,
            };
            let track = (0..last_on.len()).min_by_key(|&track| last_on[track].as_ref().map(closeness)).unwrap_or(0);
            if is_line || last_on[track].as_ref().is_none_or(|last| last.end < visit.end) {
                last_on[track] = Some(visit.start..visit.end);
            }
            for (part, during) in visit.stairway.into_iter().enumerate() {
                self.block(visit.train, resource, sharing, track, part, during);
            }
        }
    }

    fn block(
        &mut self,
        train: usize,
        claimed: Resource,
        sharing: Sharing,
        track: usize,
        part: usize,
        during: Range<Seconds>,
    ) {
        let derived = &mut self.derived;
        let resource = *self.resource_ids.entry((claimed, track, part)).or_insert_with(|| {
            let (whole, name) = names(&claimed.label(self.network), sharing, track, part);
            let id: ResourceId = derived.blocking.resources.add(&name.into());
            if usize::from(id) == derived.ends.len() {
                derived.ends.push(claimed.ends(self.network));
                derived.sections.push(LineSection::holding(claimed).map(|_| whole.into()));
            }
            id
        });
        let name = &self.trains[train].name;
        let train = *self.train_ids[train].get_or_insert_with(|| derived.blocking.trains.add(name));
        derived.blocking.blocks.push(Block { train, resource, start: during.start, end: during.end });
    }
}

/// The name of one track of a resource, and of one part of that track.
fn names(label: &str, sharing: Sharing, track: usize, part: usize) -> (String, String) {
    let whole = match sharing {
        Sharing::AtMost(_) | Sharing::InOrder { tracks: 2.., .. } => format!("{label} track {}", track + 1),
        _ => label.to_string(),
    };
    let name = match sharing {
        Sharing::InOrder { blocks: Some(_), .. } => format!("{whole} block {}", part + 1),
        Sharing::InOrder { .. } if part == 0 => format!("{whole} entry"),
        Sharing::InOrder { .. } => format!("{whole} exit"),
        _ => whole.clone(),
    };
    (whole, name)
}

/// With a whole window, a repeating timetable's other periods reach into it too.
pub fn trains_of<'a>(railway: &'a Railway, options: &CompressionOptions) -> Result<Cow<'a, [Train]>> {
    let timetable = &railway.timetable;
    let ((Some(from), Some(to)), Some(period), None) = (options.window(), timetable.period, options.period) else {
        return Ok(Cow::Borrowed(&timetable.trains));
    };
    let starts: FxHashMap<&Name, Seconds> = timetable.trains.iter().map(|train| (&train.name, train.start())).collect();
    let mut trains = Vec::new();
    let mut calls = 0;
    // A train blocks signals ahead of it before it starts.
    for train in timetable.between(from, to + Seconds::HOUR) {
        calls += train.calls.len();
        if calls > CALLS {
            let message = format!("the repeating timetable has over {CALLS} calls in this window");
            return Err(Error::too_large(message).help("bring --from and --to closer, or use --period"));
        }
        let periods = (train.start() - starts[&train.name]).0 / period.0;
        trains.push(Train { name: repetition_name(&train.name, periods), ..train });
    }
    Ok(Cow::Owned(trains))
}
