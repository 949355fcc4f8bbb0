//! The question that a punctuality run answers: the trains that run on each day, and what each can make up.

use super::draws::{Draws, Luck};
use super::options::DelayOptions;
use crate::error::{Error, Result};
use crate::ids::{Name, id_type, with_ids};
use crate::limits;
use crate::railway::blocking::Turnaround;
use crate::railway::delays::Delays;
use crate::railway::ids::RouteId;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Timetable, Train};
use rustc_hash::FxHashMap;

id_type!(RunnerId);

/// Repetitions that end this long before the first counted train, or come this long after the last, pass nothing on.
const WARM_UP: Seconds = Seconds(3 * 3600);
const COOL_DOWN: Seconds = Seconds::HOUR;
/// What a train with no route needs of a stop, where the node has no `dwell`.
pub const USUAL_STOP: Seconds = Seconds::MINUTE;

/// The first departures that are counted.
#[derive(Clone, Copy)]
pub struct Window {
    pub from: Option<Seconds>,
    pub hours: Option<u32>,
}

/// What a late train can make up at one call, in seconds.
#[derive(Clone, Copy, Default)]
pub struct Spare {
    /// On the run to it.
    pub run: i32,
    pub dwell: i32,
}

/// A train of the timetable, or one of its repetitions.
#[derive(Clone)]
pub struct Runner {
    pub train: Train,
    pub lap: i64,
    pub is_counted: bool,
    pub train_type: Option<Name>,
    pub delays: Delays,
    pub draws: Draws,
    /// By call.
    pub spare: Vec<Spare>,
    /// Its route does not say which stops it can cut short.
    pub has_usual_stops: bool,
}

pub struct Day<'a> {
    pub network: &'a Network,
    pub options: DelayOptions,
    pub default_headway: Seconds,
    pub runners: Vec<Runner>,
    /// The arriving train, the departing one, and the least time between them.
    pub turnarounds: Vec<(RunnerId, RunnerId, Seconds)>,
}

fn first_departure(train: &Train) -> Seconds {
    train.calls[0].departure
}

impl<'a> Day<'a> {
    pub fn new(
        network: &'a Network,
        timetable: &Timetable,
        turnarounds: &[Turnaround],
        window: Window,
        default_headway: Seconds,
        options: &DelayOptions,
    ) -> Result<Self> {
        if options.run_delay > Seconds::HOUR {
            return Err(Error::usage("--run-delay is the delay in one hour of running, so it is at most 1h"));
        }
        let laps = laps_played(network, timetable, window)?;
        let runner = |(train, lap, is_counted): (&Train, i64, bool)| {
            Runner::new(
                network,
                train.shifted(timetable.period.unwrap_or_default() * lap),
                lap,
                is_counted,
                options.recovery,
            )
        };
        let runners: Vec<Runner> = laps.into_iter().map(runner).collect();
        let turnarounds = turns(&runners, turnarounds);
        Ok(Self { network, options: options.clone(), default_headway, runners, turnarounds })
    }

    pub fn counted(&self) -> impl Iterator<Item = (RunnerId, &Runner)> + Clone {
        with_ids(&self.runners).filter(|(_, runner)| runner.is_counted)
    }

    /// The mean of the delay on the run to a call, in seconds.
    pub fn mean_on_the_way(&self, runner: &Runner, call: usize) -> f64 {
        let run = runner.train.calls[call].arrival - runner.train.calls[call - 1].departure;
        self.options.run_delay.as_f64() * run.as_f64() / Seconds::HOUR.as_f64()
    }

    /// How late a train ends with the railway to itself, in seconds.
    pub fn alone(&self, runner: &Runner, luck: Luck) -> i32 {
        let mut late = runner.draws.at_start(luck);
        let last = runner.spare.len() - 1;
        for (call, spare) in runner.spare.iter().enumerate().skip(1) {
            late = (late + runner.draws.on_the_way(luck, call, self.mean_on_the_way(runner, call)) - spare.run).max(0);
            late = (late - if call < last { spare.dwell } else { 0 }).max(0);
        }
        late
    }
}

