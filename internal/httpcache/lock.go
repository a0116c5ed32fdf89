package httpcache

import "time"

// A Waiter is a request that waits for another's fetch, at a server that may have it poll and give up.
type Waiter struct {
	// Since is when it began to wait, and PolledAt when it last found the lock taken.
	Since, PolledAt time.Duration
}

// A LockStep is what a waiter does on finding the lock taken.
type LockStep uint8

// The steps.
const (
	// TakeLock fetches again, since the lock has been held too long.
	TakeLock LockStep = iota
	// Bypass fetches past the cache, since the request has waited too long.
	Bypass
	// Sleep looks again after a while.
	Sleep
	// SleepToLastPoll sleeps until the last poll before the lock ages out, and from there until it does. All
	// waiters wake at that moment, in the order of these polls, so the one that takes the lock need not be
	// the one that has waited longest.
	SleepToLastPoll
)

// OnLock decides for a waiter at a server with a LockTimeout. It sleeps through the polls that would find
// nothing. As in nginx, the first sleep is cut short only by its timeout, and the later ones only by the
// lock's age.
func (p *Profile) OnLock(w *Waiter, lockedAt, now time.Duration) (step LockStep, sleep time.Duration) {
	agesOut, timesOut := lockedAt+p.LockAge, w.Since+p.LockTimeout
	w.PolledAt = now
	givesUp := timesOut + p.UntilPoll(w, timesOut)
	switch {
	case now >= agesOut:
		return TakeLock, 0
	case now >= timesOut:
		return Bypass, 0
	case min(agesOut, timesOut) <= now+p.Poll:
		return Sleep, min(timesOut-now, p.Poll)
	case givesUp < agesOut:
		return Sleep, givesUp - now
	}
	return SleepToLastPoll, agesOut + p.UntilPoll(w, agesOut) - p.Poll - now
}

// UntilPoll returns how long after a time a waiter next looks for its object.
func (p *Profile) UntilPoll(w *Waiter, at time.Duration) time.Duration {
	if p.Poll == 0 {
		return 0
	}
	return (p.Poll - (at-w.PolledAt)%p.Poll) % p.Poll
}
