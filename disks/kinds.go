package disks

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/registry"
	"github.com/cachescape/cachescape/units"
)

// A Mechanism gives one drive's delay before bytes flow.
type Mechanism interface {
	// Position is called for each operation, in the order that they start. Start is on
	// the run's clock, and place is a hash of the object, for where it lies. A negative
	// delay counts as none.
	Position(start time.Duration, place uint64, random *rand.Rand) time.Duration
	// Mean returns the expected delay, which static caches plan by.
	Mean() time.Duration
}

// Kind is a named model of a drive.
type Kind struct {
	Name string
	// New builds one drive.
	New func(Settings) Mechanism
	// Bandwidth is the default, and 0 for no limit.
	Bandwidth units.Bandwidth
	// Channels is the default for how many operations a drive serves at once. 0 is taken as 1.
	Channels int64
	// Unqueued drives serve any number at once.
	Unqueued bool
	// Keys lists which of channels, latency, seek and rotation a scenario may give.
	Keys []string
}

var kinds = &registry.Registry[Kind]{
	Noun:     "disk type",
	Describe: func(k Kind) (string, bool) { return k.Name, k.New != nil },
	BuiltIn: []Kind{
		{Name: "ram", New: solidState(40 * time.Nanosecond), Unqueued: true, Keys: []string{"latency"}},
		{
			Name: "flash", New: solidState(100 * time.Microsecond), Bandwidth: 250e6, Channels: 8,
			Keys: []string{"latency", "channels"},
		},
		{Name: "hdd", New: newSpindle, Bandwidth: 100 << 20, Keys: []string{"seek", "rotation"}},
	},
}

// Register makes a disk model available to scenarios under its name.
func Register(kind Kind) error { return kinds.Register(kind) }

// Check reports settings that have no meaning.
func (s *Settings) Check(at problem.Scope) {
	if s.Type == "" {
		at.Errorf("a disk needs a type: ram, flash or hdd")
		return
	}
	kind, err := kinds.Lookup(s.Type)
	if !at.At("type").Report(err) {
		return
	}
	refuse := func(key string, given bool) {
		if given && !slices.Contains(kind.Keys, key) {
			at.At(key).Errorf("%s has no meaning for a disk of type %s", key, kind.Name)
		}
	}
	refuse("seek", s.Seek != nil)
	refuse("rotation", s.Rotation != nil)
	refuse("latency", s.Latency != nil)
	refuse("channels", s.Channels != 0)
}
