//! What a view is made of, and its renderers. The workbench, `show`, `compare` and `report` all draw these.

pub mod brief;
pub mod document;
pub mod look;
pub mod map;
pub mod panels;
pub mod plot;
pub mod render;
pub mod table;
pub mod terms;
pub mod train_graph;
