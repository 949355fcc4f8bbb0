//! The rows below a header, as they are read into a table's columns.

use super::header::{self, CHAINS, POSTS};
use super::place::Place;
use crate::error::{Problem, Result};
use crate::formats::cells::Reader;
use crate::formats::cells::findings::{MOST_PROBLEMS, Slot};
use crate::formats::cells::raw::Raw;
use crate::formats::cells::units::{self, tidy};
use crate::formats::loaded::{Loaded, Read};
use crate::limits;
use crate::tables::columns::NODES;
use crate::tables::spec::TableSpec;
use crate::tables::table::Table;
use crate::tables::value::{Field, Value};
use crate::words::{count, excerpt, plain, suggestion};

pub struct Body {
    place: Place,
    spec: &'static TableSpec,
    headings: Vec<String>,
    /// The table's columns, and then any that only go into its `km`.
    slots: Vec<Slot>,
    /// The slot of each of the file's columns.
    slot_of: Vec<Option<usize>>,
    reader: Reader,
    cells: Vec<Value>,
    lines: Vec<u32>,
    said: Loaded,
}

impl Body {
    pub fn new(place: Place, spec: &'static TableSpec, line: u32, headings: Vec<String>) -> Result<Self> {
        let mut body = Self {
            reader: Reader::new(place.delimiter == Some(b';')),
            place,
            spec,
            slots: spec.columns.iter().map(Slot::of).collect(),
            slot_of: vec![None; headings.len()],
            headings,
            cells: Vec::new(),
            lines: Vec::new(),
            said: Loaded::default(),
        };
        let mut columns: Vec<_> = body.headings.iter().map(|heading| header::meaning(spec, heading)).zip(0..).collect();
        // A column's own name comes before any other heading for it, and miles before their chains.
        columns.sort_by_key(|(meaning, _)| meaning.map(|own| (!own.is_exact, own.slot.unit == Some(units::CHAINS))));
        for (meaning, at) in columns {
            match meaning {
                Some(meaning) => body.assign(at, meaning, line)?,
                None if body.headings[at].is_empty() => {}
                None => body.ignore(at, line),
            }
        }
        Ok(body)
    }

