// Package replay runs single caches over a trace, in file order and with no clock.
package replay

import (
	"context"
	"runtime"
	"sync"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// Options say what to replay.
type Options struct {
	Policies   []string // each a name, with admission conditions after plus signs
	Capacities []string
	Warmup     units.Portion
	Sample     units.Fraction // of the photos; 0 for all
	Seed       uint64
	Progress   func(requests int64)
}

// Result is the JSON of replay.
type Result struct {
	Schema int           `json:"schema"`
	Trace  results.Trace `json:"trace"`
	// Log names the trace's files, without their folders.
	Log     string  `json:"log,omitempty"`
	Sample  float64 `json:"sample"`
	Results []Row   `json:"results"`
	Bound   []Bound `json:"bound,omitempty"`
	// Infinite has the compulsory misses.
	Infinite Row `json:"infinite"`
	notes.List
}

// Row is one cache's outcome. Limit is its capacity before any sampling, in Unit.
type Row struct {
	Policy       string  `json:"policy"`
	Capacity     string  `json:"capacity"`
	Limit        int64   `json:"limit"`
	Unit         string  `json:"unit"`
	Requests     int64   `json:"requests"`
	Hits         int64   `json:"hits"`
	Misses       int64   `json:"misses"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	// BytesWritten is what entered the cache. DriveWritesPerDay is that over the capacity, for each day of
	// the trace; it is 0 unless the capacity is in bytes and the trace has times.
	BytesWritten      int64   `json:"bytes_written"`
	DriveWritesPerDay float64 `json:"drive_writes_per_day"`
}

// A batch is shared by all the caches, and filled again when the last has seen it.
type batch struct {
	requests []policies.Request
	warmup   int // how many at the start are not counted
	readers  sync.WaitGroup
}

// A lane is one cache with its counts.
type lane struct {
	// warm takes requests that are not counted. serve returns the hits among the others,
	// and their bytes.
	warm      func([]policies.Request)
	serve     func([]policies.Request) (hits int64, bytes units.Bytes)
	check     func() error
	written   func() units.Bytes // since the warm-up
	isBounded bool
	hits      int64
	hitBytes  float64
}

func (l *lane) take(b *batch) {
	l.warm(b.requests[:b.warmup])
	hits, bytes := l.serve(b.requests[b.warmup:])
	l.hits, l.hitBytes = l.hits+hits, l.hitBytes+float64(bytes)
}

type replay struct {
	Options
	next      []int64 // for each sampled request, the position of the next for its key
	catalogue units.Bytes
	warmUntil traces.Instant
	from, to  traces.Instant // of the counted requests
	read      int64
	sampled   int64
	counted   int64
	bytes     float64
}

// Run replays every policy at every capacity, on all cores. The trace is read once,
// or twice if a percentage or a clairvoyant policy needs it.
func Run(ctx context.Context, source *traces.Source, o Options) (*Result, error) {
	specs, err := parseSpecs(o)
	if err != nil {
		return nil, err
	}
	r := &replay{Options: o, warmUntil: traces.Unknown, from: traces.Unknown, to: traces.Unknown}
	if future, sizes := needs(specs); future || sizes || o.Warmup.Share > 0 {
		if err := r.survey(ctx, source, future); err != nil {
			return nil, err
		}
	}
	seen := newReuses(specs)
	lanes := []*lane{seen.lane()}
	for _, s := range specs {
		s.lane = lanes[0]
		if !s.kind.Unbounded || s.admit != nil {
			s.lane = s.newLane(r)
			lanes = append(lanes, s.lane)
		}
	}
	summary, err := r.drive(ctx, source, lanes)
	if err != nil {
		return nil, err
	}
	if r.counted == 0 {
		return nil, problem.Inputf("%s: the warm-up and the sample leave no request to count", source.Name())
	}
	out := &Result{
		Schema: results.Schema, Trace: summary.Result(),
		Sample: float64(r.scale()), Infinite: r.row(lanes[0], Row{Policy: "infinite"}),
		List: notes.ListOf(summary.NotesWithoutClock()...),
	}
	out.Bound = r.bounds(seen, specs)
	for _, s := range specs {
		if err := s.lane.check(); err != nil {
			return nil, err
		}
		out.Results = append(out.Results, r.row(s.lane, s.row))
	}
	return out, nil
}

func (r *replay) row(l *lane, row Row) Row {
	row.Requests, row.Hits, row.Misses = r.counted, l.hits, r.counted-l.hits
	row.HitRatio, row.ByteHitRatio = quantity.Ratio(l.hits, r.counted), quantity.Ratio(l.hitBytes, r.bytes)
	row.BytesWritten = int64(l.written())
	if row.Unit == "bytes" && l.isBounded && r.from != traces.Unknown {
		days := quantity.Ratio(time.Duration(r.to-r.from), quantity.Day)
		row.DriveWritesPerDay = quantity.Ratio(float64(row.BytesWritten)/float64(r.scale()), float64(row.Limit)*days)
	}
	return row
}

func (r *replay) scale() units.Scale {
	if r.Sample == 0 {
		return 1
	}
	return units.Scale(r.Sample)
}

func (r *replay) inSample(photo uint64) bool {
	return r.Sample == 0 || hashing.Unit(hashing.Pair(r.Seed, photo)) < float64(r.Sample)
}

// survey finds the distinct objects' bytes and, if asked, each request's successor.
func (r *replay) survey(ctx context.Context, source *traces.Source, future bool) error {
	if err := source.Spool(ctx); err != nil {
		return err
	}
	var last compact.Map[int64]
	summary, err := source.Read(ctx, func(records []traces.Record) error {
		for i := range records {
			record := &records[i]
			if !r.inSample(record.Photo) {
				continue
			}
			position, seen := last.At(uint64(policies.KeyOf(record.Photo, int(record.Variant))))
			if !seen {
				r.catalogue = min(r.catalogue+record.Size, quantity.MaxBytes)
			} else if future {
				r.next[*position] = int64(len(r.next))
			}
			if future {
				*position = int64(len(r.next))
				r.next = append(r.next, policies.Never)
			}
		}
		return nil
	})
	r.Warmup.Requests += int64(float64(r.Warmup.Share) * float64(summary.Requests))
	return err
}

// drive reads on this goroutine, and runs each lane on one of its own. Where no core is left for
// the first lane, which is the infinite cache, the reader runs that too. Goroutines that take
// turns would move from core to core, and leave what they have cached behind.
func (r *replay) drive(ctx context.Context, source *traces.Source, lanes []*lane) (traces.Summary, error) {
	// Waking the reader costs a lane a system call, so once it is ahead it sleeps until several batches are free.
	const inFlight, refill = 24, 8
	batches, filled := new([inFlight]batch), 0
	var own *lane
	if len(lanes) >= runtime.GOMAXPROCS(0) {
		own, lanes = lanes[0], lanes[1:]
	}
	var queues []chan *batch
	var running sync.WaitGroup
	for _, l := range lanes {
		queue := make(chan *batch, inFlight)
		queues = append(queues, queue)
		running.Go(func() {
			for b := range queue {
				l.take(b)
				b.readers.Done()
			}
		})
	}
	summary, err := source.Read(ctx, func(records []traces.Record) error {
		if filled%refill == 0 {
			batches[(filled+refill-1)%inFlight].readers.Wait() // lanes take them in order
		}
		b := &batches[filled%inFlight]
		filled++
		if err := r.fill(b, records); err != nil {
			return problem.Inputf("%s: %w", source.Name(), err)
		}
		b.readers.Add(len(queues))
		for _, queue := range queues {
			queue <- b
		}
		if own != nil {
			own.take(b)
		}
		if r.Progress != nil {
			r.Progress(r.read)
		}
		return nil
	})
	for _, queue := range queues {
		close(queue)
	}
	running.Wait()
	return summary, err
}

// warming returns how many of the records belong to the warm-up.
func (r *replay) warming(records []traces.Record) (n int, err error) {
	if r.Warmup.Time > 0 && r.read == 0 {
		if records[0].Time == traces.Unknown {
			return 0, problem.Inputf("the trace has no times; give the warm-up as a percentage or a number of requests")
		}
		r.warmUntil = records[0].Time + traces.Instant(r.Warmup.Time)
	}
	for n < len(records) && (r.read+int64(n) < r.Warmup.Requests || records[n].Time < r.warmUntil) {
		n++
	}
	if n < len(records) {
		r.warmUntil = traces.Unknown
	}
	return n, nil
}

func (r *replay) fill(b *batch, records []traces.Record) error {
	warming, err := r.warming(records)
	if err != nil {
		return err
	}
	if warming < len(records) {
		if r.from == traces.Unknown {
			r.from = records[warming].Time
		}
		r.to = max(r.to, r.from, records[len(records)-1].Time)
	}
	if b.requests == nil {
		b.requests = make([]policies.Request, 0, traces.BatchSize)
	}
	b.requests, _ = r.convert(b.requests[:0], records[:warming])
	b.warmup = len(b.requests)
	var bytes units.Bytes
	b.requests, bytes = r.convert(b.requests, records[warming:])
	if r.next != nil {
		if r.sampled+int64(len(b.requests)) > int64(len(r.next)) {
			return problem.Inputf("the trace grew between its two readings")
		}
		for i := range b.requests {
			b.requests[i].Next = r.next[r.sampled+int64(i)]
		}
	}
	r.read, r.sampled = r.read+int64(len(records)), r.sampled+int64(len(b.requests))
	r.counted, r.bytes = r.counted+int64(len(b.requests)-b.warmup), r.bytes+float64(bytes)
	return nil
}

// convert appends the requests of the sampled records, for which there must be room, and returns their bytes.
func (r *replay) convert(into []policies.Request, records []traces.Record) (_ []policies.Request, bytes units.Bytes) {
	added := into[len(into) : len(into)+len(records)]
	for i := range records {
		record, request := &records[i], &added[i]
		request.Key, request.Size = policies.KeyOf(record.Photo, int(record.Variant)), record.Size
		bytes += record.Size
	}
	if r.Sample == 0 {
		return into[:len(into)+len(added)], bytes
	}
	for i, request := range added {
		if r.inSample(records[i].Photo) {
			into = append(into, request)
		} else {
			bytes -= request.Size
		}
	}
	return into, bytes
}
