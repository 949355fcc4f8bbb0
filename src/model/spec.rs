//! The input tables and their columns.

use self::Kind::*;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    Optional,
    /// The column must exist, though a cell may be blank.
    Column,
    Value,
}

#[derive(Debug)]
pub struct Column {
    pub name: &'static str,
    pub kind: Kind,
    pub need: Need,
}

#[derive(Debug)]
pub struct TableSpec {
    pub name: &'static str,
    pub columns: &'static [Column],
    /// The columns that name a row.
    pub key: &'static [&'static str],
    pub unique: bool,
}

impl TableSpec {
    pub fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|known| known.name == column)
    }

    pub fn column_names(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.columns.iter().map(|column| column.name)
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.into_iter().find(|spec| spec.name == name)
    }
}

const fn must(name: &'static str, kind: Kind) -> Column {
    Column { name, kind, need: Need::Value }
}

const fn may(name: &'static str, kind: Kind) -> Column {
    Column { name, kind, need: Need::Optional }
}

const EVENT: Kind = Keyword(&["arrival", "departure"]);
const SEQUENCE: Kind = Whole(0, 1_000_000_000);
const SPEED: Kind = Number(0.1, 2000.0);
pub const POST: Kind = Number(-10_000.0, 10_000.0);
const COST: Kind = Number(0.0, 1e15);
const WEIGHT: Kind = Number(0.0, 1e6);
const TRAINS: Kind = Number(0.0, 1e9);

pub static NODES: TableSpec = TableSpec {
    name: "nodes",
    columns: &[
        must("node", Text),
        may("name", Text),
        may("kind", Keyword(&["station", "halt", "junction", "boundary"])),
        may("tracks", Whole(0, 1000)),
        may("dwell", Duration),
        may("crossing", Duration),
        may("lat", Number(-90.0, 90.0)),
        may("lon", Number(-180.0, 180.0)),
        may("siding_cost", COST),
        may("assumed", Text),
        may("remark", Text),
        may("observed", Text),
        may("km", POST),
    ],
    key: &["node"],
    unique: true,
};

pub static SECTIONS: TableSpec = TableSpec {
    name: "sections",
    columns: &[
        must("from", Text),
        must("to", Text),
        may("tracks", Whole(1, 100)),
        may("km", Number(0.0, 20_000.0)),
        may("speed", SPEED),
        may("headway", Duration),
        may("buffer", Duration),
        may("capacity", Whole(0, 3600)),
        may("blocks", Whole(1, 1000)),
        may("double_cost", COST),
        may("remark", Text),
        may("assumed", Text),
        may("observed", Text),
    ],
    key: &["from", "to"],
    unique: true,
};

pub static ROUTES: TableSpec = TableSpec {
    name: "routes",
    columns: &[
        must("route", Text),
        may("type", Text),
        may("per_hour", Frequency),
        may("extra", Flag),
        may("spacing", Duration),
        may("weight", WEIGHT),
        may("return", Text),
        may("every", Duration),
    ],
    key: &["route"],
    unique: true,
};

pub static ROUTE_STOPS: TableSpec = TableSpec {
    name: "route_stops",
    columns: &[
        must("route", Text),
        must("seq", SEQUENCE),
        must("node", Text),
        may("run", Duration),
        may("min_dwell", Duration),
        may("max_dwell", Duration),
        may("weight", WEIGHT),
    ],
    key: &["route", "seq"],
    unique: true,
};

pub static CONFLICTS: TableSpec = TableSpec {
    name: "conflicts",
    columns: &[
        must("node", Text),
        must("route_a", Text),
        must("event_a", EVENT),
        must("route_b", Text),
        must("event_b", EVENT),
        may("separation", Duration),
    ],
    key: &["node", "route_a", "event_a", "route_b", "event_b"],
    unique: true,
};

