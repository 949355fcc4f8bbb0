//! Drawing. It reads the state, and changes only scroll positions.

mod dialog;
pub mod frame;
mod page;
mod table;
pub mod text;
pub mod theme;
