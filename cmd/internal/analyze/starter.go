package analyze

import (
	"fmt"
	"math"

	"github.com/cachescape/cachescape/cmd/internal/starter"
	"github.com/cachescape/cachescape/units"
)

// Starter returns a scenario whose generated workload resembles the trace.
func (r *Result) Starter() string {
	rate := units.Rate(100)
	if r.Rate != nil {
		rate = units.Rate(min(r.Rate.Mean, 1e9))
	}
	system := starter.System{Clients: r.Clients, Bytes: units.Bytes(r.ObjectBytes), Rate: rate}
	return fmt.Sprintf(`# The workload is a Zipf stand-in for a trace. The sites, caches and disks are guesses to edit.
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

%s`, r.catalogueSize(), r.Objects, starter.Number(min(r.ZipfAlpha, 100)), starter.Size(math.Exp(r.logMean)),
		starter.Number(min(r.logDeviation, 5)), starter.Number(float64(rate)), r.Requests, system.YAML())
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
