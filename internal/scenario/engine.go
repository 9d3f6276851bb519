package scenario

import "github.com/pgsiting/pgsiting/internal/scenario/decode"

// Engine is what finds routes. The empty engine is PgRouting.
type Engine string

// The engines.
const (
	PgRouting Engine = "PGROUTING"
	BuiltIn   Engine = "BUILT_IN"
)

// Options implements decode.Enum.
func (Engine) Options() []decode.Option {
	return []decode.Option{
		{Name: "PGROUTING", Doc: "The database's pgRouting extension. Routes are cached."},
		{Name: "BUILT_IN", Doc: "A search in pgsiting's own memory, on all cores. It is quicker, and needs no extension."},
	}
}
