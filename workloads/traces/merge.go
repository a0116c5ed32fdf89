package traces

import (
	"bufio"
	"cmp"
	"container/heap"
	"context"
	"encoding/binary"
	"os"
	"slices"

	"github.com/cachescape/cachescape/units"
)

// A merger interleaves files by time. Ties, and files without times, go in the order given.
type merger struct {
	heads  []*mergeHead // a heap
	active int          // heads that have a buffer
}

type mergeHead struct {
	decoder
	order           [2]int  // of the file, and of the member within it
	next            Instant // the time of its next record; at first, no later than that
	buffer, pending []Record
}

func (m *merger) Len() int      { return len(m.heads) }
func (m *merger) Swap(i, j int) { m.heads[i], m.heads[j] = m.heads[j], m.heads[i] }
func (m *merger) Push(head any) { m.heads = append(m.heads, head.(*mergeHead)) }

func (m *merger) Less(i, j int) bool {
	a, b := m.heads[i], m.heads[j]
	return cmp.Or(cmp.Compare(a.next, b.next), slices.Compare(a.order[:], b.order[:])) < 0
}

func (m *merger) Pop() any {
	m.heads[len(m.heads)-1] = nil
	m.heads = m.heads[:len(m.heads)-1]
	return nil
}

// bufferedRecords is what the heads' buffers hold together, however many files overlap.
const bufferedRecords = 1 << 15

func (m *merger) decode(batch []Record) (n int, err error) {
	if len(m.heads) == 1 && len(m.heads[0].pending) == 0 {
		return m.heads[0].decode(batch)
	}
	for n < len(batch) && len(m.heads) > 0 {
		head := m.heads[0]
		if len(head.pending) > 0 {
			batch[n], head.pending = head.pending[0], head.pending[1:]
			n++
		}
		if err := m.refill(head); err != nil {
			return 0, err
		}
		if len(head.pending) == 0 {
			m.active--
			heap.Pop(m)
		} else {
			head.next = head.pending[0].Time
			heap.Fix(m, 0)
		}
	}
	return n, nil
}

func (m *merger) refill(head *mergeHead) error {
	if len(head.pending) > 0 {
		return nil
	}
	if head.buffer == nil {
		m.active++
		head.buffer = make([]Record, min(max(bufferedRecords/m.active/8, 2), 256))
	}
	n, err := head.decode(head.buffer)
	head.pending = head.buffer[:n]
	return err
}

// A spill holds the records of files that cannot all stay open: an archive's members, or
// thousands in a folder. They are decoded one after another into one temporary file, and
// merged from there.
type spill struct {
	file    *os.File
	remove  func()
	out     *bufio.Writer
	written int64
	batch   []Record
}

const spilledRecord = 76 // bytes

func newSpill() (*spill, error) {
	file, remove, err := newTemporary()
	return &spill{
		file: file, remove: remove, out: bufio.NewWriterSize(file, 1<<16), batch: make([]Record, BatchSize),
	}, err
}

// take decodes all of a file. It returns what reads the records back, and the first's time.
func (s *spill) take(ctx context.Context, d decoder) (run *spilledRun, first Instant, err error) {
	run = &spilledRun{spill: s, at: s.written}
	for {
		n, err := d.decode(s.batch)
		err = cmp.Or(ctx.Err(), err)
		if err != nil || n == 0 {
			run.end = s.written
			return run, first, err
		}
		if s.written == run.at {
			first = s.batch[0].Time
		}
		for i := range s.batch[:n] {
			if _, err := s.out.Write(s.batch[i].appendTo(s.out.AvailableBuffer())); err != nil {
				return nil, 0, err
			}
		}
		s.written += int64(n) * spilledRecord
	}
}

func (r *Record) appendTo(out []byte) []byte {
	for _, word := range [...]uint64{
		uint64(r.Time), uint64(r.Uploaded), r.Photo, r.Client, uint64(r.Size), uint64(r.Offset), uint64(r.Length),
		uint64(r.Sent),
	} {
		out = binary.LittleEndian.AppendUint64(out, word)
	}
	for _, index := range [...]uint16{r.Site, r.Variant, r.Caching, uint16(r.Took)} {
		out = binary.LittleEndian.AppendUint16(out, index)
	}
	var partial byte
	if r.Partial {
		partial = 1
	}
	return append(out, r.Class, byte(r.sizing), byte(r.Status), partial)
}

func (r *Record) readFrom(in []byte) {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(in[8*i:]) }
	index := func(i int) uint16 { return binary.LittleEndian.Uint16(in[64+2*i:]) }
	*r = Record{
		Time: Instant(word(0)), Uploaded: Instant(word(1)), Photo: word(2), Client: word(3),
		Size: units.Bytes(word(4)), Offset: units.Bytes(word(5)), Length: units.Bytes(word(6)),
		Sent: units.Bytes(word(7)), Site: index(0), Variant: index(1), Caching: index(2),
		Took: ResponseTime(index(3)), Class: in[72], sizing: sizing(in[73]), Status: CacheStatus(in[74]),
		Partial: in[75] == 1,
	}
}

type spilledRun struct {
	spill   *spill
	at, end int64
}

func (r *spilledRun) decode(batch []Record) (int, error) {
	s := r.spill
	if err := s.out.Flush(); err != nil {
		return 0, err
	}
	data := s.out.AvailableBuffer() // free, now that all is written
	n := min(len(batch), cap(data)/spilledRecord, int((r.end-r.at)/spilledRecord))
	data = data[:n*spilledRecord]
	if _, err := s.file.ReadAt(data, r.at); err != nil {
		return 0, err
	}
	for i := range n {
		batch[i].readFrom(data[i*spilledRecord:])
	}
	r.at += int64(len(data))
	return n, nil
}
