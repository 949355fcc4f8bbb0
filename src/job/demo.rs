//! A project made of the bundled examples.

use crate::error::{Error, Result};
use crate::formats::examples;
use crate::store::{Access, Project};
use std::path::{Path, PathBuf};

/// Where railcap keeps the demo and the list of recent projects.
pub fn home() -> Result<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "railcap");
    let folder = folders
        .ok_or_else(|| Error::with_help("there is no home folder", "name a file: `railcap demo FILE`"))?
        .data_dir()
        .to_owned();
    std::fs::create_dir_all(&folder).map_err(|error| Error::file(&folder, error))?;
    Ok(folder)
}

/// Makes the demo, or opens it again with the user's changes. It never adds to another project.
pub fn project(path: &Path) -> Result<Project> {
    const MARK: &str = "made from a bundled example";
    if Project::is_vacant(path) {
        let add = |project: &Project, example: &examples::Example| {
            project.add_scenario(example.scenario, example.note, &examples::tables(example.folder)?, MARK)
        };
        let fill = |project: &Project| examples::ALL.iter().try_for_each(|example| add(project, example));
        if let Some(project) = Project::create(path, fill)? {
            return Ok(project);
        }
    }
    let project = Project::open(path, Access::Write)?;
    match project.edits()?.first().is_some_and(|edit| edit.description == MARK) {
        true => Ok(project),
        false => Err(Error::with_help(
            format!("{} is a project of your own", path.display()),
            "name a new file for the demo",
        )),
    }
}
