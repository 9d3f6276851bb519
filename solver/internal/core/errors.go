package core

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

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

// Within returns the error as one about the part of a model that field names, if it names any.
func (e *InfeasibleError) Within(field string) *InfeasibleError {
	if field == "" {
		return e
	}
	within := *e
	within.Limit, within.Cause = field+"."+strings.TrimPrefix(e.Limit, "model."), field+": "+e.Cause
	return &within
}

// Within is [InfeasibleError.Within] for any error, and leaves those of other types as they are.
func Within(field string, err error) error {
	if e, ok := errors.AsType[*InfeasibleError](err); ok {
		return e.Within(field)
	}
	return err
}

// Check runs a model's [Checker], if it has one.
func Check(model Model) error {
	if checker, ok := model.(Checker); ok {
		return checker.Check()
	}
	return nil
}

// Explain says which of a model's own rules a plan breaks.
func Explain(model Model, units []int) *InfeasibleError {
	if explainer, ok := model.(Explainer); ok {
		if e := explainer.Explain(units); e != nil {
			return e
		}
	}
	return &InfeasibleError{Limit: "model", Cause: "no plan meets the model's own rules", Mend: "loosen them, open more stations or add candidates"}
}

// RoundUp prints a number that is no less than x, for a mend that works as written.
func RoundUp(x float64) string { return rounded(x, math.Ceil) }

// RoundDown prints a number that is no more than x.
func RoundDown(x float64) string { return rounded(x, math.Floor) }

// rounded keeps four significant digits, or all those before the point.
func rounded(x float64, round func(float64) float64) string {
	if x == 0 {
		return "0"
	}
	scale := math.Pow10(max(0, 3-int(math.Floor(math.Log10(math.Abs(x))))))
	if nearest := math.Round(x*scale) / scale; Compare(nearest, x) == 0 {
		return strconv.FormatFloat(nearest, 'f', -1, 64)
	}
	return strconv.FormatFloat(round(x*scale)/scale, 'f', -1, 64)
}
