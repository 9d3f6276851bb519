package ingest

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Options answer what a file leaves open. Each is a flag of the command, and its zero value leaves it to the file.
type Options struct {
}

// check refuses options that a format would ignore.
func (o Options) check(format Format) error {
	for field, value := range reflect.ValueOf(o).Fields() {
		if flag := "--" + field.Tag.Get("name"); !value.IsZero() && !slices.Contains(format.Flags, flag) {
			return fault.Input("%s does not apply to this kind of file (%s); leave it out", flag, format.Name)
		}
	}
	return nil
}

// Note adds a sentence to the account. It formats as fmt.Sprintf does.
func (j *Job) Note(format string, args ...any) {
	j.Account.Notes = append(j.Account.Notes, fmt.Sprintf(format, args...))
}
