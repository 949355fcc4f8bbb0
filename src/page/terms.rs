//! The field's terms, for a reader who has never seen railcap.

/// Each term as it is written in lower case, with what it means.
const TERMS: &[(&str, &str)] = &[
    ("proven", "no timetable that keeps the rules does better, given the input"),
    ("loop", "a second track at a station, where trains can cross or overtake"),
    ("stretch", "single track between two places where trains can cross"),
    ("headway", "the least time between two trains that follow one another"),
    ("dwell", "the time for which a train stands at a station"),
    ("bound", "a number that no answer can pass, though it may not be reachable"),
    ("horizon", "the length of time that was studied"),
    ("iteration", "one round in which each route is offered one more train"),
    ("train graph", "time runs to the right and the railway downwards, so each train is a slanting line"),
    ("occupation", "the time that the trains need when each follows the one before as closely as it may"),
    ("uic 406", "the international railways' guideline on how full a line may be and still run on time"),
    ("strele", "the German formula for the delays that trains pass on to one another"),
    ("quality factor", "those delays against what is acceptable; up to 1.2 is usual"),
    ("resource", "a piece of track that takes one train at a time"),
    ("critical path", "the chain of trains, each held up by the one before, that sets the occupation"),
    ("stairway", "the times for which one train blocks each piece of track on its way"),
    ("order loop", "trains that overtake or cross one another, so that none of them comes first everywhere"),
    ("minimum cycle", "the shortest time after which the timetable could repeat"),
    ("critical circuit", "the closed chain of trains and rules that sets how fast the timetable can repeat"),
    ("corridor", "the trains of one direction between two places"),
    ("platoon", "trains of one type that leave one right after the other"),
    ("shadow price", "the trains that one more free minute there would gain"),
    ("direct", "the most trains that fit with the delays that they cause each other, solved in one piece"),
    ("residual", "how far the estimate is from agreeing with the delays that it implies"),
    ("deadlock", "trains wait for one another in a circle, so that none can move"),
    ("weighted minutes", "each train's waiting, times how much its route matters"),
    ("variant", "one way of building"),
    ("input hash", "a fingerprint of the input tables"),
];

/// Remembers which terms a document has explained.
#[derive(Default)]
pub struct Terms {
    explained: Vec<&'static str>,
}

impl Terms {
    /// Those that appear in a text for the first time.
    pub fn new_in(&mut self, text: &str) -> Vec<(&'static str, &'static str)> {
        let text = text.to_lowercase();
        let is_word = |term: &str| {
            text.match_indices(term).any(|(at, _)| {
                let after = &text[at + term.len()..];
                !text[..at].ends_with(char::is_alphabetic)
                    && !after.strip_prefix('s').unwrap_or(after).starts_with(char::is_alphabetic)
            })
        };
        let new: Vec<_> =
            TERMS.iter().copied().filter(|(term, _)| !self.explained.contains(term) && is_word(term)).collect();
        self.explained.extend(new.iter().map(|(term, _)| *term));
        new
    }
}
