//! The user's own folder for railcap.

use crate::error::{Error, Result};
use std::path::PathBuf;

/// Where railcap keeps the demo and the list of recent projects.
pub fn home() -> Result<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "railcap");
    let folder = folders
        .ok_or_else(|| Error::system("there is no home folder").help("name a file: `railcap demo FILE`"))?
        .data_dir()
        .to_owned();
    std::fs::create_dir_all(&folder).map_err(|error| Error::file(&folder, error))?;
    Ok(folder)
}

pub fn demo_file() -> Result<PathBuf> {
    Ok(home()?.join("demo.railcap"))
}
