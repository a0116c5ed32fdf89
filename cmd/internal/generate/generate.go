// Package generate writes a scenario's workload as a trace.
package generate

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
	"github.com/cachescape/cachescape/workloads/traces"
)

// Write writes every request, warm-up included, as csv or oracleGeneral. A view of
// a layered image, or one by ranges, is one request for all of it.
// The callback, if any, sees the workload first.
func Write(
	ctx context.Context, s *scenarios.Scenario, format string, out io.Writer, opened func(*workloads.Workload),
) error {
	choice, err := problem.Find("format", format, []string{"csv", "oracleGeneral"})
	if err != nil {
		return problem.Input(err)
	}
	env := s.Nodes.Audience(s.Topology(), s.Scale)
	env.Seed, env.Uploads, env.Catalogue = s.Seed, false, false
	w, err := workloads.Open(ctx, s.Workload, env)
	if err != nil {
		return err
	}
	defer w.Close()
	if opened != nil {
		opened(w)
	}
	if choice == 0 {
		return writeCSV(ctx, s, w, out)
	}
	return writeOracle(ctx, w, out)
}

// each stops at the first error of visit, or when ctx is done.
func each(ctx context.Context, w *workloads.Workload, visit func(*workloads.Request) error) (err error) {
	streamErr := w.Each(ctx, func(r *workloads.Request) bool {
		err = cmp.Or(visit(r), ctx.Err())
		return err == nil
	})
	return cmp.Or(err, streamErr)
}

func seconds(d time.Duration) string {
	if d < 0 {
		return "-" + seconds(-d)
	}
	return fmt.Sprintf("%d.%09d", d/time.Second, d%time.Second)
}

func writeCSV(ctx context.Context, s *scenarios.Scenario, w *workloads.Workload, out io.Writer) error {
	var sites []string
	for _, group := range s.Nodes.Clients {
		for _, name := range group.At {
			sites = append(sites, textfile.Cell(name))
		}
	}
	writer := csv.NewWriter(out)
	header := []string{"time", "key", "size", "client", "site", "variant", "uploaded"}
	if len(w.Classes) > 0 {
		header = append(header, "class")
	}
	_ = writer.Write(header) // the writer keeps its first error
	err := each(ctx, w, func(r *workloads.Request) error {
		uploaded := ""
		if r.Uploaded != workloads.NeverUploaded {
			uploaded = seconds(r.Uploaded)
		}
		row := []string{
			seconds(r.Time), strconv.FormatUint(r.Photo, 10), strconv.FormatInt(int64(r.Size), 10),
			strconv.FormatUint(uint64(r.Client), 10), sites[r.Home],
			textfile.Cell(w.Variants[r.Variant].Name), uploaded,
		}
		if len(w.Classes) > 0 {
			row = append(row, textfile.Cell(w.Classes[r.Class]))
		}
		return writer.Write(row)
	})
	writer.Flush()
	return cmp.Or(err, writer.Error())
}

// writeOracle takes two passes, since a record holds the position of the next for its key.
func writeOracle(ctx context.Context, w *workloads.Workload, out io.Writer) error {
	var next []int64
	var last compact.Map[int]
	keyOf := func(r *workloads.Request) uint64 { return uint64(policies.KeyOf(r.Photo, int(r.Variant))) }
	err := each(ctx, w, func(r *workloads.Request) error {
		if r.Size > math.MaxUint32 {
			return problem.Inputf("oracleGeneral cannot hold an object of %v, as its sizes stop at %v; "+
				"use --format csv", r.Size, units.Bytes(math.MaxUint32))
		}
		position, seen := last.At(keyOf(r))
		if seen {
			next[*position] = int64(len(next) + 1)
		}
		*position = len(next)
		next = append(next, -1)
		return nil
	})
	if err != nil {
		return err
	}
	var record []byte
	return each(ctx, w, func(r *workloads.Request) error {
		if len(next) == 0 {
			return problem.Inputf("the trace grew between its two readings")
		}
		record = traces.AppendOracle(record[:0], uint32(r.Time/time.Second), keyOf(r), uint32(r.Size), next[0])
		next = next[1:]
		_, err := out.Write(record)
		return err
	})
}
