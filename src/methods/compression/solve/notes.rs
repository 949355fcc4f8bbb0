//! What the reader of a compression should be told.

use super::compressed::Compressed;
use super::sections::count_over;
use crate::methods::common::section_use::{LineSection, Use};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::Summary;
use crate::methods::notes::Note;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::words::{count, percent};

const LONGEST_PEAK: Seconds = Seconds::minutes(240);
const DAILY_LIMIT: f64 = 0.6;

/// `misfits` counts the overlaps between one period and the next.
pub fn on_overlaps(compressed: &Compressed, misfits: usize) -> Vec<Note> {
    let mut notes = Vec::new();
    if let Some(first) = compressed.overlaps.first() {
        let overlaps = count(compressed.overlap_count, "overlap");
        notes.push(Note::warning(format!("the input has {overlaps}, which may stay but not grow. The first: {first}")));
    }
    if misfits > 0 {
        notes.push(Note::warning(format!(
            "the timetable does not fit its period: {} between periods. They stay, so the cycle time is too low",
            count(misfits, "overlap")
        )));
    }
    notes
}

pub fn on_timetable(railway: &Railway, options: &CompressionOptions) -> Vec<Note> {
    let mut notes = Vec::from_iter(railway.split_at_midnight().map(Note::warning));
    let period = railway.timetable.period.filter(|&period| period != Seconds::DAY);
    if let Some(period) = period.filter(|_| options.uses_timetable(railway) && options.period.is_none()) {
        let period = period.as_input();
        notes.push(Note::remark(format!("this timetable repeats; add --period {period} for its minimum cycle time")));
    }
    if options.window().1 != options.to {
        notes.push(Note::remark("--to is before --from, so the window passes midnight"));
    }
    notes.push(Note::remark(
        "one rate for a whole network can mislead: see each resource's own use, and each line section alone",
    ));
    notes
}

/// `uses` has the fullest section first.
pub fn on_sections(options: &CompressionOptions, summary: &Summary, uses: &[(LineSection, Use)]) -> Vec<Note> {
    let mut notes = Vec::new();
    let (Some(name), Some(base), Some((_, fullest))) = (&summary.section, summary.section_base_s, uses.first()) else {
        return notes;
    };
    if base > LONGEST_PEAK && options.uic_limit > DAILY_LIMIT {
        let limit = percent(options.uic_limit);
        let sections = count(count_over(uses, summary, DAILY_LIMIT), "section");
        notes.push(Note::remark(format!(
            "the limit of {limit} is for a peak, which --from and --to choose. Over a whole day UIC 406 allows {}, with {sections} above that",
            percent(DAILY_LIMIT)
        )));
    }
    let each = Seconds(fullest.occupation.0 / i64::from(fullest.trains));
    if options.window() != (None, None) && each * 4 > base {
        notes.push(Note::warning(format!(
            "a train holds {name} for about {each} and counts whole, so a window of {base} is too short to judge it"
        )));
    }
    notes
}
