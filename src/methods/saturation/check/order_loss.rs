//! The time that nobody can use on a line where trains keep their order, in one round of a repeating horizon.
//!
//! A fast train that comes after a slow one must start later by the difference in their runs, or it would catch up.
//! So the fast trains had best run in few bunches. But each route's trains are spread over the day, and a bunch that
//! holds several of them is long, with idle time in it. Either way some time is lost. All times are in steps.

/// One route's passage over the line.
pub struct Passage {
    pub shortest_run: i64,
    pub longest_run: i64,
    pub headway: i64,
    pub takes_extra_trains: bool,
    pub scheduled: Option<Scheduled>,
}

pub struct Scheduled {
    pub trains: i64,
    /// So many start in each period, and no period is shorter than this.
    pub per_period: i64,
    pub period: i64,
    pub spacing: i64,
    /// By how much waits on the way here can move a train. None for any amount.
    pub drift: Option<i64>,
}

/// It holds if any extra train runs on the line at all.
pub fn lost_to_order(passages: &[Passage]) -> i64 {
    let scheduled = || passages.iter().filter(|own| own.scheduled.is_some());
    let spread_with = |extra: &Passage| {
        let slowest = scheduled().map(|own| own.shortest_run).fold(extra.shortest_run, i64::max);
        slowest - scheduled().map(|own| own.longest_run).fold(extra.longest_run, i64::min)
    };
    let once_a_round = passages.iter().filter(|own| own.takes_extra_trains).map(spread_with).min().unwrap_or(0);
    scheduled().filter_map(|own| lost_to_bunches(passages, own.longest_run)).fold(once_a_round.max(0), i64::max)
}

/// Trains that take no longer than `fast_run` are the fast ones. None unless all extra trains are slower.
fn lost_to_bunches(passages: &[Passage], fast_run: i64) -> Option<i64> {
    let (fast, slow): (Vec<&Passage>, Vec<&Passage>) = passages.iter().partition(|own| own.longest_run <= fast_run);
    let difference = slow.iter().map(|own| own.shortest_run).min()? - fast_run;
    if difference <= 0 || fast.iter().any(|own| own.takes_extra_trains) {
        return None;
    }
    let headway = fast.iter().map(|own| own.headway).min()?;
    let needed: i64 = fast.iter().filter_map(|own| Some(own.scheduled.as_ref()?.trains * own.headway)).sum();
    let mut routes: Vec<(&Scheduled, i64)> =
        fast.iter().filter_map(|own| own.scheduled.as_ref()).filter_map(|own| Some((own, own.drift?))).collect();
    routes.sort_by_key(|&(_, drift)| drift);
    let mut least = i64::MAX;
    for bunches in 1.. {
        if bunches * difference >= least {
            break;
        }
        let lengths = (1..=routes.len()).map(|count| length_of_bunches(&routes[..count], bunches, headway));
        least = least.min(bunches * difference + lengths.fold(needed, i64::max) - needed);
    }
    Some(least)
}

/// The least time that so many bunches take, if they hold all the trains of these routes.
///
/// In a bunch, k trains of a route reach over at least k − 1 spacings, and over all but two of the periods that they
/// start in, less their drift. The routes also come one after another at a bunch's two ends, so on average each
/// reaches over less than the whole bunch by a headway for every route.
fn length_of_bunches(routes: &[(&Scheduled, i64)], bunches: i64, headway: i64) -> i64 {
    let at_the_ends = routes.len() as i64 * headway;
    let reach = |&(route, drift): &(&Scheduled, i64)| {
        let at_least = |all_trains: i64, each_bunch: i64| all_trains - bunches * each_bunch.max(at_the_ends);
        let closest = route.spacing - drift;
        let by_spacing = at_least(route.trains * route.spacing, route.spacing + drift)
            .max(at_least(route.trains * closest, closest));
        by_spacing.max(at_least(route.trains * route.period / route.per_period, 2 * route.period + drift))
    };
    routes.iter().map(reach).sum::<i64>().div_euclid(routes.len() as i64) + bunches * at_the_ends
}
