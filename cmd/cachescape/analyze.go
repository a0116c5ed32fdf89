package main

import (
	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/analyze"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/problem"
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
			progress := newMeter("requests")
			r, err := analyze.Run(cmd.Context(), source, progress.count)
			progress.clear()
			if err != nil {
				return err
			}
			text := present.Analysis(r)
			if starter {
				text = r.Starter()
				showReading(&r.Trace)
			}
			return deliver(&output, product[analyze.Result]{value: r, text: text, warnings: r.Warnings})
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&starter, "scenario", false, "print a starter scenario fitted to the trace")
	output.addJSON(cmd)
	trace.add(cmd, "format")
	return cmd
}
