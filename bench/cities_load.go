package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// osmRoads is a scenario's travel for a database from osmCity.
const osmRoads = `{"roads": {"table": "osm.ways", "cost": "cost_s", "reverseCost": "reverse_cost_s"}}`

// osmCity returns the database of "porto" or "malta", as examples/osm.sh loads it: schema osm with
// ways, restrictions, demand, fire_stations and candidates, all in SRID 4326. It also has osm.lines,
// the same streets with no topology. A dump in the user's cache folder spares loading it twice.
func (m *machine) osmCity(ctx context.Context, city string) (*pgxpool.Pool, error) {
	extract, err := shareddata.Find("osm/" + city + ".osm.pbf")
	if err != nil {
		return nil, err
	}
	pool, err := m.database(ctx, city)
	if err != nil {
		return nil, err
	}
	var loaded bool
	if err := pool.QueryRow(ctx, "SELECT to_regclass('osm.lines') IS NOT NULL").Scan(&loaded); err != nil || loaded {
		return pool, err
	}
	dump, err := osmDumpPath(city, extract)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(dump); err != nil {
		return pool, loadExtract(ctx, pool, extract, dump)
	}
	if err := runTool(ctx, pool, "pg_restore", "--no-owner", "--exit-on-error", "--dbname", pool.Config().ConnString(), dump); err != nil {
		return nil, err
	}
	_, err = pool.Exec(ctx, "VACUUM ANALYZE")
	return pool, err
}

func osmScript() string { return filepath.Join(shareddata.Checkout(), "examples", "osm.sh") }

// osmDumpPath names a dump after all that goes into it.
func osmDumpPath(city, extract string) (string, error) {
	inputs, err := filepath.Glob(filepath.Join(shareddata.Checkout(), "internal", "ingest", "osm", "*.go"))
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	hash.Write([]byte(osmLinesSQL))
	for _, path := range append(inputs, osmScript(), extract) {
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		hash.Write(data)
	}
	folder, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	folder = filepath.Join(folder, "pgsiting")
	return filepath.Join(folder, fmt.Sprintf("%s-%x.dump", city, hash.Sum(nil)[:6])), os.MkdirAll(folder, 0o755)
}

// osmLinesSQL keeps the ways that the import took, with the speeds and directions that it gave them.
const osmLinesSQL = `
CREATE TABLE osm.lines AS
SELECT w.*, l.geom
FROM osm.raw_lines l
JOIN (SELECT osm_id AS id, max(maxspeed_forward) AS kph,
             CASE WHEN bool_or(cost_s < 0) THEN '-1' WHEN bool_or(reverse_cost_s < 0) THEN 'yes' ELSE 'no' END AS oneway
      FROM osm.ways GROUP BY osm_id) w ON w.id = l.osm_id::bigint;
ALTER TABLE osm.lines ADD PRIMARY KEY (id);
DROP TABLE osm.raw_lines;
ANALYZE osm.lines`

func loadExtract(ctx context.Context, pool *pgxpool.Pool, extract, dump string) error {
	url := pool.Config().ConnString()
	if err := runTool(ctx, pool, osmScript(), "--load-only", extract); err != nil {
		return err
	}
	if err := runTool(ctx, pool, "ogr2ogr", "-f", "PostgreSQL", ogrDatabase(pool), extract, "lines", "-where", "highway IS NOT NULL", "-nln", "osm.raw_lines", "-lco", "GEOMETRY_NAME=geom"); err != nil {
		return err
	}
	if _, err := pool.Exec(ctx, osmLinesSQL); err != nil {
		return err
	}
	partial := fmt.Sprintf("%s.%d", dump, os.Getpid())
	defer os.Remove(partial)
	if err := runTool(ctx, pool, "pg_dump", "--format=custom", "--compress=1", "--schema=osm", "--file", partial, url); err != nil {
		return err
	}
	return os.Rename(partial, dump)
}

// ogrDatabase names a database as ogr2ogr wants it.
func ogrDatabase(pool *pgxpool.Pool) string {
	c := pool.Config().ConnConfig
	return fmt.Sprintf("PG:host=%s port=%d user=%s password=%s dbname=%s", c.Host, c.Port, c.User, c.Password, c.Database)
}

// runTool runs a program with DATABASE_URL set, and shows its output only if it fails.
func runTool(ctx context.Context, pool *pgxpool.Pool, name string, args ...string) error {
	command := exec.CommandContext(ctx, name, args...)
	command.Env = append(os.Environ(), "DATABASE_URL="+pool.Config().ConnString())
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %v: %s", filepath.Base(name), err, bytes.TrimSpace(output)) //nolint:errorlint // A missing tool must not pass for missing data.
	}
	return nil
}

// osmPoints makes table osm.NAME(id, weight, geom) in a database from osmCity, unless it exists.
// Its points lie along streets picked at random, up to some 30 m off them, with weights from 1 to
// 100. The same name and count always give the same points, and a smaller count gives the first of them.
func osmPoints(ctx context.Context, pool *pgxpool.Pool, name string, count int) error {
	table := string(db.Ident("osm", name))
	var exists bool
	if err := pool.QueryRow(ctx, "SELECT to_regclass($1) IS NOT NULL", table).Scan(&exists); err != nil || exists {
		return err
	}
	_, err := pool.Exec(ctx, fmt.Sprintf(`
		CREATE TABLE %[1]s AS
		WITH streets AS (SELECT row_number() OVER (ORDER BY gid) - 1 AS n, the_geom FROM osm.ways),
		     draws AS (SELECT id, ARRAY(SELECT (hashtextextended(%[2]s || id, k) & 1073741823) / 1073741824.0::float8 FROM generate_series(1, 5) k) AS u
		               FROM generate_series(1, %[3]d) id OFFSET 0)
		SELECT id, (1 + floor(u[2] * 100))::integer AS weight,
		       ST_Translate(ST_LineInterpolatePoint(the_geom, u[3]), (u[4] - 0.5) / 2000, (u[5] - 0.5) / 2500)::geometry(Point, 4326) AS geom
		FROM draws JOIN streets ON n = floor(u[1] * (SELECT count(*) FROM osm.ways))::bigint
		ORDER BY id;
		ALTER TABLE %[1]s ADD PRIMARY KEY (id);
		ANALYZE %[1]s`, table, db.Literal(name), count))
	return err
}
