package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/results"
)

// outputFlags say where a result goes.
type outputFlags struct {
	json   bool
	folder string
	charts []string
}

func (f *outputFlags) addJSON(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON")
}

func (f *outputFlags) add(cmd *cobra.Command) {
	f.addJSON(cmd)
	cmd.Flags().StringVar(&f.folder, "out", "", "write the result, CSV tables and report.html to `DIR`")
	cmd.Flags().StringSliceVar(&f.charts, "charts", nil, "with --out, also save each chart as `svg,png,pdf`")
}

// check finds what would otherwise lose a result after the run.
func (f *outputFlags) check() error {
	if len(f.charts) > 0 && f.folder == "" {
		return problem.Inputf("--charts needs --out")
	}
	for i, format := range f.charts {
		known, err := problem.Find("chart format", format, report.ChartFormats)
		if err != nil {
			return problem.Inputf("--charts: %w", err)
		}
		f.charts[i] = report.ChartFormats[known]
	}
	for path := f.folder; path != "" && path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return problem.Inputf("--out: %s is a file, not a folder", path)
		}
	}
	return nil
}

// A product is a result in each of its forms.
type product[T any] struct {
	value    *T
	text     string
	warnings []string
	file     string // the JSON's name under --out
	tables   func() map[string][]byte
	page     func(*T) *report.Page
}

// deliver prints the result first, so that a folder that cannot be written does not lose it.
func deliver[T any](f *outputFlags, p product[T]) error {
	var encoded []byte
	if f.json || f.folder != "" {
		var err error
		encoded, err = present.JSON(p.value)
		if err != nil {
			return err
		}
	}
	if f.json {
		p.text = string(encoded)
	}
	if _, err := fmt.Print(p.text); err != nil {
		return err
	}
	warn(p.warnings)
	if f.folder == "" {
		return nil
	}
	files := p.tables()
	files[p.file] = encoded
	if err := f.save(files); err != nil {
		return err
	}
	return f.savePage(p.page(p.value))
}

func warn(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", present.Plain(warning))
	}
}

// showReading is for commands whose standard output is a file that has no place for it.
func showReading(t *results.Trace) { fmt.Fprint(os.Stderr, present.Readings(t)) }

func (f *outputFlags) savePage(page *report.Page) error {
	files, err := page.Files(f.charts)
	if err != nil {
		return err
	}
	err = f.save(files)
	if err == nil {
		fmt.Fprintln(os.Stderr, "wrote", filepath.Join(f.folder, "report.html"))
	}
	return err
}

func (f *outputFlags) save(files map[string][]byte) error {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := textfile.WriteBytes(filepath.Join(f.folder, name), files[name]); err != nil {
			return err
		}
	}
	return nil
}

func oneTable(name string, table func() []byte) func() map[string][]byte {
	return func() map[string][]byte { return map[string][]byte{name: table()} }
}
