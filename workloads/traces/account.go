package traces

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/units"
)

const (
	reasonMalformed = "malformed"
	maxExamples     = 5
	maxNamed        = 20 // files that were left out
)

// An account is what a pass has read and passed over, and whatever about it smells wrong.
type account struct {
	allowed  float64 // the share of lines that may be malformed
	requests int64
	decoded  int64 // rows, including those that are not yet merged
	skipped  map[string]int64
	sized    bool // whether any request has had a size
	example  string

	malformed, footers []string // the first few
	leftOut            []string
	leftOutCount       int
	firstRefusal       error
	used               []*layout // one of each kind

	keys, clients variety
	unread        *unreadCells // nil in a helper
	sizer         sizer
	traffic       byteCount
}

func newAccount(o Options) account {
	allowed := *cmp.Or(o.AllowMalformed, new(units.Fraction(0.01)))
	return account{allowed: float64(allowed), skipped: map[string]int64{}, unread: new(unreadCells)}
}

// A variety watches the first values of a stream, and whether any later one differs.
type variety struct {
	seen    compact.Map[struct{}]
	watched int
	first   uint64
	differs bool
}

const watchedValues = 20_000

func (v *variety) add(value uint64) {
	if v.watched == 0 {
		v.first = value
	}
	v.differs = v.differs || value != v.first
	if v.watched < watchedValues {
		v.seen.At(value)
		v.watched++
	}
}

func (v *variety) isSettled() bool { return v.watched == watchedValues && v.differs }

// neverRepeats allows for one repeat in 200.
func (v *variety) neverRepeats() bool {
	return v.watched >= 10 && 200*(v.watched-v.seen.Len()) < v.watched
}

func (a *account) noteRequests(batch []Record) {
	a.requests += int64(len(batch))
	a.traffic.add(batch)
	for i := 0; i < len(batch) && !a.keys.isSettled(); i++ {
		a.keys.add(batch[i].Photo)
	}
	for i := 0; i < len(batch) && a.requests <= watchedValues; i++ {
		if batch[i].Client != 0 {
			a.clients.add(batch[i].Client)
		}
	}
}

func (a *account) noteLayout(l *layout) {
	same := func(other *layout) bool { return other.format == l.format && other.labels == l.labels }
	if !slices.ContainsFunc(a.used, same) && len(a.used) < maxLayouts {
		a.used = append(a.used, l)
	}
}

func (a *account) noteFooter(where string) {
	if len(a.footers) < maxExamples {
		a.footers = append(a.footers, where)
	}
}

// noteMalformed gives up early on a file of which nearly every line is.
func (a *account) noteMalformed(name string, line int, cause error) error {
	const enough = 2000
	if len(a.malformed) < maxExamples {
		a.malformed = append(a.malformed, fmt.Sprintf("%s:%d: %v", name, line, cause))
	}
	if cell, isCell := errors.AsType[badCell](cause); isCell {
		a.unread.add(cell.field, cell.text)
	}
	bad := a.skipped[reasonMalformed] + 1
	if bad >= enough && float64(bad) > max(a.allowed, 0.9)*float64(bad+a.decoded) {
		return a.tooManyMalformed(name, bad, bad+a.decoded)
	}
	return nil
}

func (a *account) tooManyMalformed(name string, bad, lines int64) error {
	return problem.Inputf("%s\n%s: %d of %d lines are malformed for the format %s, which is over %s; to skip them, "+
		"raise --allow-malformed "+
		"(in a scenario, allow_malformed), and if the file was misjudged, give --log-format or --columns",
		strings.Join(a.malformed, "\n"), name, bad, lines,
		a.joined(", ", func(l *layout) string { return l.format }), human.Percent(a.allowed))
}

// leaveOut notes a file of a folder or an archive, and why it could not be read, if it was tried.
func (a *account) leaveOut(name string, cause error) {
	a.leftOutCount++
	a.firstRefusal = cmp.Or(a.firstRefusal, cause)
	if len(a.leftOut) < maxNamed {
		a.leftOut = append(a.leftOut, name)
	}
}

// joined lists the distinct things that the layouts say.
func (a *account) joined(separator string, say func(*layout) string) string {
	var all []string
	for _, l := range a.used {
		if text := say(l); text != "" {
			all = append(all, text)
		}
	}
	slices.Sort(all)
	return strings.Join(slices.Compact(all), separator)
}

