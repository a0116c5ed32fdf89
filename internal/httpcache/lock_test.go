package httpcache

import (
	"testing"
	"time"
)

// nginx polls every 500 ms, and both of its limits are 5 s.
func TestAWaiterSleepsThroughPollsThatWouldFindNothing(t *testing.T) {
	const ms = time.Millisecond
	nginx := Like("nginx")
	for _, c := range []struct {
		since, lockedAt, now, sleep time.Duration
		want                        LockStep
	}{
		{since: 200 * ms, now: 200 * ms, want: SleepToLastPoll, sleep: 4500 * ms},
		{since: 4800 * ms, now: 4800 * ms, want: Sleep, sleep: 500 * ms},
		{since: 200 * ms, now: 5 * s, want: TakeLock},
		{since: 200 * ms, lockedAt: 5 * s, now: 5 * s, want: Sleep, sleep: 200 * ms},
		{since: 2200 * ms, lockedAt: 5 * s, now: 5 * s, want: Sleep, sleep: 2500 * ms},
		{since: 200 * ms, lockedAt: 5 * s, now: 5200 * ms, want: Bypass},
	} {
		if step, sleep := nginx.OnLock(&Waiter{Since: c.since}, c.lockedAt, c.now); step != c.want || sleep != c.sleep {
			t.Errorf("%+v: step %d, and a sleep of %v", c, step, sleep)
		}
	}
}
