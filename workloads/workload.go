package workloads

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/outline"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// NeverUploaded is the [Request.Uploaded] of a photo of unknown age.
const NeverUploaded time.Duration = math.MinInt64

// Request is a client's request or, with Upload set, a new photo's arrival at the
// backend. Times are on the workload's calendar.
type Request struct {
	Time, Uploaded time.Duration
	// Photo is the object's id, whatever kind of content that is.
	Photo uint64
	Size  units.Bytes
	// Offset and Length are the range that is asked for. Length is 0 for all of the object.
	Offset, Length units.Bytes
	// Unsent is how much of that the client does not receive, as in a trace's 304 or aborted download.
	Unsent    units.Bytes
	Client    uint32
	Followers uint32  // of the photo's owner; 0 if unknown
	Home      int32   // the client's [Group]
	Patience  float32 // uniform, and compared with the chances of wanting more
	Variant   uint8
	Upload    bool
	Class     uint8               // an index into [Workload.Classes]
	Status    traces.CacheStatus  // as a trace has it
	Caching   uint16              // which of the things that a trace says of caching; 0 for none
	Took      traces.ResponseTime // as a trace has it
}

// Taken returns how much of an object without layers the client is to receive.
func (r *Request) Taken() units.Bytes {
	if r.Length > 0 {
		return r.Length - r.Unsent
	}
	return r.Size - r.Unsent
}

// setRange leaves a range that is all of the object out.
func (r *Request) setRange(offset, length units.Bytes) {
	r.Size = max(r.Size, offset+length)
	if length < r.Size {
		r.Offset, r.Length = offset, length
	}
}

// Group is the clients at one site.
type Group struct {
	Clients int64
	Weight  float64
}

// Context is what a workload needs from the rest of the scenario.
type Context struct {
	Seed   uint64
	Scale  units.Scale
	Groups []Group
	// Sites names each group's site, for external requests.
	Sites []string
	// Locate returns the group for a site named in a trace, or -1.
	Locate func(site string) int
	Crowds []Crowd
	// Uploads asks for uploads in the stream, and Catalogue for [Workload.Catalogue].
	Uploads, Catalogue bool
	// Layers asks for a trace's objects to be split into layers.
	Layers bool
	// HashClients leaves a trace's clients as hashes. That takes no memory, but does not suit browser caches.
	HashClients bool
}

// Workload is a stream of requests that can be read any number of times.
type Workload struct {
	Variants []Variant
	Speed    units.Speed
	// Requests and Length leave crowds out. Requests is exact if Counted is set,
	// and otherwise expected.
	Requests int64
	Counted  bool
	Length   time.Duration
	// Catalogue is the bytes of all the objects, if the context asked for it.
	Catalogue units.Bytes
	// Images and Viewer describe a layered workload.
	Images layered.Catalogue
	Viewer Layered
	// Classes names the kinds of content, if there are any.
	Classes []string
	// Dated is set if answers may expire, change or be uncacheable, and Ranged if requests
	// may be for ranges.
	Dated, Ranged bool
	// Trimmed is set if a client may receive other bytes than a cache holds for its request.
	Trimmed bool
	// Supplied is set if the requests come from a trace or a program, and so do not scale.
	Supplied bool
	// Trace is nil unless they come from a trace.
	Trace    *results.Trace
	Warnings []string
	// Notes are the warnings again, with their codes.
	Notes []results.Note
	// Outline is for the warnings of a run. Its type is internal, and other modules have no use for it.
	Outline outline.Outline

	lookalikes   map[uint8]*lookalike // by class, where crowds take their sizes from the other requests
	env          Context
	classes      []ClassSettings // as the scenario gives them
	catalogues   []ClassSettings // of a generator, at scale 1
	logged       []traces.Caching
	classCaching []traces.Caching // by class, where a trace says nothing
	audience     audience
	directory    directory
	shares       chooser // of the variants
	sizeSalt     uint64
	copula       *sizeCopula // nil where sizes are independent of popularity
	sized        bool        // whether requests bring their sizes, which are otherwise drawn by photo
	stream       func(ctx context.Context, yield func(*Request) bool) error
	close        func()
}

