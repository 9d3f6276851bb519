-- name: count
SELECT count(*) FROM {{table}}

-- name: copy
COPY {{table}} ({{columns}}) FROM STDIN (FORMAT csv)

-- name: known_srid
SELECT EXISTS (SELECT FROM spatial_ref_sys WHERE srid = $1)

-- name: use
-- For an upload, written_at is when it was last asked for.
UPDATE siting.layers SET written_at = now() WHERE name = $1 RETURNING columns

-- name: held
SELECT count(*), coalesce(sum(pg_total_relation_size(relation)), 0)::bigint FROM siting.layers WHERE kind = 'upload'

-- name: stale
SELECT name FROM (
    SELECT name, written_at, count(*) OVER newer AS tables, sum(pg_total_relation_size(relation)) OVER newer AS bytes
    FROM siting.layers WHERE kind = 'upload' WINDOW newer AS (ORDER BY written_at DESC, name)
) uploads
WHERE name <> $3 AND written_at < now() - CASE WHEN tables > $1 OR bytes > $2::bigint THEN interval '1 hour' ELSE interval '30 days' END

-- name: idle
SELECT EXISTS (SELECT FROM siting.layers WHERE name = $1 AND written_at < now() - interval '1 hour'
               AND NOT EXISTS (SELECT FROM pg_locks WHERE pg_locks.relation = layers.relation))
