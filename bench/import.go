package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

func init() {
	register(suite{name: "import", title: "Importing a CSV file", order: 58, run: importSuite})
}

// generatedCSV is a kind of file. Its columns are as SQL declares them.
type generatedCSV struct {
	words, columns string
	// start gives a row's cells before its latitude and longitude.
	start func(id int, random *rand.Rand) string
}

var (
	dispatchCSV = generatedCSV{"Dispatch records, 10 columns",
		"id integer,unit text,call_type text,priority integer,received timestamp,dispatched timestamp,on_scene timestamp,minutes float8,lat float8,lon float8",
		func(id int, random *rand.Rand) string {
			kinds := []string{"Medical Incident", "Alarms", `"Fire, Structure"`, "Traffic Collision"}
			at, took := time.Date(2020, 1, 1, 0, 0, 100*id+random.IntN(100), 0, time.UTC), time.Duration(120+random.IntN(600))*time.Second
			return fmt.Sprintf("%d,E%02d,%s,%d,%s,%s,%s,%.2f", id, random.IntN(45), kinds[random.IntN(len(kinds))], 1+random.IntN(3),
				at.Format(time.DateTime), at.Add(time.Minute).Format(time.DateTime), at.Add(took).Format(time.DateTime), took.Minutes())
		}}
	demandCSV = generatedCSV{"Demand points, 4 columns", "id integer,population integer,lat float8,lon float8",
		func(id int, random *rand.Rand) string { return fmt.Sprint(id, ",", random.IntN(2000)) }}
)

func (g generatedCSV) header() string {
	return regexp.MustCompile(` \w+`).ReplaceAllString(g.columns, "")
}

func (g generatedCSV) save(path string, rows int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(out, g.header())
	for id := 1; id <= rows; id++ {
		fmt.Fprintf(out, "%s,%.6f,%.6f\n", g.start(id, random), 37.7+random.Float64()/10, -122.5+random.Float64()/10)
	}
	return out.Flush()
}

// bareCopy times COPY of the file into a new table whose types are given, with no key, geometry or index.
func (g generatedCSV) bareCopy(ctx context.Context, pool *pgxpool.Pool, path string) (seconds float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if _, err := pool.Exec(ctx, "DROP TABLE IF EXISTS bare, imported; CREATE TABLE bare ("+g.columns+") WITH (autovacuum_enabled = false); CHECKPOINT"); err != nil {
		return 0, err
	}
	started := time.Now()
	err = pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		_, err := conn.Conn().PgConn().CopyFrom(ctx, file, "COPY bare FROM STDIN (FORMAT csv, HEADER)")
		return err
	})
	return time.Since(started).Seconds(), err
}

// importFigures are the medians of a few imports of one file, each beside a bare COPY, and the time to build a spatial index.
type importFigures struct{ bare, whole, index, megabytes float64 }

func (g generatedCSV) timeImports(ctx context.Context, pool *pgxpool.Pool, binary, path string, repeats int) (f importFigures, err error) {
	var bare, whole, megabytes []float64
	for range repeats {
		seconds, err := g.bareCopy(ctx, pool, path)
		if err == nil {
			_, err = pool.Exec(ctx, "CHECKPOINT")
		}
		if err != nil {
			return f, err
		}
		command := exec.CommandContext(ctx, binary, "import", path, "--table", "public.imported")
		command.Env, command.Stderr = append(os.Environ(), "DATABASE_URL="+pool.Config().ConnString()), os.Stderr
		started := time.Now()
		peak, err := runWatched(command)
		if err != nil {
			return f, err
		}
		bare, whole, megabytes = append(bare, seconds), append(whole, time.Since(started).Seconds()), append(megabytes, peak)
	}
	started := time.Now()
	if _, err := pool.Exec(ctx, "CREATE INDEX ON imported USING gist (geom)"); err != nil {
		return f, err
	}
	f = importFigures{middle(bare), middle(whole), time.Since(started).Seconds(), middle(megabytes)}
	var same bool
	digest := "(SELECT (count(*), sum(hashtext((" + g.header() + ")::text)))::text FROM "
	if err = pool.QueryRow(ctx, "SELECT "+digest+"bare) = "+digest+"imported)").Scan(&same); err == nil && !same {
		err = errors.New("the imported rows are not those that COPY read")
	}
	return f, err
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
	rows, repeats := 1_000_000, 3
	if b.quick {
		rows, repeats = 250_000, 1
	}
	b.say("Generated files. The bare `COPY` is told the types and builds nothing. `pgsiting import` starts, finds the types, "+
		"writes the same values and a point for each row, builds the key, and analyses the table. Times are medians of %d. "+
		"Tables of this size get a spatial index only with `--index`, whose further time is given apart.", repeats)
	b.header("File", "Rows", "Bare COPY (s)", "Import (s)", "Ratio", "Within 3×", "Spatial index (s)", "Ratio with it", "Import's peak memory (MB)")
	var ratios []float64
	for _, c := range []struct {
		generatedCSV
		rows int
	}{{dispatchCSV, rows / 4}, {dispatchCSV, rows}, {demandCSV, rows}} {
		path := filepath.Join(folder, "generated.csv")
		if err := c.save(path, c.rows); err != nil {
			return err
		}
		f, err := c.timeImports(ctx, pool, binary, path, repeats)
		if err != nil {
			return err
		}
		ratios = append(ratios, f.whole/f.bare)
		b.row(c.words, c.rows, fmt.Sprintf("%.2f", f.bare), fmt.Sprintf("%.2f", f.whole), fmt.Sprintf("%.1f", f.whole/f.bare), verdict(f.whole <= 3*f.bare),
			fmt.Sprintf("%.2f", f.index), fmt.Sprintf("%.1f", (f.whole+f.index)/f.bare), fmt.Sprintf("%.0f", f.megabytes))
	}
	b.headline("%d rows, typed and keyed, take %.1f× as long as a bare `COPY` with 10 columns, and %.1f× with 4", rows, ratios[1], ratios[2])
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
