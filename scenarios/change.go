package scenarios

import (
	"reflect"

	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/problem"
)

// Checked returns the scenario as it will run: with its defaults, its nodes' inherited
// values and its YAML. That is the scenario itself if it was read and has not changed.
// The error lists every fault, one a line, by its path.
//
// A zero field is a key left out, except that a seed may be 0. A change to a tier reaches
// its nodes, unless they override it.
func (s *Scenario) Checked() (*Scenario, error) {
	if s == nil {
		return nil, problem.Inputf("there is no scenario")
	}
	unchanged := s.reading != nil && reflect.DeepEqual(s.fields(), s.reading.fields)
	if unchanged && s.reading.hasSource == (s.Workload.Source != nil) {
		return s, nil
	}
	return s.With()
}

// With returns a checked copy with more changes of the form PATH=VALUE.
func (s *Scenario) With(changes ...string) (*Scenario, error) {
	o := origin{name: "scenario", inGo: true}
	before, after := &Scenario{Seed: defaultSeed}, s.fields()
	if s.reading != nil {
		o, before = s.reading.origin, s.reading.fields
	}
	if !reflect.DeepEqual(before, after) {
		after = config.Clone(after)
		o = o.with(func(d *config.Document) { config.Update(d, before, after, spell) })
	}
	return o.with(set(changes)).read(s.Workload.Source)
}

// fields returns the part of the scenario that its text stands for.
func (s *Scenario) fields() *Scenario {
	fields := *s
	fields.reading, fields.Workload.Source = nil, nil
	return &fields
}
