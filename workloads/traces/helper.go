package traces

import (
	"errors"
	"maps"
	"runtime"
	"slices"
)

// A helper decodes the ordinary lines of a chunk on another core. It leaves to the file's decoder
// any line that is faulty, that may go on in the next, or from which something would be learnt,
// such as a new site's number. So the records are those that the decoder alone would give.
type helper struct {
	interpreter
	split splitter
	row   row
	knows knowledge
}

// knowledge changes whenever a decoder learns something that bears on later lines.
type knowledge struct {
	times, uploads                     clockSettings
	tier                               string
	sites, variants, cachings, columns int
}

var errUnknown = errors.New("a helper does not know this")

// decoded is what a helper has made of a chunk.
type decoded struct {
	runs    []run
	records []Record
	skips   []string // the reason for each line that is skipped
}

func (d *decoded) clear() { d.runs, d.records, d.skips = d.runs[:0], d.records[:0], d.skips[:0] }

// A run is lines that follow one another, all of which a helper has dealt with.
type run struct {
	start, end int // in the chunk's text
	lines      int
	records    []Record
	skips      []string
	sized      bool
	ranges     int64
}

// Files shorter than this are not worth the helpers' setting up.
const linesBeforeHelp = 4 * sampleLines

// getHelp has the rest of a long file read ahead, where there is more than one core.
func (d *textDecoder) getHelp() {
	const maxChunks = 16
	rest, isPlain := d.lines.(*textLines)
	cores := runtime.GOMAXPROCS(0)
	if !isPlain || d.line < linesBeforeHelp || len(d.ahead) > 0 || cores == 1 {
		return
	}
	d.chunks = newChunkedLines(rest, max(min(3*cores, maxChunks)/max(d.files.active, 1), 1), d.renew)
	d.lines = d.chunks
}

// close waits for the helpers, so that the file can be closed.
func (d *textDecoder) close() {
	if d.chunks == nil {
		return
	}
	if d.chunks.current.err == nil { // the pass has failed or been stopped
		d.stopReading()
	}
	d.chunks.wait()
}

func (d *textDecoder) knowledge() knowledge {
	return knowledge{
		times: d.times.clockSettings, uploads: d.uploads.clockSettings, tier: d.tier,
		columns: len(d.layout.columns) + len(d.layout.unused),
		sites:   len(d.sites.index), variants: len(d.variants.index), cachings: len(d.cachings.byText),
	}
}

// renew returns nil while each line depends on the last, or on more than a helper can know.
func (d *textDecoder) renew(old *helper) *helper {
	l, knows := d.layout, d.knowledge()
	if old != nil && old.knows == knows {
		return old
	}
	if l.fork == nil || d.example == "" || knows.times.relative || knows.uploads.relative ||
		l.has(fieldRepeats) || l.has(fieldBlocks) || l.has(fieldClass) && d.Classify != nil {
		return nil
	}
	own := &pass{Options: d.Options}
	own.sites = names{index: maps.Clone(d.sites.index), frozen: true}
	own.variants = names{index: maps.Clone(d.variants.index), frozen: true}
	own.cachings = cachings{byText: maps.Clone(d.cachings.byText), frozen: true}
	h := &helper{interpreter: newInterpreter(own), split: l.fork(), knows: knows}
	h.times, h.uploads, h.tier = d.times.fork(), d.uploads.fork(), d.tier
	return h
}

func (h *helper) decode(text []byte, out *decoded) {
	for at := 0; at < len(text); {
		r := run{start: at, end: at}
		records, skips := len(out.records), len(out.skips)
		h.sized, h.ranges = false, 0
		for at < len(text) {
			var line []byte
			line, at = lineAt(text, at)
			if !isBlank(line) && !h.read(trimLine(line), out) {
				break
			}
			r.end, r.lines, r.sized, r.ranges = at, r.lines+1, h.sized, h.ranges
		}
		if r.lines > 0 {
			r.records, r.skips = out.records[records:], out.skips[skips:]
			out.runs = append(out.runs, r)
		}
	}
}

// read reports whether it could deal with a line.
func (h *helper) read(line []byte, out *decoded) bool {
	if err := h.split(line, &h.row); err != nil {
		return errors.Is(err, errNoRequest)
	}
	count := len(out.records)
	out.records = slices.Grow(out.records, 1)
	records := out.records[:count+1]
	records[count] = Record{}
	skip, err := h.interpret(&h.row, &records[count])
	switch {
	case h.times.changed || h.uploads.changed || h.tier != h.knows.tier:
		h.times.forget(h.knows.times)
		h.uploads.forget(h.knows.uploads)
		h.tier = h.knows.tier
		return false
	case err != nil || skip == "" && h.mayBeTotal(&h.row):
		return false
	case skip != "":
		out.skips = append(out.skips, skip)
	default:
		out.records = records
	}
	return true
}

// takeHelp counts the next run of lines as read, if a helper has decoded it.
func (d *textDecoder) takeHelp() bool {
	if d.chunks == nil || len(d.ahead) > 0 {
		return false
	}
	r := d.chunks.takeRun()
	if r == nil {
		return false
	}
	rows := len(r.records) + len(r.skips)
	d.helped, d.line = r.records, d.chunks.number
	d.rows += rows
	d.decoded += int64(rows)
	d.ranges += r.ranges
	d.sized = d.sized || r.sized
	for _, reason := range r.skips {
		d.skipped[reason]++
	}
	if n := len(r.records); n > 0 && r.records[n-1].Time != Unknown { // which a time with no date goes by
		d.times.last, d.times.value = d.times.last[:0], r.records[n-1].Time
	}
	return true
}
