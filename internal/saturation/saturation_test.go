package saturation

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
)

// A job of 10 ms comes every 20 ms, but every 5 ms from 10 s to 11 s. That second leaves
// 1.05 s for the shadow, which then gains 0.45 s a second.
func TestAStretchLastsUntilItsBacklogIsGone(t *testing.T) {
	g := NewGauge(1)
	for now := time.Duration(0); now < time.Minute; now += 5 * time.Millisecond {
		if now/time.Second == 10 || now%(20*time.Millisecond) == 0 {
			g.Add(now, 10*time.Millisecond)
		}
	}
	worst := g.Worst(time.Minute)
	testkit.Near(t, "start", worst.From.Seconds(), 10, 0)
	testkit.Near(t, "end", worst.To.Seconds(), 11+1.05/0.45, 0.03)
	if !worst.BeyondChance(31500*time.Millisecond, time.Minute, 3150) {
		t.Errorf("%+v is put down to chance", worst)
	}
}

func TestSteadyLoadsArePutDownToChance(t *testing.T) {
	const jobs = 200_000
	random := rand.New(rand.NewPCG(1, 1))
	for _, load := range []float64{0.1, 0.5, 0.8, 0.9, 0.93} {
		g := NewGauge(1)
		var now, busy time.Duration
		for range jobs {
			work := time.Duration(random.ExpFloat64() * load * 1e6)
			now += time.Duration(random.ExpFloat64() * 1e6)
			busy += work
			g.Add(now, work)
		}
		if worst := g.Worst(now); worst.BeyondChance(busy, now, jobs) {
			t.Errorf("at a load of %v, %+v is taken for saturation", load, worst)
		}
	}
}
