package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/schema"
)

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print a JSON Schema of scenario files, for completion in editors",
		Example: "  cachescape schema > scenario.schema.json\n  # then start a scenario with:\n" +
			"  # yaml-language-server: $schema=scenario.schema.json",
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			text, err := present.JSON(schema.Scenario())
			if err == nil {
				_, err = os.Stdout.Write(text)
			}
			return err
		},
	}
}
