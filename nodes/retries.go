package nodes

import (
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// mayRetry reports whether a call whose attempts have all failed gets another.
func (c *call) mayRetry() bool {
	if c.attempts > c.target.Retries || c.passingOn { // what has been passed on cannot be taken back
		return false
	}
	if c.target.RetryBudget != nil && !c.budget().spend() {
		c.target.tally.DeniedRetry(&c.Job)
		return false
	}
	return c.sys.countRetry()
}

// retry makes the next attempt, after any backoff.
func (c *call) retry() {
	t := c.target
	t.tally.Retried(&c.Job)
	if t.Backoff == 0 {
		c.attempt()
		return
	}
	longest := t.Backoff << (c.attempts - 1)
	c.after(quantity.Delay(t.backoffs.Float64()*float64(longest)), backedOff)
}

// A budget is the retries that a node may still make at a tier. Each request earns a share
// of one, and what budgetRequests earn is the most that can be saved up. That count follows the
// scale, as the rate of requests does.
type budget float64

const budgetRequests = 1000

func (c *call) budget() *budget {
	if c.Outcome == measure.Relayed {
		return &c.node.relayBudget
	}
	return &c.node.fetchBudget
}

func (b *budget) earn(share budget, scale units.Scale) {
	most := max(share*budgetRequests*budget(scale), 1)
	*b = min(*b+share, most)
}

func (b *budget) spend() bool {
	const rounding = 1e-9 // so that ten tenths are a retry
	if *b < 1-rounding {
		return false
	}
	*b--
	return true
}

// hedge has a second node asked, if the asker is still waiting for this call alone to begin its answer.
func (c *call) hedge() {
	asker := c.parent
	if asker == nil || asker.children != [2]*call{c} || c.hasBegun {
		return
	}
	t := asker.target
	asker.tried = append(asker.tried, c.node.index) // to be avoided for this choice only
	to := t.choose(asker, t.router)
	asker.tried = asker.tried[:len(asker.tried)-1]
	if to != nil {
		t.tally.Hedged(&asker.Job)
		asker.children[1] = asker.ask(c.sys.routeBetween(asker.node, to))
	}
}

// Each tier repeats all the attempts of those behind it, so retries multiply. A run
// may make retriesPerRequest for each request, and save up to savedRetries.
const (
	retriesPerRequest = 1000
	savedRetries      = 1_000_000
)

// earnRetries is called for each request or background fetch.
func (s *system) earnRetries() { s.retriesOwed = max(s.retriesOwed-retriesPerRequest, 0) }

// countRetry counts a retry, and stops the run if there have been too many.
func (s *system) countRetry() bool {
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
