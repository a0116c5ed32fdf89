package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/scenarios"
)

type sweepCommand struct {
	scenario      scenarioFlags
	output        outputFlags
	pool          poolFlags
	vary, figures []string
	seeds         int
	shard         string
	slurm         bool
	shards        int
	sbatch        []string
}

func newSweep() *cobra.Command {
	var c sweepCommand
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO",
		Short: "Run a grid of settings, on all cores or on a Slurm cluster",
		Long: "Run every combination of the --vary values with each seed. With --out, each run is\n" +
			"saved as it ends, and the same command later carries on from there.",
		Example: "  cachescape sweep hello --vary tiers.edge.cache.policy=fifo,lru,s3fifo \\\n" +
			"    --vary tiers.edge.cache.capacity=10MB..1GB:5log --seeds 3 --out sizes",
		Args: cobra.ExactArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.vary, "vary", nil,
		"an axis: `PATH=A,B,C`, PATH=LOW..HIGH:N or PATH=LOW..HIGH:Nlog; repeatable")
	flags.IntVar(&c.seeds, "seeds", 1, "run each point with `N` seeds")
	flags.StringArrayVar(&c.figures, "figure", nil, figureHelp)
	c.pool.add(cmd)
	c.output.add(cmd)
	flags.StringVar(&c.shard, "shard", "", "do only shard `I/N`, with I from 1, into --out; merge joins them")
	flags.BoolVar(&c.slurm, "slurm", false, "run the shards as a Slurm job array on the shared folder --out")
	flags.IntVar(&c.shards, "shards", 32, "with --slurm, use at most `N` tasks")
	flags.StringArrayVar(&c.sbatch, "sbatch", nil,
		"with --slurm, pass an `OPTION` to sbatch, as in --sbatch=--partition=short")
	c.scenario.add(cmd, changeHelp)
	return cmd
}

// grid takes the axes and seeds from the flags, or else from the scenario.
func (c *sweepCommand) grid(cmd *cobra.Command, s *scenarios.Scenario) (axes []experiment.Axis, err error) {
	block := cmp.Or(s.Sweep, new(scenarios.Sweep))
	if block.Seeds > 0 && !cmd.Flags().Changed("seeds") {
		c.seeds = int(block.Seeds)
	}
	for _, text := range c.vary {
		axis, axisErr := experiment.ParseAxis(s, text)
		axes = append(axes, axis)
		err = errors.Join(err, axisErr)
	}
	for i := 0; len(c.vary) == 0 && i < len(block.Paths); i++ {
		axis, axisErr := experiment.NewAxis(s, block.Paths[i], block.Vary[block.Paths[i]])
		axes = append(axes, axis)
		err = errors.Join(err, axisErr)
	}
	if len(axes) == 0 && c.seeds == 1 {
		err = problem.Inputf(
			"there is nothing to sweep; give --vary PATH=A,B,C or --seeds N, or a sweep block in the scenario")
	}
	return axes, err
}

func (c *sweepCommand) run(cmd *cobra.Command, args []string) error {
	switch {
	case (c.slurm || c.shard != "") && c.output.folder == "":
		return problem.Inputf("--shard and --slurm need --out, for the shards to meet in")
	case c.slurm && c.shard != "":
		return problem.Inputf("give --shard or --slurm, but not both")
	case c.shards < 1:
		return problem.Inputf("--shards must be at least 1")
	}
	if err := c.output.check(); err != nil {
		return err
	}
	s, err := c.scenario.load(args[0])
	if err != nil {
		return err
	}
	axes, err := c.grid(cmd, s)
	if err != nil {
		return err
	}
	sweep, err := experiment.NewSweep(cmd.Context(), s, axes, c.seeds, c.figures)
	if err != nil {
		return err
	}
	if c.shard != "" {
		return c.runShard(cmd, sweep)
	}
	summary, err := withPool(&c.pool, "sweep", func(pool experiment.Pool) (*experiment.Summary, error) {
		if c.slurm {
			unhurried.Lock() // an interrupt has to cancel the array
			defer unhurried.Unlock()
			return c.array(args[0], sweep).Run(cmd.Context())
		}
		return sweep.Run(cmd.Context(), c.output.folder, pool)
	})
	if err != nil {
		return err
	}
	return deliverSweep(&c.output, summary)
}

func (c *sweepCommand) runShard(cmd *cobra.Command, sweep *experiment.Sweep) error {
	shard, err := experiment.ParseShard(c.shard)
	if err != nil {
		return err
	}
	failures, err := withPool(&c.pool, "shard "+c.shard, func(pool experiment.Pool) ([]string, error) {
		return sweep.RunShard(cmd.Context(), shard, c.output.folder, pool)
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "shard %s is done\n", c.shard)
	if len(failures) > 0 {
		return errors.New(strings.Join(failures, "\n"))
	}
	return nil
}

func (c *sweepCommand) array(name string, sweep *experiment.Sweep) *experiment.Array {
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	arguments := []string{"sweep", name, fmt.Sprint("--seeds=", c.seeds)}
	add := func(flag string, values []string) {
		for _, value := range values {
			arguments = append(arguments, flag+value)
		}
	}
	add("--trace=", c.scenario.trace)
	add("--set=", c.scenario.allChanges())
	add("--vary=", c.vary)
	add("--figure=", c.figures)
	shards := min(c.shards, sweep.Size())
	return &experiment.Array{Arguments: arguments, Shards: shards, Folder: c.output.folder,
		Options: c.sbatch, Submitted: func(job string) {
			fmt.Fprintf(os.Stderr, "submitted job %s: %d runs in %d shards; waiting\n", job, sweep.Size(), shards)
		}}
}

// deliverSweep gives the whole summary before it reports any failed run.
func deliverSweep(output *outputFlags, s *experiment.Summary) error {
	table := oneTable("sweep.csv", func() []byte { return present.SweepCSV(s) })
	err := deliver(output, product[experiment.Summary]{
		value:    s,
		text:     present.Sweep(s),
		warnings: present.SweepWarnings(s),
		file:     "sweep.json",
		tables:   table,
		page:     report.OfSweep,
	})
	if err != nil {
		return err
	}
	var failures []string
	unmet := 0
	for _, p := range s.Points {
		for _, failure := range p.Errors {
			failures = append(failures, "failed: "+s.Label(&p)+", "+failure)
		}
		if !p.Holds {
			unmet++
		}
	}
	if len(failures) > 0 {
		return errors.New(strings.Join(failures, "\n"))
	}
	if unmet > 0 {
		return fmt.Errorf("%w at %d of %d points", errUnmet, unmet, len(s.Points))
	}
	return nil
}
