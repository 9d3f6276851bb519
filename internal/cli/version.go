package cli

import (
	"fmt"
	"runtime/debug"
)

// version is set in release archives, by the linker's -X flag.
var version string

type versionCommand struct{}

func (versionCommand) Run(e *env) error {
	name := version
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	_, err := fmt.Fprintln(e.stdout, "pgsiting", name)
	return err
}
