package main

import (
	"bufio"
	"cmp"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/generate"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/workloads"
	"github.com/cachescape/cachescape/workloads/traces"
)

func newGenerate() *cobra.Command {
	var scenario scenarioFlags
	var format, path string
	cmd := &cobra.Command{
		Use:     "generate SCENARIO",
		Short:   "Write a scenario's workload as a trace, for other tools",
		Example: "  cachescape generate hello > hello.csv\n  cachescape generate facebook --out facebook.oracleGeneral",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := scenario.load(args[0])
			if err != nil {
				return err
			}
			if format == "" && strings.Contains(strings.ToLower(path), ".oraclegeneral") {
				format = "oracleGeneral"
			}
			write := func(w io.Writer) error {
				return generate.Write(cmd.Context(), s, cmp.Or(format, "csv"), w, describeTrace)
			}
			if path == "" || path == "-" {
				out := bufio.NewWriterSize(os.Stdout, 1<<16)
				return cmp.Or(write(out), out.Flush())
			}
			if err := refuseToOverwrite(path, append(s.Files(), args[0])); err != nil {
				return err
			}
			return textfile.Write(path, write)
		},
	}
	cmd.Flags().StringVar(&format, "format", "", "`csv|oracleGeneral` (default by the file's name, or csv)")
	cmd.Flags().StringVar(&path, "out", "", "write to `FILE` instead of standard output")
	scenario.add(cmd, changeHelp)
	return cmd
}

// describeTrace says how a workload's trace was read, if it has one, and what will be left out.
func describeTrace(w *workloads.Workload) {
	if w.Trace != nil {
		showReading(w.Trace)
		warn(w.Warnings)
	}
	if w.Ranged || w.Dated {
		warn([]string{"the trace will have no lifetimes or ranges: each view is one request for a whole object"})
	}
}

// refuseToOverwrite keeps an output from replacing one of the inputs.
func refuseToOverwrite(output string, inputs []string) error {
	target, err := os.Stat(output)
	for i := 0; err == nil && i < len(inputs); i++ {
		paths, _ := traces.Expand(inputs[i : i+1])
		for _, path := range paths {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, target) {
				return problem.Inputf("%s: this is an input of the run; write the output elsewhere", output)
			}
		}
	}
	return nil
}
