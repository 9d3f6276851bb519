-- +goose Up
CREATE TABLE siting.studies (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text NOT NULL,
    design      jsonb NOT NULL,
    status      text NOT NULL DEFAULT 'RUNNING' CHECK (status IN ('RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED')),
    error       text,
    findings    jsonb,
    trials      integer NOT NULL,
    created_at  timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz
);
COMMENT ON TABLE siting.studies IS 'Every study. Its trials are the rows of siting.runs that name it.';

CREATE TABLE siting.trials (
    run       bigint PRIMARY KEY REFERENCES siting.runs ON DELETE CASCADE,
    first_due integer[] NOT NULL,
    digest    bigint NOT NULL
);
COMMENT ON TABLE siting.trials IS 'What a study needs from a trial beyond its summary, kept until the study ends.';
COMMENT ON COLUMN siting.trials.first_due IS 'The position of each demand''s first station among the sites, or -1.';
COMMENT ON COLUMN siting.trials.digest IS 'A hash of the trial''s sites, weights and costs.';
