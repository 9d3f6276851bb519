package main

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

func init() {
	register(suite{name: "import", title: "Importing a CSV file", order: 58, run: importSuite})
}

// writeDispatchCSV generates a dispatch export.
func writeDispatchCSV(path string, rows int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(out, "id,unit,call_type,priority,received,dispatched,on_scene,minutes,lat,lon")
	at, kinds := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), []string{"Medical Incident", "Alarms", `"Fire, Structure"`, "Traffic Collision"}
	for id := 1; id <= rows; id++ {
		at = at.Add(time.Duration(random.IntN(200)) * time.Second)
		took := time.Duration(120+random.IntN(600)) * time.Second
		fmt.Fprintf(out, "%d,E%02d,%s,%d,%s,%s,%s,%.2f,%.6f,%.6f\n", id, random.IntN(45), kinds[random.IntN(len(kinds))], 1+random.IntN(3),
			at.Format(time.DateTime), at.Add(time.Minute).Format(time.DateTime), at.Add(took).Format(time.DateTime), took.Minutes(),
			37.7+random.Float64()/10, -122.5+random.Float64()/10)
	}
	return out.Flush()
}

// bareCopy times COPY of the file into a new table whose types are given, with no key, geometry or index.
func bareCopy(ctx context.Context, pool *pgxpool.Pool, path string) (seconds float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	started := time.Now()
	err = pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		if _, err := conn.Exec(ctx, `CREATE TABLE bare (id integer, unit text, call_type text, priority integer,
			received timestamp, dispatched timestamp, on_scene timestamp, minutes float8, lat float8, lon float8)`); err != nil {
			return err
		}
		_, err := conn.Conn().PgConn().CopyFrom(ctx, file, "COPY bare FROM STDIN (FORMAT csv, HEADER)")
		return err
	})
	return time.Since(started).Seconds(), err
}

// importFigures are the medians of a few imports of one file, each beside a bare COPY.
type importFigures struct{ bare, whole, megabytes float64 }

func timeImports(ctx context.Context, pool *pgxpool.Pool, binary, path string, repeats int) (importFigures, error) {
	var bare, whole, megabytes []float64
	for range repeats {
		if _, err := pool.Exec(ctx, "DROP TABLE IF EXISTS bare, calls; CHECKPOINT"); err != nil {
			return importFigures{}, err
		}
		seconds, err := bareCopy(ctx, pool, path)
		if err == nil {
			_, err = pool.Exec(ctx, "ALTER TABLE bare SET (autovacuum_enabled = false); CHECKPOINT")
		}
		if err != nil {
			return importFigures{}, err
		}
		command := exec.CommandContext(ctx, binary, "import", path, "--table", "public.calls")
		command.Env, command.Stderr = append(os.Environ(), "DATABASE_URL="+pool.Config().ConnString()), os.Stderr
		started := time.Now()
		peak, err := runWatched(command)
		if err != nil {
			return importFigures{}, err
		}
		bare, whole, megabytes = append(bare, seconds), append(whole, time.Since(started).Seconds()), append(megabytes, peak)
	}
	var same bool
	const digest = "(SELECT (count(*), sum(hashtext((id, unit, call_type, priority, received, dispatched, on_scene, minutes, lat, lon)::text)))::text FROM %s)"
	if err := pool.QueryRow(ctx, fmt.Sprintf("SELECT "+digest+" = "+digest, "bare", "calls")).Scan(&same); err != nil || !same {
		return importFigures{}, fmt.Errorf("the imported rows are not those that COPY read (%v)", err) //nolint:errorlint // It may be nil.
	}
	return importFigures{middle(bare), middle(whole), middle(megabytes)}, nil
}

func importSuite(ctx context.Context, b *bench) error {
	pool, err := b.database(ctx, "import")
	if err != nil {
		return err
	}
	binary, err := b.binary(ctx)
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "pgsiting-import-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	sizes, repeats := []int{250_000, 1_000_000}, 3
	if b.quick {
		sizes, repeats = []int{25_000, 100_000}, 1
	}
	b.say("A generated dispatch export of ten columns. The bare `COPY` is told the types and builds nothing. `pgsiting import` starts, finds the types, " +
		"writes the same values and a point for each row, builds the key and the spatial index, and analyses the table. Each figure is a median of %d.", repeats)
	b.header("Rows", "Bare COPY (s)", "Import (s)", "Ratio", "Within 3×", "Import's peak memory (MB)")
	for _, rows := range sizes {
		path := filepath.Join(folder, "calls.csv")
		if err := writeDispatchCSV(path, rows); err != nil {
			return err
		}
		f, err := timeImports(ctx, pool, binary, path, repeats)
		if err != nil {
			return err
		}
		b.row(rows, fmt.Sprintf("%.2f", f.bare), fmt.Sprintf("%.2f", f.whole), fmt.Sprintf("%.1f", f.whole/f.bare), verdict(f.whole <= 3*f.bare), fmt.Sprintf("%.0f", f.megabytes))
		b.headline("%d rows, typed and indexed, in %.1f× the time of a bare `COPY` and %.0f MB", rows, f.whole/f.bare, f.megabytes)
	}
	return importLimits(ctx, b, pool, binary, folder)
}

// importLimits gives the command a file beyond each limit, under a cap on its memory.
func importLimits(ctx context.Context, b *bench, pool *pgxpool.Pool, binary, folder string) error {
	const capMegabytes = 400
	b.say("Files beyond the [limits](import.md#limits), with the process's data capped at %d MB by `ulimit -d`.", capMegabytes)
	b.header("File", "Refused by its limit", "Seconds", "Peak memory (MB)")
	for _, file := range oversizedFiles {
		path := filepath.Join(folder, "oversized")
		if err := file.save(path); err != nil {
			return err
		}
		var said strings.Builder
		command := exec.CommandContext(ctx, "sh", "-c", fmt.Sprintf(`ulimit -d %d && exec "$0" import "$1"`, capMegabytes<<10), binary, path)
		command.Env, command.Stderr = append(os.Environ(), "DATABASE_URL="+pool.Config().ConnString()), &said
		started := time.Now()
		peak, err := runWatched(command)
		refused := err != nil && strings.Contains(said.String(), "the limit")
		if !refused {
			fmt.Fprintf(os.Stderr, "%s: %.300s\n", file.words, said.String())
		}
		b.row(file.words, verdict(refused), fmt.Sprintf("%.2f", time.Since(started).Seconds()), fmt.Sprintf("%.0f", peak))
	}
	return nil
}
