-- +goose Up

-- Inside a SECURITY DEFINER function current_user is the owner. The setting "role" is still the
-- caller's, and can only name a role that the session may become.
CREATE FUNCTION siting.caller() RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
AS $$ SELECT coalesce(nullif(current_setting('role'), 'none'), session_user::text) $$;

-- +goose StatementBegin
CREATE FUNCTION siting.may_handle(who text, submitter text) RETURNS boolean
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    SELECT has_table_privilege(who, 'siting.runs', 'UPDATE')
        OR EXISTS (SELECT FROM pg_roles WHERE rolname = submitter AND pg_has_role(who, oid, 'USAGE'))
$$;
-- +goose StatementEnd

CREATE VIEW siting.my_runs WITH (security_barrier) AS
SELECT id, name, status, error, (summary ->> 'objective')::float8 AS objective, summary -> 'open' AS open, summary,
       CASE WHEN status = 'RUNNING' THEN progress END AS progress, scenario, submitter, study, attempts,
       created_at, started_at, finished_at
FROM siting.runs WHERE siting.may_handle(current_user::text, submitter)
-- This also keeps the view from being updatable, whatever is granted on it.
OFFSET 0;
COMMENT ON VIEW siting.my_runs IS 'The runs that this role, or one whose rights it has, submitted. A worker''s role sees all.';

-- +goose StatementBegin
CREATE FUNCTION siting.submit(scenario jsonb) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    run bigint;
BEGIN
    IF jsonb_typeof(scenario -> 'name') IS DISTINCT FROM 'string' OR octet_length(scenario ->> 'name') NOT BETWEEN 1 AND 48 THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'name is missing or over 48 bytes long; a scenario is a JSON object such as {"name": "three_more", "demand": ...}';
    ELSIF octet_length(scenario::text) > 4194304 THEN
        RAISE program_limit_exceeded USING MESSAGE = 'the scenario is over 4194304 bytes; keep data in tables, and name them in the scenario';
    END IF;
    INSERT INTO siting.runs (name, scenario, submitter)
    VALUES (submit.scenario ->> 'name', submit.scenario, siting.caller()) RETURNING id INTO run;
    RETURN run;
END $$;
-- +goose StatementEnd
COMMENT ON FUNCTION siting.submit IS 'Queues a run and returns its id. A worker takes it up once the transaction commits.';

-- +goose StatementBegin
CREATE FUNCTION siting.wait(run bigint, seconds double precision DEFAULT 'Infinity') RETURNS text
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    began timestamptz := clock_timestamp();
    seen  record;
BEGIN
    LOOP
        SELECT status, created_at INTO seen FROM siting.runs WHERE id = run AND siting.may_handle(siting.caller(), submitter);
        IF NOT FOUND THEN
            RAISE no_data_found USING MESSAGE = format('role %I has no run %s; see siting.my_runs', siting.caller(), run);
        ELSIF seen.status NOT IN ('QUEUED', 'RUNNING') OR seconds <= 0 THEN
            RETURN seen.status;
        ELSIF seen.created_at = now() THEN
            RAISE active_sql_transaction USING MESSAGE =
                format('no worker can see run %s until this transaction commits; wait in a statement of its own, or use CALL siting.solve(...)', run);
        ELSIF current_setting('transaction_isolation') <> 'read committed' THEN
            RAISE active_sql_transaction USING MESSAGE = 'this transaction would never see the run end; wait at isolation level READ COMMITTED';
        ELSIF seconds <= extract(epoch FROM clock_timestamp() - began) THEN
            RETURN seen.status;
        END IF;
        PERFORM pg_sleep(0.1);
    END LOOP;
END $$;
-- +goose StatementEnd
COMMENT ON FUNCTION siting.wait IS 'Waits until a run ends or the seconds are up, and returns its status.';

-- +goose StatementBegin
CREATE FUNCTION siting.cancel(run bigint) RETURNS text
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    UPDATE siting.runs SET status = 'CANCELLED', error = NULL, finished_at = now()
    WHERE id = run AND status IN ('QUEUED', 'RUNNING') AND siting.may_handle(siting.caller(), submitter);
    RETURN siting.wait(run, 0);
END $$;
-- +goose StatementEnd
COMMENT ON FUNCTION siting.cancel IS 'Cancels a run that has not ended, and returns its status.';

-- A procedure that commits can have no rights or settings of its own, so this one has the caller's.
-- +goose StatementBegin
CREATE PROCEDURE siting.solve(scenario jsonb, INOUT run bigint DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    run := siting.submit(scenario);
    COMMIT;
    IF siting.wait(run) <> 'SUCCEEDED' THEN
        RAISE EXCEPTION 'run % did not succeed: %', run, (SELECT coalesce(error, 'it was cancelled') FROM siting.my_runs WHERE id = run);
    END IF;
END $$;
-- +goose StatementEnd
COMMENT ON PROCEDURE siting.solve IS 'Submits a run, commits, waits for its end, and raises an error unless it succeeded.';

-- +goose StatementBegin
CREATE PROCEDURE siting.grant_submitter(role_name text)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    EXECUTE format($grants$
        GRANT USAGE ON SCHEMA siting, siting_results TO %1$I;
        GRANT EXECUTE ON ROUTINE siting.submit, siting.wait, siting.cancel, siting.solve TO %1$I;
        GRANT SELECT ON siting.my_runs TO %1$I;
    $grants$, role_name);
END $$;
-- +goose StatementEnd
COMMENT ON PROCEDURE siting.grant_submitter IS 'Lets a role submit runs from SQL, and handle its own.';

-- +goose StatementBegin
CREATE PROCEDURE siting.grant_worker(role_name text)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    state regclass;
BEGIN
    EXECUTE format($grants$
        GRANT USAGE ON SCHEMA siting TO %1$I;
        GRANT USAGE, CREATE ON SCHEMA siting_results TO %1$I;
        GRANT SELECT ON ALL TABLES IN SCHEMA siting TO %1$I;
        GRANT USAGE ON ALL SEQUENCES IN SCHEMA siting TO %1$I;
    $grants$, role_name);
    FOR state IN
        SELECT oid FROM pg_class
        WHERE relkind = 'r' AND (relnamespace = 'siting'::regnamespace AND relname NOT IN ('migrations', 'river_migration', 'limits')
                                 OR oid = to_regclass('siting_results.qgis_projects'))
    LOOP
        EXECUTE format('GRANT SELECT, INSERT, UPDATE, DELETE ON %s TO %I', state, role_name);
    END LOOP;
    -- QGIS keeps default styles in this table. Without it, runs only warn.
    FOR state IN
        SELECT oid FROM pg_class
        WHERE relname = 'layer_styles' AND relnamespace = to_regnamespace('public') AND pg_has_role(relowner, 'USAGE')
    LOOP
        EXECUTE format('GRANT SELECT, INSERT, DELETE ON %s TO %I', state, role_name);
        IF pg_get_serial_sequence(state::text, 'id') IS NOT NULL THEN
            EXECUTE format('GRANT USAGE ON SEQUENCE %s TO %I', pg_get_serial_sequence(state::text, 'id'), role_name);
        END IF;
    END LOOP;
END $$;
-- +goose StatementEnd
COMMENT ON PROCEDURE siting.grant_worker IS 'Gives a role the least that serve, worker and solve need in the product''s own schemas.';

REVOKE ALL ON ROUTINE siting.submit, siting.wait, siting.cancel, siting.solve, siting.grant_submitter, siting.grant_worker FROM PUBLIC;