func (a *account) summarize(name string) (Summary, error) {
	s := Summary{
		Format:   a.joined(", ", func(l *layout) string { return l.format }),
		Vendor:   a.joined(", ", func(l *layout) string { return l.vendor }),
		Requests: a.requests, Skipped: a.skipped, Fields: a.fields(),
		sent: wholeBytes(a.traffic.sent), unused: a.unused(), unread: a.unread.result(),
	}
	lines := a.requests
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(a.skipped)) {
		lines += a.skipped[reason]
		reasons = append(reasons, fmt.Sprintf("%s: %d", reason, a.skipped[reason]))
	}
	switch bad := a.skipped[reasonMalformed]; {
	case float64(bad) > a.allowed*float64(lines):
		return s, a.tooManyMalformed(name, bad, lines)
	case a.requests == 0 && lines > 0:
		return s, problem.Inputf("%s: no requests; every line was skipped (%s)", name, strings.Join(reasons, ", "))
	case a.requests == 0 && a.firstRefusal != nil:
		return s, problem.Input(a.firstRefusal)
	case a.requests == 0:
		return s, problem.Inputf("%s: no requests", name)
	}
	if err := a.checkUnread(name); err != nil {
		return s, err
	}
	s.Notes = notes.All(notes.TraceReading, slices.Concat(a.omissions(), a.smells(lines), a.unreadWarnings()))
	if a.sized {
		s.Notes, s.sizeRule = append(s.Notes, a.sizer.notes(a.requests)...), a.traffic.notes()
	}
	if i := slices.IndexFunc(a.used, func(l *layout) bool { return l.guessedUnit != "" }); i >= 0 {
		s.Notes = append(s.Notes, notes.New(notes.GuessedUnit, "", "nothing gives the unit of the trace's response "+
			"times: they are from %s; settle it with --columns response_time=NAME:s, ms, us or ns",
			a.used[i].source(fieldResponseTime)))
	}
	s.Warnings = notes.Texts(s.Notes)
	return s, nil
}

// secondary fields are listed under another.
var secondary = []field{
	fieldDate, fieldZone, fieldLength, fieldObjectSize, fieldForwarded, fieldSizeClass, fieldRangeEnd,
}

// fields says where each meaning came from. One that has stand-ins lists them best first.
func (a *account) fields() map[string]string {
	fields := map[string]string{}
	if a.example != "" {
		fields["example"] = a.example
	} else {
		fields["example"] = fmt.Sprint(a.keys.first)
	}
	for f, name := range fieldNames {
		if slices.Contains(secondary, field(f)) {
			continue
		}
		if sources := a.joined("; ", func(l *layout) string { return l.source(field(f)) }); sources != "" {
			fields[name] = sources
		}
	}
	return fields
}

// source says in words where a field is read from, or is blank.
func (l *layout) source(f field) string {
	parts, between := []field{f}, " or else "
	switch f {
	case fieldTime:
		parts, between = []field{fieldDate, fieldTime, fieldZone}, " and "
	case fieldVariant:
		parts, between = []field{fieldVariant, fieldSizeClass}, " and "
	case fieldRange:
		parts, between = []field{fieldRange, fieldRangeEnd}, " and "
	case fieldSize:
		parts = []field{fieldObjectSize, fieldLength, fieldSize}
	case fieldClient:
		parts = []field{fieldForwarded, fieldClient}
	}
	var labels []string
	for _, part := range parts {
		if l.has(part) && !strings.Contains(l.labels[parts[len(parts)-1]], " "+l.labels[part]+" ") {
			labels = append(labels, l.labels[part])
		}
	}
	switch {
	case f == fieldTime && l.stamp != "":
		return l.stamp
	case f == fieldSize && l.has(fieldBlocks):
		return fmt.Sprintf("blocks of %d bytes", blockSize)
	case len(labels) == 0:
		return ""
	case f == fieldResponseTime && l.guessedUnit != "":
		labels[0] += " (guessed to be in " + l.guessedUnit + ")"
	}
	return strings.Join(append([]string{strings.Join(labels, between)}, l.inside...), " of ")
}

func (a *account) omissions() (found []string) {
	for _, example := range a.malformed {
		found = append(found, "skipped "+example)
	}
	for _, example := range a.footers {
		found = append(found, "skipped as a footer "+example)
	}
	if a.leftOutCount > 0 {
		names := strings.Join(a.leftOut, ", ")
		if more := a.leftOutCount - len(a.leftOut); more > 0 {
			names += fmt.Sprintf(", and %d more", more)
		}
		found = append(found, "these files were left out, as they are not traces like the others: "+names)
	}
	return found
}

// smells names what suggests that the wrong column was taken for something.
func (a *account) smells(lines int64) (found []string) {
	for _, l := range a.used {
		for _, note := range l.notes {
			if !slices.Contains(found, note) {
				found = append(found, note)
			}
		}
	}
	if !a.sized {
		found = append(found,
			"the trace has no sizes, so every object counts as 1 byte; if a column has them, "+
				"name it with --columns size=NAME")
	}
	const checkKey = "; check where the key was read from, and name another with --columns key=NAME"
	if a.requests >= 5 && !a.keys.differs {
		found = append(found, "every request has the same key"+checkKey)
	} else if a.keys.neverRepeats() {
		found = append(found, fmt.Sprintf("every key is unique, or nearly, in the first %s requests%s",
			human.Count(int64(a.keys.watched)), checkKey))
	}
	if a.clients.neverRepeats() {
		found = append(found, "there is a different client for every request, or nearly, so no browser cache can hit; "+
			"check where the client was read from, and name another with --columns client=NAME")
	}
	lines -= a.skipped[reasonOtherTier]
	if 2*a.requests < lines {
		found = append(found, fmt.Sprintf("most lines were skipped: only %s of %s are requests",
			human.Count(a.requests), human.Count(lines)))
	}
	return found
}
