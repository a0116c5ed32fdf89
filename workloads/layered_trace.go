package workloads

import (
	"fmt"
	"slices"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/popularity"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// A gallery takes each object of a trace for a progressive image, and each line for a view.
type gallery struct {
	images compact.Map[loggedImage]
}

type loggedImage struct {
	views int64
	size  units.Bytes // the most that any line shows, since layers must add up to one size
}

func (g *gallery) add(r *traces.Record) {
	image, _ := g.images.At(objectOf(r))
	image.views++
	image.size = max(image.size, leastSize(r))
}

// describe makes a record's request a view of its image.
func (g *gallery) describe(record *traces.Record, r *Request) {
	r.Photo, r.Variant, r.Caching = objectOf(record), 0, 0
	image, _ := g.images.Get(r.Photo)
	r.Size, r.Offset, r.Length = max(image.size, r.Size), 0, 0
}

// splitIntoLayers makes an open trace a layered workload. The policies are told how many
// images it has, and the Zipf exponent that fits their views.
func (w *Workload) splitIntoLayers(s Settings, g *gallery) error {
	if g.images.Len() > maxImages {
		return fmt.Errorf("%s objects is over the limit of %s for layered policies",
			human.Count(int64(g.images.Len())), human.Count(maxImages))
	}
	if slices.ContainsFunc(s.Classes, func(c ClassSettings) bool { return c.IsDated() }) {
		return fmt.Errorf("layers have no lifetimes, so no class may expire, change or be uncacheable")
	}
	var views []int64
	w.Catalogue = 0
	for _, image := range g.images.All() {
		views = append(views, image.views)
		w.Catalogue = min(w.Catalogue+image.size, quantity.MaxBytes)
	}
	_, _, alpha := popularity.Fit(views)
	w.Viewer = s.withDefaults()
	w.Images = layered.Catalogue{Shape: layered.NewShape(w.Viewer.Layers), Images: int64(len(views)), Alpha: alpha}
	if w.Dated || w.Ranged {
		w.warn(notes.New(notes.Ignored, "lifetimes", "each line is taken as a view of a layered image, "+
			"so the trace's lifetimes and ranges are left out; to keep them, use a policy such as lru"))
	}
	w.Dated, w.Ranged = false, false
	return nil
}

func (l *Layered) describesLayers() bool {
	return len(l.Layers) > 0 || len(l.Continue) > 0 || l.Viewer != NextLayer || l.Think > 0
}
