// Package traces reads request logs as people have them: in any usual format,
// compressed or not, in one file or many.
package traces

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// Instant is a time in nanoseconds since 1970, or since the start of a trace that
// has no dates.
type Instant int64

// Unknown stands for a time that the trace does not give.
const Unknown Instant = math.MinInt64

// Record is one request.
type Record struct {
	Time, Uploaded Instant
	Photo          uint64 // any object's id if that is a number, or else its hash
	Client         uint64 // a hash; 0 if unknown
	// Size is the object's, as far as the lines up to this one tell it.
	Size units.Bytes
	// Sent is the bytes of the line's own body. It is less for a 206, a 304 or an aborted answer.
	Sent units.Bytes
	// Offset and Length are the range that was asked for. Length is 0 for all of the object.
	Offset, Length units.Bytes
	Site, Variant  uint16 // indexes into the reader's names; 0 if unknown
	Caching        uint16 // an index into [Summary.Caching]
	Class          uint8  // as [Options.Classify] gives it
	Partial        bool   // whether the answer was a 206, with or without a range
	sizing         sizing
	// Status and Took are what the trace's own cache did; see [Options.Observe].
	Status CacheStatus
	Took   ResponseTime
}

func (r *Record) object() uint64 { return uint64(policies.KeyOf(r.Photo, int(r.Variant))) }

// sizing says what a logged size is worth.
type sizing uint8

const (
	exact   sizing = iota
	whole          // an HTTP 200 with a body, which tells the object's size
	partial        // a 206 or a 304
	blank          // a 200 with no body
)

// Options say how to read a trace. The zero value detects everything.
type Options struct {
	// The format, if it should not be detected.
	Format string `yaml:"format" for:"trace"`
	// For time, key, size and the rest: its column's name, dotted path or number, from 1; or none.
	Columns map[string]string `yaml:"columns" for:"trace"`
	// Settles ambiguous times: s, ms, us, ns, ticks (of 100 ns) or serial (a spreadsheet's days) for
	// numbers; dmy or mdy for dates.
	TimeFormat string `yaml:"time_format" for:"trace"`
	// Settles ambiguous names of time zones: for each, its offset from UTC, such as CST: "+08:00".
	TimeZones map[string]string `yaml:"time_zones" for:"trace"`
	// Settles numbers such as 1.234: point or comma.
	Decimal string `yaml:"decimal" for:"trace"`
	// The share of lines that may be malformed. Default 1%.
	AllowMalformed *units.Fraction `yaml:"allow_malformed" for:"trace"`
	// Of a log from --requests-out: the tier or node whose requests to read. Default the clients'.
	Tier string `yaml:"tier" for:"trace"`
	// The nginx log_format or Apache LogFormat that wrote the file, as it stands in the server's
	// configuration.
	LogFormat string `yaml:"log_format" for:"trace"`

	// Classify, if set, numbers each request by its key and its column class, which is nil
	// where the trace has none. Calls with no class may come from several goroutines at once.
	Classify func(key, class []byte) uint8 `json:"-"`
	// Observe has the columns cache_status and response_time read, which takes time.
	Observe bool `json:"-"`
}

// Check reports options that have no meaning.
func (o *Options) Check(at problem.Scope) {
	choose := func(key, kind, value string, valid []string) {
		if value != "" {
			_, err := problem.Find(kind, value, valid)
			at.At(key).Report(err)
		}
	}
	if o.Format != "" {
		_, err := formatNamed(o.Format)
		at.At("format").Report(err)
	}
	if o.LogFormat != "" {
		_, err := parseTemplate(o.LogFormat)
		at.At("log_format").Report(err)
	}
	choose("time_format", "time format", o.TimeFormat, []string{"s", "ms", "us", "ns", "ticks", "serial", "dmy", "mdy"})
	checkZones(o.TimeZones, at.At("time_zones"))
	choose("decimal", "decimal mark", o.Decimal, []string{"point", "comma"})
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if _, known := fieldNamed(name); !known {
			at.At("columns").Report(problem.Unknown("column", name, fieldNames[:]))
		}
	}
}

