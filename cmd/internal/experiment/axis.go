package experiment

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/scenarios"
)

// Axis is a setting and the values that it takes.
type Axis struct {
	Path   string   `json:"path"`
	Values []string `json:"values"`
}

// ParseAxis reads PATH=A,B,C. A value may be a range: LOW..HIGH:N for N even steps,
// or LOW..HIGH:Nlog for N equal ratios.
func ParseAxis(s *scenarios.Scenario, text string) (Axis, error) {
	path, list, ok := strings.Cut(text, "=")
	if !ok {
		return Axis{}, problem.Inputf("--vary %s: write PATH=A,B,C or PATH=LOW..HIGH:N", text)
	}
	return NewAxis(s, strings.TrimSpace(path), splitList(list))
}

// splitList splits at the commas outside brackets and quotes.
func splitList(text string) (values []string) {
	depth, quote, start := 0, rune(0), 0
	for i, r := range text + "," {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0 && i < len(text):
		case (r == '"' || r == '\'') && (depth > 0 || strings.TrimSpace(text[start:i]) == ""):
			quote = r
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth <= 0 || i == len(text):
			values = append(values, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return values
}

var rangeForm = regexp.MustCompile(`^(\d[^:]*?)\s*\.\.\s*(\d[^:]*?)(?::\s*(\d+)\s*(log)?)?$`)

// NewAxis writes out the ranges among the values.
func NewAxis(s *scenarios.Scenario, path string, values []string) (Axis, error) {
	axis := Axis{Path: path}
	for _, value := range values {
		expanded := []string{value}
		if parts := rangeForm.FindStringSubmatch(value); parts != nil {
			var err error
			expanded, err = expandRange(s, path, parts)
			if err != nil {
				return axis, problem.Inputf("--vary %s: %w", path, err)
			}
		} else if value == "" {
			return axis, problem.Inputf("--vary %s: a value is empty; write null to remove the key", path)
		}
		axis.Values = append(axis.Values, expanded...)
	}
	axis.Values = slices.Compact(axis.Values)
	return axis, nil
}

func expandRange(s *scenarios.Scenario, path string, parts []string) (values []string, err error) {
	scale, low, high, err := newDial(s, path, parts[1], parts[2])
	if err != nil {
		return nil, err
	}
	steps, err := strconv.Atoi(parts[3])
	switch {
	case parts[3] == "":
		return nil, fmt.Errorf("say how many values the range has, as in %s:5 or %[1]s:5log", parts[0])
	case err != nil || steps < 2 || steps > maxRuns:
		return nil, fmt.Errorf("a range has 2 to %d values", maxRuns)
	case parts[4] != "" && min(low, high) == 0:
		return nil, fmt.Errorf("a log range cannot include 0")
	}
	for i := range steps {
		along := float64(i) / float64(steps-1)
		value := low + along*(high-low)
		if parts[4] != "" {
			value = low * math.Pow(high/low, along)
		}
		values = append(values, scale.text(value))
	}
	return values, nil
}

// Multiples returns the values that are the given times a scenario's own at a path.
func Multiples(s *scenarios.Scenario, path string, factors []float64) (Axis, error) {
	axis := Axis{Path: path}
	text, _, err := setting(s, path)
	if err != nil {
		return axis, err
	}
	d, own, _, err := newDial(s, path, text, text)
	for _, factor := range factors {
		axis.Values = append(axis.Values, d.text(own*factor))
	}
	return axis, err
}

// A dial writes numbers as values of one setting.
type dial struct {
	unit  string
	whole bool
}

// newDial takes its unit from the first of two values, and returns both in it.
func newDial(s *scenarios.Scenario, path, first, second string) (d dial, low, high float64, err error) {
	_, d.whole, err = setting(s, path)
	if err != nil {
		return d, 0, 0, err
	}
	low, d.unit, err = quantity.Split(first)
	if err != nil {
		return d, 0, 0, err
	}
	d.whole = d.whole || strings.HasPrefix(strings.ToLower(d.unit), "object") ||
		d.unit == "" && strings.HasSuffix(path, "seed")
	high, err = quantity.Convert(second, d.unit)
	return d, low, high, err
}

// setting returns the text that a scenario has at a path, and whether it is a count.
func setting(s *scenarios.Scenario, path string) (text string, count bool, err error) {
	document, err := config.Parse(s.Name, []byte(s.YAML()))
	if err != nil {
		return "", false, err
	}
	return config.Get[scenarios.Scenario](document, path)
}

func (d dial) round(value float64) float64 {
	if d.whole {
		return math.Round(value)
	}
	return quantity.Round(value, 4)
}

func (d dial) text(value float64) string {
	return strconv.FormatFloat(d.round(value), 'f', -1, 64) + d.unit
}
