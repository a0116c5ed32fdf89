package nodes

import (
	"fmt"

	"github.com/cachescape/cachescape/internal/human"
)

// maxFairGroups bounds the clients and routes whose rates one change makes a max-min network
// work out again. Past it, a run would slow to a crawl as its queue grew.
const maxFairGroups = 2000

// loadLinksFairly is loadLinks where links are shared max-min.
func (c *call) loadLinksFairly() {
	s := c.sys
	s.fairLinks = s.fairLinks[:0]
	add := func(link *meteredLink) {
		s.fairLinks = append(s.fairLinks, link.fair)
		c.alone = max(c.alone, link.Alone(c.Bytes))
	}
	for _, link := range c.path.limited {
		add(link)
	}
	if access := c.route.from.access; access != nil {
		c.lastMile = access.use(c.Client)
		add(&c.lastMile.meteredLink)
	}
	if len(s.fairLinks) > 0 {
		c.sending++
		c.transfer = s.fair.Send(s.fairLinks, c.Bytes, c, c.tag(linkDone))
	}
	if s.fair.Affected() > maxFairGroups && s.err == nil {
		s.stop(fmt.Errorf("overloaded after %s, with over %s routes or clients that have several transfers on full "+
			"max-min links: %s; leave network.fairness out to run on",
			human.Duration(s.clock.Calendar()), human.Count(maxFairGroups), s.overloadCause()))
	}
}
