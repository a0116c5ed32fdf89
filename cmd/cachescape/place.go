package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/place"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/internal/problem"
)

type placeCommand struct {
	scenario scenarioFlags
	shardFlags
	options place.Options
}

func newPlace() *cobra.Command {
	var c placeCommand
	cmd := &cobra.Command{
		Use:   "place SCENARIO --tier NAME --keep N",
		Short: "Choose the best few of a tier's sites",
		Long: "Add the best site, one at a time, and then swap sites while that helps. Choices that meet\n" +
			"the scenario's conditions come first. With --out, the same command later carries on.",
		Example: "  cachescape place global-site --tier edge --keep 6 --out six",
		Args:    cobra.ExactArgs(1),
		RunE:    c.run,
	}
	flags, o := cmd.Flags(), &c.options
	flags.StringVar(&o.Tier, "tier", "", "choose among the sites of the tier `NAME`")
	flags.IntVar(&o.Keep, "keep", 0, "keep `N` of them")
	flags.StringVar(&o.By, "by", "latency_ms.mean", "the result field at `PATH` to choose by")
	flags.StringVar(&o.Prefer, "prefer", "", "`low|high` (default high for hit ratios and caches' shares)")
	flags.BoolVar(&o.Thorough, "thorough", false, "try every addition and swap, however long the runs are")
	c.add(cmd)
	c.scenario.add(cmd, changeHelp)
	return cmd
}

func (c *placeCommand) run(cmd *cobra.Command, args []string) error {
	o := &c.options
	if o.Tier == "" || !cmd.Flags().Changed("keep") {
		return problem.Inputf("place needs --tier NAME and --keep N")
	}
	if err := c.check(); err != nil {
		return err
	}
	s, err := c.scenario.load(args[0])
	if err != nil {
		return err
	}
	search, err := place.NewSearch(cmd.Context(), s, *o, c.output.folder)
	if err != nil {
		return err
	}
	if c.slurm {
		return c.submit(cmd, args[0], &c.scenario, search.Size(), []string{
			"--tier=" + o.Tier, fmt.Sprint("--keep=", o.Keep), "--by=" + o.By, "--prefer=" + o.Prefer,
			fmt.Sprint("--thorough=", o.Thorough),
		})
	}
	r, err := withPool(&c.pool, "place", func(pool experiment.Pool) (*place.Result, error) {
		return search.Run(cmd.Context(), c.shard, pool)
	})
	if err != nil {
		return err
	}
	if c.isShard() {
		return c.finishShard(search.SavePart(c.shard, r))
	}
	return deliverPlacement(&c.output, r)
}

func deliverPlacement(output *outputFlags, r *place.Result) error {
	err := deliver(output, product[place.Result]{
		value: r, text: present.Placement(r), warnings: r.Warnings, file: "place.json",
		tables: oneTable("place.csv", func() []byte { return present.PlacementCSV(r) }),
		page:   report.OfPlacement,
	})
	if err == nil && !r.Holds {
		return fmt.Errorf("%w by any choice that was tried: at best, %s", errUnmet, r.Reason)
	}
	return err
}
