package measure

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/results"
)

// A Meter measures one drive, set of cores, link or last mile. Its gauge is told of the work.
type Meter struct {
	Gauge                     saturation.Gauge
	Opened                    time.Duration
	busyBefore, backlogBefore time.Duration // as of Opened
}

// NewMeter returns the meter of a resource that serves so many jobs at once.
func NewMeter(servers int) Meter { return Meter{Gauge: saturation.NewGauge(servers)} }

// Open starts the measurement, given how long the resource has been busy so far.
func (m *Meter) Open(now, busy time.Duration) {
	m.Gauge.Restart(now)
	m.Opened, m.busyBefore, m.backlogBefore = now, busy, m.Gauge.Backlog()
}

// A Resource is something that work queues for, as it stands now.
type Resource struct {
	*Meter
	Name          saturation.Name
	Servers       int
	Busy, Backlog time.Duration
}

// A reading is the worst of the resources of one name, over the measurement.
type reading struct {
	name        saturation.Name
	utilization float64
	demand      float64            // 0 unless it was saturated throughout
	stretch     saturation.Stretch // zero if none was saturated
}

// readings are what the meters showed when the measurement ended.
type readings struct {
	all    []*reading
	byName map[saturation.Name]*reading
}

func (r *readings) utilization(name saturation.Name) float64 {
	if found := r.byName[name]; found != nil {
		return found.utilization
	}
	return 0
}

func utilization(busy, elapsed time.Duration) float64 {
	return min(max(quantity.Ratio(busy, elapsed), 0), 1)
}

// elapsed returns the length of the measurement, on the run's clock.
func (r *Recorder) elapsed() time.Duration { return r.clock.Finish - r.clock.Start }

func (r *Recorder) readMeters(resources iter.Seq[Resource]) readings {
	found := readings{byName: map[saturation.Name]*reading{}}
	for resource := range resources {
		worst := found.byName[resource.Name]
		if worst == nil {
			worst = &reading{name: resource.Name}
			found.all = append(found.all, worst)
			found.byName[resource.Name] = worst
		}
		busy := utilization(resource.Busy-resource.busyBefore, r.elapsed())
		worst.utilization = max(worst.utilization, busy)
		stretch := resource.Gauge.Worst(r.clock.Finish)
		if busy >= saturation.Busy {
			grown := (resource.Gauge.Backlog() - resource.backlogBefore) / time.Duration(resource.Servers)
			worst.demand = max(worst.demand, busy, saturation.Busy+quantity.Ratio(grown, r.elapsed()))
		}
		if stretch.Jobs > worst.stretch.Jobs && r.matters(stretch, resource) {
			worst.stretch = stretch
		}
	}
	return found
}

// matters reports whether a stretch had enough jobs to queue, to move a percentile, and
// to be more than chance.
func (r *Recorder) matters(stretch saturation.Stretch, at Resource) bool {
	least := max(int64(10+3*at.Servers), min(r.requests/1000, 500))
	if at.Name.Kind == saturation.LastMile {
		least = max(least, 100) // more than the objects of a page, which always come in a burst
	}
	return stretch.Jobs >= least && stretch.BeyondChance(at.Busy-at.busyBefore, r.clock.Finish-at.Opened, r.requests)
}

// describeLoad names the busiest resource, and those that were saturated.
func (r *Recorder) describeLoad(run *results.Run) {
	speed := r.clock.Speed
	for _, read := range r.readings.all {
		resource := results.Resource{Name: read.name.String(), Utilization: read.utilization}
		if read.utilization > run.Busiest.Utilization {
			run.Busiest = resource
		}
		from, to := read.stretch.From, read.stretch.To
		if read.utilization >= saturation.Busy {
			from, to = r.clock.Start, r.clock.Finish
		}
		if to > from {
			run.Saturated = append(run.Saturated, results.Saturation{
				Resource: resource, FromS: speed.Calendar(from).Seconds(), ToS: speed.Calendar(to).Seconds(),
				Demand: brief(read.demand),
			})
		}
	}
	slices.SortStableFunc(run.Saturated, func(a, b results.Saturation) int {
		return cmp.Or(cmp.Compare(b.ToS-b.FromS, a.ToS-a.FromS), cmp.Compare(b.Utilization, a.Utilization))
	})
}
