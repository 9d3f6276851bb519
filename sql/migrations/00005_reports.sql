-- +goose Up
CREATE TABLE siting.reports (
    run     bigint PRIMARY KEY REFERENCES siting.runs ON DELETE CASCADE,
    figures jsonb NOT NULL,
    sketch  bytea NOT NULL,
    demand  bytea NOT NULL
);
-- Both are compressed already.
ALTER TABLE siting.reports ALTER sketch SET STORAGE EXTERNAL, ALTER demand SET STORAGE EXTERNAL;
COMMENT ON TABLE siting.reports IS 'What a run''s report and comparisons need, kept with the run since its layers are replaced by the next of its name.';
COMMENT ON COLUMN siting.reports.figures IS 'The measures, as GraphQL serves them.';
COMMENT ON COLUMN siting.reports.sketch IS 'The report''s map, as gzipped JSON.';
COMMENT ON COLUMN siting.reports.demand IS 'Each demand''s key, place, weight and travel cost, as a gzipped Go gob.';

-- QGIS looks for projects in a table of this name and form, in any schema.
CREATE TABLE IF NOT EXISTS siting_results.qgis_projects (name text PRIMARY KEY, metadata jsonb, content bytea);