/// Each train as listed, and the repetitions that are counted or can meet one that is.
fn laps_played<'t>(network: &Network, timetable: &'t Timetable, window: Window) -> Result<Vec<(&'t Train, i64, bool)>> {
    let trains = || timetable.trains.iter().filter(|train| train.calls.len() > 1);
    let Some((first, last)) = trains().map(first_departure).min().zip(trains().map(first_departure).max()) else {
        let help = "import a timetable, or name a saturation or sidings run with --run";
        return Err(Error::input("there is no timetable to play").help(help));
    };
    let from = window.from.unwrap_or(first);
    let length =
        window.hours.map(|hours| Seconds::HOUR * hours.into()).or(timetable.period).unwrap_or(Seconds::LONGEST);
    let counts = |train: &Train, lap: i64, shift: Seconds| match (window.from, window.hours) {
        (None, None) => lap == 0,
        _ => (from..from + length).contains(&(first_departure(train) + shift)),
    };
    // The laps in which a train is under way between two times.
    let laps = |train: &Train, start: Seconds, end: Seconds| match timetable.period.filter(|_| train.repeats) {
        Some(period) => (start - train.end()).0.div_euclid(period.0) + 1..=(end - train.start()).0.div_euclid(period.0),
        None => 0..=0,
    };
    let shift = |lap: i64| timetable.period.unwrap_or_default() * lap;
    let mut calls = 0;
    let mut count_calls = |train: &Train| {
        calls += train.calls.len();
        let message = format!("the trains to play have over {} calls", limits::CALLS);
        if calls > limits::CALLS { Err(Error::too_large(message).help("use fewer --hours")) } else { Ok(()) }
    };

    let mut played = Vec::new();
    let mut last_at = vec![None; network.nodes.len()];
    let (mut start, mut end) = (Seconds::LONGEST * 2, Seconds::ZERO);
    for train in trains() {
        for lap in
            laps(train, from - Seconds::INSTANT, last.max(from + length)).filter(|&lap| counts(train, lap, shift(lap)))
        {
            count_calls(train)?;
            played.push((train, lap, true));
            (start, end) = (start.min(train.start() + shift(lap)), end.max(train.end() + shift(lap)));
            for call in &train.calls {
                last_at[call.node] = last_at[call.node].max(Some(call.departure + shift(lap)));
            }
        }
    }
    if played.is_empty() {
        let until = window.hours.map(|_| format!(" to {}", (from + length).clock())).unwrap_or_default();
        let help = format!("the timetable's first departures are from {} to {}", first.clock(), last.clock());
        return Err(Error::input(format!("no train first departs from {}{until}", from.clock())).help(help));
    }
    for train in trains() {
        let may_meet =
            |lap: i64| train.calls.iter().any(|call| Some(call.arrival + shift(lap) - COOL_DOWN) <= last_at[call.node]);
        let repetitions =
            laps(train, start - WARM_UP, end + COOL_DOWN).filter(|&lap| lap < 0 || (lap > 0 && may_meet(lap)));
        for lap in repetitions.chain([0]).filter(|&lap| !counts(train, lap, shift(lap))) {
            count_calls(train)?;
            played.push((train, lap, false));
        }
    }
    Ok(played)
}

/// Each arriving train goes on as the next run of the departing one.
fn turns(runners: &[Runner], turnarounds: &[Turnaround]) -> Vec<(RunnerId, RunnerId, Seconds)> {
    let mut by_name = FxHashMap::<&Name, Vec<RunnerId>>::default();
    for (id, runner) in with_ids(runners).filter(|_| !turnarounds.is_empty()) {
        by_name.entry(&runner.train.name).or_default().push(id);
    }
    let named = |name| by_name.get(name).into_iter().flatten().copied();
    let mut turns = Vec::new();
    for turn in turnarounds {
        for arriving in named(&turn.arriving) {
            let Runner { train, lap, .. } = &runners[arriving];
            let is_next = |&own: &RunnerId| {
                let arrival = train.calls[train.calls.len() - 1].arrival;
                own != arriving
                    && (*lap..=lap + 1).contains(&runners[own].lap)
                    && first_departure(&runners[own].train) >= arrival
            };
            let departing = named(&turn.departing).filter(is_next).min_by_key(|&own| runners[own].lap);
            turns.extend(departing.map(|departing| (arriving, departing, turn.minimum)));
        }
    }
    turns
}

impl Runner {
    fn new(network: &Network, train: Train, lap: i64, is_counted: bool, recovery: f64) -> Self {
        let route =
            train.route.as_ref().and_then(|name| network.route_ids.find::<RouteId>(name)).map(|id| &network.routes[id]);
        let train_type = route.and_then(|route| route.train_type.clone());
        let delays = Delays::of(network, train_type.as_ref());
        // A train may run only part of its route.
        let mut stops = route.map_or(&[][..], |route| &route.stops);
        let mut has_usual_stops = false;
        let mut spare = Vec::with_capacity(train.calls.len());
        for (at, call) in train.calls.iter().enumerate() {
            let on_route = stops.iter().position(|stop| stop.node == call.node);
            let usual = Some(network.nodes[call.node].dwell).filter(|&own| own > Seconds::ZERO).unwrap_or(USUAL_STOP);
            let least = on_route.map_or(usual, |stop| stops[stop].min_dwell);
            has_usual_stops |= on_route.is_none() && call.dwell() > least;
            stops = on_route.map_or(stops, |stop| &stops[stop + 1..]);
            let run = at.checked_sub(1).map_or(Seconds::ZERO, |before| call.arrival - train.calls[before].departure);
            spare.push(Spare {
                run: (run.as_f64() * recovery + 1e-9) as i32,
                dwell: (call.dwell() - least).0.max(0) as i32,
            });
        }
        let draws = Draws::new(&train.name, lap, delays.probability, delays.mean);
        Self { train, lap, is_counted, train_type, delays, draws, spare, has_usual_stops }
    }
}
