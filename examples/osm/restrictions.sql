-- Turns OpenStreetMap's restriction relations, read from standard input in osmium's OPL format,
-- into banned paths over the edges of osm.ways. A relation reads:
--   r7 Ttype=restriction,restriction=no_left_turn Mw1@from,n2@via,w3@to
CREATE TEMPORARY TABLE opl (id text, tags text, members text);
\copy opl FROM pstdin (DELIMITER ' ')

CREATE TEMPORARY TABLE rules AS
SELECT substr(id, 2)::bigint AS relation, kind,
       ARRAY(SELECT m[1]::bigint FROM regexp_matches(members, '[M,]w(\d+)@from', 'g') m) AS from_ways,
       ARRAY(SELECT m[1]::bigint FROM regexp_matches(members, '[M,]w(\d+)@via', 'g') m) AS via_ways,
       ARRAY(SELECT m[1]::bigint FROM regexp_matches(members, '[M,]w(\d+)@to', 'g') m) AS to_ways,
       substring(members FROM '[M,]n(\d+)@via')::bigint AS via_node
FROM opl, substring(tags FROM '[T,]restriction(?:\:motorcar|\:motor_vehicle)?=((?:no|only)_\w+)') AS kind
WHERE kind IS NOT NULL AND kind NOT LIKE '%on_red' AND tags !~ '[T,]except=[^,]*(emergency|motorcar)';

-- Each edge in both directions.
CREATE TEMPORARY TABLE arcs AS
SELECT gid, osm_id AS way, source_osm AS tail, target_osm AS head FROM osm.ways
UNION ALL
SELECT gid, osm_id, target_osm, source_osm FROM osm.ways;
CREATE INDEX ON arcs (way);
CREATE INDEX ON arcs (tail);
ANALYZE arcs;

-- The last edge of the way driven from, then the edges of the via ways as far as they go.
CREATE TEMPORARY TABLE approaches AS
WITH RECURSIVE walk AS (
    SELECT r.*, ARRAY[a.gid] AS path, a.head, via_ways AS unseen
    FROM rules r JOIN arcs a ON a.way = ANY (from_ways) AND (a.head = via_node OR via_ways <> '{}')
    UNION ALL
    SELECT relation, kind, from_ways, via_ways, to_ways, via_node, path || a.gid, a.head, array_remove(unseen, a.way)
    FROM walk JOIN arcs a ON a.tail = walk.head AND a.way = ANY (via_ways) AND a.gid <> ALL (path)
)
SELECT * FROM walk
WHERE unseen = '{}' AND EXISTS (SELECT FROM arcs a WHERE a.tail = walk.head AND a.way = ANY (to_ways));

-- "no" bans the way driven to; "only" bans every other. Where a way is both from and to, a U-turn
-- is the edge itself, and any other turn is the rest of the way.
CREATE TABLE osm.restrictions AS
SELECT row_number() OVER (ORDER BY path)::integer AS id, *
FROM (SELECT min(relation) AS relation, min(kind) AS kind, path || a.gid AS path
      FROM approaches p JOIN arcs a ON a.tail = p.head,
           LATERAL (SELECT a.way = ANY (to_ways)
                           AND (a.way <> ALL (from_ways) OR (a.gid = path[cardinality(path)]) = (kind LIKE '%u_turn')) AS named) turn
      WHERE named = (kind LIKE 'no%')
      GROUP BY path || a.gid) bans;
ALTER TABLE osm.restrictions ADD PRIMARY KEY (id);
