//! The screens. Each owns its state and its keys, and leaves the work to the library.

pub mod editor;
pub mod method;
pub mod network;
pub mod overlay;
pub mod run_keys;
pub mod runs;
pub mod scenarios;
pub mod screen;
