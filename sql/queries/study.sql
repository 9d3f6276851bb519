-- name: keep_trial
INSERT INTO siting.trials (run, first_due, digest) VALUES ($1, $2, $3)
