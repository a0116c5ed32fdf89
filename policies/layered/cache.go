// Package layered caches progressive images, of which a cache holds the first few
// layers. It follows Su et al., Performance Improvement of Graceful Image Caching
// by Using Request Frequency Based Prefetching Algorithms, and Hierarchical Image
// Caching in Content Distribution Networks.
package layered

import (
	"container/heap"
	"fmt"
	"math"
	"time"

	"github.com/cachescape/cachescape/units"
)

// MaxLayers is the most layers an image can have.
const MaxLayers = 8

// Shape gives, for each count of layers from none to all, its share of an image's bytes.
type Shape []float64

// NewShape returns the shape of layers with the given relative sizes.
func NewShape(sizes []float64) Shape {
	shape := Shape{0}
	for i, size := range sizes {
		shape = append(shape, shape[i]+size)
	}
	for i := range shape {
		shape[i] /= shape[len(sizes)]
	}
	return shape
}

// Layers returns the number of layers.
func (s Shape) Layers() int { return len(s) - 1 }

// Bytes returns what it takes to go from one count of an image's layers to another.
func (s Shape) Bytes(whole units.Bytes, from, to int) units.Bytes {
	return units.Bytes(math.Round(float64(whole)*s[to]) - math.Round(float64(whole)*s[from]))
}

// Catalogue is what a cache is told of the images.
type Catalogue struct {
	Shape  Shape
	Images int64
	Alpha  float64
}

type layer struct {
	requests   int64
	entered    time.Duration
	prefetched bool // and not used yet
}

type image struct {
	id     uint64
	size   units.Bytes
	held   int
	layers [MaxLayers]layer

	views       int64
	place       int // in Cache.byViews
	periodViews float64
	forecast    float64
	rank        float64 // as predicted
	planned     int     // layers

	worth    float64 // of the last layer held
	lastUsed int64
	queued   int // place in Cache.queue
}

// Cache holds a prefix of each image's layers, and evicts one last layer at a time.
type Cache struct {
	Catalogue
	policy   *policy
	settings Settings
	capacity units.Bytes
	used     units.Bytes
	images   map[uint64]*image
	byViews  []*image
	queue    evictionQueue
	clock    int64
	planned  bool

	// How often viewers given k layers were seen, and how often they wanted more.
	offered, refused [MaxLayers + 1]float64
}

// NewCache returns an empty cache under a policy for which [Is] holds.
func NewCache(policyName string, settings Settings, capacity units.Bytes, catalogue Catalogue) *Cache {
	return &Cache{
		Catalogue: catalogue,
		policy:    find(policyName),
		settings:  settings,
		capacity:  capacity,
		images:    map[uint64]*image{},
	}
}

// Held returns how many of an image's layers the cache has.
func (c *Cache) Held(id uint64) int {
	if img := c.images[id]; img != nil {
		return img.held
	}
	return 0
}

// Rank returns an image's place, from 1, by the views so far.
func (c *Cache) Rank(id uint64) int { return c.images[id].place + 1 }

// Request notes a request for the layers after from, up to to, and returns how
// many prefetched layers it is the first to use. A request from 0 is a view.
func (c *Cache) Request(id uint64, size units.Bytes, from, to int) (firstUses int) {
	img := c.images[id]
	if img == nil {
		img = &image{id: id, size: size, place: len(c.byViews), rank: float64(c.Images)}
		c.images[id] = img
		c.byViews = append(c.byViews, img)
	}
	if from == 0 {
		c.countView(img)
		c.offered[img.held]++
		if to > img.held {
			c.refused[img.held]++
		}
	}
	for k := from; k < min(to, img.held); k++ {
		img.layers[k].requests++
		if img.layers[k].prefetched {
			img.layers[k].prefetched = false
			firstUses++
		}
	}
	c.clock++
	img.lastUsed = c.clock
	c.resize(img, img.held)
	return firstUses
}

// countView keeps byViews sorted by swapping the image with the first of its equals.
func (c *Cache) countView(img *image) {
	first, last := 0, img.place
	for first < last {
		if middle := (first + last) / 2; c.byViews[middle].views > img.views {
			first = middle + 1
		} else {
			last = middle
		}
	}
	other := c.byViews[first]
	c.byViews[first], c.byViews[img.place] = img, other
	other.place, img.place = img.place, first
	img.views++
	img.periodViews++
}

// Put adds the layers after from, up to to, of an image that has been requested,
// unless that would leave a gap. It reports whether any of them stayed.
func (c *Cache) Put(now time.Duration, id uint64, from, to int, prefetched bool) bool {
	img := c.images[id]
	if c.policy.keepsToPlan && c.planned {
		to = min(to, img.planned)
	}
	for to > 0 && c.Shape.Bytes(img.size, 0, to) > c.capacity {
		to--
	}
	before := img.held
	if from > before || to <= before {
		return false
	}
	for k := before; k < to; k++ {
		img.layers[k] = (layer{entered: now, prefetched: prefetched})
		if !prefetched {
			img.layers[k].requests = 1
		}
	}
	c.resize(img, to)
	for c.used > c.capacity {
		c.resize(c.queue[0], c.queue[0].held-1)
	}
	return img.held > before
}

// resize sets how many layers are held, and the image's turn for eviction.
func (c *Cache) resize(img *image, held int) {
	c.used += c.Shape.Bytes(img.size, img.held, held)
	before := img.held
	img.held = held
	if held > 0 {
		img.worth = c.policy.worth(c, img)
	}
	switch {
	case before > 0 && held > 0:
		heap.Fix(&c.queue, img.queued)
	case before > 0:
		heap.Remove(&c.queue, img.queued)
	case held > 0:
		heap.Push(&c.queue, img)
	}
}

// Purge drops the images that match.
func (c *Cache) Purge(match func(id uint64) bool) {
	for _, img := range c.byViews {
		if match(img.id) {
			c.resize(img, 0)
		}
	}
}

// Contents returns the number of images held, and their bytes.
func (c *Cache) Contents() (int, units.Bytes) { return len(c.queue), c.used }

// Check verifies that the layers add up to the bytes in use, and that they fit.
func (c *Cache) Check() error {
	var sum units.Bytes
	for _, img := range c.byViews {
		sum += c.Shape.Bytes(img.size, 0, img.held)
	}
	if sum != c.used || sum > c.capacity {
		return fmt.Errorf("layers take %d bytes, but the cache counts %d, with room for %d", sum, c.used, c.capacity)
	}
	return nil
}

// evictionQueue has the image of least worth first, and among equals the least recent.
type evictionQueue []*image

func (q evictionQueue) Len() int { return len(q) }

func (q evictionQueue) Less(i, j int) bool {
	return q[i].worth < q[j].worth || q[i].worth == q[j].worth && q[i].lastUsed < q[j].lastUsed
}

func (q evictionQueue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].queued, q[j].queued = i, j
}

func (q *evictionQueue) Push(img any) {
	img.(*image).queued = len(*q)
	*q = append(*q, img.(*image))
}

func (q *evictionQueue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
