package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
	"github.com/cachescape/cachescape/workloads/traces"
)

// dating is a call's part in freshness, as RFC 9111 and RFC 5861 have it. Its times are on
// the calendar. A version of an object goes by the time at which it is replaced.
type dating struct {
	caching traces.Caching
	copy    store.Copy // of what is in hand

	// The expired copy that the call is to replace. Its size is 0 if there is none.
	staleVersion time.Duration
	staleSize    units.Bytes
	gotError     bool // whether its fetch was answered with an error, and not with silence or refusal

	validator time.Duration // the version that the asker has, or 0
	bodiless  bool          // whether the answer says only that this is still the version
	toldBorn  time.Duration // by the age that the answer gives
}

// findUsable is the store's LookUp, for a request that may be uncacheable or for a range,
// and may take a stale copy.
func (c *call) findUsable() store.Found {
	n, s := c.node, c.server
	c.SetPartial(c.takesRangeAsItIs())
	if c.caching.Uncacheable && n.tier.next != nil {
		c.Kind, c.sharing = measure.Uncacheable, unshared
		return store.Found{}
	}
	if c.caching.MaxAge == 0 && (c.staleWindow() == 0 || n.discardsStaleAnswers) {
		c.sharing = unshared // no other request could use the answer without asking again
	}
	found := s.store.LookUp(&c.Job)
	switch {
	case n.dated && found.Hit():
		c.copy = s.store.Dated(&c.Job).LastHit()
	case n.dated:
		return c.findStale()
	case found.Hit():
		c.copy = store.Copy{Born: c.calendar(), Changes: c.sys.workload.NextChange(&c.Request, c.calendar())}
	}
	return found
}

// takesRangeAsItIs reports whether the node asks upstream for a request's range alone. A
// cache without slices fetches all of the object, and so does a node that is to resize it.
func (c *call) takesRangeAsItIs() bool {
	wantsWhole := c.server.caches && !c.node.tier.clients && !c.caching.Uncacheable && c.role != slicing
	return c.Length > 0 && !wantsWhole && c.node.sourceOf(c.Variant) == c.Variant
}

// findStale returns an expired copy that may be served while it is refreshed, and sees to
// the refresh. In a miss it notes any copy that the fetch is to replace.
func (c *call) findStale() store.Found {
	n, cache, variant := c.node, c.server.store.Dated(&c.Job), c.keptVariant()
	stale, size := cache.Find(&c.Job, variant)
	if size == 0 {
		return store.Found{}
	}
	if stale.Content != nil {
		c.caching = c.cachingOf(stale.Content)
	}
	found := cache.Reuse(&c.Job, variant) // it has been asked for, whether or not it will do
	c.staleVersion, c.staleSize = stale.Changes, size
	_, refreshing := c.server.flights.Get(c.flightKey())
	usable := c.calendar() < later(stale.Expires, c.staleWindow())
	if !usable || !refreshing && n.refreshesInline {
		if n.locksOnlyNewObjects {
			c.sharing = updating
		}
		return store.Found{}
	}
	if !refreshing {
		c.refresh(variant)
	}
	c.copy, c.Kind = stale, measure.Stale
	return found
}

func (c *call) refresh(variant uint8) {
	h := c.newHelper(refreshing)
	h.Variant, h.Size, h.Traced = variant, c.sys.workload.SizeOf(&c.Request, int(variant)), false
	h.staleVersion, h.staleSize, h.sharing = c.staleVersion, c.staleSize, updating
	c.sys.earnRetries()
	h.waitOrFetch(0)
}

// staleWindow is how long after its expiry a copy is served while it is refreshed.
func (c *call) staleWindow() time.Duration {
	if c.caching.StaleWhileRevalidate == traces.Unstated {
		return c.node.grace
	}
	return c.caching.StaleWhileRevalidate
}

// errorWindow is how long after its expiry a copy is served if a fetch fails.
func (c *call) errorWindow() time.Duration {
	if c.node.ignoresStaleIfError {
		return c.staleWindow()
	}
	return max(c.staleWindow(), c.caching.StaleIfError)
}

// later adds a span, which may be as long as never, to a time.
func later(at, span time.Duration) time.Duration { return at + min(span, workloads.Never-max(at, 0)) }

