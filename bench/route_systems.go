package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// measureRoutingOnDebian13 runs this program there. It returns nil if that system has not been built.
func measureRoutingOnDebian13(ctx context.Context, quick bool) (figures *routeFigures, err error) {
	script := filepath.Join(shareddata.Checkout(), "scripts", "debian13.sh")
	if built := exec.CommandContext(ctx, script, "--built").Run() == nil; !built {
		return nil, nil
	}
	command := exec.CommandContext(ctx, script, "go", "run", "./bench", "-route-figures", fmt.Sprint("-quick=", quick))
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("on Debian 13: %w", err)
	}
	figures = new(routeFigures)
	return figures, json.Unmarshal(output, figures)
}

// printRouteFigures is the other end of measureRoutingOnDebian13.
func printRouteFigures(quick bool) error {
	b := &bench{machine: new(machine), quick: quick}
	defer b.close()
	figures, err := measureRouting(context.Background(), b)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(figures)
}

func systemName() string {
	release, _ := os.ReadFile("/etc/os-release") // Only Linux has it.
	if match := regexp.MustCompile(`(?ms)^NAME="(\w+).*^VERSION_ID="(.*?)"`).FindSubmatch(release); match != nil {
		return fmt.Sprintf("%s %s", match[1], match[2])
	}
	return runtime.GOOS
}

// reportRouting writes each system's figures, with the times of the later ones as ratios to the first's.
func reportRouting(b *bench, systems []routeFigures) {
	first := systems[0]
	b.say("%d sites by %d demand points along Porto's streets, with no cutoff. The route stage reads the roads, snaps, routes and builds "+
		"the solver's matrix; its time is the median of three. `pgr_dijkstraCost` gets each point's closest vertex for free, and its rows are only counted. "+
		"`make debian13-bench` measures this machine's system and Debian 13 in one run.", first.Sites, first.Demand)
	slowest := slices.MinFunc(systems, func(a, b routeFigures) int { return cmp.Compare(a.Plain/a.Cold, b.Plain/b.Cold) })
	b.headline("At least %.1f times faster than `pgr_dijkstraCost`, with nothing cached", slowest.Plain/slowest.Cold)
	for k, f := range systems {
		b.header(f.System, "Seconds", "Times faster", "Target", "Largest backend, MB", "Target")
		b.row("One `pgr_dijkstraCost` call", fmt.Sprintf("%.1f", f.Plain), "", "", fmt.Sprintf("%.0f", f.PlainMegabytes), "")
		b.row("Route stage", fmt.Sprintf("%.2f", f.Cold), fmt.Sprintf("%.1f", f.Plain/f.Cold), "4: "+verdict(f.Plain >= 4*f.Cold),
			fmt.Sprintf("%.0f", f.Megabytes), "a fifth: "+verdict(5*f.Megabytes <= f.PlainMegabytes))
		b.row("Route stage, cached", fmt.Sprintf("%.2f", f.Warm), fmt.Sprintf("%.1f", f.Plain/f.Warm), "20: "+verdict(f.Plain >= 20*f.Warm), "", "")
		b.row("Route stage with `BUILT_IN`, which caches nothing", fmt.Sprintf("%.2f", f.BuiltIn), fmt.Sprintf("%.1f", f.Plain/f.BuiltIn), "20: "+verdict(f.Plain >= 20*f.BuiltIn), "", "")
		b.row("Cancelling, until the server is idle", fmt.Sprintf("%.2f", f.Cancel), "", "1 s: "+verdict(f.Cancel < 1), "", "")
		if k > 0 {
			b.say("The route stage takes %.2f times as long as on the first system. At most 2: %s.", f.Cold/first.Cold, verdict(f.Cold <= 2*first.Cold))
		}
	}
	b.say("The route stage at other sizes, with an empty cache. The larger network is copies of Porto side by side. " +
		"Memory is the most that the Go runtime held, the tables that were read included.")
	titles := []string{"Edges", "Demand", "Sites", "Cutoff", "Pairs", "Seconds", "Microseconds a pair", "Memory, MB"}
	for range systems[1:] {
		titles = append(titles, "Seconds on Debian 13", "Ratio")
	}
	b.header(titles...)
	for k, s := range first.Sizes {
		cells := []any{s.Edges, s.Demand, s.Sites, s.Cutoff, s.Pairs, fmt.Sprintf("%.2f", s.Seconds), fmt.Sprintf("%.2f", 1e6*s.Seconds/float64(s.Pairs)), fmt.Sprintf("%.0f", s.Megabytes)}
		for _, f := range systems[1:] {
			cells = append(cells, fmt.Sprintf("%.2f", f.Sizes[k].Seconds), fmt.Sprintf("%.2f", f.Sizes[k].Seconds/s.Seconds))
		}
		b.row(cells...)
	}
}
