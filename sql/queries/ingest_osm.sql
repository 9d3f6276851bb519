-- name: script_tables
-- The tables that examples/osm.sh made with osm2pgrouting. It marked their schema alone, so a table
-- that a user put in the place of one is told apart by its columns.
SELECT coalesce(array_agg(c.oid::regclass::text ORDER BY name), '{}')
FROM (VALUES ('ways', '{osm_id,tag_id,cost_s}'::name[]), ('ways_vertices_pgr', '{id,osm_id}'), ('pointsofinterest', '{osm_id,vertex_id}'),
             ('configuration', '{tag_id,tag_value}'), ('raw_points', '{osm_id}'), ('raw_multipolygons', '{osm_way_id}'),
             ('demand', '{id,osm_id,geom}'), ('fire_stations', '{id,osm_id,name,geom}'), ('candidates', '{id,name,geom}'),
             ('restrictions', '{relation,kind,path}')) made (name, columns)
JOIN pg_class c ON c.relname = name AND c.relkind = 'r' AND c.relnamespace = to_regnamespace('osm')
WHERE obj_description(c.relnamespace, 'pg_namespace') LIKE 'Loaded by pgsiting''s examples/osm.sh.%'
  AND obj_description(c.oid, 'pg_class') IS NULL
  AND columns <@ ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = c.oid)

-- name: drop_script_tables
DROP TABLE {{tables}};
COMMENT ON SCHEMA osm IS NULL
