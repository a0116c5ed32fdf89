package workloads

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/units"
)

// CrowdSettings describe a flash crowd: extra requests for photos that are new.
type CrowdSettings struct {
	// Of the extra requests.
	Rate units.Rate `yaml:"rate" required:"true"`
	// New photos, equally popular. Default 1.
	Objects int64 `yaml:"objects" min:"1" max:"1e9"`
	// The one client site that the crowd is at. Default all.
	From string `yaml:"from"`
	// Of its photos. Default the first.
	Class string `yaml:"class"`
}

// Crowd is a flash crowd at its time and place.
type Crowd struct {
	CrowdSettings
	Start, End time.Duration
	Home       int // a group, or -1 for all
}

type crowdStream struct {
	Crowd
	class      uint8
	firstPhoto uint64
	arrivals   poisson
	random     *rand.Rand
}

// withCrowds merges the crowds into the stream. They end when it does.
func (w *Workload) withCrowds(ctx context.Context, yield func(*Request) bool) error {
	var due compact.Heap[time.Duration, *crowdStream]
	schedule := func(c *crowdStream) {
		if at := c.arrivals.next(c.random); at < c.End {
			due.Push(at, c)
		}
	}
	for i, c := range w.env.Crowds {
		class, err := w.classNamed(c.Class)
		if err != nil {
			return problem.Input(err)
		}
		arrivals := poisson{now: c.Start, meanGap: 1e9 / (float64(c.Rate) * float64(w.env.Scale))}
		schedule(&crowdStream{
			Crowd:      c,
			class:      class,
			firstPhoto: 1<<62 + uint64(class)<<classShift + uint64(i)<<32,
			arrivals:   arrivals,
			random:     des.Stream(w.env.Seed, fmt.Sprint("crowd ", i)),
		})
	}
	var extra Request
	return w.stream(ctx, func(r *Request) bool {
		for due.Len() > 0 && due.Min() < r.Time {
			c := due.Pop()
			objects := uint64(max(c.Objects, 1))
			object := c.random.Uint64N(objects)
			extra = Request{Time: c.arrivals.now, Uploaded: c.Start, Class: c.class, Photo: c.firstPhoto + object}
			w.drawVariant(&extra, c.random.Float64())
			extra.Patience = c.random.Float32()
			extra.Size = w.drawnSize(extra.Photo, int(extra.Variant))
			if like := w.lookalikes[c.class]; like != nil && w.classOf(&extra).Size == nil {
				like.resemble(&extra, object, objects)
			}
			w.startView(&extra)
			w.audience.assign(&extra, c.random)
			if c.Home >= 0 {
				extra.Home, extra.Client = int32(c.Home), w.audience.client(int32(c.Home), c.random.Float64())
			}
			schedule(c)
			if !yield(&extra) {
				return false
			}
		}
		return yield(r)
	})
}
