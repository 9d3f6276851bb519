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
WITH touched AS (
    UPDATE siting.travel_cache SET used_at = now()
    WHERE key IN (SELECT key FROM siting.travel_cache
                  WHERE key = ANY ($1::bytea[]) AND reach >= $2 AND used_at < now() - interval '1 minute'
                  FOR NO KEY UPDATE SKIP LOCKED)
)
SELECT key, body FROM siting.travel_cache WHERE key = ANY ($1::bytea[]) AND reach >= $2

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
