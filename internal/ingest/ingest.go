// Package ingest turns a file into tables, in one transaction.
//
// A [Format] reads one kind of file. It is given a [Job], calls [Job.Write] for each table, and adds
// to the job's [Account] what it understood. Package formats lists them all.
package ingest

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Request says what to import.
type Request struct {
	Path string
	// Table is NAME or SCHEMA.NAME as the user typed it, or "". See [Job.Target].
	Table string
	// Replace allows tables that an import made to be replaced.
	Replace bool
	Options
	// Progress, if set, is told what is being done and how far that has come, from 0 to 1.
	// It must be safe for concurrent use.
	Progress func(doing string, fraction float64)
}

// Format is one kind of file.
type Format struct {
	// Name is as people know it, such as "Excel".
	Name string
	// Matches reports whether a file is of this kind, given its first bytes. A folder has none.
	Matches func(path string, head []byte) bool
	// Flags names the [Options] that it takes, as in "--layer". Any other is refused, but for --index, which all take.
	Flags []string
	// Read writes the file's tables. After an error nothing is kept.
	Read func(ctx context.Context, job *Job) error
}

// Job is an import under way. Its Progress is never nil.
type Job struct {
	Request
	// Tx is the import's one transaction.
	Tx      pgx.Tx
	Account *Account
}

// Account says what an import understood and wrote.
type Account struct {
	File   string     `json:"file"`
	Format string     `json:"format"`
	Tables []*Written `json:"tables"`
	// Notes are sentences on how the file was read.
	Notes []string `json:"notes"`
	// LeftOut lists the rows of the file that are in no table.
	LeftOut []Omission `json:"leftOut"`
	// Scenario, for a file that holds roads, stations and demand, is ready to run on the tables.
	Scenario *scenario.Scenario `json:"scenario,omitempty"`
	fault.WarningList
}

// Omission is a run of rows that were left out for one reason.
type Omission struct {
	// First and Last are lines of a text file or rows of a sheet, counted from 1.
	First  int    `json:"first"`
	Last   int    `json:"last"`
	Reason string `json:"reason"`
	// Text is how the first of them begins.
	Text string `json:"text,omitempty"`
}

// Run imports a file by the first of the formats that matches it. The database needs no schema of
// the product's, and gets the extensions that it lacks if the role may create them.
func Run(ctx context.Context, pool *pgxpool.Pool, formats []Format, request Request) (*Account, error) {
	format, err := recognise(formats, request.Path)
	if err != nil {
		return nil, err
	}
	if err := request.check(format); err != nil {
		return nil, err
	}
	if request.Progress == nil {
		request.Progress = func(string, float64) {}
	}
	job := &Job{Request: request, Account: &Account{
		File: request.Path, Format: format.Name, Notes: []string{}, LeftOut: []Omission{}, WarningList: fault.NoWarnings()}}
	err = pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		job.Tx = tx
		if err := job.addExtensions(ctx); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, db.SQL("ingest.settings")); err != nil {
			return err
		}
		return format.Read(ctx, job)
	})
	if err != nil {
		return nil, err
	}
	return job.Account, nil
}

func recognise(formats []Format, path string) (Format, error) {
	head, err := readHead(path)
	if cause := new(fs.PathError); errors.As(err, &cause) {
		return Format{}, fault.Input("cannot read %s: %w; check the path", path, cause.Err)
	} else if err != nil {
		return Format{}, err
	}
	for _, format := range formats {
		if format.Matches(path, head) {
			return format, nil
		}
	}
	return Format{}, fault.Input("%s is of no kind that can be imported; pgsiting import --help lists the kinds", path)
}

// readHead returns the first bytes of a file, or nil for a folder.
func readHead(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case path == "-" && err != nil, err == nil && !info.IsDir() && !info.Mode().IsRegular():
		return nil, fault.Input("%s is a stream, and an import reads its file more than once; save it as a file first", path)
	case err != nil || info.IsDir():
		return nil, err
	case info.Size() == 0:
		return nil, fault.Input("%s is empty; save or download it again", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 4096))
}

// addExtensions tries to create PostGIS, which the tables need, and pgRouting, which solving on roads will.
func (j *Job) addExtensions(ctx context.Context) error {
	for _, name := range []string{"postgis", "pgrouting"} {
		_, lack := db.RequireExtension(ctx, j.Tx, name)
		if !fault.IsInput(lack) {
			if lack != nil {
				return lack
			}
			continue
		}
		if err := db.Lock(ctx, j.Tx, "import:extensions"); err != nil {
			return err
		}
		switch err := j.try(ctx, "CREATE EXTENSION IF NOT EXISTS "+db.Ident(name)); {
		case err == nil:
			j.Note("The database lacked the extension %s, which was added.", name)
		case db.Code(err) == "":
			return err
		case name == "postgis":
			return lack
		}
	}
	return nil
}

// try runs a statement whose failure leaves the transaction usable.
func (j *Job) try(ctx context.Context, statement db.Fragment) error {
	return pgx.BeginFunc(ctx, j.Tx, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, string(statement))
		return err
	})
}
