package disks_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/units"
)

// tape winds at 100 s from end to end.
type tape struct{ head float64 }

const wholeLength = 100 * time.Second

func (t *tape) Position(_ time.Duration, place uint64, _ *rand.Rand) time.Duration {
	from, to := t.head, float64(place)/math.MaxUint64
	t.head = to
	return time.Duration(math.Abs(to-from) * float64(wholeLength))
}

func (*tape) Mean() time.Duration { return wholeLength / 3 }

func init() {
	err := disks.Register(disks.Kind{
		Name:      "tape",
		New:       func(disks.Settings) disks.Mechanism { return new(tape) },
		Bandwidth: 400e6,
	})
	if err != nil {
		log.Fatal(err)
	}
}

// A scenario can now say disk: tape.
func ExampleRegister() {
	disk := disks.New(disks.Settings{Type: "tape"}, 1, nil)
	var total time.Duration
	for object := range uint64(100_000) {
		_, service := disk.Access(total, object, 0, 400*units.MB)
		total += service
	}
	// Two random places are a third of the length apart, and the transfer takes a second.
	fmt.Println((total / 100_000).Round(time.Second))
	// Output: 34s
}
