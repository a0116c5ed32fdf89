package workloads

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Social holds the settings of the social workload.
type Social struct {
	// How long before the run uploads began, and the greatest age at which a photo is viewed. Default 30d.
	History time.Duration `yaml:"history" for:"social" min:"1e9" max:"3.2e17"`
	// How far the daily peak and trough lie from the mean rate, for uploads and requests. At most 0.95.
	Rhythm units.Fraction `yaml:"rhythm" for:"social"`
	// The top share of photos, which are about equally popular. Default 0.01%.
	Plateau units.Fraction `yaml:"plateau" for:"social"`
	// Classes of photos, most popular first, in place of alpha and plateau.
	Popularity []Class `yaml:"popularity" for:"social"`
	// A photo's views fall as (age + after)^-exponent. Default exponent 1.2, after 2h.
	Decay *Decay `yaml:"decay" for:"social"`
	// Shares of views by the photo's age, in place of decay. What is left over goes to ages up to history.
	Ages []AgeBand `yaml:"ages" for:"social"`
	// Gathers each photo's views into bursts, all variants together.
	Bursts *Bursts `yaml:"bursts" for:"social"`
	// Of a photo's size with its popularity, from -1 to 1. Under 0, popular photos are smaller. Default 0.
	SizeCorrelation float64 `yaml:"size_correlation" for:"social" min:"-1" max:"1"`
	// The top share of photos, whose owners are pages with 1,000 to 10,000,000 followers.
	Pages units.Fraction `yaml:"pages" for:"social"`
	// The share of views of other photos that come from the owner's own site.
	Locality units.Fraction `yaml:"locality" for:"social"`
	// Zipf exponent of the clients' activity; 0 makes them equal.
	Activity float64 `yaml:"activity" for:"social" max:"0.95"`
	// Clients look again at what they have seen.
	Revisits *Revisits `yaml:"revisits" for:"social"`
	// Prefetchers hear only of the uploads that are viewed during the run, as they would from a trace of
	// requests.
	HideUnviewed bool `yaml:"hide_unviewed" for:"social"`
	// The share of photos that are only ever shown in one variant.
	OneVariant units.Fraction `yaml:"one_variant" for:"social"`
	// For the others, the share of views that ask for the photo's usual variant; the rest draw one by
	// share. Default 0.
	UsualVariant *units.Fraction `yaml:"usual_variant" for:"social"`
}

// Revisits say how often a client asks again for an object, on average.
type Revisits struct {
	// Revisits per first view by the least active client.
	Least float64 `yaml:"least" required:"true" max:"1000"`
	// The ceiling for more active ones. Default the same.
	Most float64 `yaml:"most" max:"1000"`
	// Revisits rise as activity to this power.
	Growth float64 `yaml:"growth" max:"10"`
	// Multiplies the revisits of photos with over a million followers. Default 1.
	Viral *units.Fraction `yaml:"viral"`
	// The share of revisits that choose their variant afresh, as a first view does. Default 0.
	NewVariant units.Fraction `yaml:"new_variant"`
	// Between visits. Default lognormal with median 2h and sigma 1.
	Gap *units.Dist[time.Duration] `yaml:"gap"`
}

const viralFollowers = 1e6

func (s *Social) check(all *Settings, at problem.Scope) {
	if s.Rhythm > 0.95 {
		at.At("rhythm").Errorf("rhythm is at most 0.95")
	}
	if len(s.Popularity) > 0 && (all.Alpha != nil || s.Plateau > 0) {
		at.At("popularity").Errorf("give popularity, or alpha and plateau, but not both")
	}
	if len(s.Popularity) > 1000 {
		at.At("popularity").Errorf("there are at most 1,000 classes")
	}
	if len(s.Ages) > 0 && s.Decay != nil {
		at.At("ages").Errorf("give ages or decay, but not both")
	}
	if s.Bursts != nil && s.Bursts.Share == 0 {
		at.At("bursts").At("share").Errorf("a burst takes a share above 0")
	}
	total, previous := 0.0, time.Duration(0)
	for i, band := range s.Ages {
		total += float64(band.Share)
		if total > 1+1e-9 {
			at.Item("ages", i).At("share").Errorf("the shares add up to more than 100%%")
		}
		if band.Under <= previous || band.Under > s.history() {
			at.Item("ages", i).At("under").
				Errorf("ages must rise, and stay within the history of %s", human.Duration(s.history()))
		}
		previous = band.Under
	}
}

