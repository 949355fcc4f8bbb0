//! Making and replacing files, so that neither a failure nor another process can cost anybody a file.

use crate::error::{Error, Result, cause};
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The file that a name stands for. A link may lead to one that does not exist yet.
pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        match path.read_link() {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// A hidden file in the same folder, which vanishes unless it is given a name. It is as private as `like`, if that exists.
pub fn draft_beside(path: &Path, like: &Path) -> io::Result<NamedTempFile> {
    let old = like.metadata().ok();
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let draft = tempfile::Builder::new()
        .prefix(".railcap-")
        .permissions(PermissionsExt::from_mode(mode))
        .tempfile_in(folder_of(path))?;
    if let Some(old) = old {
        // Only root may give a file away, but anybody may keep it in a group of their own.
        let give = |user| std::os::unix::fs::fchown(draft.as_file(), user, Some(old.gid()));
        give(Some(old.uid())).or_else(|_| give(None)).ok();
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}

/// A new name must outlive a power cut too. Not every file system can promise that.
pub fn sync_folder_of(path: &Path) {
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::file(path, format!("cannot be written: {}", cause(error)))
}

/// A file's new content, complete but not yet in its place.
pub struct Replacement {
    named: PathBuf,
    /// None if it went straight to a pipe or a device.
    draft: Option<(NamedTempFile, PathBuf)>,
}

impl Replacement {
    pub fn write(path: &Path, content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<Self> {
        refuse_protected(path)?;
        let fill = |file: &File| {
            let mut writer = BufWriter::with_capacity(1 << 16, file);
            content(&mut writer)?;
            writer.flush()
        };
        let written = || {
            if path.exists() && !path.is_file() {
                return fill(&File::create(path)?).map(|()| None);
            }
            let target = behind_links(path)?;
            let draft = draft_beside(&target, &target)?;
            fill(draft.as_file())?;
            if target.exists() {
                draft.as_file().sync_data()?;
            }
            Ok(Some((draft, target)))
        };
        Ok(Self { named: path.into(), draft: written().map_err(|error| unwritable(path, &error))? })
    }

    pub fn put_in_place(self) -> Result<()> {
        let Some((draft, target)) = self.draft else { return Ok(()) };
        // Writing may have taken long enough for somebody to make a project there.
        refuse_protected(&self.named)?;
        let has_other_names = target.metadata().is_ok_and(|old| old.nlink() > 1);
        let placed = if has_other_names {
            std::fs::copy(draft.path(), &target).map(drop)
        } else {
            draft.persist(&target).map(drop).map_err(io::Error::from)
        };
        placed.map_err(|error| unwritable(&self.named, &error))
    }
}

/// A full disk leaves the old file whole. Links are written through, and the old file's permissions stay.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    Replacement::write(path, |file| file.write_all(bytes))?.put_in_place()
}

fn refuse_protected(path: &Path) -> Result<()> {
    const DATABASE: &[u8; 16] = b"SQLite format 3\0";
    let Some(old) = path.metadata().ok().filter(|old| old.is_file()) else { return Ok(()) };
    let mut start = [0; DATABASE.len()];
    let is_database = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *DATABASE;
    let what = match (is_database, old.permissions().readonly()) {
        (true, _) => "is a project or another database",
        (false, true) => "is write-protected",
        (false, false) => return Ok(()),
    };
    Err(Error::conflict(format!("{} {what}, and is not overwritten", path.display())).help("name another file"))
}

/// Holds off other railcaps that write to this folder, until it is dropped. Some file systems have no locks.
pub fn lock_folder(folder: &Path) -> Option<File> {
    let folder = File::open(folder).ok()?;
    rustix::fs::flock(&folder, rustix::fs::FlockOperation::LockExclusive).ok()?;
    Some(folder)
}
