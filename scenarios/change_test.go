package scenarios_test

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// copyFields sets the exported fields of one scenario to another's.
func copyFields(to, from *scenarios.Scenario) *scenarios.Scenario {
	for f, value := range reflect.ValueOf(from).Elem().Fields() {
		if f.IsExported() {
			reflect.ValueOf(to).Elem().FieldByIndex(f.Index).Set(value)
		}
	}
	return to
}

// checksAs returns an error unless a scenario, once checked, has want's values, and so has
// the text that it records.
func checksAs(s, want *scenarios.Scenario) error {
	checked, err := s.Checked()
	if err != nil {
		return err
	}
	reread, err := parse(checked.YAML())
	if err != nil {
		return err
	}
	reread.Name = checked.Name // by default the file's
	values := func(s *scenarios.Scenario) *scenarios.Scenario {
		s = copyFields(new(scenarios.Scenario), s)
		s.Nodes.Events = slices.Concat(s.Nodes.Events) // nil if empty
		return s
	}
	for _, got := range []*scenarios.Scenario{checked, reread} {
		if !reflect.DeepEqual(values(got), values(want)) {
			return fmt.Errorf("got\n%s\nwant\n%s", checked.YAML(), want.YAML())
		}
	}
	return nil
}

func TestEveryBuiltInScenarioCanBeWrittenInGo(t *testing.T) {
	for _, name := range scenarios.Names() {
		want, err := scenarios.Load(name, scenarios.Options{Set: []string{"sweep=null"}})
		testkit.Must(t, err)
		if again, err := want.Checked(); again != want {
			t.Errorf("%s seems changed: %v", name, err)
		}
		testkit.Must(t, checksAs(copyFields(new(scenarios.Scenario), want), want))
	}
}

func TestAnyScenarioCanBeChangedIntoAnyOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dice := testkit.Dice{T: t}
		from, errFrom := parse(dice.Scenario("lru", "arc"))
		want, errWant := parse(dice.Scenario("lru", "arc"))
		if err := cmp.Or(errFrom, errWant); err != nil {
			t.Fatal(err)
		}
		if err := checksAs(copyFields(from, want), want); err != nil {
			t.Fatal(err)
		}
	})
}

func TestAChangeInGoIsTheSameChangeInTheFile(t *testing.T) {
	type tier = nodes.TierSettings
	for set, change := range map[string]func(*tier){
		"cache.capacity=5GB":            func(e *tier) { e.Cache.Capacity = units.Size(5 * units.GB) },
		"cache.policy=arc":              func(e *tier) { e.Cache.Policy = "arc" }, // Denver too
		"servers=4":                     func(e *tier) { e.Servers = 4 },
		"disk=null":                     func(e *tier) { e.Disk = nil },
		"disk={type: flash, count: 2}":  func(e *tier) { e.Disk = &disks.Settings{Type: "flash", Count: 2} },
		"weight=0.5":                    func(e *tier) { e.Weight = new(0.5) },
		"name=pop":                      func(e *tier) { e.Name = "pop" },
		"at.0.cache.capacity=7 objects": func(e *tier) { e.At[0].Cache.Capacity = units.Objects(7) },
		"at.0.cache=none":               func(e *tier) { e.At[0].Cache = nil },
		"at.0.weight=0":                 func(e *tier) { e.At[0].Weight = new(0.0) },
		"at.1.site=Paris":               func(e *tier) { e.At[1].Site = "Paris" },
		"at.0=null":                     func(e *tier) { e.At = e.At[1:] },
		"at=[Denver]":                   func(e *tier) { e.At = []nodes.NodeSettings{{Site: "Denver"}} },
		"at.2=Paris":                    func(e *tier) { e.At = append(e.At, nodes.NodeSettings{Site: "Paris"}) },
		"at=[{site: Rome, cache: none, disk: none}]": func(e *tier) {
			e.At = []nodes.NodeSettings{{Site: "Rome", Complete: true}}
		},
		"at.2={site: Rome, cache: {capacity: 2MB}}": func(e *tier) {
			e.At = append(e.At, e.At[1])
			e.At[2].Site = "Rome"
		},
	} {
		s, err := parse(good)
		testkit.Must(t, err)
		want, err := s.With("tiers.edge." + set)
		testkit.Must(t, err)
		change(&s.Nodes.Tiers[0])
		if err := checksAs(s, want); err != nil {
			t.Errorf("%s: %v", set, err)
		}
	}
}

func TestChangesKeepCommentsFilesAndOneAnother(t *testing.T) {
	trace := testkit.File(t, "log.csv", "time,key,size\n1,a,1\n")
	_, hierarchy, _ := strings.Cut(good, "requests: 10}\n")
	text := "# mine\nseed: 4 # lucky\nworkload: {type: trace, path: log.csv}\n" + hierarchy
	s, err := scenarios.Parse(filepath.Join(filepath.Dir(trace), "s.yaml"), []byte(text), scenarios.Options{})
	testkit.Must(t, err)
	s.Seed = 0
	s.Workload.Path = append(s.Workload.Path, trace)
	s, err = s.With("scale=2")
	testkit.Must(t, err)
	if s.Seed != 0 || s.Scale != 2 || !slices.Equal(s.Files(), []string{trace, trace}) {
		t.Errorf("seed %d, scale %v, files %q", s.Seed, s.Scale, s.Files())
	}
	if !strings.HasPrefix(s.YAML(), "# mine\nseed: 0 # lucky\n") {
		t.Error(s.YAML())
	}
}

func TestFaultsInGoAreNamedByPath(t *testing.T) {
	type scenario = scenarios.Scenario
	edge := func(s *scenario) *nodes.TierSettings { return &s.Nodes.Tiers[0] }
	for want, spoil := range map[string]func(*scenario){
		"scenario: the scenario needs workload": func(s *scenario) { *s = scenario{} },
		"scenario: the scenario needs tiers":    func(s *scenario) { *s = scenario{Workload: s.Workload} },
		"tiers.2: tiers needs name": func(s *scenario) {
			s.Nodes.Tiers = append(s.Nodes.Tiers, nodes.TierSettings{})
		},
		`tiers.0.timeout: timeout: "-1s" must`:    func(s *scenario) { edge(s).Timeout = -time.Second },
		`tiers.0.retries: retries: "11" is over`:  func(s *scenario) { edge(s).Retries = 11 },
		`failure_rate: "2" is not a share`:        func(s *scenario) { edge(s).FailureRate = 2 },
		`cache.policy: unknown policy "lur"`:      func(s *scenario) { edge(s).Cache.Policy = "lur" },
		"cache.capacity: a capacity is an Amount": func(s *scenario) { edge(s).Cache.Capacity.Measure = 0 },
		`alpha: "NaN" is not a finite number`:     func(s *scenario) { s.Workload.Alpha = new(math.NaN()) },
		"warmup: give only one of":                func(s *scenario) { s.Warmup = units.Portion{Share: 0.1, Time: 1} },
		"sharing: 9 is not one of the choices":    func(s *scenario) { s.Network.Local = &links.Settings{Sharing: 9} },
		"is not UTF-8":                            func(s *scenario) { s.Name = "caf\xe9" },
		"size: give only one of a constant and": func(s *scenario) {
			s.Workload.Size.Exponential = &units.Exponential[units.Bytes]{Mean: 5}
		},
		"a source of requests goes with type external": func(s *scenario) {
			s.Workload.Source = slices.Values([]workloads.ExternalRequest{})
		},
	} {
		s, err := parse(good)
		testkit.Must(t, err)
		spoil(s)
		if _, err := s.Checked(); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
