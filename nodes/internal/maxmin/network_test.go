package maxmin

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/units"
)

// A flow is a transfer in the plain model, whose times are in seconds.
type flow struct {
	over         []int
	start, abort float64
	size, left   float64
	end          float64
}

type slowdown struct {
	at, factor float64
	link       int
}

// waterFill raises all rates together, and holds those on each link that becomes full.
func waterFill(capacities []float64, flows []*flow) map[*flow]float64 {
	rates, spare, rising := map[*flow]float64{}, slices.Clone(capacities), slices.Clone(flows)
	for len(rising) > 0 {
		users, step := make([]float64, len(spare)), math.Inf(1)
		for _, f := range rising {
			for _, link := range f.over {
				users[link]++
			}
		}
		for link, count := range users {
			if count > 0 {
				step = min(step, spare[link]/count)
			}
		}
		for _, f := range rising {
			rates[f] += step
			for _, link := range f.over {
				spare[link] -= step
			}
		}
		isFull := func(link int) bool { return spare[link] < 1e-9*capacities[link] }
		rising = slices.DeleteFunc(rising, func(f *flow) bool { return slices.ContainsFunc(f.over, isFull) })
	}
	return rates
}

// playPlainly shares everything afresh at each change. It returns how long each link was busy.
func playPlainly(built []float64, flows []*flow, slow slowdown) (busy []float64) {
	busy = make([]float64, len(built))
	for now := 0.0; ; {
		capacities, next := slices.Clone(built), slow.at
		if now >= slow.at {
			capacities[slow.link] /= slow.factor
			next = math.Inf(1)
		}
		var running []*flow
		for _, f := range flows {
			if f.start > now {
				next = min(next, f.start)
			} else if f.end == 0 && f.abort > now {
				running = append(running, f)
			}
		}
		rates := waterFill(capacities, running)
		for _, f := range running {
			next = min(next, f.abort, now+f.left/rates[f])
		}
		if math.IsInf(next, 1) {
			return busy
		}
		for _, f := range running {
			f.left -= rates[f] * (next - now)
			if f.left < 1e-4 {
				f.end = next
			}
			for _, link := range f.over {
				busy[link] += rates[f] * (next - now) / capacities[link]
			}
		}
		now = next
	}
}

func drawFlow(t *rapid.T, links int) *flow {
	f := &flow{
		over:  rapid.SliceOfNDistinct(rapid.IntRange(0, links-1), 1, min(links, 4), rapid.ID).Draw(t, "links"),
		start: float64(rapid.IntRange(0, 40).Draw(t, "start")) / 8,
		size:  float64(rapid.IntRange(1, 3000).Draw(t, "size")) * 1e3,
		abort: math.Inf(1),
	}
	if rapid.IntRange(0, 4).Draw(t, "aborts") == 0 {
		f.abort = f.start + 0.2718281
	}
	f.left = f.size
	return f
}

func TestRandomNetworksAgreeWithWaterFilling(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacities := rapid.SliceOfN(rapid.SampledFrom([]float64{1e6, 2e6, 3e6, 1e7, 1e8}), 1, 10).Draw(t, "capacities")
		shared := len(capacities) // the links after these are last miles
		capacities = append(capacities, rapid.SliceOfN(rapid.SampledFrom([]float64{1e6, 5e6}), 0, 30).Draw(t,
			"miles")...)
		var flows []*flow
		for range rapid.IntRange(1, 60).Draw(t, "flows") {
			f := drawFlow(t, shared)
			if mile := rapid.IntRange(shared-1, len(capacities)-1).Draw(t, "mile"); mile >= shared {
				f.over = append(f.over, mile)
			}
			flows = append(flows, f)
		}
		slow := slowdown{
			at: 2.3, factor: rapid.SampledFrom([]float64{1, 7, 0.25}).Draw(t, "factor"),
			link: rapid.IntRange(0, shared-1).Draw(t, "slowed"),
		}
		busy := playPlainly(capacities, flows, slow)

		sim := new(des.Sim)
		at := func(second float64, do func()) { sim.After(time.Duration(second*1e9), clock.Action(do), 0) }
		near := func(what string, got, want, tolerance float64) {
			if math.Abs(got-want) > tolerance {
				t.Fatalf("%s is %v, and %v in the plain model", what, got, want)
			}
		}
		network := New(sim)
		var links []*Link
		for i, capacity := range capacities {
			add := network.NewLink
			if i >= shared {
				add = network.NewLastMile
			}
			links = append(links, add(units.Bandwidth(capacity), new(saturation.NewGauge(1))))
		}
		at(slow.at, func() { links[slow.link].Slow(slow.factor) })
		ends := make([]float64, len(flows))
		for i, f := range flows {
			var over []*Link
			for _, link := range f.over {
				over = append(over, links[link])
			}
			var transfer *Transfer
			ended := clock.Action(func() { ends[i] = sim.Now().Seconds() })
			at(f.start, func() { transfer = network.Send(over, units.Bytes(f.size), ended, 0) })
			if f.end == 0 {
				at(f.abort, func() { near("what is left", float64(transfer.Abort()), f.left, 2) })
			}
		}
		sim.RunUntil(24 * time.Hour)
		for i, f := range flows {
			near("an end", ends[i], f.end, 1e-5)
		}
		for i, link := range links {
			near("a link's busy time", link.Busy().Seconds(), busy[i], 1e-5)
		}
	})
}

func TestALinkIsSaturatedOnlyWhileItIsFull(t *testing.T) {
	sim := new(des.Sim)
	network, wide, narrow := New(sim), saturation.NewGauge(1), saturation.NewGauge(1)
	over := []*Link{network.NewLink(100e6, &wide), network.NewLink(1e6, &narrow)}
	for range 50 {
		network.Send(over, units.MB, clock.Action(func() {}), 0)
	}
	sim.RunUntil(50 * time.Second)
	testkit.Near(t, "the narrow link's stretch", narrow.Worst(sim.Now()).To.Seconds(), 50, 1e-6)
	testkit.Near(t, "the wide link's", wide.Worst(sim.Now()).To.Seconds(), 0, 0)
}
