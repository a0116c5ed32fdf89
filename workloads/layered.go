package workloads

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/units"
)

const maxImages = 10_000_000

// Viewer is how someone looks at a progressive image.
type Viewer uint8

// The viewers.
const (
	NextLayer  Viewer = iota // having a layer, may ask for the next
	AllTheRest               // given the cached layers, may want all the others
)

// Choices lists the viewers' names.
func (Viewer) Choices() []string { return []string{"next", "rest"} }

// UnmarshalText reads one of the choices.
func (v *Viewer) UnmarshalText(text []byte) error {
	i, err := problem.Find("viewer", string(text), v.Choices())
	*v = Viewer(i)
	return err
}

// Layered holds the settings of the layered workload, and of a trace for a layered policy.
type Layered struct {
	// The layers' relative sizes. Default 5, 13, 22, 59.
	Layers []float64 `yaml:"layers" for:"layered trace" min:"1e-6"`
	// next (the default): each layer is a request, and the viewer may ask for another. rest: one request,
	// for the cached layers or for all.
	Viewer Viewer `yaml:"viewer" for:"layered trace"`
	// The chance of wanting more after 1, 2, ... layers; one value serves for all. Default 0.4.
	Continue []units.Fraction `yaml:"continue" for:"layered trace"`
	// The pause before asking for the next layer.
	Think time.Duration `yaml:"think" for:"layered trace"`
	// Changes the images' ranks.
	Drift *Drift `yaml:"drift" for:"layered"`
}

// Drift shuffles some ranks at intervals.
type Drift struct {
	// Of the images, chosen at random, which exchange ranks.
	Share units.Fraction `yaml:"share" required:"true"`
	// How often.
	Every time.Duration `yaml:"every" required:"true" min:"1e9"`
}

func (l Layered) withDefaults() Layered {
	if len(l.Layers) == 0 {
		l.Layers = []float64{5, 13, 22, 59}
	}
	if len(l.Continue) == 0 {
		l.Continue = []units.Fraction{0.4}
	}
	if len(l.Continue) == 1 {
		l.Continue = slices.Repeat(l.Continue, len(l.Layers)-1)
	}
	return l
}

func (l Layered) check(images int64, at problem.Scope) {
	l = l.withDefaults()
	if len(l.Layers) < 2 || len(l.Layers) > layered.MaxLayers {
		at.At("layers").Errorf("an image has 2 to %d layers", layered.MaxLayers)
	} else if len(l.Continue) != len(l.Layers)-1 {
		at.At("continue").Errorf("%d layers need one chance or %d", len(l.Layers), len(l.Layers)-1)
	}
	if images > maxImages {
		at.At("objects").Errorf("a layered workload has at most %s images", human.Count(maxImages))
	}
}

// Wants returns how many layers a viewer wants in all, having been given some.
func (l *Layered) Wants(patience float32, given int) int {
	if given == len(l.Layers) {
		return given
	}
	if l.Viewer == AllTheRest {
		if given == 0 || units.Fraction(patience) < l.Continue[given-1] {
			return len(l.Layers)
		}
		return given
	}
	reach := units.Fraction(1) // the chance of getting past each layer so far
	for _, chance := range l.Continue[:given] {
		reach *= chance
	}
	if units.Fraction(patience) < reach {
		return given + 1
	}
	return given
}

type drifting struct {
	Drift
	random   *rand.Rand
	photos   []uint64 // by rank
	ranks    []int    // a permutation whose first few are the ranks to change
	nextTime time.Duration
}

func newDrift(s Settings, seed uint64) *drifting {
	if s.Drift == nil {
		return nil
	}
	d := &drifting{Drift: *s.Drift, random: des.Stream(seed, "drift"), nextTime: cmp.Or(s.Drift.Every, 1)}
	for i := range int(s.Objects) {
		d.photos = append(d.photos, uint64(i))
		d.ranks = append(d.ranks, i)
	}
	return d
}

// maxShufflesAtOnce is how many are made between two requests. More would change nothing.
const maxShufflesAtOnce = 1000

func (d *drifting) photo(rank uint64, now time.Duration) uint64 {
	d.nextTime += max((now-d.nextTime)/d.Every-maxShufflesAtOnce, 0) * d.Every
	for ; d.nextTime <= now; d.nextTime += d.Every {
		for i := range int(float64(d.Share) * float64(len(d.ranks))) {
			j := i + d.random.IntN(len(d.ranks)-i)
			d.ranks[i], d.ranks[j] = d.ranks[j], d.ranks[i]
			a, b := d.ranks[0], d.ranks[i] // swapping each with the first makes one cycle
			d.photos[a], d.photos[b] = d.photos[b], d.photos[a]
		}
	}
	return d.photos[rank]
}
