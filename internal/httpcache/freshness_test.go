package httpcache

import (
	"testing"
	"time"
)

const s = time.Second

func directives(maxAge, whileRevalidate, ifError time.Duration) *Directives {
	return &Directives{MaxAge: maxAge, StaleWhileRevalidate: whileRevalidate, StaleIfError: ifError}
}

func TestWhoMayShareAFetch(t *testing.T) {
	for _, c := range []struct {
		like string
		said *Directives
		want Decision
	}{
		{"", directives(Unstated, Unstated, Unstated), Miss},
		{"", &Directives{Uncacheable: true, MaxAge: 60 * s}, Pass},
		{"", directives(0, Unstated, 9*s), MissAlone},
		{"", directives(0, 5*s, Unstated), Miss},
		{"varnish", directives(0, 5*s, Unstated), MissAlone},
	} {
		p := Like(c.like)
		if got := p.OnMiss(c.said); got != c.want {
			t.Errorf("like %q, %+v: decision %d, want %d", c.like, c.said, got, c.want)
		}
	}
}

// The first rows are the example of RFC 5861, 3.1: max-age=600, stale-while-revalidate=30.
func TestAnExpiredCopyIsServedWithinItsWindow(t *testing.T) {
	for _, c := range []struct {
		like        string
		window, now time.Duration
		refreshing  bool
		want        Decision
	}{
		{like: "", window: 30 * s, now: 629 * s, want: StaleAndRefresh},
		{like: "", window: 30 * s, now: 629 * s, refreshing: true, want: Stale},
		{like: "", window: 30 * s, now: 630 * s, refreshing: true, want: Miss},
		{like: "", window: Unstated, now: 600 * s, want: Miss},
		{like: "varnish", window: Unstated, now: 609 * s, want: StaleAndRefresh},
		{like: "varnish", window: 0, now: 601 * s, want: Miss},
		{like: "nginx", window: 30 * s, now: 601 * s, want: Update},
		{like: "nginx", window: 30 * s, now: 601 * s, refreshing: true, want: Stale},
		{like: "nginx", window: 30 * s, now: 700 * s, refreshing: true, want: Update},
	} {
		p := Like(c.like)
		if got := p.OnExpired(directives(600*s, c.window, Unstated), 600*s, c.now, c.refreshing); got != c.want {
			t.Errorf("%+v: decision %d", c, got)
		}
	}
}

// The copy is that of RFC 5861, 4.1: max-age=600, stale-if-error=1200.
func TestAnExpiredCopyStandsInForAnError(t *testing.T) {
	said := directives(600*s, Unstated, 1200*s)
	for _, c := range []struct {
		like           string
		now            time.Duration
		gotError, want bool
	}{
		{like: "", now: 900 * s, gotError: true, want: true},
		{like: "", now: 1800 * s, gotError: true},
		{like: "nginx", now: 900 * s, gotError: true},
		{like: "nginx", now: 900 * s, want: true},
		{like: "varnish", now: 609 * s, want: true},
		{like: "varnish", now: 610 * s},
	} {
		p := Like(c.like)
		if got := p.FallsBack(said, c.gotError) && p.ServesOnError(said, 600*s, c.now); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// Each copy was born at 90.5 s, and is stored at 100 s.
func TestLifetimes(t *testing.T) {
	const half = s / 2
	for _, c := range []struct {
		like string
		said *Directives
		ttl  time.Duration
		want Lifetime
	}{
		{like: "", said: directives(Unstated, Unstated, Unstated), ttl: Never, want: Lifetime{Never, Never, Never}},
		{
			like: "", said: directives(60*s, 5*s, 20*s), ttl: Never,
			want: Lifetime{150*s + half, 155*s + half, 170*s + half},
		},
		{like: "", said: directives(60*s, Unstated, Unstated), ttl: 7 * s, want: Lifetime{107 * s, 107 * s, 107 * s}},
		{like: "nginx", said: directives(60*s, 5*s, Unstated), ttl: Never, want: Lifetime{151 * s, 151 * s, Never}},
		{
			like: "varnish", said: directives(s, Unstated, 99*s), ttl: Never,
			want: Lifetime{91*s + half, 101*s + half, 100 * s},
		},
	} {
		p := Like(c.like)
		if got := p.LifetimeOf(c.said, 90*s+half, c.ttl, 100*s); got != c.want {
			t.Errorf("like %q, %+v: %v, want %v", c.like, c.said, got, c.want)
		}
	}
}

func TestAnAnswerReportsItsAgeAsItsServerDoes(t *testing.T) {
	for like, want := range map[string]time.Duration{"": 2700 * time.Millisecond, "varnish": 2 * s, "nginx": 0} {
		p := Like(like)
		if age := 10*s - p.ReportedBirth(7300*time.Millisecond, 10*s); age != want {
			t.Errorf("like %q: an age of %v, want %v", like, age, want)
		}
	}
}
