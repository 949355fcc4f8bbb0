//! Results as rows of typed tables. `schema.sql` documents each column.

use super::value::Value;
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
            #[non_exhaustive]
            pub struct $name {
                $($(#[$note])* pub $field: $type),+
            }

            impl $crate::tables::results::Record for $name {
                const LAYOUT: $crate::tables::results::Layout =
                    $crate::tables::results::Layout { table: $table, columns: &[$(stringify!($field)),+] };

                fn append_to(&self, cells: &mut Vec<$crate::tables::value::Value>) {
                    cells.extend([$($crate::tables::value::Field::to_value(&self.$field)),+]);
                }

                fn from_cells(cells: &[$crate::tables::value::Value]) -> Option<Self> {
                    let mut cells = cells.iter();
                    Some(Self { $($field: $crate::tables::value::Field::from_value(cells.next()?)?),+ })
                }
            }
        )+
        pub const LAYOUTS: &[$crate::tables::results::Layout] =
            &[$(<$name as $crate::tables::results::Record>::LAYOUT),+];
    };
}
pub(crate) use records;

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

/// A run's result tables. `schema.sql` describes them, and each method's module has the types of its main rows.
#[derive(Clone, Debug, Default)]
pub struct Results(BTreeMap<&'static str, ResultTable>);

impl Results {
    pub(crate) fn cells_of(&mut self, layout: Layout) -> &mut Vec<Value> {
        &mut self.0.entry(layout.table).or_insert(ResultTable { layout, cells: Vec::new() }).cells
    }

    pub(crate) fn cells_in(&self, layout: &Layout) -> &[Value] {
        self.0.get(layout.table).map_or(&[], |table| &table.cells)
    }

    pub(crate) fn push<R: Record>(&mut self, record: R) {
        self.extend([record]);
    }

    pub(crate) fn extend<R: Record>(&mut self, records: impl IntoIterator<Item = R>) {
        let cells = self.cells_of(R::LAYOUT);
        for record in records {
            record.append_to(cells);
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        for mut table in other.0.into_values() {
            match self.cells_of(table.layout) {
                own if own.is_empty() => *own = table.cells,
                own => own.append(&mut table.cells),
            }
        }
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &ResultTable> {
        self.0.values().filter(|table| !table.cells.is_empty())
    }

    pub(crate) fn cells(&self) -> usize {
        self.tables().map(|table| table.cells.len()).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tables().next().is_none()
    }

    /// Every row of one kind, in order, such as `results.all::<saturation::Offer>()`.
    pub fn all<R: Record>(&self) -> Result<Vec<R>> {
        let rows = self.0.get(R::LAYOUT.table).into_iter().flat_map(ResultTable::rows).enumerate();
        let unreadable = |row: usize| {
            Error::project_file(format!("{}, row {}, holds a value of the wrong kind", R::LAYOUT.table, row + 1))
        };
        rows.map(|(row, cells)| R::from_cells(cells).ok_or_else(|| unreadable(row))).collect()
    }

    /// The first row of one kind, such as a summary. None if the run has none.
    pub fn first<R: Record>(&self) -> Result<Option<R>> {
        Ok(self.all()?.into_iter().next())
    }
}
