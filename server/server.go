// Package server is pgsiting's HTTP door: GraphQL, pages, health and metrics, behind access control.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/pgsiting/pgsiting/internal/api/web"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/resolvers"
	"github.com/pgsiting/pgsiting/schema"
)

// Config says where a server listens and whom it answers.
type Config struct {
	// Address is HOST:PORT. Any host but loopback needs tokens.
	Address string
	// ReadTokens may read, and WriteTokens may also run mutations.
	ReadTokens, WriteTokens []string
	// Origins are the other web sites whose pages may call the server, or "*" for any.
	Origins []string
	// Basemap is the address of raster tiles for the web map, with {z}, {x} and {y} in it, and BasemapCredit
	// says whose they are. With none, the map draws the roads alone.
	Basemap, BasemapCredit string
	// MonitorOnly serves health and metrics alone, as a worker does.
	MonitorOnly bool
}

// Server is a bound address.
type Server struct {
	listener      net.Listener
	accessControl *accessControl
	monitorOnly   bool
	basemap       web.Basemap
}

// Listen checks the configuration and binds its address.
func Listen(config Config) (*Server, error) {
	accessControl, err := newAccessControl(config)
	if err != nil {
		return nil, err
	}
	basemap, err := web.NewBasemap(config.Basemap, config.BasemapCredit)
	if err != nil {
		return nil, err
	}
	address, err := net.ResolveTCPAddr("tcp", config.Address)
	if err != nil {
		return nil, fault.Input("--listen %q: %w; write it as HOST:PORT, such as 127.0.0.1:8080", config.Address, err)
	}
	if !address.IP.IsLoopback() && accessControl.open() {
		return nil, fault.Input("--listen %s can be reached from other machines, so it needs a token; set PGSITING_WRITE_TOKENS or PGSITING_READ_TOKENS, or listen on 127.0.0.1", config.Address)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fault.Input("%w; choose another address with --listen", err)
	}
	return &Server{listener, accessControl, config.MonitorOnly, basemap}, nil
}

// URL returns the address that the server is bound to, with no path.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() }

// Serve answers requests while work runs, and frees the address. The end of ctx reaches work and
// turns readiness off; requests are still answered until work returns, so that clients see their runs end.
func (s *Server) Serve(ctx context.Context, queue *jobs.Queue, work func(context.Context) error) error {
	defer s.listener.Close()
	handler, err := s.routes(ctx, queue)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(queue.Log.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	served := make(chan error, 1)
	go func() {
		served <- server.Serve(s.listener)
		stop()
	}()
	queue.Log.Info("listening", "url", s.URL(), "tokens", !s.accessControl.open())
	err = work(ctx)

	queue.EndWaits()
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // Requests that are still open are cut off.
	}
	if failure := <-served; !errors.Is(failure, http.ErrServerClosed) {
		return fmt.Errorf("serving %s: %w", s.URL(), failure)
	}
	return err
}

func (s *Server) routes(running context.Context, queue *jobs.Queue) (http.Handler, error) {
	guarded := http.NewServeMux()
	guarded.Handle("GET /metrics", metrics(queue))
	if !s.monitorOnly {
		built, err := schema.New(resolvers.Fields(queue), queue.Log)
		if err != nil {
			return nil, err
		}
		built.HeavyTime = queue.Settings.MaxRunTime
		guarded.Handle("/graphql", endpoint{built})
		pages, err := web.Handler(queue.Pool, queue.Log, s.basemap)
		if err != nil {
			return nil, err
		}
		guarded.Handle("/", pages)
	}
	all := http.NewServeMux()
	all.HandleFunc("GET /healthz", alive)
	all.Handle("GET /readyz", ready(running, queue))
	all.Handle("/", s.accessControl.guard(guarded))
	return observe(queue, all), nil
}
