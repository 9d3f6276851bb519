package report

import "github.com/pgsiting/pgsiting/internal/outcome"

func (p *page) addQueue(*outcome.Summary) {}
