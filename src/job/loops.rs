//! What follows when somebody corrects whether a node has a loop, where that was only inferred.

use crate::model::network::NodeKind;
use crate::model::provenance::{Source, source_of};
use crate::model::spec::{NODES, ROUTE_STOPS, ROUTES, SECTIONS};
use crate::model::tables::{Field, Row, Tables, Value};
use crate::model::time::Seconds;
use crate::words::list;
use rustc_hash::FxHashSet;

/// `before` is the node's row as it was, and `tables` have it as it is now. Returns what else was changed.
pub fn follow(before: Row, tables: &mut Tables) -> Vec<String> {
    if !matches!(source_of(before, "kind"), Some(Source::Assumed | Source::Observed)) {
        return Vec::new();
    }
    let mut changes = Vec::from_iter(agree(before, tables));
    let is_station = |row: Row| NodeKind::named(&row.name("kind")) == NodeKind::Station;
    let may_wait = is_station(tables.get(&NODES).row(before.index));
    if may_wait != is_station(before) {
        changes.extend(set_waiting(&before.name("node"), may_wait, tables));
    }
    changes
}

/// A loop is a station with two tracks. Of `kind` and `tracks`, the one that is still assumed follows the other.
fn agree(before: Row, tables: &mut Tables) -> Option<String> {
    let mut nodes = tables.copy_of(&NODES);
    let now = nodes.row(before.index);
    let (kind, tracks) = (NodeKind::named(&now.name("kind")), now.get::<u32>("tracks")?);
    let changed = |column| now.value(column) != before.value(column);
    let assumed = |column| source_of(now, column) == Some(Source::Assumed);
    let touches = |row: &Row| [row.name("from"), row.name("to")].contains(&now.name("node"));
    let line_tracks =
        if tables.rows(&SECTIONS).filter(touches).all(|row| row.get("tracks") == Some(1u32)) { 1 } else { 2 };
    let (column, value, words) = match kind {
        NodeKind::Station if changed("kind") && tracks < 2 && assumed("tracks") => {
            ("tracks", 2u32.to_value(), "tracks → 2")
        }
        NodeKind::Halt | NodeKind::Junction if changed("tracks") && tracks > line_tracks && assumed("kind") => {
            ("kind", NodeKind::Station.word().to_string().to_value(), "kind → station")
        }
        _ => return None,
    };
    nodes.set(before.index, column, value);
    tables.put(nodes);
    Some(words.into())
}

/// `railcap route` lets extra trains wait only at stations.
fn set_waiting(node: &str, may_wait: bool, tables: &mut Tables) -> Option<String> {
    let extra: FxHashSet<_> =
        tables.rows(&ROUTES).filter(|row| row.or_default("extra")).map(|row| row.name("route")).collect();
    let (old, new) =
        if may_wait { (Seconds::ZERO.to_value(), Value::Null) } else { (Value::Null, Seconds::ZERO.to_value()) };
    let passes = |row: &Row| {
        let no_stop = row.or_default::<Seconds>("min_dwell") == Seconds::ZERO;
        *row.name("node") == *node && extra.contains(&row.name("route")) && no_stop && *row.value("max_dwell") == old
    };
    let (rows, routes): (Vec<usize>, Vec<_>) =
        tables.rows(&ROUTE_STOPS).filter(passes).map(|row| (row.index, row.name("route"))).unzip();
    if rows.is_empty() {
        return None;
    }
    let mut stops = tables.copy_of(&ROUTE_STOPS);
    rows.into_iter().for_each(|row| stops.set(row, "max_dwell", new.clone()));
    tables.put(stops);
    Some(format!("{} may {} wait there", list(routes), if may_wait { "now" } else { "no longer" }))
}
