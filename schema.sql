-- The railcap project file. The program embeds this text, and makes every new project from it.
--
-- A column that ends in _s is in seconds; a clock time counts from the first midnight. Flags are 0 or 1.
-- Every input and result row has `row`, its place from 1, and `seal`, an XXH3 checksum of its values,
-- by which `railcap verify` names a row that was altered. The table `chain` covers the rest.

PRAGMA application_id = 0x52434150; -- "RCAP"
PRAGMA user_version = 2;

-- Inputs -----------------------------------------------------------------------------------------------

-- One content of one input table. It is stored once, however many scenarios and runs share it.
CREATE TABLE table_versions (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE, -- SHA-256 of the table's name and filled cells
    rows INTEGER NOT NULL
) STRICT;

-- A whole set of tables. It never changes: an edit makes another.
CREATE TABLE inputs (
    id   INTEGER PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE -- SHA-256 of its tables' hashes, in the order of their names
) STRICT;

CREATE TABLE input_tables (
    input   INTEGER NOT NULL REFERENCES inputs,
    version INTEGER NOT NULL REFERENCES table_versions,
    PRIMARY KEY (input, version)
) STRICT, WITHOUT ROWID;

CREATE TABLE scenarios (
    id    INTEGER PRIMARY KEY AUTOINCREMENT,
    name  TEXT NOT NULL UNIQUE,
    note  TEXT NOT NULL DEFAULT '',
    input INTEGER NOT NULL REFERENCES inputs
) STRICT;

-- Every change to a scenario.
CREATE TABLE edits (
    id           INTEGER PRIMARY KEY,
    time         TEXT NOT NULL, -- UTC, RFC 3339
    user         TEXT NOT NULL,
    host         TEXT NOT NULL,
    scenario     TEXT NOT NULL, -- its name at the time
    description  TEXT NOT NULL,
    input_before INTEGER REFERENCES inputs,
    input_after  INTEGER REFERENCES inputs
) STRICT;

-- A link for each edit, each state of a scenario and each ended run. The last link's hash, the head, covers them all.
CREATE TABLE chain (
    seq      INTEGER PRIMARY KEY AUTOINCREMENT,
    time     TEXT NOT NULL, -- UTC, RFC 3339
    subject  TEXT NOT NULL, -- edit, scenario, altered scenario, run, interrupted run or migration
    id       INTEGER NOT NULL, -- of the edit, scenario or run; for a migration, the format that it came from
    digest   TEXT NOT NULL, -- SHA-256 of the subject, with its input's hash and all its result rows
    previous TEXT NOT NULL, -- the hash of the link before; empty for the first
    hash     TEXT NOT NULL -- SHA-256 of previous|seq|time|subject|id|digest
) STRICT;

CREATE INDEX chain_by_subject ON chain (subject, id);

-- The input tables, as docs/tables.md describes them. `version` is a table_versions id.
-- The columns from and to are from_node and to_node here.

