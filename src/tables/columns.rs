//! The input tables. Each has a module of its typed columns, as in `row.get(nodes::TRACKS)`.

use super::spec::{Column, ColumnSpec, Need, TableSpec};
use super::value::Kind::{self, *};
use crate::ids::Name;
use crate::railway::network::{Event, NodeKind};
use crate::railway::time::Seconds;

/// Declares the tables, their columns, and `ALL`, which lists them.
macro_rules! tables {
    ($(static $spec:ident in mod $table:ident, unique: $unique:literal, key: [$($key:ident),+] {
        $($column:ident: $type:ty = $declared:expr,)+
    })+) => {
        $(
            pub static $spec: TableSpec = TableSpec {
                name: stringify!($table),
                columns: &[$($declared),+],
                key: &[$($table::$key.name),+],
                unique: $unique,
            };

            pub mod $table {
                use super::*;

                // It only numbers the columns.
                #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
                enum Position {
                    $($column),+
                }

                $(pub const $column: Column<$type> =
                    Column::new(stringify!($table), $declared.name, Position::$column as usize);)+
            }
        )+

        /// Every input table. A later release may add more at the end.
        pub static ALL: &[&TableSpec] = &[$(&$spec),+];
    };
}

pub fn named(name: &str) -> Option<&'static TableSpec> {
    ALL.iter().copied().find(|spec| spec.name == name)
}

const fn must(name: &'static str, kind: Kind) -> ColumnSpec {
    ColumnSpec { name, kind, need: Need::Value }
}

const fn may(name: &'static str, kind: Kind) -> ColumnSpec {
    ColumnSpec { name, kind, need: Need::Optional }
}

const fn blank_or(name: &'static str, kind: Kind) -> ColumnSpec {
    ColumnSpec { name, kind, need: Need::Column }
}

const EVENT: Kind = Keyword(&["arrival", "departure"]);
const SEQUENCE: Kind = Whole(0, 1_000_000_000);
const KM_AN_HOUR: Kind = Number(0.1, 2000.0);
pub const POST: Kind = Number(-10_000.0, 10_000.0);
const METRES: Kind = Number(0.0, 20_000.0);
const METRES_A_SECOND_SQUARED: Kind = Number(0.01, 5.0);
const COST: Kind = Number(0.0, 1e15);
const FACTOR: Kind = Number(0.0, 1e6);
const TRAINS: Kind = Number(0.0, 1e9);

