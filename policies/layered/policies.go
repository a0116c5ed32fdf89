package layered

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Settings tune the layered policies.
type Settings struct {
	// ttlru: the lifetime that each request adds to a layer. Default 1d.
	Credit time.Duration `yaml:"credit" min:"1"`
	// opt-soft and integrated: how often the contents are planned. Default 1d.
	Interval time.Duration `yaml:"interval" min:"1"`
	// integrated: the top share of images whose rank is predicted. Default 20%.
	Predicted *units.Fraction `yaml:"predicted"`
	// integrated: what a plan ranks layers by. miss (the default): the chance that their lack causes a miss,
	// as eviction does. access: the chance that they are asked for, as the paper does.
	PlanBy string `yaml:"plan_by" enum:"miss access"`
}

// An offer is a step from one count of an image's layers to a larger one.
type offer struct {
	priority float64
	image    *image
	from, to int
}

type policy struct {
	name, summary string
	worth         func(*Cache, *image) float64 // of an image's last layer; the least goes first
	offers        func(*Cache) []offer         // nil if the policy makes no plans
	keepsToPlan   bool                         // whether misses outside the plan are turned away
}

func byRecency(*Cache, *image) float64 { return 0 }

var all = []policy{
	{name: "layered-lru", summary: "drops the last layer of the least recently used image", worth: byRecency},
	{name: "ttlru", summary: "drops the last layer with the least lifetime left; requests add lifetime", worth: expiry},
	{
		name:        "opt-soft",
		summary:     "assigns layers each period by delay saved per byte",
		worth:       byRecency,
		offers:      delaySaved,
		keepsToPlan: true,
	},
	{
		name:    "integrated",
		summary: "evicts and prefetches layers by their predicted chance of being missed",
		worth:   lastLayerChance,
		offers:  likelyLayers,
	},
}

func find(name string) *policy {
	if i := slices.IndexFunc(all, func(p policy) bool { return strings.EqualFold(p.name, name) }); i >= 0 {
		return &all[i]
	}
	return nil
}

// Is reports whether name is a layered policy.
func Is(name string) bool { return find(name) != nil }

// Plans reports whether a layered policy needs [Cache.Plan] called.
func Plans(name string) bool { return find(name).offers != nil }

// Policies yields each policy's name and summary.
func Policies(yield func(name, summary string) bool) {
	for _, p := range all {
		if !yield(p.name, p.summary) {
			return
		}
	}
}

// expiry orders layers as the paper's TTL = n × a − (now − t0) does. A prefetch stands for
// the layer's first request, which would otherwise find it gone.
func expiry(c *Cache, img *image) float64 {
	last := img.layers[img.held-1]
	return float64(max(last.requests, 1))*float64(cmp.Or(c.settings.Credit, quantity.Day)) + float64(last.entered)
}

// wantsMore is p(k), the measured chance that a viewer given k layers wants the
// rest. Laplace's rule stands in while there are few observations.
func (c *Cache) wantsMore(k int) float64 {
	if k == 0 {
		return 1
	}
	return (c.refused[k] + 1) / (c.offered[k] + 2)
}

// missChance is p(k−1) / rank^α: how likely the lack of layer k is to cause a miss.
func (c *Cache) missChance(img *image, k int) float64 {
	return c.wantsMore(k-1) / math.Pow(img.rank, c.Alpha)
}

func lastLayerChance(c *Cache, img *image) float64 { return c.missChance(img, img.held) }

// predictRanks smooths each period's views exponentially, and returns the images of the
// predicted share, best first. The others rank last.
func (c *Cache) predictRanks() []*image {
	const smoothing = 0.3
	ranked := slices.Clone(c.byViews)
	for _, img := range ranked {
		img.forecast += smoothing * (img.periodViews - img.forecast)
		img.rank = float64(c.Images)
	}
	slices.SortStableFunc(ranked, func(a, b *image) int { return cmp.Compare(b.forecast, a.forecast) })
	predicted := float64(*cmp.Or(c.settings.Predicted, new(units.Fraction(0.2)))) * float64(c.Images)
	ranked = ranked[:min(int(predicted), len(ranked))]
	for i, img := range ranked {
		img.rank = float64(i + 1)
	}
	return ranked
}

