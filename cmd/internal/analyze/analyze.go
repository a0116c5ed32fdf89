// Package analyze describes a trace in one pass.
package analyze

import (
	"context"
	"math"
	"sync"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/popularity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/workloads/traces"
)

// Result is the JSON of analyze. Sizes are of distinct objects, as first seen.
type Result struct {
	Schema        int           `json:"schema"`
	Trace         results.Trace `json:"trace"`
	Requests      int64         `json:"requests"`
	BytesSent     int64         `json:"bytes_sent"` // by the lines themselves
	Bytes         int64         `json:"bytes"`      // if each request were for its whole object
	Objects       int64         `json:"objects"`
	ObjectBytes   int64         `json:"object_bytes"`
	OneHitObjects int64         `json:"one_hit_objects"`
	Clients       int64         `json:"clients"`
	Size          Sizes         `json:"size_bytes"`
	ZipfAlpha     float64       `json:"zipf_alpha"`
	Rate          *Rate         `json:"rate,omitempty"`
	// The LRU miss-ratio curves, for capacities in bytes and in objects.
	LRUByBytes   []CurvePoint `json:"lru_by_bytes"`
	LRUByObjects []CurvePoint `json:"lru_by_objects"`
	notes.List

	logMean, logDeviation float64 // of the sizes
}

// Sizes summarises object sizes. Percentiles are within 1%.
type Sizes struct {
	Mean float64 `json:"mean"`
	P10  int64   `json:"p10"`
	P50  int64   `json:"p50"`
	P90  int64   `json:"p90"`
	P99  int64   `json:"p99"`
	Max  int64   `json:"max"`
}

// Run analyses a trace.
func Run(ctx context.Context, source *traces.Source, progress func(requests int64)) (*Result, error) {
	out := &Result{Schema: results.Schema}
	var found census
	byBytes, byObjects := newLRUCaches(math.MaxInt64), newLRUCaches(5e9)
	var running sync.WaitGroup
	curves := []*curve{startCurve(&running, byBytes, true), startCurve(&running, byObjects, false)}
	summary, err := source.Read(ctx, func(records []traces.Record) error {
		visits := found.add(records)
		for _, c := range curves {
			c.full <- append((<-c.empty)[:0], visits...)
		}
		out.Requests += int64(len(records))
		progress(out.Requests)
		return nil
	})
	for _, c := range curves {
		close(c.full)
	}
	running.Wait()
	if err != nil {
		return nil, err
	}
	counts, sizes, bytes := found.counts, &found.sizes, found.bytes
	n := float64(len(counts))
	out.Trace = summary.Result()
	out.List = notes.ListOf(summary.NotesWithoutClock()...)
	out.BytesSent, out.Bytes = out.Trace.BytesSent, int64(min(bytes, 9e18))
	out.Objects = int64(n)
	out.ObjectBytes = int64(math.Round(min(sizes.Mean()*n, 9e18)))
	out.Clients = int64(found.clients.Len())
	at := func(q float64) int64 { return int64(sizes.Quantile(q)) }
	out.Size = Sizes{
		Mean: sizes.Mean(), P10: at(0.1), P50: at(0.5), P90: at(0.9), P99: at(0.99), Max: int64(sizes.Max()),
	}
	out.logMean = found.logs / n
	out.logDeviation = math.Sqrt(max(found.squaredLogs/n-found.logs*found.logs/n/n, 0))
	for _, count := range counts {
		if count == 1 {
			out.OneHitObjects++
		}
	}
	_, _, out.ZipfAlpha = popularity.Fit(counts)
	out.Rate = found.timeline.rate(out.Requests)
	out.LRUByBytes, out.LRUByObjects = byBytes.points(out.Requests, bytes), byObjects.points(out.Requests, bytes)
	return out, nil
}

// A curve runs its caches on a goroutine of its own, a few batches behind the reading.
type curve struct{ full, empty chan []visit }

func startCurve(running *sync.WaitGroup, caches *lruCaches, weighsBytes bool) *curve {
	const batches = 8
	c := &curve{make(chan []visit, batches), make(chan []visit, batches)}
	for range batches {
		c.empty <- nil
	}
	running.Go(func() {
		for visits := range c.full {
			caches.serve(visits, weighsBytes)
			c.empty <- visits
		}
	})
	return c
}
