package traces

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// bindUnnamed is for an access log whose columns have no names, or few. It goes by their
// values, and by where the usual formats put things. Whatever it cannot find is an error,
// since the log probably has it in a form that was not recognised.
func (d *detector) bindUnnamed(s *sheet) (*binding, error) {
	b := d.newBinder(s)
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	b.joinUnits()
	for _, step := range []func() error{
		b.inferKey, b.inferStatus, b.inferTime, b.inferSize, b.inferClient, b.inferHost,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return b.binding(), nil
}

func (b *binder) lacking(f field) error {
	return ambiguity{fmt.Errorf("this looks like an access log, but no column is clearly its %s; "+
		"give the server's own format with --log-format, "+
		"or say --columns %[1]s=NUMBER, or %[1]s=none if it has none (in a scenario, log_format or columns); %s",
		fieldNames[f], b.inventory())}
}

// next returns the column after another, or nil.
func (b *binder) next(c *column) *column {
	if c == nil || c.index+1 == len(b.columns) {
		return nil
	}
	return b.columns[c.index+1]
}

var otherURL = regexp.MustCompile(`refer|redirect|location|upstream|origin([^a]|$)|backend|route|pattern`)

// targets returns the columns that could be what was asked for.
func (b *binder) targets() []*column {
	return b.free(func(c *column) bool {
		return c.mostly(isTarget) && 10*c.filled() >= 8*b.rows && !c.mostly(logFileForm.Match) &&
			!otherURL.MatchString(simplify(c.name))
	})
}

// methods returns the free columns that have an HTTP method in most rows.
func (b *binder) methods() []*column {
	return b.free(func(c *column) bool { return c.mostly(isHTTPMethod) && 2*c.filled() > b.rows })
}

func (b *binder) inferKey() error {
	if methods := b.methods(); b.isOpen(fieldMethod) && len(methods) > 0 {
		b.chosen[fieldMethod] = methods[0]
	}
	if !b.isOpen(fieldKey) {
		if b.chosen[fieldKey] == nil {
			return errNoKey
		}
		return nil
	}
	found := prefer(b.targets(), func(c *column) bool { return c.mostly(isRequestLine) })
	found = prefer(found, func(c *column) bool { return c.variety() > 1 })
	found = prefer(found, func(c *column) bool { return !c.mostly(isAbsoluteURL) }) // a referrer is absolute
	found = prefer(found, func(c *column) bool { return c.any(hasQuery) })
	found = prefer(found, func(c *column) bool { return c == b.next(b.chosen[fieldMethod]) })
	switch {
	case len(found) == 0:
		return errNoKey
	case len(found) > 1 && !slices.EqualFunc(found[0].cells, found[1].cells, bytes.Equal):
		return b.either(fieldKey, found)
	}
	b.chosen[fieldKey] = found[0]
	after := b.next(found[0])
	if after != nil && after.name == "" && b.isOpen(fieldQuery) && after.mostly(isPairedQuery) {
		b.chosen[fieldQuery] = after
	}
	return nil
}

func hasQuery(text []byte) bool { return slices.Contains(text, '?') }

func isSuccess(text []byte) bool {
	status, _ := parseStatus(text)
	return status == 200 || status == 206 || status == 304
}

// statuses returns the free columns that look like the statuses of requests, of which
// a good part succeeded.
func (b *binder) statuses() []*column {
	return b.free(func(c *column) bool { return c.atLeast(0.95, isStatus) && c.atLeast(0.25, isSuccess) })
}

func (b *binder) inferStatus() error {
	if !b.isOpen(fieldStatus) {
		return nil
	}
	nonZero := func(text []byte) bool { return isStatus(text) && string(text) != "0" }
	found := b.free(func(c *column) bool { return c.atLeast(0.9, isStatus) && c.atLeast(0.5, nonZero) })
	found = prefer(found, func(c *column) bool { return c.meaning.rank > 0 && c.meaning.field == fieldStatus })
	found = prefer(found, func(c *column) bool { return c.any(isSuccess) })
	found = prefer(found, func(c *column) bool { return c.filled() == b.rows }) // an upstream's is missing on a hit
	found = prefer(found, func(c *column) bool { return c.variety() > 1 })
	found = prefer(found, func(c *column) bool { return c == b.next(b.chosen[fieldKey]) })
	switch {
	case len(found) == 0:
		return b.lacking(fieldStatus)
	case len(found) > 1 && !slices.EqualFunc(found[0].cells, found[1].cells, bytes.Equal):
		return b.either(fieldStatus, found)
	}
	b.chosen[fieldStatus] = found[0]
	return nil
}

// inferMissingStatus takes a column with an unknown name only if it cannot be widths or sizes.
func (b *binder) inferMissingStatus() {
	telling := func(text []byte) bool {
		status, _ := parseStatus(text)
		return status%100 != 0
	}
	found := b.statuses()
	if b.isOpen(fieldStatus) && b.isHTTP() && len(found) == 1 &&
		(b.chosen[fieldMethod] != nil || found[0].any(telling)) {
		b.chosen[fieldStatus] = found[0]
	}
}

// A sizeEvidence is how a column of whole numbers behaves over the sample.
type sizeEvidence struct {
	stability
	least, most float64 // of whole answers
	on304       float64 // the most
}

func (b *binder) sizeEvidence(c *column) sizeEvidence {
	e := sizeEvidence{stability: b.stability(b.chosen[fieldKey], c), least: math.Inf(1)}
	for row, cell := range c.cells {
		switch b.statusAt(row) {
		case 200:
			e.least, e.most = min(e.least, numberIn(cell)), max(e.most, numberIn(cell))
		case 304:
			e.on304 = max(e.on304, numberIn(cell))
		}
	}
	return e
}

// headerBytes is the most that a response's headers are taken to weigh.
const headerBytes = 1000

// likeObjects reports whether the numbers range as the sizes of different objects do. A
// request's length is the object's too, but hardly varies.
func (e sizeEvidence) likeObjects() bool {
	return !e.fails() && e.most > 1.5*e.least && e.on304 < min(headerBytes, e.most)
}

// sizeCandidates narrows some columns to those that behave most like sizes.
func (b *binder) sizeCandidates(found []*column) []*column {
	evidence := map[*column]sizeEvidence{}
	for _, c := range found {
		evidence[c] = b.sizeEvidence(c)
	}
	found = prefer(found, func(c *column) bool { return evidence[c].most > 0 })
	found = prefer(found, func(c *column) bool { return evidence[c].likeObjects() && evidence[c].holds() })
	found = prefer(found, func(c *column) bool { return evidence[c].likeObjects() })
	return prefer(found, func(c *column) bool { return evidence[c].on304 == 0 })
}

// theSize returns the least of columns that differ only by the headers, or nil.
func (b *binder) theSize(found []*column) *column {
	least := found[0]
	for _, c := range found[1:] {
		var gaps []float64
		for row, cell := range c.cells {
			if b.isWhole(row) && !absent(cell) && !absent(least.cells[row]) {
				gaps = append(gaps, numberIn(cell)-numberIn(least.cells[row]))
			}
		}
		if len(gaps) < 3 || slices.Max(gaps) > headerBytes || slices.Min(gaps) < -headerBytes ||
			slices.Min(gaps)*slices.Max(gaps) < 0 {
			return nil
		}
		if slices.Max(gaps) < 0 {
			least = c
		}
	}
	return least
}

func (b *binder) integers() []*column {
	return b.free(func(c *column) bool {
		return c.atLeast(0.9, isInteger) && c.meaning.field != fieldMaxAge && !c.mostly(isDated) &&
			!c.mostly(isStatusOf(b))
	})
}

// isStatusOf tells an upstream's copy of the status from a number of another kind.
func isStatusOf(b *binder) func([]byte) bool {
	seen := map[string]bool{}
	if status := b.chosen[fieldStatus]; status != nil && status.variety() > 1 {
		for cell := range status.present {
			seen[string(cell)] = true
		}
	}
	return func(text []byte) bool { return seen[string(text)] }
}

func (b *binder) inferSize() error {
	b.chooseByName(fieldSize, func(c *column) bool { return c.mostly(isInteger) })
	withUnits := b.free(func(c *column) bool { return c.mostly(sizeWithUnit.Match) })
	if b.isOpen(fieldSize) && len(withUnits) == 1 {
		b.chosen[fieldSize] = withUnits[0]
	}
	if !b.isOpen(fieldSize) {
		return nil
	}
	all, usual := b.integers(), b.next(b.chosen[fieldStatus])
	if usual != nil && b.isFree(usual) && !slices.Contains(all, usual) &&
		(usual.filled() == 0 || usual.atLeast(0.9, isInteger)) && len(all) == 0 {
		all = append(all, usual)
	}
	if len(all) == 0 && len(b.free(func(c *column) bool { return c.mostly(mayHoldSize) })) == 0 {
		return nil
	} else if len(all) == 0 {
		return b.lacking(fieldSize)
	}
	found := b.sizeCandidates(all)
	size := b.theSize(found)
	// The size usually follows the status, so that one is passed over only for a column that has proved itself.
	switch classic := b.chosen[fieldStatus] == b.next(b.chosen[fieldKey]) && slices.Contains(all, usual); {
	case size != nil && (b.isProvedSize(size) || !classic && (len(all) == 1 || b.sizeEvidence(size).likeObjects())):
		b.chosen[fieldSize] = size
	case classic && slices.Contains(found, usual) && (b.sizeEvidence(usual).likeObjects() || b.followsKey(usual)),
		classic && !slices.ContainsFunc(found, b.isProvedSize) && !b.doubts(usual, found):
		b.chosen[fieldSize] = usual
	default:
		return b.either(fieldSize,
			slices.Concat(found, slices.DeleteFunc(all, func(c *column) bool { return slices.Contains(found, c) })))
	}
	return nil
}

var sizeInText = regexp.MustCompile(`(^|[=:(\[,;|/ ])\d+([kKMG]i?)?B?($|[)\],;|])`)

// mayHoldSize reports whether a cell has a number that could be one, alone or among other things.
func mayHoldSize(cell []byte) bool {
	return (isAmount(cell) || sizeInText.Match(cell)) && !isTarget(cell) && !isAddress(cell) &&
		!userAgentForm.Match(cell)
}

// doubts reports whether another column behaves more like a size than the usual one, which
// is one of a run of numbers, or hardly varies.
func (b *binder) doubts(usual *column, better []*column) bool {
	own := b.sizeEvidence(usual)
	return slices.ContainsFunc(better, func(c *column) bool {
		isBeside := c.index-usual.index <= 2
		return isBeside && b.sizeEvidence(c).likeObjects() ||
			b.followsKey(c) && (isBeside && own.fails() || own.most < 1.2*own.least)
	})
}

var otherNumber = regexp.MustCompile(`id$|port|time|dur|took|latency|ms$|ttl|age|count|width|height` +
	`|req|recv|received|in$|csbytes|code|status|asn|offset|line`)

// checkSize looks, in an HTTP log, for a column with an unknown name that has proved itself a
// size. It takes the place of none, and puts one with a vague name in doubt if that behaves worse.
func (b *binder) checkSize() error {
	if b.settled[fieldSize] || b.chosen[fieldLength] != nil || b.chosen[fieldObjectSize] != nil || !b.isHTTP() {
		return nil
	}
	possible := slices.DeleteFunc(b.integers(), func(c *column) bool {
		return !b.followsKey(c) || otherNumber.MatchString(simplify(c.name))
	})
	found := slices.DeleteFunc(slices.Clone(possible), func(c *column) bool { return !b.isProvedSize(c) })
	switch named := b.chosen[fieldSize]; {
	case named == nil && len(found) == 0 && len(possible) > 0:
		return ambiguity{
			fmt.Errorf("%s may be the size; settle it with --columns size=%[1]s or --columns size=none (in a "+
				"scenario, columns)", possible[0].label()),
		}
	case len(possible) == 0:
		return nil
	case named == nil:
		b.chosen[fieldSize] = b.theSize(b.sizeCandidates(found))
		if b.chosen[fieldSize] == nil {
			return b.either(fieldSize, found)
		}
	case vagueSize.MatchString(strings.ToLower(named.name)) && named.mostly(isInteger) &&
		!b.isProvedSize(named) && (len(found) > 0 || !b.followsKey(named)):
		return b.either(fieldSize, append(possible, named))
	}
	return nil
}

// vagueSize are the names that could as well be a request's length, or a duration.
var vagueSize = regexp.MustCompile(`(^|\.)(size|bytes|length|len)$`)

// followsKey reports whether numbers differ between objects, and not within one.
func (b *binder) followsKey(c *column) bool {
	e := b.sizeEvidence(c)
	return e.holds() && e.most > 1.02*e.least
}

func (b *binder) isProvedSize(c *column) bool {
	e := b.sizeEvidence(c)
	return e.likeObjects() && e.holds()
}

var otherAddress = regexp.MustCompile(
	`server|upstream|origin|dest|dst|edge|backend|local|target|node|pod|host|^sip$|socket`)

// addresses returns the free columns that could be clients'. A server's port is one of
// a few low ones, and a client's is not.
func (b *binder) addresses() []*column {
	serverPort := func(text []byte) bool {
		port, ok := parseUint(text[bytes.LastIndexByte(text, ':')+1:])
		return ok && port < 10_000 && len(withoutPort(text)) < len(text)
	}
	found := b.free(func(c *column) bool { return c.mostly(isAddress) && !otherAddress.MatchString(simplify(c.name)) })
	clients := slices.DeleteFunc(slices.Clone(found), func(c *column) bool { return c.mostly(serverPort) })
	if len(clients) == 0 && len(found) > 1 {
		return found[:1]
	}
	return clients
}

// before returns the column so many places before the time, or nil.
func (b *binder) before(places int) *column {
	if t := b.chosen[fieldTime]; t != nil && t.index >= places && b.isFree(b.columns[t.index-places]) {
		return b.columns[t.index-places]
	}
	return nil
}

func (b *binder) inferClient() error {
	if !b.isOpen(fieldClient) {
		return nil
	}
	// The Common Log Format has the client, an identity and a user before its time.
	addresses, usual := b.addresses(), b.before(3)
	isName := func() bool {
		anonymous := b.before(2) != nil && 2*b.before(2).filled() < b.rows
		return (len(addresses) == 0 || anonymous && addresses[0].index > usual.index+3) && usual.mostly(isOneName) &&
			!b.looksOptional(usual)
	}
	switch {
	case usual != nil &&
		(usual.atLeast(0.1, isAddress) &&
			(slices.Contains(addresses, usual) || len(addresses) == 0 || !usual.mostly(isAddress)) || isName()):
		b.chosen[fieldClient] = usual
	case len(addresses) > 0:
		b.chosen[fieldClient] = addresses[0]
	case b.before(1) != nil && b.chosen[fieldTime].index == 1 && b.before(1).variety() > 1 &&
		!b.looksOptional(b.before(1)):
		b.chosen[fieldClient] = b.before(1)
	default:
		return nil
	}
	for _, c := range b.addresses() {
		if b.isOpen(fieldForwarded) && b.standsBehind(c, b.chosen[fieldClient]) {
			b.chosen[fieldForwarded] = c
			b.doubtIfRagged(fieldForwarded)
		}
	}
	return nil
}

// doubtIfRagged notes a column that is known only by its place after the key, in lines of different widths.
func (b *binder) doubtIfRagged(f field) {
	c, last := b.chosen[f], b.columns[len(b.columns)-1]
	isShort := func(cell []byte) bool { return cell == nil }
	if c.name == "" && c.index > b.chosen[fieldKey].index && slices.ContainsFunc(last.cells, isShort) {
		b.notes = append(b.notes, fmt.Sprintf("the lines differ in their number of columns, so %s may not always be "+
			"what it is taken for; if it is not, say --columns %s=none", describe([]*column{c}), fieldNames[f]))
	}
}

func (b *binder) inferHost() error {
	if !b.chosen[fieldKey].any(func(cell []byte) bool { return !bytes.Contains(cell, []byte("://")) }) {
		return nil // the URLs have their hosts
	}
	if err := b.chooseHost(); err != nil || !b.isOpen(fieldHost) {
		return err
	}
	client := b.chosen[fieldClient]
	first := b.columns[0]
	if b.isFree(first) && client != nil && client.index == 1 && b.before(1) != nil && first.mostly(isVirtualHost) {
		s := b.spreadOver(first)
		if s.crossed > 0 && !s.splitsObjects() && first.mostly(machineNameForm.Match) &&
			!first.any(siteNameForm.Match) {
			return b.takeHost(first, unknownRole)
		}
		return b.takeHost(first, siteRole) // as in Apache's vhost_combined
	}
	user := b.before(1)
	holdsHosts := func(c *column) bool {
		return c.name == "" && c.mostly(hostNameForm.Match) && 10*c.filled() >= 8*b.rows
	}
	for _, c := range b.free(holdsHosts) {
		if c == user && b.before(2) != nil {
			continue
		}
		if err := b.takeHost(c, b.roleOf(c)); err != nil || !b.isOpen(fieldHost) {
			return err
		}
	}
	return nil
}
