package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/live"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/workloads"
	"github.com/cachescape/cachescape/workloads/traces"
)

// reality is a call's part in a real request. Such a request is for an object of unknown size
// and lifetime. Each call learns them when it has an answer in hand, from its cache or from
// upstream, and the last tier has them from the real origin. All else is as for any request.
type reality struct {
	real          *realRequest // nil for the calls of other requests
	hop, upstream *live.Hop    // its own part in the answer, and that of the node that it asked
	arrivedAt     time.Duration
	gaveUpWaiting bool // whether its last attempt timed out
}

type realRequest struct {
	live.Exchange
	expected traces.Caching
}

func (c *call) isRealClient() bool { return c.real != nil && c.node.tier.clients }

// lookUpReal passes over a client's emulated cache, since it has a real one, and takes no
// slices, which would need the size.
func (c *call) lookUpReal() {
	c.caching = c.onCalendar(c.real.expected)
	switch {
	case c.node.tier.next == nil:
		c.askOrigin()
	case c.node.tier.clients:
		c.sharing = unshared
		c.waitOrFetch(0)
	default:
		c.answerOrFetch(c.findUsable())
	}
}

// askOrigin waits for the real origin, whose time counts as work at the last tier.
func (c *call) askOrigin() {
	life, turn, asked := c.life, c.turn, c.now()
	var validator live.Version
	if c.validator != 0 {
		validator = live.Version(workloads.Never - c.validator)
	}
	c.real.AskOrigin(validator, func(content *live.Content) {
		if c.life != life || c.turn != turn {
			return // its node has gone down meanwhile
		}
		c.spend(measure.Working, asked, c.now()-asked)
		if content == nil {
			c.fail()
			return
		}
		c.copy = store.Copy{
			Born:    c.calendar() - c.sys.clock.Speed.Calendar(content.Age),
			Changes: workloads.Never - time.Duration(content.Version), // it names the version, and is never reached
			Content: content,
		}
		c.answerFrom(store.Found{In: store.Disk, Size: content.Size, Variant: c.Variant})
	})
}

// takeContent follows takeDates.
func (c *call) takeContent(child *call) {
	if c.real == nil || c.passingOn {
		return
	}
	if c.isRealClient() && !child.hasBegun { // its first byte was due at this same moment
		c.beginReal(child)
	}
	c.copy.Content = child.copy.Content
	c.noteUpstream(child)
	c.learnContent()
}

func (c *call) noteUpstream(child *call) {
	if c.upstream != child.hop {
		c.upstream, child.hop.Span = child.hop, c.now()-child.askedAt
	}
}

// learnContent takes the size and lifetime of a real answer that is in hand. The node next to
// the client also learns which part of it to send.
func (c *call) learnContent() {
	content := c.copy.Content
	if content == nil {
		return
	}
	c.Size, c.caching = content.Size, c.cachingOf(content)
	if c.caching.Uncacheable && c.Outcome == measure.Missed {
		c.Kind = measure.Uncacheable
	}
	if c.route == nil || !c.route.from.tier.clients {
		return
	}
	c.Offset, c.Length = c.real.Range(content)
	if c.Length == c.Size {
		c.Length = 0
	}
}

func (c *call) cachingOf(content *live.Content) traces.Caching { return c.onCalendar(content.Caching) }

// onCalendar converts real lifetimes, so that no speed shortens them.
func (c *call) onCalendar(caching traces.Caching) traces.Caching {
	speed := float64(c.sys.clock.Speed)
	for _, span := range []*time.Duration{&caching.MaxAge, &caching.StaleWhileRevalidate, &caching.StaleIfError} {
		if *span != traces.Unstated {
			*span = time.Duration(min(float64(*span)*speed, float64(quantity.MaxDuration)))
		}
	}
	return caching
}

// describeHop notes the call's part in an answer that is about to leave.
func (c *call) describeHop() {
	n, speed := c.node, c.sys.clock.Speed
	c.hop = &live.Hop{
		Node:    n.name,
		Tier:    n.tier.TierSettings.Name,
		Asker:   c.route.from.name,
		Outcome: c.liveOutcome(),
		Caches:  c.server.caches,
		Stay:    c.now() - c.arrivedAt,
		Age:     speed.Run(max(c.calendar()-c.toldBorn, 0)),
	}
	switch c.Outcome {
	case measure.Missed, measure.Relayed:
		c.hop.Upstream = c.upstream
	case measure.Hit:
		c.hop.Expires = c.server.caches && c.copy.Expires != workloads.Never
		c.hop.Freshness = time.Duration(float64(c.copy.Expires-c.calendar()) / float64(speed))
	}
}

func (c *call) liveOutcome() live.Outcome {
	switch {
	case c.node.tier.next == nil:
		return live.Origin
	case c.Outcome == measure.Relayed:
		return live.Relayed
	case c.Outcome == measure.Coalesced:
		return live.Coalesced
	case c.Outcome == measure.Hit && c.Kind == measure.Stale:
		return live.Stale
	case c.Outcome == measure.Hit:
		return live.Hit
	case c.Kind == measure.Revalidated:
		return live.Revalidated
	case c.Kind == measure.Uncacheable:
		return live.Passed
	case c.staleSize > 0:
		return live.Replaced
	}
	return live.Missed
}

// progressEvery is how often a client hears how far its answer has got.
const progressEvery = 20 * time.Millisecond

// beginReal tells a real client of an answer's first byte. The bytes that it then has commit it
// to that answer, so a hedge is dropped.
func (c *call) beginReal(child *call) {
	child.hasBegun = true
	c.abandonAllBut(child)
	c.children = [2]*call{child}
	c.noteUpstream(child)
	c.real.Began(child.copy.Content, child.hop)
	child.setTimer(progressEvery, progressDue)
}

// reportProgress tells a real client how much of an answer has passed every link and source.
func (c *call) reportProgress() {
	if c.parent == nil || c.Failed {
		return
	}
	least := 1.0
	c.outflow(0, func(p passage) { least = min(least, p.done-quantity.Ratio(p.delay, max(p.whole, 0))) })
	c.real.Progress(min(max(least, 0), 1))
	c.setTimer(progressEvery, progressDue)
}

func (c *call) endReal() {
	switch {
	case !c.Failed:
		c.real.Ended(live.Answered)
	case c.gaveUpWaiting:
		c.real.Ended(live.TimedOut)
	default:
		c.real.Ended(live.Failed)
	}
}
