package cli

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// questionFlags ask another question of a scenario's tables, with no edit to its file.
type questionFlags struct {
	Add   *int   `group:"In place of the scenario's question" placeholder:"N" help:"Find the best places for so many more stations."`
	Move  *int   `group:"In place of the scenario's question" placeholder:"N" help:"Move at most so many stations."`
	Close *int   `group:"In place of the scenario's question" placeholder:"N" help:"Close so many stations."`
	Name  string `group:"In place of the scenario's question" help:"The result's name, so that it stands beside the scenario's own."`
}

// change returns nil if no flag asks for one.
func (f questionFlags) change() *scenario.Change {
	if f.Add == nil && f.Move == nil && f.Close == nil {
		return nil
	}
	return &scenario.Change{Add: optional.Value(f.Add), Move: optional.Value(f.Move), Close: optional.Value(f.Close)}
}

// Validate is called by kong.
func (f questionFlags) Validate() error {
	if c := f.change(); c != nil && (min(c.Add, c.Move, c.Close) < 0 || *c == scenario.Change{}) {
		return errors.New("--add, --move and --close cannot be negative, nor all 0; leave them out to run the scenario as it is")
	}
	return nil
}

// apply changes a scenario's text, so that the whole is checked as if it had been written so. Text
// that is no JSON object stays as it is, for the reader to explain.
func (f questionFlags) apply(text []byte) []byte {
	var fields map[string]json.RawMessage
	if f == (questionFlags{}) || json.Unmarshal(bytes.TrimPrefix(text, []byte("\uFEFF")), &fields) != nil || fields == nil {
		return text
	}
	// Nothing below can fail to be marshalled.
	if change := f.change(); change != nil {
		for _, count := range []string{"open", "minOpen", "maxOpen", "phases", "plan"} {
			delete(fields, count)
		}
		fields["change"], _ = json.Marshal(change)
	}
	if f.Name != "" {
		fields["name"], _ = json.Marshal(f.Name)
	}
	text, _ = json.Marshal(fields)
	return text
}
