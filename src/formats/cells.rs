//! Cells as people type them and as spreadsheets rewrite them.

use super::clock::{self, Moment};
use super::header::plain;
use crate::error::Problem;
use crate::model::ids::Interner;
use crate::model::limits;
use crate::model::spec::Kind;
use crate::model::tables::Value;
use crate::model::time::Seconds;
use crate::words::{excerpt, list};

#[derive(Clone, Copy, Debug)]
pub enum Raw<'a> {
    Text(&'a str),
    Number(f64),
    /// A time-typed cell, in days from the spreadsheet's day zero.
    Days(f64),
    /// A cell whose formula failed.
    Broken,
}

impl Raw<'_> {
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty())
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.to_string(),
            Self::Number(number) | Self::Days(number) => number.to_string(),
            Self::Broken => "#ERROR".into(),
        }
    }
}

/// Reads one value that a user typed, with no table round it.
pub fn typed(kind: Kind, text: &str) -> Result<Value, Problem> {
    let (mut reader, text) = (Reader::new(false), text.trim());
    let mut cells = [if text.is_empty() { Value::Null } else { reader.cell(kind, Raw::Text(text), 0)? }];
    match reader.settle(&mut cells, |_| kind).pop() {
        Some((_, problem)) => Err(problem),
        None => Ok(std::mem::take(&mut cells[0])),
    }
}

/// Reads the cells of one table. Some can only be settled once the whole table has been seen.
pub struct Reader {
    names: Interner,
    semicolons: bool,
    decimal_comma: bool,
    decimal_point: bool,
    /// Numbers such as 1,234, whose mark may part decimals or thousands.
    doubtful: Vec<(usize, String)>,
    /// Clock cells that came with a calendar date, by day number.
    dated: Vec<(usize, i64)>,
}

impl Reader {
    pub fn new(semicolons: bool) -> Self {
        let names = Interner::default();
        Self { names, semicolons, decimal_comma: false, decimal_point: false, doubtful: Vec::new(), dated: Vec::new() }
    }

