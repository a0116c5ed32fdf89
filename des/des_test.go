package des

import (
	"cmp"
	"container/heap"
	"slices"
	"sort"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/cachescape/cachescape/internal/testkit"
)

type handlerFunc func(uint32)

func (f handlerFunc) Fire(tag uint32) { f(tag) }

type stamp struct {
	at  time.Duration
	tag uint32
}

func TestEventsFireByTimeAndThenSchedulingOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var sim Sim
		var want, got []stamp
		record := handlerFunc(func(tag uint32) { got = append(got, stamp{sim.Now(), tag}) })
		delays := rapid.OneOf(rapid.Int64Range(0, 3), rapid.Int64Range(0, 5000), rapid.Int64Range(0, 1<<50))
		for tag := range uint32(300) {
			delay := time.Duration(delays.Draw(t, "delay"))
			if rapid.IntRange(0, 5).Draw(t, "advance") == 0 {
				sim.RunUntil(sim.Now() + delay)
				continue
			}
			sim.After(delay, record, tag)
			want = append(want, stamp{sim.Now() + delay, tag})
		}
		sim.RunUntil(Horizon)
		slices.SortStableFunc(want, func(a, b stamp) int { return cmp.Compare(a.at, b.at) })
		if !slices.Equal(got, want) {
			t.Fatalf("fired %v, want %v", got, want)
		}
	})
}

// A reference is the plainest queue: a sorted slice. It shadows a Sim, and checks each event that fires.
type reference struct {
	t       *rapid.T
	sim     Sim
	pending []stamp
	tags    uint32
	delay   func() time.Duration
	renew   bool // whether each event schedules another
}

func (r *reference) schedule() {
	delay := min(r.delay(), Horizon-r.sim.Now())
	at := r.sim.Now() + delay
	r.tags++
	place := sort.Search(len(r.pending), func(i int) bool { return r.pending[i].at > at })
	r.pending = slices.Insert(r.pending, place, stamp{at, r.tags})
	r.sim.After(delay, r, r.tags)
}

func (r *reference) Fire(tag uint32) {
	if got := (stamp{r.sim.Now(), tag}); got != r.pending[0] {
		r.t.Fatalf("fired %v, want %v", got, r.pending[0])
	}
	r.pending = r.pending[1:]
	if r.renew {
		r.schedule()
	}
}

func (r *reference) next() time.Duration {
	if len(r.pending) == 0 {
		return Horizon
	}
	return r.pending[0].at
}

// Each phase has delays of its own scale, so the tick changes with events pending. Times are rounded
// to a grid, so events on the wheel tie with those off it.
func TestSimAgreesWithASortedSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := &reference{t: t}
		random := Stream(rapid.Uint64().Draw(t, "seed"), "delays")
		for range 4 {
			longest := rapid.IntRange(0, 56).Draw(t, "bits of the longest delay")
			octaves := rapid.IntRange(0, longest).Draw(t, "octaves of delays")
			grid := time.Duration(1) << rapid.IntRange(0, longest).Draw(t, "bits of the grid")
			r.delay = func() time.Duration {
				delay := time.Duration(random.Int64N(2 << (longest - random.IntN(octaves+1))))
				return max(delay-(r.sim.Now()+delay)%grid, 0)
			}
			r.renew = rapid.IntRange(0, 3).Draw(t, "renew") > 0
			for range rapid.IntRange(1, 150).Draw(t, "events") {
				r.schedule()
			}
			for range 300 {
				limit := r.sim.Now() + min(r.delay(), Horizon-r.sim.Now())
				reached := r.sim.Advance(limit, 50)
				if reached && (r.sim.Now() != limit || len(r.pending) > 0 && r.next() <= limit) {
					t.Fatalf("advanced to %d for %d, and an event is due at %d", r.sim.Now(), limit, r.next())
				}
				if r.sim.Next() != r.next() {
					t.Fatalf("the next event is at %d, want %d", r.sim.Next(), r.next())
				}
			}
		}
		r.renew = false
		r.sim.RunUntil(Horizon)
		if len(r.pending) > 0 {
			t.Fatalf("%d events never fired", len(r.pending))
		}
	})
}

func TestCrowdsOfEventsKeepTheirOrder(t *testing.T) {
	const events = 100_000
	random := Stream(1, "crowds")
	for name, delay := range map[string]func(i int) time.Duration{
		"one instant": func(int) time.Duration { return time.Millisecond },
		"rising":      func(i int) time.Duration { return time.Duration(i / 2) },
		"falling":     func(i int) time.Duration { return time.Duration(events-i) / 2 },
		"one tick":    func(int) time.Duration { return time.Duration(random.IntN(1000)) },
		"any scale":   func(int) time.Duration { return time.Duration(random.Int64N(1 << random.IntN(62))) },
	} {
		var sim Sim
		var want, got []stamp
		record := handlerFunc(func(tag uint32) { got = append(got, stamp{sim.Now(), tag}) })
		for i := range events {
			want = append(want, stamp{delay(i), uint32(i)})
			sim.After(want[i].at, record, want[i].tag)
		}
		sim.RunUntil(Horizon)
		slices.SortFunc(want, func(a, b stamp) int {
			return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.tag, b.tag))
		})
		if !slices.Equal(got, want) {
			t.Errorf("%s: the events fired out of order", name)
		}
	}
}

