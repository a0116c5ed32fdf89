package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/policies/static"
	"github.com/cachescape/cachescape/units"
)

// Costs are the server's expected times with nothing queued. A miss is taken to go
// by the nearest node of each later tier, all the way to the last.
func (s *server) Costs() static.Costs {
	var roundTrips time.Duration
	var narrowest []units.Bandwidth // on each hop
	n := s.node
	for n.tier.next != nil {
		next := n.tier.next.nearest(n.site)
		hops, _ := n.sys.paths.Between(n.site, next.site)
		var bandwidth units.Bandwidth
		for _, hop := range hops {
			roundTrips += 2 * hop.Latency.Mean()
			if hop.Bandwidth > 0 {
				bandwidth = min(cmp.Or(bandwidth, hop.Bandwidth), hop.Bandwidth)
			}
		}
		narrowest = append(narrowest, bandwidth)
		n = next
	}
	backend := n.servers[0]
	costs := static.Costs{Read: s.expectedRead, Miss: func(size units.Bytes) time.Duration {
		total := roundTrips + backend.expectedRead(size)
		for _, bandwidth := range narrowest {
			total += bandwidth.Carry(size)
		}
		return total
	}}
	if r := s.node.resizer; r != nil && r.fromCache {
		costs.Resize = func(from, to int) time.Duration { return r.base.Mean() + r.extra[from][to] }
		costs.Forbidden = func(from, to int) bool { return r.forbidden.Has(uint8(from), uint8(to)) }
	}
	return costs
}

func (s *server) expectedRead(size units.Bytes) time.Duration {
	if s.disk == nil {
		return 0
	}
	return s.disk.Expected(size)
}