    /// `at` is the cell's place among the table's cells.
    pub fn cell(&mut self, kind: Kind, raw: Raw, at: usize) -> Result<Value, Problem> {
        match (kind, raw) {
            (_, Raw::Broken) => Err(Problem::new("the cell holds a formula's error").help("mend the formula")),
            (Kind::Text, Raw::Text(text)) => self.text(text),
            (Kind::Text, Raw::Number(number)) => self.text(&number.to_string()),
            (Kind::Clock, _) => {
                let Moment { day, time } = clock::read(raw)?;
                self.dated.extend(day.map(|day| (at, day)));
                Ok(Value::Int(time.0))
            }
            (Kind::Duration, Raw::Days(_)) => clock::duration(raw).map(|time| Value::Int(time.0)),
            (_, Raw::Days(_)) => Err(Problem::new("the spreadsheet has turned this cell into a date or time")
                .help("format the column as text, and type the value again")),
            (Kind::Flag, _) => flag(&raw.text()),
            (Kind::Keyword(words), _) => {
                let typed = raw.text();
                let word = words.iter().find(|word| **word == plain(&typed));
                let unknown = || {
                    Problem::new(format!("\"{}\" is not known here", excerpt(&typed)))
                        .help(format!("the choices are {}", list(words)))
                };
                word.map(|word| Value::Text(self.names.get(word))).ok_or_else(unknown)
            }
            (_, Raw::Number(number)) => quantity(kind, &number.to_string()),
            (_, Raw::Text(text)) => match self.with_decimal_point(text) {
                Some(text) => quantity(kind, &text),
                None => {
                    self.doubtful.push((at, text.into()));
                    Ok(Value::Null)
                }
            },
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
        let text = crate::words::normalised(text);
        Ok(if text.is_empty() { Value::Null } else { Value::Text(self.names.get(&text)) })
    }

    /// The number with a decimal point and no marks between thousands, or none if that is in doubt.
    fn with_decimal_point(&mut self, text: &str) -> Option<String> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(text.into());
        }
        let text = text.replace('−', "-");
        let (whole, decimals) = text.rfind(['.', ',']).map_or((&*text, ""), |at| text.split_at(at));
        let grouped = |digits: &str, marks: &[char]| {
            let groups: Vec<&str> = digits.trim_start_matches(['-', '+']).split(marks).collect();
            let is_group = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
            groups.len() > 1
                && groups.iter().all(is_group)
                && (1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3)
        };
        let digits_only = |text: &str| text.replace(|c: char| !c.is_ascii_digit() && c != '-', "");
        const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
        match decimals.chars().next() {
            None => Some(if grouped(whole, &SPACES) { digits_only(whole) } else { text.clone() }),
            Some(mark) if grouped(&text, &[mark]) => whole.contains(mark).then(|| digits_only(&text)),
            Some(mark) => {
                *(if mark == ',' { &mut self.decimal_comma } else { &mut self.decimal_point }) = true;
                let thousands = grouped(whole, &SPACES) || grouped(whole, &[if mark == ',' { '.' } else { ',' }]);
                Some(format!("{}.{}", if thousands { digits_only(whole) } else { whole.into() }, &decimals[1..]))
            }
        }
    }

    /// Fills the doubtful numbers from what the rest of the table shows, and counts dates from the first one.
    pub fn settle(&mut self, cells: &mut [Value], kind_of: impl Fn(usize) -> Kind) -> Vec<(usize, Problem)> {
        let mut problems = Vec::new();
        for (at, text) in std::mem::take(&mut self.doubtful) {
            let is_decimal = match text.contains(',') {
                true => (self.decimal_comma || self.semicolons) && !self.decimal_point,
                false => self.decimal_point || !self.decimal_comma,
            };
            let (decimal, whole) = (text.replace(',', "."), text.replace([',', '.'], ""));
            let doubt = || {
                Problem::new(format!("\"{text}\" is ambiguous: its mark may part decimals or thousands"))
                    .help(format!("write {decimal}0 or {whole}"))
            };
            match if is_decimal { quantity(kind_of(at), &decimal) } else { Err(doubt()) } {
                Ok(value) => cells[at] = value,
                Err(problem) => problems.push((at, problem)),
            }
        }
        let first = self.dated.iter().map(|&(_, day)| day).min().unwrap_or(0);
        for &(at, day) in &self.dated {
            match &mut cells[at] {
                Value::Int(time) if day - first <= 7 => *time += (day - first) * Seconds::DAY.0,
                _ => problems.push((
                    at,
                    Problem::new("the date is over a week after the table's first")
                        .help("write HH:MM, with hours past 24"),
                )),
            }
        }
        problems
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

/// Reads a number or a duration that has a decimal point.
fn quantity(kind: Kind, text: &str) -> Result<Value, Problem> {
    let number = |text: &str| {
        let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| {
            Problem::new(format!("\"{}\" is not a number", excerpt(text)))
                .help("write digits alone, or leave the cell blank")
        })
    };
    let within = |value: f64, low: f64, high: f64| match (low..=high).contains(&value) {
        true => Ok(value + 0.0),
        false => Err(Problem::new(format!("{} is out of range", excerpt(text)))
            .help(format!("give a number from {low} to {high}"))),
    };
    match kind {
        Kind::Whole(low, high) => match within(number(text)?, low as f64, high as f64)? {
            value if value.fract() == 0.0 => Ok(Value::Int(value as i64)),
            _ => Err(Problem::new(format!("{} is not a whole number", excerpt(text))).help("round it")),
        },
        Kind::Number(low, high) => within(number(text)?, low, high).map(Value::Real),
        Kind::Fraction => {
            // Shifting the exponent gives the very number that the plain decimal would.
            let value = text
                .strip_suffix('%')
                .map_or_else(|| number(text), |percent| number(&format!("{}e-2", percent.trim())))?;
            within(value, 0.0, 1.0)
                .map(Value::Real)
                .map_err(|problem| problem.help("give a fraction of 1, or a percentage such as 80%"))
        }
        Kind::Frequency => {
            let value = text
                .split_once('/')
                .map_or_else(|| number(text), |(top, bottom)| Ok(number(top)? / number(bottom)?))?;
            let (value, hours) = (within(value, 0.0, 3600.0)?, value.recip().round());
            match value.fract() == 0.0 {
                true => Ok(Value::Real(value)),
                false if (2.0..=f64::from(limits::HOURS)).contains(&hours) && (value * hours - 1.0).abs() < 0.025 => {
                    Ok(Value::Real(hours.recip()))
                }
                false => Err(Problem::new(format!("{} trains an hour cannot be timetabled", excerpt(text)))
                    .help("give a whole number, or 1/k for one train in k hours")),
            }
        }
        _ => clock::duration(Raw::Text(text)).map(|time| Value::Int(time.0)),
    }
}
