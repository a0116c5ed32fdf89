package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
)

func newMerge() *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "merge DIR...",
		Short: "Join the shards of a sweep, a drill or a placement",
		Long: "Join the shards that --shard left in one or more folders. The summary goes to\n--out, " +
			"or else to the first folder.",
		Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			merged, err := experiment.Merge(args)
			output.folder = cmp.Or(output.folder, args[0])
			err = cmp.Or(err, output.check())
			if err != nil {
				return err
			}
			return deliverMerged(&output, merged)
		},
	}
	output.add(cmd)
	return cmd
}
