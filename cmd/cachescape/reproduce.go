package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/cmd/internal/reproduce"
)

func newReproduce() *cobra.Command {
	var output outputFlags
	var pool poolFlags
	var seed uint64
	var changes []string
	cmd := &cobra.Command{
		Use:   "reproduce [PAPER]...",
		Short: "Set published figures beside simulated ones",
		Long: "Run the scenarios behind each paper's claims. The papers are\n" +
			strings.Join(reproduce.Papers, ", ") + ".\nA miss is a finding, so the exit status is 0 either way.",
		ValidArgs: reproduce.Papers,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := output.check(); err != nil {
				return err
			}
			r, err := withPool(&pool, "reproduce", func(pool experiment.Pool) (*reproduce.Result, error) {
				return reproduce.Run(cmd.Context(), args, seed, changes, pool)
			})
			if err != nil {
				return err
			}
			table := oneTable("reproduce.csv", func() []byte { return present.CSV(r.Rows) })
			return deliver(&output, product[reproduce.Result]{
				value:  r,
				text:   present.Claims(r),
				file:   "reproduce.json",
				tables: table,
				page:   report.OfClaims,
			})
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", 1, "use seed `N`")
	cmd.Flags().StringArrayVar(&changes, "set", nil, "change every run, as `PATH=VALUE`, such as scale=0.1; repeatable")
	pool.add(cmd)
	output.add(cmd)
	return cmd
}
