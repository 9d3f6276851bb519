package solver

// QueueReport tells how busy the units of a plan are.
type QueueReport struct{}
