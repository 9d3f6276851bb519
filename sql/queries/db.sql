-- name: extensions
SELECT e.extname, e.extversion, n.nspname, n.nspname = ANY (current_schemas(true)),
       coalesce((SELECT t.oid FROM pg_type t WHERE t.typname = 'geometry' AND t.typnamespace = n.oid), 0)
FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace
WHERE e.extname IN ('postgis', 'pgrouting')

-- name: extend_search_path
SELECT set_config('search_path', concat_ws(', ', nullif(nullif(current_setting('search_path'), ''), '""'), quote_ident($1)), false)

-- name: extension
SELECT (SELECT extversion FROM pg_extension WHERE extname = $1),
       EXISTS (SELECT FROM pg_available_extensions WHERE name = $1), current_database()

-- name: lock
SELECT pg_advisory_xact_lock(hashtextextended('pgsiting:' || $1, 0))

-- name: migrated
SELECT to_regclass('siting.migrations') IS NOT NULL AND to_regclass('siting.river_migration') IS NOT NULL

-- name: versions
SELECT (SELECT coalesce(max(version_id), 0) FROM siting.migrations), (SELECT coalesce(max(version), 0) FROM siting.river_migration)

-- name: create_schema
DO $$ BEGIN
    IF to_regnamespace('siting') IS NULL THEN
        CREATE SCHEMA siting;
        COMMENT ON SCHEMA siting IS 'The state of pgsiting: runs, queue and caches.';
    END IF;
END $$

-- name: grant_again
CALL siting.grant_again()

-- name: has_results
SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'siting_results' AND tablename = 'qgis_projects')

-- name: restore_results
DO $$ BEGIN
    -- IF NOT EXISTS would still ask for the right to create schemas.
    IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'siting_results') THEN
        CREATE SCHEMA siting_results;
        COMMENT ON SCHEMA siting_results IS 'Layers written by pgsiting.';
    END IF;
    CREATE TABLE IF NOT EXISTS siting_results.qgis_projects (name text PRIMARY KEY, metadata jsonb, content bytea);
END $$

-- name: backend
SELECT pg_backend_pid()

-- name: set
SELECT set_config($1, $2, false) WHERE current_setting($1, true) IS NOT NULL

-- name: identity
-- Clients compute the same: see the description of the GraphQL field databaseId.
SELECT md5(extract(epoch FROM pg_postmaster_start_time()) || current_database())
