package workloads

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/outline"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/workloads/traces"
)

// warn keeps the notes and their texts in step.
func (w *Workload) warn(more ...results.Note) {
	w.Notes = append(w.Notes, more...)
	w.Warnings = notes.Texts(w.Notes)
}

// A kind is the requests of one class of which a trace says the same about caching.
type kind struct {
	class   uint8
	caching uint16
}

// A mix counts a supplied workload's requests by kind.
type mix struct {
	byClass [maxClasses + 1]float64 // those that say nothing about caching, which is quicker than a map
	others  map[kind]float64
}

func (m *mix) add(k kind, requests float64) {
	if k.caching == 0 {
		m.byClass[k.class] += requests
		return
	}
	if m.others == nil {
		m.others = map[kind]float64{}
	}
	m.others[k] += requests
}

// outlineMix is called once the classes are settled.
func (w *Workload) outlineMix(m *mix) {
	all := map[kind]float64{}
	maps.Copy(all, m.others)
	for class, requests := range m.byClass {
		if requests > 0 {
			all[kind{class: uint8(class)}] = requests
		}
	}
	kinds := slices.SortedFunc(maps.Keys(all), func(a, b kind) int {
		return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.caching, b.caching))
	})
	total := 0.0
	for _, k := range kinds {
		total += all[k]
	}
	for _, k := range kinds {
		w.outlineContent(k, outline.Content{Share: all[k] / total})
	}
}

// outlineContent adds a kind with its lifetimes, unless it is never kept.
func (w *Workload) outlineContent(k kind, content outline.Content) {
	r := &Request{Class: min(k.class, uint8(max(len(w.classes)-1, 0))), Caching: k.caching}
	caching := w.CachingOf(r)
	if caching.Uncacheable {
		return
	}
	content.Class, content.ChangesEvery = int(r.Class), w.classOf(r).ChangesEvery
	content.MaxAge, content.Stale = caching.MaxAge, max(caching.StaleWhileRevalidate, caching.StaleIfError, 0)
	if caching.MaxAge == traces.Unstated {
		content.MaxAge = outline.Forever
	}
	w.Outline.Contents = append(w.Outline.Contents, content)
}

func (w *Workload) outlineGenerator(s *Settings) {
	for i, class := range w.catalogues {
		content := outline.Content{Share: float64(*class.Share), Objects: float64(w.env.Scale.Count(class.Objects))}
		if class.Size == nil {
			content.Objects *= float64(len(w.Variants))
		}
		content.MeanBytes = float64(cmp.Or(class.Size, w.Variants[len(w.Variants)-1].Size).Mean())
		w.outlineContent(kind{class: uint8(i)}, content)
	}
	if s.Rhythm == 0 {
		return
	}
	levels := make([]float64, 24*12)
	for part := range levels {
		levels[part] = 1 - float64(s.Rhythm)*math.Cos(2*math.Pi*(float64(part)+0.5)/float64(len(levels)))
	}
	w.Outline.Day = &outline.Day{Levels: levels}
}

// hours counts requests by the hour of the day.
type hours [24]float64

func (h *hours) add(at time.Duration, requests float64) { h[timeOfDay(at)/time.Hour] += requests }

func timeOfDay(at time.Duration) time.Duration {
	at %= quantity.Day
	if at < 0 {
		at += quantity.Day
	}
	return at
}

// outlineTimes takes the times of real traffic, of which the first is given.
func (w *Workload) outlineTimes(h *hours, first, length time.Duration) {
	w.Outline.Day, w.Outline.Recorded = outline.Fold(h[:], timeOfDay(first), length), length
}

func (f *fitting) outlineModel(model *twin.Model) {
	var kinds mix
	for _, c := range model.Cohorts {
		kinds.add(kind{f.classFor[c.Class], uint16(c.Caching)}, c.Objects*c.Requests)
	}
	f.outlineMix(&kinds)
	var byHour hours
	clock, length := twin.NewClock(model.Rhythm), model.Length()
	for from := time.Duration(0); from < length; from += time.Hour {
		byHour.add(from, clock.Progress(min(from+time.Hour, length).Seconds())-clock.Progress(from.Seconds()))
	}
	f.outlineTimes(&byHour, 0, length)
}
