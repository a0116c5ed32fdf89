package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// connections are the idle connections to a tier's nodes. Each carries one request
// at a time, as in HTTP/1.1, and keeps its window while it is open.
type connections struct {
	ConnectionSettings
	idle    compact.Map[*connection] // by both ends; the most recently used first
	spare   compact.Pool[connection]
	sweepAt int
	expired []uint64
}

type connection struct {
	closes time.Duration // on the calendar
	window units.Bytes
	epoch  uint32
	older  *connection
}

func connectionKey(c *call) uint64 {
	asker := uint64(c.route.from.id)
	if c.route.from.tier.clients {
		asker = uint64(len(c.sys.nodes)) + uint64(c.Client)
	}
	return asker<<dnsNodeBits | uint64(c.node.index)
}

// open gives a call a connection, and returns the round trips that this takes.
func (p *connections) open(c *call) time.Duration {
	key := connectionKey(c)
	c.epoch = c.node.epoch + c.route.from.epoch // a crash at either end closes it
	if conn, ok := p.idle.Get(key); ok && conn.closes >= c.calendar() && conn.epoch == c.epoch {
		place, _ := p.idle.At(key)
		if conn.older != nil {
			*place = conn.older
		} else {
			p.idle.Delete(key)
		}
		c.window = conn.window
		p.spare.Put(conn)
		return 0
	} else if ok {
		p.closeAll(key)
	}
	c.window = p.InitialWindow
	switch p.TLS {
	case "1.2":
		return 3
	case "1.3":
		return 2
	}
	return 1
}

func (p *connections) closeAll(key uint64) {
	for conn, _ := p.idle.Get(key); conn != nil; conn = conn.older {
		p.spare.Put(conn)
	}
	p.idle.Delete(key)
}

// slowStart returns how long the sender stalls for acknowledgements: after each
// window but the last, for as much of a round trip as sending it did not take.
func (p *connections) slowStart(c *call, roundTrip time.Duration) (stalled time.Duration) {
	for left := c.Bytes; c.window > 0 && left > c.window; c.window *= 2 {
		left -= c.window
		stalled = min(stalled+max(roundTrip-quantity.Delay(float64(c.alone)*float64(c.window)/float64(c.Bytes)), 0),
			quantity.MaxDelay)
	}
	return stalled
}

// release keeps a finished call's connection open for a while.
func (p *connections) release(c *call) {
	if p.KeepAlive == 0 {
		return
	}
	place, _ := p.idle.At(connectionKey(c))
	conn := p.spare.Get()
	*conn = connection{closes: c.calendar() + p.KeepAlive, window: c.window, epoch: c.epoch, older: *place}
	*place = conn
	if p.idle.Len() < p.sweepAt {
		return
	}
	p.expired = p.expired[:0]
	for key, newest := range p.idle.All() {
		if (*newest).closes < c.calendar() {
			p.expired = append(p.expired, key)
		}
	}
	for _, key := range p.expired {
		p.closeAll(key)
	}
	p.sweepAt = 2*p.idle.Len() + 1024
}
