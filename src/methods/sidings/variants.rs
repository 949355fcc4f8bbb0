//! The ways of building that a sidings study compares, and the timetables on them.

use super::options::SidingsOptions;
use super::results::RouteCall;
use crate::error::{Error, Problem, Result};
use crate::ids::{Name, with_ids};
use crate::railway::Railway;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Network, NodeKind, Route};
use crate::railway::occupation::signal_blocks::set_headways;
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::{Call, Timetable, Train};
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::table::Tables;
use crate::words::{list, suggestion};

const LONGEST_CYCLE: Seconds = Seconds::DAY;

#[derive(Clone, Copy, Debug)]
enum Work {
    Siding(NodeId),
    Double(LinkId),
}

#[derive(Clone, Debug)]
pub struct Change {
    pub name: String,
    pub cost: Option<f64>,
    work: Work,
}

pub struct Variants {
    /// With the weights that count, and no time lost to braking.
    pub base: Network,
    pub changes: Vec<Change>,
    pub cycle: Seconds,
    /// The step, where trains keep out of each other's signal blocks. In runs of format 1 they did not.
    pub signal_step: Option<Step>,
}

impl Variants {
    pub fn new(railway: &Railway, options: &SidingsOptions) -> Result<Self> {
        let mut base = railway.network.clone();
        for known in &mut base.types {
            known.brake = Seconds::ZERO;
            known.accelerate = Seconds::ZERO;
        }
        for route in base.routes.iter_mut().filter(|_| options.swap_weights) {
            route.weight = route.back.map_or(route.weight, |back| railway.network.routes[back].weight);
        }
        let signal_step = (!options.edition.format_1).then_some(options.step);
        let mut ways_to_build = Self { base, changes: Vec::new(), cycle: options.cycle, signal_step };
        ways_to_build.validate(railway, options)?;
        let network = &ways_to_build.base;
        let mut used = vec![false; ways_to_build.base.links.len()];
        for link in ways_to_build.routes().flat_map(|(_, route, _)| route.links()) {
            used[link.section()] = true;
        }
        let halts = with_ids(&network.nodes).filter(|(_, node)| {
            node.inside.is_some()
                && node.kind != NodeKind::Junction
                && node.links.iter().any(|link| used[link.section()])
        });
        let sidings = halts.map(|(id, node)| Change {
            name: format!("siding:{}", node.id),
            cost: node.siding_cost,
            work: Work::Siding(id),
        });
        let doubles = network.sections().filter(|&(id, link)| link.is_single() && used[id]).map(|(id, link)| Change {
            name: format!("double:{}-{}", network.nodes[link.from].id, network.nodes[link.to].id),
            cost: link.double_cost,
            work: Work::Double(id),
        });
        ways_to_build.changes = sidings.chain(doubles).collect();
        Ok(ways_to_build)
    }

    fn validate(&self, railway: &Railway, options: &SidingsOptions) -> Result<()> {
        let cycle = self.cycle;
        let step = options.step.0;
        if self.routes().next().is_none() {
            return Err(
                Error::input("no route has a per_hour").help("sidings needs nodes, sections, routes and route_stops")
            );
        }
        if cycle > LONGEST_CYCLE || cycle.modulo(step) != Seconds::ZERO {
            return Err(Error::usage(format!(
                "the cycle must be a whole number of steps of {step}, and at most {LONGEST_CYCLE}"
            )));
        }
        let fits = |period: Seconds| {
            period > Seconds::ZERO && cycle.modulo(period) == Seconds::ZERO && period.modulo(step) == Seconds::ZERO
        };
        let mut problems = Vec::new();
        for (id, route, period) in self.routes() {
            let problem = |message: String| Problem::new(message).at("routes", id.into());
            if route.stops.len() < 2 {
                problems.push(problem(format!("route {} has fewer than two stops", route.name)));
            }
            if !fits(period) || route.frequency.is_some_and(|frequency| 3600 % frequency.trains != 0) {
                let message = format!(
                    "route {} repeats every {period}, which does not fit a cycle of {cycle} in steps of {step}",
                    route.name
                );
                let common = Seconds(num_integer::lcm(period.0.max(1), cycle.0));
                let hint = Some(common).filter(|&common| common != cycle && common <= LONGEST_CYCLE);
                let hint = hint.map(|common| format!("; it fits --cycle {}", common.as_input())).unwrap_or_default();
                problems.push(
                    problem(message).column("per_hour").help(format!("change per_hour, --cycle or --step{hint}")),
                );
            }
        }
        for interval in &railway.intervals {
            let problem = |message: String| Problem::new(message).at("intervals", interval.row);
            for route in interval
                .from
                .iter()
                .chain([&interval.to])
                .map(|event| &self.base.routes[event.route])
                .filter(|route| route.frequency.is_none())
            {
                problems.push(
                    problem(format!("route {} has no per_hour, so it has no such event", route.name))
                        .help("schedule the route, or remove the row"),
                );
            }
            let misfit = interval.modulus.filter(|&modulus| !fits(modulus));
            problems.extend(misfit.map(|modulus| {
                problem(format!("the modulus {modulus} does not fit a cycle of {cycle} in steps of {step}"))
                    .column("modulus")
            }));
        }
        Error::unless_empty(problems)
    }