CREATE TABLE nodes (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    node TEXT NOT NULL, name TEXT, kind TEXT, tracks INTEGER, dwell_s INTEGER, crossing_s INTEGER, lat REAL,
    lon REAL, siding_cost REAL, assumed TEXT, remark TEXT, observed TEXT, km REAL, length REAL,
    arrival_gap_s INTEGER, reoccupation_s INTEGER, flat_margin_s INTEGER, mapped TEXT,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE sections (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, tracks INTEGER, km REAL, speed REAL, headway_s INTEGER,
    buffer_s INTEGER, capacity INTEGER, blocks INTEGER, double_cost REAL, remark TEXT, assumed TEXT,
    observed TEXT, following_s INTEGER, block_margin_s INTEGER, mapped TEXT,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE routes (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    route TEXT NOT NULL, type TEXT, per_hour REAL, extra INTEGER, spacing_s INTEGER, weight REAL,
    return TEXT, every_s INTEGER, supplement REAL, alternative_to TEXT,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE route_stops (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    route TEXT NOT NULL, seq INTEGER NOT NULL, node TEXT NOT NULL, run_s INTEGER, min_dwell_s INTEGER,
    max_dwell_s INTEGER, weight REAL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE conflicts (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    node TEXT NOT NULL, route_a TEXT NOT NULL, event_a TEXT NOT NULL, route_b TEXT NOT NULL,
    event_b TEXT NOT NULL, separation_s INTEGER,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE intervals (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    route_a TEXT, node_a TEXT, event_a TEXT, route_b TEXT NOT NULL, node_b TEXT NOT NULL,
    event_b TEXT NOT NULL, min_s INTEGER NOT NULL, max_s INTEGER NOT NULL, modulus_s INTEGER,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE timetable (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, route TEXT, extra INTEGER, node TEXT NOT NULL, arrival_s INTEGER,
    departure_s INTEGER, repeats INTEGER,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE closures (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT, start_s INTEGER NOT NULL, end_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE zones (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    zone TEXT NOT NULL, member TEXT NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE train_types (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    type TEXT NOT NULL, speed REAL, length REAL, passenger INTEGER, rank INTEGER, delay_probability REAL,
    mean_delay_s INTEGER, brake_s INTEGER, accelerate_s INTEGER, acceleration REAL, deceleration REAL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE type_times (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    type TEXT NOT NULL, from_node TEXT NOT NULL, to_node TEXT, time_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE corridors (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, via TEXT, min_trains REAL, max_trains REAL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE mix (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, type TEXT NOT NULL, share REAL NOT NULL, forward REAL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE blocking (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, resource TEXT NOT NULL, start_s INTEGER NOT NULL, end_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE turnarounds (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    arriving TEXT NOT NULL, departing TEXT NOT NULL, minimum_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE line_blocks (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    line TEXT NOT NULL, seq INTEGER NOT NULL, block TEXT NOT NULL, run_s INTEGER NOT NULL,
    separation_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE settings (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    key TEXT NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE headways (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT, to_node TEXT, leader TEXT NOT NULL, follower TEXT NOT NULL, headway_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE junctions (
    version INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    node TEXT NOT NULL, from_a TEXT, to_a TEXT, from_b TEXT, to_b TEXT, margin_s INTEGER NOT NULL,
    PRIMARY KEY (version, row)
) STRICT, WITHOUT ROWID;

-- Runs -------------------------------------------------------------------------------------------------

-- A run never changes once it has ended.
CREATE TABLE runs (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    engine         TEXT NOT NULL,
    scenario       TEXT NOT NULL, -- its name at the time
    scenario_id    INTEGER NOT NULL, -- the scenario may be gone
    scenario_input INTEGER NOT NULL REFERENCES inputs, -- the run is out of date if the scenario has another now
    input          INTEGER NOT NULL REFERENCES inputs, -- what it ran on: the same, unless it took a run's timetable or a sweep's values
    status         TEXT NOT NULL, -- running, finished, infeasible, stopped, failed or interrupted
    reason         TEXT NOT NULL DEFAULT '', -- why it stopped
    checked        INTEGER NOT NULL DEFAULT 0, -- the checker passed every stored result
    seed           INTEGER NOT NULL,
    threads        INTEGER NOT NULL,
    version        TEXT NOT NULL, -- of the program
    user           TEXT NOT NULL,
    host           TEXT NOT NULL,
    started        TEXT NOT NULL, -- UTC, RFC 3339
    elapsed_s      REAL NOT NULL DEFAULT 0,
    engine_s       REAL NOT NULL DEFAULT 0, -- without reading, checking and storing
    seal           INTEGER, -- of this row, the options, the notes and the counts in run_tables; set at the end
    format         INTEGER, -- whose rules it ran with; null for format 1
    sweep          INTEGER, -- the sweep that it is part of, if any
    point          INTEGER, -- its place in that sweep, from 1
    origin         TEXT -- if it was merged from a task's file: the hash of its link in that file's chain
) STRICT;

CREATE UNIQUE INDEX runs_by_sweep ON runs (sweep, point);

-- One method on every combination of some values. The last thing varied changes fastest from point to point.
CREATE TABLE sweeps (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    key            TEXT NOT NULL UNIQUE, -- SHA-256 of the input's hash, engine, options and varied
    engine         TEXT NOT NULL,
    scenario       TEXT NOT NULL, -- these four as in runs
    scenario_id    INTEGER NOT NULL,
    scenario_input INTEGER NOT NULL REFERENCES inputs,
    input          INTEGER NOT NULL REFERENCES inputs, -- before anything is varied
    options        TEXT NOT NULL, -- JSON: each option's flag and text
    varied         TEXT NOT NULL, -- JSON: each --vary as it was typed
    user           TEXT NOT NULL,
    started        TEXT NOT NULL -- UTC, RFC 3339
) STRICT;

-- Every option by its flag's name, defaults included. A switch that is on has the value yes.
CREATE TABLE run_options (
    run INTEGER NOT NULL REFERENCES runs, row INTEGER NOT NULL,
    name TEXT NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE run_notes (
    run INTEGER NOT NULL REFERENCES runs, row INTEGER NOT NULL,
    kind TEXT NOT NULL, -- assumed, warning or note
    text TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- How many rows a run put in each result table, so that a lost row shows.
CREATE TABLE run_tables (
    run INTEGER NOT NULL REFERENCES runs, name TEXT NOT NULL, rows INTEGER NOT NULL,
    PRIMARY KEY (run, name)
) STRICT, WITHOUT ROWID;

-- One row for each run under way. Any process may ask for a cancel.
CREATE TABLE run_progress (
    run       INTEGER PRIMARY KEY REFERENCES runs,
    pid       INTEGER NOT NULL,
    heartbeat INTEGER NOT NULL, -- Unix time
    fraction  REAL NOT NULL DEFAULT 0,
    message   TEXT NOT NULL DEFAULT '',
    cancel    INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The assumed values that would change a run's answer most if they were wrong, in that order.
CREATE TABLE facts_to_check (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    fact TEXT NOT NULL, -- what may be true instead
    change REAL NOT NULL, -- of the answer: extra trains, or the fullest section's rate as a share of 1
    effect TEXT NOT NULL, -- the same in words
    edits TEXT NOT NULL, -- JSON: for each `railcap set` that makes it true, the words after the file
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Saturation -------------------------------------------------------------------------------------------

-- One row.
CREATE TABLE saturation_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    scheduled INTEGER NOT NULL, -- with a fixed timetable, its trains under way in the horizon
    extra INTEGER NOT NULL,
    bound INTEGER, -- on extra, in any split between routes; null if the scheduled trains do not fit
    bound_method TEXT NOT NULL,
    even_share INTEGER, -- where even sharing would end under the counting limits alone
    optimal INTEGER NOT NULL,
    iterations INTEGER NOT NULL, -- after iteration 0
    waiting_s INTEGER NOT NULL, -- beyond minimum dwells, in the final timetable
    squeezed_s INTEGER NOT NULL, -- waiting that the final squeeze took out; a repeated pattern has had its own before
    unrounded_bound INTEGER, -- of an optimal run: what counting allows with no time rounded to a step; null if it sets no limit
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The certificate of the bound: what one unit of a resource's time costs, in billionths of an extra train.
-- The bounds of the parts add up. On a horizon that repeats, a price holds at all times, and has no from_s or until_s.
CREATE TABLE saturation_prices (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    part INTEGER NOT NULL, resource TEXT NOT NULL, from_s INTEGER, until_s INTEGER,
    unit_s INTEGER NOT NULL, billionths INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Iteration 0 timetables the scheduled trains. The last one holds the squeezed timetable.
CREATE TABLE saturation_iterations (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL,
    kind TEXT NOT NULL, -- scheduled, offer or most
    extra INTEGER NOT NULL, -- extra trains in the timetable after it
    added INTEGER NOT NULL, retimed INTEGER NOT NULL, removed INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- One row for each route that an iteration offered a train. A route that is not accepted is dropped.
CREATE TABLE saturation_offers (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, route TEXT NOT NULL, accepted INTEGER NOT NULL,
    proven INTEGER, -- of a dropped route: ruled out, or only not found
    resource_kind TEXT, -- capacity, headway, single, tracks, conflict, spacing or closure
    resource TEXT, reason TEXT,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each train, with the iteration that added it.
CREATE TABLE saturation_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, train TEXT NOT NULL, route TEXT NOT NULL, extra INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Extra trains that --most gave up for others.
CREATE TABLE saturation_removals (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, train TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The times of the trains that an iteration added or retimed. Other trains keep their last times.
CREATE TABLE saturation_calls (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, train TEXT NOT NULL, seq INTEGER NOT NULL, node TEXT NOT NULL,
    arrival_s INTEGER NOT NULL, departure_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The sections whose load or capacity an iteration changed. A single track has one row for both ways.
CREATE TABLE saturation_loads (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, from_node TEXT NOT NULL, to_node TEXT NOT NULL,
    trains INTEGER NOT NULL, -- entries in the horizon
    per_hour INTEGER, -- the capacity in force
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Rules that the fixed trains break among themselves.
CREATE TABLE saturation_breaches (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    resource TEXT NOT NULL, time_s INTEGER NOT NULL, description TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- With --what-if: the result after relaxing one resource.
CREATE TABLE saturation_remedies (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    remedy TEXT NOT NULL, resource TEXT NOT NULL, extra INTEGER NOT NULL,
    gained INTEGER NOT NULL, -- against the run's own extra; it can be negative
    complete INTEGER NOT NULL, -- 0 if a time limit cut this search short
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- With --zone: trains on each section when the whole network is saturated, and when the zone alone is.
CREATE TABLE saturation_network_effect (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, in_network INTEGER NOT NULL,
    in_zone INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The final timetable of each saturation run. A join would be quadratic, as these tables have no index on train.
CREATE VIEW saturation_timetable AS
SELECT run, train, route, extra, seq, node, arrival_s, departure_s FROM (
    SELECT run, train, seq, node, arrival_s, departure_s, iteration, max(iteration) OVER own AS latest,
           max(route) OVER own AS route, max(extra) OVER own AS extra
    FROM (SELECT run, train, iteration, seq, node, arrival_s, departure_s, NULL AS route, NULL AS extra FROM saturation_calls
          UNION ALL SELECT run, train, iteration, NULL, NULL, NULL, NULL, route, extra FROM saturation_trains
          UNION ALL SELECT run, train, iteration, NULL, NULL, NULL, NULL, NULL, NULL FROM saturation_removals)
    WINDOW own AS (PARTITION BY run, train))
WHERE iteration = latest AND seq IS NOT NULL;

-- The final load of each section. SQLite takes the other columns from the row with the maximum.
CREATE VIEW saturation_final_loads AS
SELECT run, from_node, to_node, trains, per_hour, max(iteration) AS iteration
FROM saturation_loads GROUP BY run, from_node, to_node;

-- Compression ------------------------------------------------------------------------------------------

-- One row. The rate is occupation_s / base_s.
CREATE TABLE compression_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    occupation_s INTEGER NOT NULL,
    rate_of TEXT NOT NULL, -- what base_s is: period, window or span
    base_s INTEGER NOT NULL, trains INTEGER NOT NULL, blocks INTEGER NOT NULL,
    trains_on_top INTEGER NOT NULL, order_loops INTEGER NOT NULL, overlaps INTEGER NOT NULL,
    cycle_s REAL, -- the minimum cycle time, with --period
    last_train TEXT NOT NULL, -- its critical path sets the occupation
    bottleneck TEXT NOT NULL, -- the resource on the most critical paths
    section TEXT, -- the fullest line section; null for a blocking table
    section_s INTEGER, -- its occupation
    section_base_s INTEGER, -- a section's rate is its occupation over this
    sections_over INTEGER, -- how many are over the UIC 406 limit
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Add shift_s to a block of the train for its compressed time.
CREATE TABLE compression_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, shift_s INTEGER NOT NULL,
    on_top INTEGER NOT NULL, -- on how many resources it is last
    order_loop INTEGER, -- the number of the loop that it is in
    cycle_shift_s REAL, -- its shift at the minimum cycle time
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The most critical first. A critical turnaround is listed too, with no blocks.
CREATE TABLE compression_resources (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    resource TEXT NOT NULL, blocks INTEGER NOT NULL, used_s INTEGER NOT NULL,
    contour_s INTEGER NOT NULL, top_train TEXT NOT NULL,
    paths INTEGER NOT NULL, -- critical paths that hold it
    without_s INTEGER, -- the occupation if it were no constraint; for the first ten
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Where compressed blocks touch. A train's critical path is every contact that it rests on, directly or
-- not.
CREATE TABLE compression_contacts (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL,
    rests_on TEXT, -- null for time zero
    resource TEXT NOT NULL, time_s INTEGER NOT NULL,
    rule TEXT, -- in words, where a detailed rule holds the two apart
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Trains that touch, by how many critical paths hold them.
CREATE TABLE compression_pairs (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    first_train TEXT NOT NULL, second_train TEXT NOT NULL, paths INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The stacking order. A part is the train's next so many blocks, by start and end.
CREATE TABLE compression_parts (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, part INTEGER NOT NULL, blocks INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The critical circuit. The next train's shift is at least the train's plus time_s, less periods cycles.
CREATE TABLE compression_circuit (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, next_train TEXT NOT NULL, resource TEXT NOT NULL, time_s INTEGER NOT NULL,
    periods INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each line section of a macroscopic timetable, compressed alone.
CREATE TABLE compression_sections (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    section TEXT NOT NULL, trains INTEGER NOT NULL, occupation_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Blocks that overlap in the input: the first 100,000.
CREATE TABLE compression_overlaps (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    resource TEXT NOT NULL, first_train TEXT NOT NULL, second_train TEXT NOT NULL,
    start_s INTEGER NOT NULL, length_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each zone, compressed alone.
CREATE TABLE compression_zones (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    zone TEXT NOT NULL, trains INTEGER NOT NULL, occupation_s INTEGER NOT NULL,
    trains_on_top INTEGER NOT NULL, bottleneck TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The blocks made from a macroscopic timetable. Those of a blocking table are in the input.
CREATE TABLE compression_blocks (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, resource TEXT NOT NULL, start_s INTEGER NOT NULL, end_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Punctuality ------------------------------------------------------------------------------------------

-- With --punctuality-loss: the scheduled trains' punctuality after each iteration, on the run's own seed.
CREATE TABLE saturation_punctuality (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, extra INTEGER NOT NULL, punctuality REAL NOT NULL,
    scheduled_punctuality REAL NOT NULL,
    loss REAL NOT NULL, -- against iteration 0
    loss_margin REAL NOT NULL, -- half its 95 % interval
    tested_loss REAL NOT NULL, -- on the draws by which its trains were accepted
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Shares are of 1. low and high are the 95 % interval, and a margin is half of one.
CREATE TABLE punctuality_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    days INTEGER NOT NULL, seed INTEGER NOT NULL, trains INTEGER NOT NULL,
    punctuality REAL NOT NULL, low REAL NOT NULL, high REAL NOT NULL, scheduled_punctuality REAL,
    mean_delay_s REAL NOT NULL, mean_delay_margin_s REAL NOT NULL,
    knock_on_s REAL NOT NULL, knock_on_margin_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The same for each type and each route, which kind tells apart.
CREATE TABLE punctuality_groups (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    kind TEXT NOT NULL, name TEXT NOT NULL, trains INTEGER NOT NULL,
    punctuality REAL NOT NULL, low REAL NOT NULL, high REAL NOT NULL,
    mean_delay_s REAL NOT NULL, knock_on_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each counted train. lap numbers its repetitions, and that of the timetable is 0.
CREATE TABLE punctuality_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, lap INTEGER NOT NULL, punctual_days INTEGER NOT NULL,
    mean_delay_s REAL NOT NULL, knock_on_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Waiting on an average day: at a place, or of a follower for a leader, mostly at that place.
CREATE TABLE punctuality_waits (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    place TEXT NOT NULL, leader TEXT, follower TEXT, wait_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- What a minute of buffer saves on an average day: at a place, or between two trains.
CREATE TABLE punctuality_buffers (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    place TEXT NOT NULL, leader TEXT, follower TEXT, saved_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each route's nodes in running order.
CREATE TABLE punctuality_along (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    route TEXT NOT NULL, node TEXT NOT NULL, mean_delay_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The sample days, which the checker replays. kind is bad or first, and days count from 0.
CREATE TABLE punctuality_days (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    day INTEGER NOT NULL, kind TEXT NOT NULL, punctual INTEGER NOT NULL, delay_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Their calls that are not on time.
CREATE TABLE punctuality_calls (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    day INTEGER NOT NULL, train TEXT NOT NULL, lap INTEGER NOT NULL, seq INTEGER NOT NULL,
    arrival_late_s INTEGER NOT NULL, departure_late_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Line capacity ----------------------------------------------------------------------------------------

-- One row for each direction of double track, and one for a single track. The figures are null where no
-- train runs.
CREATE TABLE line_capacity_sections (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, both_ways INTEGER NOT NULL,
    trains_per_hour REAL NOT NULL,
    headway_s REAL, -- the mean minimum headway
    occupation REAL, -- headway time as a share of all time
    quality REAL, -- the STRELE factor; also null if the trains do not fit at all
    strele INTEGER, -- trains an hour
    uic INTEGER, -- trains an hour
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Flow -------------------------------------------------------------------------------------------------

-- One row, in trains per period. A model that cannot meet the minimums is null.
CREATE TABLE flow_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    lower REAL, estimate REAL, upper REAL NOT NULL, platoon REAL, iterations INTEGER NOT NULL,
    converged INTEGER NOT NULL,
    residual REAL, -- the estimate's distance from a true fixed point
    delayed_share REAL,
    minimum REAL NOT NULL, -- the minimum traffic of all corridors
    direct REAL, -- the estimate's model, solved directly
    direct_residual REAL, direct_delayed_share REAL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each corridor's paths.
CREATE TABLE flow_paths (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    corridor TEXT NOT NULL, path INTEGER NOT NULL, km REAL,
    nodes TEXT NOT NULL, -- joined by |
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each model's solution: lower, estimate, upper or platoon.
CREATE TABLE flow_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    model TEXT NOT NULL, corridor TEXT NOT NULL, path INTEGER NOT NULL, train_type TEXT NOT NULL,
    trains REAL NOT NULL,
    delayed_share REAL, -- in the estimate
    start_s REAL, -- of the platoon
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Journey times without waits, and with the worst wait at every node.
CREATE TABLE flow_journeys (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    corridor TEXT NOT NULL, path INTEGER NOT NULL, train_type TEXT NOT NULL, journey_s REAL NOT NULL,
    worst_journey_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The rows that limit time.
CREATE TABLE flow_loads (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    model TEXT NOT NULL,
    kind TEXT NOT NULL, -- section or node
    resource TEXT NOT NULL,
    load REAL NOT NULL, -- a share of the period
    price REAL NOT NULL, -- trains gained by one more minute
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The estimate's trains on each direction of a section, and the share delayed at its end.
CREATE TABLE flow_arcs (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, trains REAL NOT NULL, delayed_share REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- As flow_arcs, for the direct solution.
CREATE TABLE flow_direct_arcs (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, trains REAL NOT NULL, delayed_share REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The estimate's fixed-point iterations.
CREATE TABLE flow_iterations (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL,
    solved REAL NOT NULL, -- this iteration's optimum
    averaged REAL NOT NULL, -- the average so far
    change REAL NOT NULL, residual REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The averaged trains of each corridor after each iteration.
CREATE TABLE flow_iteration_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, corridor TEXT NOT NULL, trains REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The models again with every dwell changed.
CREATE TABLE flow_sweep (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    dwell_change REAL NOT NULL, -- -0.8 to 0.8
    lower REAL, estimate REAL, upper REAL, delayed_share REAL, direct REAL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Fundamental diagram ----------------------------------------------------------------------------------

-- One row. Flows are trains an hour. A scenario here is a number of trains on each line.
CREATE TABLE mfd_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    capacity REAL, -- the highest flow found; null if nothing runs
    efficient_scenario INTEGER, efficient_trains INTEGER,
    bound REAL NOT NULL, -- on the flow of any scenario in any order
    scenarios INTEGER NOT NULL, deadlocks INTEGER NOT NULL,
    exhaustive INTEGER NOT NULL, -- every scenario was solved
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Every scenario that was solved.
CREATE TABLE mfd_scenarios (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    scenario INTEGER NOT NULL, trains INTEGER NOT NULL,
    flow REAL, -- null for a deadlock
    waiting_s REAL, bound REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Each scenario's lines.
CREATE TABLE mfd_lines (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    scenario INTEGER NOT NULL, line TEXT NOT NULL, trains INTEGER NOT NULL,
    passages INTEGER NOT NULL, -- trains past a place in one period: as many as it has, unless the mix is kept
    phase_offset REAL NOT NULL, -- of its first train, where each train has times of its own
    period_s REAL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The best scenario for each number of trains.
CREATE TABLE mfd_curve (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    trains INTEGER NOT NULL, scenario INTEGER NOT NULL, flow REAL, waiting_s REAL, bound REAL NOT NULL,
    phase TEXT NOT NULL, -- free flow, maximum flow, congestion or deadlock
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- When each passage enters its line's block number seq, for the curve's scenarios and the most efficient
-- one.
CREATE TABLE mfd_events (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    scenario INTEGER NOT NULL, line TEXT NOT NULL, passage INTEGER NOT NULL, seq INTEGER NOT NULL,
    time_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Those scenarios' critical circuits, or their deadlocks.
CREATE TABLE mfd_circuit (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    scenario INTEGER NOT NULL, line TEXT NOT NULL, passage INTEGER NOT NULL, block TEXT NOT NULL,
    rule TEXT NOT NULL, -- run or separation
    time_s INTEGER NOT NULL, periods INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- Sidings ----------------------------------------------------------------------------------------------

-- One row.
CREATE TABLE sidings_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    best TEXT,
    saved_minutes REAL, -- by the best variant, against the base
    proven INTEGER NOT NULL, -- every variant is
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- The best first.
CREATE TABLE sidings_variants (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    variant TEXT NOT NULL, changes INTEGER NOT NULL, cost REAL,
    weighted_minutes REAL, -- null if it has no timetable
    bound REAL, -- no timetable has less
    proven INTEGER NOT NULL, -- optimal, or impossible
    reason TEXT, -- why it has no timetable
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- From first departure to last arrival.
CREATE TABLE sidings_journeys (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    variant TEXT NOT NULL, route TEXT NOT NULL, journey_s INTEGER NOT NULL, minimum_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

-- One train of each route. The others follow at the route's interval.
CREATE TABLE sidings_calls (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    variant TEXT NOT NULL, route TEXT NOT NULL, seq INTEGER NOT NULL, node TEXT NOT NULL,
    arrival_s INTEGER NOT NULL, departure_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;
