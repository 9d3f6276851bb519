package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/pgsiting/pgsiting/server"
)

type serveCommand struct {
	Listen       string   `env:"PGSITING_LISTEN" default:"127.0.0.1:8080" help:"The address to serve at; port 0 is a free one. Any but loopback needs tokens in PGSITING_WRITE_TOKENS or PGSITING_READ_TOKENS."`
	CORSOrigin   []string `name:"cors-origin" env:"PGSITING_CORS_ORIGIN" placeholder:"ORIGIN" help:"Let pages from these web sites call the server."`
	NoWorker     bool     `env:"PGSITING_NO_WORKER" help:"Leave all runs to other workers."`
	WhatIfMemory byteSize `env:"PGSITING_WHAT_IF_MEMORY" placeholder:"SIZE" help:"The most memory to hold for the runs that what-ifs start from. Default: 1GB."`
	JSON         bool     `help:"Once ready, print the server's address, and with --local the database's, as one line of JSON."`
	UntilEOF     bool     `name:"until-eof" help:"Stop when standard input ends, as it does when the program that started the server has gone."`
	basemapFlags
	workerFlags
}

type basemapFlags struct {
	Basemap       string `env:"PGSITING_BASEMAP" placeholder:"URL" help:"Raster tiles to draw beneath the web map, such as https://tiles.example.org/{z}/{x}/{y}.png. Default: the roads alone."`
	BasemapCredit string `env:"PGSITING_BASEMAP_CREDIT" placeholder:"TEXT" help:"Whose those tiles are."`
}

func (c serveCommand) Run(ctx context.Context, e *env) error {
	if c.UntilEOF {
		var stop context.CancelFunc
		ctx, stop = context.WithCancel(ctx)
		defer stop()
		go func() {
			_, _ = io.Copy(io.Discard, e.stdin) // An error is an end too.
			stop()
		}()
	}
	return c.serve(ctx, e, func(url string) {
		if c.JSON {
			// If nobody reads the line, the server still serves.
			_ = json.NewEncoder(e.stdout).Encode(addresses{url, url + "/graphql", e.privateConnection()})
			return
		}
		fmt.Fprintf(e.stdout, "Serving GraphQL at %s/graphql\n", url)
		if e.private != nil {
			e.printDirections(url, "named as your result")
		} else {
			fmt.Fprintf(e.stdout, "The map is at %s/\n", url)
		}
	})
}

// addresses is what serve tells the program that started it.
type addresses struct {
	URL      string      `json:"url"`
	GraphQL  string      `json:"graphql"`
	Database *connection `json:"database,omitempty"`
}

// serve answers requests until ctx ends. It calls listening once the address is bound.
func (c serveCommand) serve(ctx context.Context, e *env, listening func(url string)) error {
	queue, err := c.queue(ctx, e)
	if err != nil {
		return err
	}
	queue.Settings.WhatIfMemory = int64(c.WhatIfMemory)
	config := serverConfig(c.Listen)
	config.Origins, config.Basemap, config.BasemapCredit = c.CORSOrigin, c.Basemap, c.BasemapCredit
	door, err := server.Listen(config)
	if err != nil {
		return err
	}
	listening(door.URL())
	if !c.NoWorker {
		return door.Serve(ctx, queue, queue.Work)
	}
	return door.Serve(ctx, queue, func(ctx context.Context) error {
		<-ctx.Done()
		return nil
	})
}

// serverConfig takes tokens from the environment alone, because anyone on the machine can read a flag.
func serverConfig(address string) server.Config {
	tokens := func(variable string) []string {
		return strings.FieldsFunc(os.Getenv(variable), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	}
	return server.Config{Address: address, ReadTokens: tokens("PGSITING_READ_TOKENS"), WriteTokens: tokens("PGSITING_WRITE_TOKENS")}
}
