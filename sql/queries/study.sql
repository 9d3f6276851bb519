-- name: keep_trial
INSERT INTO siting.trials (run, first_due, digest) VALUES ($1, $2, $3)

-- name: insert
INSERT INTO siting.studies (name, design, trials) VALUES ($1, $2, $3) RETURNING id

-- name: list
SELECT s.id, s.name, s.status, s.error, s.findings, s.design, s.trials,
       s.trials - (SELECT count(*) FROM siting.runs r WHERE r.study = s.id AND r.status IN ('QUEUED', 'RUNNING'))::integer,
       s.created_at, s.finished_at
FROM siting.studies s WHERE $1::bigint = 0 OR s.id < $1 ORDER BY s.id DESC LIMIT $2

-- name: ready
SELECT design, trials FROM siting.studies s
WHERE id = $1 AND status = 'RUNNING'
  AND NOT EXISTS (SELECT FROM siting.runs r WHERE r.study = s.id AND r.status IN ('QUEUED', 'RUNNING'))
FOR UPDATE

-- name: trials
SELECT r.id, r.scenario -> 'search', coalesce((r.scenario ->> 'open')::integer, 0), coalesce((r.scenario ->> 'units')::integer, 0),
       r.summary, coalesce(r.error, 'the trial was cancelled'), coalesce(t.digest, 0)
FROM siting.runs r LEFT JOIN siting.trials t ON t.run = r.id
WHERE r.study = $1 ORDER BY r.id

-- name: first_due
SELECT first_due FROM siting.trials WHERE run = $1

-- name: end
WITH ended AS (
    UPDATE siting.studies SET status = $2, error = nullif($3, ''), findings = $4, finished_at = now()
    WHERE id = $1 AND status = 'RUNNING' RETURNING id)
DELETE FROM siting.trials t USING siting.runs r, ended WHERE r.id = t.run AND r.study = ended.id

-- name: prune
DELETE FROM siting.studies s
WHERE finished_at < now() - make_interval(secs => $1)
  AND NOT EXISTS (SELECT FROM siting.layers l WHERE l.kind = 'study' AND l.run = s.id)
