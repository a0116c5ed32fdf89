package nodes

import (
	"fmt"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// A station is a drive, or a server's cores or workers.
type station struct {
	*des.Queue
	measure.Meter
}

func newStation(queue *des.Queue) *station { return &station{queue, measure.NewMeter(queue.Servers())} }

// book queues a job and tells the gauge. It returns how long the job waits.
func (q *station) book(now, service time.Duration) time.Duration {
	q.Gauge.Add(now, service)
	return q.Join(now, service)
}

type meteredLink struct {
	*links.Link
	queues bool         // whether a transfer waits for those before it
	fair   *maxmin.Link // carries the transfers in its place, where links are shared max-min
	measure.Meter
}

func (s *system) newLink(bandwidth units.Bandwidth, sharing links.Sharing) meteredLink {
	link := links.New(&s.clock.Sim, bandwidth, sharing)
	return meteredLink{Link: link, queues: sharing == links.FIFO, Meter: measure.NewMeter(1)}
}

// Busy returns how long the link would have taken for what it has carried.
func (l *meteredLink) Busy() time.Duration {
	if l.fair != nil {
		return l.fair.Busy()
	}
	return l.Link.Busy()
}

// Backlog returns a lower bound on how long the link needs for what it has been given.
func (l *meteredLink) Backlog() time.Duration {
	if l.fair != nil {
		return l.fair.Backlog()
	}
	return l.Link.Backlog()
}

func (l *meteredLink) resource(name saturation.Name) measure.Resource {
	return measure.Resource{Meter: &l.Meter, Name: name, Servers: 1, Busy: l.Busy(), Backlog: l.Backlog()}
}

// resources yields everything that work queues for.
func (s *system) resources(yield func(measure.Resource) bool) {
	for _, n := range s.nodes {
		if !n.stations(yield) || !n.lastMiles(yield) {
			return
		}
	}
	for _, w := range s.allWires {
		name := saturation.LinkName(s.siteName(w.From), s.siteName(w.To))
		if w.Limited() && w.Sharing != links.Unshared && !yield(w.resource(name)) {
			return
		}
	}
}

func (n *node) stations(yield func(measure.Resource) bool) bool {
	now := n.sys.clock.Now()
	offer := func(kind saturation.Kind, q *station) bool {
		return q == nil || yield(measure.Resource{
			Meter: &q.Meter, Name: saturation.Name{Kind: kind, Place: n.name},
			Servers: q.Servers(), Busy: q.Busy(now), Backlog: q.Backlog(now),
		})
	}
	for _, server := range n.servers {
		for _, drive := range server.drives {
			if !offer(saturation.Disk, drive) {
				return false
			}
		}
		if !offer(saturation.Cores, server.cores) || !offer(saturation.Workers, server.workers) {
			return false
		}
	}
	return true
}

func (n *node) lastMiles(yield func(measure.Resource) bool) bool {
	if n.access == nil || n.access.settings.Sharing == links.Unshared {
		return true
	}
	name := saturation.Name{Kind: saturation.LastMile, Place: n.sys.siteName(n.site)}
	for _, mile := range n.access.miles.All() {
		if !yield((*mile).resource(name)) {
			return false
		}
	}
	return true
}

func (s *system) overload() error {
	return fmt.Errorf("overloaded after %s, with over %s requests in flight: %s",
		human.Duration(s.clock.Calendar()), human.Count(maxCalls), s.overloadCause())
}

// overloadCause names the queue that has grown.
func (s *system) overloadCause() string {
	var longest measure.Resource
	for r := range s.resources {
		if r.Backlog > longest.Backlog {
			longest = r
		}
	}
	switch {
	case s.retriesOwed > maxCalls/2:
		return "retries have multiplied from tier to tier"
	case longest.Backlog > 0:
		return fmt.Sprintf("the queue that grew is the %s, at least %s behind", longest.Name,
			human.Duration(longest.Backlog))
	}
	return "no queue is long, so the rate is too high for the latency"
}
