package static

import (
	"cmp"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// Selector is a rule for ranking objects.
type Selector uint8

// The selectors.
const (
	LR     Selector = iota // photos by requests; the largest variant requested
	MR                     // photos by requests; the variant most requested
	MRPB                   // objects by requests per byte
	LGPB                   // objects by time saved per byte
	LGPBFA                 // LGPB, with requests weighed by their chance of returning
)

// Choices lists the selectors' names.
func (Selector) Choices() []string { return []string{"lr", "mr", "mrpb", "lgpb", "lgpb-fa"} }

// UnmarshalText reads one of the choices.
func (s *Selector) UnmarshalText(text []byte) error {
	i, err := problem.Find("selector", string(text), s.Choices())
	*s = Selector(i)
	return err
}

// Settings describe the static part of a cache.
type Settings struct {
	// lr, mr, mrpb, lgpb or lgpb-fa.
	Selector Selector `yaml:"selector" required:"true"`
	// The first training period: a time, or a percentage of the run's length.
	Train units.Portion `yaml:"train" required:"true"`
	// Select again this often, each time from the requests since the last. Default never.
	Retrain time.Duration `yaml:"retrain" min:"1"`
	// Of the capacity; the cache's policy runs the rest. Default 100%.
	Share *units.Fraction `yaml:"share"`
}

// Costs are the expected times of the ways to answer, with nothing queued.
type Costs struct {
	Read   func(size units.Bytes) time.Duration
	Resize func(from, to int) time.Duration // nil where the cache cannot resize
	Miss   func(size units.Bytes) time.Duration
	// Forbidden tells the resizes that cannot be done. It may be nil.
	Forbidden func(from, to int) bool
}

func (c *Costs) canResize(from, to int) bool {
	return c.Resize != nil && (c.Forbidden == nil || !c.Forbidden(from, to))
}

// A Pick is an object chosen for the cache.
type Pick struct {
	Photo   uint64
	Size    units.Bytes // estimated, if the variant was never requested
	Variant int
}

type candidate struct {
	priority float64
	size     units.Bytes
	photo    int32
	order    uint8 // among the photo's candidates
	variant  uint8
}

// Select returns the objects that fill the capacity, best first. One that does
// not fit is passed over.
func (p *Profile) Select(selector Selector, capacity policies.Capacity, costs Costs) []Pick {
	candidates := p.candidates(selector, costs)
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.priority != b.priority {
			return cmp.Compare(b.priority, a.priority)
		}
		return cmp.Or(cmp.Compare(a.photo, b.photo), cmp.Compare(a.order, b.order))
	})
	var picks []Pick
	room := capacity.Limit
	for _, c := range candidates {
		weight := int64(c.size)
		if capacity.Objects {
			weight = 1
		}
		if weight <= room {
			room -= weight
			picks = append(picks, Pick{p.photos[c.photo].id, c.size, int(c.variant)})
		}
	}
	return picks
}

func (p *Profile) candidates(selector Selector, costs Costs) []candidate {
	candidates := make([]candidate, 0, len(p.records))
	current := photo{make([]float64, p.variants), make([]units.Bytes, p.variants)}
	means, chances, gains := p.meanSizes(), p.returnChances(), newGains(p.variants, costs)
	for i, profiled := range p.photos {
		p.expand(profiled, means, current)
		first := len(candidates)
		offer := func(variant int, priority float64) {
			candidates = append(candidates, candidate{
				priority: priority,
				size:     current.sizes[variant],
				photo:    int32(i),
				order:    uint8(len(candidates) - first),
				variant:  uint8(variant),
			})
		}
		switch selector {
		case LR, MR:
			offer(current.representative(selector))
		case MRPB:
			for v, requests := range current.requests {
				if requests > 0 {
					offer(v, requests/float64(current.sizes[v]))
				}
			}
		case LGPBFA:
			for v, requests := range current.requests {
				current.requests[v] *= chances[band(requests)]
			}
			fallthrough
		case LGPB:
			gains.rank(current, offer)
		}
	}
	return candidates
}

// representative returns the one variant that LR or MR caches, and the photo's
// requests. MR breaks a tie towards the larger, which can make the other.
func (p photo) representative(selector Selector) (variant int, total float64) {
	for v, requests := range p.requests {
		total += requests
		if requests > 0 && (selector == LR || requests >= p.requests[variant]) {
			variant = v
		}
	}
	return variant, total
}
