package admission

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// everyThird counts what it is shown.
type everyThird struct{ shown int }

func (f *everyThird) Admit(policies.Request) bool {
	f.shown++
	return f.shown%3 == 0
}

var errThird = Register(Kind{Name: "third", New: func(*rand.Rand) policies.Filter { return new(everyThird) }})

func TestARegisteredFilterSeesEveryOfferAndJoinsTheOtherConditions(t *testing.T) {
	settings := &Settings{Filter: "Third", Nth: 2, Under: new(units.KB)}
	testkit.Must(t, cmp.Or(errThird, settings.Check()))
	filter := New(settings, nil)
	var admitted []int
	for i, size := range []units.Bytes{1, 1, 1, 5000, 1, 1, 1, 1, 5000} {
		if filter.Admit(policies.Request{Key: 1, Size: size}) {
			admitted = append(admitted, i)
		}
	}
	if !slices.Equal(admitted, []int{2, 5}) {
		t.Errorf("offers %v were admitted", admitted)
	}
	if err := (&Settings{Filter: "thrid"}).Check(); !strings.Contains(fmt.Sprint(err), `did you mean "third"`) {
		t.Error(err)
	}
}
