package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/analyze"
	"github.com/cachescape/cachescape/cmd/internal/fit"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

func newAnalyze() *cobra.Command {
	var trace traceFlags
	var output outputFlags
	var starter bool
	cmd := &cobra.Command{
		Use:     "analyze TRACE...",
		Short:   "Describe a trace: objects, sizes, popularity, rate and LRU miss ratios",
		Example: "  cachescape analyze 'logs/*.gz'\n  cachescape analyze access.log --scenario > mine.yaml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if starter && output.json {
				return problem.Inputf("give --scenario or --json, but not both")
			}
			source, err := trace.source(args)
			if err != nil {
				return err
			}
			defer source.Close()
			if starter { // it is read again, to measure the stand-in
				if err := source.Spool(cmd.Context()); err != nil {
					return err
				}
			}
			progress := newMeter("requests")
			r, err := analyze.Run(cmd.Context(), source, progress.count)
			progress.clear()
			if err != nil {
				return err
			}
			text := present.Analysis(r)
			if starter {
				showReading(&r.Trace)
				text, err = measuredStarter(cmd.Context(), r, source)
			}
			if err != nil {
				return err
			}
			return deliver(&output, product[analyze.Result]{value: r, text: text, warnings: r.Warnings})
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&starter, "scenario", false, "print a starter scenario with a Zipf stand-in for the trace")
	output.addJSON(cmd)
	trace.add(cmd)
	return cmd
}

// measuredStarter says how far off the starter's workload is, in its text and in a warning.
func measuredStarter(ctx context.Context, r *analyze.Result, source *traces.Source) (string, error) {
	text := r.Starter()
	s, err := scenarios.Parse("starter", []byte(text), scenarios.Options{})
	if err != nil {
		return "", err
	}
	extent := fit.Extent{Requests: r.Requests, Objects: r.Objects, Bytes: units.Bytes(r.ObjectBytes)}
	likeness, err := fit.MeasureStandIn(ctx, s, source, extent)
	if err != nil {
		return "", err
	}
	verdict := present.Likeness(likeness)
	r.Warn(notes.New(notes.UnlikeTwin, "", "the Zipf stand-in's %s; cachescape fit makes a closer twin", verdict))
	return "# The stand-in's " + verdict + ".\n" + text, nil
}
