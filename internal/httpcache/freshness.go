package httpcache

import "time"

// A Decision is what a cache does with a request for which it has no fresh copy.
type Decision uint8

// The decisions.
const (
	// Miss fetches the object. A server that coalesces shares the fetch.
	Miss Decision = iota
	// MissAlone shares no fetch, since no other request could use the answer without asking again.
	MissAlone
	// Update waits for no other fetch, but announces its own, so that one refresh runs at a time.
	Update
	// Pass neither shares the fetch nor keeps the answer.
	Pass
	// Stale serves the expired copy.
	Stale
	// StaleAndRefresh serves the expired copy, and has it updated meanwhile.
	StaleAndRefresh
)

// OnMiss decides for a request that finds no copy at all.
func (p *Profile) OnMiss(d *Directives) Decision {
	switch {
	case d.Uncacheable:
		return Pass
	case d.MaxAge == 0 && (p.staleWindow(d) == 0 || p.DiscardsStaleAnswers):
		return MissAlone
	}
	return Miss
}

// OnExpired decides for a request that finds an expired copy, which may be being refreshed already.
// Where the copy will not do and makes no difference, that is [Miss], and [Profile.OnMiss] has the rest.
func (p *Profile) OnExpired(d *Directives, expired, now time.Duration, refreshing bool) Decision {
	usable := now < later(expired, p.staleWindow(d))
	switch {
	case usable && refreshing:
		return Stale
	case usable && !p.RefreshesInline:
		return StaleAndRefresh
	case p.LocksOnlyNewObjects:
		return Update
	}
	return Miss
}

// staleWindow is how long after its expiry a copy is served while it is refreshed.
func (p *Profile) staleWindow(d *Directives) time.Duration {
	if d.StaleWhileRevalidate == Unstated {
		return p.Grace
	}
	return d.StaleWhileRevalidate
}

// errorWindow is how long after its expiry a copy is served if a fetch fails.
func (p *Profile) errorWindow(d *Directives) time.Duration {
	if p.IgnoresStaleIfError {
		return p.staleWindow(d)
	}
	return max(p.staleWindow(d), d.StaleIfError)
}

// FallsBack reports whether a cache looks for a copy to stand in for a fetch that has failed. The
// fetch was answered with an error, or else it met silence or refusal.
func (p *Profile) FallsBack(d *Directives, gotError bool) bool {
	return p.errorWindow(d) > 0 && (!gotError || !p.PassesErrorsOn)
}

// ServesOnError reports whether a copy that expires at some time may still stand in.
func (p *Profile) ServesOnError(d *Directives, expires, now time.Duration) bool {
	return now < later(expires, p.errorWindow(d))
}

// A Lifetime is the times at which a copy goes stale, stops being a hit, and is of no more use.
type Lifetime struct{ Expires, ServedUntil, Discard time.Duration }

// LifetimeOf dates a copy that is stored now. Born is when its age was 0, and ttl is the cache's own
// limit on freshness, or [Never].
func (p *Profile) LifetimeOf(d *Directives, born, ttl, now time.Duration) Lifetime {
	expires := later(now, ttl)
	if d.MaxAge != Unstated {
		expires = min(expires, later(born, d.MaxAge))
	}
	if p.ExpiresOnTheSecond && expires > now {
		expires = later(expires.Truncate(time.Second), time.Second)
	}
	life := Lifetime{expires, expires, later(expires, max(p.errorWindow(d), p.Retention))}
	if !p.RefreshesInline {
		life.ServedUntil = later(expires, p.staleWindow(d))
	}
	if p.DiscardsStaleAnswers && expires <= now {
		life.Discard = now
	}
	return life
}

// ReportedBirth returns when the age of an answer that leaves now was 0, going by the age that it reports.
func (p *Profile) ReportedBirth(born, now time.Duration) time.Duration {
	switch p.ReportsAge {
	case NoAge:
		return now
	case AgeInSeconds:
		return now - (now-born)/time.Second*time.Second
	}
	return born
}

// later adds a span, which may be as long as never, to a time.
func later(at, span time.Duration) time.Duration { return at + min(span, Never-max(at, 0)) }
