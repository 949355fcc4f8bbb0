//! The rules between the trains of one day. Where the plan itself breaks one, its own gap is the least.

use super::uses::{self, Use, Where};
use super::{At, Lateness};
use crate::ids::with_ids;
use crate::methods::common::check::detailed_rules::{DetailedRules, Spot};
use crate::methods::common::check::faults::Faults;
use crate::methods::punctuality::day::{Day, RunnerId};
use crate::methods::punctuality::options::Dispatch;
use crate::railway::ids::NodeId;
use crate::railway::network::Event;
use crate::railway::time::Seconds;
use crate::words::list;
use rustc_hash::FxHashSet;

/// A use with its start and end, as planned and as run.
#[derive(Clone, Copy)]
struct Timed {
    of: Use,
    planned: [Seconds; 2],
    run: [Seconds; 2],
}

struct Place<'a> {
    day: &'a Day<'a>,
    rules: &'a DetailedRules<'a>,
    place: Where,
    /// Trains keep a gap at both ends, and not from one's end to the next one's start.
    is_line: bool,
}

/// Returns the events that come exactly when another train lets them.
pub fn check(day: &Day, late: &Lateness, faults: &mut Faults) -> FxHashSet<(RunnerId, At)> {
    let network = day.network;
    let rules = DetailedRules::even_if_none(network, day.default_headway, false);
    let mut all = Vec::new();
    for (id, runner) in with_ids(&day.runners) {
        uses::of_train(day, &rules, id, runner, &mut all);
    }
    let timed = |of: Use| {
        let planned = [of.start, of.end].map(|(call, side)| {
            day.runners[of.runner].train.calls[call].time([Event::Arrival, Event::Departure][side])
        });
        let late = [of.start, of.end].map(|(call, side)| Seconds(late[of.runner][call][side].into()));
        Timed { of, planned, run: [planned[0] + late[0], planned[1] + late[1]] }
    };
    let mut all: Vec<Timed> = all.into_iter().map(timed).collect();
    all.sort_unstable_by_key(|own| (own.of.place, own.run, own.planned));
    let mut prompt = FxHashSet::default();
    for uses in all.chunk_by(|a, b| a.of.place == b.of.place) {
        let place = uses[0].of.place;
        let is_line = matches!(place, Where::Line(_) | Where::Detailed(Spot::Line(_) | Spot::Halt(_)));
        let own = Place { day, rules: &rules, place, is_line };
        let tracks = match place {
            Where::Station(node) => network.nodes[node].tracks.unwrap_or(1),
            Where::Line(link) | Where::Detailed(Spot::Line(link) | Spot::AbsoluteBlock(link)) => {
                network.links[link].tracks_each_way()
            }
            _ => 1,
        } as usize;
        match (place, tracks) {
            (Where::Station(_), _) | (Where::Detailed(Spot::AbsoluteBlock(_)), 2..) => {
                own.check_room(uses, tracks, faults)
            }
            _ => own.check_pairs(uses, tracks, faults),
        }
        if day.options.dispatch == Dispatch::Planned {
            own.find_prompt(uses, &mut prompt);
        }
    }
    prompt
}

