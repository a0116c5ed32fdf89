package nodes

import (
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// workers are a server's pool. A worker is free again when its time is up, and does not
// wait for a read, a fetch or a transfer.
type workers struct {
	*station
	time   *units.Dist[time.Duration]
	random *rand.Rand
}

// work queues for a worker, and keeps it.
func (c *call) work() {
	pool := c.server.workers
	service := quantity.Delay(float64(pool.time.Draw(pool.random)) * c.node.slowdown)
	c.stage = onWorker
	wait := pool.Join(c.now(), service)
	pool.Gauge.Add(c.now(), service)
	c.await(wait, service, worked)
}

func (c *call) afterWork() {
	c.served(measure.WaitingForWorker, measure.Working)
	c.relayOrLookUp()
}
