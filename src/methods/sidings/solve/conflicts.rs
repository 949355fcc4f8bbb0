//! Finds a rule that some times break, and the choices that would mend it. Every timetable keeps one of the choices.

use super::periodic::{Before, Exclusion, Hold, Periodic, Rule, Shared};

/// Which of several breaches is settled first.
#[derive(Clone, Copy, Default)]
pub enum Turn {
    #[default]
    Worst,
    /// The one that comes first on the way of one of its two trains. On a long line a wait moves all later crossings
    /// of its train, so it is best to follow the train that does the waiting.
    AlongTheFirst,
    AlongTheSecond,
}

/// The choices for one breach of the rules in force. None if the times are a timetable.
pub fn next(problem: &Periodic, times: &[i64], turn: Turn, in_force: &impl Fn(Rule) -> bool) -> Option<Vec<Before>> {
    let broken = |exclusion| Some((exclusion, choices(exclusion, times).filter(|_| in_force(exclusion.rule))?));
    let broken = problem.exclusions.iter().filter_map(broken);
    let next = match turn {
        Turn::Worst => broken.max_by_key(|(_, choices)| choices[0].broken_by(times).min(choices[1].broken_by(times))),
        Turn::AlongTheFirst => broken.min_by_key(|(exclusion, _)| exclusion.first[0].0),
        Turn::AlongTheSecond => broken.min_by_key(|(exclusion, _)| exclusion.second[0].0),
    };
    next.map(|(_, choices)| choices.into()).or_else(|| crowded(problem, times, in_force))
}

/// The repetition of the second that overlaps the first has to go before it, or after.
fn choices(&Exclusion { first, second, modulus, is_one_train, .. }: &Exclusion, times: &[i64]) -> Option<[Before; 2]> {
    let shift = (first[1].at(times) - second[0].at(times) - 1).div_euclid(modulus) * modulus;
    let shift = if is_one_train && shift == 0 { -modulus } else { shift };
    let goes_before = Before(second[1].plus(shift), first[0]);
    (goes_before.broken_by(times) > 0).then_some([goes_before, Before(first[1], second[0].plus(shift))])
}

fn crowded(problem: &Periodic, times: &[i64], in_force: &impl Fn(Rule) -> bool) -> Option<Vec<Before>> {
    problem.shared.iter().filter(|shared| in_force(shared.rule)).find_map(|shared| crowd(shared, problem.cycle, times))
}

/// Holds that overlap in pairs all overlap at one moment. So of too many, two must part, or one must vanish.
fn crowd(shared: &Shared, cycle: i64, times: &[i64]) -> Option<Vec<Before>> {
    let stands = |hold: &Hold| hold.end.at(times) > hold.start.at(times);
    let end = |hold: &Hold| match stands(hold) {
        true => hold.end.plus(hold.after_standing),
        false if hold.at_least_a_step => hold.start.plus(1),
        false => hold.end,
    };
    let covering = |moment: i64| {
        shared.holds.iter().flat_map(move |hold| {
            let last = (moment - hold.start.at(times)).div_euclid(hold.period);
            let shifts = (0..).map(move |earlier| (last - earlier) * hold.period);
            shifts.take_while(move |shift| end(hold).at(times) + shift > moment).map(move |shift| (hold, shift))
        })
    };
    let mut moments = shared
        .holds
        .iter()
        .flat_map(|hold| (0..cycle / hold.period).map(|nth| hold.start.at(times) + nth * hold.period));
    let crowd: Vec<_> = covering(moments.find(|&moment| covering(moment).nth(shared.limit).is_some())?)
        .take(shared.limit + 1)
        .collect();
    let mut choices = Vec::new();
    for (at, &(hold, shift)) in crowd.iter().enumerate() {
        if !hold.at_least_a_step || (hold.after_standing > 0 && stands(hold)) {
            choices.push(Before(hold.end, hold.start));
        }
        let others = crowd.iter().enumerate().filter(|&(other, _)| other != at);
        choices.extend(
            others.map(|(_, &(other, other_shift))| Before(end(hold).plus(shift), other.start.plus(other_shift))),
        );
    }
    Some(choices)
}
