//! Asking where to write a report.

use super::form::Field;
use super::workbench::Workbench;
use crate::{Project, Result};
use std::path::PathBuf;

pub fn open_form(
    bench: &mut Workbench,
    name: String,
    write: impl Fn(&Project, PathBuf) -> Result<()> + Clone + Send + 'static,
) {
    bench.form(
        "Write a report",
        vec![Field::text("file", &name, "An .html page, or one .svg picture")],
        move |form, bench| {
            let out = form.path()?;
            let done = format!("Wrote {}", form.first());
            let write = write.clone();
            bench.ask(move |project| write(project, out), |bench, ()| bench.status = done);
            Ok(())
        },
    );
}
