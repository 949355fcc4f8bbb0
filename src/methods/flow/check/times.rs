//! The manual's θ, α and w, in minutes, from the input alone.

use crate::ids::Name;
use crate::railway::Railway;
use crate::railway::closures::Place;
use crate::railway::ids::LinkId;
use crate::railway::network::{Network, Route, Stop};
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct ArcTimes {
    pub link: LinkId,
    pub run: f64,
    pub dwell: f64,
    pub wait: f64,
    pub margin: f64,
}

pub fn type_of(route: &Route) -> Name {
    route.train_type.clone().unwrap_or("train".into())
}

pub struct Times<'a> {
    railway: &'a Railway,
    network: &'a Network,
    /// Where the routes are the corridors: by link, each one's type and run.
    route_runs: Vec<Vec<(Name, f64)>>,
    /// θ and w, as far as they have been asked for.
    known: FxHashMap<(Name, LinkId), (f64, f64)>,
}

impl<'a> Times<'a> {
    pub fn new(railway: &'a Railway, network: &'a Network) -> Self {
        let mut route_runs = vec![Vec::new(); network.links.len()];
        for route in network.routes.iter().filter(|_| railway.corridors.is_empty()) {
            for stop in &route.stops {
                if let Some(link) = stop.link {
                    route_runs[link].push((type_of(route), stop.run.as_minutes()));
                }
            }
        }
        Self { railway, network, route_runs, known: FxHashMap::default() }
    }

    /// `stop` is the one that the link leads to, where the corridor is a route.
    pub fn arc(&mut self, train_type: &Name, link: LinkId, stop: Option<&Stop>) -> ArcTimes {
        let key = (train_type.clone(), link);
        let (run, wait) = match self.known.get(&key) {
            Some(&known) => known,
            None => (self.run(train_type, link).unwrap_or(f64::NAN), self.wait(train_type, link)),
        };
        self.known.insert(key, (run, wait));
        let end = self.network.links[link].to;
        let own_run =
            stop.filter(|_| self.listed(train_type, Place::Link(link)).is_none()).map(|stop| stop.run.as_minutes());
        let usual_dwell = stop.map_or(self.network.nodes[end].dwell, |stop| stop.min_dwell).as_minutes();
        let dwell = self.listed(train_type, Place::Node(end)).unwrap_or(usual_dwell);
        let section = &self.network.links[link];
        let margin = if section.tracks > 1 { section.block_margin.map_or(0.0, Seconds::as_minutes) } else { 0.0 };
        ArcTimes { link, run: own_run.unwrap_or(run), dwell, wait, margin }
    }

    fn listed(&self, train_type: &Name, place: Place) -> Option<f64> {
        Some(self.railway.type_times.get(&(train_type.clone(), place))?.as_minutes())
    }

    fn run(&self, train_type: &Name, id: LinkId) -> Option<f64> {
        let link = &self.network.links[id];
        if link.linking {
            return Some(0.0);
        }
        let slowest_route = |any_type: bool| {
            let runs =
                |link: LinkId| self.route_runs[link].iter().filter(move |(own, _)| any_type || own == train_type);
            let slowest = |link: LinkId| runs(link).map(|&(_, run)| run).reduce(f64::max);
            slowest(id).or_else(|| slowest(id.reversed()))
        };
        let at_speed = || {
            let top_speed = self.network.type_named(Some(train_type)).and_then(|known| known.speed);
            Some(link.km? / [link.speed, top_speed].into_iter().flatten().reduce(f64::min)? * 60.0)
        };
        self.listed(train_type, Place::Link(id))
            .or_else(|| slowest_route(false))
            .or_else(at_speed)
            .or_else(|| slowest_route(true))
    }

    fn wait(&self, train_type: &Name, link: LinkId) -> f64 {
        let network = self.network;
        let mut longest = 0.0f64;
        for &first in network.nodes[network.links[link].to].links.iter().filter(|&&next| next != link.reversed()) {
            let mut minutes = 0.0;
            let mut next = Some(first);
            while let Some(on) = next {
                minutes += self.run(train_type, on).unwrap_or(0.0);
                let end = &network.nodes[network.links[on].to];
                next = end
                    .links
                    .iter()
                    .copied()
                    .find(|&onward| end.inside.is_some() && onward != on.reversed() && onward != first);
            }
            longest = longest.max(minutes);
        }
        longest
    }
}
