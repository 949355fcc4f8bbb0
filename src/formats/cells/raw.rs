//! A cell as its file has it, before it is read as a value.

#[derive(Clone, Copy, Debug)]
pub enum Raw<'a> {
    Text(&'a str),
    Number(f64),
    /// A time-typed cell, in days from the spreadsheet's day zero.
    Days(f64),
    /// A cell whose formula failed.
    Broken,
    /// A formula that was saved without its result.
    Uncalculated,
}

/// A raw cell that outlives the row that it came in.
#[derive(Clone, Debug)]
pub enum Kept {
    Text(Box<str>),
    Other(Raw<'static>),
}

impl Kept {
    pub fn raw(&self) -> Raw<'_> {
        match self {
            Self::Text(text) => Raw::Text(text),
            Self::Other(raw) => *raw,
        }
    }
}

impl Raw<'_> {
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty())
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.to_string(),
            Self::Number(number) | Self::Days(number) => number.to_string(),
            Self::Broken | Self::Uncalculated => "#ERROR".into(),
        }
    }

    pub fn keep(self) -> Kept {
        match self {
            Self::Text(text) => Kept::Text(text.into()),
            Self::Number(number) => Kept::Other(Raw::Number(number)),
            Self::Days(days) => Kept::Other(Raw::Days(days)),
            Self::Broken => Kept::Other(Raw::Broken),
            Self::Uncalculated => Kept::Other(Raw::Uncalculated),
        }
    }
}
