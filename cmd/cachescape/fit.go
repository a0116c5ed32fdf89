package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/fit"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/units"
)

type fitCommand struct {
	options fit.Options
	trace   traceFlags
	rate    textFlag
	output  outputFlags
}

func newFit() *cobra.Command {
	c := fitCommand{rate: textFlag{target: new(units.Rate), kind: "RATE"}}
	cmd := &cobra.Command{
		Use:   "fit TRACE... --out DIR",
		Short: "Learn a twin of a trace, to run for any length and at any growth",
		Long: "Write DIR/model.json, which has no URL, address or name from the trace, and\n" +
			"DIR/scenario.yaml, which runs it. Then measure the twin against the trace.",
		Example: "  cachescape fit access.log --into today.yaml --out twin\n" +
			"  cachescape run twin/scenario.yaml --set workload.growth=3",
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.options.Folder, "out", "", "write the model and the scenario to `DIR`")
	flags.StringVar(&c.options.Into, "into", "",
		"take the classes and the system from `SCENARIO`, and compare in it too")
	flags.Var(&c.rate, "rate", "the pace of a trace without times (default 100/s)")
	c.output.addJSON(cmd)
	c.trace.add(cmd)
	return cmd
}

func (c *fitCommand) run(cmd *cobra.Command, args []string) error {
	if c.options.Folder == "" {
		return problem.Inputf("fit needs --out DIR, for the model and its scenario")
	}
	folder := outputFlags{folder: c.options.Folder}
	if err := folder.check(); err != nil {
		return err
	}
	if err := refuseToOverwrite(filepath.Join(c.options.Folder, "model.json"), args); err != nil {
		return err
	}
	progress := newMeter("fit")
	c.options.Trace, c.options.Set, c.options.Progress = args, c.trace.changes(), progress.fraction
	if c.rate.text != "" {
		c.options.Set = append(c.options.Set, "workload.rate="+c.rate.text)
	}
	r, err := fit.Run(cmd.Context(), c.options)
	progress.clear()
	if err != nil {
		return err
	}
	return deliver(&c.output, product[fit.Result]{value: r, text: present.Fit(r), warnings: r.Warnings})
}
