//! A way back from a change to a scenario.

use crate::tables::table::Tables;

/// What [`Project::undo`](crate::Project::undo) needs to take a change back.
#[derive(Clone, Debug)]
pub struct Undo {
    pub(crate) scenario: String,
    pub(crate) tables_before: Tables,
    pub(crate) hash_after: String,
    pub(crate) description: String,
    /// It takes back an undo.
    pub(crate) is_redo: bool,
}

impl Undo {
    /// The original change, as the log has it.
    pub fn description(&self) -> &str {
        &self.description
    }
}
