-- +goose Up
CREATE TABLE siting.runs (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name         text NOT NULL,
    scenario     jsonb NOT NULL,
    status       text NOT NULL DEFAULT 'QUEUED' CHECK (status IN ('QUEUED', 'RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED')),
    error        text,
    summary      jsonb,
    progress     jsonb,
    submitter    text,
    study        bigint,
    study_told   boolean NOT NULL DEFAULT false,
    queued       boolean NOT NULL DEFAULT true,
    attempts     integer NOT NULL DEFAULT 0,
    crashes      integer NOT NULL DEFAULT 0,
    retries      integer NOT NULL DEFAULT 0,
    worker       text,
    job          bigint,
    created_at   timestamptz NOT NULL DEFAULT now(),
    due_at       timestamptz NOT NULL DEFAULT now(),
    started_at   timestamptz,
    lease_until  timestamptz,
    finished_at  timestamptz
) WITH (fillfactor = 70);
CREATE INDEX ON siting.runs (name, id);
CREATE INDEX ON siting.runs (name, id) WHERE status IN ('QUEUED', 'RUNNING');
CREATE INDEX ON siting.runs (study) WHERE study IS NOT NULL;
CREATE INDEX ON siting.runs (study) WHERE study IS NOT NULL AND NOT study_told;
COMMENT ON TABLE siting.runs IS 'Every run, from every door. This row decides a run''s fate; a job in river_job only invites a worker to claim it.';
COMMENT ON COLUMN siting.runs.summary IS 'What a run that succeeded found. The chosen sites are under "open".';
COMMENT ON COLUMN siting.runs.submitter IS 'The role that submitted the run from SQL; NULL for the server and the command line.';
COMMENT ON COLUMN siting.runs.study IS 'The study that this run is a trial of. A trial writes no layers.';
COMMENT ON COLUMN siting.runs.study_told IS 'Whether the study has heard that this trial ended.';
COMMENT ON COLUMN siting.runs.queued IS 'False for a run of the command line, which no worker takes over.';
COMMENT ON COLUMN siting.runs.attempts IS 'How often the run was claimed. Only the latest claim may end it.';
COMMENT ON COLUMN siting.runs.crashes IS 'How many workers vanished while working on it.';
COMMENT ON COLUMN siting.runs.retries IS 'How many passing faults it met.';
COMMENT ON COLUMN siting.runs.job IS 'Its latest job in river_job.';
COMMENT ON COLUMN siting.runs.lease_until IS 'When its worker counts as lost, unless it is heard from again.';

CREATE TABLE siting.limits (
    max_queue       integer NOT NULL DEFAULT 10000 CHECK (max_queue >= 0),
    keep_runs       integer NOT NULL DEFAULT 10000 CHECK (keep_runs > 0),
    keep_days       integer NOT NULL DEFAULT 365 CHECK (keep_days BETWEEN 1 AND 100000),
    cache_megabytes integer NOT NULL DEFAULT 2048 CHECK (cache_megabytes > 0),
    cache_days      integer NOT NULL DEFAULT 30 CHECK (cache_days BETWEEN 1 AND 100000),
    only_row        boolean PRIMARY KEY DEFAULT true CHECK (only_row)
);
INSERT INTO siting.limits DEFAULT VALUES;
COMMENT ON TABLE siting.limits IS 'The limits that every process shares. Change them with UPDATE.';
COMMENT ON COLUMN siting.limits.max_queue IS 'The most runs that may wait for a worker.';
COMMENT ON COLUMN siting.limits.keep_runs IS 'How many ended runs are kept. A study counts as one, and a run whose layers still stand is always kept.';
COMMENT ON COLUMN siting.limits.keep_days IS 'For how long ended runs and studies are kept.';
COMMENT ON COLUMN siting.limits.cache_megabytes IS 'The size that the travel cache is cut back to.';
COMMENT ON COLUMN siting.limits.cache_days IS 'For how long an unused entry stays in the travel cache.';

-- Queued runs of one name go one at a time, in order, so the last one submitted is the one that stays.
-- +goose StatementBegin
CREATE FUNCTION siting.has_turn(run siting.runs) RETURNS boolean
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    SELECT run.study IS NOT NULL OR NOT EXISTS (
        SELECT FROM siting.runs other
        WHERE other.name = run.name AND other.id <> run.id AND other.queued AND other.study IS NULL
          AND other.status IN ('QUEUED', 'RUNNING') AND (other.status = 'RUNNING' OR other.id < run.id))
$$;
-- +goose StatementEnd

-- Writing the job here lets SQL and Go submit alike. A spare job is harmless: its claim fails.
-- Trials yield to single runs, so that a large study does not hold up a planner.
-- +goose StatementBegin
CREATE FUNCTION siting.invite_worker() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    INSERT INTO siting.river_job (kind, args, max_attempts, priority, scheduled_at)
    VALUES ('run', jsonb_build_object('run', NEW.id), 1, CASE WHEN NEW.study IS NULL THEN 1 ELSE 2 END, NEW.due_at)
    RETURNING id INTO NEW.job;
    RETURN NEW;
END $$;
-- +goose StatementEnd
CREATE TRIGGER invite_worker BEFORE INSERT OR UPDATE OF status ON siting.runs
FOR EACH ROW WHEN (NEW.status = 'QUEUED') EXECUTE FUNCTION siting.invite_worker();

-- +goose StatementBegin
CREATE FUNCTION siting.limit_queue() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    most integer := (SELECT max_queue FROM siting.limits);
BEGIN
    IF EXISTS (SELECT FROM added WHERE queued) AND (SELECT count(*) FROM siting.runs WHERE status = 'QUEUED') > most THEN
        RAISE configuration_limit_exceeded USING MESSAGE =
            format('the queue is full: at most %s runs may wait; try later, add workers, or raise max_queue in siting.limits', most);
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd
CREATE TRIGGER limit_queue AFTER INSERT ON siting.runs REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION siting.limit_queue();