    fn assign(&mut self, at: usize, meaning: header::Meaning, line: u32) -> Result<()> {
        let heading = excerpt(&self.headings[at]);
        let mut slot = meaning.slot;
        let mut position = self.slots.iter().position(|own| own.name == slot.name);
        if let Some(first) = self.slot_of.iter().position(|own| own.is_some() && *own == position) {
            let first_heading = &self.headings[first];
            let is_of_miles = position.is_some_and(|position| self.slots[position].unit == Some(units::MILES));
            if slot.unit == Some(units::CHAINS) && is_of_miles && self.slots.iter().all(|own| own.name != CHAINS) {
                slot.name = CHAINS;
                position = None;
            } else if meaning.is_exact || !header::meaning(self.spec, first_heading).is_some_and(|own| own.is_exact) {
                let message =
                    format!("the column {} is there twice, as \"{first_heading}\" and \"{heading}\"", slot.name);
                return Err(self.place.problem(line, message).help("remove one").into());
            } else {
                let message = format!("the column \"{heading}\" is ignored, because \"{first_heading}\" is there too");
                self.said.warnings.push(self.place.problem(line, message));
                return Ok(());
            }
        }
        let position = position.unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        });
        self.slots[position] = slot;
        self.slot_of[at] = Some(position);
        if !meaning.is_exact {
            let unit = slot.unit.map(|unit| format!(", from {}", unit.name)).filter(|_| slot.unit != slot.usual_unit());
            let column = if slot.name == CHAINS { "km" } else { slot.name };
            self.note(format!("read the column \"{heading}\" as {column}{}", unit.unwrap_or_default()));
        }
        Ok(())
    }

    fn ignore(&mut self, at: usize, line: u32) {
        let heading = excerpt(&self.headings[at]);
        let help = match header::meaning(self.spec, &format!("{heading} (km)")) {
            Some(_) if !POSTS.iter().any(|post| post.starts_with(&plain(&heading))) => {
                format!("add its unit, as in \"{heading} (km)\"")
            }
            _ => suggestion(&heading, self.spec.column_names()),
        };
        self.warn(self.place.problem(line, format!("the unknown column \"{heading}\" is ignored")).help(help));
    }

    pub fn note(&mut self, note: String) {
        self.said.notes.push(format!("{}: {note}", self.place.file));
    }

    pub fn warn(&mut self, problem: Problem) {
        if self.said.warnings.len() < MOST_PROBLEMS {
            self.said.warnings.push(problem);
        }
    }

    /// Makes room for so many more rows, or refuses them.
    pub fn expect(&mut self, rows: usize, line: u32) -> Result<()> {
        let (most, what) =
            if self.spec.name == NODES.name { (limits::NODES, "nodes") } else { (limits::TABLE_ROWS, "rows") };
        if self.lines.len() + rows > most {
            return Err(self.place.problem(line, format!("a table may have at most {most} {what}")).into());
        }
        self.cells.reserve_exact(rows * self.slots.len());
        Ok(())
    }

    /// Takes the next row. Returns whether more are wanted.
    pub fn row<'a>(&mut self, line: u32, cells: impl Iterator<Item = Raw<'a>> + Clone) -> Result<bool> {
        // Files that were joined end to end repeat their header.
        let repeats = |(cell, heading): (Raw, &String)| matches!(cell, Raw::Text(text) if text == heading);
        if cells.clone().zip(&self.headings).all(repeats) {
            return Ok(true);
        }
        if let Some(Raw::Text(first)) = cells.clone().next()
            && ["total", "sum", "```"].iter().any(|word| first.eq_ignore_ascii_case(word))
        {
            self.warn(self.place.problem(line, format!("\"{first}\" looks like a footer, but is read as a row")));
        }
        let first = self.cells.len();
        self.cells.resize(first + self.slots.len(), Value::Null);
        let mut filled = false;
        for (at, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_blank()) {
            match self.slot_of.get(at) {
                Some(&Some(slot)) => {
                    filled = true;
                    self.cells[first + slot] = self.reader.cell(&self.slots[slot], cell, first + slot);
                }
                None if self.place.delimiter.is_some() => {
                    let message = format!("the row has more cells than the header's {}", self.slot_of.len());
                    let help = "put quotes round a name or decimal that holds the separator";
                    self.said.errors.push(self.place.problem(line, message).help(help));
                    break;
                }
                _ => self.without_column(at, line),
            }
        }
        if filled {
            self.lines.push(line)
        } else {
            self.cells.truncate(first)
        }
        self.expect(0, line)?;
        Ok(self.said.errors.len() + self.reader.errors() < MOST_PROBLEMS)
    }

    fn without_column(&mut self, at: usize, line: u32) {
        self.headings.resize(self.headings.len().max(at + 1), String::new());
        if self.headings[at].is_empty() {
            self.headings[at] = format!("column {}", at + 1);
            self.warn(self.place.problem(line, format!("column {} has values but no heading, and is ignored", at + 1)));
        }
    }

    /// The table, with all that was said of it.
    pub fn finish(mut self) -> (Read, Loaded) {
        let findings = std::mem::take(&mut self.reader).settle(&mut self.cells, &self.slots);
        let width = self.slots.len();
        let placed = |(at, problem): (usize, Problem)| {
            problem.at(self.spec.name, at / width).column(self.slots[at % width].name)
        };
        self.said.errors.extend(findings.errors.into_iter().map(placed));
        self.said.warnings.extend(findings.warnings.into_iter().map(placed));
        self.said.incomplete = self.said.errors.len() >= MOST_PROBLEMS;
        for note in findings.notes {
            self.note(note);
        }
        if width > self.spec.columns.len() {
            self.fold_into_km();
        }
        let table = Table::from_cells(self.spec, self.cells);
        (Read { table, unit: self.place.unit(), file: self.place.file, lines: self.lines }, self.said)
    }

    /// Adds chains to miles, takes lengths from posts, and drops the cells that held them.
    fn fold_into_km(&mut self) {
        let position = |name: &str| self.slots.iter().position(|slot| slot.name == name);
        let [km, chains, from, to] = ["km", CHAINS, POSTS[0], POSTS[1]].map(position);
        let mut kept = Vec::with_capacity(self.lines.len() * self.spec.columns.len());
        let mut from_posts = 0;
        for row in self.cells.chunks_mut(self.slots.len()) {
            let value = |at: Option<usize>| f64::from_value(&row[at?]);
            let given = [value(km), value(chains)].into_iter().flatten().reduce(|miles, chains| tidy(miles + chains));
            let between = value(from).zip(value(to)).map(|(from, to)| tidy((to - from).abs()));
            from_posts += usize::from(given.is_none() && between.is_some());
            let length = given.or(between).to_value();
            if let Some(km) = km {
                row[km] = length.clone();
            }
            kept.extend_from_slice(&row[..self.spec.columns.len()]);
        }
        self.cells = kept;
        if from.is_some() || to.is_some() {
            self.note(format!("took {} from the km posts at both ends", count(from_posts, "length")));
        }
    }
}
