-- Makes demand, fire stations and candidates from what osm2pgrouting and ogr2ogr loaded.
SET client_min_messages = warning;

CREATE TEMPORARY TABLE areas AS
SELECT coalesce('w' || osm_way_id, 'r' || osm_id) AS osm_id, name, building, amenity, ST_MakeValid(geom) AS geom
FROM osm.raw_multipolygons;

-- Each building is one demand. An extract with none gets the middle of each residential street.
CREATE TABLE osm.demand (id integer PRIMARY KEY, osm_id text, geom geometry(Point, 4326));
INSERT INTO osm.demand
SELECT row_number() OVER (ORDER BY osm_id), osm_id, ST_PointOnSurface(geom)
FROM areas WHERE building <> 'no' AND NOT ST_IsEmpty(geom);
INSERT INTO osm.demand
SELECT row_number() OVER (ORDER BY gid), 'w' || osm_id, ST_LineInterpolatePoint(the_geom, 0.5)
FROM osm.ways JOIN osm.configuration USING (tag_id)
WHERE tag_value IN ('residential', 'living_street') AND NOT EXISTS (SELECT FROM osm.demand);

-- A station that is mapped both as a point and as the building round it counts once.
CREATE TABLE osm.fire_stations (id integer PRIMARY KEY, osm_id text, name text, geom geometry(Point, 4326));
INSERT INTO osm.fire_stations
SELECT row_number() OVER (ORDER BY osm_id), osm_id, name, geom
FROM (SELECT osm_id, name, ST_PointOnSurface(geom) AS geom FROM areas WHERE amenity = 'fire_station'
      UNION ALL
      SELECT 'n' || osm_id, name, geom FROM osm.raw_points p
      WHERE other_tags LIKE '%"amenity"=>"fire_station"%'
        AND NOT EXISTS (SELECT FROM areas a WHERE a.amenity = 'fire_station' AND ST_Intersects(a.geom, p.geom))) stations;

-- One candidate in each cell of a 30 by 30 grid over the roads: a junction on its most important road.
CREATE TABLE osm.candidates (id integer PRIMARY KEY, name text, geom geometry(Point, 4326));
INSERT INTO osm.candidates
SELECT row_number() OVER (ORDER BY gid), name, geom
FROM (SELECT DISTINCT ON (cell) gid, name, geom
      FROM (SELECT greatest(max(x1) - min(x1), max(y1) - min(y1), 0.03) / 30 AS size FROM osm.ways) grid,
           osm.ways JOIN osm.configuration USING (tag_id),
           ST_StartPoint(the_geom) AS geom, ST_SnapToGrid(geom, size) AS cell,
           array_position(ARRAY['primary', 'secondary', 'tertiary', 'unclassified', 'residential'], tag_value) AS rank
      WHERE rank IS NOT NULL
      ORDER BY cell, rank, ST_Distance(geom, cell), gid) best;

DROP TABLE osm.raw_points, osm.raw_multipolygons;
ANALYZE osm.ways, osm.demand, osm.fire_stations, osm.candidates;
