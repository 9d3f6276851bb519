package jobs

import (
	"os"
	"regexp"
	"strconv"
)

// machineMemory returns the bytes that the machine or its container has, or 0 where that is unknown.
func machineMemory() (least int64) {
	for _, source := range []struct {
		path, pattern string
		unit          int64
	}{
		{"/proc/meminfo", `MemTotal:\s*(\d+) kB`, 1 << 10},
		{"/sys/fs/cgroup/memory.max", `^(\d+)`, 1},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", `^(\d+)`, 1},
	} {
		text, _ := os.ReadFile(source.path) // A missing file matches nothing.
		if match := regexp.MustCompile(source.pattern).FindSubmatch(text); match != nil {
			if n, err := strconv.ParseInt(string(match[1]), 10, 64); err == nil && (least == 0 || n*source.unit < least) {
				least = n * source.unit
			}
		}
	}
	return least
}
