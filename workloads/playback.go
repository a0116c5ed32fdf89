package workloads

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// playback is how a surveyed trace becomes requests.
type playback struct {
	*Workload
	source        *traces.Source
	start, window traces.Instant
	spread        bool       // whether times are whole seconds, to be spread out
	pace          units.Rate // for a trace without times
	variants      []uint8    // by the trace's numbers
	homes         []int      // likewise; -1 where unknown
	uploads       []traces.Record
	sizes         *objectSizes
	gallery       *gallery // may be nil
}

// A player is one reading of a playback.
type player struct {
	playback
	yield     func(*Request) bool
	random    *rand.Rand
	clients   compact.Map[uint32]
	nextParts compact.Map[units.Bytes] // by client and object
	pending   []traces.Record          // read, but perhaps not in order yet
	latest    traces.Instant
	played    int64
	request   Request
}

var errStopped = errors.New("stopped")

func (p *playback) stream(ctx context.Context, yield func(*Request) bool) error {
	pl := &player{playback: *p, yield: yield, random: des.Stream(p.env.Seed, "workload"), latest: -1 << 62}
	sortAt := 0
	_, err := p.source.Read(ctx, func(batch []traces.Record) (err error) {
		for _, r := range batch {
			pl.accept(r)
		}
		if len(pl.pending) >= sortAt { // sorting when the backlog has doubled keeps the cost linear
			err = pl.flush(pl.latest - p.window)
			sortAt = 2 * len(pl.pending)
		}
		return err
	})
	if err == nil {
		err = pl.flush(pl.latest + 1)
	}
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

func (p *player) accept(r traces.Record) {
	if p.pace > 0 {
		r.Time, p.start, p.spread = traces.Instant(float64(p.played)*1e9/float64(p.pace)), 0, false
		p.played++
	}
	p.latest = max(p.latest, r.Time)
	if r.Time < p.latest-p.window {
		r.Time = p.latest - p.window
		if p.spread {
			r.Time = min(r.Time+(1e9-r.Time%1e9)%1e9, p.latest)
		}
	}
	p.pending = append(p.pending, r)
}

// flush plays the pending records that come before a time.
func (p *player) flush(before traces.Instant) error {
	if p.window > 0 {
		slices.SortStableFunc(p.pending, func(a, b traces.Record) int { return cmp.Compare(a.Time, b.Time) })
	}
	rest := p.pending
	for len(rest) > 0 && rest[0].Time < before {
		same := 1
		for p.spread && same < len(rest) && rest[same].Time == rest[0].Time {
			same++
		}
		for i := range same {
			if !p.play(&rest[i], time.Duration(rest[i].Time-p.start)+time.Second*time.Duration(i)/time.Duration(same)) {
				return errStopped
			}
		}
		rest = rest[same:]
	}
	p.pending = append(p.pending[:0], rest...)
	return nil
}

func (p *player) play(record *traces.Record, at time.Duration) bool {
	r := &p.request
	for ; len(p.uploads) > 0 && time.Duration(p.uploads[0].Uploaded-p.start) <= at; p.uploads = p.uploads[1:] {
		p.describe(&p.uploads[0])
		r.Time, r.Upload = r.Uploaded, true
		if r.Time >= 0 && !p.yield(r) {
			return false
		}
	}
	p.describe(record)
	if p.sizes.varied {
		p.takeBytes(record)
	}
	r.Time = at
	if record.Client == 0 {
		p.audience.assign(r, p.random)
	} else {
		r.Home = int32(p.audience.groups.at(hashing.Unit(hashing.Mix(record.Client))))
	}
	if home := p.homes[record.Site]; home >= 0 {
		r.Home, r.Client = int32(home), p.audience.client(int32(home), p.random.Float64())
	}
	if record.Client != 0 && p.env.HashClients {
		r.Client = uint32(hashing.Mix(record.Client))
	} else if record.Client != 0 {
		number, known := p.clients.At(record.Client)
		if !known { // numbered after the scenario's own clients, which crowds use
			*number = p.audience.first[len(p.audience.first)-1] + uint32(p.clients.Len()) - 1
		}
		r.Client = *number
	}
	return p.yield(r)
}

func (p *player) describe(record *traces.Record) {
	p.request = Request{
		Photo: record.Photo, Size: record.Size, Variant: p.variants[record.Variant], Uploaded: NeverUploaded,
		Status: record.Status, Took: record.Took,
	}
	if len(p.classes) > 0 {
		p.request.Class = min(record.Class, uint8(len(p.classes)-1)) // the rest come last
	}
	if int(record.Caching) < len(p.logged) { // as it is unless the file has grown
		p.request.Caching = record.Caching
	}
	if p.sizes.varied {
		size, _ := p.sizes.largest.Get(objectOf(record))
		p.request.Size = max(record.Size, size)
	}
	if record.Uploaded != traces.Unknown {
		p.request.Uploaded = time.Duration(record.Uploaded - p.start)
	}
	if p.gallery != nil {
		p.gallery.describe(record, &p.request)
		p.request.Patience = p.random.Float32()
	}
}
