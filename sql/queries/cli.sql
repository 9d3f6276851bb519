-- name: stations
SELECT label, site_id::text, lower(status), units, load, capacity FROM {{stations}} WHERE status <> 'UNUSED' ORDER BY fid
