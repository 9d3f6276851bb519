// Package resolvers holds the fields of pgsiting's GraphQL schema: arguments in, values out.
// Each file has one subject.
package resolvers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/jobs"
)

// resolver is what fields work with: queue.Pool, queue.Policy() and the queue itself.
type resolver struct{ queue *jobs.Queue }

// Fields returns every field that has a resolver. The queue is not used until one is called.
func Fields(queue *jobs.Queue) []gql.Field {
	r := resolver{queue}
	return slices.Concat(
		r.runFields(),
		r.studyFields(),
		r.frontFields(),
		r.checkFields(),

		r.tableFields(),
		r.transferFields(),

		r.resultFields(),
		r.measureFields(),
		r.mapFields(),
		r.compareFields(),
		r.whatIfFields(),
	)
}
