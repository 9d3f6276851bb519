package core

import "fmt"

// InvalidError is a mistake in the problem. Field is the scenario's name for the thing at fault.
type InvalidError struct{ Field, Reason string }

func (e *InvalidError) Error() string { return e.Field + ": " + e.Reason }

// Invalid returns an *InvalidError. The reason should give the cause and the mend.
func Invalid(field, format string, args ...any) error {
	return &InvalidError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// InfeasibleError says why there is no plan. It mirrors the public error of the same name.
type InfeasibleError struct {
	Limit          string
	Cause, Mend    string
	Demands, Sites []int
	Proven         bool
}

func (e *InfeasibleError) Error() string { return e.Cause + "; " + e.Mend }
