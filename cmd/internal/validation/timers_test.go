package validation

import (
	"os/user"
	"sync"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
)

// A timerTrial checks a default that takes too long to wait for, by shortening it on both sides, or
// one that only a slow or failing origin brings out.
type timerTrial struct {
	trial
	start starter
}

// compareTimers runs the trials one after another, but beside whatever the caller does next.
func compareTimers(t *testing.T, like string, timers []timerTrial) *sync.WaitGroup {
	t.Helper()
	running := new(sync.WaitGroup)
	running.Go(func() {
		for _, timer := range timers {
			compareTrials(t, like, timer.start, []trial{timer.trial})
		}
	})
	return running
}

func roomy() string { return "256MiB" }

// silence has the shield give up on the origin after half a second.
var silence = trial{
	name: "first byte timeout", stream: stream{50, 4000, units.KB}, cacheControl: "max-age=99",
	hasOutage: true, fallsSilent: true, settings: []string{"tiers.origin.first_byte_timeout=500ms"},
}

func nginxTimers(program string) []timerTrial {
	with := func(edge, shield string) starter {
		return func(t *testing.T, _ trial, tier int, upstream string) (string, func() string) {
			t.Helper()
			return startNginx(t, program, upstream, "4m", []string{edge, shield}[tier]).address, roomy
		}
	}
	inactive := trial{
		name: "inactive", stream: stream{150, 300, units.KB}, cacheControl: "max-age=99", class: "max_age: 99s",
		settings: []string{"tiers.edge.cache.inactive=2s", "tiers.shield.cache.inactive=2s"},
		// The process that removes objects sleeps for 10 s when it finds none, as it does at the start. So
		// the stream begins just before it wakes.
		lead: 8500 * time.Millisecond,
		// It also goes by whole seconds, which moves each removal by up to a quarter of this short time.
		tolerance: 0.05,
	}
	slowLock := trial{
		name: "lock age and timeout", stream: stream{15, 25, units.KB}, cacheControl: "max-age=99",
		delay: 7200 * time.Millisecond, settings: []string{"tiers.edge.coalesce=true"},
	}
	noLifetime := trial{
		name: "a lifetime of 0", stream: stream{50, 10, units.KB},
		cacheControl: "max-age=0, stale-while-revalidate=30", class: "max_age: 0s, stale_while_revalidate: 30s",
	}
	return []timerTrial{
		{inactive, startForgetfulNginx(program)},
		{slowLock, with("proxy_cache_lock on;", "")},
		{silence, with("", "proxy_read_timeout 500ms;")},
		{noLifetime, with("", "")},
	}
}

// startForgetfulNginx has a master process, without which nothing removes inactive objects. That wakes
// at the point of each second at which it started, so it starts halfway, to be as often early as late.
func startForgetfulNginx(program string) starter {
	return func(t *testing.T, _ trial, _ int, upstream string) (string, func() string) {
		t.Helper()
		me, err := user.Current()
		testkit.Must(t, err)
		main := ""
		if me.Uid == "0" {
			main = "user root;" // or its workers could not enter the test's folder
		}
		time.Sleep(time.Until(time.Now().Add(500 * time.Millisecond).Truncate(time.Second).Add(500 * time.Millisecond)))
		return startNginxWith(t, program, upstream, main, "4m inactive=2s", "").address, roomy
	}
}

func varnishTimers(program string) []timerTrial {
	with := func(edge, shield []string) starter {
		return func(t *testing.T, _ trial, tier int, upstream string) (string, func() string) {
			t.Helper()
			return startVarnish(t, program, upstream, "256m", [][]string{edge, shield}[tier]...).address, roomy
		}
	}
	short := []string{"default_ttl=1", "default_grace=1"}
	defaults := trial{
		name: "default ttl and grace", stream: stream{100, 100, units.KB}, cacheControl: "public", class: "max_age: 1s",
		settings: []string{"tiers.edge.cache.grace=1s", "tiers.shield.cache.grace=1s"},
	}
	// The shield has no grace, so in the outage it answers the edge's refreshes with errors.
	failedRefresh := trial{
		name: "error in a refresh", stream: stream{150, 30, units.KB}, cacheControl: "max-age=1", class: "max_age: 1s",
		hasOutage: true, settings: []string{"tiers.shield.cache.grace=0s"},
		tolerance: 0.05, // real failures vary by 3% from run to run
	}
	return []timerTrial{
		{defaults, with(short, short)},
		{silence, with(nil, []string{"first_byte_timeout=0.5"})},
		{failedRefresh, with(nil, []string{"default_grace=0", "backend_remote_error_holddown=0"})},
	}
}
