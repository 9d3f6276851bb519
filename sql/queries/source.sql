-- name: rows
-- OFFSET 0 keeps the point from being worked out again for each use.
SELECT key, ST_AsEWKB({{place}}), ST_AsEWKB({{degrees}}), blank {{names}}
FROM (SELECT {{key}} AS key, {{point}} AS point, CASE WHEN {{shape}} IS NULL THEN {{blank}} ELSE false END AS blank {{values}}
      FROM {{from}} WHERE {{where}} ORDER BY {{order}} OFFSET 0) sorted

-- name: districts
SELECT {{key}}, {{label}}, ST_AsEWKB(ST_Multi(ST_CollectionExtract({{shape}}, 3)))
FROM {{from}} WHERE {{where}} ORDER BY {{order}}

-- name: point
SELECT ST_X(point), ST_Y(point) FROM ST_Transform(ST_SetSRID(ST_MakePoint($1, $2), 4326), $3::integer) point

-- name: fleet
SELECT {{key}}, {{blank}}, {{values}} FROM {{from}} WHERE {{where}} ORDER BY {{order}}
