-- Six by six blocks, 200 m apart, with a road and a block that no station reaches.
CREATE EXTENSION postgis;
CREATE EXTENSION pgrouting;
CREATE SCHEMA city;

CREATE TABLE city.blocks AS
SELECT i + 1 AS id, 10 + i * 7 % 13 AS people, 12 + i % 5 AS people_later, 70.0::float8 + i * 3 AS response_seconds,
       ST_SetSRID(ST_Point(500000 + 200 * (i % 6), 5000000 + 200 * (i / 6)), 32631)::geometry(Point, 32631) AS geom
FROM generate_series(0, 35) i;

CREATE TABLE city.roads AS
SELECT row_number() OVER (ORDER BY a.id, b.id)::integer AS id, a.id AS source, b.id AS target, 20.0::float8 + a.id % 7 AS cost,
       ST_MakeLine(a.geom, b.geom)::geometry(LineString, 32631) AS geom
FROM city.blocks a JOIN city.blocks b ON a.id < b.id AND ST_DWithin(a.geom, b.geom, 201);

CREATE TABLE city.stations AS SELECT id, 'Station ' || id AS name, 400 AS capacity, 10 AS cost, 2 AS units, geom FROM city.blocks WHERE id IN (1, 6);
CREATE TABLE city.lots AS SELECT id, 'Lot ' || id AS name, 400 AS capacity, id AS cost, geom FROM city.blocks WHERE id IN (15, 22, 26, 35);

CREATE TABLE city.units (id, station, type, crew, hours) AS
VALUES ('E1', 1, 'ENGINE', 4, NULL), ('E2', 1, 'ENGINE', 3, NULL), ('E3', 6, 'ENGINE', 4, NULL), ('L1', 6, 'LADDER', 4, NULL), ('A1', 6, 'AMBULANCE', 2, '08:00-20:00');

CREATE TABLE city.districts AS
SELECT id, name, people, ST_MakeEnvelope(west, 4999900, west + 600, 5001100, 32631)::geometry(Polygon, 32631) AS geom
FROM (VALUES (1, 'West', 300, 499900), (2, 'East', 200, 500500)) d (id, name, people, west);

CREATE TABLE city.dispatches AS
SELECT id, 'E' || home AS unit, home, received, received + interval '4 min' AS on_scene, received + interval '30 min' AS available, geom
FROM city.blocks, LATERAL (SELECT 1 + id % 2 * 5 AS home, timestamp '2024-01-01' + id * interval '5 hours' AS received) call;

INSERT INTO city.roads VALUES (100, 101, 102, 5, 'SRID=32631;LINESTRING(501003 5001000, 501050 5001000)');
INSERT INTO city.blocks VALUES (37, 5, 5, 400, 'SRID=32631;POINT(505000 5005000)');

ALTER TABLE city.blocks ADD PRIMARY KEY (id);
ALTER TABLE city.roads ADD PRIMARY KEY (id);
ALTER TABLE city.stations ADD PRIMARY KEY (id);
ALTER TABLE city.lots ADD PRIMARY KEY (id);
ALTER TABLE city.districts ADD PRIMARY KEY (id);

-- Roles belong to the cluster, so another database may have made them.
DO $$ BEGIN
    CREATE ROLE worker LOGIN PASSWORD 'worker';
    CREATE ROLE analyst LOGIN PASSWORD 'analyst';
EXCEPTION WHEN duplicate_object THEN NULL;
END $$;
GRANT USAGE ON SCHEMA city TO worker, analyst;
GRANT SELECT ON ALL TABLES IN SCHEMA city TO worker, analyst;
GRANT CREATE ON SCHEMA public TO worker, analyst;