    /// The scheduled routes, each with the time after which it repeats.
    pub fn routes(&self) -> impl Iterator<Item = (RouteId, &Route, Seconds)> + Clone {
        let period =
            |route: &Route| route.frequency.map(|frequency| Seconds(frequency.period.0 / i64::from(frequency.trains)));
        with_ids(&self.base.routes).filter_map(move |(id, route)| Some((id, route, period(route)?)))
    }

    pub fn name(&self, changes: &[usize]) -> Name {
        if changes.is_empty() {
            "base".into()
        } else {
            changes.iter().map(|&at| self.changes[at].name.as_str()).collect::<Vec<_>>().join("+").into()
        }
    }

    /// Such as "a loop at Owińska and a second track on Skoki–Roszkowo".
    pub fn in_words(&self, changes: &[usize]) -> String {
        let label = |node: NodeId| self.base.nodes[node].label();
        list(changes.iter().map(|&at| match self.changes[at].work {
            Work::Siding(node) => format!("a loop at {}", label(node)),
            Work::Double(link) => {
                format!("a second track on {}–{}", label(self.base.links[link].from), label(self.base.links[link].to))
            }
        }))
    }

    /// The changes that a variant's name stands for. A node's own name may hold a plus.
    pub fn parse(&self, name: &str) -> Result<Vec<usize>> {
        let marked = name.replace("+siding:", "\0siding:").replace("+double:", "\0double:");
        let find = |part: &str| {
            let known = self.changes.iter().map(|change| change.name.as_str());
            known.clone().position(|own| own == part).ok_or_else(|| {
                Error::not_found(format!("there is no variant {part}")).help(suggestion(part, known.chain(["base"])))
            })
        };
        marked.split('\0').filter(|part| *part != "base").map(find).collect()
    }

    pub fn network(&self, changes: &[usize]) -> Network {
        let mut network = self.base.clone();
        for &at in changes {
            match self.changes[at].work {
                Work::Siding(node) => network.add_loop(node),
                Work::Double(link) => network.double(link),
            }
        }
        if let Some(step) = self.signal_step {
            let routes: Vec<RouteId> = self.routes().map(|(route, ..)| route).collect();
            set_headways(&mut network, &routes, &[], step);
        }
        network
    }

    /// The tables with a variant built. A second track that has no headway stays without one, and so takes the default.
    pub fn built(&self, mut tables: Tables, changes: &[usize]) -> Tables {
        let network = self.network(changes);
        let mut nodes = tables.copy_of(&NODES);
        let mut sections = tables.copy_of(&SECTIONS);
        for (row, (node, _)) in network
            .nodes
            .iter()
            .zip(&self.base.nodes)
            .enumerate()
            .filter(|(_, (new, old))| (new.kind, new.tracks) != (old.kind, old.tracks))
        {
            nodes.set(row, nodes::KIND, NodeKind::Station);
            nodes.set(row, nodes::TRACKS, node.tracks);
        }
        for (link, _) in network.links.iter().zip(&self.base.links).filter(|(new, old)| new.tracks != old.tracks) {
            sections.set(link.row, sections::TRACKS, link.tracks);
        }
        tables.put(nodes);
        tables.put(sections);
        tables
    }

    /// One cycle's trains, from the calls of each route's first train in one variant.
    pub fn timetable(&self, calls: &[RouteCall]) -> Timetable {
        let mut trains = Vec::new();
        for (_, route, period) in self.routes() {
            let own = calls.iter().filter(|call| call.route == route.name);
            let calls = own.filter_map(|call| {
                Some(Call {
                    node: self.base.node_ids.find(&call.node)?,
                    arrival: call.arrival_s,
                    departure: call.departure_s,
                })
            });
            let first = Train {
                name: route.name.clone(),
                route: Some(route.name.clone()),
                extra: false,
                repeats: true,
                calls: calls.collect(),
            };
            let repeats = if first.calls.is_empty() { 0 } else { self.cycle.0 / period.0 };
            trains.extend((0..repeats).map(|nth| Train {
                name: format!("{}/{}", route.name, nth + 1).into(),
                ..first.shifted(period * nth)
            }));
        }
        Timetable { trains, period: Some(self.cycle) }
    }
}
