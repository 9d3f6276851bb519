// Package sql embeds pgsiting's migrations and named queries.
package sql

import "embed"

// Files holds migrations/*.sql and queries/*.sql. The queries are not an interface: they may
// change in any release.
//
//go:embed migrations/*.sql queries/*.sql
var Files embed.FS
