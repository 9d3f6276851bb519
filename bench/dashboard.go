package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

func init() {
	register(suite{name: "dashboard", title: "Dashboards during a run", order: 75, run: dashboardSuite})
}

const dashboardClients = 50

func dashboardSuite(ctx context.Context, b *bench) error {
	pool, err := b.database(ctx, "dashboard")
	if err != nil {
		return err
	}
	if err := demotown.Build(ctx, pool); err != nil {
		return err
	}
	question, err := scenario.Parse(demotown.Scenario)
	if err != nil {
		return err
	}
	solved, err := jobs.New(pool, jobs.Settings{}, nil).RunHere(ctx, question, nil)
	if err != nil {
		return err
	}
	question.Name = "busy"
	question.Search = scenario.Search{Method: "ANNEALING", Seconds: new(600.0), Annealing: &scenario.AnnealingSettings{Moves: 1e9, Starts: 64}}
	busy, err := runs.Submit(ctx, pool, 0, question)
	if err != nil {
		return err
	}
	url, stop, err := dashboardServer(ctx, b, pool.Config().ConnString())
	if err != nil {
		return err
	}
	defer stop()
	solving := func() (bool, error) {
		run, err := runs.Get(ctx, pool, busy[0])
		if err == nil && run.Status.Ended() {
			err = fmt.Errorf("the background run ended early, as %s", run.Status)
		}
		return err == nil && run.Progress != nil && run.Progress.Stage == "SOLVE", err
	}
	if err := jobs.New(pool, jobs.Settings{}, nil).WaitFor(ctx, time.Minute, solving); err != nil {
		return err
	}

	queries := []string{
		fmt.Sprintf(`{ run(id: %d) { status progress { stage fraction best } } }`, busy[0]),
		`{ runs(first: 20) { id name status summary { objective servedWeight } } }`,
		fmt.Sprintf(`{ run(id: %s) { stations(open: true) { rows { label load capacity geometry } } } }`, solved.Run),
		fmt.Sprintf(`{ run(id: %s) { allocations(first: 100, after: 4000) { total rows { demandId siteId cost geometry } } } }`, solved.Run),
	}
	length := 8 * time.Second
	if b.quick {
		length = 2 * time.Second
	}
	b.say("%d clients read from `pgsiting serve` over loopback for %s, while its worker anneals the demo town on all cores. "+
		"Each asks in turn for that run's progress, the list of runs, a result's open stations, and 100 of its allocations with geometry. "+
		"The clients and the database share the machine. The target is no errors.", dashboardClients, length)
	b.header("Each client asks", "Requests a second", "Median", "99th percentile", "Slowest", "Errors", "Target")
	for _, pace := range []struct {
		words string
		pause time.Duration
	}{{"about once a second", time.Second}, {"with no pause", 0}} {
		times, failures := dashboardLoad(ctx, url, queries, dashboardClients, pace.pause, length)
		if still, err := solving(); !still {
			return errors.Join(errors.New("the background run is not solving"), err)
		}
		at := func(share float64) string {
			return fmt.Sprintf("%.0f ms", 1000*times[int(share*float64(len(times)-1))])
		}
		b.row(pace.words, fmt.Sprintf("%.0f", float64(len(times))/length.Seconds()), at(0.5), at(0.99), at(1), len(failures), verdict(len(failures) == 0))
		if pace.pause == 0 {
			b.headline("%.0f requests a second, with %d errors", float64(len(times))/length.Seconds(), len(failures))
		}
		if len(failures) > 0 {
			fmt.Fprintln(os.Stderr, "first error:", failures[0])
		}
	}
	_, err = runs.Cancel(ctx, pool, busy[0])
	return err
}

// dashboardServer starts the real binary, and returns its GraphQL address.
func dashboardServer(ctx context.Context, b *bench, database string) (url string, stop func(), err error) {
	binary, err := b.binary(ctx)
	if err != nil {
		return "", nil, err
	}
	server := exec.CommandContext(ctx, binary, "serve", "--listen", "127.0.0.1:0", "--log-level", "warn")
	server.Env, server.Stderr = append(os.Environ(), "DATABASE_URL="+database), os.Stderr
	stdout, err := server.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	if err := server.Start(); err != nil {
		return "", nil, err
	}
	stop = func() { _, _ = server.Process.Kill(), server.Wait() } // Its work is of no further use.
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		stop()
		return "", nil, fmt.Errorf("the server did not start: %w", err)
	}
	words := strings.Fields(line)
	return words[len(words)-1], stop, nil
}

// dashboardLoad returns the sorted seconds of all requests, and the errors among them.
func dashboardLoad(ctx context.Context, url string, queries []string, count int, pause, length time.Duration) (times []float64, failures []error) {
	client := &http.Client{Timeout: 30 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: count}}
	defer client.CloseIdleConnections()
	var (
		clients sync.WaitGroup
		lock    sync.Mutex
	)
	end := time.Now().Add(length)
	for k := range count {
		clients.Go(func() {
			time.Sleep(pause * time.Duration(k) / time.Duration(count))
			for turn := k; turn == k || time.Now().Before(end) && ctx.Err() == nil; turn++ {
				start := time.Now()
				err := dashboardAsk(client, url, queries[turn%len(queries)])
				took := time.Since(start)
				lock.Lock()
				if times = append(times, took.Seconds()); err != nil {
					failures = append(failures, err)
				}
				lock.Unlock()
				time.Sleep(pause - took)
			}
		})
	}
	clients.Wait()
	slices.Sort(times)
	return times, failures
}

func dashboardAsk(client *http.Client, url, query string) error {
	body, err := json.Marshal(map[string]string{"query": query})
	if err != nil {
		return err
	}
	response, err := client.Post(url, "application/json", bytes.NewReader(body))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && (response.StatusCode != http.StatusOK || bytes.Contains(reply, []byte(`"errors":`))) {
		return fmt.Errorf("%s: %.300s", response.Status, reply)
	}
	return err
}
