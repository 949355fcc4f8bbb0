//! Giving a new route's trains a length. A length belongs to a type, so where that has other trains the route gets its own.

use crate::error::{Error, Result};
use crate::ids::Name;
use crate::railway::network::Network;
use crate::tables::columns::{HEADWAYS, TRAIN_TYPES, TYPE_TIMES, headways, train_types, type_times};
use crate::tables::spec::{Column, TableSpec};
use crate::tables::table::Tables;

/// Returns the type that has the length.
pub fn type_with(tables: &mut Tables, network: &Network, wanted: &str, metres: f64) -> Result<String> {
    if wanted.is_empty() {
        return Err(Error::usage("--length needs a --type to belong to"));
    }
    let wanted = Name::from(wanted);
    let length_of = |name: &Name| network.type_named(Some(name)).and_then(|known| known.length);
    let has_trains = |name: &Name| network.routes.iter().any(|route| route.train_type.as_ref() == Some(name));
    let may_take_it = |name: &Name| length_of(name).map_or(!has_trains(name), |length| length == metres);
    let own = Name::from(format!("{wanted} ({metres} m)"));
    let name = [&wanted, &own].into_iter().find(|name| may_take_it(name)).ok_or_else(|| {
        Error::conflict(format!("the types {wanted} and {own} both have trains of another length"))
            .help("choose another --type")
    })?;
    if *name == own && network.type_named(Some(&own)).is_none() {
        copy_rows(tables, &TRAIN_TYPES, train_types::TYPE, &wanted, &own);
        copy_rows(tables, &TYPE_TIMES, type_times::TYPE, &wanted, &own);
        copy_rows(tables, &HEADWAYS, headways::LEADER, &wanted, &own);
        copy_rows(tables, &HEADWAYS, headways::FOLLOWER, &wanted, &own);
    }
    let mut types = tables.copy_of(&TRAIN_TYPES);
    let listed = types.rows().position(|row| row.name(train_types::TYPE) == *name);
    match listed {
        Some(row) => types.set(row, train_types::LENGTH, metres),
        None => types.add([train_types::TYPE.is(name.clone()), train_types::LENGTH.is(metres)]),
    }
    tables.put(types);
    Ok(name.to_string())
}

/// The new type is like the old one in all else.
fn copy_rows(tables: &mut Tables, spec: &'static TableSpec, column: Column<Name>, old: &Name, new: &Name) {
    let mut table = tables.copy_of(spec);
    for row in tables.rows(spec).filter(|row| row.name(column) == *old) {
        table.add_copy(row);
        table.set(table.len() - 1, column, new.clone());
    }
    tables.put(table);
}
