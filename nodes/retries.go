package nodes

import (
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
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

// Each tier repeats all the attempts of those behind it, so retries multiply. A run
// may make retriesPerRequest for each request, and save up to savedRetries.
const (
	retriesPerRequest = 1000
	savedRetries      = 1_000_000
)

// earnRetries is called for each request or background fetch.
func (s *system) earnRetries() { s.retriesOwed = max(s.retriesOwed-retriesPerRequest, 0) }

// mayRetry counts a retry, and stops the run if there have been too many.
func (s *system) mayRetry() bool {
	s.retriesOwed++
	if s.retriesOwed <= savedRetries {
		return true
	}
	attempts := 1.0
	for _, t := range s.Tiers {
		attempts *= float64(t.Retries + 1)
	}
	if attempts <= retriesPerRequest {
		return true // many requests are failing at once, each within bounds
	}
	s.stop(problem.Inputf("retries multiply from tier to tier, to as many as %s attempts for one request, "+
		"and the run has passed its limit of %s a request; lower the tiers' retries",
		human.Number(attempts), human.Count(retriesPerRequest)))
	return false
}
