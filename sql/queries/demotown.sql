-- name: exists
SELECT to_regnamespace('city') IS NOT NULL,
       ARRAY(SELECT name FROM unnest(ARRAY['apparatus', 'hospitals', 'block_risks', 'responses']) name
             WHERE to_regclass('city.' || name) IS NULL
               AND obj_description(to_regnamespace('city'), 'pg_namespace') LIKE 'A generated town for the pgsiting demo.%')

-- name: create
CREATE SCHEMA city;
COMMENT ON SCHEMA city IS 'A generated town for the pgsiting demo. Nothing in it is real.';
CREATE TABLE city.sketch (id serial, kind text, name text, geom geometry);
CREATE TABLE city.roads (
    id integer PRIMARY KEY, name text, class text, speed_kph float8, one_way boolean, source integer, target integer,
    seconds float8, reverse_seconds float8, rush_seconds float8, rush_reverse_seconds float8, geom geometry(LineString, 32631));
CREATE TABLE city.blocks (
    id integer PRIMARY KEY, population integer, calls integer,
    population_infill integer, population_suburban integer, population_riverside integer, geom geometry(Point, 32631));
CREATE TABLE city.incidents (
    id integer PRIMARY KEY, kind text, reported_at timestamptz, severity integer, response_seconds float8, geom geometry(Point, 32631));
CREATE TABLE city.fire_stations (
    id integer PRIMARY KEY, name text, capacity integer, cost float8, units integer, max_units integer, geom geometry(Point, 32631));
CREATE TABLE city.vacant_lots (LIKE city.fire_stations INCLUDING INDEXES);
CREATE TABLE city.boundary (id serial PRIMARY KEY, name text, geom geometry(MultiPolygon, 32631));
CREATE TABLE city.water (id serial PRIMARY KEY, name text, geom geometry(MultiPolygon, 32631));
CREATE TABLE city.parks (id serial PRIMARY KEY, name text, geom geometry(MultiPolygon, 32631));
CREATE TABLE city.districts (id serial PRIMARY KEY, name text, geom geometry(MultiPolygon, 32631));
CREATE TABLE city.zones (id serial PRIMARY KEY, population integer, geom geometry(MultiPolygon, 32631));
CREATE TABLE city.hazmat_routes (id serial PRIMARY KEY, name text, risk float8, geom geometry(MultiLineString, 32631))

-- name: finish
INSERT INTO city.boundary (name, geom) SELECT name, ST_Multi(ST_MakePolygon(geom)) FROM city.sketch WHERE kind = 'boundary';
INSERT INTO city.parks (name, geom) SELECT name, ST_Multi(ST_MakePolygon(geom)) FROM city.sketch WHERE kind = 'park' ORDER BY id;
INSERT INTO city.water (name, geom)
SELECT s.name, ST_Multi(ST_Intersection(b.geom, CASE kind WHEN 'lake' THEN ST_MakePolygon(s.geom) ELSE ST_Buffer(s.geom, 70) END))
FROM city.sketch s, city.boundary b WHERE kind IN ('river', 'lake') ORDER BY s.id;

INSERT INTO city.districts (name, geom)
SELECT s.name, ST_Multi(ST_Intersection(cell.geom, b.geom))
FROM city.boundary b,
     ST_Dump((SELECT ST_VoronoiPolygons(ST_Collect(geom), 0, ST_Expand(b.geom, 1000)) FROM city.sketch WHERE kind = 'quarter')) cell
     JOIN city.sketch s ON s.kind = 'quarter' AND ST_Intersects(cell.geom, s.geom)
ORDER BY s.id;

INSERT INTO city.hazmat_routes (name, risk, geom)
SELECT name, risk, ST_Multi(ST_LineMerge(ST_Collect(geom ORDER BY id)))
FROM city.roads JOIN (VALUES ('Ring Road', 2), ('Harbour Road', 3), ('West Road', 1.5), ('Newlands Road', 1)) route (name, risk) USING (name)
GROUP BY name, risk ORDER BY name;

