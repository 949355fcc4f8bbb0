//! Input tables as typed cells, before they are understood as a railway.

use super::ids::Name;
use super::spec::{self, Kind, TableSpec};
use super::time::Seconds;
use crate::error::Problem;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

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

#[derive(Clone, Debug)]
pub struct Table {
    pub spec: &'static TableSpec,
    cells: Vec<Value>,
    hash: OnceLock<String>,
}

impl Table {
    pub fn new(spec: &'static TableSpec) -> Self {
        Self::from_cells(spec, Vec::new())
    }

    pub fn from_cells(spec: &'static TableSpec, cells: Vec<Value>) -> Self {
        Self { spec, cells, hash: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.spec.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let width = self.spec.columns.len();
        Row { spec: self.spec, index, cells: &self.cells[index * width..][..width] }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.row(index))
    }

    fn cells_mut(&mut self) -> &mut Vec<Value> {
        self.hash.take();
        &mut self.cells
    }

    /// Appends a row with the named cells filled.
    pub fn add(&mut self, values: &[(&str, Value)]) {
        let (row, width) = (self.len(), self.spec.columns.len());
        self.cells_mut().resize((row + 1) * width, Value::Null);
        for (column, value) in values {
            self.set(row, column, value.clone());
        }
    }

    pub fn set(&mut self, row: usize, column: &str, value: Value) {
        let at = row * self.spec.columns.len() + self.spec.position(column).expect("a column of this table");
        self.cells_mut()[at] = value;
    }

    /// Moves the last row up to the given position.
    pub fn move_last_to(&mut self, row: usize) {
        let width = self.spec.columns.len();
        self.cells_mut()[row * width..].rotate_right(width);
    }

    pub fn remove(&mut self, row: usize) {
        let width = self.spec.columns.len();
        self.cells_mut().drain(row * width..(row + 1) * width);
    }

    /// SHA-256 of the filled cells with their column names, so a column added later changes no hash.
    pub fn hash(&self) -> &str {
        self.hash.get_or_init(|| {
            let (mut hasher, mut bytes) = (Sha256::new_with_prefix(self.spec.name), Vec::new());
            for row in self.rows() {
                bytes.clear();
                row.feed(&mut bytes);
                hasher.update(&bytes);
            }
            hex(&hasher.finalize())
        })
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Appends the canonical bytes of a row's filled cells.
pub fn feed_row<'a>(columns: impl Iterator<Item = &'a str>, cells: &[Value], bytes: &mut Vec<u8>) {
    for (column, value) in columns.zip(cells).filter(|(_, value)| !matches!(value, Value::Null)) {
        bytes.extend_from_slice(column.as_bytes());
        value.feed(&mut |part| bytes.extend_from_slice(part));
    }
    bytes.push(b'\n');
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub spec: &'static TableSpec,
    pub index: usize,
    pub cells: &'a [Value],
}

impl<'a> Row<'a> {
    pub fn value(&self, column: &str) -> &'a Value {
        &self.cells[self.spec.position(column).expect("a column of this table")]
    }

    pub fn get<T: Field>(&self, column: &str) -> Option<T> {
        T::from_value(self.value(column))
    }

    /// A cell's value, with a blank as zero, false or empty.
    pub fn or_default<T: Field + Default>(&self, column: &str) -> T {
        self.get(column).unwrap_or_default()
    }

    pub fn name(&self, column: &str) -> Name {
        self.or_default(column)
    }

    pub fn written(&self, position: usize) -> String {
        self.cells[position].written(self.spec.columns[position].kind)
    }

    pub fn key(&self) -> Vec<String> {
        self.spec.key.iter().filter_map(|column| self.spec.position(column)).map(|at| self.written(at)).collect()
    }

    pub fn problem(&self, column: &'static str, message: impl Into<String>) -> Problem {
        Problem::new(message).at(self.spec.name, self.index).column(column)
    }

    fn feed(&self, bytes: &mut Vec<u8>) {
        feed_row(self.spec.column_names(), self.cells, bytes);
    }
}

/// The tables of one scenario. An empty table is the same as none.
#[derive(Clone, Debug, Default)]
pub struct Tables(BTreeMap<&'static str, Arc<Table>>);

impl Tables {
    pub fn put(&mut self, table: impl Into<Arc<Table>>) {
        let table = table.into();
        if table.is_empty() {
            self.0.remove(table.spec.name);
        } else {
            self.0.insert(table.spec.name, table);
        }
    }

    pub fn get(&self, spec: &'static TableSpec) -> Arc<Table> {
        self.0.get(spec.name).cloned().unwrap_or_else(|| Arc::new(Table::new(spec)))
    }

    pub fn copy_of(&self, spec: &'static TableSpec) -> Table {
        Table::clone(&self.get(spec))
    }

    pub fn has(&self, spec: &TableSpec) -> bool {
        self.0.contains_key(spec.name)
    }

    pub fn rows(&self, spec: &TableSpec) -> impl Iterator<Item = Row<'_>> + use<'_> {
        self.0.get(spec.name).into_iter().flat_map(|table| table.rows())
    }

    /// The tables that hold rows, in the manual's order.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Table>> {
        spec::ALL.iter().filter_map(|spec| self.0.get(spec.name))
    }

    pub fn hash(&self) -> String {
        hash_of_tables(self.0.values().map(|table| table.hash()))
    }
}

/// From the tables' own hashes, in the order of their names.
pub fn hash_of_tables<'a>(hashes: impl Iterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    hashes.for_each(|hash| hasher.update(hash));
    hex(&hasher.finalize())
}
