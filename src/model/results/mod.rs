//! Results as rows of typed tables. `schema.sql` documents each column.

pub mod compression;
pub mod facts;
pub mod flow;
pub mod line_capacity;
pub mod mfd;
pub mod saturation;
pub mod sidings;

use super::tables::Value;
use crate::error::{Error, Result};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub table: &'static str,
    pub columns: &'static [&'static str],
}

/// One row of a result table.
pub trait Record: Sized {
    const LAYOUT: Layout;
    fn append_to(&self, cells: &mut Vec<Value>);
    fn from_cells(cells: &[Value]) -> Option<Self>;
}

/// Declares records, and `LAYOUTS`, which lists their tables. A field is a column of the same name.
macro_rules! records {
    ($($(#[$doc:meta])* $name:ident in $table:literal { $($(#[$note:meta])* $field:ident: $type:ty),+ $(,)? })+) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Debug, Default, PartialEq)]
            pub struct $name {
                $($(#[$note])* pub $field: $type),+
            }

            impl $crate::model::results::Record for $name {
                const LAYOUT: $crate::model::results::Layout =
                    $crate::model::results::Layout { table: $table, columns: &[$(stringify!($field)),+] };

                fn append_to(&self, cells: &mut Vec<$crate::model::tables::Value>) {
                    cells.extend([$($crate::model::tables::Field::to_value(&self.$field)),+]);
                }

                fn from_cells(cells: &[$crate::model::tables::Value]) -> Option<Self> {
                    let mut cells = cells.iter();
                    Some(Self { $($field: $crate::model::tables::Field::from_value(cells.next()?)?),+ })
                }
            }
        )+
        pub const LAYOUTS: &[$crate::model::results::Layout] =
            &[$(<$name as $crate::model::results::Record>::LAYOUT),+];
    };
}
pub(crate) use records;

pub fn layouts() -> impl Iterator<Item = &'static Layout> {
    [
        saturation::LAYOUTS,
        sidings::LAYOUTS,
        mfd::LAYOUTS,
        flow::LAYOUTS,
        line_capacity::LAYOUTS,
        compression::LAYOUTS,
        facts::LAYOUTS,
    ]
    .into_iter()
    .flatten()
}

#[derive(Clone, Debug)]
pub struct ResultTable {
    pub layout: Layout,
    pub cells: Vec<Value>,
}

impl ResultTable {
    pub fn rows(&self) -> std::slice::Chunks<'_, Value> {
        self.cells.chunks(self.layout.columns.len())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Results(BTreeMap<&'static str, ResultTable>);

impl Results {
    pub fn cells_of(&mut self, layout: Layout) -> &mut Vec<Value> {
        &mut self.0.entry(layout.table).or_insert(ResultTable { layout, cells: Vec::new() }).cells
    }

    pub fn push<R: Record>(&mut self, record: R) {
        self.extend([record]);
    }

    pub fn extend<R: Record>(&mut self, records: impl IntoIterator<Item = R>) {
        let cells = self.cells_of(R::LAYOUT);
        records.into_iter().for_each(|record| record.append_to(cells));
    }

    pub fn append(&mut self, other: Self) {
        for mut table in other.0.into_values() {
            match self.cells_of(table.layout) {
                own if own.is_empty() => *own = table.cells,
                own => own.append(&mut table.cells),
            }
        }
    }

    pub fn tables(&self) -> impl Iterator<Item = &ResultTable> {
        self.0.values().filter(|table| !table.cells.is_empty())
    }

    pub fn cells(&self) -> usize {
        self.tables().map(|table| table.cells.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.tables().next().is_none()
    }

    pub fn all<R: Record>(&self) -> Result<Vec<R>> {
        let rows = self.0.get(R::LAYOUT.table).into_iter().flat_map(ResultTable::rows).enumerate();
        let unreadable =
            |row: usize| Error::new(format!("{}, row {}, holds a value of the wrong kind", R::LAYOUT.table, row + 1));
        rows.map(|(row, cells)| R::from_cells(cells).ok_or_else(|| unreadable(row))).collect()
    }

    pub fn first<R: Record>(&self) -> Result<Option<R>> {
        Ok(self.all()?.into_iter().next())
    }
}
