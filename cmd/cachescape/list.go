package main

import (
	"fmt"
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/workloads/traces"
)

func newList() *cobra.Command {
	topics := []string{"scenarios", "policies", "routers", "formats", "cities", "regions"}
	sections := []func() string{
		func() string { return section("Scenarios", builtInScenarios) },
		func() string {
			return section("Eviction policies", evictionPolicies) + "\n" +
				section("Policies for layered images", layered.Policies)
		},
		func() string { return section("Routers", topology.Routers) },
		func() string { return section("Trace formats", traces.Formats) },
		func() string { return strings.Join(topology.Cities(), "\n") + "\n" },
		func() string { return strings.Join(topology.CloudRegions(), "\n") + "\n" },
	}
	return &cobra.Command{
		Use:       "list [" + strings.Join(topics, "|") + "]",
		Short:     "List the built-in scenarios, policies, routers and trace formats",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: topics,
		RunE: func(_ *cobra.Command, args []string) error {
			first, last := 0, len(topics)-3 // the places only when asked for
			if len(args) > 0 {
				i, err := problem.Find("topic", args[0], topics)
				first, last = i, i
				if err != nil {
					return problem.Input(err)
				}
			}
			var parts []string
			for _, write := range sections[first : last+1] {
				parts = append(parts, write())
			}
			_, err := fmt.Print(strings.Join(parts, "\n"))
			return err
		},
	}
}

func section(title string, entries iter.Seq2[string, string]) string {
	width := 0
	for name := range entries {
		width = max(width, len(name))
	}
	text := title + "\n"
	for name, summary := range entries {
		text += fmt.Sprintf("  %-*s  %s\n", width, name, summary)
	}
	return text
}

func builtInScenarios(yield func(name, summary string) bool) {
	for _, name := range scenarios.Names() {
		text, _ := scenarios.BuiltIn(name)
		if s, err := scenarios.Parse(name, text, scenarios.Options{}); err == nil && !yield(name, s.Description) {
			return
		}
	}
}

func evictionPolicies(yield func(name, summary string) bool) {
	for _, kind := range eviction.Kinds() {
		if !yield(kind.Name, kind.Summary) {
			return
		}
	}
}
