//! What one cell holds, and the Rust types that are kept in cells.

use crate::ids::Name;
use crate::railway::network::{Event, NodeKind};
use crate::railway::time::Seconds;
use std::hash::{Hash, Hasher};

/// What a column takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Text,
    Whole(i64, i64),
    Number(f64, f64),
    /// 0 to 1, also written as a percentage.
    Fraction,
    /// Trains an hour: a whole number, or 1/k.
    Frequency,
    Duration,
    Clock,
    Flag,
    Keyword(&'static [&'static str]),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Null,
    Text(Name),
    Int(i64),
    Real(f64),
}

// The readers refuse NaN, so equality is reflexive.
impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.feed(&mut |bytes| state.write(bytes));
    }
}

impl Value {
    /// Passes the value's canonical bytes to a hash. Stored hashes depend on these bytes.
    #[inline]
    pub fn feed(&self, hash: &mut impl FnMut(&[u8])) {
        match self {
            Self::Null => hash(&tagged(0, 0)),
            Self::Int(number) => hash(&tagged(1, *number as u64)),
            // SQLite does not keep the sign of a zero.
            Self::Real(number) => hash(&tagged(2, (number + 0.0).to_bits())),
            Self::Text(text) => feed_text(text.as_bytes(), hash),
        }
    }

    /// The text that reads back as this value in a column of the given kind.
    pub fn written(&self, kind: Kind) -> String {
        match (self, kind) {
            (Self::Null, _) => String::new(),
            (Self::Text(text), _) => text.to_string(),
            (Self::Int(seconds), Kind::Duration) => Seconds(*seconds).as_input(),
            (Self::Int(seconds), Kind::Clock) => Seconds(*seconds).full_clock(),
            (Self::Int(flag), Kind::Flag) => if *flag == 0 { "no" } else { "yes" }.into(),
            (Self::Int(number), _) => number.to_string(),
            (Self::Real(number), _) => number.to_string(),
        }
    }
}

fn tagged(tag: u8, word: u64) -> [u8; 9] {
    let mut bytes = [tag; 9];
    bytes[1..].copy_from_slice(&word.to_le_bytes());
    bytes
}

pub fn feed_text(text: &[u8], hash: &mut impl FnMut(&[u8])) {
    hash(&tagged(3, text.len() as u64));
    hash(text);
}

/// A Rust type that is kept in one cell.
pub trait Field: Sized {
    fn to_value(&self) -> Value;
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! field {
    ($($type:ty: |$own:ident| $to:expr, $pattern:pat => $from:expr;)+) => {$(
        impl Field for $type {
            fn to_value(&self) -> Value {
                let $own = self;
                $to
            }
            fn from_value(value: &Value) -> Option<Self> {
                if let $pattern = value { $from } else { None }
            }
        }
    )+};
}

field! {
    Name: |text| Value::Text(text.clone()), Value::Text(text) => Some(text.clone());
    String: |text| Value::Text(text.as_str().into()), Value::Text(text) => Some(text.to_string());
    u32: |number| Value::Int(i64::from(*number)), Value::Int(number) => u32::try_from(*number).ok();
    i64: |number| Value::Int(*number), Value::Int(number) => (number.unsigned_abs() < 1 << 32).then_some(*number);
    f64: |number| Value::Real(*number), Value::Real(number) => number.is_finite().then_some(*number);
    bool: |flag| Value::Int(i64::from(*flag)), Value::Int(flag) => Some(*flag != 0);
    NodeKind: |kind| Value::Text(kind.word().into()), Value::Text(word) => Some(NodeKind::named(word));
    Event: |event| Value::Text(event.word().into()), Value::Text(word) => Some(Event::named(word));
    // The range keeps sums of altered values from overflowing.
    Seconds: |time| Value::Int(time.0), Value::Int(time) => (time.unsigned_abs() < 1 << 44).then_some(Seconds(*time));
}

impl<T: Field> Field for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::to_value)
    }
    fn from_value(value: &Value) -> Option<Self> {
        if *value == Value::Null { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl Field for Value {
    fn to_value(&self) -> Value {
        self.clone()
    }

    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone()).filter(|value| *value != Self::Null)
    }
}
