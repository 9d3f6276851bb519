-- name: driving_distance
-- The graph's stored arcs, and those from the starts. Only the name of the start's column differs
-- between pgRouting 3.4 and 4.
SELECT {{start}}, array_agg(node::integer), array_agg(agg_cost)
FROM pgr_drivingDistance(
    format($edges$
        SELECT generate_series(1, cardinality(costs)) AS id,
               unnest(sources) AS source, unnest(targets) AS target, unnest(costs) AS cost
        FROM (SELECT sources || %L::integer[] AS sources, targets || %L::integer[] AS targets, costs || %L::float8[] AS costs
              FROM siting.travel_graphs WHERE key = decode(%L, 'hex') OFFSET 0) graph
        $edges$, $2::integer[], $3::integer[], $4::text, encode($1::bytea, 'hex')),
    $5::bigint[], $6::float8, directed => true)
WHERE node < $7
GROUP BY 1

-- name: hold_graph
SELECT FROM siting.travel_graphs WHERE key = $1 FOR KEY SHARE

-- name: put_graph
INSERT INTO siting.travel_graphs (key, sources, targets, costs) VALUES ($1, $2, $3, $4)
ON CONFLICT DO NOTHING

-- name: cache_get
SELECT key, body FROM siting.travel_cache WHERE key = ANY ($1::bytea[]) AND reach >= $2

-- name: cache_touch
UPDATE siting.travel_cache SET used_at = now()
WHERE key IN (SELECT key FROM siting.travel_cache
              WHERE key = ANY ($1::bytea[]) AND used_at < now() - interval '1 minute'
              FOR NO KEY UPDATE SKIP LOCKED)

-- name: cache_put
INSERT INTO siting.travel_cache AS held (key, body, kind, reach)
SELECT unnest($1::bytea[]), unnest($2::bytea[]), $3, $4
ON CONFLICT (key) DO UPDATE SET body = excluded.body, reach = excluded.reach, used_at = now()
WHERE held.reach < excluded.reach

-- name: cache_prune
WITH held AS (
    SELECT key, used_at, sum(bytes) OVER (ORDER BY used_at DESC, key) AS bytes
    FROM (SELECT key, used_at, 100 + octet_length(body) AS bytes FROM siting.travel_cache
          UNION ALL
          SELECT key, used_at, 100 + pg_column_size(sources) + pg_column_size(targets) + pg_column_size(costs)
          FROM siting.travel_graphs) entries
), spare AS (
    SELECT key FROM held
    WHERE $1::bigint > 0 AND bytes > $1 OR $2::float8 > 0 AND used_at < now() - make_interval(secs => $2)
), graphs AS (
    DELETE FROM siting.travel_graphs
    WHERE key IN (SELECT key FROM siting.travel_graphs WHERE key IN (TABLE spare) FOR UPDATE SKIP LOCKED)
)
DELETE FROM siting.travel_cache
WHERE key IN (SELECT key FROM siting.travel_cache WHERE key IN (TABLE spare) FOR UPDATE SKIP LOCKED)

-- name: rows
SELECT {{columns}} FROM {{from}} WHERE {{where}} ORDER BY {{order}}

-- name: scale
-- The length in metres of a unit step along x, along y and along both, at each y.
SELECT array_agg(ST_Distance(ST_Transform(ST_SetSRID(ST_MakePoint($1::float8 - dx * $3::float8 / 2, y - dy * $3 / 2), $4), 4326)::geography,
                             ST_Transform(ST_SetSRID(ST_MakePoint($1 + dx * $3 / 2, y + dy * $3 / 2), $4), 4326)::geography) / $3
                 ORDER BY place, step)
FROM unnest($2::float8[]) WITH ORDINALITY AS samples (y, place),
     (VALUES (1, 1::float8, 0::float8), (2, 0, 1), (3, 1, 1)) AS steps (step, dx, dy)

-- name: transform
SELECT ST_AsBinary(ST_Transform(ST_GeomFromWKB($1, $2), $3::integer), 'NDR')

-- name: matrix
SELECT {{site}}, {{demand}}, {{role}}, {{costs}} FROM {{from}} WHERE {{where}}

-- name: matrix_keys
SELECT DISTINCT {{key}} FROM {{from}} WHERE {{where}} AND {{key}} IS NOT NULL

-- name: path
-- An array of any type, or text that lists keys, as an array of text.
CASE WHEN {{path}}::text ~ '^(\[\d+:\d+\]=)?\{.*\}$' THEN {{path}}::text::text[]
     ELSE regexp_split_to_array(btrim({{path}}::text, '[] '), '\s*,\s*') END
