-- name: save
INSERT INTO siting.reports (run, figures, sketch, demand)
SELECT id, $2, $3, $4 FROM siting.runs WHERE id = $1
ON CONFLICT (run) DO UPDATE SET figures = excluded.figures, sketch = excluded.sketch, demand = excluded.demand

-- name: read
SELECT {{column}} FROM siting.reports WHERE run = $1
