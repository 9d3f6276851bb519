package cli

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// checkScenarioFile refuses, before anything is imported, a file that cannot or must not be written.
func (c importCommand) checkScenarioFile() error {
	if c.ScenarioFile == "" {
		return nil
	}
	switch content, err := os.ReadFile(c.ScenarioFile); {
	case c.ScenarioFile == "-":
		return fault.Input("--scenario takes the name of a file; without it the scenario is printed")
	case errors.Is(err, fs.ErrNotExist):
		trial, err := os.CreateTemp(filepath.Dir(c.ScenarioFile), ".pgsiting-")
		if err != nil {
			return fault.Input("--scenario: cannot write %s: %w; give a file in a folder that you may write to", c.ScenarioFile, errors.Unwrap(err))
		}
		return errors.Join(trial.Close(), os.Remove(trial.Name()))
	case err != nil:
		return fault.Input("--scenario: %w; give the name of a file", err)
	case len(content) == 0:
	case !isScenario(content):
		return fault.Input("--scenario: %s exists and is no scenario, so it is never replaced; name another file", c.ScenarioFile)
	case !c.Replace:
		return fault.Input("--scenario: %s exists; add --replace to replace it and any edits made to it, or name another file", c.ScenarioFile)
	}
	return nil
}

func isScenario(content []byte) bool {
	var fields struct{ Travel json.RawMessage }
	return json.Unmarshal(content, &fields) == nil && fields.Travel != nil
}

func (c importCommand) saveScenario(s *scenario.Scenario) error {
	if c.ScenarioFile == "" {
		return nil
	}
	text, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	if err := os.WriteFile(c.ScenarioFile, append(text, '\n'), 0o666); err != nil {
		return fault.Input("the tables were written, but not the scenario: %w; import again with --replace and another --scenario", err)
	}
	return nil
}
