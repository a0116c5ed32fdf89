package workloads

import (
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
)

func plainSocial() Settings {
	return Settings{
		Type: socialType, Objects: 20_000, Size: &units.Dist[units.Bytes]{Constant: 1},
		Rate: 0.4, Duration: 10 * quantity.Day,
		Social: Social{History: 10 * quantity.Day, Popularity: []Class{{1, 1}}},
	}
}

func TestAgeSharesInvertTheirQuantiles(t *testing.T) {
	for _, s := range []Social{
		{}, {Decay: &Decay{0, time.Hour}}, {Decay: &Decay{1, time.Hour}},
		{Ages: []AgeBand{{time.Hour, 0.3}, {2 * time.Hour, 0}, {quantity.Day, 0.5}}},
		{Ages: []AgeBand{{time.Hour, 0.3}, {30 * quantity.Day, 0.7}}},
	} {
		for u := 0.005; u < 1; u += 0.01 {
			testkit.Near(t, "the share", s.ages().under(s.ages().at(u)), u, 1e-6)
		}
		testkit.Near(t, "the share up to the history", s.ages().under(float64(s.history())), 1, 1e-6)
	}
}

// Zhou et al., section 3.3.2: a photo's requests come within a short time.
func TestBurstsGatherAPhotosViews(t *testing.T) {
	s := plainSocial()
	s.Decay = &Decay{0, time.Hour}
	// Of two views that are spread evenly over a span T, the share that are within d of each
	// other is 2d/T − (d/T)². That is 11/36 for an hour in six, and 47/576 for an hour in a day,
	// or 48/576 round the clock.
	for bursts, want := range map[*Bursts]float64{nil: 48.0 / 576, {quantity.Day, 0.25}: 11.0 / 36} {
		s.Bursts = bursts
		requests, _ := collect(t, s)
		byDay := map[[2]uint64][]time.Duration{}
		for _, r := range requests {
			day := (r.Time - r.Uploaded) / quantity.Day
			if r.Uploaded >= 0 && r.Uploaded+(day+1)*quantity.Day < s.Duration {
				key := [2]uint64{r.Photo, uint64(day)}
				byDay[key] = append(byDay[key], r.Time)
			}
		}
		var pairs, near float64
		for _, times := range byDay {
			for i := range times {
				for _, earlier := range times[:i] {
					pairs++
					if gap := times[i] - earlier; min(gap, quantity.Day-gap) < time.Hour {
						near++
					}
				}
			}
		}
		testkit.Near(t, "pairs within an hour", near/pairs, want, 0.005)
	}
}

func TestBurstsKeepTheRateAndTheAges(t *testing.T) {
	s := plainSocial()
	s.Objects, s.Decay = 2_000_000, &Decay{2, 10 * time.Hour}
	for _, every := range []time.Duration{time.Hour, quantity.Day, 20 * quantity.Day} {
		s.Bursts = &Bursts{every, 0.1}
		requests, _ := collect(t, s)
		testkit.Near(t, "requests", float64(len(requests)), 345_600, 2500)
		for _, day := range []time.Duration{0, 9} {
			testkit.Near(t, "a day's views",
				shareOf(requests, func(r Request) bool { return r.Time/quantity.Day == day }), 0.1, 0.003)
		}
		// The integral of (age + 10 h)^-2 to 10 h is 1/20, and to 240 h is 24/250.
		testkit.Near(t, "views under 10 h",
			shareOf(requests, func(r Request) bool { return r.Time-r.Uploaded < 10*time.Hour }), 0.05/0.096, 0.005)
	}
}

// Two normal variables of correlation ρ fall on the same side of their medians with chance
// 1/2 + asin(ρ)/π, which is 1/3 at −0.5.
func TestSizesCanFollowPopularity(t *testing.T) {
	s := plainSocial()
	s.Size = &units.Dist[units.Bytes]{Lognormal: &units.Lognormal[units.Bytes]{Median: 10_000, Sigma: 1}}
	s.Objects, s.Popularity, s.SizeCorrelation = 200_000, []Class{{1, 9}, {1, 1}}, -0.5
	requests, uploads := collect(t, s)
	isLarge := func(r Request) bool { return r.Size > 10_000 }
	testkit.Near(t, "large photos", shareOf(uploads, isLarge), 0.5, 0.005)
	testkit.Near(t, "photos a sigma up",
		shareOf(uploads, func(r Request) bool { return r.Size > 27_183 }), 0.1587, 0.005)
	testkit.Near(t, "views of large photos", shareOf(requests, isLarge), 0.9/3+0.1*2/3, 0.005)
}

func TestRevisitsCanAskForAnotherVariant(t *testing.T) {
	s := plainSocial()
	s.Size, s.Objects, s.OneVariant = nil, 2_000_000, 0.2
	s.Variants = []Variant{
		{Share: 3, Size: units.Constant[units.Bytes](1)}, {Share: 1, Size: units.Constant[units.Bytes](2)},
	}
	s.Revisits = &Revisits{Least: 3, NewVariant: 0.5, Gap: units.Constant(time.Second)}
	requests, _ := collect(t, s)
	last := map[[2]uint64]uint8{}
	changed := shareOf(requests, func(r Request) bool {
		view := [2]uint64{r.Photo, uint64(r.Client)}
		before, seen := last[view]
		last[view] = r.Variant
		return seen && before != r.Variant
	})
	// Revisits, of photos with several variants, that choose afresh, and get the other.
	testkit.Near(t, "changes of variant", changed, 0.75*0.8*0.5*(2*0.75*0.25), 0.003)
	testkit.Near(t, "the larger's share", shareOf(requests, func(r Request) bool { return r.Size == 2 }), 0.25, 0.005)
}

func TestAViewHasItsObjectsOwnSize(t *testing.T) {
	s := plainSocial()
	s.Size, s.SizeCorrelation = nil, -0.5
	for i, name := range []string{"small", "large"} {
		size := &units.Dist[units.Bytes]{Lognormal: &units.Lognormal[units.Bytes]{Median: 1e4 << i, Sigma: 1}}
		s.Variants = append(s.Variants, Variant{Name: name, Share: 1, Size: size})
	}
	s.Rate /= 4
	w, err := Open(t.Context(), s, Context{Seed: 1, Scale: 1, Groups: []Group{{Clients: 10, Weight: 1}}})
	testkit.Must(t, err)
	views, wrong := 0, 0
	testkit.Must(t, w.Each(t.Context(), func(r *Request) bool {
		views++
		if r.Size != w.TrueSize(r) {
			wrong++
		}
		return true
	}))
	if views < 2<<knownSizeBits || wrong > 0 {
		t.Errorf("%d of %d views have another size", wrong, views)
	}
}