pub static INTERVALS: TableSpec = TableSpec {
    name: "intervals",
    columns: &[
        may("route_a", Text),
        may("node_a", Text),
        may("event_a", EVENT),
        must("route_b", Text),
        must("node_b", Text),
        must("event_b", EVENT),
        must("min", Duration),
        must("max", Duration),
        may("modulus", Duration),
    ],
    key: &["route_a", "node_a", "event_a", "route_b", "node_b", "event_b"],
    unique: false,
};

pub static TIMETABLE: TableSpec = TableSpec {
    name: "timetable",
    columns: &[
        must("train", Text),
        may("route", Text),
        may("extra", Flag),
        must("node", Text),
        Column { name: "arrival", kind: Clock, need: Need::Column },
        Column { name: "departure", kind: Clock, need: Need::Column },
        may("repeats", Flag),
    ],
    key: &["train", "node"],
    unique: false,
};

pub static CLOSURES: TableSpec = TableSpec {
    name: "closures",
    columns: &[must("from", Text), may("to", Text), must("start", Clock), must("end", Clock)],
    key: &["from", "to", "start"],
    unique: false,
};

pub static ZONES: TableSpec = TableSpec {
    name: "zones",
    columns: &[must("zone", Text), must("member", Text)],
    key: &["zone", "member"],
    unique: true,
};

pub static TRAIN_TYPES: TableSpec = TableSpec {
    name: "train_types",
    columns: &[
        must("type", Text),
        may("speed", SPEED),
        may("length", Number(0.0, 20_000.0)),
        may("passenger", Flag),
        may("rank", Whole(0, 1_000_000)),
        may("delay_probability", Fraction),
        may("mean_delay", Duration),
        may("brake", Duration),
        may("accelerate", Duration),
    ],
    key: &["type"],
    unique: true,
};

pub static TYPE_TIMES: TableSpec = TableSpec {
    name: "type_times",
    columns: &[must("type", Text), must("from", Text), may("to", Text), must("time", Duration)],
    key: &["type", "from", "to"],
    unique: true,
};

pub static CORRIDORS: TableSpec = TableSpec {
    name: "corridors",
    columns: &[
        must("from", Text),
        must("to", Text),
        may("via", Text),
        may("min_trains", TRAINS),
        may("max_trains", TRAINS),
    ],
    key: &["from", "to", "via"],
    unique: true,
};

pub static MIX: TableSpec = TableSpec {
    name: "mix",
    columns: &[
        must("from", Text),
        must("to", Text),
        must("type", Text),
        must("share", Fraction),
        may("forward", Fraction),
    ],
    key: &["from", "to", "type"],
    unique: true,
};

pub static BLOCKING: TableSpec = TableSpec {
    name: "blocking",
    columns: &[must("train", Text), must("resource", Text), must("start", Clock), must("end", Clock)],
    key: &["train", "resource"],
    unique: false,
};

pub static TURNAROUNDS: TableSpec = TableSpec {
    name: "turnarounds",
    columns: &[must("arriving", Text), must("departing", Text), must("minimum", Duration)],
    key: &["arriving", "departing"],
    unique: true,
};

pub static LINE_BLOCKS: TableSpec = TableSpec {
    name: "line_blocks",
    columns: &[
        must("line", Text),
        must("seq", SEQUENCE),
        must("block", Text),
        must("run", Duration),
        must("separation", Duration),
    ],
    key: &["line", "seq"],
    unique: true,
};

pub static SETTINGS: TableSpec =
    TableSpec { name: "settings", columns: &[must("key", Text), must("value", Text)], key: &["key"], unique: true };

pub static ALL: [&TableSpec; 17] = [
    &NODES,
    &SECTIONS,
    &ROUTES,
    &ROUTE_STOPS,
    &CONFLICTS,
    &INTERVALS,
    &TIMETABLE,
    &CLOSURES,
    &ZONES,
    &TRAIN_TYPES,
    &TYPE_TIMES,
    &CORRIDORS,
    &MIX,
    &BLOCKING,
    &TURNAROUNDS,
    &LINE_BLOCKS,
    &SETTINGS,
];
