-- name: shape
SELECT coalesce(max(postgis_typmod_srid(atttypmod)) FILTER (WHERE attname = 'geom'), 0), bool_or(attname = 'geom'),
       string_agg(format('t.%I', attname), ', ' ORDER BY attnum) FILTER (WHERE attname <> 'geom')
FROM pg_attribute WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped

-- name: filter
($1 = '' OR t.role = $1) AND ($2 = '' OR t.site_id::text = $2)
AND ($3::boolean IS NULL OR ({{test}}) = $3)
AND ($4::float8[] IS NULL OR {{lonlat}} && ST_MakeEnvelope($4[1], $4[2], $4[3], $4[4], {{srid}})
     OR {{srid}} <> 0 AND $4[3] > 180 AND {{lonlat}} && ST_MakeEnvelope($4[1] - 360, $4[2], $4[3] - 360, $4[4], {{srid}}))

-- name: count
SELECT count(*) FROM {{table}} t WHERE {{filter}}

-- name: page
SELECT t.fid, t.site_id::text, {{demand}}, (SELECT to_json(c) FROM (SELECT {{columns}}) c), ST_AsGeoJSON(ST_ForcePolygonCCW({{lonlat}}), 9, 0)
FROM {{table}} t WHERE {{filter}} AND t.fid > $5::bigint ORDER BY t.fid LIMIT $6

-- name: tables
SELECT l.name, l.suffix, coalesce(l.run, 0)::text, postgis_typmod_type(g.atttypmod), postgis_typmod_srid(g.atttypmod),
       (SELECT json_agg(json_build_object('name', attname, 'type', format_type(atttypid, NULL), 'comment', coalesce(col_description(attrelid, attnum), '')) ORDER BY attnum)
        FROM pg_attribute WHERE attrelid = l.relation AND attname = ANY (l.columns) AND attname <> 'geom')
FROM siting.layers l LEFT JOIN pg_attribute g ON g.attrelid = l.relation AND g.attname = 'geom'
WHERE l.active AND l.kind <> 'upload' AND l.relation = to_regclass(format('siting_results.%I', l.name))
  AND ((l.kind, l.result) = ($1, $2) OR l.name = $3)
ORDER BY l.position

-- name: values
SELECT t.fid, array_to_json(ARRAY[{{values}}])::text FROM {{table}} t WHERE t.fid > $1::bigint ORDER BY t.fid LIMIT $2
