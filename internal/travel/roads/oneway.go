package roads

import (
	"math"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// way says in which directions a line may be driven.
type way uint8

const (
	bothWays way = iota
	asDrawn
	againstDrawn
	neitherWay
)

// costs closes the directions that may not be driven.
func (w way) costs(forward, backward float64) (float64, float64) {
	if w == againstDrawn || w == neitherWay {
		forward = math.Inf(1)
	}
	if w == asDrawn || w == neitherWay {
		backward = math.Inf(1)
	}
	return forward, backward
}

// spellings returns the meaning of each flag, in lower case, and those that a column holds. N, F and T
// mean one thing beside yes and no, and another beside FT, TF and B.
func spellings(flags []string) (meanings map[string]way, seen map[string]bool) {
	meanings, seen = map[string]way{}, map[string]bool{}
	for _, flag := range flags {
		seen[strings.ToLower(flag)] = true
	}
	for w, flags := range map[way][]string{
		bothWays:     {"", "no", "n", "false", "f", "0", "b", "both", "two-way", "twoway", "unknown", "reversible", "alternating"},
		asDrawn:      {"yes", "y", "true", "t", "1", "ft", "forward"},
		againstDrawn: {"-1", "tf", "reverse", "reversed", "backward"},
		neitherWay:   {"closed"},
	} {
		for _, flag := range flags {
			meanings[flag] = w
		}
	}
	if seen["b"] {
		meanings["f"], meanings["t"] = asDrawn, againstDrawn
	}
	// Where nothing else says two-way, N must.
	if !seen["y"] && (seen["b"] || seen[""] && (seen["ft"] || seen["tf"])) {
		meanings["n"] = neitherWay
	}
	return meanings, seen
}

// oneWays reads a column of flags, which is nil if all rows are two-way.
func (r *reader) oneWays(column string, flags []string) ([]way, error) {
	ways := make([]way, len(r.Keys))
	meanings, seen := spellings(flags)
	var unknown, marked []int
	for row, flag := range flags {
		var ok bool
		if ways[row], ok = meanings[strings.ToLower(flag)]; !ok {
			unknown = append(unknown, row)
		} else if strings.EqualFold(flag, "n") {
			marked = append(marked, row)
		}
	}
	switch {
	case len(unknown) > 0:
		return nil, r.layer.Fault("oneWay", "has flags that are not understood in column %q in %s, such as %q; use yes, no and -1, or FT, TF, B and N, or booleans",
			column, r.name(unknown), flags[unknown[0]])
	case len(marked) > 0 && meanings["n"] == neitherWay:
		r.warn(fault.RoadsDoubtful, "has N in column %q in %s, which is read as closed in both directions; write B for a two-way street", column, r.name(marked))
	case len(marked) > 0 && (seen["ft"] || seen["tf"]):
		r.warn(fault.RoadsDoubtful, "has N in column %q in %s, which is read as two-way since no other flag says that; write \"closed\" for a closed street", column, r.name(marked))
	}
	return ways, nil
}
