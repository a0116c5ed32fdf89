package store

import (
	"time"

	"github.com/cachescape/cachescape/policies"
)

// An idleList has a cache's objects in order of their last use, whatever the eviction policy, so that
// those that go unused for too long are found without a search. It is a ring through [policies.None].
type idleList struct {
	limit time.Duration
	uses  policies.Column[lastUse]
}

type lastUse struct {
	at           time.Duration // on the calendar
	older, newer policies.Slot
	listed       bool
}

func newIdleList(limit time.Duration) *idleList {
	return &idleList{limit: limit, uses: make(policies.Column[lastUse], 1)}
}

// use makes an object the newest, whether or not it was listed.
func (l *idleList) use(slot policies.Slot, now time.Duration) {
	l.remove(slot)
	newest := l.uses[policies.None].older
	l.uses[slot] = lastUse{at: now, older: newest, newer: policies.None, listed: true}
	l.uses[newest].newer = slot
	l.uses[policies.None].older = slot
}

// remove takes an object off the list. One that its policy turned away at once was never on it.
func (l *idleList) remove(slot policies.Slot) {
	u := l.uses.At(slot)
	if u.listed {
		u.listed = false
		l.uses[u.older].newer = u.newer
		l.uses[u.newer].older = u.older
	}
}

func (l *idleList) oldest() policies.Slot { return l.uses[policies.None].newer }

func (l *idleList) isInactive(slot policies.Slot, at time.Duration) bool {
	return at-l.uses[slot].at >= l.limit
}

// dropInactive removes the objects that have gone unused for too long. It comes before every use of
// the cache, so they are gone as if on time, with no event for each.
func (s *plain) dropInactive() {
	if s.idle == nil {
		return
	}
	now := s.plan.Clock.Calendar()
	for slot := s.idle.oldest(); slot != policies.None && s.idle.isInactive(slot, now); slot = s.idle.oldest() {
		s.cache.Remove(slot)
	}
}
