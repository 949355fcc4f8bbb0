//! What every rule does.

use super::claim::Claim;
use super::course::Course;

pub trait Rule: Send + Sync {
    /// Adds what a train on this course holds under the rule, in running order.
    /// A detailed rule may also change the claims that the rules before it have made.
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>);

    /// The rule shapes a new timetable, but is no measure of how full a given one is.
    fn is_for_planning(&self) -> bool {
        false
    }
}
