package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/drill"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/place"
	"github.com/cachescape/cachescape/internal/problem"
)

// shardFlags spread an experiment over cores, processes or a Slurm cluster.
type shardFlags struct {
	pool   poolFlags
	output outputFlags
	text   string // of the shard
	slurm  bool
	tasks  int
	sbatch []string
	shard  experiment.Shard // the one to do, which may be 1 of 1
}

func (f *shardFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.pool.add(cmd)
	f.output.add(cmd)
	flags.StringVar(&f.text, "shard", "", "do only shard `I/N`, with I from 1, into --out; merge joins them")
	flags.BoolVar(&f.slurm, "slurm", false, "run the shards as a Slurm job array on the shared folder --out")
	flags.IntVar(&f.tasks, "shards", 32, "with --slurm, use at most `N` tasks")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil,
		"with --slurm, pass an `OPTION` to sbatch, as in --sbatch=--partition=short")
}

func (f *shardFlags) isShard() bool { return f.text != "" }

func (f *shardFlags) check() (err error) {
	switch {
	case (f.slurm || f.isShard()) && f.output.folder == "":
		return problem.Inputf("--shard and --slurm need --out, for the shards to meet in")
	case f.slurm && f.isShard():
		return problem.Inputf("give --shard or --slurm, but not both")
	case f.tasks < 1:
		return problem.Inputf("--shards must be at least 1")
	}
	f.shard, err = experiment.ParseShard(cmp.Or(f.text, "1/1"))
	return cmp.Or(f.output.check(), err)
}

// finishShard takes the error of saving a shard's part.
func (f *shardFlags) finishShard(err error) error {
	if err == nil {
		fmt.Fprintf(os.Stderr, "shard %s is done\n", f.text)
	}
	return err
}

// submit runs a command as an array, with so many runs to share out, and delivers the result.
// The words are its flags other than the scenario's.
func (f *shardFlags) submit(cmd *cobra.Command, name string, scenario *scenarioFlags, runs int, words []string) error {
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	arguments := slices.Concat([]string{cmd.Name(), name}, words,
		repeated("--trace=", scenario.trace), repeated("--set=", scenario.allChanges()))
	array := &experiment.Array{Arguments: arguments, Shards: min(f.tasks, runs), Folder: f.output.folder,
		Options: f.sbatch}
	array.Submitted = func(job string) {
		fmt.Fprintf(os.Stderr, "submitted job %s: %d runs in %d shards; waiting\n", job, runs, array.Shards)
	}
	unhurried.Lock() // an interrupt has to cancel the array
	merged, err := array.Run(cmd.Context())
	unhurried.Unlock()
	if err != nil {
		return err
	}
	return deliverMerged(&f.output, merged)
}

func repeated(flag string, values []string) (words []string) {
	for _, value := range values {
		words = append(words, flag+value)
	}
	return words
}

func deliverMerged(output *outputFlags, m *experiment.Merged) error {
	switch m.Kind {
	case "":
		return deliverSweep(output, m.Sweep)
	case drill.Kind:
		r, err := drill.Join(m)
		if err != nil {
			return err
		}
		return deliverDrills(output, r)
	case place.Kind:
		parts, err := experiment.Parts(m, (*place.Result).IsWhole)
		if err != nil {
			return err
		}
		return deliverPlacement(output, parts[0]) // every shard comes to the same answer
	}
	return problem.Inputf("shards of the kind %s need a newer cachescape", problem.Quote(m.Kind))
}
