//! A result in a planner's words: what every screen, printout and report says first.

use crate::edits::rows::Edit;

/// Each part is one whole sentence or more.
#[derive(Clone, Debug, Default)]
pub struct Brief {
    pub question: String,
    /// With how sure it is.
    pub answer: String,
    /// A clause of the answer that must go with its figure, wherever that is quoted.
    pub caveat: Option<String>,
    pub limit: Option<Limit>,
    pub help: Option<String>,
    pub assumes: Option<String>,
    /// Changes to the input that are worth a try, the most promising first.
    pub suggestions: Vec<Suggestion>,
}

#[derive(Clone, Debug)]
pub struct Limit {
    /// Such as "single track Birlow↔Corfin".
    pub place: String,
    pub sentence: String,
}

#[derive(Clone, Debug)]
pub struct Suggestion {
    /// Such as "a loop at Elm Halt".
    pub what: String,
    /// None if it has not been tried.
    pub effect: Option<String>,
    pub edits: Vec<Edit>,
}

impl Limit {
    /// `why` goes on from the place's name, with its own comma.
    pub fn at(place: impl Into<String>, why: &str) -> Self {
        let place = place.into();
        Self { sentence: format!("Limit: {place}{why}."), place }
    }
}

impl Brief {
    pub fn new(question: impl Into<String>, answer: impl Into<String>) -> Self {
        Self { question: question.into(), answer: answer.into(), ..Self::default() }
    }

    /// A name that ends with a full stop, such as "Vama Hm.", needs no second one at the end of a sentence.
    pub fn with_single_stops(mut self) -> Self {
        let limit = self.limit.as_mut().map(|limit| &mut limit.sentence);
        for text in [Some(&mut self.answer), limit, self.help.as_mut(), self.assumes.as_mut()].into_iter().flatten() {
            *text = format!("{text} ").replace(".. ", ". ").trim_end().into();
        }
        self
    }

    /// The answer, what limits it, what would help, and what it assumes.
    pub fn sentences(&self) -> Vec<String> {
        let limit = self.limit.as_ref().map(|limit| &limit.sentence);
        [Some(&self.answer), limit, self.help.as_ref(), self.assumes.as_ref()].into_iter().flatten().cloned().collect()
    }
}
