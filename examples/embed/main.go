// Command embed builds a scenario in Go, adds a disk model, feeds in its own requests and
// watches each one end. It needs only exported names, so it works as well from another
// module.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// sleeper is an archive drive, which spins down when it has been idle for a minute.
type sleeper struct{ awakeUntil time.Duration }

const spinUp, seek = 8 * time.Second, 10 * time.Millisecond

func (s *sleeper) Position(start time.Duration, _ uint64, _ *rand.Rand) time.Duration {
	delay := seek
	if start >= s.awakeUntil {
		delay += spinUp
	}
	s.awakeUntil = start + delay + time.Minute
	return delay
}

func (*sleeper) Mean() time.Duration { return seek }

// visits asks for photos 1, 2, 1 and 3, with a long pause before the last.
func visits(yield func(cachescape.Request) bool) {
	for _, r := range []cachescape.Request{
		{Time: 0, Photo: 1},
		{Time: 10 * time.Second, Photo: 2},
		{Time: 20 * time.Second, Photo: 1},
		{Time: time.Hour, Photo: 3},
	} {
		r.Size = units.MB
		if !yield(r) {
			return
		}
	}
}

func scenario() *scenarios.Scenario {
	edge := nodes.TierSettings{Name: "edge", At: []nodes.NodeSettings{{Site: "Miami"}}}
	edge.Cache = &nodes.CacheSettings{Policy: "lru", Capacity: units.Size(10 * units.MB)}

	archive := nodes.TierSettings{Name: "archive", At: []nodes.NodeSettings{{Site: "Denver"}}}
	archive.Disk = &disks.Settings{Type: "sleeper"}

	link := links.Settings{
		Latency:   &links.Latency{Dist: *units.Constant(20 * time.Millisecond)},
		Bandwidth: 100 * units.MbitPerSecond,
	}
	return &scenarios.Scenario{
		Name:     "archive",
		Workload: workloads.From(visits),
		Nodes: nodes.Settings{
			Clients: []nodes.ClientSettings{{At: []string{"Miami"}}},
			Tiers:   []nodes.TierSettings{edge, archive},
		},
		Network: topology.Settings{Default: &topology.DefaultLink{Settings: link}},
	}
}

func main() {
	err := disks.Register(disks.Kind{
		Name: "sleeper",
		New:  func(disks.Settings) disks.Mechanism { return new(sleeper) },
	})
	if err != nil {
		log.Fatal(err)
	}
	report := func(e cachescape.Ending) { fmt.Printf("photo %d from %s in %v\n", e.Photo, e.Node, e.Latency) }
	result, err := cachescape.Run(context.Background(), scenario(), cachescape.WithObserver(report))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("hit ratio %.2f\n", result.Tiers[0].HitRatio)
}
