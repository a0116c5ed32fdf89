package popularity

import (
	"math"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestFitRecoversTheExponent(t *testing.T) {
	var counts []int64
	for rank := 1000.0; rank >= 1; rank-- {
		counts = append(counts, int64(1e9*math.Pow(rank, -0.8)))
	}
	ranks, requests, alpha := Fit(counts)
	testkit.Near(t, "alpha", alpha, 0.8, 1e-4)
	if ranks[0] != 1 || requests[0] != 1e9 {
		t.Errorf("the first point is %d requests at rank %d", requests[0], ranks[0])
	}
}