tables! {
    static NODES in mod nodes, unique: true, key: [NODE] {
        NODE: Name = must("node", Text),
        NAME: Name = may("name", Text),
        KIND: NodeKind = may("kind", Keyword(&["station", "halt", "junction", "boundary"])),
        TRACKS: u32 = may("tracks", Whole(0, 1000)),
        DWELL: Seconds = may("dwell", Duration),
        CROSSING: Seconds = may("crossing", Duration),
        LAT: f64 = may("lat", Number(-90.0, 90.0)),
        LON: f64 = may("lon", Number(-180.0, 180.0)),
        SIDING_COST: f64 = may("siding_cost", COST),
        ASSUMED: Name = may("assumed", Text),
        REMARK: Name = may("remark", Text),
        OBSERVED: Name = may("observed", Text),
        KM: f64 = may("km", POST),
        LENGTH: f64 = may("length", METRES),
        ARRIVAL_GAP: Seconds = may("arrival_gap", Duration),
        REOCCUPATION: Seconds = may("reoccupation", Duration),
        FLAT_MARGIN: Seconds = may("flat_margin", Duration),
        MAPPED: Name = may("mapped", Text),
    }
    static SECTIONS in mod sections, unique: true, key: [FROM, TO] {
        FROM: Name = must("from", Text),
        TO: Name = must("to", Text),
        TRACKS: u32 = may("tracks", Whole(1, 100)),
        KM: f64 = may("km", Number(0.0, 20_000.0)),
        SPEED: f64 = may("speed", KM_AN_HOUR),
        HEADWAY: Seconds = may("headway", Duration),
        BUFFER: Seconds = may("buffer", Duration),
        CAPACITY: u32 = may("capacity", Whole(0, 3600)),
        BLOCKS: u32 = may("blocks", Whole(1, 1000)),
        DOUBLE_COST: f64 = may("double_cost", COST),
        REMARK: Name = may("remark", Text),
        ASSUMED: Name = may("assumed", Text),
        OBSERVED: Name = may("observed", Text),
        FOLLOWING: Seconds = may("following", Duration),
        BLOCK_MARGIN: Seconds = may("block_margin", Duration),
        MAPPED: Name = may("mapped", Text),
    }
    static ROUTES in mod routes, unique: true, key: [ROUTE] {
        ROUTE: Name = must("route", Text),
        TYPE: Name = may("type", Text),
        PER_HOUR: f64 = may("per_hour", Frequency),
        EXTRA: bool = may("extra", Flag),
        SPACING: Seconds = may("spacing", Duration),
        WEIGHT: f64 = may("weight", FACTOR),
        RETURN: Name = may("return", Text),
        EVERY: Seconds = may("every", Duration),
        SUPPLEMENT: f64 = may("supplement", Fraction),
        ALTERNATIVE_TO: Name = may("alternative_to", Text),
    }
    static ROUTE_STOPS in mod route_stops, unique: true, key: [ROUTE, SEQ] {
        ROUTE: Name = must("route", Text),
        SEQ: u32 = must("seq", SEQUENCE),
        NODE: Name = must("node", Text),
        RUN: Seconds = may("run", Duration),
        MIN_DWELL: Seconds = may("min_dwell", Duration),
        MAX_DWELL: Seconds = may("max_dwell", Duration),
        WEIGHT: f64 = may("weight", FACTOR),
    }
    static CONFLICTS in mod conflicts, unique: true, key: [NODE, ROUTE_A, EVENT_A, ROUTE_B, EVENT_B] {
        NODE: Name = must("node", Text),
        ROUTE_A: Name = must("route_a", Text),
        EVENT_A: Event = must("event_a", EVENT),
        ROUTE_B: Name = must("route_b", Text),
        EVENT_B: Event = must("event_b", EVENT),
        SEPARATION: Seconds = may("separation", Duration),
    }
    static INTERVALS in mod intervals, unique: false, key: [ROUTE_A, NODE_A, EVENT_A, ROUTE_B, NODE_B, EVENT_B] {
        ROUTE_A: Name = may("route_a", Text),
        NODE_A: Name = may("node_a", Text),
        EVENT_A: Event = may("event_a", EVENT),
        ROUTE_B: Name = must("route_b", Text),
        NODE_B: Name = must("node_b", Text),
        EVENT_B: Event = must("event_b", EVENT),
        MIN: Seconds = must("min", Duration),
        MAX: Seconds = must("max", Duration),
        MODULUS: Seconds = may("modulus", Duration),
    }
    static TIMETABLE in mod timetable, unique: false, key: [TRAIN, NODE] {
        TRAIN: Name = must("train", Text),
        ROUTE: Name = may("route", Text),
        EXTRA: bool = may("extra", Flag),
        NODE: Name = must("node", Text),
        ARRIVAL: Seconds = blank_or("arrival", Clock),
        DEPARTURE: Seconds = blank_or("departure", Clock),
        REPEATS: bool = may("repeats", Flag),
    }
    static CLOSURES in mod closures, unique: false, key: [FROM, TO, START] {
        FROM: Name = must("from", Text),
        TO: Name = may("to", Text),
        START: Seconds = must("start", Clock),
        END: Seconds = must("end", Clock),
    }
    static ZONES in mod zones, unique: true, key: [ZONE, MEMBER] {
        ZONE: Name = must("zone", Text),
        MEMBER: Name = must("member", Text),
    }
    static TRAIN_TYPES in mod train_types, unique: true, key: [TYPE] {
        TYPE: Name = must("type", Text),
        SPEED: f64 = may("speed", KM_AN_HOUR),
        LENGTH: f64 = may("length", METRES),
        PASSENGER: bool = may("passenger", Flag),
        RANK: u32 = may("rank", Whole(0, 1_000_000)),
        DELAY_PROBABILITY: f64 = may("delay_probability", Fraction),
        MEAN_DELAY: Seconds = may("mean_delay", Duration),
        BRAKE: Seconds = may("brake", Duration),
        ACCELERATE: Seconds = may("accelerate", Duration),
        ACCELERATION: f64 = may("acceleration", METRES_A_SECOND_SQUARED),
        DECELERATION: f64 = may("deceleration", METRES_A_SECOND_SQUARED),
    }
    static TYPE_TIMES in mod type_times, unique: true, key: [TYPE, FROM, TO] {
        TYPE: Name = must("type", Text),
        FROM: Name = must("from", Text),
        TO: Name = may("to", Text),
        TIME: Seconds = must("time", Duration),
    }
    static CORRIDORS in mod corridors, unique: true, key: [FROM, TO, VIA] {
        FROM: Name = must("from", Text),
        TO: Name = must("to", Text),
        VIA: Name = may("via", Text),
        MIN_TRAINS: f64 = may("min_trains", TRAINS),
        MAX_TRAINS: f64 = may("max_trains", TRAINS),
    }
    static MIX in mod mix, unique: true, key: [FROM, TO, TYPE] {
        FROM: Name = must("from", Text),
        TO: Name = must("to", Text),
        TYPE: Name = must("type", Text),
        SHARE: f64 = must("share", Fraction),
        FORWARD: f64 = may("forward", Fraction),
    }
    static BLOCKING in mod blocking, unique: false, key: [TRAIN, RESOURCE] {
        TRAIN: Name = must("train", Text),
        RESOURCE: Name = must("resource", Text),
        START: Seconds = must("start", Clock),
        END: Seconds = must("end", Clock),
    }
    static TURNAROUNDS in mod turnarounds, unique: true, key: [ARRIVING, DEPARTING] {
        ARRIVING: Name = must("arriving", Text),
        DEPARTING: Name = must("departing", Text),
        MINIMUM: Seconds = must("minimum", Duration),
    }
    static LINE_BLOCKS in mod line_blocks, unique: true, key: [LINE, SEQ] {
        LINE: Name = must("line", Text),
        SEQ: u32 = must("seq", SEQUENCE),
        BLOCK: Name = must("block", Text),
        RUN: Seconds = must("run", Duration),
        SEPARATION: Seconds = must("separation", Duration),
    }
    static SETTINGS in mod settings, unique: true, key: [KEY] {
        KEY: Name = must("key", Text),
        VALUE: Name = must("value", Text),
    }
    static HEADWAYS in mod headways, unique: true, key: [FROM, TO, LEADER, FOLLOWER] {
        FROM: Name = may("from", Text),
        TO: Name = may("to", Text),
        LEADER: Name = must("leader", Text),
        FOLLOWER: Name = must("follower", Text),
        HEADWAY: Seconds = must("headway", Duration),
    }
    static JUNCTIONS in mod junctions, unique: true, key: [NODE, FROM_A, TO_A, FROM_B, TO_B] {
        NODE: Name = must("node", Text),
        FROM_A: Name = may("from_a", Text),
        TO_A: Name = may("to_a", Text),
        FROM_B: Name = may("from_b", Text),
        TO_B: Name = may("to_b", Text),
        MARGIN: Seconds = must("margin", Duration),
    }
}
