package traces

import (
	"bufio"
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// BatchSize is the most records that [Source.Read] passes on at once.
const BatchSize = 1 << 12

const (
	maxOpenFiles = 32
	maxLayouts   = 16 // that are remembered for later files
)

// A decoder fills a batch from one file. It returns 0 only at the end.
type decoder interface {
	decode(batch []Record) (int, error)
}

// unreadable is the error of a file whose layout could not be found.
type unreadable struct{ error }

func (u unreadable) Unwrap() error { return u.error }

// A pass is one reading of a source.
type pass struct {
	Options
	account
	ctx             context.Context
	sites, variants names
	cachings        cachings
	ranges          int64

	layouts   []*layout
	dateOrder string
	timed     *bool // whether the files taken so far have times
	hasText   bool  // whether any file has lines or rows, which alone can leave a size unsettled

	files    merger
	order    [2]int // of the next to be added
	spill    *spill // nil until it is needed
	releases []func()
	// stopReading wakes whatever waits for a pipe, when the pass is over.
	stopReading func()
}

func newPass(ctx context.Context, o Options) *pass {
	return &pass{
		Options: o, ctx: ctx, account: newAccount(o), sites: newNames(), variants: newNames(),
		cachings: newCachings(), stopReading: func() {},
	}
}

// Read passes every request to consume, in file order, with several files merged
// by time. The slice is reused. Only a nil error vouches for what was consumed.
func (s *Source) Read(ctx context.Context, consume func([]Record) error) (Summary, error) {
	p := newPass(ctx, s.options)
	reading, stop := context.WithCancel(ctx)
	p.stopReading = stop
	defer p.release()
	for _, name := range s.leftOut {
		p.leaveOut(name, nil)
	}
	// The largest come first. They have most to say about the layout, and are worth keeping open.
	bySize := make([]int, len(s.files))
	for i := range bySize {
		bySize[i] = i
	}
	slices.SortStableFunc(bySize, func(a, b int) int { return cmp.Compare(s.files[b].size, s.files[a].size) })
	for rank, i := range bySize {
		content, err := s.open(reading, s.files[i].path)
		if err != nil {
			return Summary{}, err
		}
		in := newStream(displayName(s.files[i].path), content)
		in.found, in.releases = s.files[i].found, []func(){func() { _ = content.Close() }}
		p.order = [2]int{i, 0}
		if err := p.add(in, rank < maxOpenFiles); err != nil {
			return Summary{}, cmp.Or(ctx.Err(), problem.Input(err))
		}
	}
	if err := p.pump(consume); err != nil {
		return Summary{}, err
	}
	summary, err := p.summarize(s.Name())
	summary.Sites, summary.Variants = p.sites.list, p.variants.list
	summary.Caching, summary.Ranges = p.cachings.list, p.ranges
	return summary, err
}

func (p *pass) release() {
	p.stopReading()
	for _, release := range p.releases {
		release()
	}
}

// add takes a file, or all of an archive's, into the merge. One that may not stay open is spilled.
func (p *pass) add(in *stream, mayStayOpen bool) error {
	d, err := p.unpack(in)
	if d != nil && mayStayOpen {
		p.releases = append(p.releases, in.release)
		p.enqueue(d, Unknown)
		return nil
	}
	defer in.release()
	if in.found && errors.As(err, new(unreadable)) && !errors.As(err, new(ambiguity)) {
		p.leaveOut(in.name, err)
		return nil
	}
	if d == nil {
		return err
	}
	if p.spill == nil {
		p.spill, err = newSpill()
		if err != nil {
			return err
		}
		p.releases = append(p.releases, p.spill.remove)
	}
	run, first, err := p.spill.take(p.ctx, d)
	if err == nil && run.end > run.at {
		p.enqueue(run, first)
	}
	return err
}

func (p *pass) enqueue(d decoder, first Instant) {
	heap.Push(&p.files, &mergeHead{decoder: d, order: p.order, next: first})
	p.order[1]++
}

// unpack returns a stream's decoder. It returns nil for an empty one, and for an archive,
// whose members it adds.
func (p *pass) unpack(in *stream) (decoder, error) {
	if err := cmp.Or(p.ctx.Err(), in.decompress()); err != nil {
		return nil, err
	}
	addMember := func(name string, content io.Reader) error {
		member := newStream(in.name+": "+shorten([]byte(name), 200), content)
		member.found, member.layers = true, in.layers+1
		isClutter := func(part string) bool { return strings.Trim(part, ".") != "" && isNoTrace(part) }
		if slices.ContainsFunc(strings.Split(name, "/"), isClutter) {
			p.leaveOut(member.name, nil)
			return nil
		}
		return p.add(member, false)
	}
	switch {
	case in.isZip():
		return nil, in.eachInZip(addMember)
	case in.isTar():
		return nil, in.eachInTar(addMember)
	}
	return p.newDecoder(in)
}

func (p *pass) newDecoder(in *stream) (decoder, error) {
	head, err := in.Peek(20 * oracleRecord)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", in.name, err)
	}
	if forced, _ := formatNamed(p.Format); forced == oracleGeneral || p.Format == "" && looksLikeOracle(head) {
		p.sized = true
		return p.accept(in, &oracleDecoder{name: in.name, in: bufio.NewReaderSize(in.Reader, 1<<16)}, oracleLayout)
	}
	var lines lineSource
	if in.startsWith("PAR1") {
		file, size, err := in.seekable()
		if err != nil {
			return nil, err
		}
		lines = newParquetRows(file, size)
	} else {
		lines = newLineSource(textfile.Decode(in.Reader))
	}
	d, err := newTextDecoder(p, in.name, lines)
	if d == nil {
		return nil, err
	}
	p.hasText = true
	in.releases = append(in.releases, d.close)
	l := *d.layout
	if _, isParquet := lines.(*parquetRows); isParquet {
		l.format = "parquet"
	} else if forced, _ := formatNamed(p.Format); slices.Contains([]string{"common", "combined", "csv", "tsv"},
		forced) {
		l.format = forced // each pair is read alike
	}
	return p.accept(in, d, &l)
}

