//! What a result says beside its figures.

/// What a note is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The answer rests on a value that nobody gave.
    Assumed,
    /// The answer may mislead.
    Warning,
    /// How to read the figures.
    Remark,
}

impl NoteKind {
    pub(crate) const ALL: [Self; 3] = [Self::Assumed, Self::Warning, Self::Remark];

    /// As in JSON, such as `assumed`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Warning => "warning",
            Self::Remark => "note",
        }
    }
}

/// A sentence that belongs with a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// What it is for.
    pub kind: NoteKind,
    /// Its words may change between releases.
    pub text: String,
}

impl Note {
    pub(crate) fn assumed(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Assumed, text: text.into() }
    }

    pub(crate) fn warning(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Warning, text: text.into() }
    }

    pub(crate) fn remark(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Remark, text: text.into() }
    }
}
