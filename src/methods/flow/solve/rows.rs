//! The rows that every flow model shares. Stream i is column i.

use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::flow::case::{ArcTimes, FlowCase, Stream};
use crate::methods::flow::options::FlowOptions;
use crate::methods::flow::results::Load;
use crate::railway::ids::{LinkId, NodeId, StretchId};
use crate::solvers::lp::{Program, Series, Solution, Var};
use crate::words::{decimal, list};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    Section(LinkId),
    Stretch(StretchId),
    Node(NodeId),
    /// The single-track arc into a stretch's end.
    StretchEnd(LinkId),
}

/// A program with the resource of each row that limits time.
#[derive(Clone)]
pub struct Model<'a> {
    pub case: &'a FlowCase,
    pub program: Program,
    /// Each user solves with a copy of its own.
    pub solver: Series,
    pub limits: Vec<(usize, Resource)>,
    /// By link: the streams on it, with dwells scaled.
    pub users: std::sync::Arc<Vec<Vec<(Var, ArcTimes)>>>,
}

impl<'a> Model<'a> {
    /// The upper model, with every dwell multiplied by a factor.
    pub fn new(case: &'a FlowCase, options: &FlowOptions, dwell_factor: f64) -> Self {
        let mut program = Program::default();
        let mut users = vec![Vec::new(); case.network.links.len()];
        for stream in &case.streams {
            let var = program.real(1.0, 0.0, f64::INFINITY);
            for arc in &stream.arcs {
                users[arc.link].push((var, ArcTimes { dwell: arc.dwell * dwell_factor, ..*arc }));
            }
        }
        let all =
            |streams: &std::ops::Range<usize>, factor: f64| streams.clone().map(move |at| (Var::from(at), factor));
        for (at, corridor) in case.corridors.iter().enumerate() {
            match corridor.streams.len() {
                1 => program.columns[corridor.streams.start].low = corridor.min_trains,
                _ if corridor.min_trains > 0.0 => {
                    _ = program.at_most(all(&corridor.streams, -1.0), -corridor.min_trains)
                }
                _ => {}
            }
            corridor.max_trains.map(|most| program.at_most(all(&corridor.streams, 1.0), most));
            let reverse = corridor
                .reverse
                .filter(|&other| options.balanced && (other > at || case.corridors[other].reverse != Some(at)));
            reverse.map(|other| {
                program.exactly(all(&corridor.streams, 1.0).chain(all(&case.corridors[other].streams, -1.0)), 0.0)
            });
        }
        for (at, path) in
            case.paths.iter().enumerate().filter(|(_, path)| case.streams[path.streams.start].share.is_some())
        {
            if path.reverse.is_none_or(|other| other > at) {
                let both = path
                    .streams
                    .clone()
                    .chain(path.reverse.into_iter().flat_map(|other| case.paths[other].streams.clone()));
                let total = program.real(0.0, 0.0, f64::INFINITY);
                for stream in both {
                    program.exactly([(stream.into(), 1.0), (total, -case.streams[stream].share.unwrap_or(0.0))], 0.0);
                }
            }
        }
        let mut rows = BTreeMap::<Resource, Vec<(Var, f64)>>::new();
        for (link, users) in with_ids::<LinkId, _>(&users).filter(|(_, users)| !users.is_empty()) {
            let resource = case.network.links[link].stretch.map_or(Resource::Section(link), Resource::Stretch);
            let tracks = f64::from(case.network.links[link].tracks_each_way());
            rows.entry(resource)
                .or_default()
                .extend(users.iter().map(|(var, arc)| (*var, (arc.run + arc.dwell + arc.margin) / tracks)));
        }
        let solver = if options.edition.format_1 { Series::afresh() } else { Series::default() };
        let mut model = Self { case, program, solver, limits: Vec::new(), users: users.into() };
        for (resource, terms) in rows {
            model.limit(resource, terms);
        }
        model
    }

    pub fn limit(&mut self, resource: Resource, terms: impl IntoIterator<Item = (Var, f64)>) {
        self.limits.push((self.program.at_most(terms, self.case.minutes), resource));
    }

    /// The links into a node that trains use.
    pub fn incoming(&self, node: NodeId) -> impl Iterator<Item = LinkId> {
        self.case.network.nodes[node]
            .links
            .iter()
            .map(|link| link.reversed())
            .filter(|&link| !self.users[link].is_empty())
    }

