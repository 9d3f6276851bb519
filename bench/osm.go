package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

func init() {
	register(suite{name: "osm", title: "Importing OpenStreetMap", order: 59, run: func(ctx context.Context, b *bench) error {
		ratio, err := importPorto(ctx, b)
		if err != nil {
			return err
		}
		seconds, err := maltaFromNothing(ctx, b)
		b.headline("Porto imports %.1f times as fast as with osm2pgrouting; Malta's extract to a report in %.0f s", ratio, seconds)
		return err
	}})
}

// importPorto returns how many times as long osm2pgrouting takes.
func importPorto(ctx context.Context, b *bench) (ratio float64, err error) {
	extract, err := shareddata.Find("osm/porto.osm.pbf")
	if err != nil {
		return 0, err
	}
	binary, err := b.binary(ctx)
	if err != nil {
		return 0, err
	}
	pool, err := b.database(ctx, "osm_import")
	if err != nil {
		return 0, err
	}
	xml, c := filepath.Join(b.scratch, "porto.osm"), pool.Config().ConnConfig
	if err := runTool(ctx, pool, "osmium", "tags-filter", extract, "w/highway", "--overwrite", "-o", xml); err != nil {
		return 0, err
	}
	loaders := []struct {
		name, schema string
		command      []string
		seconds      []float64
	}{
		{name: "`pgsiting import`, from the PBF", schema: "osm", command: []string{binary, "import", extract}},
		{name: "`pgsiting import`, from the XML", schema: "from_xml", command: []string{binary, "import", xml, "--table", "from_xml"}},
		{name: "osm2pgrouting, from the XML", schema: "peer", command: []string{"osm2pgrouting", "-f", xml, "-c", "/usr/share/osm2pgrouting/mapconfig_for_cars.xml",
			"--schema", "peer", "-h", c.Host, "-p", fmt.Sprint(c.Port), "-U", c.User, "-W", c.Password, "-d", c.Database}},
	}
	rounds := 3
	if b.quick {
		rounds = 1
	}
	for range rounds {
		for k := range loaders {
			loader := &loaders[k]
			if _, err := pool.Exec(ctx, fmt.Sprintf("DROP SCHEMA IF EXISTS %s CASCADE; CREATE SCHEMA %[1]s", loader.schema)); err != nil {
				return 0, err
			}
			started := time.Now()
			if err := runTool(ctx, pool, loader.command[0], loader.command[1:]...); err != nil {
				return 0, err
			}
			loader.seconds = append(loader.seconds, time.Since(started).Seconds())
		}
	}
	b.say("Porto's extract into an empty schema, as the median of %d runs in turn. osm2pgrouting reads only XML, so it is given the roads "+
		"in that form, and the time to convert them is not counted. The import also writes turn bans, demand and candidates.", rounds)
	b.header("Loader", "Edges", "Seconds")
	for _, loader := range loaders {
		var edges int
		if err := pool.QueryRow(ctx, "SELECT count(*) FROM "+loader.schema+".ways").Scan(&edges); err != nil {
			return 0, err
		}
		b.row(loader.name, edges, fmt.Sprintf("%.1f", middle(loader.seconds)))
	}
	ratio = middle(loaders[2].seconds) / middle(loaders[0].seconds)
	b.say("The import is %.1f times as fast. The target is to be faster: %s.", ratio, verdict(ratio > 1))
	return ratio, nil
}

// maltaFromNothing returns the seconds that a newcomer's three commands take.
func maltaFromNothing(ctx context.Context, b *bench) (total float64, err error) {
	const target = 30
	extract, err := shareddata.Find("osm/malta.osm.pbf")
	if err != nil {
		return 0, err
	}
	binary, err := b.binary(ctx)
	if err != nil {
		return 0, err
	}
	folder, err := os.MkdirTemp(b.scratch, "malta-")
	if err != nil {
		return 0, err
	}
	if err := os.Symlink(extract, filepath.Join(folder, "malta.osm.pbf")); err != nil {
		return 0, err
	}
	b.say("From a folder with only Malta's extract to a report on three new stations. The first command creates the database, and each starts and stops it.")
	b.header("Command", "Seconds")
	for _, line := range []string{
		"import malta.osm.pbf --local db --scenario malta.json", "solve malta.json --add 3 --local db", "report malta -o malta.html --local db",
	} {
		command := exec.CommandContext(ctx, binary, strings.Fields(line)...)
		command.Dir = folder
		started := time.Now()
		if output, err := command.CombinedOutput(); err != nil {
			return 0, fmt.Errorf("%s: %w: %s", line, err, output)
		}
		seconds := time.Since(started).Seconds()
		b.row("`pgsiting "+line+"`", fmt.Sprintf("%.1f", seconds))
		total += seconds
	}
	b.say("Together they take %.1f s. The target is %d s: %s.", total, target, verdict(total <= target))
	return total, nil
}
