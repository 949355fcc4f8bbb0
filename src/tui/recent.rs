//! The projects that were opened last.

use crate::home::home;
use std::path::{Path, PathBuf};

const REMEMBERED: usize = 20;

fn list_file() -> Option<PathBuf> {
    home().ok().map(|home| home.join("recent.txt"))
}

pub fn list() -> Vec<PathBuf> {
    let text = list_file().and_then(|file| std::fs::read_to_string(file).ok()).unwrap_or_default();
    text.lines().map(PathBuf::from).filter(|path| path.is_file()).collect()
}

/// The list is a convenience, so a home that cannot be written is no error.
pub fn remember(project: &Path) {
    let Some((project, file)) = project.canonicalize().ok().zip(list_file()) else { return };
    let _turn = file.parent().and_then(crate::files::lock_folder);
    let others = list().into_iter().filter(|other| *other != project);
    let lines: String = [project.clone()]
        .into_iter()
        .chain(others)
        .take(REMEMBERED)
        .map(|path| format!("{}\n", path.display()))
        .collect();
    crate::files::replace(&file, lines.as_bytes()).ok();
}
