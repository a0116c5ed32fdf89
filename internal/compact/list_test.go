package compact

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAListKeepsTheOrderOfASlice(t *testing.T) {
	type item struct{ place Place[item] }
	var list List[item]
	var want []*item
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		if at := random.IntN(len(want) + 3); at < len(want) {
			list.Remove(&want[at].place)
			want = slices.Delete(want, at, at+1)
		} else {
			added := new(item)
			list.Add(added, &added.place)
			want = append(want, added)
		}
		if got := slices.Collect(list.All); !slices.Equal(got, want) || len(want) > 0 && list.First() != want[0] {
			t.Fatalf("the list has %p, want %p", got, want)
		}
	}
}
