// Package reproduce sets published figures beside simulated ones. A paper is a data
// file: the runs that it needs, and a formula over their results for each claim.
package reproduce

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"maps"
	"slices"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

//go:embed papers/*.yaml
var files embed.FS

// Papers lists the papers. Each has a built-in scenario of its name.
var Papers = []string{"facebook", "flickr", "qqphoto", "graceful-prefetch", "graceful-cdn"}

type paper struct {
	Citation string             `yaml:"citation" required:"true"`
	Runs     map[string]runSpec `yaml:"runs" required:"true"`
	Set      []string           `yaml:"set"`     // for every run
	Figures  map[string]string  `yaml:"figures"` // short names for result paths
	Claims   []claim            `yaml:"claims" required:"true"`
	Charts   []chartSpec        `yaml:"charts"`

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

type run struct {
	scenario *scenarios.Scenario
	result   results.Run
}

// Result is the JSON of reproduce.
type Result struct {
	Schema int    `json:"schema"`
	Seed   uint64 `json:"seed"`
	Rows   []Row  `json:"rows"`
	// Citations are by paper.
	Citations map[string]string `json:"citations,omitempty"`
	Charts    []Chart           `json:"charts,omitempty"`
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
	if err := execute(ctx, runs, pool); err != nil {
		return nil, err
	}
	out := &Result{Schema: results.Schema, Seed: seed, Citations: map[string]string{}}
	for _, p := range papers {
		if err := p.report(out); err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return out, nil
}

func execute(ctx context.Context, runs []*run, pool experiment.Pool) error {
	return pool.Each(ctx, len(runs), func(ctx context.Context, i int) (err error) {
		runs[i].result, err = cachescape.Run(ctx, runs[i].scenario, cachescape.OnOneCore())
		return err
	})
}

// report adds what a paper's finished runs show.
func (p *paper) report(to *Result) error {
	to.Citations[p.name] = p.Citation
	for _, c := range p.Claims {
		row, err := p.judge(c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Claim, err)
		}
		to.Rows = append(to.Rows, row)
	}
	for _, spec := range p.Charts {
		chart, err := p.draw(spec)
		if err != nil {
			return fmt.Errorf("%s: %w", spec.Title, err)
		}
		to.Charts = append(to.Charts, chart)
	}
	return nil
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
