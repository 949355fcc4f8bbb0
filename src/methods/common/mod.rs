//! What several methods use. This is no method itself.

pub mod assumptions;
pub mod check;
pub mod doubts;
pub mod fact_to_check;
pub mod facts;
pub mod passage;
pub mod section_use;
pub mod solver_choice;
