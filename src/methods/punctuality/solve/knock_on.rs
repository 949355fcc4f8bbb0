//! Where delay is passed on and between whom, and what a minute of buffer there would save.

use super::model::Model;
use super::planned::Edges;
use super::play::{Batch, Cause, Order, Player, Waits};
use crate::control::Control;
use crate::error::Result;
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::results::{Buffer, Wait};
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use crate::railway::occupation::resource::Resource;
use rustc_hash::FxHashMap;

const MOST_LISTED: usize = 50;
/// A minute of buffer is tried at so many places and between so many pairs, on at most so many days.
const MOST_TRIED: usize = 5;
const DAYS_OF_A_TRIAL: u32 = 192;
const MINUTE: i32 = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Where {
    At(Resource),
    Turning(NodeId),
}

/// A whole place, or one pair of trains with the place where they wait most.
pub struct Source {
    place: Where,
    pair: Option<(RunnerId, RunnerId)>,
    seconds: i64,
}

pub struct KnockOn<'a> {
    model: &'a Model<'a>,
    /// With names in place of ids.
    network: Network,
    /// The places and then the pairs, each with the most first.
    sources: Vec<Source>,
}

fn place_of(model: &Model, cause: Cause) -> Where {
    let first_node = model.day.runners[cause.follower].train.calls[0].node;
    cause.place.map_or(Where::Turning(first_node), |place| Where::At(model.places[place].resource))
}

impl<'a> KnockOn<'a> {
    pub fn new(model: &'a Model<'a>, waits: Waits) -> Self {
        let mut places = FxHashMap::<Where, i64>::default();
        let mut pairs = FxHashMap::<(RunnerId, RunnerId), (i64, (i64, Where))>::default();
        let counts =
            |(cause, _): &(Cause, i64)| model.day.runners[cause.follower].is_counted && cause.leader != cause.follower;
        for (cause, seconds) in waits.into_iter().filter(counts) {
            let place = place_of(model, cause);
            *places.entry(place).or_default() += seconds;
            let (total, most) = pairs.entry((cause.leader, cause.follower)).or_insert((0, (0, place)));
            (*total, *most) = (*total + seconds, (*most).max((seconds, place)));
        }
        let places = places.into_iter().map(|(place, seconds)| Source { place, pair: None, seconds });
        let pairs = pairs.into_iter().map(|(pair, (seconds, (_, place)))| Source { place, pair: Some(pair), seconds });
        let most = |mut sources: Vec<Source>| {
            sources.sort_unstable_by_key(|own| (-own.seconds, own.place, own.pair));
            sources.into_iter().take(MOST_LISTED)
        };
        Self {
            model,
            network: model.day.network.by_names(),
            sources: most(places.collect()).chain(most(pairs.collect())).collect(),
        }
    }

    fn wait(&self, source: &Source, days: u32) -> Wait {
        let name = |id: RunnerId| self.model.day.runners[id].train.name.clone();
        let place = match source.place {
            Where::At(resource) => resource.name(&self.network),
            Where::Turning(node) => format!("turnarounds at {}", self.network.nodes[node].id),
        };
        let (leader, follower) = source.pair.map(|(leader, follower)| (name(leader), name(follower))).unzip();
        Wait { place, leader, follower, wait_s: source.seconds as f64 / f64::from(days) }
    }

    pub fn waits(&self, days: u32) -> Vec<Wait> {
        self.sources.iter().map(|source| self.wait(source, days)).collect()
    }

    /// Plays the same days again with a minute more slack at each of the worst. It ends early if it is stopped.
    pub fn buffers(&self, edges: &Edges, seed: u64, days: u32, control: &Control) -> Result<Vec<Buffer>> {
        let model = self.model;
        let days = days.min(DAYS_OF_A_TRIAL);
        let delay = |edges: Edges| -> Result<Option<i64>> {
            let take = |sum: &mut i64, batch: &Batch| {
                let at_ends = model.day.counted().flat_map(|(id, _)| batch.at_end[id]);
                *sum += at_ends.map(i64::from).sum::<i64>();
            };
            let played = Player { model, order: Order::Planned(edges), seed, needs_every_day: false }.play(
                0..days,
                false,
                &control.unheard(),
                || 0,
                take,
            )?;
            Ok((played.days == days).then(|| played.tallies.iter().sum()))
        };
        let worst =
            |of_pairs: bool| self.sources.iter().filter(move |own| own.pair.is_some() == of_pairs).take(MOST_TRIED);
        let mut buffers = Vec::new();
        let Some(now) = delay(edges.clone())? else { return Ok(buffers) };
        for source in worst(false).chain(worst(true)) {
            control.report(buffers.len() as f64 / (2 * MOST_TRIED) as f64, "trying a minute of buffer");
            let mut wider = edges.clone();
            for (at, edge) in wider.all.iter_mut().enumerate() {
                let cause = edges.cause(model, at);
                let is_there = source.pair.map_or_else(
                    || place_of(model, cause) == source.place,
                    |pair| pair == (cause.leader, cause.follower),
                );
                edge.slack += if is_there { MINUTE } else { 0 };
            }
            let Some(then) = delay(wider)? else { break };
            let Wait { place, leader, follower, .. } = self.wait(source, days);
            buffers.push(Buffer { place, leader, follower, saved_s: (now - then) as f64 / f64::from(days) });
        }
        buffers.sort_by(|a, b| b.saved_s.total_cmp(&a.saved_s));
        Ok(buffers)
    }
}
