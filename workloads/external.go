package workloads

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/outline"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// An ExternalRequest is a request in the scenario's own terms, as a program makes or sees it.
type ExternalRequest struct {
	// Time is since the start, on the workload's calendar.
	Time time.Duration
	// Photo is any number that names the object.
	Photo uint64
	// Size is from 1 B to 1 TiB.
	Size units.Bytes
	// Variant is one of the workload's, and by default the largest.
	Variant string
	// Site is by default the first with clients. One without stands for the nearest with.
	Site string
	// Client is which of the site's clients asks, from 0.
	Client int64
	// Class is one of the workload's, and by default the first.
	Class string
	// Offset and Length are a range within Size. With no Length, all of the object is asked for.
	Offset, Length units.Bytes
}

// From returns the settings of a workload of a program's own requests, in time order.
// The source is read once to size up the run, and again for each pass, so it must give
// the same requests every time. It runs on the goroutine that called for the run.
func From(source iter.Seq[ExternalRequest]) Settings {
	return Settings{Type: externalType, Source: source}
}

func (s *Settings) checkExternal(at problem.Scope) {
	if s.Rate != 0 {
		at.At("rate").Errorf("external requests have times of their own; use speed instead of rate")
	}
	if s.Source != nil && s.Duration > 0 {
		at.At("duration").Errorf("the run is as long as its source of requests, so it takes no duration")
	}
}

// A directory turns the names in external requests into numbers.
type directory struct {
	homes    map[string][]int32 // the groups at a site, by any name that has been used for it
	variants map[string]uint8
	before   []int64 // for each group, the clients of earlier groups at its site
}

func newDirectory(env *Context) directory {
	d := directory{homes: map[string][]int32{}, variants: map[string]uint8{}}
	clients := map[string]int64{}
	for i, site := range env.Sites {
		d.homes[site] = append(d.homes[site], int32(i))
		d.before = append(d.before, clients[site])
		clients[site] += env.Groups[i].Clients
	}
	return d
}

// Resolve checks an external request, and returns it in the form that nodes take.
func (w *Workload) Resolve(e ExternalRequest) (r Request, err error) {
	r = Request{Time: e.Time, Uploaded: NeverUploaded, Photo: e.Photo, Size: e.Size}
	if e.Time < 0 {
		return r, fmt.Errorf("its time, %v, is negative", e.Time)
	}
	if e.Size < 1 || e.Size > quantity.MaxObject {
		return r, fmt.Errorf("its size must be from 1 B to 1 TiB, and is %d bytes", e.Size)
	}
	if e.Offset < 0 || e.Length < 0 || e.Length > e.Size-e.Offset || e.Offset > 0 && e.Length == 0 {
		return r, fmt.Errorf("its range, %d bytes from %d, is not a part of its %d bytes", e.Length, e.Offset, e.Size)
	}
	r.setRange(e.Offset, e.Length)
	var badVariant, badClient, badClass error
	r.Class, badClass = w.classNamed(e.Class)
	r.Variant, badVariant = w.variantNamed(e.Variant)
	r.Home, r.Client, badClient = w.clientAt(e.Site, e.Client)
	return r, cmp.Or(badVariant, badClient, badClass, checkLength(e.Time.Seconds(), w.Speed))
}

func (w *Workload) variantNamed(name string) (uint8, error) {
	if name == "" {
		return uint8(len(w.Variants) - 1), nil
	}
	if index, known := w.directory.variants[name]; known {
		return index, nil
	}
	var names []string
	for _, v := range w.Variants {
		if v.Name != "" {
			names = append(names, v.Name)
		}
	}
	index, err := problem.Find("variant", name, names)
	if err != nil {
		return 0, fmt.Errorf("%w; list it under workload.variants", err)
	}
	w.directory.variants[name] = uint8(index)
	return uint8(index), nil
}

// clientAt counts through the groups at a site, in the scenario's order.
func (w *Workload) clientAt(site string, client int64) (home int32, number uint32, err error) {
	d, sites := &w.directory, w.env.Sites
	site = cmp.Or(site, sites[0])
	homes := d.homes[site]
	if homes == nil {
		nearest := w.env.Locate(site)
		if nearest < 0 {
			return 0, 0, fmt.Errorf("site %s has no clients, and cannot be placed near any", problem.Quote(site))
		}
		homes = d.homes[sites[nearest]]
		d.homes[site] = homes
	}
	var total int64
	for _, home := range homes {
		total += w.env.Groups[home].Clients
		if client >= 0 && client < total {
			return home, w.audience.first[home] + uint32(client-d.before[home]), nil
		}
	}
	return 0, 0, fmt.Errorf("there is no client %d at %s, where they are numbered from 0 to %d; raise their count",
		client, sites[homes[0]], total-1)
}

