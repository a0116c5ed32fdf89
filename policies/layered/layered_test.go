package layered

import (
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
)

// Images have two layers, of 2 and 8 bytes.
func newCache(policy string, capacity units.Bytes) *Cache {
	return NewCache(policy, Settings{Credit: 10, Predicted: new(units.Fraction(0.5))},
		capacity, Catalogue{NewShape([]float64{2, 8}), 6, 1})
}

func view(c *Cache, now time.Duration, id uint64, layers, times int) {
	for range times {
		c.Request(id, 10, 0, layers)
		c.Put(now, id, 0, layers, false)
	}
}

func wantHeld(t *testing.T, c *Cache, want [3]int) {
	t.Helper()
	testkit.Must(t, c.Check())
	if got := [3]int{c.Held(1), c.Held(2), c.Held(3)}; got != want {
		t.Errorf("%s holds %v layers, want %v", c.policy.name, got, want)
	}
}

func TestEvictionTakesOneLastLayer(t *testing.T) {
	// TTLRU: image 1 expires at 0 + 3×10 and image 2 at 5 + 10.
	for policy, want := range map[string][3]int{"layered-lru": {1, 2, 1}, "ttlru": {2, 1, 1}} {
		c := newCache(policy, 20)
		view(c, 0, 1, 2, 3)
		view(c, 5, 2, 2, 1)
		view(c, 6, 3, 1, 1)
		wantHeld(t, c, want)
	}
}

func TestLayersLeaveNoGap(t *testing.T) {
	c := newCache("layered-lru", 20)
	c.Request(1, 10, 1, 2)
	c.Put(0, 1, 1, 2, false)
	wantHeld(t, c, [3]int{})
}

func TestPlans(t *testing.T) {
	// Views are 12, 2 and 1, and p(1) is unobserved, so 1/2. Integrated ranks layers
	// 1, 1/2 (image 1), 1/2, 1/4 (image 2), 1/3, 1/6 (image 3). For OPT-SOFT a first
	// layer saves (1 − 0.4)/0.2 = 3 a view and a second 0.4/0.8: 36, 6; 6, 1; 3, 0.5.
	for _, policy := range []string{"integrated", "opt-soft"} {
		c := newCache(policy, 14)
		for id, views := range []int{0, 12, 2, 1} {
			for range views {
				c.Request(uint64(id), 10, 0, 2)
			}
		}
		c.Plan(func(id uint64, _ units.Bytes, layers int) { c.Put(0, id, 0, layers, true) })
		wantHeld(t, c, [3]int{2, 1, 1})
		view(c, 1, 3, 2, 1) // a miss on the least likely layer displaces nothing
		wantHeld(t, c, [3]int{2, 1, 1})
		if c.Rank(1) != 1 || c.Rank(3) != 3 {
			t.Errorf("ranks are %d and %d", c.Rank(1), c.Rank(3))
		}
	}
}

func TestAdaptiveThresholds(t *testing.T) {
	catalogue := Catalogue{Images: 10_000, Alpha: 0.5}
	for k, want := range map[int]float64{1: 1600, 2: 256, 3: 40.96} {
		testkit.Near(t, "threshold", catalogue.AdaptiveThreshold(0.4, k), want, 1e-6)
	}
}

// By the paper's equation 1, a layer with one request that entered at 5 outlives one that
// entered at 0. A prefetch stands for that request, and its use does not count again.
func TestAPrefetchedLayerHasTheLifetimeOfOneRequest(t *testing.T) {
	c := newCache("ttlru", 20)
	view(c, 0, 1, 2, 1)
	view(c, 4, 3, 1, 1)
	view(c, 5, 2, 1, 1)
	c.Put(5, 2, 1, 2, true)
	wantHeld(t, c, [3]int{1, 2, 1})
	c.Request(2, 10, 1, 2)
	if expires := c.images[2].worth; expires != 5+10 {
		t.Errorf("after its first use the layer expires at %v", expires)
	}
}

// Ranks are 1, 2 and 3, and p(1) is unobserved, so 1/2. By equation 7 image 2's held layer
// has chance 1/2 and image 3's 1/3. By equation 8 both of image 1's have 1, and image 2's
// second 1/4. So with room for 12, image 3's layer is under the threshold and goes.
func TestPlanByAccess(t *testing.T) {
	for room, want := range map[units.Bytes][3]int{10: {2, 0, 0}, 12: {2, 1, 0}, 14: {2, 1, 1}, 22: {2, 2, 1}} {
		c := newCache("integrated", room)
		c.settings.PlanBy = "access"
		for id, views := range []int{0, 12, 2, 1} {
			for range views {
				c.Request(uint64(id), 10, 0, 2)
			}
		}
		c.Put(0, 2, 0, 1, false)
		c.Put(0, 3, 0, 1, false)
		var fetched []func()
		c.Plan(func(id uint64, _ units.Bytes, layers int) {
			fetched = append(fetched, func() { c.Put(0, id, 0, layers, true) })
		})
		if c.Held(3) != want[2] {
			t.Errorf("with room for %d the plan leaves image 3 %d layers", room, c.Held(3))
		}
		for _, arrive := range fetched {
			arrive()
		}
		wantHeld(t, c, want)
	}
}
