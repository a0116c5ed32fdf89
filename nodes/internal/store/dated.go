package store

import (
	"time"

	"github.com/cachescape/cachescape/internal/httpcache"
	"github.com/cachescape/cachescape/internal/live"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/units"
)

// A Copy is the dates of an answer, on the calendar.
type Copy struct {
	// Born is when its age was 0.
	Born time.Duration
	// Changes is when the origin replaces it, and so also names its version.
	Changes time.Duration
	// Expires is when it goes stale in the cache that holds it.
	Expires time.Duration
	// Content is nil unless the answer is a real one.
	Content *live.Content
}

// Dated is a cache that keeps each copy's dates, and keeps a stale copy for as long as it is
// told to. Its store's LookUp and Peek see only the fresh ones.
type Dated plain

func (s *plain) Dated(*job.Job) *Dated {
	if !s.dated {
		return nil
	}
	return (*Dated)(s)
}

func (s *plain) isStale(slot policies.Slot) bool {
	return s.dated && s.copies[slot].Expires <= s.plan.Clock.Calendar()
}

// Find returns a copy, fresh or stale, without counting a request. The size is 0 if there is none.
func (d *Dated) Find(j *job.Job, variant uint8) (Copy, units.Bytes) {
	slot := (*plain)(d).find(j.Key(variant))
	if slot == policies.None {
		return Copy{}, 0
	}
	return d.copies[slot], d.objects.Size(slot)
}

// LastHit returns the dates of the copy that the last hit read, which the hit may have evicted.
func (d *Dated) LastHit() Copy { return d.lastHit }

// Reuse is LookUp for one variant, however stale.
func (d *Dated) Reuse(j *job.Job, variant uint8) Found { return (*plain)(d).read(j, variant) }

// TTL draws the cache's own limit on a copy's freshness, which may be [httpcache.Never].
func (d *Dated) TTL() time.Duration {
	if d.plan.TTL == nil {
		return httpcache.Never
	}
	return d.plan.TTL.Draw(d.plan.Random)
}

// spansOf returns 0 for a copy that never expires.
func spansOf(life httpcache.Lifetime, now time.Duration) admission.Lifetime {
	if life.Expires == httpcache.Never {
		return admission.Lifetime{}
	}
	fresh, served := max(life.Expires-now, 0), max(life.ServedUntil-now, 0)
	return admission.Lifetime{Fresh: fresh, Served: served, Kept: life.Discard - now}
}

// Keep is Put with dates. It replaces an older copy. One of the same size keeps its place with the policy.
func (d *Dated) Keep(j *job.Job, a Arrival, dates Copy, life httpcache.Lifetime) bool {
	s := (*plain)(d)
	slot := s.find(j.Key(a.Variant))
	if slot != policies.None && s.copies[slot].Born > dates.Born {
		return false
	}
	now := s.plan.Clock.Calendar()
	useless := life.Discard <= now
	if slot != policies.None && (useless || s.objects.Size(slot) != a.Size) {
		s.cache.Remove(slot)
		slot = policies.None
	}
	if slot == policies.None && !useless {
		s.plan.offered = spansOf(life, now)
		slot = s.insert(j, &a)
	}
	if slot == policies.None {
		return false
	}
	if dates.Content != nil {
		dates.Content.Keeper.Hold()
		s.releaseContent(slot)
	}
	*s.copies.At(slot), *s.discards.At(slot) = dates, life.Discard
	return true
}

func (s *plain) releaseContent(slot policies.Slot) {
	if held := s.copies.At(slot); held.Content != nil {
		held.Content.Keeper.Release()
		held.Content = nil
	}
}

// Drop removes an object, if it is held.
func (d *Dated) Drop(key policies.Key) {
	if slot := d.objects.Find(key); slot != policies.None {
		d.cache.Remove(slot)
	}
}
