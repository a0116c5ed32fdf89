package nodes

import (
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
)

// work queues for a worker, and keeps it. The worker is free again when its time is up, and
// does not wait for a read, a fetch or a transfer.
func (c *call) work() {
	s := c.server
	service := quantity.Delay(float64(s.workTime.Draw(s.workRandom)) * c.node.slowdown)
	c.stage = onWorker
	c.await(s.workers.book(c.now(), service), service, worked)
}

func (c *call) afterWork() {
	c.served(measure.WaitingForWorker, measure.Working)
	c.relayOrLookUp()
}
