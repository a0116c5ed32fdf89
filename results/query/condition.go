package query

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// Condition compares a figure with a limit, as in latency_ms.p99 < 400.
type Condition struct {
	Text, Path string
	operator   string
	limit      float64
}

var conditionForm = regexp.MustCompile(`^\s*(.*?[^\s<>=!])\s*(<=|>=|==|!=|<|>)\s*([^<>=]+?)\s*$`)

// ParseCondition reads a condition. The limit may be a percentage, or a time or
// size where the figure is one.
func ParseCondition(text string) (Condition, error) {
	parts := conditionForm.FindStringSubmatch(text)
	if parts == nil {
		return Condition{}, fmt.Errorf("%s is not a condition such as latency_ms.p99 < 400", problem.Quote(text))
	}
	c := Condition{Text: strings.TrimSpace(text), Path: parts[1], operator: parts[2]}
	field, err := Describe(c.Path)
	if err != nil {
		return c, fmt.Errorf("%s: %w", c.Path, err)
	}
	limit, unit, err := quantity.Split(parts[3])
	switch {
	case err != nil || unit == "":
	case unit == "%":
		limit /= 100
	case field.Unit == "ms" || field.Unit == "s":
		limit, err = quantity.Convert(parts[3], field.Unit)
	case field.Unit == "bytes":
		limit, err = quantity.Convert(parts[3], "B")
	default:
		err = fmt.Errorf("%s has no unit, so its limit cannot be %s", c.Path, problem.Quote(parts[3]))
	}
	c.limit = limit
	return c, err
}

// Field describes the figure that the condition is on.
func (c Condition) Field() Field {
	field, _ := Describe(c.Path) // a faulty path has no pattern
	return field
}

// Limit returns the number that the figure is compared with, in the figure's own unit.
func (c Condition) Limit() float64 { return c.limit }

// Holds reports whether a value meets the condition.
func (c Condition) Holds(value float64) bool {
	switch {
	case value < c.limit:
		return c.operator[0] == '<' || c.operator == "!="
	case value > c.limit:
		return c.operator[0] == '>' || c.operator == "!="
	}
	return c.operator != "!=" && len(c.operator) == 2
}

// worst returns the value that fails the condition by most, or else comes nearest to that.
func (c Condition) worst(values []float64) float64 {
	slices.Sort(values)
	if c.IsCeiling() {
		slices.Reverse(values)
	}
	failing := slices.IndexFunc(values, func(v float64) bool { return !c.Holds(v) })
	return values[max(failing, 0)]
}

// IsCeiling reports whether lower values are the safer.
func (c Condition) IsCeiling() bool { return c.operator[0] == '<' }

// Test applies conditions, which have been checked, to a result. Where a path gives
// several values all must meet the limit, and the one reported is the worst. Latencies
// are judged by the [Rule] that goes with the conditions.
func Test(run *results.Run, conditions []string) (outcomes []results.Expectation, err error) {
	rule := RuleOf(conditions)
	for _, text := range conditions {
		c, err := ParseCondition(text)
		if err != nil {
			return nil, err
		}
		outcome, err := rule.Test(run, c)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes, nil
}

// Test applies one condition to a result.
func (r Rule) Test(run *results.Run, c Condition) (results.Expectation, error) {
	judged, err := r.Judge(run, c.Path)
	if err != nil {
		return results.Expectation{}, err
	}
	out := results.Expectation{Condition: c.Text, Value: c.worst(judged.Values)}
	out.Holds = c.Holds(out.Value)
	if math.IsInf(out.Value, 1) {
		completed, _ := Select(run, c.Path)
		out.Value = c.worst(completed)
		out.Reason = loss{judged.FailedShare, "the requests"}.String() + ", and this percentile falls among them"
	}
	switch {
	case judged.TooManyFailed:
		out.Holds, out.Reason = false, judged.Reason+", and a latency counts only under 1%"
	case judged.Absent && !c.Field().IsAmount():
		out.Holds, out.Reason = false, "no request went that way, so there is no such figure"
	}
	return out, nil
}

// Shortfall returns how far a value is from the limit, as a share of the larger of the two.
func (c Condition) Shortfall(value float64) float64 {
	return quantity.Ratio(math.Abs(value-c.limit), max(math.Abs(value), c.limit))
}
