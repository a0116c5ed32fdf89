package workloads

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
)

func collect(t *testing.T, s Settings) (requests, uploads []Request) {
	t.Helper()
	locate := func(site string) int { return map[string]int{"east": 1, "IAD": 2}[site] - 1 }
	w, err := Open(t.Context(), s, Context{
		Seed: 1, Scale: 1, Groups: []Group{{1000, 1}, {1000, 3}}, Locate: locate, Uploads: s.is(socialType),
	})
	testkit.Must(t, err)
	var last time.Duration
	testkit.Must(t, w.Each(t.Context(), func(r *Request) bool {
		if r.Time < last || r.Time < r.Uploaded {
			t.Fatalf("%+v comes after %v", r, last)
		}
		last = r.Time
		if r.Upload {
			uploads = append(uploads, *r)
		} else {
			requests = append(requests, *r)
		}
		return true
	}))
	return requests, uploads
}

func shareOf(requests []Request, holds func(Request) bool) (share float64) {
	for _, r := range requests {
		if holds(r) {
			share += 1 / float64(len(requests))
		}
	}
	return share
}

func TestZipfDrawsEachRankByItsWeight(t *testing.T) {
	const ranks, draws = 20, 400_000
	for _, alpha := range []float64{0, 0.8, 1, 2.5, 100} {
		var counts [ranks]float64
		z, random, total := newZipf(ranks, alpha), des.Stream(1, "zipf"), 0.0
		for range draws {
			counts[z.draw(random)]++
		}
		for rank := range ranks {
			total += math.Pow(float64(rank+1), -alpha)
		}
		for rank, count := range counts {
			want := draws * math.Pow(float64(rank+1), -alpha) / total
			testkit.Near(t, fmt.Sprintf("alpha %v, rank %d", alpha, rank+1), count, want, 4*math.Sqrt(want)+1e-6)
		}
	}
}

func TestSocialWorkloadHasItsStatedShape(t *testing.T) {
	s := Settings{Type: socialType, Objects: 200_000, Size: &units.Dist[units.Bytes]{Constant: 1},
		Rate: 0.4, Duration: 10 * quantity.Day, Social: Social{
			History: 10 * quantity.Day, Rhythm: 0.5, Pages: 0.1, Popularity: []Class{{5, 30}, {95, 70}},
		}}
	requests, uploads := collect(t, s)
	testkit.Near(t, "requests", float64(len(requests)), 345_600, 2000)
	testkit.Near(t, "uploads", float64(len(uploads)), 100_000, 2)
	byDay := func(r Request) bool { return (r.Time+6*time.Hour)%quantity.Day >= 12*time.Hour }
	testkit.Near(t, "views from 6 to 18 h", shareOf(requests, byDay), 0.5+0.5/math.Pi, 0.005)
	testkit.Near(t, "uploads from 6 to 18 h", shareOf(uploads, byDay), 0.5+0.5/math.Pi, 0.005)
	testkit.Near(t, "views of pages",
		shareOf(requests, func(r Request) bool { return r.Followers >= 1000 }), 0.3, 0.005)
	testkit.Near(t, "the heavier site",
		shareOf(requests, func(r Request) bool { return r.Home == 1 && r.Client >= 1000 }), 0.75, 0.005)

	// Uniform views of all ages reach 345,600 / 100,000 a photo in ten days, and a new
	// photo has a uniform part of that.
	hidden := s
	hidden.HideUnviewed = true
	hidden.Rhythm = 0
	hidden.Popularity = []Class{{1, 1}}
	hidden.Decay = &Decay{0, time.Hour}
	_, uploads = collect(t, hidden)
	testkit.Near(t, "uploads that are viewed", float64(len(uploads)), 100_000*(1-(1-math.Exp(-3.456))/3.456), 600)

	// The top class has one upload a day, and must age like the rest.
	s.Rhythm = 0
	s.Activity = 0.5
	s.Decay = &Decay{2, 10 * time.Hour}
	s.Popularity = []Class{{1, 50}, {9999, 50}}
	requests, _ = collect(t, s)
	// The integral of (age + 10 h)^-2 to 10 h is 1/20, and to 240 h is 24/250.
	testkit.Near(t, "views under 10 h",
		shareOf(requests, func(r Request) bool { return r.Time-r.Uploaded < 10*time.Hour }), 0.05/0.096, 0.005)
	testkit.Near(t, "views by the top 4% of clients",
		shareOf(requests, func(r Request) bool { return r.Client%1000 < 40 }), math.Sqrt(0.04), 0.005)

	s.Activity = 0
	s.Popularity = []Class{{1, 1}}
	s.Revisits = &Revisits{Least: 3, Gap: &units.Dist[time.Duration]{Constant: time.Second}}
	requests, _ = collect(t, s)
	seen := map[[2]uint64]bool{}
	again := func(r Request) bool {
		view := [2]uint64{r.Photo, uint64(r.Client)}
		defer func() { seen[view] = true }()
		return seen[view]
	}
	testkit.Near(t, "requests with revisits", float64(len(requests)), 345_600, 5000)
	testkit.Near(t, "revisits", shareOf(requests, again), 0.75, 0.005)
}

func TestDriftMovesTheStatedShareOfRanks(t *testing.T) {
	d, moved := newDrift(Settings{Objects: 1000, Layered: Layered{Drift: &Drift{0.05, time.Hour}}}, 1), 0.0
	for rank := range uint64(1000) {
		if d.photo(rank, 90*time.Minute) != rank {
			moved++
		}
	}
	testkit.Near(t, "ranks moved", moved, 50, 0)
}

func TestTraceIsSortedSpreadAndPlaced(t *testing.T) {
	path := testkit.File(t, "t.csv",
		"time,key,client,site\n101,1,x,east\n100,2,y,IAD12\n101,3,x,east\n100,4,y,IAD12\n101,5,y,IAD12\n101,6,x,east\n")
	requests, _ := collect(t, Settings{Type: traceType, Path: []string{path}})
	var got []string
	for _, r := range requests {
		got = append(got, fmt.Sprint(r.Time, ":", r.Photo, ":", r.Client-2000, ":", r.Home))
	}
	if want := "0s:2:0:1 500ms:4:0:1 1s:1:1:0 1.25s:3:1:0 1.5s:5:0:1 1.75s:6:1:0"; strings.Join(got, " ") != want {
		t.Errorf("played %v, want %s", got, want)
	}
}

func TestTraceInReverseIsRefused(t *testing.T) {
	path := testkit.File(t, "t.csv", "time,key\n3000,1\n2000,2\n1000,3\n")
	_, err := Open(t.Context(), Settings{Type: traceType, Path: []string{path}}, Context{Groups: []Group{{1, 1}}})
	if err == nil || !strings.Contains(err.Error(), "workload.window") {
		t.Errorf("the error is %v", err)
	}
}

func TestChooserGivesEachIndexItsStretch(t *testing.T) {
	random := des.Stream(1, "weights")
	for count := 1; count < 70; count++ {
		weights := make([]float64, count)
		for i := range weights {
			weights[i] = float64(random.IntN(3))
		}
		weights[random.IntN(count)]++
		c, begins := newChooser(weights), 0.0
		for i, ends := range c {
			if weights[i] > 0 && (c.at(begins) != i || c.at(math.Nextafter(ends, 0)) != i) {
				t.Errorf("with weights %v, index %d does not have [%v, %v)", weights, i, begins, ends)
			}
			begins = ends
		}
	}
}
