package schema_test

import (
	"flag"
	"log/slog"
	"os"
	"testing"

	"github.com/pgsiting/pgsiting/resolvers"
	"github.com/pgsiting/pgsiting/schema"
)

var update = flag.Bool("update", false, "rewrite schema.graphql")

func TestSchemaFileIsCurrent(t *testing.T) {
	built, err := schema.New(resolvers.Fields(nil), slog.Default())
	if err != nil {
		t.Fatal(err)
	}
	var p printer
	p.schema(&built.Schema)
	for _, line := range p.undescribed {
		t.Errorf("%q has no description", line)
	}
	if *update {
		if err := os.WriteFile("schema.graphql", []byte(p.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if committed, err := os.ReadFile("schema.graphql"); err != nil || string(committed) != p.String() {
		t.Errorf(`schema.graphql is out of date (read error: %v); run "go generate ./schema"`, err)
	}
}
