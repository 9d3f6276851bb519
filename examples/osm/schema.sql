-- Makes schema osm, or empties the one that an earlier run made. Any other is left alone.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS pgrouting CASCADE;

DO $$
DECLARE
    mark constant text := 'Loaded by pgsiting''s examples/osm.sh. © OpenStreetMap contributors, ODbL.';
BEGIN
    IF to_regnamespace('osm') IS NULL THEN
        CREATE SCHEMA osm;
        EXECUTE format('COMMENT ON SCHEMA osm IS %L', mark);
    ELSIF obj_description(to_regnamespace('osm'), 'pg_namespace') IS DISTINCT FROM mark THEN
        RAISE 'schema osm exists, and this script did not make it; rename it, or use another database';
    END IF;
END $$;

DROP TABLE IF EXISTS osm.ways, osm.ways_vertices_pgr, osm.pointsofinterest, osm.configuration,
    osm.raw_points, osm.raw_multipolygons, osm.demand, osm.fire_stations, osm.candidates, osm.restrictions;