// discardAfterError removes the stale copy that a fetch was to replace, if its answer was an error.
func (c *call) discardAfterError() {
	if c.staleSize > 0 && c.gotError && !c.passingOn {
		c.server.store.Dated(&c.Job).Drop(c.Key(c.keptVariant()))
	}
}

// fallBackOrFail answers a call whose fetch has failed from a stale copy, if it may.
func (c *call) fallBackOrFail() {
	if !c.mayFallBack() {
		c.fail()
		return
	}
	cache, variant := c.server.store.Dated(&c.Job), c.keptVariant()
	stale, size := cache.Find(&c.Job, variant)
	if size == 0 || c.calendar() >= later(stale.Expires, c.errorWindow()) {
		c.fail()
		return
	}
	found := cache.Reuse(&c.Job, variant)
	c.Failed = true
	c.releaseWaiters() // each falls back for itself
	c.Failed, c.copy = false, stale
	if stale.Expires <= c.calendar() {
		c.Kind = measure.Stale
	}
	c.answerFrom(found)
}

func (c *call) mayFallBack() bool {
	n := c.node
	if !n.dated || c.Kind == measure.Uncacheable || c.Outcome == measure.Relayed || c.errorWindow() == 0 {
		return false
	}
	answersRequest := c.role == noHelper && !c.Background || c.role == slicing
	return answersRequest && !c.passingOn && (!c.gotError || !n.passesErrorsOn)
}

// validatorToSend returns the version to ask upstream about, or 0. A node that neither
// keeps the answer nor shares it passes on its asker's.
func (c *call) validatorToSend() time.Duration {
	switch {
	case c.Outcome == measure.Relayed || !c.server.caches && !c.leads:
		return c.validator
	case c.node.revalidates:
		return c.staleVersion
	}
	return 0
}

// askerIsCurrent reports whether the asker has the version that is in hand.
func (c *call) askerIsCurrent() bool { return c.validator != 0 && c.validator == c.copy.Changes }

// dateAnswer settles what the answer says of itself.
func (c *call) dateAnswer() {
	now := c.calendar()
	c.bodiless = c.askerIsCurrent()
	switch {
	case c.node.tier.next == nil && c.real == nil || c.node.tellsAge == noAge:
		c.toldBorn = now
	case c.node.tellsAge == ageInSeconds:
		c.toldBorn = now - (now - c.copy.Born).Truncate(time.Second)
	default:
		c.toldBorn = c.copy.Born
	}
}

// takeDates takes those of a child's answer. Its age counts from when it began.
func (c *call) takeDates(child *call) {
	c.copy.Changes = child.copy.Changes
	switch {
	case c.passingOn:
		return
	case c.node.dated && !c.node.honoursAge && c.Outcome != measure.Relayed:
		c.copy.Born = c.calendar()
	default:
		c.copy.Born = child.toldBorn
	}
}

// confirmed continues a miss that was answered with no body.
func (c *call) confirmed() {
	if c.staleSize == 0 { // it was the asker's copy
		c.variant = c.Variant
		c.send()
		return
	}
	c.Kind, c.variant, c.Bytes = measure.Revalidated, c.keptVariant(), c.staleSize
	c.keep()
	if c.askerIsCurrent() || c.role == refreshing && len(c.followers) == 0 {
		c.send()
	} else {
		c.read()
	}
}

// putDated reports whether a body was written.
func (c *call) putDated(arrival store.Arrival) bool {
	n, cache, now := c.node, c.server.store.Dated(&c.Job), c.calendar()
	expires := workloads.Never
	if c.caching.MaxAge != traces.Unstated {
		expires = later(c.copy.Born, c.caching.MaxAge)
	}
	if ttl, limited := cache.TTL(); limited {
		expires = min(expires, later(now, ttl))
	}
	if n.expiresOnTheSecond && expires > now {
		expires = later(expires.Truncate(time.Second), time.Second)
	}
	stale := store.Staleness{ServedUntil: expires, Discard: later(expires, max(c.errorWindow(), n.retention))}
	if !n.refreshesInline {
		stale.ServedUntil = later(expires, c.staleWindow())
	}
	if n.discardsStaleAnswers && expires <= now {
		stale.Discard = now
	}
	c.copy.Expires = expires
	return cache.Keep(&c.Job, arrival, c.copy, stale) && c.Kind != measure.Revalidated
}
