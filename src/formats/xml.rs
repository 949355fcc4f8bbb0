//! XML, streamed element by element. No entity is expanded, and nothing outside the file is read.

use super::options::ImportOptions;
use super::source::Entry;
use super::text;
use crate::error::{Problem, Result};
use crate::words::{excerpt, printable};
use encoding_rs::{Encoding, UTF_8};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};
use std::str::FromStr;

const MOST_DEPTH: usize = 200;
const MOST_TAG_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct XmlFile<'a> {
    pub entry: &'a Entry,
    encoding: &'static Encoding,
    /// In bytes.
    limit: u64,
}

pub struct Element<'a> {
    entry: &'a Entry,
    start: &'a BytesStart<'a>,
    /// The names of the elements round it, from the outside in, and then its own.
    path: &'a [String],
    pub line: u64,
}

/// The name of the outermost element, if this is the start of an XML file.
pub fn root_of(start: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(Some(start.trim_start()).filter(|text| text.starts_with('<'))?);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => return Some(element.local_name().as_ref().into()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let declaration = start.split_once("?>")?.0;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

impl<'a> XmlFile<'a> {
    /// Editors change a file's encoding and not its declaration, so that counts only where the bytes leave it open.
    pub fn open(entry: &'a Entry, limit: u64, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Self> {
        let mut evidence = Vec::new();
        let evident =
            options.encoding().map_or_else(|| text::detect(entry, limit, &mut evidence), |own| Ok(Some(own)))?;
        let encoding = evident.or(declared_encoding(&entry.start()?)).unwrap_or_else(|| {
            let guess = text::guess_code_page(&evidence);
            notes.push(format!("read {} as {}; if names look wrong, give --encoding", entry.name, guess.name()));
            guess
        });
        Ok(Self { entry, encoding, limit })
    }

    /// Calls `visit` at the start of each element.
    pub fn elements(&self, mut visit: impl FnMut(&Element) -> Result<()>) -> Result<()> {
        self.entry.stream_up_to(self.limit, |bytes| {
            let inner = BufReader::with_capacity(1 << 16, text::decoded(bytes, self.encoding));
            let mut reader = quick_xml::Reader::from_reader(Counted { inner, line: 1, in_tag: 0 });
            reader.config_mut().expand_empty_elements = true;
            let mut buffer = Vec::new();
            let mut path = Vec::<String>::new();
            loop {
                buffer.clear();
                reader.get_mut().in_tag = 0;
                let line = reader.get_ref().line;
                let event =
                    reader.read_event_into(&mut buffer).map_err(|error| self.damaged(line, &error.to_string()))?;
                match event {
                    Event::Start(_) if path.len() == MOST_DEPTH => {
                        return Err(self.damaged(line, &format!("elements lie over {MOST_DEPTH} deep")).into());
                    }
                    Event::Start(start) => {
                        path.push(start.local_name().as_ref().into());
                        visit(&Element { entry: self.entry, start: &start, path: &path, line })?;
                    }
                    Event::End(_) => _ = path.pop(),
                    Event::DocType(text) if text.contains("<!ENTITY") => {
                        let problem =
                            self.entry.problem_at(line, "it declares XML entities, which railcap does not expand");
                        return Err(problem.help("write their text in their place, and remove the DOCTYPE").into());
                    }
                    Event::Eof => {
                        let open = path.last().map(|name| self.damaged(line, &format!("<{name}> is never closed")));
                        return open.map_or(Ok(()), |problem| Err(problem.into()));
                    }
                    _ => {}
                }
            }
        })
    }

    fn damaged(&self, line: u64, cause: &str) -> Problem {
        let cause = printable(&crate::words::excerpt_of(cause, 200));
        self.entry.problem_at(line, format!("the XML is damaged or cut short: {cause}")).help("get the file again")
    }
}

impl Element<'_> {
    /// Its parent's name, which is empty for the outermost, and its own.
    pub fn place(&self) -> (&str, &str) {
        let mut names = self.path.iter().rev().map(String::as_str);
        let own = names.next().unwrap_or_default();
        (names.next().unwrap_or_default(), own)
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.entry.problem_at(self.line, message)
    }

    /// None for an attribute that is missing or blank.
    pub fn text(&self, name: &str) -> Result<Option<Cow<'_, str>>> {
        let damaged =
            |cause: String| self.problem(format!("<{}> is damaged: {}", self.place().1, printable(&excerpt(&cause))));
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| damaged(error.to_string()))?;
            if attribute.key.local_name().as_ref() == name {
                let value =
                    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| damaged(error.to_string()))?;
                return Ok(Some(value).filter(|value| !value.trim().is_empty()));
            }
        }
        Ok(None)
    }

    /// The first of these attributes that it has.
    pub fn first_of(&self, names: &[&str]) -> Result<Option<String>> {
        let found = names.iter().find_map(|name| self.text(name).transpose()).transpose()?;
        Ok(found.map(|text| text.trim().into()))
    }

    pub fn need(&self, name: &str) -> Result<String> {
        self.first_of(&[name])?.ok_or_else(|| self.lacks(name).into())
    }

    pub fn lacks(&self, name: &str) -> Problem {
        self.problem(format!("<{}> has no {name}", self.place().1))
    }

    pub fn is(&self, name: &str, value: &str) -> Result<bool> {
        Ok(self.text(name)?.is_some_and(|own| own.trim() == value))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.is(name, "true")? || self.is(name, "1")?)
    }

    /// `what` says what it should be, such as "a date".
    pub fn read<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        let wrong = || self.problem(format!("{name}=\"{}\" is not {what}", printable(&excerpt(&text)))).into();
        parse(text.trim()).map(Some).ok_or_else(wrong)
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.read(name, "a number", |text| text.parse().ok())
    }
}

/// Counts the lines that have been read, and refuses a tag that would fill the memory.
struct Counted<R> {
    inner: BufReader<R>,
    line: u64,
    in_tag: usize,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}

impl<R: Read> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.in_tag > MOST_TAG_BYTES {
            return Err(io::Error::other(format!("a tag or a text is over {} MB long", MOST_TAG_BYTES >> 20)));
        }
        self.inner.fill_buf()
    }

    fn consume(&mut self, bytes: usize) {
        self.line += self.inner.buffer().iter().take(bytes).filter(|&&byte| byte == b'\n').count() as u64;
        self.in_tag += bytes;
        self.inner.consume(bytes);
    }
}