func (s *Social) history() time.Duration { return cmp.Or(s.History, 30*quantity.Day) }

// social generates first views as a Poisson stream, each of which may start a chain
// of revisits. It works in even time, in which uploads and views have constant
// rates; the rhythm then bends that into the calendar. A view is drawn a little ahead
// of its time, so that it can fall at exactly the right age of a photo.
type social struct {
	*Workload // nil until it generates
	Social
	random   *rand.Rand
	album    *album
	calendar *rhythm
	ages     ages
	gap      units.Dist[time.Duration]
	viewRate float64 // first views a nanosecond
	chains   chains
	horizon  time.Duration            // which the run does not reach
	due      *compact.Calendar[visit] // nil until it generates
	sizes    []knownSize              // by a hash of the key; nil until it generates
	periods  []quantileRange          // of the first periods of bursts
}

type visit struct {
	Request
	again float32 // the chance of yet another
}

// newSocial takes settings that are at scale.
func newSocial(s Settings, seed uint64) *social {
	requests, length := s.extent()
	g := &social{
		Social: s.Social, random: des.Stream(seed, "workload"), ages: s.ages(), album: newAlbum(s, length, seed),
	}
	g.Revisits = cmp.Or(s.Revisits, new(Revisits))
	g.gap = *cmp.Or(g.Revisits.Gap, &units.Dist[time.Duration]{
		Lognormal: &units.Lognormal[time.Duration]{Median: 2 * time.Hour, Sigma: 1},
	})
	g.chains = g.describeChains()
	g.viewRate = float64(s.Rate) / 1e9 / (1 + g.chains.revisits)
	// the most that the rhythm shifts a time
	horizon := float64(length) + float64(s.Rhythm)*float64(quantity.Day)/(2*math.Pi)
	if s.Requests > 0 {
		horizon = float64(length) * (2 + 100/float64(requests))
	}
	g.horizon = time.Duration(min(horizon, float64(des.Horizon)))
	return g
}

func (w *Workload) socialStream(s Settings, stop *interruption, yield func(*Request) bool) {
	g := newSocial(s, w.env.Seed)
	g.Workload, g.calendar = w, newRhythm(float64(s.Rhythm))
	requests, _ := s.extent()
	g.due = compact.NewCalendar[visit](g.horizon, requests)
	g.sizes, g.periods = make([]knownSize, 1<<knownSizeBits), g.firstPeriods()
	g.drawEarlyViews(stop)
	views, returns := poisson{meanGap: 1 / g.viewRate}, g.newReturns()
	uploads := g.album.uploads(w.env.Uploads)
	var r visit
	for views.next(g.random); ; {
		for g.due.Len() == 0 || views.now < g.due.Min() {
			if stop.requested() {
				return
			}
			g.drawView(&g.album.classes[g.album.byViews.at(g.random.Float64())], views.now)
			views.next(g.random)
		}
		for returns.now < min(returns.until, g.due.Min()) {
			g.drawReturn(returns.now)
			returns.next(g.random)
		}
		now := g.due.Min()
		if uploads.Len() > 0 && uploads.Min() <= now {
			now = uploads.Min()
			p := g.album.nextUpload(uploads)
			r = visit{
				Request: Request{
					Photo: p.id(), Uploaded: g.calendar.at(now), Size: w.drawnSize(p.id(), 0), Upload: true,
				},
			}
		} else {
			r = g.due.Pop()
			g.drawRevisit(r, now)
		}
		r.Time = g.calendar.at(now)
		if !yield(&r.Request) {
			return
		}
	}
}

// drawEarlyViews draws those that are begun before the run and may fall within it.
func (g *social) drawEarlyViews(stop *interruption) {
	for i := range g.album.classes {
		c := &g.album.classes[i]
		early := poisson{meanGap: 1 / (g.viewRate * c.views)}
		for early.next(g.random) < c.lead+2*g.Bursts.period() && !stop.requested() {
			g.drawView(c, -early.now)
		}
	}
}

