-- From format 1 to format 2. schema.sql describes each column. New columns are null in old rows, so their seals hold.

ALTER TABLE nodes ADD COLUMN remark TEXT;
ALTER TABLE nodes ADD COLUMN observed TEXT;
ALTER TABLE sections ADD COLUMN observed TEXT;
ALTER TABLE routes ADD COLUMN every_s INTEGER;

ALTER TABLE runs ADD COLUMN format INTEGER;

ALTER TABLE saturation_summary ADD COLUMN unrounded_bound INTEGER;

ALTER TABLE compression_summary ADD COLUMN section TEXT;
ALTER TABLE compression_summary ADD COLUMN section_s INTEGER;
ALTER TABLE compression_summary ADD COLUMN section_base_s INTEGER;
ALTER TABLE compression_summary ADD COLUMN sections_over INTEGER;

CREATE TABLE facts_to_check (
    run INTEGER NOT NULL, row INTEGER NOT NULL, seal INTEGER,
    fact TEXT NOT NULL, change REAL NOT NULL, effect TEXT NOT NULL, edits TEXT NOT NULL,
    PRIMARY KEY (run, row)
) STRICT, WITHOUT ROWID;