// External undoes [Workload.Resolve], for a request of any workload.
func (w *Workload) External(r *Request) ExternalRequest {
	return ExternalRequest{
		Time:    r.Time,
		Photo:   r.Photo,
		Size:    r.Size,
		Variant: w.Variants[r.Variant].Name,
		Site:    w.env.Sites[r.Home],
		Client:  w.directory.before[r.Home] + int64(r.Client-w.audience.first[r.Home]),
		Class:   w.classOf(r).Name,
		Offset:  r.Offset,
		Length:  r.Length,
	}
}

var (
	errNoSource = problem.Inputf("an external workload takes its requests from a Go program; " +
		"give it a source, or use --trace")
	errUnrepeatable = problem.Inputf("the source gave different requests when it was read again; " +
		"it must start afresh each time, with any random numbers seeded inside it")
)

func (w *Workload) openExternal(ctx context.Context, s Settings) error {
	w.Supplied = true
	if len(s.Variants) == 0 {
		w.Variants = []Variant{{Share: 1, Size: units.Constant[units.Bytes](1)}}
	}
	if s.Source == nil {
		w.Length, w.Ranged = s.Duration, true // any request may turn out to be
		for class := range max(len(w.classes), 1) {
			w.outlineContent(kind{class: uint8(class)}, outline.Content{Share: 1 / float64(max(len(w.classes), 1))})
		}
		w.stream = func(context.Context, func(*Request) bool) error { return errNoSource }
		return nil
	}
	digest, err := w.surveySource(ctx, s)
	w.stream = func(ctx context.Context, yield func(*Request) bool) error {
		left, wanted := w.Requests, true
		again, err := w.readSource(ctx, s.Source, func(r *Request) bool {
			left--
			wanted = left < 0 || yield(r)
			return wanted && left >= 0
		})
		if err == nil && wanted && again != digest {
			return errUnrepeatable
		}
		return err
	}
	return err
}

// surveySource finds the run's length and its catalogue, and returns the source's digest.
func (w *Workload) surveySource(ctx context.Context, s Settings) (digest uint64, err error) {
	var objects compact.Map[struct{}]
	var bytes, catalogue float64
	var kinds mix
	var byHour hours
	digest, err = w.readSource(ctx, s.Source, func(r *Request) bool {
		w.Requests++
		w.Length, w.Ranged = max(r.Time, 1), w.Ranged || r.Length > 0
		bytes += float64(r.Size)
		kinds.add(kind{class: r.Class}, 1)
		byHour.add(r.Time, 1)
		if w.env.Catalogue {
			if _, seen := objects.At(uint64(policies.KeyOf(r.Photo, int(r.Variant)))); !seen {
				catalogue += float64(r.Size)
			}
		}
		return true
	})
	if err != nil {
		return 0, err
	}
	if w.Requests == 0 {
		return 0, problem.Inputf("the source has no requests")
	}
	w.Counted = true
	w.outlineMix(&kinds)
	w.outlineTimes(&byHour, 0, w.Length)
	w.Catalogue = units.Bytes(min(catalogue, quantity.MaxBytes))
	if len(s.Variants) == 0 { // for a crowd's photos
		w.Variants[0].Size = units.Constant(objectSize(bytes / float64(w.Requests)))
	}
	return digest, nil
}

// readSource checks each request and passes it on. It returns a digest of them.
func (w *Workload) readSource(
	ctx context.Context, source iter.Seq[ExternalRequest], yield func(*Request) bool,
) (digest uint64, err error) {
	stop := &interruption{ctx: ctx}
	var r Request
	var number int64
	for e := range source {
		previous := r.Time
		r, err = w.Resolve(e)
		if err == nil && r.Time < previous {
			err = fmt.Errorf("its time, %v, is before the last one's, %v", r.Time, previous)
		}
		if err != nil {
			return 0, problem.Inputf("request %d of the source: %w", number, err)
		}
		number++
		who := uint64(r.Client)<<16 | uint64(r.Class)<<8 | uint64(r.Variant)
		part := hashing.Pair(uint64(r.Offset), uint64(r.Length))
		for _, field := range [...]uint64{uint64(r.Time), r.Photo, uint64(r.Size), who, part} {
			digest = hashing.Pair(digest, field)
		}
		if stop.requested() || !yield(&r) {
			break
		}
	}
	return digest, ctx.Err()
}
