package scenario

// Output says which layers and measures are written.
type Output struct {
	Areas   *bool `json:"areas,omitempty" doc:"Whether to write first-due districts and travel-time bands. Default: true."`
	Streets *bool `json:"streets,omitempty" doc:"Whether to write the streets by travel time. Default: true."`
}
