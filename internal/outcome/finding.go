package outcome

// Finding is the answer in the reader's words. The terminal, the report and GraphQL all lead with it.
// Package finding builds it.
type Finding struct {
	Title     string            `json:"title" doc:"The scenario's output.title, or else its name."`
	Headline  string            `json:"headline" doc:"What changes, how many standards are missed, and the chief shares, in a few sentences."`
	Changes   []string          `json:"changes" doc:"A sentence for each station that moves, opens or closes, or whose units change, with its coordinates where they are known."`
	Standards []StandardFinding `json:"standards" doc:"Each standard, met or missed."`
	Caveat    string            `json:"caveat,omitempty" doc:"What must be said beside the standards' verdicts. Null with no standards, or if the costs are calibrated."`
	Shares    []ShareFinding    `json:"shares" doc:"The share within each threshold that was asked for, and within the cutoff; with neither, within round steps."`
	Notes     []string          `json:"notes" doc:"What else bears on the answer, such as demand that is never reached."`
	Text      string            `json:"text" doc:"All but the title, as lines of plain text."`
}

// StandardFinding is the verdict on one standard.
type StandardFinding struct {
	Name      string   `json:"name" doc:"The standard's name."`
	Asks      string   `json:"asks" doc:"What it requires, such as \"90% within 4 min\"."`
	Required  float64  `json:"required" doc:"The share that it requires."`
	Share     *float64 `json:"share" doc:"The share achieved. Null where there is no weight."`
	Met       bool     `json:"met" doc:"Whether that is enough."`
	Mean      string   `json:"mean,omitempty" doc:"The mean achieved, in words, if it limits that too."`
	Before    *float64 `json:"before" doc:"The share today, or in a comparison's first run. Null if that is not known, or the plan changes nothing."`
	MetBefore *bool    `json:"metBefore" doc:"Whether that was enough."`
}

// ShareFinding is the share of the weight within one cost.
type ShareFinding struct {
	Threshold float64  `json:"threshold" doc:"The cost, in the unit of the travel costs."`
	Within    string   `json:"within" doc:"The same in words, such as \"4 min\"."`
	Share     *float64 `json:"share" doc:"The share within it. Null where there is no weight."`
	Before    *float64 `json:"before" doc:"The share today, or in a comparison's first run. Null with no existing stations, or if the plan changes nothing."`
}
