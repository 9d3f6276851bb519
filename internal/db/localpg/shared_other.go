//go:build !unix

package localpg

import "context"

// join gives this process a server to itself. While it runs, PostgreSQL refuses to start another.
func (c *Cluster) join(ctx context.Context, port int) error { return c.startAlone(ctx, port) }

func (c *Cluster) leave() error { return nil }
