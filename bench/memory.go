package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"
)

// peakMegabytes returns the most resident memory that a live process has held, or 0 if it is gone.
func peakMegabytes(pid int) (megabytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(rest, &megabytes)
	return megabytes / 1024
}

// runWatched runs a command and returns its peak memory. It polls, because the figure that the
// kernel gives at the end includes what this process held when it forked.
func runWatched(command *exec.Cmd) (megabytes float64, err error) {
	if err := command.Start(); err != nil {
		return 0, err
	}
	ended := make(chan error)
	go func() { ended <- command.Wait() }()
	for {
		select {
		case err := <-ended:
			return megabytes, err
		case <-time.After(10 * time.Millisecond):
			megabytes = max(megabytes, peakMegabytes(command.Process.Pid))
		}
	}
}

// watchMemory samples this process's memory until the function that it returns is called.
func watchMemory() (stop func() (megabytes float64)) {
	runtime.GC()
	debug.FreeOSMemory()
	done, peak := make(chan struct{}), make(chan float64)
	go func() {
		samples, most := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}, uint64(0)
		for {
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-done:
				peak <- float64(most) / (1 << 20)
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	return func() float64 {
		close(done)
		return <-peak
	}
}
