package layers

import "github.com/pgsiting/pgsiting/internal/outcome"

func queueOf(*outcome.Outcome) extras { return extras{} }
