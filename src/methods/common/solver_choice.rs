//! The choice between a method's own search and its exact model.

/// How a timetable is looked for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Solver {
    /// The method's own search, which is fast.
    Search,
    /// A mixed-integer program, as a reference for small cases.
    Milp,
}

impl Solver {
    pub(crate) const WORDS: &[(Self, &[&str])] = &[(Self::Search, &["search"]), (Self::Milp, &["milp"])];
}
