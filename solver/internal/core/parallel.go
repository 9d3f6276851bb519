package core

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Parallel calls do for each task in 0..tasks-1 on at most workers goroutines, and waits.
// No two calls with the same worker number overlap. A panic in do is raised again in the
// caller's goroutine, with its stack, where it can be recovered.
func Parallel(workers, tasks int, do func(worker, task int)) {
	if workers = min(workers, tasks); workers <= 1 {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	var (
		next    atomic.Int64
		group   sync.WaitGroup
		failure atomic.Pointer[string]
	)
	for worker := range workers {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack())))
					next.Store(int64(tasks))
				}
			}()
			for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
				do(worker, task)
			}
		})
	}
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