// likelyLayers offers the layers of the predicted images. No other is prefetched.
func likelyLayers(c *Cache) (offers []offer) {
	predicted := c.predictRanks()
	if c.plansByAccess() {
		return c.accessedLayers(predicted)
	}
	for _, img := range predicted {
		chance := math.Inf(1)
		for k := 1; k <= c.Shape.Layers(); k++ {
			chance = min(chance, c.missChance(img, k))
			offers = append(offers, offer{priority: chance, image: img, from: k - 1, to: k})
		}
	}
	return offers
}

func (c *Cache) plansByAccess() bool { return c.settings.PlanBy == "access" && !c.policy.keepsToPlan }

// accessedLayers follows the paper's equations 7 and 8. Of an image with k layers held, each
// of those is asked for with chance 1 / rank^α, and each of the rest with p(k) / rank^α.
func (c *Cache) accessedLayers(predicted []*image) (offers []offer) {
	add := func(img *image, from, to int, chance float64) {
		for k := from; k < to; k++ {
			priority := chance / math.Pow(img.rank, c.Alpha)
			offers = append(offers, offer{priority: priority, image: img, from: k, to: k + 1})
		}
	}
	for _, img := range c.byViews {
		add(img, 0, img.held, 1)
	}
	for _, img := range predicted {
		add(img, img.held, c.Shape.Layers(), c.wantsMore(img.held))
	}
	return offers
}

// delaySaved ranks steps by the last period's views times the upstream bytes that
// a view is spared, per byte held. With k layers held a view fetches the rest with
// chance p(k). Steps follow the concave hull, so an image's priorities fall.
func delaySaved(c *Cache) (offers []offer) {
	fetched := func(k int) float64 { return c.wantsMore(k) * (1 - c.Shape[k]) }
	for from := 0; from < c.Shape.Layers(); {
		to, best := 0, math.Inf(-1)
		for k := from + 1; k <= c.Shape.Layers(); k++ {
			if perByte := (fetched(from) - fetched(k)) / (c.Shape[k] - c.Shape[from]); perByte > best {
				to, best = k, perByte
			}
		}
		for _, img := range c.byViews {
			if img.periodViews > 0 {
				offers = append(offers, offer{priority: img.periodViews * best, image: img, from: from, to: to})
			}
		}
		from = to
	}
	return offers
}

// Interval returns how often to call [Cache.Plan].
func (c *Cache) Interval() time.Duration { return cmp.Or(c.settings.Interval, quantity.Day) }

// Plan ends a period. It chooses the layers that best fill the capacity, and calls
// fetch for each image that is to have more than it has, best first.
func (c *Cache) Plan(fetch func(id uint64, size units.Bytes, layers int)) {
	offers := c.policy.offers(c)
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(b.priority, a.priority) })
	for _, img := range c.byViews {
		img.planned, img.periodViews = 0, 0
	}
	room := c.capacity
	for _, o := range offers {
		if size := c.Shape.Bytes(o.image.size, o.from, o.to); o.image.planned == o.from && size <= room {
			room -= size
			o.image.planned = o.to
		}
	}
	c.planned = true
	for _, img := range c.queue {
		img.worth = c.policy.worth(c, img)
	}
	heap.Init(&c.queue)
	for _, img := range c.byViews {
		if (c.policy.keepsToPlan || c.plansByAccess()) && img.held > img.planned {
			c.resize(img, img.planned)
		}
	}
	for _, o := range offers {
		if o.from == 0 && o.image.planned > o.image.held {
			fetch(o.image.id, o.image.size, o.image.planned)
		}
	}
}

// AdaptiveThreshold returns the rank under which a miss on layer k also fetches
// the next: T(k) = N × p^(k/α), where p is the chance that a viewer goes on.
func (c Catalogue) AdaptiveThreshold(p float64, k int) float64 {
	return float64(c.Images) * math.Pow(p, float64(k)/max(c.Alpha, 1e-9))
}
