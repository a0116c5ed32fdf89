package main

import (
	"cmp"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/report"
)

func newReport() *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "report RESULT",
		Short: "Make report.html, and charts for slides, from a saved result",
		Long: "RESULT is the JSON of run, replay, sweep, compare, drill, place or reproduce, or a\n" +
			"folder that --out made.",
		Example: "  cachescape report results --charts png,pdf",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			page, path, err := report.Load(args[0])
			output.folder = cmp.Or(output.folder, filepath.Dir(path))
			err = cmp.Or(err, output.check())
			if err != nil {
				return err
			}
			return output.savePage(page)
		},
	}
	cmd.Flags().StringVar(&output.folder, "out", "", "write to `DIR` (default beside the result)")
	cmd.Flags().StringSliceVar(&output.charts, "charts", nil, "also save each chart as `svg,png,pdf`")
	return cmd
}
