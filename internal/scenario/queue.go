package scenario

// QueueSettings are the settings of the models with busy units. The fields busy, whenAllBusy,
// queueing, reliability and formula have fixed names.
type QueueSettings struct {
	Busy        *float64 `json:"busy,omitempty" above:"0" for:"EXPECTED_COVER,AVAILABILITY,SPATIAL_QUEUE" doc:"The offered load of one unit: call rate × mean service time / units."`
	Reliability *float64 `json:"reliability,omitempty" min:"0" max:"1" for:"AVAILABILITY,RELIABLE_COVER" doc:"The availability that a demand needs to count; in RELIABLE_COVER, the reliability that a pair needs."`
}

// Simulation asks for calls to be simulated against the chosen plan.
type Simulation struct {
	Calls *int `json:"calls,omitempty" min:"1" doc:"How many calls to simulate."`
}
