package saturation

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
)

// A Meter measures one drive, set of cores, link or last mile. Its gauge is told of the work.
type Meter struct {
	Gauge Gauge
	// BusyBefore is how long the resource had been busy when the measurement was Opened.
	Opened, BusyBefore time.Duration
	backlogBefore      time.Duration
}

// NewMeter returns the meter of a resource that serves so many jobs at once.
func NewMeter(servers int) Meter { return Meter{Gauge: NewGauge(servers)} }

// Open starts the measurement, given how long the resource has been busy so far.
func (m *Meter) Open(now, busy time.Duration) {
	m.Gauge.Restart(now)
	m.Opened, m.BusyBefore, m.backlogBefore = now, busy, m.Gauge.Backlog()
}

// A Resource is something that work queues for, as it stands now.
type Resource struct {
	*Meter
	Name          Name
	Servers       int
	Busy, Backlog time.Duration
}

// Utilization returns the share of some time in which a resource was busy.
func Utilization(busy, elapsed time.Duration) float64 {
	return min(max(quantity.Ratio(busy, elapsed), 0), 1)
}

// A Reading is the worst of the resources of one name, over a measurement.
type Reading struct {
	Name        Name
	Utilization float64
	Demand      float64 // 0 unless it was saturated throughout
	Stretch     Stretch // zero if none was saturated
}

// Readings are what the meters showed when a measurement ended.
type Readings struct {
	All    []*Reading
	byName map[Name]*Reading
}

// Utilization returns that of the busiest resource of a name.
func (r *Readings) Utilization(name Name) float64 {
	if found := r.byName[name]; found != nil {
		return found.Utilization
	}
	return 0
}

// Read takes in a resource, at the end of a measurement of so many requests.
func (r *Readings) Read(resource Resource, start, finish time.Duration, requests int64) {
	worst := r.byName[resource.Name]
	if worst == nil {
		worst = &Reading{Name: resource.Name}
		r.All = append(r.All, worst)
		if r.byName == nil {
			r.byName = map[Name]*Reading{}
		}
		r.byName[resource.Name] = worst
	}
	busy := Utilization(resource.Busy-resource.BusyBefore, finish-start)
	worst.Utilization = max(worst.Utilization, busy)
	stretch := resource.Gauge.Worst(finish)
	if busy >= Busy {
		grown := (resource.Gauge.Backlog() - resource.backlogBefore) / time.Duration(resource.Servers)
		worst.Demand = max(worst.Demand, busy, Busy+quantity.Ratio(grown, finish-start))
	}
	if stretch.Jobs > worst.Stretch.Jobs && stretch.matters(resource, finish, requests) {
		worst.Stretch = stretch
	}
}

// matters reports whether a stretch had enough jobs to queue, to move a percentile, and
// to be more than chance.
func (s Stretch) matters(at Resource, finish time.Duration, requests int64) bool {
	least := max(int64(10+3*at.Servers), min(requests/1000, 500))
	if at.Name.Kind == LastMile {
		least = max(least, 100) // more than the objects of a page, which always come in a burst
	}
	return s.Jobs >= least && s.BeyondChance(at.Busy-at.BusyBefore, finish-at.Opened, requests)
}
