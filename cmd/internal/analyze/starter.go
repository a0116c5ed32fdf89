package analyze

import (
	"fmt"
	"math"
	"strconv"

	"github.com/cachescape/cachescape/internal/quantity"
)

// Starter returns a scenario whose generated workload resembles the trace.
func (r *Result) Starter() string {
	rate := 100.0
	if r.Rate != nil {
		rate = min(r.Rate.Mean, 1e9)
	}
	plain := func(v float64) string { return strconv.FormatFloat(quantity.Round(v, 3), 'f', -1, 64) }
	size := func(bytes float64) string {
		for _, unit := range []string{"B", "KB", "MB", "GB"} {
			if bytes < 1000 {
				return plain(max(bytes, 1)) + unit
			}
			bytes /= 1000
		}
		return plain(bytes) + "TB"
	}
	return fmt.Sprintf(`# The workload is fitted to a trace. The sites, caches and disks are guesses to edit.
# To play the trace itself through them, add --trace FILE to the command.
version: 1
name: starter

workload:
  type: zipf
  objects: %d # so that about %d are seen, as in the trace
  alpha: %s
  size: {lognormal: {median: %s, sigma: %s}}
  rate: %s/s
  requests: %d
warmup: 25%%

clients:
  - at: [New York, Chicago, Los Angeles]
    count: %d
    access: {latency: 10ms, bandwidth: 50Mbit/s}

tiers:
  - name: edge
    at: [Washington, San Jose]
    cache: {policy: lru, capacity: %s} # a tenth of the trace's distinct bytes
    disk: flash
  - name: backend
    at: Chicago
    disk: {type: hdd, count: %d}
`, r.catalogueSize(), r.Objects, plain(min(r.ZipfAlpha, 100)), size(math.Exp(r.logMean)),
		plain(min(r.logDeviation, 5)), plain(rate), r.Requests,
		max(r.Clients/3, 1), size(float64(r.ObjectBytes)/10), min(int(rate/50)+1, 100_000))
}

// catalogueSize finds the number of objects at which a Zipf stream of the trace's
// length is expected to show as many as the trace did, up to a hundred times that.
func (r *Result) catalogueSize() int64 {
	low, high := float64(r.Objects), min(100*float64(r.Objects), 1e11)
	for high > low*1.005 {
		if middle := math.Sqrt(low * high); r.expectedObjects(middle) < float64(r.Objects) {
			low = middle
		} else {
			high = middle
		}
	}
	return int64(low)
}

func (r *Result) expectedObjects(catalogue float64) float64 {
	sum := func(term func(weight float64) float64) (total float64) {
		for rank := 1.0; rank <= catalogue; {
			width := min(math.Ceil(rank/100), catalogue-rank+1)
			total, rank = total+width*term(math.Pow(rank+(width-1)/2, -r.ZipfAlpha)), rank+width
		}
		return total
	}
	weights := sum(func(weight float64) float64 { return weight })
	return sum(func(weight float64) float64 { return -math.Expm1(-float64(r.Requests) * weight / weights) })
}