    /// The nodes where trains can wait for each other, with the links into each.
    pub fn meeting_places(&self) -> Vec<(NodeId, Vec<LinkId>)> {
        let nodes = with_ids::<NodeId, _>(&self.case.network.nodes).filter(|(_, node)| node.inside.is_none());
        nodes
            .map(|(id, _)| (id, self.incoming(id).collect::<Vec<_>>()))
            .filter(|(_, links)| !links.is_empty())
            .collect()
    }

    pub fn trains_on(&self, link: LinkId, values: &[f64]) -> f64 {
        self.users[link].iter().map(|&(var, _)| values[var]).sum()
    }

    pub fn describe(&self, resource: Resource) -> (&'static str, String) {
        let network = &self.case.network;
        match resource {
            Resource::Section(link) => ("section", network.arc_name(link)),
            Resource::Stretch(stretch) => ("section", network.stretch_name(stretch)),
            Resource::Node(node) => ("node", network.nodes[node].id.to_string()),
            Resource::StretchEnd(link) => (
                "node",
                format!(
                    "{} from {}",
                    network.nodes[network.links[link].to].id, network.nodes[network.links[link].from].id
                ),
            ),
        }
    }

    /// Where the minimum traffic needs more time than there is.
    pub fn overloads(&self, control: &Control) -> Result<String> {
        let excesses = self.program.excesses(self.limits.iter().map(|&(row, _)| row), control)?;
        let place = |&(row, excess): &(usize, f64)| {
            let (kind, name) = self.describe(self.limits.iter().find(|limit| limit.0 == row)?.1);
            Some(format!("{kind} {name} (by {} minutes)", decimal(excess, 1)))
        };
        Ok(match excesses.is_empty() {
            true if control.must_stop() => "the run was stopped first".into(),
            true => "the minimums contradict the maximums, the mix or the balance of directions".into(),
            false => format!("the minimum traffic overloads {}", list(excesses.iter().filter_map(place))),
        })
    }

    /// Each resource's load under a solution, and what a minute more is worth. Binaries stay as solved.
    /// There are none if the job had to stop first.
    pub fn loads(&self, name: &str, solution: &Solution, control: &Control) -> Result<Vec<Load>> {
        let fixed = self.program.fixed_at(|var| solution.values[var]);
        let Some(prices) = self.solver.clone().prices(&fixed, control)? else {
            return Ok(Vec::new());
        };
        let mut loads = BTreeMap::<Resource, (f64, f64)>::new();
        for &(at, resource) in &self.limits {
            let row = &self.program.rows[at];
            let spare = row.limit - row.terms.iter().map(|&(var, factor)| factor * solution.values[var]).sum::<f64>();
            let own = loads.entry(resource).or_default();
            *own = (own.0.max(1.0 - spare / self.case.minutes), own.1 + prices[at].max(0.0));
        }
        let load = |(resource, (load, price))| {
            let (kind, resource) = self.describe(resource);
            Load { model: name.into(), kind: kind.into(), resource, load, price }
        };
        Ok(loads.into_iter().map(load).collect())
    }
}

/// A model, and its solution if it can meet the minimums.
pub struct Found<'a> {
    pub(super) model: Model<'a>,
    pub(super) solution: Option<Solution>,
    pub(super) proven: bool,
}

impl Found<'_> {
    pub(super) fn total(&self) -> Option<f64> {
        self.solution.as_ref().map(|solution| solution.objective.max(0.0))
    }

    /// Of all its trains. `delayed` is by link.
    pub(super) fn delayed_share(&self, delayed: &[f64]) -> Option<f64> {
        let solution = self.solution.as_ref()?;
        let streams = self.model.case.streams.iter().zip(&solution.values);
        let trains: f64 = streams.map(|(stream, trains)| trains * delayed_somewhere(stream, delayed)).sum();
        Some(trains / solution.objective.max(1e-9))
    }
}

/// The share of a stream's trains that is delayed at one node or more. `delayed` is by link.
pub fn delayed_somewhere(stream: &Stream, delayed: &[f64]) -> f64 {
    1.0 - stream.arcs.iter().map(|arc| 1.0 - delayed[arc.link]).product::<f64>()
}
