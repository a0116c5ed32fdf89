package main

import (
	"encoding"
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// textFlag makes a flag of anything that reads itself from text.
type textFlag struct {
	target encoding.TextUnmarshaler
	kind   string
	text   string
}

func (f *textFlag) String() string { return f.text }
func (f *textFlag) Type() string   { return f.kind }
func (f *textFlag) Set(text string) error {
	f.text = text
	return f.target.UnmarshalText([]byte(text))
}

// traceFlags say how to read a trace.
type traceFlags struct {
	options   traces.Options
	malformed textFlag
}

// nameFor sets a trace's flag apart from a command's own of the same name.
func nameFor(cmd *cobra.Command, flag string) string {
	if cmd.Flags().Lookup(flag) != nil {
		return "trace-" + flag
	}
	return flag
}

func (f *traceFlags) add(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	f.malformed = textFlag{target: new(units.Fraction), kind: "SHARE"}
	flags.StringVar(&o.Format, nameFor(cmd, "format"), "", "the trace's `FORMAT`, if it should not be detected")
	flags.StringVar(&o.LogFormat, "log-format", "",
		"the nginx log_format or Apache LogFormat `STRING` that wrote the trace")
	flags.StringToStringVar(&o.Columns, "columns", nil,
		"the trace's columns by name, dotted path or number, as `time=1,key=url`")
	flags.StringVar(&o.TimeFormat, "time-format", "", "settle ambiguous times: `s|ms|us|ns|ticks|serial|dmy|mdy`")
	flags.StringToStringVar(&o.TimeZones, "time-zone", nil, "settle a time zone's ambiguous name, as `CST=+08:00`")
	flags.StringVar(&o.Decimal, "decimal", "", "settle numbers such as 1.234: `point|comma`")
	flags.StringVar(&o.Tier, nameFor(cmd, "tier"), "",
		"in a log from --requests-out, the tier or node to read, by `NAME`")
	flags.Var(&f.malformed, "allow-malformed", "skip up to this share of malformed lines (default 1%)")
}

func (f *traceFlags) source(patterns []string) (*traces.Source, error) {
	if f.malformed.text != "" {
		f.options.AllowMalformed = f.malformed.target.(*units.Fraction)
	}
	return traces.NewSource(patterns, f.options)
}

// changes expresses the flags as changes to a trace workload.
func (f *traceFlags) changes() (changes []string) {
	o := &f.options
	for _, setting := range [][2]string{
		{"format", o.Format}, {"time_format", o.TimeFormat}, {"decimal", o.Decimal},
		{"tier", o.Tier}, {"allow_malformed", f.malformed.text},
		{"log_format", o.LogFormat},
	} {
		if setting[1] != "" {
			changes = append(changes, fmt.Sprintf("workload.%s=%q", setting[0], setting[1]))
		}
	}
	if len(o.Columns) > 0 {
		columns, _ := json.Marshal(o.Columns) // JSON is YAML
		changes = append(changes, "workload.columns="+string(columns))
	}
	if len(o.TimeZones) > 0 {
		zones, _ := json.Marshal(o.TimeZones)
		changes = append(changes, "workload.time_zones="+string(zones))
	}
	return changes
}

// scenarioFlags change a scenario as it is loaded.
type scenarioFlags struct {
	traceFlags
	set, trace []string
	seed       string
}

func (f *scenarioFlags) add(cmd *cobra.Command, setHelp string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&f.set, "set", nil, setHelp+", as `PATH=VALUE`; repeatable")
	flags.StringVar(&f.seed, "seed", "", "use seed `N`")
	flags.StringArrayVar(&f.trace, "trace", nil, "replace the workload with a trace: a `FILE`, a glob or -; repeatable")
	f.traceFlags.add(cmd)
	cmd.ValidArgsFunction = func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return scenarios.Names(), cobra.ShellCompDirectiveDefault
	}
}

const changeHelp = "change a setting"

func (f *scenarioFlags) allChanges() []string {
	changes := append(f.changes(), f.set...)
	if f.seed != "" {
		changes = append(changes, "seed="+f.seed)
	}
	return changes
}

func (f *scenarioFlags) load(name string) (*scenarios.Scenario, error) {
	return scenarios.Load(name, scenarios.Options{Trace: f.trace, Set: f.allChanges()})
}

// poolFlags spread runs over the cores.
type poolFlags struct{ jobs int }

func (f *poolFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.jobs, "jobs", 0, "do `N` runs at once (default one a core)")
}

// withPool does an experiment, showing its progress under a label.
func withPool[T any](f *poolFlags, label string, do func(experiment.Pool) (T, error)) (result T, err error) {
	if f.jobs < 0 {
		return result, problem.Inputf("--jobs must not be negative")
	}
	progress := newMeter(label)
	defer progress.clear()
	return do(experiment.Pool{
		Jobs: f.jobs, Progress: progress.runs,
	})
}
