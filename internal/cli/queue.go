package cli

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/jobs"
)

// limitFlags are shared by every command that reads tables and solves.
type limitFlags struct {
	Schemas   []string `name:"schemas" env:"PGSITING_SCHEMAS" placeholder:"SCHEMA" help:"Read tables only from these schemas. Default: all that the role can read."`
	MaxMemory byteSize `env:"PGSITING_MAX_MEMORY" placeholder:"SIZE" help:"Refuse a problem that is estimated to need more, such as 4GB. Default: 90% of the machine's or container's memory."`
}

func (f limitFlags) settings() jobs.Settings {
	settings := jobs.Settings{MaxMemory: int64(f.MaxMemory)}
	for _, schema := range f.Schemas {
		if schema = strings.TrimSpace(schema); schema != "" {
			settings.Schemas = append(settings.Schemas, schema)
		}
	}
	return settings
}

// queue connects and returns the shared queue. The log may be nil.
func (e *env) queue(ctx context.Context, settings jobs.Settings, log *slog.Logger) (*jobs.Queue, error) {
	pool, err := e.database(ctx)
	if err != nil {
		return nil, err
	}
	return jobs.New(pool, settings, log), nil
}

// byteSize is a number of bytes, written with a unit.
type byteSize int64

func (b *byteSize) UnmarshalText(text []byte) error {
	if len(text) == 0 {
		return nil
	}
	match := regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) ?([KMGT])I?B?$`).FindStringSubmatch(strings.ToUpper(string(text)))
	if match == nil {
		return fmt.Errorf("%q is not a size; write one such as 512MB or 4GB", text)
	}
	number, err := strconv.ParseFloat(match[1], 64)
	*b = byteSize(number * float64(int64(1<<10)<<(10*strings.Index("KMGT", match[2]))))
	return err
}