func TestTheTickFollowsTheDelays(t *testing.T) {
	for _, mean := range []time.Duration{10 * time.Microsecond, time.Second, time.Hour} {
		sim, random := new(Sim), Stream(1, "timers")
		delay := func() time.Duration { return time.Duration(random.ExpFloat64() * float64(mean)) }
		for range 50 {
			(&timer{sim, delay}).Fire(0)
		}
		sim.RunUntil(1000 * mean)
		if sim.reach < mean || sim.reach > 50*mean {
			t.Errorf("with delays of about %v, the wheel reaches %v", mean, sim.reach)
		}
	}
}

func TestEventPastTheHorizonIsReported(t *testing.T) {
	var sim Sim
	sim.RunUntil(time.Hour)
	sim.After(Horizon, handlerFunc(func(uint32) {}), 0)
	if !sim.Overflowed() || sim.Step(Horizon) {
		t.Error("the event should be dropped and reported")
	}
}

func TestShortDelayPastTheHorizonIsReported(t *testing.T) {
	var sim Sim
	sim.RunUntil(Horizon - 1)
	sim.After(1, handlerFunc(func(uint32) {}), 0)
	sim.After(2, handlerFunc(func(uint32) {}), 0)
	if !sim.Overflowed() || !sim.Step(Horizon) || sim.Step(Horizon+1) {
		t.Error("only the second event should be dropped and reported")
	}
}

func TestQueueGivesEachJobTheFirstFreeServer(t *testing.T) {
	q := NewQueue(2)
	for i, job := range []struct{ at, service, wait time.Duration }{{0, 10, 0}, {1, 4, 0}, {2, 10, 3}, {3, 1, 7}} {
		if got := q.Join(job.at, job.service); got != job.wait {
			t.Errorf("job %d waits %d, want %d", i, got, job.wait)
		}
	}
	if got := q.Busy(7); got != (7+6)/2 {
		t.Errorf("busy for %d, want 6", got)
	}
}

func TestStreamsDependOnSeedAndName(t *testing.T) {
	first, again := Stream(1, "a").Uint64(), Stream(1, "a").Uint64()
	if first != again || first == Stream(2, "a").Uint64() || first == Stream(1, "b").Uint64() {
		t.Error("streams should repeat for the same seed and name only")
	}
}

const pendingTimers = 10_000

type timer struct {
	sim   *Sim
	delay func() time.Duration
}

func (t *timer) Fire(uint32) { t.sim.After(t.delay(), t, 0) }

func exponentialDelays() func() time.Duration {
	random := Stream(1, "timers")
	return func() time.Duration { return time.Duration(random.ExpFloat64() * 1e9) }
}

func busySim() *Sim {
	sim, delay := new(Sim), exponentialDelays()
	for range pendingTimers {
		(&timer{sim, delay}).Fire(0)
	}
	return sim
}

func TestEventsDoNotAllocate(t *testing.T) {
	sim := busySim()
	if n := testing.AllocsPerRun(10, func() { sim.RunUntil(sim.Now() + time.Second) }); n != 0 {
		t.Errorf("%v allocations in about 10,000 events", n)
	}
}

type closureEvent struct {
	at   time.Duration
	fire func()
}
type closureHeap []*closureEvent

func (h closureHeap) Len() int           { return len(h) }
func (h closureHeap) Less(i, j int) bool { return h[i].at < h[j].at }
func (h closureHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *closureHeap) Push(e any)        { *h = append(*h, e.(*closureEvent)) }
func (h *closureHeap) Pop() any {
	e := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return e
}

func BenchmarkTimers(b *testing.B) {
	b.Run("des", func(b *testing.B) {
		sim := busySim()
		b.ReportAllocs()
		for b.Loop() {
			sim.Step(Horizon)
		}
	})
	b.Run("container-heap", func(b *testing.B) {
		var queue closureHeap
		var schedule func(now time.Duration)
		delay := exponentialDelays()
		schedule = func(now time.Duration) {
			at := now + delay()
			heap.Push(&queue, &closureEvent{at, func() { schedule(at) }})
		}
		for range pendingTimers {
			schedule(0)
		}
		b.ReportAllocs()
		for b.Loop() {
			heap.Pop(&queue).(*closureEvent).fire()
		}
	})
}

func BenchmarkPending(b *testing.B) {
	for _, pending := range []int{100, 1000, 100_000} {
		b.Run(strconv.Itoa(pending), func(b *testing.B) {
			sim, delay := new(Sim), exponentialDelays()
			for range pending {
				(&timer{sim, delay}).Fire(0)
			}
			sim.RunUntil(20 * time.Second) // for the tick to settle
			for b.Loop() {
				sim.Step(Horizon)
			}
		})
	}
}