// accept refuses a file from a folder or an archive that is not a trace as the others are.
// A list of names or a manifest can be read as one, and gives itself away by having no times.
func (p *pass) accept(in *stream, d decoder, l *layout) (decoder, error) {
	timed := l.has(fieldTime) || l.has(fieldDate) || l.stamp != ""
	switch {
	case !in.found || p.timed == nil || *p.timed == timed:
		p.timed = &timed
		p.noteLayout(l)
		return d, nil
	case timed:
		return nil, fmt.Errorf("%s: it has times, and a file before it has none; name the files that make up the trace",
			in.name)
	}
	return nil, unreadable{fmt.Errorf("%s: it has no times, and the other files have", in.name)}
}

// layoutOf reads a small file as a larger one was read, if it can be, since a few lines are
// poor evidence and files that are merged must agree on what a key is.
func (p *pass) layoutOf(sample [][]byte) (*layout, error) {
	if len(sample) < smallSample {
		if i := slices.IndexFunc(p.layouts, func(l *layout) bool { return l.reads(sample) }); i >= 0 {
			return p.layouts[i], nil
		}
	}
	l, err := newDetector(&p.Options).detect(sample)
	if err == nil && l.format != "keys" && len(p.layouts) < maxLayouts {
		p.layouts = append(p.layouts, l)
	}
	return l, err
}

func (p *pass) pump(consume func([]Record) error) error {
	batch := make([]Record, BatchSize)
	for {
		n, err := p.files.decode(batch)
		err = cmp.Or(p.ctx.Err(), problem.Input(err))
		if err != nil || n == 0 {
			return err
		}
		if p.hasText {
			p.sizer.settle(batch[:n])
		}
		p.noteRequests(batch[:n])
		if err := consume(batch[:n]); err != nil {
			return err
		}
	}
}
