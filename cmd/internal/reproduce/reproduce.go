// Package reproduce sets published figures beside simulated ones. A paper is a data
// file: the runs that it needs, and a formula over their results for each claim.
package reproduce

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

//go:embed papers/*.yaml
var files embed.FS

// Papers lists the papers. Each has a built-in scenario of its name.
var Papers = []string{"facebook", "flickr", "qqphoto", "graceful-prefetch", "graceful-cdn"}

type paper struct {
	Runs    map[string]runSpec `yaml:"runs" required:"true"`
	Set     []string           `yaml:"set"`     // for every run
	Figures map[string]string  `yaml:"figures"` // short names for result paths
	Claims  []claim            `yaml:"claims" required:"true"`

	name string
	runs map[string][]*run
}

// A runSpec is one run or, with Vary, one for each value. With Times, Vary is a
// path alone, and the values are multiples of the scenario's.
type runSpec struct {
	Scenario string    `yaml:"scenario"`
	Set      []string  `yaml:"set"`
	Vary     string    `yaml:"vary"`
	Times    []float64 `yaml:"times"`
}

// A claim without a published number is an ordering, whose value is true or false.
type claim struct {
	Claim     string   `yaml:"claim" required:"true"`
	Kind      string   `yaml:"kind" required:"true" enum:"fitted predicted"`
	Published *float64 `yaml:"published" min:"-1e9"`
	Tolerance float64  `yaml:"tolerance"`
	Relative  float64  `yaml:"relative"` // a tolerance as a share of the published number
	Value     string   `yaml:"value" required:"true"`
	Show      string   `yaml:"show"` // the numbers behind an ordering
}

type run struct {
	scenario *scenarios.Scenario
	result   results.Run
}

// Result is the JSON of reproduce.
type Result struct {
	Schema int    `json:"schema"`
	Seed   uint64 `json:"seed"`
	Rows   []Row  `json:"rows"`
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
}

// Run reproduces the named papers, or all of them. Changes apply to every run.
func Run(ctx context.Context, names []string, seed uint64, changes []string, pool experiment.Pool) (*Result, error) {
	if len(names) == 0 {
		names = Papers
	}
	var papers []*paper
	var runs []*run
	for _, name := range names {
		i, err := problem.Find("paper", name, Papers)
		if err != nil {
			return nil, problem.Input(err)
		}
		p, err := load(Papers[i], append([]string{fmt.Sprint("seed=", seed)}, changes...), &runs)
		if err != nil {
			return nil, err
		}
		papers = append(papers, p)
	}
	err := pool.Each(ctx, len(runs), func(ctx context.Context, i int) (err error) {
		runs[i].result, err = cachescape.Run(ctx, runs[i].scenario, cachescape.OnOneCore())
		return err
	})
	if err != nil {
		return nil, err
	}
	out := &Result{Schema: results.Schema, Seed: seed}
	for _, p := range papers {
		for _, c := range p.Claims {
			row, err := p.judge(c)
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", p.name, c.Claim, err)
			}
			out.Rows = append(out.Rows, row)
		}
	}
	return out, nil
}

// load reads a paper and adds its runs to all, except those that are there already.
func load(name string, changes []string, all *[]*run) (*paper, error) {
	text, err := files.ReadFile("papers/" + name + ".yaml")
	if err != nil {
		return nil, err
	}
	document, err := config.Parse(name, text)
	if err != nil {
		return nil, err
	}
	p := &paper{name: name, runs: map[string][]*run{}}
	config.Decode(document, p)
	if document.Err() != nil {
		return nil, document.Err()
	}
	for _, label := range slices.Sorted(maps.Keys(p.Runs)) {
		variants, err := p.Runs[label].scenarios(name, slices.Concat(p.Set, changes))
		if err != nil {
			return nil, err
		}
		for _, s := range variants {
			i := slices.IndexFunc(*all, func(r *run) bool { return r.scenario.YAML() == s.YAML() })
			if i < 0 {
				i = len(*all)
				*all = append(*all, &run{scenario: s})
			}
			p.runs[label] = append(p.runs[label], (*all)[i])
		}
	}
	return p, nil
}

func (r runSpec) scenarios(paper string, changes []string) ([]*scenarios.Scenario, error) {
	name := cmp.Or(r.Scenario, paper)
	text, err := scenarios.BuiltIn(name)
	if err != nil {
		return nil, err
	}
	base, err := scenarios.Parse(name, text, scenarios.Options{Set: slices.Concat(changes, r.Set)})
	if err != nil || r.Vary == "" {
		return []*scenarios.Scenario{base}, err
	}
	axis, err := experiment.ParseAxis(base, r.Vary)
	if len(r.Times) > 0 {
		axis, err = experiment.Multiples(base, r.Vary, r.Times)
	}
	all := make([]*scenarios.Scenario, len(axis.Values))
	for i := 0; err == nil && i < len(all); i++ {
		all[i], err = base.With(axis.Path + "=" + axis.Values[i])
	}
	return all, err
}

func (p *paper) judge(c claim) (Row, error) {
	values, err := p.evaluate(c.Value)
	if err != nil {
		return Row{}, err
	}
	row := Row{
		Paper:     p.name,
		Claim:     c.Claim,
		Kind:      c.Kind,
		Published: 1,
		Simulated: slices.Min(values),
		Ordering:  c.Published == nil,
	}
	if !row.Ordering {
		if len(values) != 1 || math.IsNaN(values[0]) || math.IsInf(values[0], 0) {
			return row, fmt.Errorf("the formula gives %v, not one number", values)
		}
		row.Published = *c.Published
		row.Tolerance = c.Tolerance + quantity.Round(c.Relative*math.Abs(*c.Published), 6)
	}
	row.Holds = math.Abs(row.Simulated-row.Published) <= row.Tolerance
	if c.Show != "" {
		var shown []string
		values, err = p.evaluate(c.Show)
		for _, v := range values {
			shown = append(shown, human.Number(v))
		}
		row.Detail = strings.Join(shown, ", ")
	}
	return row, err
}
