//! Ways in to railcap's own parsers for `fuzz/`. Each panics if a parser does, or if it breaks a promise.

use crate::formats::cells::findings::Slot;
use crate::formats::cells::raw::Raw;
use crate::formats::cells::{self, Reader};
use crate::formats::examples::from_files;
use crate::tables::columns;
use crate::tables::spec::ColumnSpec;
use crate::tables::value::{Kind, Value};

fn columns() -> impl Iterator<Item = &'static ColumnSpec> + Clone {
    columns::ALL.iter().flat_map(|spec| spec.columns)
}

/// What was read must read back the same from the text that an export would write.
fn read_twice(column: &ColumnSpec, text: &str) -> Option<Value> {
    let value = cells::typed(column, text).ok()?;
    if column.kind != Kind::Text {
        assert_eq!(cells::typed(column, &value.written(column.kind)), Ok(value.clone()), "{text:?}");
    }
    Some(value)
}

/// The first byte chooses the column.
pub fn cells(data: &[u8]) {
    let Some((&choice, text)) = data.split_first() else { return };
    columns().cycle().nth(choice.into()).and_then(|column| read_twice(column, &String::from_utf8_lossy(text)));
}

/// One table's clock times, a line each.
pub fn clocks(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let slot = Slot { name: "arrival", kind: Kind::Clock, unit: None };
    let mut reader = Reader::new(false);
    let mut cells: Vec<Value> =
        text.lines().enumerate().map(|(at, line)| reader.cell(&slot, Raw::Text(line), at)).collect();
    if reader.settle(&mut cells, &[slot]).errors.is_empty() {
        assert!(cells.iter().all(|cell| matches!(cell, Value::Int(0..))), "{text:?} gave {cells:?}");
    }
    cells::clock::in_feed(&text);
}

/// The first line may name the heading's unit.
pub fn durations(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (unit, text) = text.split_once('\n').unwrap_or(("", &text));
    let slot =
        Slot { name: "run", kind: Kind::Duration, unit: cells::units::Unit::named(unit, cells::units::Measure::Time) };
    let mut reader = Reader::new(false);
    let number = text.parse().unwrap_or(0.0);
    let raws = [Raw::Text(text), Raw::Number(number), Raw::Days(number)];
    let mut cells: Vec<Value> = raws.into_iter().enumerate().map(|(at, raw)| reader.cell(&slot, raw, at)).collect();
    reader.settle(&mut cells, &[slot]);
    assert!(cells.iter().all(|cell| matches!(cell, Value::Null | Value::Int(0..))), "{text:?} gave {cells:?}");
    assert!(number == 0.0 || !cells.contains(&Value::Int(0)), "{text:?} became zero");
    columns().find(|column| column.kind == Kind::Duration).and_then(|column| read_twice(column, text));
}

/// A whole file, so that headers and matrices are looked for. The first byte chooses its name.
pub fn headers(data: &[u8]) {
    let Some((&choice, text)) = data.split_first() else { return };
    let name = ["timetable", "sections", "nodes", "train_types", "any"][usize::from(choice) % 5];
    from_files([(format!("{name}.csv"), text.to_vec())].into_iter()).ok();
}