// Summary says what was read.
type Summary struct {
	Format   string
	Requests int64
	Skipped  map[string]int64 // lines, by reason
	Warnings []string
	// Notes are the warnings again, with their codes.
	Notes []results.Note
	// Sites and Variants are the names that records refer to. The first is blank.
	Sites, Variants []string
	// Caching lists what the trace says of how answers may be cached. The first says nothing.
	Caching []Caching
	// Ranges counts the requests for a part of an object.
	Ranges int64
	// Vendor is whose log it is, if that is known.
	Vendor string
	// Fields says where each meaning was read from, and has an example key under "example".
	Fields map[string]string

	sent   units.Bytes
	unused []string
	unread map[string]results.Unread
	// sizeRule says where figures that go by [Record.Size] are not the trace's own.
	sizeRule []results.Note
}

// Result returns the part of the summary that results carry.
func (s *Summary) Result() results.Trace {
	return results.Trace{
		Format: s.Format, Vendor: s.Vendor, Requests: s.Requests, Skipped: s.Skipped, Fields: s.Fields,
		BytesSent: int64(s.sent), Unused: s.unused, Unread: s.unread,
	}
}

// WarningsWithoutClock adds to the warnings what a tool with no clock leaves out.
func (s *Summary) WarningsWithoutClock() []string { return notes.Texts(s.NotesWithoutClock()) }

// NotesWithoutClock is [Summary.WarningsWithoutClock] with codes.
func (s *Summary) NotesWithoutClock() []results.Note {
	all := slices.Concat(s.Notes, s.sizeRule)
	if len(s.Caching) > 1 {
		all = append(all, notes.New(notes.Ignored, "lifetimes", "the trace gives lifetimes or marks requests as "+
			"uncacheable, which only run honours, so these hit ratios may be too high"))
	}
	if s.Ranges > 0 {
		all = append(all, notes.New(notes.Ignored, "ranges",
			"the trace has ranges, which only run honours; here each asks for the whole object"))
	}
	return all
}

// names numbers the distinct values of a column, whatever their letter case.
type names struct {
	list   []string
	index  map[string]uint16
	frozen bool // in a helper
}

func newNames() names { return names{list: []string{""}, index: map[string]uint16{"": 0}} }

func (n *names) number(kind string, name []byte, decode func([]byte) []byte) (uint16, error) {
	if i, ok := n.index[string(name)]; ok {
		return i, nil
	}
	if n.frozen {
		return 0, errUnknown
	}
	text := string(decode(name))
	i, ok := n.index[strings.ToLower(text)]
	if !ok {
		if len(n.list) > math.MaxUint16 {
			return 0, fatal{fmt.Errorf("more than %d different %ss", math.MaxUint16, kind)}
		}
		i = uint16(len(n.list))
		n.list = append(n.list, text)
	}
	n.index[string(name)], n.index[strings.ToLower(text)] = i, i
	return i, nil
}

// idOf keeps a plain decimal number as it is, and hashes any other id.
func idOf(text []byte) uint64 {
	if id, ok := parseUint(text); ok && (text[0] != '0' || len(text) == 1) {
		return id
	}
	return hashing.Bytes(text)
}

func parseUint(text []byte) (n uint64, ok bool) {
	const largest = "18446744073709551615"
	for _, c := range text {
		if !isDigit(c) {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	if len(text) >= len(largest) {
		digits := bytes.TrimLeft(text, "0")
		if len(digits) > len(largest) || len(digits) == len(largest) && string(digits) > largest {
			return 0, false
		}
	}
	return n, len(text) > 0
}

// shorten returns text of at most so many characters.
func shorten(text []byte, most int) string {
	characters := []rune(string(textfile.UTF8(text)))
	if len(characters) <= most {
		return string(characters)
	}
	return string(characters[:most-1]) + "…"
}
