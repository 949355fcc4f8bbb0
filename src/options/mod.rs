//! Options are plain structs, each declared once with `options!`. The command line's flags, the workbench's
//! forms and the stored form all follow from that declaration.

pub mod declare;
pub mod stored;
pub mod syntax;
