-- +goose Up
-- Unlogged, since all of it can be computed again: it adds nothing to the WAL, and a crash empties it.
CREATE UNLOGGED TABLE siting.travel_cache (
    key     bytea PRIMARY KEY,
    kind    text NOT NULL,
    reach   double precision NOT NULL,
    body    bytea NOT NULL,
    used_at timestamptz NOT NULL DEFAULT now()
);
ALTER TABLE siting.travel_cache ALTER body SET STORAGE EXTERNAL;
COMMENT ON TABLE siting.travel_cache IS 'Routes and street topologies, keyed by a hash of their input. Any row may be deleted at any time.';
COMMENT ON COLUMN siting.travel_cache.reach IS 'The cost up to which the routes are complete.';

CREATE UNLOGGED TABLE siting.travel_graphs (
    key     bytea PRIMARY KEY,
    sources integer[] NOT NULL,
    targets integer[] NOT NULL,
    costs   double precision[] NOT NULL,
    used_at timestamptz NOT NULL DEFAULT now()
);
ALTER TABLE siting.travel_graphs
    ALTER sources SET STORAGE EXTERNAL, ALTER targets SET STORAGE EXTERNAL, ALTER costs SET STORAGE EXTERNAL;
COMMENT ON TABLE siting.travel_graphs IS 'The graphs that pgRouting searches, keyed by a hash of their arcs. Any row may be deleted at any time.';
