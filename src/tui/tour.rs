//! The demo's tour: it suggests one key after another.

use crossterm::event::KeyCode::{self, Char};

const STEPS: &[(&[KeyCode], &str)] = &[
    (&[KeyCode::Down, Char('j')], "Next: the down arrow selects another train"),
    (&[KeyCode::Left, Char('h')], "Next: the left arrow shows the trains being added"),
    (&[Char(']')], "Next: ] shows the other views, such as why it stops"),
    (&[Char('3')], "Next: 3 shows how full that timetable is"),
    (&[Char('4')], "Next: 4 counts the trains with no timetable"),
    (&[Char('5')], "Next: 5 shows what a larger fleet would carry"),
    (&[Char('6')], "Next: 6 shows where the next loop should go"),
    (&[Char('2')], "Next: 2 goes back to the freight trains"),
    (&[Char('t')], "Next: t tries a loop at the limit, and compares"),
    (&[Char('w')], "Next: w writes a report, and 8 lists other examples"),
];

/// By default it is over.
pub struct Tour {
    step: usize,
}

impl Default for Tour {
    fn default() -> Self {
        Self { step: STEPS.len() }
    }
}

impl Tour {
    pub fn start() -> Self {
        Self { step: 0 }
    }

    pub fn tip(&self) -> Option<&'static str> {
        STEPS.get(self.step).map(|(_, tip)| *tip)
    }

    /// Whoever goes to a screen of their own choice has left the tour.
    pub fn on_key(&mut self, key: KeyCode) {
        let is_for = |(keys, _): &(&[KeyCode], &str)| keys.contains(&key);
        match STEPS[self.step..].iter().position(is_for) {
            Some(0) => self.step += 1,
            Some(ahead) if matches!(key, Char('3'..='6' | 't')) => self.step += ahead + 1,
            _ if matches!(key, Char('1' | '7' | '8')) => *self = Self::default(),
            _ => {}
        }
    }
}