// Open prepares the workload that checked settings describe. It reads a trace or a
// source once through.
func Open(ctx context.Context, s Settings, env Context) (*Workload, error) {
	w := &Workload{
		Variants:  s.Variants,
		Speed:     cmp.Or(s.Speed, 1),
		env:       env,
		audience:  newAudience(env.Groups),
		directory: newDirectory(&env),
		sizeSalt:  hashing.Pair(env.Seed, hashing.String("sizes")),
		close:     func() {},
	}
	w.sized = s.IsTrace() || s.IsExternal()
	w.takeClasses(&s)
	var err error
	switch {
	case s.IsTrace():
		err = w.openTrace(ctx, s)
	case s.IsFitted():
		err = w.openFitted(s)
	case s.IsExternal():
		err = w.openExternal(ctx, s)
	default:
		err = w.openGenerator(s)
	}
	statesSizes := len(s.Variants) > 0 && !s.IsTrace()
	if err == nil && w.sized && len(env.Crowds) > 0 && w.Requests > 0 && !statesSizes {
		err = w.findLookalikes(ctx)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	var shares []float64
	for _, v := range w.Variants {
		shares = append(shares, v.Share)
	}
	w.shares = newChooser(shares)
	w.tabulateCaching()
	return w, nil
}

func (w *Workload) openGenerator(s Settings) error {
	if len(s.Variants) == 0 {
		w.Variants = []Variant{{Share: 1, Size: cmp.Or(s.Size, units.Constant[units.Bytes](1))}}
	}
	w.catalogues, w.Counted = s.Catalogues(), s.Requests > 0
	w.outlineGenerator(&s)
	s = s.atScale(w.env.Scale)
	w.Requests, w.Length = s.extent()
	if w.env.Uploads && s.is(socialType) {
		if err := s.checkUploads(); err != nil {
			return err
		}
	}
	if w.env.Catalogue {
		w.Catalogue = w.catalogueBytes(!s.is(socialType))
	}
	generate := w.zipfStream
	if s.is(socialType) {
		generate, w.copula = w.socialStream, newSizeCopula(&s)
	} else if s.IsLayered() {
		w.Viewer = s.withDefaults()
		w.Images = layered.Catalogue{Shape: layered.NewShape(w.Viewer.Layers), Images: s.Objects, Alpha: s.alpha()}
	}
	w.stream = func(ctx context.Context, yield func(*Request) bool) error {
		left, stop := w.Requests, &interruption{ctx: ctx}
		generate(s, stop, func(r *Request) bool {
			switch {
			case stop.requested():
				return false
			case !w.Counted:
				return r.Time < w.Length && yield(r)
			case !r.Upload:
				left--
			}
			return yield(r) && left > 0
		})
		return stop.err
	}
	if s.HideUnviewed && w.env.Uploads {
		w.stream = viewedOnly(w.stream)
	}
	return nil
}

// An interruption looks at a context seldom enough for a generator's inner loops.
type interruption struct {
	ctx   context.Context
	asked uint
	err   error
}

func (i *interruption) requested() bool {
	i.asked++
	if i.asked%4096 == 0 {
		i.err = i.ctx.Err()
	}
	return i.err != nil
}

// catalogueBytes adds up the cacheable photos' sizes where they are numbered from 0 and few
// enough, and otherwise takes the expected sum.
func (w *Workload) catalogueBytes(numbered bool) units.Bytes {
	total := 0.0
	for i, class := range w.catalogues {
		if !class.isCacheable() {
			continue
		}
		photos, first, variants := w.env.Scale.Count(class.Objects), uint64(i)<<classShift, w.Variants
		if class.Size != nil {
			variants = []Variant{{Size: class.Size}}
		}
		for v, variant := range variants {
			if !numbered || !variant.Size.Varies() || photos*int64(len(variants)) > 5_000_000 {
				total += float64(variant.Size.Mean()) * float64(photos)
				continue
			}
			for photo := range uint64(photos) {
				total += float64(w.drawnSize(first+photo, v))
			}
		}
	}
	return units.Bytes(min(total, float64(quantity.MaxBytes)))
}

// Close removes the temporary copy of a piped trace.
func (w *Workload) Close() { w.close() }

// Each passes the requests and uploads to yield in time order, until it returns
// false. The request is reused.
func (w *Workload) Each(ctx context.Context, yield func(*Request) bool) error {
	if len(w.env.Crowds) == 0 {
		return w.stream(ctx, yield)
	}
	return w.withCrowds(ctx, yield)
}

func (w *Workload) drawnSize(photo uint64, variant int) units.Bytes {
	size := w.Variants[variant].Size
	if len(w.classes) > 0 {
		if own := w.classes[photo>>classShift&classMask].Size; own != nil {
			size = own
		}
	}
	if !size.Varies() {
		return size.Constant
	}
	hash := hashing.Mix(w.sizeSalt ^ photo)
	if w.copula != nil {
		return objectSize(float64(size.Quantile(w.copula.quantile(photo, hash))))
	}
	return objectSize(float64(size.Quantile(hashing.Unit(hash))))
}

// drawVariant picks one by its share. A class with a size of its own has only the largest.
func (w *Workload) drawVariant(r *Request, u float64) {
	r.Variant = uint8(w.shares.at(u))
	if w.classOf(r).Size != nil {
		r.Variant = uint8(len(w.Variants) - 1)
	}
}

func objectSize(bytes float64) units.Bytes {
	return units.Bytes(min(max(bytes, 1), float64(quantity.MaxObject)))
}

// TrueSize corrects a size that was only estimated, where the workload knows better.
func (w *Workload) TrueSize(r *Request) units.Bytes {
	if !w.sized {
		return w.drawnSize(r.Photo, int(r.Variant))
	}
	return r.Size
}

// SizeOf returns the size of another variant of a request's photo. A supplied one does
// not give it, so there it is estimated from the ratio of the variants' means.
func (w *Workload) SizeOf(r *Request, variant int) units.Bytes {
	switch {
	case variant == int(r.Variant):
		return r.Size
	case !w.sized:
		return w.drawnSize(r.Photo, variant)
	}
	return objectSize(
		float64(r.Size) * float64(w.Variants[variant].Size.Mean()) / float64(w.Variants[r.Variant].Size.Mean()))
}

// chooser maps a uniform number to an index, in proportion to weights.
type chooser []float64

func newChooser(weights []float64) chooser {
	sums, total := make(chooser, len(weights)), 0.0
	for i, weight := range weights {
		total += weight
		sums[i] = total
	}
	for i := range sums {
		sums[i] = quantity.Ratio(sums[i], total)
	}
	return sums
}

// at takes u from 0 up to but not including 1. It is a binary search with no branch to mispredict.
func (c chooser) at(u float64) int {
	first := 0
	for count := len(c); count > 1; count -= count / 2 {
		isBefore := int(int64(math.Float64bits(u-c[first+count/2-1])) >> 63) // all ones or none
		first += count / 2 &^ isBefore
	}
	return first
}

// audience numbers the clients of all groups in one range.
type audience struct {
	groups chooser
	first  []uint32 // each group's first client, and at the end their total
}

func newAudience(groups []Group) audience {
	a := audience{first: []uint32{0}}
	var weights []float64
	for i, g := range groups {
		weights = append(weights, g.Weight)
		a.first = append(a.first, a.first[i]+uint32(g.Clients))
	}
	a.groups = newChooser(weights)
	return a
}

// client returns the one at a fraction u of the way through a group.
func (a *audience) client(home int32, u float64) uint32 {
	count := a.first[home+1] - a.first[home]
	return a.first[home] + min(uint32(u*float64(count)), count-1)
}

// assign gives a request a random client.
func (a *audience) assign(r *Request, random *rand.Rand) {
	bits := random.Uint64()
	r.Home = int32(a.groups.at(hashing.Unit(bits)))
	r.Client = a.client(r.Home, float64(uint32(bits))/(1<<32))
}

// poisson gives arrival times. It keeps the fractions of a nanosecond, so that
// high rates stay exact.
type poisson struct {
	now           time.Duration
	meanGap, rest float64
}

func (p *poisson) next(random *rand.Rand) time.Duration {
	gap := min(random.ExpFloat64()*p.meanGap+p.rest, 1<<62)
	p.rest = gap - math.Floor(gap)
	p.now += min(time.Duration(gap), 1<<62-p.now)
	return p.now
}
