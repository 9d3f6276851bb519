package localpg

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// installations lists the folders that hold PostgreSQL's programs: Debian's that have pgRouting,
// newest first, then the one on the PATH, then Debian's others.
func installations() []string {
	var found []string
	controls, _ := filepath.Glob("/usr/share/postgresql/*/extension/pgrouting.control") // The pattern is valid.
	for _, control := range slices.Backward(controls) {
		found = append(found, filepath.Join("/usr/lib/postgresql", filepath.Base(filepath.Dir(filepath.Dir(control))), "bin", "initdb"))
	}
	if initdb, err := exec.LookPath("initdb"); err == nil {
		found = append(found, initdb)
	}
	others, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // So is this one.
	slices.Reverse(others)
	var bins []string
	for _, initdb := range append(found, others...) {
		if initdb, err := filepath.EvalSymlinks(initdb); err == nil && !slices.Contains(bins, filepath.Dir(initdb)) {
			bins = append(bins, filepath.Dir(initdb))
		}
	}
	return bins
}

// findBinaries picks the installation that can open the cluster, or for a new cluster the best one.
func (c *Cluster) findBinaries(ctx context.Context) error {
	major := c.major()
	for _, bin := range installations() {
		if major == "" || majorOf(ctx, bin) == major {
			c.bin = bin
			return nil
		}
	}
	if major == "" {
		return fault.Input("no PostgreSQL server with pgRouting is installed; on Debian run \"make deps\", or install postgresql, postgresql-postgis and postgresql-pgrouting; elsewhere put initdb on the PATH")
	}
	return fault.Input("the database in %s was made by PostgreSQL %s, which is not installed, and no other major version can open it; install it (on Debian, %s; elsewhere put its initdb on the PATH), or import your files into a new folder",
		c.dir, major, packages(major))
}

var versionNumber = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// majorOf returns the major version of an installation, or "" if it does not run.
func majorOf(ctx context.Context, bin string) string {
	version := exec.CommandContext(ctx, filepath.Join(bin, "initdb"), "--version")
	version.Dir = os.TempDir()
	output, _ := version.Output()
	if match := versionNumber.FindSubmatch(output); match != nil {
		return string(match[1])
	}
	return ""
}

// packages is the command that installs a major version with its extensions on Debian.
func packages(major string) string {
	return fmt.Sprintf("apt install postgresql-%s postgresql-%[1]s-postgis-3 postgresql-%[1]s-pgrouting", major)
}
