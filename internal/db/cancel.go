package db

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// cancelGrace lets a short query end by itself, with no cancel request.
	cancelGrace = 50 * time.Millisecond
	// cancelDeadline is when a query that ignores the request loses its connection.
	cancelDeadline = 700 * time.Millisecond
)

// canceller cancels a connection's query in the server when its context ends. pgx's own handler
// drops its cancel request if the query ends first, which kills PgBouncer 1.18 for all its
// clients. This one sees a request through once it has begun.
type canceller struct {
	conn             *pgconn.PgConn
	queryEnded, done chan struct{}
}

func (c *canceller) HandleCancel(context.Context) {
	c.queryEnded, c.done = make(chan struct{}), make(chan struct{})
	_ = c.conn.Conn().SetDeadline(time.Now().Add(cancelDeadline)) // It fails only on a closed connection.
	go func() {
		defer close(c.done)
		select {
		case <-c.queryEnded:
			return
		case <-time.After(cancelGrace):
		}
		ctx, stop := context.WithTimeout(context.Background(), 5*time.Second)
		defer stop()
		_ = c.conn.CancelRequest(ctx) // If it fails, the deadline ends the query.
		// The server acts on the request a moment later, and must not hit the connection's next query.
		time.Sleep(100 * time.Millisecond)
	}()
}

func (c *canceller) HandleUnwatchAfterCancel() {
	close(c.queryEnded)
	<-c.done
	_ = c.conn.Conn().SetDeadline(time.Time{})
}
