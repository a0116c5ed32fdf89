package drill

import (
	"cmp"
	"regexp"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/histogram"
	"github.com/cachescape/cachescape/internal/latency"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/units"
)

// A watch counts requests by the interval in which they were made, so that conditions can be
// tested on each.
type watch struct {
	schedule
	speed   units.Speed
	tallies []tally
}

type tally struct {
	all                   group
	tiers, classes, sites map[string]*group
}

type group struct {
	failed             int64
	latency, firstByte histogram.Histogram[time.Duration]
}

func (g *group) requests() int64 { return g.failed + g.latency.Count() }

func (g *group) summary(times *histogram.Histogram[time.Duration]) results.Latency {
	return latency.Summarize(times, quantity.Ratio(g.failed, g.requests()))
}

func groupNamed(groups map[string]*group, name string) *group {
	if groups[name] == nil {
		groups[name] = new(group)
	}
	return groups[name]
}

func newWatch(c schedule, speed units.Speed) *watch {
	w := &watch{schedule: c, speed: cmp.Or(speed, 1), tallies: make([]tally, c.intervals())}
	for i := range w.tallies {
		w.tallies[i] = tally{tiers: map[string]*group{}, classes: map[string]*group{}, sites: map[string]*group{}}
	}
	return w
}

func (w *watch) add(e cachescape.Ending) {
	made := e.Time
	if made < w.At && made+w.speed.Calendar(e.Latency) >= w.At { // the outage met it on its way
		made = w.At
	}
	i := w.keptAt(made)
	if i < 0 {
		return
	}
	t := &w.tallies[i]
	for _, g := range [...]*group{
		&t.all, groupNamed(t.tiers, e.Tier), groupNamed(t.classes, e.Class), groupNamed(t.sites, e.Site),
	} {
		if e.Failed {
			g.failed++
		} else {
			g.latency.Add(e.Latency)
			g.firstByte.Add(e.FirstByte)
		}
	}
}

// intervalPaths are the figures that [watch.resultOf] fills in, and that do not grow with time.
var intervalPaths = regexp.MustCompile(`(?i)^(failed_share|busiest\.utilization` +
	`|((classes\..+\.)?(latency|first_byte)_ms|clients\..+\.latency_ms|tiers\.[^.]+\.latency_ms)\.\w+` +
	`|tiers\.[^.]+\.(share|hit_ratio|nodes\..+\.hit_ratio))$`)

func suitsIntervals(condition string) bool {
	c, _ := query.ParseCondition(condition) // checked with the scenario
	return intervalPaths.MatchString(c.Path)
}

// resultOf returns an interval as if it were a run, with only some figures.
func (w *watch) resultOf(kept int, whole *results.Run) *results.Run {
	t := &w.tallies[kept]
	r := &results.Run{
		Requests: t.all.requests(), Failed: t.all.failed, FailedShare: quantity.Ratio(t.all.failed, t.all.requests()),
		Latency: t.all.summary(&t.all.latency), FirstByte: t.all.summary(&t.all.firstByte),
	}
	for _, c := range whole.Classes {
		g := groupNamed(t.classes, c.Name)
		r.Classes = append(r.Classes,
			results.Class{Name: c.Name, Latency: g.summary(&g.latency), FirstByte: g.summary(&g.firstByte)})
	}
	for _, c := range whole.Clients {
		g := groupNamed(t.sites, c.Name)
		r.Clients = append(r.Clients, results.ClientSite{Name: c.Name, Latency: g.summary(&g.latency)})
	}
	from, to := w.stepsOf(kept, len(whole.Series.EndS))
	for i, tier := range whole.Tiers {
		g, series := groupNamed(t.tiers, tier.Name), &whole.Series.Tiers[i]
		part := results.Tier{
			Name: tier.Name, Share: quantity.Ratio(g.requests(), r.Requests),
			Latency: latency.Summarize(&g.latency, r.FailedShare),
		}
		part.HitRatio = weighted(series.HitRatio[from:to], series.Arrivals[from:to], tier.HitRatio)
		for _, n := range tier.Nodes {
			if s := seriesOf(whole, n.Name); s != nil && sum(s.Requests[from:to]) > 0 {
				n.HitRatio = quantity.Ratio(sum(s.Hits[from:to]), sum(s.Requests[from:to]))
			}
			part.Nodes = append(part.Nodes, n)
		}
		r.Tiers = append(r.Tiers, part)
	}
	for _, n := range whole.Series.Nodes {
		r.Busiest.Utilization = max(r.Busiest.Utilization,
			quantity.Ratio(sum(n.Utilization[from:to]), float64(to-from)))
	}
	return r
}

// seriesOf returns nil for a browser, and for any node of a very large scenario.
func seriesOf(r *results.Run, node string) *results.NodeSeries {
	for i := range r.Series.Nodes {
		if r.Series.Nodes[i].Name == node {
			return &r.Series.Nodes[i]
		}
	}
	return nil
}

func sum[T int64 | float64](values []T) (total T) {
	for _, v := range values {
		total += v
	}
	return total
}

// weighted returns a mean, or a stand-in if there is no weight.
func weighted(values []float64, weights []int64, standIn float64) (mean float64) {
	total := sum(weights)
	if total == 0 {
		return standIn
	}
	for i, v := range values {
		mean += v * quantity.Ratio(weights[i], total)
	}
	return mean
}
