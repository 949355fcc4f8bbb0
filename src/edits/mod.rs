//! Changes to a scenario's tables. Nothing here touches the project file.

pub mod km_posts;
pub mod line;
pub mod loops;
pub mod merge;
pub mod overlay;
pub mod route;
pub mod rows;
pub mod running_times;
pub mod spellings;
pub mod train_length;
pub mod undo;
