package twin

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestShuffledIsAPermutation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, salt := rapid.Uint64Range(1, 300).Draw(t, "n"), rapid.Uint64().Draw(t, "salt")
		seen := make([]bool, n)
		for i := range n {
			seen[shuffled(i, n, salt)] = true
		}
		if slices.Contains(seen, false) {
			t.Fatal("a place is never taken")
		}
	})
}

func TestSumEqualsAPlainLoop(t *testing.T) {
	curve := Curve{{0, 1}, {0.25, 2}, {0.25, 10}, {0.9, 11}, {1, 500}}
	for _, c := range [][2]float64{{0.013, 0.1}, {-0.457, 0.031}, {0.7, 3}, {1.2, 0.1}, {-5.1, 2.7}} {
		want := 0.0
		for share := c[0]; share < 1; share += c[1] {
			if share >= 0 {
				want += curve.At(share)
			}
		}
		testkit.Near(t, "the sum", curve.sum(c[0], c[1]), want, 1e-6)
	}
}

// A trace of a day and a half has 10% of its requests in each night and 80% in the day between.
func TestTheHoursOfTheDayCarryOn(t *testing.T) {
	clock := NewClock(Curve{{0, 0}, {0.1, day / 2}, {0.9, day}, {1, 1.5 * day}})
	for days, want := range map[float64]float64{0.25: 0.05, 1.5: 1, 1.75: 1.4, 2: 1.8, 2.5: 1.9, 11: 0.9 * 11} {
		testkit.Near(t, "the progress", clock.Progress(days*day), want, 1e-9)
		testkit.Near(t, "the days", clock.Seconds(want)/day, days, 1e-9)
	}
}

// sample has 100 objects that are asked for evenly, and 200 that each have one burst.
const sample = `{"schema": 1, "requests": 2000, "rhythm": [[0, 0], [0.2, 500], [1, 1000]], "classes": ["a", "b"],
"caching": [{"max_age_s": 60}], "sites": [[3, 1], [1, 1]], "audiences": [{"clients": 900, "stay": 0.1}],
"cohorts": [
{"objects": 100, "requests": 10, "bytes": [[0, 100], [1, 300]], "start": [[0, 0], [1, 0.1]], "end": [[0, 0.9], [1, 1]],
 "pauses": {"length": [[0, 100], [1, 300]], "revisit_share": 0.2}, "depth": [[0, 1], [1, 3]],
 "visits": [1], "revisits": [1], "homes": 1, "home_share": 0.5},
{"class": 1, "caching": 1, "objects": 200, "requests": 5, "renewal": 1, "bytes": [[0, 7], [1, 7]],
 "start": [[0, 0], [1, 0.9]], "burst_share": 1, "bursts": {"length": [[0, 2], [1, 2]]}, "visits": [1]}
]}`

func requestsOf(t testing.TB, m *Model, growth float64, length time.Duration) (all []Request) {
	t.Helper()
	grown, err := m.Grow(growth, 1)
	testkit.Must(t, err)
	testkit.Must(t, grown.Each(t.Context(), func(r *Request) bool {
		all = append(all, *r)
		return r.Time < length && len(all) < 100_000
	}))
	return all[:len(all)-1]
}

func TestATwinDoesAsItsModelSays(t *testing.T) {
	m, err := Decode([]byte(sample))
	testkit.Must(t, err)
	const growth, periods = 3, 4
	requests := requestsOf(t, m, growth, periods*m.Length())
	last, objects := map[uint64]time.Duration{}, [2]float64{}
	for _, r := range requests {
		before, seen := last[r.Object]
		if !seen {
			objects[r.Class]++
		} else if r.Class == 1 { // whether the rate is low or four times as high
			testkit.Near(t, "a gap in a burst", (r.Time - before).Seconds(), 2, 1e-6)
		}
		last[r.Object] = r.Time
	}
	testkit.Near(t, "the requests", float64(len(requests)), 2000*growth*periods, 2)
	testkit.Near(t, "the lasting objects", objects[0], 100*growth, 0)
	testkit.Near(t, "the renewed objects", objects[1], 200*growth*periods, 0)
}

func TestFaultyModelsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{`"schema": 1`, `"schema": 2`, "schema 2 needs a newer cachescape"},
		{`"schema": 1,`, ``, "not a model"},
		{`"homes": 1,`, `"homes": 1`, "line 6: not a model, or one cut short"},
		{`"homes"`, `"houses"`, `line 6: unknown field "houses"`},
		{`"objects": 200`, `"objects": "many"`, `line 7: a model's "cohorts.objects" cannot be this string`},
		{`"objects": 200`, `"objects": -1`, "cohorts.1.objects: -1 is not from"},
		{`"objects": 200`, `"objects": 900`, "requests: the cohorts have 5500 requests, not 2000"},
		{`[0.2, 500]`, `[0.2, 0]`, "rhythm: knot 1 is not above"},
		{`"class": 1`, `"class": 2`, "cohorts.1.class"},
		{`"depth": [[0, 1], [1, 3]],`, ``, "cohorts.0.depth"},
		{`[1, 1]], "aud`, `[0, 0]], "aud`, "sites.1"},
	} {
		_, err := Decode([]byte(strings.Replace(sample, c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: %v", c[1], err)
		}
	}
}

func TestAnyAcceptedModelGivesRequestsInOrder(t *testing.T) {
	numbers := regexp.MustCompile(`[\d.]+`).FindAllStringIndex(sample, -1)
	accepted := 0
	for _, at := range numbers {
		for _, value := range strings.Fields("0 1 1e-12 0.999 2 17 1e6 1e15") {
			text := sample[:at[0]] + value + sample[at[1]:]
			m, err := Decode([]byte(text))
			if err != nil || m.checkGrowth(1) != nil {
				continue
			}
			accepted++
			requests := requestsOf(t, m, 0.5, min(2*m.Length(), math.MaxInt64/4))
			isLater := func(a, b Request) int { return int(a.Time - b.Time) }
			isEmpty := func(r Request) bool { return r.Size < 1 || r.Time < 0 }
			if !slices.IsSortedFunc(requests, isLater) || slices.ContainsFunc(requests, isEmpty) {
				t.Fatalf("faulty requests from\n%s", text)
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d models were tried", accepted)
	}
}
