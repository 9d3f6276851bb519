-- +goose Up
-- +goose StatementBegin
DO $$ BEGIN
    -- IF NOT EXISTS would still ask for the right to create schemas.
    IF to_regnamespace('siting_results') IS NULL THEN
        CREATE SCHEMA siting_results;
        COMMENT ON SCHEMA siting_results IS 'Layers written by pgsiting.';
    END IF;
END $$;
-- +goose StatementEnd

CREATE TABLE siting.layers (
    name       text PRIMARY KEY,
    -- A regclass follows the table through dump and restore, and tells it from a later one of the same name.
    relation   regclass NOT NULL,
    kind       text NOT NULL,
    result     text NOT NULL,
    suffix     text NOT NULL,
    position   integer NOT NULL,
    columns    text[] NOT NULL,
    run        bigint,
    owner      text,
    active     boolean NOT NULL DEFAULT true,
    written_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON siting.layers (kind, result);
COMMENT ON TABLE siting.layers IS 'The tables in siting_results that pgsiting created, and so may replace.';
COMMENT ON COLUMN siting.layers.columns IS 'The columns that pgsiting created. Any others are the user''s.';
COMMENT ON COLUMN siting.layers.owner IS 'The role that submitted the run from SQL; NULL for the server and the command line.';
COMMENT ON COLUMN siting.layers.active IS 'False for a table that the latest run of its result did not write, and left empty.';
