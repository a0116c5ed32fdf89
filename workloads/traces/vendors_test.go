package traces

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// tally counts what a user would check first.
func tally(records []Record) (objects int, bytes units.Bytes, clients int) {
	keys, addresses := map[policies.Key]bool{}, map[uint64]bool{}
	for _, r := range records {
		keys[policies.KeyOf(r.Photo, int(r.Variant))] = true
		bytes += r.Size
		if r.Client != 0 {
			addresses[r.Client] = true
		}
	}
	return len(keys), bytes, len(addresses)
}

// columns reads the value of --columns.
func columns(flag string) Options {
	o := Options{Columns: map[string]string{}}
	for pair := range strings.SplitSeq(flag, ",") {
		if field, column, found := strings.Cut(pair, "="); found {
			o.Columns[field] = column
		}
	}
	return o
}

// Most of the logs hold the same ten lines, as each product would write them.
func TestLogsAsProductsWriteThem(t *testing.T) {
	table, err := os.ReadFile("testdata/logs/expected.tsv")
	testkit.Must(t, err)
	for _, line := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		cells := strings.Split(line, "\t")
		file, flags, want := cells[0], cells[1], cells[2:]
		t.Run(file, func(t *testing.T) {
			options := columns(strings.TrimPrefix(flags, "--columns "))
			records, summary, err := readPaths(t.Context(), options, filepath.Join("testdata/logs", file))
			testkit.Must(t, err)
			objects, bytes, clients := tally(records)
			for i, got := range []int{len(records), objects, int(bytes), clients} {
				if want[i] != "" && fmt.Sprint(got) != want[i] {
					t.Errorf("%s: %d, want %s; read as %+v",
						[]string{"requests", "objects", "bytes", "clients"}[i], got, want[i], summary)
				}
			}
			lasts := float64(records[len(records)-1].Time-records[0].Time) / 1e9
			if strings.HasPrefix(file, "msr") && lasts != 7 {
				t.Errorf("the trace lasts %g s, want 7", lasts)
			}
		})
	}
}
