package nodes

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// A meter measures one drive, set of cores, link or last mile.
type meter struct {
	gauge      saturation.Gauge
	opened     time.Duration
	busyBefore time.Duration // as of opened
}

// open starts the measurement, given how long the resource has been busy so far.
func (m *meter) open(now, busy time.Duration) {
	m.gauge.Restart(now)
	m.opened, m.busyBefore = now, busy
}

// A station is a drive or a server's cores.
type station struct {
	*des.Queue
	meter
}

func newStation(queue *des.Queue) *station {
	return &station{queue, meter{gauge: saturation.NewGauge(queue.Servers())}}
}

type meteredLink struct {
	*links.Link
	meter
}

func (s *system) newLink(bandwidth units.Bandwidth, sharing links.Sharing) meteredLink {
	return meteredLink{links.New(&s.sim, bandwidth, sharing), meter{gauge: saturation.NewGauge(1)}}
}

// A resourceKind is what a resource is, as results name it.
type resourceKind string

const (
	diskKind  resourceKind = "disk of "
	coresKind resourceKind = "resize cores of "
	linkKind  resourceKind = "link from "
	mileKind  resourceKind = "last mile at "
)

// A resource is something that work queues for, as it stands now. A node's drives
// share a name, and so do its servers' cores and a site's last miles.
type resource struct {
	resourceName
	*meter
	servers       int
	busy, backlog time.Duration
}

type resourceName struct {
	kind  resourceKind
	place string
}

func (n resourceName) String() string { return string(n.kind) + n.place }

// resources yields them all.
func (s *system) resources(yield func(resource) bool) {
	now := s.sim.Now()
	station := func(name resourceName, q *station) bool {
		return q == nil || yield(resource{name, &q.meter, q.Servers(), q.Busy(now), q.Backlog(now)})
	}
	link := func(name resourceName, l *meteredLink) bool {
		return yield(resource{name, &l.meter, 1, l.Busy(), l.Backlog()})
	}
	for _, n := range s.nodes {
		for _, server := range n.servers {
			for _, drive := range server.drives {
				if !station(resourceName{diskKind, n.name}, drive) {
					return
				}
			}
			if !station(resourceName{coresKind, n.name}, server.cores) {
				return
			}
		}
		if n.access == nil || n.access.settings.Sharing == links.Unshared {
			continue
		}
		for _, mile := range n.access.miles.All() {
			if !link(resourceName{mileKind, s.siteName(n.site)}, &(*mile).meteredLink) {
				return
			}
		}
	}
	for _, w := range s.allWires {
		if w.Limited() && w.Sharing != links.Unshared && !link(s.wireName(w), &w.meteredLink) {
			return
		}
	}
}

func (s *system) wireName(w *wire) resourceName {
	return resourceName{linkKind, fmt.Sprintf("%s to %s", s.siteName(w.From), s.siteName(w.To))}
}

func (s *system) openMeters() {
	for r := range s.resources {
		r.open(s.sim.Now(), r.busy)
	}
}

// A meterReading is the worst of the resources of one name, over the measurement.
type meterReading struct {
	name        resourceName
	utilization float64
	stretch     saturation.Stretch // zero if none was saturated
}

// readings are what the meters showed when the measurement ended.
type readings struct {
	all    []*meterReading
	byName map[resourceName]*meterReading
}

func (r *readings) utilization(name resourceName) float64 {
	if found := r.byName[name]; found != nil {
		return found.utilization
	}
	return 0
}

func (s *system) readMeters() readings {
	found := readings{byName: map[resourceName]*meterReading{}}
	for r := range s.resources {
		worst := found.byName[r.resourceName]
		if worst == nil {
			worst = &meterReading{name: r.resourceName}
			found.all, found.byName[r.resourceName] = append(found.all, worst), worst
		}
		worst.utilization = max(worst.utilization, utilization(r.busy-r.busyBefore, s.finish-s.start))
		if stretch := r.gauge.Worst(s.finish); stretch.Jobs > worst.stretch.Jobs && s.matters(stretch, r) {
			worst.stretch = stretch
		}
	}
	return found
}

// matters reports whether a stretch had enough jobs to queue, to move a percentile, and
// to be more than chance.
func (s *system) matters(stretch saturation.Stretch, r resource) bool {
	least := max(int64(10+3*r.servers), min(s.totals.requests/1000, 500))
	if r.kind == mileKind {
		least = max(least, 100) // more than the objects of a page, which always come in a burst
	}
	return stretch.Jobs >= least && stretch.BeyondChance(r.busy-r.busyBefore, s.finish-r.opened, s.totals.requests)
}

// describeLoad names the busiest resource, and those that were saturated.
func (s *system) describeLoad(run *results.Run) {
	for _, r := range s.readings.all {
		resource := results.Resource{Name: r.name.String(), Utilization: r.utilization}
		if r.utilization > run.Busiest.Utilization {
			run.Busiest = resource
		}
		from, to := r.stretch.From, r.stretch.To
		if r.utilization >= saturation.Busy {
			from, to = s.start, s.finish
		}
		if speed := s.workload.Speed; to > from {
			run.Saturated = append(run.Saturated, results.Saturation{
				Resource: resource, FromS: speed.Calendar(from).Seconds(), ToS: speed.Calendar(to).Seconds(),
			})
		}
	}
	slices.SortStableFunc(run.Saturated, func(a, b results.Saturation) int {
		return cmp.Or(cmp.Compare(b.ToS-b.FromS, a.ToS-a.FromS), cmp.Compare(b.Utilization, a.Utilization))
	})
}

// overload names the queue that has grown.
func (s *system) overload() error {
	var longest resource
	for r := range s.resources {
		if r.backlog > longest.backlog {
			longest = r
		}
	}
	cause := "no queue is long, so the rate is too high for the latency"
	if s.retriesOwed > maxCalls/2 {
		cause = "retries have multiplied from tier to tier"
	} else if longest.backlog > 0 {
		cause = fmt.Sprintf("the queue that grew is the %s, at least %s behind", longest.resourceName, human.Duration(longest.backlog))
	}
	return fmt.Errorf("overloaded after %s, with over %s requests in flight: %s", human.Duration(s.calendar()), human.Count(maxCalls), cause)
}
