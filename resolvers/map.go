package resolvers

import (
	"context"
	"sync"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/api/tiles"
	"github.com/pgsiting/pgsiting/internal/runs"
)

func (r resolver) mapFields() []gql.Field {
	store := sync.OnceValue(func() *tiles.Store { return tiles.NewStore(r.queue.Pool) })
	return []gql.Field{
		gql.Query("access", "What the token of this request may do.", func(ctx context.Context, _ struct{}) (gql.Access, error) {
			return gql.AccessOf(ctx), nil
		}),
		gql.On("map", "What a web map needs to draw the run: its layers, their bounds and the report's colours. Null until it has succeeded.",
			func(ctx context.Context, run *runs.Run, _ struct{}) (*tiles.RunMap, error) {
				return store().RunMap(ctx, run)
			}),
	}
}
