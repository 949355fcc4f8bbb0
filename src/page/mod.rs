//! What a view is made of, and its renderers. The workbench, `show`, `compare` and `report` all draw these.

pub mod document;
pub mod map;
pub mod panels;
pub mod plot;
pub mod render;
pub mod table;
pub mod train_graph;
