//! Cells as people type them and as spreadsheets rewrite them.

pub mod clock;
mod clocks;
pub mod findings;
mod marks;
mod quantity;
pub mod raw;
pub mod units;

use self::clocks::Clocks;
use self::findings::{Findings, MOST_PROBLEMS, Slot};
use self::marks::Marks;
use self::raw::Raw;
use crate::error::Problem;
use crate::ids::Interner;
use crate::limits;
use crate::tables::spec::ColumnSpec;
use crate::tables::value::{Kind, Value};
use crate::words::{excerpt, list, normalised, plain};

/// Reads one value that a user typed, with no table round it.
pub fn typed(column: &ColumnSpec, text: &str) -> Result<Value, Problem> {
    let slot = Slot::of(column);
    let mut reader = Reader::new(false);
    let mut cells = [if text.trim().is_empty() { Value::Null } else { reader.cell(&slot, Raw::Text(text.trim()), 0) }];
    match reader.settle(&mut cells, &[slot]).errors.pop() {
        Some((_, problem)) => Err(problem),
        None => Ok(std::mem::take(&mut cells[0])),
    }
}

/// Reads the cells of one table. Some can only be settled once the whole table has been seen.
#[derive(Default)]
pub struct Reader {
    names: Interner,
    marks: Marks,
    /// Numbers such as 1,234, whose mark may part decimals or thousands.
    doubtful: Vec<(usize, String)>,
    clocks: Clocks,
    findings: Findings,
}

impl Reader {
    pub fn new(semicolons: bool) -> Self {
        let mut reader = Self::default();
        reader.marks.semicolons = semicolons;
        reader
    }

    pub fn errors(&self) -> usize {
        self.findings.errors.len()
    }

    /// `at` is the cell's place among the table's cells. It is blank if it has an error, or is not yet settled.
    pub fn cell(&mut self, slot: &Slot, raw: Raw, at: usize) -> Value {
        self.value(slot, raw, at).unwrap_or_else(|problem| {
            self.findings.error(at, || problem);
            Value::Null
        })
    }

    fn value(&mut self, slot: &Slot, raw: Raw, at: usize) -> Result<Value, Problem> {
        match (slot.kind, raw) {
            (_, Raw::Broken) => Err(Problem::new("the cell holds a formula's error").help("mend the formula")),
            (_, Raw::Uncalculated) => Err(Problem::new("the cell holds a formula that was saved without its result")
                .help("open the workbook in a spreadsheet, let it recalculate, and save it")),
            (Kind::Text, Raw::Text(text)) => self.text(text),
            (Kind::Text, Raw::Number(number)) => self.text(&number.to_string()),
            (Kind::Clock, _) => Ok(self.clocks.add(at, clock::read(raw)?)),
            (Kind::Duration, Raw::Days(days)) => {
                let (time, doubt) = quantity::time_cell(slot, days)?;
                let warnings = &mut self.findings.warnings;
                warnings.extend(doubt.filter(|_| warnings.len() < MOST_PROBLEMS).map(|doubt| (at, doubt)));
                Ok(Value::Int(time.0))
            }
            (_, Raw::Days(_)) => Err(Problem::new("the spreadsheet has turned this cell into a date or time")
                .help("format the column as text, and type the value again")),
            (Kind::Flag, _) => flag(&raw.text()),
            (Kind::Keyword(words), _) => self.keyword(words, &raw.text()),
            (_, Raw::Number(number)) => quantity::read(slot, &number.to_string()),
            (_, Raw::Text(text)) => match self.marks.with_decimal_point(text) {
                Some(text) => quantity::read(slot, &text),
                None => {
                    self.doubtful.push((at, text.into()));
                    Ok(Value::Null)
                }
            },
        }
    }

    fn keyword(&mut self, words: &[&str], typed: &str) -> Result<Value, Problem> {
        match words.iter().find(|word| **word == plain(typed)) {
            Some(word) => Ok(Value::Text(self.names.get(word))),
            None => Err(Problem::new(format!("\"{}\" is not known here", excerpt(typed)))
                .help(format!("the choices are {}", list(words)))),
        }
    }

    fn text(&mut self, text: &str) -> Result<Value, Problem> {
        if text.len() > limits::NAME_CHARS && text.chars().count() > limits::NAME_CHARS {
            return Err(Problem::new(format!("the text is over {} characters long", limits::NAME_CHARS)));
        }
        if text.contains('\u{fffd}') {
            let message = format!("\"{}\" holds a character that could not be decoded", excerpt(text));
            return Err(Problem::new(message).help("give the file's --encoding, or type the name again"));
        }
        let text = normalised(text);
        Ok(if text.is_empty() { Value::Null } else { Value::Text(self.names.get(&text)) })
    }

    /// Fills the cells that needed the rest of the table. Each row has a cell for each slot.
    pub fn settle(mut self, cells: &mut [Value], slots: &[Slot]) -> Findings {
        let slot = |at: usize| &slots[at % slots.len()];
        // No latitude is 52419, so 52.419 has decimals.
        for (at, text) in &self.doubtful {
            let (mark, _, thousands) = marks::both_readings(text);
            if quantity::read(slot(*at), &thousands).is_err() {
                self.marks.saw_decimal(mark);
            }
        }
        for (at, text) in &self.doubtful {
            let (mark, decimal, thousands) = marks::both_readings(text);
            let doubt = || {
                let (number, unit) = marks::split_unit(&decimal);
                Problem::new(format!("\"{text}\" is ambiguous: its mark may part decimals or thousands"))
                    .help(format!("write {number}0{unit} or {thousands}"))
            };
            match if self.marks.is_decimal(mark) { quantity::read(slot(*at), &decimal) } else { Err(doubt()) } {
                Ok(value) => cells[*at] = value,
                Err(problem) => self.findings.error(*at, || problem),
            }
        }
        self.clocks.settle(cells, &mut self.findings);
        self.findings
    }
}

fn flag(text: &str) -> Result<Value, Problem> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" | "1.0" | "x" | "ja" | "wahr" | "vrai" | "prawda" | "verdadero" => Ok(Value::Int(1)),
        "no" | "n" | "false" | "0" | "0.0" | "nein" | "falsch" | "faux" | "fałsz" | "falso" => Ok(Value::Int(0)),
        _ => Err(Problem::new(format!("\"{}\" is neither yes nor no", excerpt(text)))
            .help("write yes, no, true, false, 1, 0 or x")),
    }
}
