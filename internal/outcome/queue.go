package outcome

// QueueSummary holds the summary's fields for busy units and simulation.
type QueueSummary struct{}