-- A minute of turnout and about 30 km/h as the crow flies, with some scatter.
UPDATE city.incidents i
SET response_seconds = round(60 + (SELECT min(i.geom <-> s.geom) FROM city.fire_stations s) * (0.1 + i.id * 37 % 100 / 2500.0) + i.id * 53 % 30);

CREATE INDEX ON city.blocks USING gist (geom);
CREATE INDEX ON city.roads USING gist (geom);
CREATE INDEX ON city.incidents USING gist (geom);
ANALYZE city.blocks;

-- Each block counts in one zone, even on a border.
WITH cell AS MATERIALIZED (
    SELECT cell.path[1] AS id, ST_Multi(ST_Intersection(cell.geom, b.geom)) AS geom
    FROM city.boundary b,
         ST_Dump((SELECT ST_VoronoiPolygons(ST_Collect(geom ORDER BY id), 0, ST_Expand(b.geom, 1000)) FROM city.blocks WHERE id <= 120)) cell
), home AS (
    SELECT min(cell.id) AS id, b.population FROM cell JOIN city.blocks b ON ST_Intersects(cell.geom, b.geom) GROUP BY b.id
)
INSERT INTO city.zones (population, geom)
SELECT total.population, cell.geom
FROM cell JOIN (SELECT id, sum(population) AS population FROM home GROUP BY id) total USING (id) ORDER BY id;

DROP TABLE city.sketch;
COMMENT ON TABLE city.roads IS 'Generated streets. A reverse cost of -1 marks a one-way street.';
COMMENT ON TABLE city.blocks IS 'Generated blocks of 40 people, with a year''s calls and three outlooks of future population.';
COMMENT ON TABLE city.incidents IS 'A generated year of calls.';
COMMENT ON TABLE city.fire_stations IS 'Generated existing stations.';
COMMENT ON TABLE city.vacant_lots IS 'Generated sites where a station could be built.';
COMMENT ON TABLE city.boundary IS 'The generated town''s limit.';
COMMENT ON TABLE city.water IS 'A generated river and pond.';
COMMENT ON TABLE city.parks IS 'Generated parks.';
COMMENT ON TABLE city.districts IS 'Generated districts.';
COMMENT ON TABLE city.zones IS 'Generated census zones, holding the same people as the blocks.';
COMMENT ON TABLE city.hazmat_routes IS 'Generated routes of hazardous goods, with their relative risk.';
ANALYZE city.roads, city.incidents, city.fire_stations, city.vacant_lots, city.boundary, city.water, city.parks,
        city.districts, city.zones, city.hazmat_routes

-- name: create_apparatus
CREATE TABLE city.apparatus (id text PRIMARY KEY, station_id integer, type text, crew integer, hours text);
COMMENT ON TABLE city.apparatus IS 'Generated engines, ladders and ambulances. A unit with no hours is always on duty.'

-- name: create_hospitals
CREATE TABLE city.hospitals (id integer PRIMARY KEY, name text, geom geometry(Point, 32631));
COMMENT ON TABLE city.hospitals IS 'Generated hospitals.'

-- name: create_block_risks
CREATE TABLE city.block_risks (id integer PRIMARY KEY, population integer, risk text, geom geometry(Point, 32631));
COMMENT ON TABLE city.block_risks IS 'The blocks, each with a generated class of risk: HOUSES, FLATS or HIGH_RISE.'

-- name: create_responses
CREATE TABLE city.responses (
    id integer PRIMARY KEY, call integer, unit text, unit_type text, station_id integer, priority integer, category text,
    received timestamp, dispatched timestamp, en_route timestamp, on_scene timestamp, left_scene timestamp, at_hospital timestamp,
    available timestamp, geom geometry(Point, 32631));
COMMENT ON TABLE city.responses IS 'A generated year of dispatch records, with a row for each unit sent. Priority 1 is an emergency. A few rows are untidy on purpose.'
