-- From format 1 to format 2. schema.sql describes each column. New columns are null in old rows, so their seals hold.

ALTER TABLE nodes ADD COLUMN remark TEXT;
ALTER TABLE nodes ADD COLUMN observed TEXT;
ALTER TABLE nodes ADD COLUMN km REAL;
ALTER TABLE nodes ADD COLUMN length REAL;
ALTER TABLE nodes ADD COLUMN arrival_gap_s INTEGER;
ALTER TABLE nodes ADD COLUMN reoccupation_s INTEGER;
ALTER TABLE nodes ADD COLUMN flat_margin_s INTEGER;
ALTER TABLE nodes ADD COLUMN mapped TEXT;
ALTER TABLE sections ADD COLUMN observed TEXT;
ALTER TABLE sections ADD COLUMN following_s INTEGER;
ALTER TABLE sections ADD COLUMN block_margin_s INTEGER;
ALTER TABLE sections ADD COLUMN mapped TEXT;
ALTER TABLE routes ADD COLUMN every_s INTEGER;
ALTER TABLE routes ADD COLUMN supplement REAL;
ALTER TABLE routes ADD COLUMN alternative_to TEXT;
ALTER TABLE train_types ADD COLUMN acceleration REAL;
ALTER TABLE train_types ADD COLUMN deceleration REAL;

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

ALTER TABLE runs ADD COLUMN format INTEGER;
ALTER TABLE runs ADD COLUMN sweep INTEGER;
ALTER TABLE runs ADD COLUMN point INTEGER;
ALTER TABLE runs ADD COLUMN origin TEXT;

CREATE UNIQUE INDEX runs_by_sweep ON runs (sweep, point);

CREATE TABLE sweeps (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    key            TEXT NOT NULL UNIQUE,
    engine         TEXT NOT NULL,
    scenario       TEXT NOT NULL,
    scenario_id    INTEGER NOT NULL,
    scenario_input INTEGER NOT NULL REFERENCES inputs,
    input          INTEGER NOT NULL REFERENCES inputs,
    options        TEXT NOT NULL,
    varied         TEXT NOT NULL,
    user           TEXT NOT NULL,
    started        TEXT NOT NULL
) STRICT;

-- The program then links all that the file holds.
CREATE TABLE chain (
    seq      INTEGER PRIMARY KEY AUTOINCREMENT,
    time     TEXT NOT NULL,
    subject  TEXT NOT NULL,
    id       INTEGER NOT NULL,
    digest   TEXT NOT NULL,
    previous TEXT NOT NULL,
    hash     TEXT NOT NULL
) STRICT;

CREATE INDEX chain_by_subject ON chain (subject, id);

ALTER TABLE saturation_summary ADD COLUMN unrounded_bound INTEGER;

ALTER TABLE compression_summary ADD COLUMN section TEXT;
ALTER TABLE compression_summary ADD COLUMN section_s INTEGER;
ALTER TABLE compression_summary ADD COLUMN section_base_s INTEGER;
ALTER TABLE compression_summary ADD COLUMN sections_over INTEGER;
ALTER TABLE compression_contacts ADD COLUMN rule TEXT;

CREATE TABLE saturation_punctuality (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    iteration INTEGER NOT NULL, extra INTEGER NOT NULL, punctuality REAL NOT NULL,
    scheduled_punctuality REAL NOT NULL,
    loss REAL NOT NULL,
    loss_margin REAL NOT NULL,
    tested_loss REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_summary (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    days INTEGER NOT NULL, seed INTEGER NOT NULL, trains INTEGER NOT NULL,
    punctuality REAL NOT NULL, low REAL NOT NULL, high REAL NOT NULL, scheduled_punctuality REAL,
    mean_delay_s REAL NOT NULL, mean_delay_margin_s REAL NOT NULL,
    knock_on_s REAL NOT NULL, knock_on_margin_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_groups (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    kind TEXT NOT NULL, name TEXT NOT NULL, trains INTEGER NOT NULL,
    punctuality REAL NOT NULL, low REAL NOT NULL, high REAL NOT NULL,
    mean_delay_s REAL NOT NULL, knock_on_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_trains (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    train TEXT NOT NULL, lap INTEGER NOT NULL, punctual_days INTEGER NOT NULL,
    mean_delay_s REAL NOT NULL, knock_on_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_waits (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    place TEXT NOT NULL, leader TEXT, follower TEXT, wait_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_buffers (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    place TEXT NOT NULL, leader TEXT, follower TEXT, saved_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_along (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    route TEXT NOT NULL, node TEXT NOT NULL, mean_delay_s REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_days (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    day INTEGER NOT NULL, kind TEXT NOT NULL, punctual INTEGER NOT NULL, delay_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE punctuality_calls (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    day INTEGER NOT NULL, train TEXT NOT NULL, lap INTEGER NOT NULL, seq INTEGER NOT NULL,
    arrival_late_s INTEGER NOT NULL, departure_late_s INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE facts_to_check (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    fact TEXT NOT NULL, change REAL NOT NULL, effect TEXT NOT NULL, edits TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

ALTER TABLE flow_summary ADD COLUMN direct REAL;
ALTER TABLE flow_summary ADD COLUMN direct_residual REAL;
ALTER TABLE flow_summary ADD COLUMN direct_delayed_share REAL;
ALTER TABLE flow_sweep ADD COLUMN direct REAL;

CREATE TABLE flow_direct_arcs (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    from_node TEXT NOT NULL, to_node TEXT NOT NULL, trains REAL NOT NULL, delayed_share REAL NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;

CREATE TABLE saturation_prices (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    part INTEGER NOT NULL, resource TEXT NOT NULL, from_s INTEGER, until_s INTEGER,
    unit_s INTEGER NOT NULL, billionths INTEGER NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;