impl Place<'_> {
    fn gap(&self, leader: &Timed, follower: &Timed) -> Option<Seconds> {
        match self.place {
            Where::Detailed(spot) => self.rules.gap(spot, leader.of.how, follower.of.how),
            _ => Some(leader.of.clearance),
        }
    }

    /// How far behind the leader the follower is, at each end that counts.
    fn behind(&self, leader: [Seconds; 2], follower: [Seconds; 2]) -> [Seconds; 2] {
        if self.is_line { [follower[0] - leader[0], follower[1] - leader[1]] } else { [follower[0] - leader[1]; 2] }
    }

    fn is_planned_ahead(&self, leader: &Timed, follower: &Timed) -> bool {
        let is_first = leader.planned[0] < follower.planned[0] && leader.planned[1] < follower.planned[1];
        // A train that comes in just as another leaves may have freed that one's way out.
        let is_at_a_node = matches!(self.place, Where::Detailed(Spot::Junction(_) | Spot::ShortLoop(_)));
        is_first && self.behind(leader.planned, follower.planned)[0] >= Seconds(is_at_a_node.into())
    }

    fn keeps_behind(&self, leader: &Timed, follower: &Timed) -> bool {
        let Some(gap) = self.gap(leader, follower) else { return true };
        let planned = self.behind(leader.planned, follower.planned);
        let least = if self.is_planned_ahead(leader, follower) { planned.map(|own| own.min(gap)) } else { [gap; 2] };
        self.behind(leader.run, follower.run).into_iter().zip(least).all(|(own, least)| own >= least)
    }

    /// Two that the plan has there together may be so on any day.
    fn clash(&self, a: &Timed, b: &Timed) -> bool {
        let (first, second) = if self.is_planned_ahead(a, b) { (a, b) } else { (b, a) };
        let may_swap = self.day.options.dispatch != Dispatch::Planned;
        a.of.runner != b.of.runner
            && self.is_planned_ahead(first, second)
            && !self.keeps_behind(first, second)
            && !(may_swap && self.keeps_behind(second, first))
    }

    fn longest_gap(&self, uses: &[Timed]) -> Seconds {
        uses.iter().map(|own| own.of.clearance).fold(self.rules.longest_gap, Seconds::max)
    }

    /// `uses` are in the order in which they started.
    fn check_pairs(&self, uses: &[Timed], tracks: usize, faults: &mut Faults) {
        if tracks > 1 {
            // Of one train more than there are tracks, two share one.
            let all_clash = |group: &&[Timed]| {
                group.iter().enumerate().all(|(at, a)| group[at + 1..].iter().all(|b| self.clash(a, b)))
            };
            return uses.windows(tracks + 1).filter(all_clash).for_each(|group| self.report(group.iter(), faults));
        }
        let longest_gap = self.longest_gap(uses);
        for (at, first) in uses.iter().enumerate() {
            let near = uses[at + 1..]
                .iter()
                .enumerate()
                .take_while(|(between, own)| *between == 0 || own.run[0] < first.run[1] + longest_gap);
            if let Some((_, second)) = near.into_iter().find(|(_, second)| self.clash(first, second)) {
                self.report([first, second].into_iter(), faults);
            }
        }
    }

    fn check_room(&self, uses: &[Timed], tracks: usize, faults: &mut Faults) {
        // With no clearance, a train that comes just as another leaves may need that one's place on the line.
        let planned = |own: &Timed| (own.planned[0], own.planned[1] + own.of.clearance.max(Seconds::INSTANT));
        let misfits = FxHashSet::<usize>::from_iter(crowds(uses.iter().map(planned), tracks).concat());
        let run = |(at, own): (usize, &Timed)| {
            (own.run[0], if misfits.contains(&at) { own.run[0] } else { own.run[1] + own.of.clearance })
        };
        for crowd in crowds(uses.iter().enumerate().map(run), tracks) {
            self.report(crowd.iter().map(|&at| &uses[at]), faults);
        }
    }

    /// An event is prompt if it keeps just the rule's gap behind another train, or just the plan's.
    fn find_prompt(&self, uses: &[Timed], prompt: &mut FxHashSet<(RunnerId, At)>) {
        let longest_gap = self.longest_gap(uses);
        let late = |own: &Timed, end: usize| own.run[end] - own.planned[end];
        for (at, first) in uses.iter().enumerate() {
            let reach = first.run[1].max(first.planned[1] + late(first, 0)) + longest_gap;
            for second in uses[at + 1..].iter().take_while(|own| own.run[0] <= reach) {
                for (leader, follower) in [(first, second), (second, first)] {
                    let behind = self.behind(leader.run, follower.run);
                    for (end, event) in [follower.of.start, follower.of.end]
                        .into_iter()
                        .enumerate()
                        .filter(|&(end, _)| late(follower, end) > Seconds::ZERO)
                    {
                        let is_as_planned = [0, 1].into_iter().any(|own| late(leader, own) == late(follower, end));
                        if is_as_planned || self.gap(leader, follower) == Some(behind[end]) {
                            prompt.insert((follower.of.runner, event));
                        }
                    }
                }
            }
        }
    }

    fn report<'t>(&self, uses: impl Iterator<Item = &'t Timed>, faults: &mut Faults) {
        let network = self.day.network;
        let node = |id: NodeId| &network.nodes[id].id;
        let rule = match self.place {
            Where::Line(link) | Where::Detailed(Spot::Line(link)) => {
                format!("the headway on {}", network.arc_name(link))
            }
            Where::Station(id) | Where::Detailed(Spot::Platform(id)) => format!("the tracks at {}", node(id)),
            Where::Conflict(row) => format!("conflicts row {}", row + 1),
            Where::Detailed(Spot::Stretch(stretch)) => format!("single track {}", network.stretch_name(stretch)),
            Where::Detailed(Spot::Halt(link)) => format!("the order at {}", node(network.links[link].to)),
            Where::Detailed(Spot::AbsoluteBlock(link)) => format!("the absolute block {}", network.arc_name(link)),
            Where::Detailed(Spot::ShortLoop(id)) => format!("the short loop at {}", node(id)),
            Where::Detailed(Spot::Entry(id)) => format!("the entry into {}", node(id)),
            Where::Detailed(Spot::Junction(id)) => format!("the junction at {}", node(id)),
        };
        faults.0.push(format!("{} break {rule}", list(uses.map(|own| &self.day.runners[own.of.runner].train.name))));
    }
}

/// Each time that more than so many spans overlap: which they are.
fn crowds(spans: impl Iterator<Item = (Seconds, Seconds)>, most: usize) -> Vec<Vec<usize>> {
    let mut spans: Vec<((Seconds, Seconds), usize)> = spans.zip(0..).filter(|((start, end), _)| start < end).collect();
    spans.sort_unstable();
    let mut present = Vec::<(Seconds, usize)>::new();
    let mut crowds = Vec::new();
    for ((start, end), at) in spans {
        present.retain(|&(end, _)| end > start);
        present.push((end, at));
        if present.len() > most {
            crowds.push(present.iter().map(|&(_, at)| at).collect());
        }
    }
    crowds
}
