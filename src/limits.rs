//! The sizes past which railcap refuses. `docs/limits.md` lists them for users.

pub const FILE_BYTES: u64 = 2 << 30;
pub const UNPACKED_BYTES: u64 = 4 << 30;
/// Workbooks and JSON are parsed in memory, so their limit is lower.
pub const DOCUMENT_BYTES: u64 = 200 << 20;
/// A map is streamed, and only its railway is kept.
pub const MAP_BYTES: u64 = 128 << 30;
/// The points and the length of a map's lines and sidings, with each track counted.
pub const MAP_POINTS: usize = 20_000_000;
pub const MAP_KM: f64 = 600_000.0;
/// Of all the schedules of a CIF or railML file, whatever their days.
pub const SCHEDULE_CALLS: usize = 50_000_000;
pub const LINE_BYTES: usize = 1 << 20;
pub const TABLE_ROWS: usize = 5_000_000;
pub const MATRIX_CALLS: usize = 1_000_000;
/// Rows times columns, over all sheets. These files cannot be streamed.
pub const OPEN_DOCUMENT_CELLS: u64 = 5_000_000;
pub const NAME_CHARS: usize = 1000;
pub const NODES: usize = 100_000;
pub const SCENARIOS: usize = 1000;
pub const HOURS: u32 = 168;
pub const TRAINS: usize = 500_000;
/// Of all the trains in one timetable, with the nodes that they only pass.
pub const CALLS: usize = 5_000_000;
/// Calls of other days, and of other modes, that a feed's import reads as evidence.
pub const EVIDENCE_CALLS: usize = 5_000_000;
/// Resources times steps in the saturation search.
pub const CELLS: usize = 200_000_000;
/// Days of one punctuality run.
pub const DAYS: u32 = 10_000_000;
pub const THREADS: u32 = 256;
/// Runs in one sweep.
pub const SWEEP_POINTS: usize = 10_000;
