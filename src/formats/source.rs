//! The files of a folder, of a zip, or one file alone, each of which can be streamed more than once.

use crate::error::{Error, Problem, Result};
use crate::limits;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

const MOST_FILES: usize = 10_000;

enum Place {
    File(PathBuf),
    InZip(PathBuf, usize),
    Memory(Vec<u8>),
}

pub struct Entry {
    /// The path inside the source.
    pub name: String,
    pub size: u64,
    place: Place,
}

pub struct Source {
    pub entries: Vec<Entry>,
}

pub fn too_big(name: &str, what: &str, size: u64, limit: u64) -> Result<()> {
    if size <= limit {
        return Ok(());
    }
    let message = format!("{what} is {} MB; the limit is {} MB", size >> 20, limit >> 20);
    Err(Problem::new(message).origin(name).help("cut it down to the part that you study").into())
}

/// Refuses an archive that claims to unpack to more than the limit. Reading holds it to its claim.
pub fn open_zip<R: Read + Seek>(name: &str, reader: R, limit: u64) -> Result<ZipArchive<R>> {
    let damaged = |error| {
        Problem::new(format!("the zip is damaged or cut short: {error}")).origin(name).help("get the file again")
    };
    let mut archive = ZipArchive::new(reader).map_err(damaged)?;
    let mut unpacked = 0u64;
    for at in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(at).map_err(damaged)?.size());
    }
    too_big(name, "its unpacked size", unpacked, limit)?;
    Ok(archive)
}

/// What operating systems and office programs leave beside real files.
fn is_litter(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with("~$") || part == "__MACOSX" || (part.starts_with('.') && part != "."))
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |error: io::Error| Error::file(path, format!("cannot be read: {}", crate::error::cause(&error)));
        let mut entries = if path.metadata().map_err(failed)?.is_dir() {
            folder_entries(path, "", 2).map_err(failed)?
        } else {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let entry = Entry::file(name, path).map_err(failed)?;
            let is_zip =
                entry.extension() == "zip" || (!entry.is_workbook() && entry.start()?.starts_with(b"PK\x03\x04"));
            if is_zip {
                too_big(&entry.name, "the file", entry.size, limits::FILE_BYTES)?;
                zip_entries(&entry.name, path)?
            } else {
                vec![entry]
            }
        };
        if entries.len() > MOST_FILES {
            return Err(Error::file(path, format!("it holds {} files; the limit is {MOST_FILES}", entries.len())));
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Self { entries })
    }
}

/// A folder's files. One that holds only folders is looked into.
fn folder_entries(folder: &Path, prefix: &str, depth: usize) -> io::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut folders = Vec::new();
    for item in folder.read_dir()? {
        let path = item?.path();
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().to_string_lossy());
        match (is_litter(&name), path.is_file()) {
            (false, true) => entries.push(Entry::file(name, &path)?),
            (false, false) if path.is_dir() => folders.push((path, name)),
            _ => {}
        }
    }
    if let ([(path, name)], 1..) = (&folders[..], depth)
        && !entries.iter().any(|entry| {
            matches!(entry.extension().as_str(), "csv" | "tsv" | "xlsx" | "ods") || entry.stem() == "stops"
        })
    {
        entries.extend(folder_entries(path, &format!("{name}/"), depth - 1)?);
    }
    Ok(entries)
}

fn zip_entries(name: &str, path: &Path) -> Result<Vec<Entry>> {
    let file = File::open(path).map_err(|error| Error::file(path, error))?;
    let mut archive = open_zip(name, BufReader::new(file), limits::UNPACKED_BYTES)?;
    let files = archive.len();
    let entry = |at: usize| {
        let file = archive.by_index_raw(at).ok()?;
        let name = String::from_utf8_lossy(file.name_raw()).replace('\\', "/");
        (file.is_file() && !is_litter(&name)).then(|| Entry {
            name,
            size: file.size(),
            place: Place::InZip(path.into(), at),
        })
    };
    Ok((0..files).filter_map(entry).collect())
}

impl Entry {
    fn file(name: String, path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        Ok(Self { name, size: metadata.len(), place: Place::File(path.into()) })
    }

    pub fn in_memory(name: String, bytes: Vec<u8>) -> Self {
        Self { name, size: bytes.len() as u64, place: Place::Memory(bytes) }
    }

    pub fn extension(&self) -> String {
        Path::new(&self.name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self.extension().as_str(), "xlsx" | "xlsm" | "xls" | "ods")
    }

    /// None inside a zip.
    pub fn path(&self) -> Option<&Path> {
        if let Place::File(path) = &self.place { Some(path) } else { None }
    }

    /// Enough of its first bytes to tell what it is.
    pub fn start(&self) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        let read = |reader: &mut dyn Read| {
            reader.take(1 << 16).read_to_end(&mut start).map_err(|error| self.unreadable(error))
        };
        self.stream_up_to(u64::MAX, read)?;
        Ok(start)
    }

    pub fn stem(&self) -> String {
        Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).origin(&self.name)
    }

    pub fn problem_at(&self, line: impl std::fmt::Display, message: impl Into<String>) -> Problem {
        Problem::new(message).origin(format!("{}, line {line}", self.name))
    }

    pub fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        self.problem(format!("cannot be read: {cause}")).into()
    }

    pub fn stream<T>(&self, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        self.stream_up_to(limits::FILE_BYTES, read)
    }

    pub fn stream_up_to<T>(&self, limit: u64, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        too_big(&self.name, "the file", self.size, limit)?;
        let open = |path: &Path| File::open(path).map_err(|error| self.unreadable(crate::error::cause(&error)));
        match &self.place {
            Place::Memory(bytes) => read(&mut &bytes[..]),
            Place::File(path) => read(&mut open(path)?),
            Place::InZip(path, at) => {
                let mut archive =
                    ZipArchive::new(BufReader::new(open(path)?)).map_err(|error| self.unreadable(error))?;
                let file = archive.by_index(*at).map_err(|error| self.unreadable(error))?;
                // One byte more than its claim lets the reader reach the checksum, and no further.
                let mut file = file.take(self.size + 1);
                let value = read(&mut file)?;
                if file.limit() == 0 { Err(self.unreadable("it is longer than the zip says")) } else { Ok(value) }
            }
        }
    }

    /// The whole of a file that has to be parsed in memory.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        too_big(&self.name, "the file", self.size, limits::DOCUMENT_BYTES)?;
        let mut bytes = Vec::new();
        self.stream(|reader| reader.read_to_end(&mut bytes).map_err(|error| self.unreadable(error)))?;
        Ok(bytes)
    }
}
