//! Merged cells. A file holds their value once, but their author sees it in every cell that they cover.

use crate::error::Result;
use crate::formats::cells::raw::{Kept, Raw};
use crate::formats::sheet::Sheet;
use calamine::Dimensions;

/// Those of the largest spreadsheets.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;

/// Gathers cells, which come row by row, and hands each row to a sheet with its merged cells filled.
pub struct Rows<'a> {
    sheet: &'a mut Sheet,
    /// The last to start comes first.
    coming: Vec<Dimensions>,
    /// Those that reach into this row, each with its value.
    open: Vec<(Dimensions, Kept)>,
    row: u32,
    cells: Vec<Kept>,
    wanted: bool,
}

impl<'a> Rows<'a> {
    pub fn new(sheet: &'a mut Sheet, mut merged: Vec<Dimensions>) -> Self {
        merged.sort_by_key(|region| std::cmp::Reverse(region.start));
        Self { sheet, coming: merged, open: Vec::new(), row: 0, cells: Vec::new(), wanted: true }
    }

    /// Whether a cell can come next.
    pub fn can_take(&self, (row, column): (u32, u32)) -> bool {
        (self.row..MOST_ROWS).contains(&row) && column < MOST_COLUMNS
    }

    /// Returns whether more are wanted.
    pub fn put(&mut self, (row, column): (u32, u32), cell: Kept) -> Result<bool> {
        if row > self.row {
            self.end_row()?;
            self.row = row;
        }
        self.set(column, cell);
        Ok(self.wanted)
    }

    fn set(&mut self, column: u32, cell: Kept) {
        self.cells.resize(self.cells.len().max(column as usize + 1), Kept::Other(Raw::Text("")));
        self.cells[column as usize] = cell;
    }

    /// A row that holds nothing of its own gets nothing from above either: it only makes its neighbour taller.
    pub fn end_row(&mut self) -> Result<()> {
        let row = self.row;
        self.open.retain(|(region, _)| region.end.0 >= row);
        while let Some(region) = self.coming.pop_if(|region| region.start.0 <= row) {
            let value =
                self.cells.get(region.start.1 as usize).filter(|cell| region.start.0 == row && !cell.raw().is_blank());
            // A title or a heading that spans cells is still one title or heading.
            let spreads = self.sheet.is_below_header(row + 1) || matches!(value, Some(Kept::Other(_)));
            self.open.extend(value.filter(|_| spreads).map(|value| (region, value.clone())));
        }
        for (region, value) in std::mem::take(&mut self.open) {
            for column in region.start.1..=region.end.1.min(MOST_COLUMNS - 1) {
                self.set(column, value.clone());
            }
            self.open.push((region, value));
        }
        self.wanted = self.wanted && self.sheet.row(row + 1, self.cells.iter().map(Kept::raw))?;
        self.cells.clear();
        Ok(())
    }
}
