-- name: layers
SELECT l.name, l.result, upper(l.kind), coalesce(obj_description(l.relation, 'pg_class'), ''),
       postgis_typmod_type(g.atttypmod), postgis_typmod_srid(g.atttypmod), l.written_at, fields.comments, fields.numerics
FROM siting.layers l JOIN pg_attribute g ON g.attrelid = l.relation AND g.attname = 'geom', LATERAL (
    SELECT jsonb_object_agg(a.attname, coalesce(col_description(a.attrelid, a.attnum), '')),
           array_agg(a.attname::text) FILTER (WHERE a.atttypid = 'numeric'::regtype)
    FROM pg_attribute a WHERE a.attrelid = l.relation AND a.attname = ANY (l.columns) AND a.attname <> 'geom'
) fields (comments, numerics)
WHERE l.active AND ($1::text IS NULL OR l.name = $1) AND l.relation = to_regclass(format('siting_results.%I', l.name))
ORDER BY l.result, l.kind, l.position

-- name: extent
-- Across the antimeridian, east is over 180. Points all round the box tell that from a layer that spans the world.
WITH whole AS (
    SELECT ST_SetSRID(ST_Extent(geom)::geometry, {{srid}}) AS box FROM {{table}}
), narrowest AS (
    SELECT CASE WHEN ST_XMax(outline) - ST_XMin(outline) > 180 AND ST_XMax(shifted) - ST_XMin(shifted) < 180 THEN shifted
                ELSE ST_Transform(box, 4326) END AS g
    FROM whole, ST_Transform(ST_Points(ST_Segmentize(box, (ST_XMax(box) - ST_XMin(box) + ST_YMax(box) - ST_YMin(box)) / 32 + 1e-6)), 4326) outline,
         ST_ShiftLongitude(outline) shifted
)
SELECT CASE WHEN g IS NOT NULL THEN ARRAY[ST_XMin(g), ST_YMin(g), ST_XMax(g), ST_YMax(g)] END FROM narrowest

-- name: lonlat
/* t.geom as RFC 7946 places it: with longitudes from -180 to 180, and cut in two where it crosses the antimeridian. */
(SELECT CASE WHEN ST_XMin(g) > 180 THEN ST_Translate(g, -360, 0)
             WHEN ST_XMax(g) > 180 THEN ST_CollectionHomogenize(ST_WrapX(g, 180, -360))
             WHEN ST_XMin(g) < -180 THEN ST_CollectionHomogenize(ST_WrapX(g, -180, 360))
             WHEN ST_XMax(g) - ST_XMin(g) > 180 THEN ST_CollectionHomogenize(ST_WrapX(ST_ShiftLongitude(g), 180, -360))
             ELSE g END
 FROM (SELECT ST_Transform(t.geom, 4326) AS g OFFSET 0) shape)

-- name: number
/* ST_AsMVT writes a numeric column as text, but a number in jsonb as a number. One that a double would round stays text. */
jsonb_build_object({{name}}, CASE WHEN length(translate(trim_scale({{column}})::text, '-.', '')) <= 15
                                  THEN to_jsonb({{column}}) ELSE to_jsonb({{column}}::text) END)

-- name: tile
SELECT ST_AsMVT(tile, {{name}}::text, 4096, 'geom', 'fid')
FROM (
    SELECT {{attributes}}, ST_AsMVTGeom(ST_Transform({{shape}}, 3857), ST_TileEnvelope({{z}}, {{x}}, {{y}}), 4096, 64) AS geom
    FROM (SELECT * FROM {{table}} t WHERE {{where}} ORDER BY hashint4(t.fid) LIMIT {{most}}) t
) tile

-- name: page
SELECT t.fid, json_build_object('type', 'Feature', 'id', t.fid, 'geometry', ST_AsGeoJSON(ST_ForcePolygonCCW({{lonlat}}), 7, 0)::json,
                                'properties', (SELECT to_json(p) FROM (SELECT {{columns}}) p))::text
FROM {{table}} t WHERE {{where}} ORDER BY t.fid LIMIT {{most}}

-- name: typical_cost
SELECT coalesce(percentile_disc(0.98) WITHIN GROUP (ORDER BY cost), 0) FROM {{table}}
