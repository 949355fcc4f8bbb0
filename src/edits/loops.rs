//! What follows when somebody corrects whether a node has a loop, where that was only inferred.

use crate::railway::network::NodeKind;
use crate::railway::time::Seconds;
use crate::tables::columns::{NODES, ROUTE_STOPS, ROUTES, SECTIONS, nodes, route_stops, routes, sections};
use crate::tables::provenance::{Source, source_of};
use crate::tables::spec::AnyColumn;
use crate::tables::table::{Row, Tables};
use crate::words::list;
use rustc_hash::FxHashSet;

/// `before` is the node's row as it was, and `tables` have it as it is now. Returns what else was changed.
pub fn follow(before: Row, tables: &mut Tables) -> Vec<String> {
    if !matches!(source_of(before, nodes::KIND), Some(Source::Assumed | Source::Observed | Source::Mapped)) {
        return Vec::new();
    }
    let mut changes = Vec::from_iter(agree(before, tables));
    let is_station = |row: Row| row.or_default(nodes::KIND) == NodeKind::Station;
    let may_wait = is_station(tables.get(&NODES).row(before.index));
    if may_wait != is_station(before) {
        changes.extend(set_waiting(&before.name(nodes::NODE), may_wait, tables));
    }
    changes
}

/// The same for the extra routes alone, after a map has changed many nodes' kinds.
pub fn follow_map(before: &Tables, tables: &mut Tables) -> Vec<String> {
    let is_station = |row: Row| row.or_default(nodes::KIND) == NodeKind::Station;
    let now = tables.get(&NODES);
    let changed = before.rows(&NODES).zip(now.rows()).filter(|&(old, new)| is_station(old) != is_station(new));
    let follow = |(_, new): (Row, Row)| {
        let node = new.name(nodes::NODE);
        Some(format!("{node}: {}", set_waiting(&node, is_station(new), tables)?))
    };
    changed.filter_map(follow).collect()
}

/// A loop is a station with two tracks. Of `kind` and `tracks`, the one that is still assumed or mapped follows the other.
fn agree(before: Row, tables: &mut Tables) -> Option<String> {
    let mut nodes = tables.copy_of(&NODES);
    let now = nodes.row(before.index);
    let kind = now.or_default(nodes::KIND);
    let tracks = now.get(nodes::TRACKS)?;
    let changed = |column: AnyColumn| now.value(column) != before.value(column);
    let assumed = |column: AnyColumn| matches!(source_of(now, column), Some(Source::Assumed | Source::Mapped));
    let touches = |row: &Row| [row.name(sections::FROM), row.name(sections::TO)].contains(&now.name(nodes::NODE));
    let line_tracks =
        if tables.rows(&SECTIONS).filter(touches).all(|row| row.get(sections::TRACKS) == Some(1)) { 1 } else { 2 };
    let ((column, value), words) = match kind {
        NodeKind::Station if changed(nodes::KIND.untyped()) && tracks < 2 && assumed(nodes::TRACKS.untyped()) => {
            (nodes::TRACKS.is(2), "tracks → 2")
        }
        NodeKind::Halt | NodeKind::Junction
            if changed(nodes::TRACKS.untyped()) && tracks > line_tracks && assumed(nodes::KIND.untyped()) =>
        {
            (nodes::KIND.is(NodeKind::Station), "kind → station")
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
        tables.rows(&ROUTES).filter(|row| row.or_default(routes::EXTRA)).map(|row| row.name(routes::ROUTE)).collect();
    if extra.is_empty() {
        return None;
    }
    let (old, new) = if may_wait { (Some(Seconds::ZERO), None) } else { (None, Some(Seconds::ZERO)) };
    let passes = |row: &Row| {
        let no_stop = row.or_default(route_stops::MIN_DWELL) == Seconds::ZERO;
        *row.name(route_stops::NODE) == *node
            && extra.contains(&row.name(route_stops::ROUTE))
            && no_stop
            && row.get(route_stops::MAX_DWELL) == old
    };
    let (rows, routes): (Vec<usize>, Vec<_>) =
        tables.rows(&ROUTE_STOPS).filter(passes).map(|row| (row.index, row.name(route_stops::ROUTE))).unzip();
    if rows.is_empty() {
        return None;
    }
    let mut stops = tables.copy_of(&ROUTE_STOPS);
    for row in rows {
        stops.set(row, route_stops::MAX_DWELL, new);
    }
    tables.put(stops);
    Some(format!("{} may {} wait there", list(routes), if may_wait { "now" } else { "no longer" }))
}
