//! Points and commas in numbers. One table has one decimal mark, and some of its numbers show which.

const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

#[derive(Default)]
pub struct Marks {
    /// The file parts its cells by semicolons, as is usual where commas are decimal.
    pub semicolons: bool,
    decimal_comma: bool,
    decimal_point: bool,
}

/// A number, and the unit or sign that follows it.
pub fn split_unit(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(|letter: char| letter.is_ascii_digit()).map_or(text.len(), |last| last + 1))
}

/// Whether marks part some digits into thousands.
fn is_grouped(digits: &str, marks: &[char]) -> bool {
    let groups: Vec<&str> = digits.trim_start_matches(['-', '+']).split(marks).collect();
    groups.len() > 1
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
}

fn digits_only(text: &str) -> String {
    text.replace(|letter: char| !letter.is_ascii_digit() && letter != '-', "")
}

impl Marks {
    /// The text with a decimal point and no marks between thousands, or none if that is in doubt.
    pub fn with_decimal_point(&mut self, text: &str) -> Option<String> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(text.into());
        }
        let text = text.replace('−', "-");
        let (number, unit) = split_unit(&text);
        let (whole, decimals) = number.rfind(['.', ',']).map_or((number, ""), |at| number.split_at(at));
        let plain = match decimals.chars().next() {
            None if is_grouped(whole, &SPACES) => digits_only(whole),
            None => number.into(),
            Some(mark) if is_grouped(number, &[mark]) => whole.contains(mark).then(|| digits_only(number))?,
            Some(mark) => {
                self.saw_decimal(mark);
                let other_mark = if mark == ',' { '.' } else { ',' };
                let has_thousands = is_grouped(whole, &SPACES) || is_grouped(whole, &[other_mark]);
                format!("{}.{}", if has_thousands { digits_only(whole) } else { whole.into() }, &decimals[1..])
            }
        };
        Some(plain + unit)
    }

    pub fn saw_decimal(&mut self, mark: char) {
        self.decimal_comma |= mark == ',';
        self.decimal_point |= mark == '.';
    }

    /// Whether the rest of the table shows that this mark parts decimals.
    pub fn is_decimal(&self, mark: char) -> bool {
        match mark {
            ',' => (self.decimal_comma || self.semicolons) && !self.decimal_point,
            _ => self.decimal_point || !(self.decimal_comma || self.semicolons),
        }
    }
}

/// The mark of a number in doubt, and the number read with decimals and with thousands.
pub fn both_readings(text: &str) -> (char, String, String) {
    let text = text.replace('−', "-");
    let (number, unit) = split_unit(&text);
    let mark = if number.contains(',') { ',' } else { '.' };
    (mark, number.replace(',', ".") + unit, digits_only(number) + unit)
}