// viewsAhead returns about how many visits are waiting for their time at any moment.
func (g *social) viewsAhead() float64 {
	const steps = 256
	wait := 0.0 // for each first view, in nanoseconds
	for _, c := range g.album.classes {
		wait += c.views * float64(c.lead) / 2
	}
	wait += float64(g.Bursts.period())
	for i := range steps {
		if gap := g.gap.Quantile((float64(i) + 0.5) / steps); gap < g.horizon {
			wait += g.chains.revisits * float64(gap) / steps
		}
	}
	return g.viewRate * wait
}

// viewedOnly wraps a generator so that it leaves out the uploads that nobody views.
// Finding those takes a pass of its own.
func viewedOnly(
	stream func(context.Context, func(*Request) bool) error,
) func(context.Context, func(*Request) bool) error {
	return func(ctx context.Context, yield func(*Request) bool) error {
		var viewed compact.Map[struct{}]
		err := stream(ctx, func(r *Request) bool {
			if !r.Upload && r.Uploaded >= 0 {
				viewed.At(r.Photo)
			}
			return ctx.Err() == nil
		})
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return err
		}
		return stream(ctx, func(r *Request) bool {
			_, seen := viewed.Get(r.Photo)
			return r.Upload && !seen || yield(r)
		})
	}
}

// drawView queues a first view of a popularity class: at an age, by a client.
func (g *social) drawView(c *class, now time.Duration) {
	quantile := g.random.Float64()
	age := time.Duration(g.ages.at(quantile))
	p, at := c.view(now+g.Bursts.period(), age)
	if g.Bursts != nil {
		at = max(at+g.ageInBurst(p, age, quantile)-age, now)
		if now < g.horizon && at >= g.horizon { // later ones are kept, since the stream ends at one
			return
		}
	}
	if at >= 0 {
		g.queue(p, at, g.random.Float64())
	}
}

// queue adds a visit to a photo by the client at a quantile of the first views.
func (g *social) queue(p photo, at time.Duration, viewer float64) {
	own := hashing.Pair(g.sizeSalt, p.id())
	r := visit{
		Request: Request{Photo: p.id(), Uploaded: g.calendar.at(min(p.uploaded(), at)), Followers: p.class.followers},
	}
	home := g.random.Float64()
	if r.Followers == 0 {
		r.Followers = 20 + uint32(own%980)
		if g.random.Float64() < float64(g.Locality) {
			home = hashing.Unit(own)
		}
	}
	place, mean := g.viewer(viewer)
	r.Home = int32(g.audience.groups.at(home))
	r.Client = g.audience.client(r.Home, place)
	mean *= g.revisitFactor(p.class)
	r.again = float32(mean / (1 + mean))
	g.chooseVariant(p, &r.Request)
	g.due.Push(at, &r)
}

func (g *social) chooseVariant(p photo, r *Request) {
	// Evenly spread sequences, not hashes, keep the few top photos from skewing the shares.
	variant := p.spread(hashing.Golden)
	if p.spread(0x6a09e667f3bcc909) >= float64(g.OneVariant) &&
		(g.UsualVariant == nil || g.random.Float64() >= float64(*g.UsualVariant)) {
		variant = g.random.Float64()
	}
	r.Variant = uint8(g.shares.at(variant))
	r.Size = g.recallSize(r.Photo, r.Variant)
}

// A knownSize is one that was drawn lately. A size of 0 marks an empty place.
type knownSize struct {
	key  uint64 // the photo and the variant
	size units.Bytes
}

const knownSizeBits = 14

// recallSize is [Workload.drawnSize] with a cache. A draw takes up to three normal quantiles, and most
// views are of a few photos.
func (g *social) recallSize(photo uint64, variant uint8) units.Bytes {
	key := photo<<8 | uint64(variant) // a photo's id has at most 54 bits
	known := &g.sizes[hashing.Mix(key)>>(64-knownSizeBits)]
	if known.key != key || known.size == 0 {
		*known = knownSize{key, g.drawnSize(photo, int(variant))}
	}
	return known.size
}
