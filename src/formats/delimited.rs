//! CSV and its dialects.

use super::cells::raw::Raw;
use super::loaded::Loaded;
use super::options::ImportOptions;
use super::sheet::{Sheet, header};
use super::source::Entry;
use super::text;
use crate::error::Result;
use crate::limits;
use crate::words::list;
use csv::StringRecord;
use encoding_rs::Encoding;
use std::io::Read;
use std::io::{BufRead, BufReader};

/// The text files of one source, with the encoding of each.
pub struct TextFiles<'a>(Vec<(&'a Entry, &'static Encoding)>);

impl<'a> TextFiles<'a> {
    pub fn new(
        entries: impl Iterator<Item = &'a Entry>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut evidence = Vec::new();
        let mut detect = |entry| {
            options
                .encoding()
                .map_or_else(|| text::detect(entry, limits::FILE_BYTES, &mut evidence), |chosen| Ok(Some(chosen)))
        };
        let known: Vec<_> = entries.map(|entry| Ok((entry, detect(entry)?))).collect::<Result<_>>()?;
        let guess = text::guess_code_page(&evidence);
        let guessed: Vec<&str> =
            known.iter().filter(|(_, known)| known.is_none()).map(|(entry, _)| entry.name.as_str()).collect();
        if !guessed.is_empty() {
            let files = list(guessed);
            notes.push(format!("read {files} as {}; if names look wrong, give --encoding", guess.name()));
        }
        Ok(Self(known.into_iter().map(|(entry, known)| (entry, known.unwrap_or(guess))).collect()))
    }

    pub fn iter(&self) -> impl Iterator<Item = TextFile<'a>> {
        self.0.iter().map(|&(entry, encoding)| TextFile { entry, encoding })
    }
}

#[derive(Clone, Copy)]
pub struct TextFile<'a> {
    pub entry: &'a Entry,
    encoding: &'static Encoding,
}

fn reader<R: Read>(delimiter: u8, text: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

impl TextFile<'_> {
    /// A `sep=` line decides. Otherwise it is the delimiter under which some early row scores best as a header.
    pub fn delimiter(&self, score: impl Fn(&StringRecord) -> usize) -> Result<u8> {
        let mut start = Vec::new();
        let mut sample = |bytes: &mut dyn Read| text::lines(bytes, self.encoding).take(1 << 16).read_to_end(&mut start);
        self.entry.stream(|bytes| sample(bytes).map_err(|error| self.entry.unreadable(error)))?;
        let first = start.split(|&byte| byte == b'\n').next().unwrap_or_default().to_ascii_lowercase();
        if let [b's', b'e', b'p', b'=', delimiter, ..] = *first.strip_prefix(b"\"").unwrap_or(&first) {
            return Ok(delimiter);
        }
        let merit = |&delimiter: &u8| {
            let rows: Vec<_> = reader(delimiter, &start[..]).records().take(header::SEARCHED_ROWS).flatten().collect();
            // A matrix has no known headings, but many rows of one width.
            let even_rows = rows.windows(2).filter(|pair| pair[0].len() > 1 && pair[0].len() == pair[1].len()).count();
            let best_header = rows.iter().map(|row| (score(row), row.len() > 1)).max();
            (best_header, even_rows * usize::from(best_header.is_some_and(|(_, has_columns)| has_columns)))
        };
        Ok([b'|', b'\t', b';', b','].into_iter().max_by_key(merit).unwrap_or(b','))
    }

    pub fn lines(&self) -> Result<u64> {
        self.entry.stream(|bytes| {
            let mut text = text::lines(bytes, self.encoding);
            let mut chunk = vec![0; 1 << 16];
            let mut lines = 0;
            loop {
                match text.read(&mut chunk).map_err(|error| self.entry.unreadable(error))? {
                    0 => return Ok(lines),
                    read => lines += chunk[..read].iter().filter(|&&byte| byte == b'\n').count() as u64,
                }
            }
        })
    }

    /// Streams the lines, without their ends, each with its number.
    pub fn each_line(&self, mut visit: impl FnMut(u32, &str) -> Result<()>) -> Result<()> {
        self.entry.stream(|bytes| {
            let mut reader = BufReader::with_capacity(1 << 16, text::lines(bytes, self.encoding));
            let mut line = String::new();
            let mut number = 0;
            while reader.read_line(&mut line).map_err(|error| self.entry.unreadable(error))? > 0 {
                number += 1;
                visit(number, line.trim_end_matches('\n'))?;
                line.clear();
            }
            Ok(())
        })
    }

    /// Streams the records with their line numbers, for as long as `visit` says to go on.
    pub fn records(&self, delimiter: u8, mut visit: impl FnMut(u32, &StringRecord) -> Result<bool>) -> Result<()> {
        let entry = self.entry;
        entry.stream(|bytes| {
            let mut reader = reader(delimiter, text::lines(bytes, self.encoding));
            let mut record = StringRecord::new();
            let mut widths = [0; 3];
            let mut line = 0;
            while reader.read_record(&mut record).map_err(|error| entry.unreadable(error))? {
                let inside = record.as_slice().bytes().filter(|&byte| byte == b'\n').count() as u64;
                // A record that is closed ends at its line feed, before the reader has met the end of the file.
                let ran_out = reader.get_ref().exhausted;
                line = (reader.position().line() - inside - u64::from(!ran_out)) as u32;
                if ran_out {
                    let problem = entry.problem_at(line, "a quotation mark is never closed");
                    return Err(problem.help("close it, or write a mark inside a cell twice").into());
                }
                widths = [widths[1], widths[2], record.len()];
                if !visit(line, &record)? {
                    return Ok(());
                }
            }
            if reader.get_ref().ended_early && widths[2] < widths[1] && (widths[0] == widths[1] || widths[0] == 0) {
                let problem = entry.problem_at(line, "the file ends in the middle of a row");
                return Err(problem.help("it was cut short; if the row is whole, end it with a line break").into());
            }
            Ok(())
        })
    }
}

pub fn read(file: TextFile, loaded: &mut Loaded) -> Result<()> {
    let delimiter = file.delimiter(|row| header::known_columns(row.iter()))?;
    let mut sheet = Sheet::new(file.entry.name.clone(), &file.entry.stem(), Some(delimiter));
    // Counting first lets a table that is too long be refused before it fills the memory.
    if file.entry.size > 2 * limits::TABLE_ROWS as u64 {
        let mut rows = 0;
        file.records(delimiter, |_, record| {
            rows += usize::from(record.iter().any(|cell| !cell.trim().is_empty()));
            Ok(rows <= limits::TABLE_ROWS + header::SEARCHED_ROWS)
        })?;
        sheet.counted_rows = Some(rows);
    }
    file.records(delimiter, |line, record| sheet.row(line, record.iter().map(|cell| Raw::Text(unguarded(cell)))))?;
    sheet.finish(loaded)
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub fn guarded(text: &str) -> String {
    if looks_like_formula(text) { format!("'{text}") } else { text.into() }
}

fn unguarded(cell: &str) -> &str {
    let cell = cell.trim();
    // ="007" is how people keep leading zeros.
    let bare = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"'));
    bare.or(cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest))).unwrap_or(cell)
}
