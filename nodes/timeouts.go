package nodes

import (
	"time"

	"github.com/cachescape/cachescape/des"
)

// timeouts lists the calls that a tier's askers are waiting for, oldest first. All
// have the same timeout, so one event serves, and a call that is answered leaves
// nothing behind.
type timeouts struct {
	sim            *des.Sim
	limit          time.Duration
	oldest, newest *call
	armed          bool
}

func (t *timeouts) add(c *call) {
	c.older = t.newest
	if t.newest == nil {
		t.oldest = c
	} else {
		t.newest.newer = c
	}
	t.newest = c
	t.arm()
}

func (t *timeouts) remove(c *call) {
	if c.older == nil {
		t.oldest = c.newer
	} else {
		c.older.newer = c.newer
	}
	if c.newer == nil {
		t.newest = c.older
	} else {
		c.newer.older = c.older
	}
}

func (t *timeouts) arm() {
	if !t.armed && t.oldest != nil {
		t.armed = true
		t.sim.After(t.oldest.askedAt+t.limit-t.sim.Now(), t, 0)
	}
}

// Fire times out the calls that are due.
func (t *timeouts) Fire(uint32) {
	for t.oldest != nil && t.oldest.askedAt+t.limit <= t.sim.Now() {
		t.oldest.timeOut()
	}
	t.armed = false
	t.arm()
}
