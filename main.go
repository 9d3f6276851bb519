// Command pgsiting tells a city where its fire stations and ambulances should stand.
package main

import (
	"os"

	"github.com/pgsiting/pgsiting/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
