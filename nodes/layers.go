package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// lookUpLayers is lookUp for progressive images, of which a cache holds a prefix.
func (c *call) lookUpLayers() {
	w, cache := c.sys.workload, c.server.layers
	held := w.Images.Shape.Layers()
	if cache != nil {
		held = cache.Held(c.Photo)
	}
	if c.to == 0 {
		c.to = uint8(w.Viewer.Wants(c.Patience, held))
	}
	if cache != nil {
		if used := cache.Request(c.Photo, c.Size, int(c.from), int(c.to)); c.measured {
			c.node.tier.prefetch.used += int64(used)
		}
	}
	if held >= int(c.to) {
		c.bytes = c.layerBytes(c.from, c.to)
		c.read(0, false)
		return
	}
	c.hadBytes = c.layerBytes(c.from, max(c.from, uint8(held)))
	c.fetchLayers(held)
}

func (c *call) layerBytes(from, to uint8) units.Bytes {
	return c.sys.workload.Images.Shape.Bytes(c.Size, int(from), int(to))
}

// fetchLayers gets every layer from the first that is missing, so as to leave no gap.
func (c *call) fetchLayers(held int) {
	if leader := c.lead(c.Photo); leader != nil && leader.to >= c.to {
		c.waitFor(leader)
		return
	}
	c.missing = uint8(held)
	c.fetch()
}

func (c *call) receivedLayers() {
	s, own := c.server, c.isErrand()
	if own || !c.placed || !c.sys.placeDown {
		c.placed = true
		// A prefetch that someone is already waiting for has been of use.
		if s.layers.Put(c.calendar(), c.Photo, int(c.missing), int(c.to), own && c.waiter == nil) && s.disk != nil {
			s.access(c.Photo, 0, c.bytes)
		}
	}
	if own {
		c.node.tier.prefetch.add(c, int64(c.to-c.missing))
	} else if !c.unasked {
		defer s.prefetchNextLayer(c.job)
	}
	c.releaseWaiters()
	c.sendLayers()
}

func (c *call) sendLayers() {
	c.bytes = c.layerBytes(c.from, c.to)
	c.send()
}

// prefetchNextLayer follows a miss on a popular image with a fetch of one more layer.
func (s *server) prefetchNextLayer(missed job) {
	p, w := s.node.prefetch, s.node.sys.workload
	if p == nil || int(missed.to) == w.Images.Shape.Layers() {
		return
	}
	threshold := float64(s.node.sys.Scale.Count(p.Rank))
	if p.Type == "adaptive" {
		threshold = w.Images.AdaptiveThreshold(float64(w.Viewer.Continue[missed.to-1]), int(missed.to))
	}
	if float64(s.layers.Rank(missed.Photo)) < threshold {
		s.load(errand{Request: missed.Request, layers: missed.to + 1})
	}
}

// maxPlannedImages bounds the images that a cache ranks, over all of its plans.
const maxPlannedImages = 1_000_000_000

func (s *server) startLayers(cache *CacheSettings, capacity units.Bytes) error {
	s.layers = layered.NewCache(cache.Policy, cache.Layered, capacity, s.node.sys.workload.Images)
	if !layered.Plans(cache.Policy) {
		return nil
	}
	w := s.node.sys.workload
	plans := w.Length / s.layers.Interval()
	if float64(plans)*float64(min(w.Images.Images, w.Requests)) > maxPlannedImages {
		return problem.Inputf("planning every %s would rank more than the limit of %s images in the run; lengthen cache.layered.interval",
			human.Duration(s.layers.Interval()), human.Count(maxPlannedImages))
	}
	return s.node.sys.every(s.layers.Interval(), s.layers.Interval(), func() {
		s.errands = s.errands[:0]
		s.layers.Plan(func(id uint64, size units.Bytes, layers int) {
			s.load(errand{Request: workloads.Request{Photo: id, Size: size, Uploaded: workloads.NeverUploaded}, layers: uint8(layers)})
		})
	})
}

// followUp has a viewer who wants the next layer ask for it, after some thought.
func (s *system) followUp(done *call) {
	viewer := &s.workload.Viewer
	if viewer.Viewer != workloads.NextLayer || viewer.Wants(done.Patience, int(done.to)) == int(done.to) {
		return
	}
	c := s.newCall(&done.job, done.node)
	c.from, c.to = done.to, done.to+1
	c.after(s.workload.Speed.Run(viewer.Think), thought)
}

func (c *call) calendar() time.Duration { return c.sys.workload.Speed.Calendar(c.now()) }
