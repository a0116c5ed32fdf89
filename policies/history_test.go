package policies_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cachescape/cachescape/policies"
)

func TestHistoryMatchesAPlainQueue(t *testing.T) {
	type ghost struct {
		key          policies.Key
		weight, note int64
	}
	var queue []ghost
	var total int64
	notes := []int64{0, 7, 1<<32 - 1, -1, 1 << 40}
	history, random := policies.NewHistory(), rand.New(rand.NewPCG(1, 1))
	for step := range 50_000 {
		key := policies.Key(random.IntN(600))
		at := slices.IndexFunc(queue, func(g ghost) bool { return g.key == key })
		var want ghost
		if at >= 0 {
			want = queue[at]
			queue = slices.Delete(queue, at, at+1)
			total -= want.weight
		}
		note, ok := history.Take(key)
		if ok != (at >= 0) || note != want.note {
			t.Fatalf("step %d: took %d, %v; want %d, %v", step, note, ok, want.note, at >= 0)
		}
		if random.IntN(4) > 0 {
			g := ghost{key, random.Int64N(5), notes[random.IntN(1+step/10_000)]} // only small notes at first
			history.Add(g.key, g.weight, g.note)
			queue = append(queue, g)
			total += g.weight
		}
		limit := int64(step%7000)/10 - 5
		history.Trim(limit)
		for total > max(limit, 0) {
			total -= queue[0].weight
			queue = queue[1:]
		}
		if history.Weight() != total {
			t.Fatalf("step %d: the history weighs %d; want %d", step, history.Weight(), total)
		}
	}
}
