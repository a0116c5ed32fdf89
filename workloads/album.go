package workloads

import (
	"cmp"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Class is a set of equally popular photos.
type Class struct {
	// The class's relative share of the photos.
	Photos float64 `yaml:"photos" required:"true" min:"1e-12"`
	// Its relative share of the first views.
	Views float64 `yaml:"views" required:"true" min:"1e-12"`
}

// An album is the social catalogue, in no memory. Each class of photos is uploaded
// at regular intervals, so a photo is a class and a serial number.
type album struct {
	classes []class
	byViews chooser
}

type class struct {
	index          uint64
	views          float64       // a share
	spacing, phase float64       // between uploads, in nanoseconds; and of a spacing
	followers      uint32        // 0 for ordinary owners
	lead           time.Duration // how far ahead its views are drawn
}

type photo struct {
	class  *class
	serial int64 // negative before the run
}

// A photo's id has its class above serialBits, and its serial number from the middle of those.
const serialBits = 44

func (p photo) id() uint64 { return p.class.index<<serialBits + uint64(p.serial+1<<(serialBits-1)) }

// photo undoes [photo.id].
func (a *album) photo(id uint64) photo {
	return photo{&a.classes[id>>serialBits], int64(id&(1<<serialBits-1)) - 1<<(serialBits-1)}
}

func (p photo) uploaded() time.Duration {
	return time.Duration(min(max((float64(p.serial)+p.class.phase)*p.class.spacing, -1<<61), 1<<62))
}

// spread returns a number in (0, 1) that a class's successive photos cover evenly.
func (p photo) spread(step uint64) float64 {
	return hashing.Unit((uint64(p.serial) + 1000*p.class.index) * step)
}

// zipfClasses cuts the curve (rank + plateau)^−alpha into classes that widen geometrically.
func zipfClasses(alpha, plateau float64) (classes []Class) {
	for low, high := 0.0, plateau; low < 1; low, high = high, min(high*1.4+plateau/4, 1) {
		classes = append(classes, Class{high - low, (high - low) * math.Pow((low+high)/2/plateau+1, -alpha)})
	}
	return classes
}

// popularityClasses returns a social workload's, most popular first.
func (s *Settings) popularityClasses() []Class {
	if len(s.Popularity) > 0 {
		return s.Popularity
	}
	return zipfClasses(s.alpha(), max(float64(cmp.Or(s.Plateau, 1e-4)), 1e-12))
}

func newAlbum(s Settings, length time.Duration, seed uint64) *album {
	given := s.popularityClasses()
	var photos, views float64
	for _, c := range given {
		photos, views = photos+c.Photos, views+c.Views
	}
	a, above := new(album), 0.0
	var shares []float64
	for i, c := range given {
		share := c.Photos / photos
		next := class{index: uint64(i), views: c.Views / views, phase: hashing.Unit(hashing.Pair(seed, uint64(i)))}
		next.spacing = (float64(s.history()) + float64(length)) / (share * float64(s.Objects))
		if next.spacing <= float64(length)/2 {
			next.lead = time.Duration(next.spacing) + 1
		}
		if rank, top := above+share/2, given[0].Photos/photos/2; rank < float64(s.Pages) {
			next.followers = uint32(
				1000 * math.Pow(10_000, math.Log(float64(s.Pages)/rank)/math.Log(float64(s.Pages)/top)))
		}
		a.classes = append(a.classes, next)
		shares = append(shares, next.views)
		above += share
	}
	a.byViews = newChooser(shares)
	return a
}

// view returns the next photo to reach an age, and when it does. A class with under
// two uploads in the run would then miss its share of the views or exceed it, so there
// the photo that last reached the age is viewed at once.
func (c *class) view(now, age time.Duration) (photo, time.Duration) {
	p := c.lastAt(now, age)
	if c.lead == 0 {
		return p, now
	}
	p.serial++
	return p, max(p.uploaded()+age, now)
}

// lastAt returns the photo that last reached an age, as of a time.
func (c *class) lastAt(now, age time.Duration) photo {
	return photo{c, int64(math.Floor(float64(now-age)/c.spacing - c.phase))}
}

type uploadQueue = compact.Heap[time.Duration, photo]

// uploads returns each class's first upload of the run, or nothing if they are not wanted.
func (a *album) uploads(wanted bool) *uploadQueue {
	queue := new(uploadQueue)
	for i := 0; wanted && i < len(a.classes); i++ {
		first := photo{&a.classes[i], 0}
		queue.Push(first.uploaded(), first)
	}
	return queue
}

func (a *album) nextUpload(queue *uploadQueue) photo {
	p := queue.Pop()
	next := photo{p.class, p.serial + 1}
	queue.Push(next.uploaded(), next)
	return p
}

// A rhythm maps even time to the calendar, so that a constant rate becomes
// 1 − amplitude × cos(2π × time of day). It holds the calendar time of each minute.
type rhythm [24*60 + 1]time.Duration

func newRhythm(amplitude float64) *rhythm {
	r := new(rhythm)
	for minute := range r {
		even := 2 * math.Pi * float64(minute) / float64(len(r)-1)
		angle := math.Pi
		for range 30 { // Newton's method on angle − amplitude × sin(angle) = even
			angle -= (angle - amplitude*math.Sin(angle) - even) / (1 - amplitude*math.Cos(angle))
		}
		r[minute] = time.Duration(angle / (2 * math.Pi) * float64(quantity.Day)).Round(time.Microsecond)
	}
	return r
}

func (r *rhythm) at(even time.Duration) time.Duration {
	within := (even%quantity.Day + quantity.Day) % quantity.Day
	minute, part := within/time.Minute, float64(within%time.Minute)/float64(time.Minute)
	return even - within + r[minute] + time.Duration(part*float64(r[minute+1]-r[minute]))
}
