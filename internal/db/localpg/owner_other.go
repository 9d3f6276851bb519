//go:build !linux

package localpg

import (
	"os"
	"os/exec"
)

// owner is the account that the server runs as: here, always the current one.
type owner struct{}

func findOwner(*os.Root) (owner, error) { return owner{}, nil }

func (owner) adopt(folder *os.Root, name string) error { return folder.Chmod(name, 0o700) }

func (owner) runAs(*exec.Cmd) {}

func handOver(_ *exec.Cmd, folder *os.File) string { return folder.Name() }
