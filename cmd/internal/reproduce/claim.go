package reproduce

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
)

// The kinds of row.
const (
	// Fitted rows were in view when a parameter or a way of modelling was chosen.
	Fitted = "fitted"
	// Implied rows follow from the inputs, or would hold with the mechanism turned off.
	Implied = "implied"
	// Predicted rows were left alone and could have failed. Only they test the emulator.
	Predicted = "predicted"
)

// Kinds lists them.
var Kinds = []string{Fitted, Implied, Predicted}

// A claim gives its published number under the key that says what it measures, which with
// its kind sets the tolerance. A claim with none is an ordering, whose value is true or false.
type claim struct {
	Claim    string `yaml:"claim" required:"true"`
	Section  string `yaml:"in" required:"true"`
	Kind     string `yaml:"kind" required:"true" enum:"fitted implied predicted"`
	Headline bool   `yaml:"headline"` // whether it is the paper's main result
	Value    string `yaml:"value" required:"true"`
	Show     string `yaml:"show"` // the numbers behind an ordering

	Share   *float64 `yaml:"share"`           // or a hit ratio, in percent
	Gain    *float64 `yaml:"gain" min:"-1e9"` // or a loss, in points or percent
	Factor  *float64 `yaml:"factor"`          // of capacity
	Traffic *float64 `yaml:"traffic" min:"-1e9"`
	Amount  *float64 `yaml:"amount"` // of anything else
}

// Row is one claim. For an ordering, Published is 1 and Simulated is 1 or 0.
type Row struct {
	Paper     string  `json:"paper"`
	Claim     string  `json:"claim"`
	Kind      string  `json:"kind"`
	Published float64 `json:"published"`
	Simulated float64 `json:"simulated"`
	Tolerance float64 `json:"tolerance"`
	Holds     bool    `json:"holds"`
	Ordering  bool    `json:"ordering"`
	Detail    string  `json:"detail,omitempty"`
	Section   string  `json:"section,omitempty"`
	Headline  bool    `json:"headline,omitempty"`
	// OutOfRange is set if the value lies beyond the runs that were made, and so is not known.
	OutOfRange bool `json:"out_of_range,omitempty"`
}

// published returns the paper's number, or nil for an ordering.
func (c *claim) published() *float64 { return cmp.Or(c.Share, c.Gain, c.Factor, c.Traffic, c.Amount) }

// tolerance is how far from a published number the claim still holds.
func (c *claim) tolerance() float64 {
	size := math.Abs(*c.published())
	switch {
	case c.Kind == Fitted && c.Share != nil:
		return 1.5
	case c.Kind == Fitted || c.Amount != nil:
		return size / 10
	case c.Gain != nil:
		return max(min(size/3, 3), 0.5)
	case c.Factor != nil:
		return 0.15
	case c.Traffic != nil:
		return size / 4
	}
	return 3
}

func (p *paper) judge(c claim) (Row, error) {
	row := Row{
		Paper: p.name, Claim: c.Claim, Kind: c.Kind, Section: c.Section, Headline: c.Headline,
		Published: 1, Ordering: c.published() == nil,
	}
	if !row.Ordering {
		row.Published, row.Tolerance = *c.published(), quantity.Round(c.tolerance(), 6)
	}
	values, err := p.evaluate(c.Value)
	if errors.Is(err, errOutOfRange) {
		row.OutOfRange = true
		return row, nil
	}
	if err != nil {
		return row, err
	}
	if !row.Ordering && len(values) != 1 || !areFinite(values) {
		return row, fmt.Errorf("the formula gives %v, not one number", values)
	}
	row.Simulated = slices.Min(values)
	row.Holds = math.Abs(row.Simulated-row.Published) <= row.Tolerance
	if c.Show != "" {
		row.Detail, err = p.show(c.Show)
	}
	return row, err
}

func areFinite(values numbers) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func (p *paper) show(formula string) (string, error) {
	values, err := p.evaluate(formula)
	var shown []string
	for _, v := range values {
		shown = append(shown, human.Number(v))
	}
	return strings.Join(shown, ", "), err
}
